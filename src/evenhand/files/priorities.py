"""How the items order the people, from a file.

Its shape shows in where the people's names stand, so it is read once those are known.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, zip_longest
from pathlib import Path

from evenhand.allocation.priorities.terms import Order, column_numbers
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.base.vocabulary import Vocabulary
from evenhand.files.cells import as_name
from evenhand.files.json_text import is_json, read_json
from evenhand.files.options import ReadOptions
from evenhand.files.preferences import read_preferences
from evenhand.files.sheet import load_sheet
from evenhand.files.source import Source

_SAMPLE = 50
_PLACE = Vocabulary("rank* position place priority order score 順位 優先*")
_SEPARATOR = re.compile("[;；=＝]")
_NUMBER = re.compile(r"[-+]?[\d.,]+")


def file_or_column(value: str, table: ReadOptions) -> "PriorityFile | str":
    """What ``--priorities`` names. ``table`` is how the main table is read."""
    if is_column(value):
        return value
    return PriorityFile(Source.open(value), table.aimed_at("priorities"))


def is_column(value: str) -> bool:
    return not (Path(value).is_file() or re.search(r"\.[a-z]{3,7}$|^/dev/", value, re.IGNORECASE))


@dataclass(frozen=True)
class PriorityFile:
    """Called with a test for a person's name, it gives what ``assign_items`` takes."""

    source: Source
    options: ReadOptions

    def __call__(self, is_person: Callable[[str], bool]) -> object:
        if is_json(self.source.name, self.source.data):
            return read_json(self.source)
        if self.source.suffix == ".parquet":
            return self._table()
        if not (sample := [row[:_SAMPLE] for row in self._rows(_SAMPLE)]):
            raise bad_input("{name} is empty; list the people in it.", name=self.source.name)
        columns = [list(filter(None, own)) for own in zip_longest(*(sample[1:] or sample))]
        columns = [own for own in columns if own] or [[""]]
        named = [_mostly(is_person, [n for cell in own for n in _names(cell)]) for own in columns]
        numeric = [_mostly(_NUMBER.fullmatch, own) for own in columns]
        repeats = len(set(columns[0])) < len(columns[0])
        if len(columns) == 2 and named[0] and not repeats and (numeric[1] or not named[1]):
            return self._numbers(0, is_person)
        if len(columns) == 2 and named[1] and numeric[0] and _PLACE.hints(sample[0][0]):
            return self._numbers(1, is_person)
        if all(named) and not any(numeric[1:]):
            return self._by_column(is_person)
        ragged = len({len(row) for row in sample[1:]}) > 1
        is_long = repeats and len(columns) > 2
        if named[1:] and all(named[1:]) and not is_long and (ragged or not named[0]):
            return self._by_row(is_person)
        if not any(named) and not any(map(is_person, sample[0])):
            raise bad_input(
                "{name} has none of the people's names; spell them as the table does.",
                name=self.source.name,
                field="priorities",
            )
        return self._table()

    def _rows(self, most: int | None = None) -> list[list[str]]:
        rows, name = [], cache(as_name)  # One string for each name, however often it is ranked.
        for _, cells in islice(load_sheet(self.source, self.options).records, most):
            row = list(map(name, cells))
            while row and not row[-1]:
                row.pop()
            rows += [row] if row else []
        return rows

    def _table(self) -> object:
        return read_preferences(self.source, replace(self.options, ranks=False))

    def _numbers(self, names: int, is_person: Callable[[str], bool]) -> dict[str, str]:
        """Two columns, of which one has the names and the other their numbers."""
        rows = [[*row, ""] for row in self._rows()]
        cells: dict[str, str] = {}
        for row in rows[not is_person(rows[0][names]) :]:
            if cells.setdefault(row[names], row[1 - names]) != row[1 - names]:
                raise bad_input(
                    "{file} gives {name:quoted} two priorities; keep one.",
                    file=self.source.name,
                    name=row[names],
                    field="priorities",
                )
        return column_numbers(cells)

    def _by_column(self, is_person: Callable[[str], bool]) -> Order | dict[str, Order]:
        """One order for all, down a column or along a row, or a headed column for each ranker."""
        rows = self._rows()
        columns = list(zip_longest(*rows, fillvalue=""))
        if len(rows) > 1 and len(columns) > 1:
            return {heading: _order(cells) for heading, *cells in columns if heading}
        first, *rest = [cell for row in rows for cell in row]
        if all(map(is_person, _names(first))):
            return _order([first, *rest])
        note("{file}: took {text:quoted} as a heading.", file=self.source.name, text=first)
        return _order(rest)

    def _by_row(self, is_person: Callable[[str], bool]) -> dict[str, Order]:
        """An item or a supervisor, and then their people. A further row of theirs carries on."""
        rows = self._rows()
        first = next(k for k, row in enumerate(rows) if any(map(is_person, _names(*row[1:]))))
        if first == 0 and rows[0][1:] == [str(place) for place in range(1, len(rows[0]))]:
            first = 1  # Headings that count the places, where people are known by numbers too.
        orders: dict[str, Order] = defaultdict(list)
        for ranker, *cells in rows[first:]:
            orders[ranker] += _order(cells)
        return dict(orders)


def _order(cells: Sequence[str]) -> Order:
    """``;`` separates places within a cell, and ``=`` joins people who tie."""
    if not _SEPARATOR.search("".join(cells)):
        return list(filter(None, cells))
    ties = (_names(place) for cell in cells for place in re.split("[;；]", cell))
    return [tie if len(tie) > 1 else tie[0] for tie in ties if tie]


def _names(*cells: str) -> list[str]:
    return [name for cell in cells for part in _SEPARATOR.split(cell) if (name := part.strip())]


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(map(bool, map(test, cells))) >= max(len(cells), 1)
