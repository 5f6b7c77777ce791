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
from typing import Self

from evenhand.allocation.priorities.terms import Order, column_numbers
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.base.vocabulary import ITEM
from evenhand.files.cells import as_name
from evenhand.files.json_text import is_json, read_json
from evenhand.files.numbers import NumberStyle, is_number
from evenhand.files.options import ReadOptions
from evenhand.files.preferences import read_preferences
from evenhand.files.sheet import load_sheet
from evenhand.files.source import Source

_SAMPLE, _SAMPLE_BYTES = 50, 2**20
_SEPARATOR = re.compile("[;；=＝]")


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
        sample = [row[:_SAMPLE] for row in self._beginning()._rows(_SAMPLE)]
        top = next((k for k, row in enumerate(sample) if _has_people(row, is_person)), None)
        if top is None:
            raise bad_input(
                "{name} has none of the people's names; spell them as the table does.",
                name=self.source.name,
                field="priorities",
            )
        headings = dict(enumerate(sample[top - 1] if top else ()))
        columns = [list(filter(None, own)) for own in zip_longest(*sample[top:])]
        used = [k for k, own in enumerate(columns) if own]
        named = [k for k in used if _mostly(is_person, _names(*columns[k]))]
        numeric = [k for k in used if _mostly(is_number, columns[k]) and k != [*named, -1][0]]
        first, *rest = used
        of_items = any(ITEM.hints(headings.get(k, "")) for k in used if k not in named)
        if named and len(set(columns[named[0]])) == len(columns[named[0]]) and not of_items:
            beside = numeric or [k for k in rest if k not in named and named == [first]]
            if len(beside) == 1 and set(named[1:]) <= set(beside):
                return self._numbers(top, named[0], beside[0], headings.get(beside[0]))
        if named == used and not numeric:
            return self._by_column(top)
        # People who are known by numbers could be taken for scores, but those leave no ragged edge.
        ragged = len(set(map(len, sample[top:]))) > 1
        is_long = len(set(columns[first])) < len(columns[first]) and len(rest) > 1
        if (
            2 * len(set(named) - {first}) > len(rest)
            and not is_long
            and (ragged or first not in named)
        ):
            return self._by_row(top, first)
        return self._table()

    def _beginning(self) -> Self:
        """Some whole lines of a long text file, so that a table of millions is not read twice."""
        data = self.source.data
        head = data[: data.find(b"\n", _SAMPLE_BYTES) + 1]
        is_cut_well = head and b"\0" not in head and not head.count(b'"') % 2
        return replace(self, source=replace(self.source, data=head)) if is_cut_well else self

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

    def _numbers(self, top: int, names: int, numbers: int, heading: str | None) -> dict[str, str]:
        """A column of names, and one of their numbers."""
        if heading and is_number(heading):  # The first name is mistyped, or of someone who left.
            top, heading = top - 1, None
        cells: dict[str, str] = {}
        for row in self._rows()[top:]:
            name, text = ("".join(row[k : k + 1]) for k in (names, numbers))
            if cells.setdefault(name, text) != text:
                raise bad_input(
                    "{file} gives {name:quoted} two priorities; keep one.",
                    file=self.source.name,
                    name=name,
                    field="priorities",
                )
        if heading:
            note(
                "{file}: took the priorities from {heading:quoted}.",
                file=self.source.name,
                heading=heading,
            )
        # If no cell settles the decimal mark, either reading puts them in the same order.
        style, texts = NumberStyle(self.options.decimal), set(filter(is_number, cells.values()))
        style.study(texts)
        plain = {text: str(style.value(text, lambda: self.source.name, ".")) for text in texts}
        return column_numbers({name: plain.get(text, text) for name, text in cells.items()})

    def _by_column(self, top: int) -> Order | dict[str, Order]:
        """One order for all, down a column or along a row, or a headed column for each ranker."""
        rows = self._rows()
        columns = zip_longest(*rows[max(top - 1, 0) :], fillvalue="")
        orders = {heading: _order(cells) for heading, *cells in columns if any(cells)}
        if top and len(orders) > 1:
            return orders
        if top:
            note(
                "{file}: took {text:quoted} as a heading.",
                file=self.source.name,
                text=rows[top - 1][-1],
            )
        return _order([cell for row in rows[top:] for cell in row])

    def _by_row(self, top: int, first: int) -> dict[str, Order]:
        """An item or a supervisor, and then their people. A further row of theirs carries on."""
        orders: dict[str, Order] = defaultdict(list)
        for row in self._rows()[top:]:
            orders["".join(row[first : first + 1])] += _order(row[first + 1 :])
        return dict(orders)


def _has_people(row: Sequence[str], is_person: Callable[[str], bool]) -> bool:
    """Headings that count the places from 1 do not, even if people are known by numbers."""
    counts = len(row) > 2 and row[1:] == [str(place) for place in range(1, len(row))]
    return any(map(is_person, _names(*row))) and not (counts and ITEM.hints(row[0]))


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
