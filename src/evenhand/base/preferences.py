"""The sparse table: people × items as a list of pairs, whose size follows what was said."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evenhand.base.adaptors import listed_pairs
from evenhand.base.arrays import Floats, Ints
from evenhand.base.exact import to_integers
from evenhand.base.grid import Grid, Shape, as_grid, named, place_of
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import whole_number
from evenhand.base.scores import Points, Scores, read_scores, scored

SHAPE = Shape("person", "item", special_columns=("capacity",), special_rows=("copies",))
#: With this many bits of evidence, numbers are likelier to be ranks than scores.
SURE_RANKS = 4


@dataclass(frozen=True, eq=False)
class Entries:
    """A long table, as it was given, with each pair once at most.

    Attributes
    ----------
    person, item, codes
        For each entry, positions in ``people``, ``items`` and ``cells``.
    cells
        As a grid's, but never blank. Entries may share one, so that a word is scored once.
    address
        Gives the file's own name for an entry's cell.
    person_limits, item_limits
        As a grid's ``side_columns`` and ``side_rows``.
    """

    people: Sequence[str]
    items: Sequence[str]
    person: Ints
    item: Ints
    codes: Ints
    cells: NDArray[Any]
    source: str = ""
    address: Callable[[int], str] | None = field(default=None, repr=False)
    person_limits: Mapping[str, Grid] = field(default_factory=dict)
    item_limits: Mapping[str, Grid] = field(default_factory=dict)
    ranks: bool = False

    @classmethod
    def of(cls, grid: Grid) -> Self:
        """The filled cells of a grid of people × items, and its limits."""
        grid, copies = grid.split_row("copies")
        grid, capacity = grid.split_column("capacity")
        by_person = {"capacity": capacity, **(grid.side_columns or {})}
        by_item = {
            "copies": copies and copies.split_column("capacity")[0],
            **(grid.side_rows or {}),
        }
        filled = np.ones(grid.cells.shape, dtype=bool)
        if grid.cells.dtype == object:
            filled.flat[:] = [
                cell is not None and not (type(cell) is str and not cell.strip())
                for cell in grid.cells.flat
            ]
        person, item = np.nonzero(filled)
        address = grid.address
        return cls(
            *(grid.rows, grid.columns, person, item, np.arange(len(person)), grid.cells[filled]),
            source=grid.source,
            address=(lambda k: address(person[k], item[k])) if address else None,
            person_limits={name: line for name, line in by_person.items() if line},
            item_limits={name: line for name, line in by_item.items() if line},
        )

    def place(self, entry: int) -> str:
        """An entry as the subject of a sentence, as ``Grid.place`` gives a cell."""
        person, item = self.people[self.person[entry]], self.items[self.item[entry]]
        prefix = f"{self.source}: " if self.source else ""
        return place_of(prefix, self.address and self.address(entry), person, item)

    def to_grid(self) -> Grid:
        """People × items, with None for a pair that has no entry."""
        cells = np.full((len(self.people), len(self.items)), None)
        cells[self.person, self.item] = self.cells[self.codes]

        def address(row: int, column: int) -> str:
            found = np.flatnonzero((self.person == row) & (self.item == column))
            return (
                self.address(int(found[0])) if len(found) and self.address else Message("the entry")
            )

        return Grid(
            *(cells, self.people, self.items, self.source, address if self.address else None),
            side_rows=self.item_limits if self.source else None,
            side_columns=self.person_limits if self.source else None,
        )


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
    if (pairs := listed_pairs(data)) is None:
        return Entries.of(as_grid(data, SHAPE))
    people, items, person, item, cells, ranks = pairs
    codes = np.arange(len(cells))
    return Entries(named(people), named(items), person, item, codes, cells, ranks=ranks)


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


def rank_evidence(person: Ints, values: Floats, items: int) -> float:
    """How unlikely it is, in bits, that scores would so often be 1, 2, … in some order.

    Each person whose numbers are not counts against it. A 0 is taken as no rank.
    """
    complete = len(values) == items * np.count_nonzero(np.bincount(person)) or not values.all()
    person, values = person[values != 0], values[values != 0]
    if not len(values) or values.min() < 1 or values.max() > items or (values % 1).any():
        return -math.inf
    counts = np.bincount(person)
    # Only 1 to k, once each, have this sum and this sum of squares, or next to nothing else does.
    fits = (np.bincount(person, values) == counts * (counts + 1) / 2) & (
        np.bincount(person, values**2) == counts * (counts + 1) * (2 * counts + 1) / 6
    )
    lengths = counts[fits & (counts > 1)]
    if 2 * len(lengths) < np.count_nonzero(counts):
        return -math.inf
    as_asked = not complete and np.ptp(lengths) == 0  # Such as everyone's top three.
    log_factorials = np.cumsum(np.log2(np.arange(1, lengths.max() + 1)))
    bits = lengths * math.log2(values.max()) - log_factorials[lengths - 1] + as_asked
    return float(bits.sum() - 3 * np.count_nonzero(~fits))
