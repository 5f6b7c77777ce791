"""Reading a table with a row for each pair. It stays a list of pairs, however many there are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.dates import latest, orders
from evenhand.base.entries import Entries, first_repeat
from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.messages import bad_input, quoted
from evenhand.base.reading import Remark
from evenhand.base.scores import forbids
from evenhand.files.cells import Cell, as_name, column_letters
from evenhand.files.job import PERSONAL, Job
from evenhand.files.numbers import NumberStyle, Value, assumed_mark
from evenhand.files.options import ReadOptions
from evenhand.files.roles import words
from evenhand.files.roles.forms import same_name
from evenhand.files.roles.lines import Column, Line, note_unknown_names
from evenhand.files.roles.long import LongColumns
from evenhand.files.roles.long_totals import Side, named_totals, unnamed_total
from evenhand.files.sheet import Sheet
from evenhand.files.values import exports
from evenhand.files.values.coded import Coded, CodedTable, in_order, names_in
from evenhand.files.values.marks import are_ordinals, are_ranks, as_ranges, limit_in, read_marks

_Limits = dict[str, dict[str, Value | Fraction]]


def read_entries(
    sheet: Sheet, columns: LongColumns, options: ReadOptions, job: Job
) -> tuple[Entries, list[Remark]]:
    """People and items come in order of first mention."""
    if not columns.layout.body:
        name = sheet.source.name
        raise bad_input("{name}: the table is empty; give rows of bidder, item, bid.", name=name)
    table = _LongTable(sheet, columns, options, job)
    return table.entries(), table.remarks


class _LongTable:
    """``people``, ``items`` and ``_rows`` follow the rows that are still pairs."""

    def __init__(self, sheet: Sheet, columns: LongColumns, options: ReadOptions, job: Job) -> None:
        self._sheet, self._columns, self._options, self._job = sheet, columns, options, job
        self._source, self.remarks = sheet.source.name, list(columns.remarks)
        self._style = NumberStyle(options.decimal)
        self._table = CodedTable(sheet, columns, options.decimal)
        sides = self._people(), Side(*names_in([self._table[columns.item]]))
        self.people, self.items = sides[::-1] if options.transpose else sides
        if job.name != "assign":  # The other jobs lay the pairs out as a grid.
            count = len(self.people.names) * len(self.items.names)
            sheet.source.require_cells(
                count, "split it, or use evenhand assign, which keeps it sparse"
            )
        self._rows = np.arange(len(self.people.codes))
        for side in sides:
            _note_near_twins(self._source, side.names)

    def entries(self) -> Entries:
        cells, codes, ordinals = self._values()
        blank = np.equal(cells, None) if cells.dtype == object else np.isposinf(cells)  # type: ignore[call-overload]
        numbers = np.where(blank, np.nan, _floats(cells))
        silent = self._leave_out_totals(numbers[codes])
        self._keep_latest()
        person_limits, item_limits = self._limits(cells, codes)
        self.people, self.items = _in_use(self.people, silent), _in_use(self.items, [])
        self._keep(~blank[codes[self._rows]])
        rows, codes = self._rows, codes[self._rows]
        used = np.bincount(codes, minlength=len(cells)) > 0
        (people, person), (items, item) = self.people, self.items
        letters = column_letters((self._columns.value or self._columns.item).index)
        line = self._table.lines
        entries = Entries(
            *(people, items, person, item, (np.cumsum(used) - 1)[codes], cells[used], self._source),
            address=lambda k: f"cell {letters}{line(rows[k])}",
            person_limits=self._sides(person_limits, people),
            item_limits={
                n: side.transposed() for n, side in self._sides(item_limits, items).items()
            },
        )
        return replace(entries, ranks=self._are_ranks(numbers[codes], ordinals))

    def _people(self) -> Side:
        names, codes = names_in([self._table[column] for column in self._columns.person])
        if self._columns.identity is None:
            return Side(names, codes)
        marks, mark_codes = names_in([self._table[self._columns.identity]], fold=True)
        # An address is one person, however their name is spelt. Without one, the name is.
        blank = marks.index("") if "" in marks else -1
        if blank >= 0:
            known = np.unique(np.column_stack([codes, mark_codes])[mark_codes != blank], axis=0)
            only = np.full(len(names), blank)
            only[known[:, 0]] = known[:, 1]
            only[np.bincount(known[:, 0], minlength=len(names)) > 1] = blank
            mark_codes = np.where(mark_codes == blank, only[codes], mark_codes)
        firsts, persons = in_order(np.where(mark_codes == blank, -1 - codes, mark_codes))
        pairs = [(names[codes[row]], marks[mark_codes[row]]) for row in firsts]
        uses = Counter(name for name, _ in pairs)
        if namesakes := tuple(name for name, count in uses.items() if count > 1 and name):
            self.remarks.append(Remark("namesakes", namesakes))
        return Side(
            [f"{n} ({m})" if n and m and uses[n] > 1 else n or m for n, m in pairs], persons
        )

    def _values(self) -> tuple[NDArray[Any], Ints, bool]:
        """The distinct values, each row's code, and whether they were written as "1st".

        As floats, they have infinity for a blank and NaN for a conflict.
        """
        column, export = self._columns.value, self._columns.export
        coded = self._table[column] if column else Coded([""], np.zeros_like(self._rows))
        if len(coded.floats):
            self._style.settle(coded.mark, f"{coded.floats[0]:g}".replace(".", coded.mark))
        values = self._read(exports.without_expertise(coded.cells, export), coded.codes, column)
        left = [cell for cell in values if isinstance(cell, str)]
        has_numbers = len(coded.floats) > 0 or any(isinstance(v, Decimal) for v in values)
        marks = read_marks(left, has_numbers, self._job, self._source, self.remarks)
        ordinals = not has_numbers and are_ordinals(list(marks))
        values = [*(marks.get(v, v) if isinstance(v, str) else v for v in values)]
        if len(coded.floats) and all(not isinstance(v, str) or forbids(v) for v in values):
            head = [np.inf if v is None else np.nan if forbids(v) else float(v) for v in values]
            cells = np.concatenate([head, coded.floats, [np.nan]])
        else:
            cells = np.array([*values, *coded.floats.tolist(), "conflict"], dtype=object)
        barred = self._flagged(self._columns.conflict, True) | self._flagged(
            self._columns.allowed, False
        )
        if export and (marked := exports.conflicts(_floats(cells), export)).any():
            barred |= marked[coded.codes]
            self.remarks.append(Remark("forbidding", (f"{_floats(cells)[marked][0]:g}",)))
        return cells, np.where(barred, len(cells) - 1, coded.codes), ordinals

    def _flagged(self, column: Column | None, wanted: bool) -> Bools:
        """The rows that say yes in this column, or that do not."""
        if column is None:
            return np.zeros(len(self._rows), dtype=bool)
        flags = self._table[column]
        texts = [as_name(cell).casefold() for cell in flags.cells]
        said = np.array([text not in words.NO_CONFLICT for text in texts])
        if not wanted and set(texts) & words.NO:  # Where some say no, a blank does not.
            said |= np.array([not text for text in texts])
        return np.asarray(said[flags.codes] == wanted)

    def _read(self, cells: Sequence[Cell], codes: Ints, column: Column | None) -> list[Value]:
        undecided = self._style.study(cells)
        if undecided and (mark := self._style.likely_mark(undecided, self._sheet.separator)):
            self._style.settle(mark, undecided[0])
            note(
                "{source}: {assumed_mark}.",
                source=self._source,
                assumed_mark=assumed_mark(undecided[0], mark),
            )

        def place(code: int) -> str:
            line = self._table.lines(int(np.argmax(codes == code)))
            return f"{self._source}: cell {column.label if column else ''}{line}"

        return [self._style.value(cell, partial(place, code)) for code, cell in enumerate(cells)]

    def _keep(self, kept: Bools) -> None:
        if not kept.all():
            self.people, self.items = (Side(n, c[kept]) for n, c in (self.people, self.items))
            self._rows = self._rows[kept]

    def _leave_out_totals(self, numbers: Floats) -> list[int]:
        """Totals, and whatever the user left out. Returns the people who stand alone in a row."""
        sides, ignore, line = (self.people, self.items), self._options.ignore, self._table.lines
        kept = ~(
            self.people.rows_where(ignore.__contains__) | self.items.rows_where(ignore.__contains__)
        )
        totals = named_totals(sides, numbers, kept, lambda k: f"{self._source}: row {line(k)}")
        kept[list(totals)] = False
        alone = kept & self.items.rows_where(lambda name: not name)
        silent = [k for k in self.people.codes[alone].tolist() if self.people.names[k]]
        self._keep(kept & ~alone)
        names = [name or f"line {line(row)}" for row, name in totals.items()]
        for order in (1, -1):
            own, other = (self.items, self.people)[::order]
            code = unnamed_total(own, other, numbers[self._rows], self._options.keep, self._source)
            if code is not None:
                names.append(own.names[code])
                self._keep(own.codes != code)
        self.remarks += [Remark("sum", tuple(dict.fromkeys(names)), "row")] * bool(names)
        known = {*self.people.names, *self.items.names}
        if ignored := tuple(name for name in ignore if name in known):
            self.remarks.append(Remark("ignored", ignored))
        headings = self._columns.layout.headings
        lines = [Line("column", p, name, column_letters(p)) for p, name in headings.items()]
        lines += [Line("row", 0, n, n) for n in (*ignore, *self._options.keep) if n in known]
        note_unknown_names(self._options, lines)
        return silent

    def _keep_latest(self) -> None:
        (people, person), (items, item) = self.people, self.items
        if not (repeat := first_repeat(person, item)):
            return
        if self._columns.time is None:
            earlier, later = (self._table.lines(self._rows[k]) for k in repeat)
            pair = f"{quoted(people[person[repeat[1]]])} for {quoted(items[item[repeat[1]]])}"
            raise bad_input(
                "{source}: row {later} repeats the bid of {pair} from row {earlier}; keep one.",
                source=self._source,
                later=later,
                pair=pair,
                earlier=earlier,
            )
        coded = self._table[self._columns.time]
        possible = orders([as_name(coded.cells[code]) for code in coded.codes[self._rows]])
        groups: dict[tuple[int, int], list[int]] = {}
        for k, key in enumerate(zip(person.tolist(), item.tolist(), strict=True)):
            groups.setdefault(key, []).append(k)
        kept = np.zeros(len(person), dtype=bool)
        kept[[latest(rows, possible) for rows in groups.values()]] = True
        self.remarks.append(
            Remark("earlier", tuple(dict.fromkeys(people[k] for k in person[~kept])))
        )
        self._keep(kept)

    def _limits(self, cells: NDArray[Any], codes: Ints) -> tuple[_Limits, _Limits]:
        """Limits by name, for people and for items: from a column, or from rows of their own."""
        found: tuple[_Limits, _Limits] = ({}, {})
        for limit, called in self._job.limits.items():
            personal = limit in PERSONAL
            own, other = (self.people, self.items)[:: 1 if personal else -1]
            if column := self._columns.limits.get(limit):
                numbers, lower = self._limit_column(column, own), limit.replace("max", "min")
                if lower != limit and lower in self._job.limits:
                    least, most = as_ranges([*numbers.values()], words.NEEDED.hints(column.name))
                    if any(number is not None for number in least):
                        found[not personal][lower] = dict(zip(numbers, least, strict=True))
                    numbers = dict(zip(numbers, most, strict=True))
                found[not personal][called] = numbers
            elif named := [name for name in other.names if name.casefold() == called]:
                rows = other.codes == other.names.index(named[0])
                owners = (own.names[k] for k in own.codes[rows])
                values = cells[codes[self._rows[rows]]]
                found[not personal][called] = dict(zip(owners, values, strict=True))
                self.remarks.append(Remark(limit, (named[0],)))
                self._keep(~rows)
        return found

    def _limit_column(self, column: Column, own: Side) -> dict[str, Value | Fraction]:
        coded = self._table[column]
        values = list(map(limit_in, self._read(coded.cells, coded.codes, column)))
        codes = coded.codes[self._rows]
        found: dict[str, Value | Fraction] = {}
        for k in np.sort(np.unique(own.codes * len(values) + codes, return_index=True)[1]):
            name, value = own.names[own.codes[k]], values[codes[k]]
            if value is not None and found.setdefault(name, value) != value:
                raise bad_input(
                    "{source}: cell {label}{lines} gives {name:quoted} {value} under "
                    "{title:quoted}, and an earlier row gives {found}; make them agree.",
                    source=self._source,
                    label=column.label,
                    lines=self._table.lines(self._rows[k]),
                    name=name,
                    value=value,
                    title=column.title,
                    found=found[name],
                )
        return found

    def _sides(self, limits: _Limits, names: Sequence[str]) -> dict[str, Grid]:
        return {
            called: Grid(
                np.array([[own.get(n)] for n in names], object), names, (called,), self._source
            )
            for called, own in limits.items()
        }

    def _are_ranks(self, numbers: Floats, ordinals: bool) -> bool:
        said = self._options.ranks
        if said is None and (ordinals or "rank" in self._options.parts()):
            said = True
        if said is None and self._columns.export:
            said = False
        heading = self._columns.value.name if self._columns.value else ""
        filled = ~np.isnan(numbers)

        def pairs() -> tuple[Ints, Floats]:
            return self.people.codes[filled], numbers[filled]

        return are_ranks(said, heading, pairs, len(self.items.names), self._job, self._source)


def _note_near_twins(source: str, names: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(same_name(name), name)) != name:
            note(
                "{source}: {other:quoted} and {name:quoted} were read as two names.",
                source=source,
                other=other,
                name=name,
            )
            return


def _floats(cells: NDArray[Any]) -> Floats:
    if cells.dtype != object:
        return cells
    numbers = [np.nan if c is None or isinstance(c, str) else float(c) for c in cells]
    return np.clip(numbers, -1e100, 1e100)


def _in_use(side: Side, silent: list[int]) -> Side:
    used = np.bincount(side.codes, minlength=len(side.names)) > 0
    used[silent] = True
    names = tuple(side.names[k] for k in np.flatnonzero(used).tolist())
    return Side(names, (np.cumsum(used) - 1)[side.codes])
