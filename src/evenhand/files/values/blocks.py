"""Holds every row of a stream to the roles that its first rows showed."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid, require_distinct
from evenhand.base.messages import bad_input
from evenhand.base.options import option
from evenhand.base.reading import Account, Remark
from evenhand.base.scores import FORBIDDING
from evenhand.errors import InputError
from evenhand.files.cells import Cell, Record, cell_at, column_letters
from evenhand.files.job import Job
from evenhand.files.numbers import NumberStyle, assumed_mark
from evenhand.files.options import ReadOptions
from evenhand.files.roles import doubts, words
from evenhand.files.roles.layout import SAMPLE_ROWS, Layout
from evenhand.files.roles.lines import Line
from evenhand.files.roles.naming import name_in
from evenhand.files.roles.sums import agree, is_stale
from evenhand.files.roles.wide import Roles
from evenhand.files.roles.words import matches
from evenhand.files.sheet import footnote, is_footnote
from evenhand.files.table import note_header_doubt
from evenhand.files.values.marks import are_ranks, limit_in
from evenhand.files.values.wide import Outline
from evenhand.stream.problem import note_blanks

#: A quick first test, since every row of a long stream meets it.
_TOTAL = re.compile("tota|sum|somme|gesamt|razem|итого|計", re.IGNORECASE)


def as_float(value: object, place: Callable[[], str]) -> float:
    """A stream's cell: 0 for a blank, and -inf where the agent cannot take the item."""
    word = value.casefold() if isinstance(value, str) else None
    if value is None or word in words.DASHES:
        return 0.0
    if word in FORBIDDING:
        return -math.inf
    try:
        number = math.nan if word else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise bad_input(
            "{place} is {value:quoted}, which is not a finite number; enter one, or x if they "
            "cannot take it.",
            place=place(),
            value=value,
        )
    return number


