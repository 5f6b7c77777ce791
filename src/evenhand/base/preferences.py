"""People × items as a list of pairs, so that its size follows what was said about them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Ints
from evenhand.base.entries import Entries, frame_entries, is_sparse, sparse_entries
from evenhand.base.exact import to_integers
from evenhand.base.grid import Grid, Shape, as_grid
from evenhand.base.messages import bad_input
from evenhand.base.options import whole_number
from evenhand.base.scores import Points, Scores, read_scores, scored

SHAPE = Shape("person", "item", special_columns=("capacity",), special_rows=("copies",))


@dataclass(frozen=True, eq=False)
class Preferences:
    """What people said about items. A pair is listed, or forbidden, or neither (unlisted).

    Attributes
    ----------
    person, item, values
        One entry for each listed pair, sorted by person and then by item. ``person`` and ``item``
        are positions in ``people`` and ``items``. A pair is worth exactly ``values / scale``.
    forbidden_person, forbidden_item
        The forbidden pairs, in the same order. None of them is listed.
    ranks
        Whether the values are ranks: whole numbers from 1, the best. ``scale`` is then 1.
    person_min, person_max, item_min, item_max
        The limits that the table itself gives, by position. A limit of 0 means 0.
    source
        The file's name; empty for data from Python.
    attributes, item_attributes
        The table's other columns, as text for each person or item, by heading. Columns of friends
        are under ``"with"``, and one of priorities is under ``"priority"`` as well.
    periods
        Each item's period, if the table has a block of choices for each. A name in ``items`` may
        then come once in every period.
    """

    people: Sequence[str]
    items: Sequence[str]
    person: Ints
    item: Ints
    values: Ints
    scale: int
    forbidden_person: Ints
    forbidden_item: Ints
    ranks: bool = False
    person_min: Mapping[int, int] = field(default_factory=dict)
    person_max: Mapping[int, int] = field(default_factory=dict)
    item_min: Mapping[int, int] = field(default_factory=dict)
    item_max: Mapping[int, int] = field(default_factory=dict)
    source: str = ""
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    item_attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    periods: Sequence[str] = ()

    @property
    def unanswered(self) -> Ints:
        """The positions of the people who listed nothing."""
        return np.flatnonzero(np.bincount(self.person, minlength=len(self.people)) == 0)

    def as_ranks(self) -> Self:
        """The same table, with its values known to be ranks."""
        wrong = np.flatnonzero((self.values % self.scale != 0) | (self.values < self.scale))
        if len(wrong):
            k = wrong[0]
            raise bad_input(
                "{source}{part}{person:quoted} gives {item:quoted} the rank {value:g}; enter a "
                "whole number from 1, or leave it blank.",
                source=self.source,
                part=": " * bool(self.source),
                person=self.people[self.person[k]],
                item=self.items[self.item[k]],
                value=self.values[k] / self.scale,
            )
        return replace(self, ranks=True)


def as_preferences(
    data: object, *, scores: Scores = None, ranks: bool | None = None, minimise: bool = False
) -> Preferences:
    """Read lists, an array, dicts, a DataFrame (wide or long) or a SciPy sparse array.

    None, a missing key and a frame's missing value leave a pair unlisted. ``"x"``, NaN and the
    worst infinity forbid it. ``scores`` turns words into points. ``Preferences`` pass through.
    """
    if not isinstance(data, Preferences):
        entries, points = _as_entries(data), read_scores(scores)
        by_rank = 0 in points or "1" in points
        ranks = not by_rank and (entries.ranks if ranks is None else ranks)
        data = _from_entries(entries, points, math.inf if minimise or ranks else -math.inf, ranks)
    return data.as_ranks() if ranks and not data.ranks else data


def _as_entries(data: object) -> Entries:
    if isinstance(data, Entries):
        return data
    if is_sparse(data):
        return sparse_entries(data)
    return frame_entries(data) or Entries.of(as_grid(data, SHAPE))


def _from_entries(entries: Entries, points: Points, worst: float, ranks: bool) -> Preferences:
    def place(code: int) -> str:
        return entries.place(int(np.argmax(entries.codes == code)))

    if not len(entries.people) or not len(entries.items):
        raise bad_input("the table is empty; give a value for some person and item.")
    cells, barred = scored(entries.cells, points, place, worst)
    values, scale = to_integers(_without_noise(cells), place)
    keys = entries.person * len(entries.items) + entries.item
    order = np.argsort(keys) if (np.diff(keys) < 0).any() else slice(None)
    person, item, codes = entries.person[order], entries.item[order], entries.codes[order]
    forbidden = barred[codes]
    listed = ~forbidden
    if ranks and entries.source:  # In a file, a rank of 0 is how people say "none".
        listed &= values[codes] != 0
    return Preferences(
        *(entries.people, entries.items, person[listed], item[listed], values[codes[listed]]),
        *(scale, person[forbidden], item[forbidden]),
        person_min=counts_in(entries.person_limits.get("person_min")),
        person_max=counts_in(entries.person_limits.get("capacity")),
        item_min=counts_in(entries.item_limits.get("item_min")),
        item_max=counts_in(entries.item_limits.get("copies")),
        source=entries.source,
    )


def _without_noise(cells: NDArray[Any]) -> NDArray[Any]:
    """A file's scores as floats, if a program printed them in full, so that they are rounded."""
    sample = cells[:2000] if cells.dtype == object else ()
    printed = any(
        isinstance(c, Decimal) and len(c.as_tuple().digits) > 14 and abs(c) < 1000 for c in sample
    )
    return (
        cells.astype(np.float64) if printed and set(map(type, cells)) <= {Decimal, int} else cells
    )


def counts_in(line: Grid | None) -> dict[int, int]:
    """The filled cells of a row or column of limits, by position."""
    if line is None:
        return {}
    return {
        index: whole_number(cell, line.place(*position))
        for index, (position, cell) in enumerate(np.ndenumerate(line.cells))
        if cell is not None and cell == cell and cell != math.inf
    }
