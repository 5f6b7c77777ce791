"""Holds every row of a stream to the reading of its first rows. Only a total can come later."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid, require_distinct
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option
from evenhand.base.reading import Account
from evenhand.base.scores import FORBIDDING
from evenhand.errors import InputError
from evenhand.files import words
from evenhand.files.account import remarks_on
from evenhand.files.cells import Cell, Record, as_name, cell_at, column_letters
from evenhand.files.columns import Line, described, joined
from evenhand.files.draft import Draft
from evenhand.files.infer.derived import stale_total
from evenhand.files.infer.layout import SAMPLE_ROWS
from evenhand.files.infer.sums import agree, is_stale
from evenhand.files.numbers import NumberStyle, which_mark
from evenhand.files.parse import bound
from evenhand.files.parse.cells import Words, check_width, limit_in, special_rows
from evenhand.files.sheet import footnote, is_footnote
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

    def __init__(self, proposal: Draft) -> None:
        self._reading, self._doubts, options = proposal.reading(), proposal.doubts, proposal.options
        self._judged = {int(row.label) for row in proposal.table.rows if row.settled}
        self._draft = draft = bound(table := proposal.table, self._reading, proposal.job)
        self._name, self._separator, self._options = table.source, table.sheet.separator, options
        self.style, self._words = NumberStyle(draft.decimal or None), Words(draft.words)
        columns, dates = table.having("values"), table.having("date")
        self.positions = [column.index for column in columns]
        self.width = table.columns[-1].index + 1
        self.text_positions = [own[0].index if own else None for own in (draft.naming, dates)]
        self._needed = max(column.index for column in (*columns, *draft.naming)) + 1
        named = tuple(draft.names.get(column, column.name) for column in columns)
        self.agents: Sequence[str] = named if table.header else Counting(len(named))
        require_distinct(self.agents, draft.job.shape.column, f"{self._name}: ")
        special = special_rows(draft, joined(draft.naming) if draft.naming else [""] * table.size)
        self._special, self._footnotes = list(special.values()), list[str]()
        self._left_out = {int(row.label) for row in self._special if row.role == "sum"}
        self.head = [
            r for k, r in enumerate(table.body) if k not in special or r.line in self._left_out
        ]
        self._watched = {"weight", "entitlement", *(name.casefold() for name in options.ignore)}
        self.count = self._blanks = self._last_line = 0
        self._sums, self._section = np.zeros((2, len(columns)))
        self._sides = {x.role: self._side(x) for x in self._special if x.role == "entitlement"}

    def is_watched(self, name: str) -> bool:
        """Whether a row of this name may be something other than an item."""
        is_total = _TOTAL.search(name) and words.SUM.hints(name)
        return bool(is_total) or name.casefold() in self._watched

    def from_records(self, records: list[Record]) -> Iterator[Grid]:
        values, rows, fault = self._parse(records)
        names, dates = (
            None if p is None else [as_name(cell_at(record, p)) for record in rows]
            for p in self.text_positions
        )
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
        remarks = [*remarks_on(self._draft, self._special), *self._footnotes]
        reading, items = self._reading.to_dict(), Counting(self.count)
        # Decisions have been made by now, so it is too late to ask.
        Account(self._name, self.agents, items, remarks, reading).announce()
        for doubt in self._doubts:
            note(doubt.assumption)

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
        """Whether the last row sums the others. In a long table that is no coincidence."""
        if not len(values) or not (values[-1] >= self._sums).all() or not values[-1].any():
            return False
        with np.errstate(all="ignore"):
            worked = self._sums + np.maximum(values[:-1], 0).sum(axis=0)
            is_unlikely = self.count > SAMPLE_ROWS or int(values.any(axis=1).sum()) > 9
            return is_unlikely and bool(agree(values[-1], worked).all())

    def _is_no_item(self, name: str, values: Floats, line: int) -> bool:
        row = Line("row", 0, name, str(line), key=name)
        stated = np.where(values == 0, np.nan, values)
        if line in self._judged or name in self._options.keep:
            return False
        if name.casefold() in map(str.casefold, self._options.ignore):
            self._special.append(replace(row, role="ignore"))
            return True
        if name.casefold() in self._watched:
            raise bad_input(
                "{name}: {row} on line {line} comes too late to give entitlements; move it to the "
                "top, or use {keep} if it is an item.",
                name=self._name,
                row=described([row]),
                line=line,
                keep=option("keep", name),
            )
        is_sum = any(s.any() and agree(stated, s).all() for s in (self._sums, self._section))
        if is_sum or line in self._left_out:
            self._special.append(replace(row, role="sum"))
            self._section[:] = 0
            return True
        if words.matches(words.TOTAL, name) and self._sums.any() and is_stale(stated, self._sums):
            k = int(np.argmin(agree(stated, self._sums)))
            column = self._draft.table.having("values")[k]
            doubt = stale_total(row, column, values[k], self._sums[k])
            self._draft.ask_role(doubt, [row], "ignore", "values")
        return False

    def _parse(self, records: list[Record]) -> tuple[Floats, list[Record], InputError | None]:
        """The values of the rows before the first bad one, those rows, and the bad one's error."""
        positions = self.positions
        typed = dict.fromkeys(c[p] for _, c in records for p in positions if p < len(c))
        self._study([*typed, *self._draft.words.values()])
        known: dict[Cell, float] = {"": 0.0}
        values: list[list[float]] = []
        rows: list[Record] = []
        fault = None
        try:
            for record in records:
                if record.is_empty:
                    continue
                if self._last_line and is_footnote(record, self._last_line):
                    self._footnotes.append(footnote(record))
                    continue
                if len(record.cells) != self.width:
                    check_width(self._name, record, self._needed, self.width)
                cells = [record.cells[position] for position in positions]
                for column, cell in enumerate(cells):
                    if cell not in known:
                        place = partial(self._place, record, column)
                        known[cell] = as_float(self.style.value(self._words(cell), place), place)
                values.append([known[cell] for cell in cells])
                rows.append(record)
                self._blanks += cells.count("")
                self._last_line = record.line
        except InputError as error:
            fault = error
        return np.array(values).reshape(len(rows), len(positions)), rows, fault

    def _study(self, cells: list[Cell]) -> None:
        undecided = self.style.study(cells)
        if undecided and (mark := self.style.likely_mark(undecided, self._separator)):
            self.style.settle(mark, undecided[0])
            self._doubts.append(
                which_mark(Message("a cell of {name}", name=self._name), undecided[0], mark)
            )

    def _side(self, row: Line) -> Grid:
        record = self._draft.table.body[row.index]
        cells = [cell_at(record, position) for position in self.positions]
        self._study(cells)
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
        return Grid(values, rows, self.agents, self._name, address, self._sides, {}, dates)

    def _address(self, lines: Sequence[int], row: int, column: int) -> str:
        if not self._separator:
            return Message("row {k}", k=lines[row])
        cell = Message("cell {cell}", cell=f"{column_letters(self.positions[column])}{lines[row]}")
        return Message("line {k}, {cell}", k=lines[row], cell=cell)

    def _place(self, record: Record, column: int) -> str:
        own = [as_name(cell_at(record, p)) for p in self.text_positions[:1] if p is not None]
        names = ", ".join(filter(None, [*own, self.agents[column]]))
        cell = self._address([record.line], 0, column)
        return Message("{prefix}{cell} ({names})", prefix=f"{self._name}: ", cell=cell, names=names)