class Blocks:
    """Turns rows into blocks, and keeps the sums by which a later total is known.

    Attributes
    ----------
    head
        The rows that were judged, less those that hold no items.
    positions, text_positions
        Where the values are; and where the name and the date are, or None.
    """

    def __init__(
        self, layout: Layout, separator: str, options: ReadOptions, job: Job, complete: bool
    ) -> None:
        self._name, self._separator, self._options = layout.source, separator, options
        self.style = NumberStyle(options.decimal)
        self._roles = roles = Roles(layout, job, options, self.style, complete)
        self.outline, self.remarks = Outline(roles), roles.remarks
        columns = roles.having("column")
        self.positions = [column.index for column in columns]
        texts = (roles.names[0] if roles.names else None, roles.time)
        self.text_positions = [column.index if column else None for column in texts]
        named = tuple(map(roles.name_of, columns))
        self.agents: Sequence[str] = Counting(len(named)) if layout.header_line is None else named
        self.head = [layout.body[row.index] for row in roles.having("row", "values", "sum")]
        self._left_out = {int(row.label) for row in roles.having("row", "sum")}
        self._judged = {int(row.label) for row in roles.rows if row.settled}
        self._watched = {"weight", "entitlement", *(name.casefold() for name in options.ignore)}
        self.count = self._blanks = self._last_line = 0
        self._sums, self._section = np.zeros((2, len(columns)))
        self.can_stream = not (
            roles.swapped
            or roles.ranked is not None
            or len(roles.names) > 1
            or any(roles.having(axis, "conflict") for axis in ("row", "column"))
            or are_ranks(options.ranks, roles.heading, roles.pairs, len(self.head), job, self._name)
        )
        if self.can_stream or job.agents:
            require_distinct(self.agents, job.shape.column, f"{self._name}: ")
            shares = roles.having("row", "entitlement")
            self._sides = {"entitlement": self._side(shares[0])} if shares else {}
            top = [cell_at(layout.body[0], position) for position in self.positions]
            if (
                layout.doubtful
                and layout.header_line is None
                and not job.agents
                and len(set(top)) == len(top)
            ):
                note_header_doubt(layout)

    def is_watched(self, name: str) -> bool:
        """Whether a row of this name may be something other than an item."""
        return name.casefold() in self._watched or bool(
            _TOTAL.search(name) and words.SUM.hints(name)
        )

    def from_records(self, records: list[Record]) -> Iterator[Grid]:
        values, rows, fault = self._parse(records)
        names = (
            [name_in(record, self._roles.names) for record in rows] if self._roles.names else None
        )
        time = self._roles.time
        dates = [name_in(record, [time]) for record in rows] if time else None
        yield from self._items(names, dates, values, [record.line for record in rows])
        if fault:
            raise fault

    def from_numbers(
        self,
        texts: Sequence[list[str] | None],
        values: Floats,
        blanks: int,
        first: int | None = None,
    ) -> Iterator[Grid]:
        """Rows that Arrow has read: their names and dates, their values, and their first line."""
        first = first or self._last_line + 1
        self._blanks, self._last_line = self._blanks + blanks, first + len(values) - 1
        yield from self._items(texts[0], texts[1], values, range(first, first + len(values)))

    def finish(self) -> None:
        note_blanks(f"{self._name}: ", self._blanks)
        Account(
            self._name, self.agents, self.count, remarks=tuple(dict.fromkeys(self.remarks))
        ).announce()

    def _items(
        self, names: list[str] | None, dates: list[str] | None, values: Floats, lines: Sequence[int]
    ) -> Iterator[Grid]:
        """The rows in runs, between those that are no items."""
        watched = set(filter(self.is_watched, set(names or ())))
        stops = {k for k, name in enumerate(names or ()) if name in watched} if watched else set()
        if len(lines) and lines[0] <= max(self._left_out, default=0):
            stops |= {k for k, line in enumerate(lines) if line in self._left_out}
        start = 0
        for stop in [*sorted(stops), len(values)]:
            is_long = self.count + stop - start > SAMPLE_ROWS
            if stop == len(values) and is_long and self._is_sum_of_all(values[start:]):
                stop -= 1
            yield from self._run(names, dates, values, lines, slice(start, stop))
            start = stop
            if stop < len(values):
                start += self._is_no_item(names[stop] if names else "", values[stop], lines[stop])
        yield from self._run(names, dates, values, lines, slice(start, len(values)))

    def _run(
        self,
        names: list[str] | None,
        dates: list[str] | None,
        values: Floats,
        lines: Sequence[int],
        part: slice,
    ) -> Iterator[Grid]:
        if part.stop > part.start:
            yield self._block(
                names and names[part], dates and dates[part], values[part], lines[part]
            )

    def _is_sum_of_all(self, values: Floats) -> bool:
        """Whether the last row is, under any name. After so many rows that is no chance."""
        if not len(values) or not (values[-1] >= self._sums).all() or not values[-1].any():
            return False
        with np.errstate(all="ignore"):
            worked = self._sums + np.maximum(values[:-1], 0).sum(axis=0)
            return bool(agree(values[-1], worked).all()) and (
                self.count > SAMPLE_ROWS or int(values.any(axis=1).sum()) > 9
            )

    def _is_no_item(self, name: str, values: Floats, line: int) -> bool:
        row = Line("row", 0, name, str(line))
        stated = np.where(values == 0, np.nan, values)
        if line in self._judged or name in self._options.keep:
            return False
        if name.casefold() in map(str.casefold, self._options.ignore):
            self.remarks.append(Remark("ignored", (name,), "row"))
            return True
        if name.casefold() in self._watched:
            raise bad_input(
                "{name}: {row} on line {line} comes too late to give entitlements; move it to the "
                "top, or use {keep} if it is an item.",
                name=self._name,
                row=row,
                line=line,
                keep=option("keep", name),
            )
        if line in self._left_out or any(
            s.any() and agree(stated, s).all() for s in (self._sums, self._section)
        ):
            self.remarks += [Remark("sum", (row.mention,), "row")] * (line not in self._left_out)
            self._section[:] = 0
            return True
        if not matches(words.TOTAL, name):
            return False
        if self._sums.any() and is_stale(stated, self._sums):
            k = int(np.argmin(agree(stated, self._sums)))
            doubt = (
                f"{self._name}: {self._address([line], 0, k)} in {row} is {values[k]:.15g}, but "
                f"the values it totals add up to {self._sums[k]:.15g}; correct them if you can"
            )
            raise doubts.about_line("sum", doubt, row)
        self.remarks.append(Remark("kept", (row.mention,), "row"))
        return False

    def _parse(self, records: list[Record]) -> tuple[Floats, list[Record], InputError | None]:
        """The values of the rows before the first bad one, those rows, and the bad one's error."""
        positions = self.positions
        self._study(dict.fromkeys(c[p] for _, c in records for p in positions if p < len(c)))
        known: dict[Cell, float] = {"": 0.0}
        values: list[list[float]] = []
        rows: list[Record] = []
        fault = None
        try:
            for record in records:
                if record.is_empty:
                    continue
                if self._last_line and is_footnote(record, self._last_line):
                    self.remarks.append(footnote(record))
                    continue
                self.outline.check(record)
                cells = [record.cells[position] for position in positions]
                for column, cell in enumerate(cells):
                    if cell not in known:
                        place = partial(self._place, record, column)
                        known[cell] = as_float(self.style.value(cell, place), place)
                values.append([known[cell] for cell in cells])
                rows.append(record)
                self._blanks += cells.count("")
                self._last_line = record.line
        except InputError as error:
            fault = error
        return np.array(values).reshape(len(rows), len(positions)), rows, fault

    def _study(self, cells: dict[Cell, None]) -> None:
        undecided = self.style.study(cells)
        if undecided and (mark := self.style.likely_mark(undecided, self._separator)):
            self.style.settle(mark, undecided[0])
            note(
                "{name}: {assumed_mark}.",
                name=self._name,
                assumed_mark=assumed_mark(undecided[0], mark),
            )

    def _side(self, row: Line) -> Grid:
        record = self._roles.layout.body[row.index]
        cells = [cell_at(record, position) for position in self.positions]
        self._study(dict.fromkeys(cells))
        values = [self.style.value(c, partial(self._place, record, k)) for k, c in enumerate(cells)]
        side = np.array([list(map(limit_in, values))], dtype=object)
        return Grid(
            side, (row.name,), self.agents, self._name, partial(self._address, [record.line])
        )

    def _block(
        self, names: list[str] | None, dates: list[str] | None, values: Floats, lines: Sequence[int]
    ) -> Grid:
        rows = names or Counting(len(values), self.count + 1)
        self.count += len(values)
        with np.errstate(all="ignore"):
            added = values.sum(axis=0)
            added = added if np.isfinite(added).all() else np.maximum(values, 0).sum(axis=0)
            self._sums += added
            self._section += added
        address = partial(self._address, lines)
        return Grid(
            values,
            rows,
            self.agents,
            self._name,
            address,
            self._sides,
            {},
            dates,
        )

    def _address(self, lines: Sequence[int], row: int, column: int) -> str:
        if not self._separator:
            return f"row {lines[row]}"
        return f"line {lines[row]}, cell {column_letters(self.positions[column])}{lines[row]}"

    def _place(self, record: Record, column: int) -> str:
        names = ", ".join(filter(None, [name_in(record, self._roles.names), self.agents[column]]))
        return f"{self._name}: {self._address([record.line], 0, column)} ({names})"
