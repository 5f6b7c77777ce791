"""From a table as it was given to the ``ShareTable`` that is solved, and that is checked."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.carry import starts
from evenhand.allocation.entitlements import entitlements_of
from evenhand.allocation.share.columns import EstateColumns, counts_of, split_sides, stated_amounts
from evenhand.allocation.share.table import Estate, ShareTable
from evenhand.allocation.share.terms import ShareTerms, Sign
from evenhand.allocation.share.whole import MOST_READ, narrowed, to_whole
from evenhand.base.arrays import Bools, Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.frames import oriented
from evenhand.base.grid import Grid, Shape, as_grid
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect, option
from evenhand.base.reading import Choice, Question
from evenhand.base.scores import forbids
from evenhand.base.text import counted

SHAPE = Shape("item", "agent", rows_may_repeat=True)

#: A heading that suggests that the values are burdens.
_CHORES = re.compile(r"\b(chores?|tasks?|jobs?|duty|duties|shifts?|housework)\b|家事|当番", re.I)
#: Results hold floats, and products of two values must stay finite.
_LARGEST_VALUE = 1e100


def read_table(data: object, terms: ShareTerms) -> ShareTable:
    grid, sides = split_sides(as_grid(oriented(data, terms.rows, "items"), SHAPE))
    grid, given = entitlements_of(grid, terms.entitlements)
    entitlements = given or (Fraction(1),) * len(grid.columns)
    columns = EstateColumns(grid, sides, terms, _refusals(grid))
    values, scale = to_whole(_numbers(grid, columns, terms.chores))
    sign = _sign(values, grid, terms)
    start = [sign * (x or 0) for x in stated_amounts(sides.get("start"), len(grid.columns))]
    if terms.carry is not None:
        if any(start):
            note("{prefix}{option.carry} overrules the row of starts.", prefix=grid.prefix)
        start = list(starts(terms.carry, grid.columns, entitlements))
    has_money = terms.cash or columns.allowed[:, -1].any()
    unit = terms.unit if has_money else Fraction(1, scale)
    finer = math.lcm(scale, *(x.denominator for x in (unit, *start, *columns.prices.values())))
    if finer > scale:
        values = _times(values, finer // scale)
    prices = np.zeros(len(values), object)
    prices[list(columns.prices)] = [int(price * finer) for price in columns.prices.values()]
    estate = Estate(
        frozen(columns.allowed),
        frozen(prices),
        frozen(columns.is_money),
        frozen(columns.lots),
        columns.bequests,
        tuple(int(amount * finer) for amount in start),
        terms.cash,
        tuple(
            None if budget is None else int(budget // unit * unit * finer)
            for budget in _budgets(sides.get("budget"), grid.columns, terms.cash)
        ),
        int(unit * finer),
        counts_of(grid, columns.is_money, terms),
    )
    values = frozen(sign * values)
    people = tuple(grid.columns)
    return ShareTable(grid.rows, people, values, finer, entitlements, terms.normalise, estate)


def _times(values: Ints, factor: int) -> Ints:
    fits = values.dtype != object and (int(np.abs(values).max()) + 1) * factor < 2**63
    return narrowed((values if fits else values.astype(object)) * factor)


def _budgets(row: Grid | None, people: Sequence[str], cash: bool) -> list[Fraction | None]:
    budgets = stated_amounts(row, len(people))
    for person, budget in enumerate(budgets):
        if row and budget is not None and budget < 0:
            raise bad_input(
                "{place} is below 0; enter the most that they can pay, or leave it blank for no "
                "limit.",
                place=row.place(0, person),
            )
    if row and not cash:
        note("The budgets have no effect, because nobody pays another without {option.cash}.")
    return budgets if cash else [Fraction()] * len(people)


def _sign(values: Ints, grid: Grid, terms: ShareTerms) -> int:
    """-1 if a larger number is a larger burden, and otherwise 1."""
    if not terms.chores:
        if values.min() >= 0 and _CHORES.search(grid.corner):
            note(
                "{prefix}The rows are headed {corner:quoted}, but a higher value counts as more "
                "wanted. If it is a larger burden, use {chores}.",
                prefix=grid.prefix,
                corner=grid.corner,
                chores=option("chores", True),
            )
        return 1
    if (terms.burdens or _plain_sign(values, grid)) == "negative":
        note_no_effect("chores", "the burdens are written as negative numbers already")
        return 1
    if values.min() < 0:
        note("With {option.chores}, a negative value is a chore that someone enjoys.")
    return -1


def _plain_sign(values: Ints, grid: Grid) -> Sign:
    """The sign of a burden, if the number of cells and their sum agree on it. Otherwise ask."""
    above, below = (values > 0).sum(axis=0), (values < 0).sum(axis=0)
    if sum(values.sum(axis=0).tolist()) >= 0:
        if above.sum() >= below.sum():
            return "positive"
    elif (above <= below).all() and 3 * above.sum() <= below.sum():
        return "negative"
    meanings = {
        "positive": Message("take a larger number as a larger burden"),
        "negative": Message("take a negative number as a burden"),
    }
    raise Question.about(
        "burdens",
        Message(
            "{prefix}The table has both positive and negative numbers, and it is not plain which "
            "are the burdens",
            prefix=grid.prefix,
        ),
        [Choice(sign, meaning, {"burdens": sign}) for sign, meaning in meanings.items()],
    )


def _refusals(grid: Grid) -> Bools:
    """The cells that hold an ``x``."""
    if grid.cells.dtype != object or str not in set(map(type, grid.cells.flat)):
        return np.zeros(grid.cells.shape, bool)
    return np.asarray(np.vectorize(lambda x: isinstance(x, str) and forbids(x))(grid.cells))


def _numbers(grid: Grid, columns: EstateColumns, chores: bool) -> NDArray[np.generic]:
    """The cells, each a finite number in range, with 0 for a blank and for what does not count."""
    cells = floats = columns.cells
    if cells.dtype == object:
        blanks = np.equal(cells, np.array(None))
        if count := int((blanks & columns.allowed[:, :-1]).sum()):
            parts = {"prefix": grid.prefix, "cells": counted(count, "blank cell")}
            note(
                Message(
                    "{prefix}{cells} counted as 0, so the chore goes to someone who left it blank.",
                    **parts,
                )
                if chores
                else Message("{prefix}{cells} counted as 0.", **parts)
            )
        cells = np.where(blanks, 0, cells)
        try:
            floats = cells.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            floats = np.frompyfunc(_as_float, 1, 1)(cells).astype(np.float64)
    if not (sound := np.abs(floats.astype(np.float64, copy=False)) <= _LARGEST_VALUE).all():
        row, column = map(int, np.argwhere(~sound)[0])
        cell, place = cells[row, column], grid.place(row, column)
        if math.isfinite(_as_float(cell)) or isinstance(cell, Rational):
            raise bad_input(
                "{place} is {cell:quoted}, which is too large; use a larger unit.",
                place=place,
                cell=cell,
            )
        raise bad_input(
            "{place} is {cell:quoted}, which is not a finite number; enter one, or x if they "
            "cannot take it.",
            place=place,
            cell=cell,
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
