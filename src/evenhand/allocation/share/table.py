"""What ``share`` is asked: items × people as exact amounts, and the terms that go with them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Rational
from typing import Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.whole import MOST_READ, narrowed, to_whole
from evenhand.base.arrays import Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.grid import Grid, Shape
from evenhand.base.messages import Message, bad_input, quoted
from evenhand.base.options import note_no_effect, option
from evenhand.base.reading import Choice, Question
from evenhand.base.scores import forbids
from evenhand.base.text import counted

SHAPE = Shape("item", "agent", rows_may_repeat=True)

ShareObjective: TypeAlias = Literal["leximin", "maximin", "nash"]
#: The sign with which a table of chores writes a burden. With "either", the table must show it.
Burdens: TypeAlias = Literal["positive", "negative", "either"]
OBJECTIVE_NAMES: tuple[ShareObjective, ...] = get_args(ShareObjective)

#: What each person's values add up to once they are normalised, so that totals are percentages.
NORMAL_SUM = 100
#: A heading that suggests that the values are burdens.
_CHORES = re.compile(r"\b(chores?|tasks?|jobs?|duty|duties|shifts?|housework)\b|家事|当番", re.I)
#: Results hold floats, and products of two values must stay finite.
_LARGEST_VALUE = 1e100


@dataclass(frozen=True, eq=False)
class ShareTable:
    """The values as people gave them.

    Attributes
    ----------
    values
        Items × people, each amount × ``scale``. A negative one is a burden.
    entitlements
        As given, or None.
    """

    items: Sequence[str]
    people: tuple[str, ...]
    values: Ints
    scale: int
    entitlements: tuple[Fraction, ...] | None
    normalise: bool

    @classmethod
    def of(
        cls,
        grid: Grid,
        dues: tuple[Fraction, ...] | None,
        normalise: bool,
        burdens: Burdens | None,
    ) -> Self:
        """``burdens`` says how chores are written, and is None for a table of values."""
        values, scale = to_whole(_numbers(grid, burdens is not None))
        if burdens == "either":
            burdens = _plain_sign(values, grid)
        if burdens == "positive":
            if values.min() < 0:
                note("With {option.chores}, a negative value is a chore that someone enjoys.")
            values = -values
        elif burdens == "negative":
            note_no_effect("chores", "the burdens are written as negative numbers already")
        elif values.min() >= 0 and _CHORES.search(grid.corner):
            note(
                "{prefix}The rows are headed {corner:quoted}, but a higher value counts as more "
                "wanted. If it is a larger burden, use {chores}.",
                prefix=grid.prefix,
                corner=grid.corner,
                chores=option("chores", True),
            )
        return cls(grid.rows, tuple(grid.columns), frozen(values), scale, dues, normalise)

    @property
    def dues(self) -> tuple[Fraction, ...]:
        """Everyone's entitlement, which is 1 if none are given."""
        return self.entitlements or (Fraction(1),) * len(self.people)

    @property
    def all_entitlements(self) -> Fraction:
        return sum(self.dues, Fraction())

    @cached_property
    def sizes(self) -> list[int]:
        """The sum of each person's values, with a burden counted by its size."""
        return list(np.abs(self.values).sum(axis=0).tolist())

    @cached_property
    def problem(self) -> Problem:
        """What the objective judges: the values, normalised if that was asked for."""
        values, scale = self.values, self.scale
        if self.normalise:
            scale = math.lcm(*filter(None, self.sizes))
            factors = [size and NORMAL_SUM * scale // size for size in self.sizes]
            values = narrowed(values.astype(object) * np.array(factors, object))
        if values.dtype != object and sum(np.abs(values).sum(axis=0).tolist()) >= 2**63:
            values = values.astype(object)  # Everyone's totals are added up too.
        dues = self.entitlements if set(self.dues) != {1} else None
        return Problem.of_sharing(self.people, self.items, values.T, scale, dues)

    def amount(self, whole: int) -> Fraction:
        return Fraction(int(whole), self.scale)


def _plain_sign(values: Ints, grid: Grid) -> Burdens:
    """The sign of a burden, if the number of cells and their sum agree on it. Otherwise ask."""
    above, below = (values > 0).sum(axis=0), (values < 0).sum(axis=0)
    if sum(values.sum(axis=0).tolist()) >= 0:
        if above.sum() >= below.sum():
            return "positive"
    elif (above <= below).all() and 3 * above.sum() <= below.sum():
        return "negative"
    raise Question.about(
        "ranks",
        Message(
            "{prefix}The table has both positive and negative numbers, and it is not plain which "
            "are the burdens.",
            prefix=grid.prefix,
        ),
        [
            Choice(
                "positive",
                Message("take a larger number as a larger burden"),
                {"burdens": "positive"},
            ),
            Choice(
                "negative", Message("take a negative number as a burden"), {"burdens": "negative"}
            ),
        ],
    )


def _numbers(grid: Grid, chores: bool) -> NDArray[np.generic]:
    """The cells, each a finite number in range, with 0 for a blank."""
    cells, floats = grid.cells, grid.cells
    if cells.dtype == object:
        blanks = np.equal(cells, np.array(None))
        if count := int(blanks.sum()):
            effect = ", so the chore goes to someone who left it blank" if chores else ""
            note(
                "{prefix}{cells} counted as 0{effect}.",
                prefix=grid.prefix,
                cells=counted(count, "blank cell"),
                effect=effect,
            )
        cells = np.where(blanks, 0, cells)
        try:
            floats = cells.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            floats = np.frompyfunc(_as_float, 1, 1)(cells).astype(np.float64)
    if not (sound := np.abs(floats.astype(np.float64, copy=False)) <= _LARGEST_VALUE).all():
        row, column = map(int, np.argwhere(~sound)[0])
        raise bad_input(
            "{place} is {fault}.", place=grid.place(row, column), fault=_fault(cells[row, column])
        )
    if cells.dtype != object or cells.size > MOST_READ:
        return floats
    is_exact = np.frompyfunc(lambda cell: isinstance(cell, Rational | Decimal), 1, 1)(cells)
    return np.where(is_exact.astype(bool) & (floats != 0), cells, floats.astype(object))


def _as_float(cell: object) -> float:
    try:
        return float(cell)  # type: ignore[arg-type]
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        return math.nan


def _fault(cell: object) -> str:
    if forbids(cell):
        return (
            f"{quoted(cell)}, but here anyone may be given any item; enter a finite number: 0 for "
            "something unwanted, or a very large burden for a chore that they cannot do; or use "
            "assign, which can forbid a pair"
        )
    if math.isfinite(_as_float(cell)) or isinstance(cell, Rational):
        return f"{quoted(cell)}, which is too large; use a larger unit"
    return f"{quoted(cell)}, which is not a finite number; enter one"
