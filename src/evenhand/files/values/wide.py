"""The cells of a wide table as a ``Grid`` of exact numbers, once each line's role is known."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import bad_input
from evenhand.base.reading import Remark
from evenhand.base.text import normalised, suggestion
from evenhand.errors import InputError
from evenhand.files.cells import Cell, Record, as_name
from evenhand.files.job import LIMITS, PERSONAL, Job, Limit
from evenhand.files.numbers import NumberStyle, Value
from evenhand.files.options import ReadOptions
from evenhand.files.roles import doubts, words
from evenhand.files.roles.headings import places_in
from evenhand.files.roles.layout import Layout, check_width
from evenhand.files.roles.lines import Line, parts_of
from evenhand.files.roles.naming import name_in
from evenhand.files.roles.survey import cells_of
from evenhand.files.roles.wide import Roles
from evenhand.files.sheet import Sheet
from evenhand.files.values.marks import are_ordinals, are_ranks, as_ranges, limit_in, read_marks


class WideTable:
    """One layout's cells.

    Attributes
    ----------
    undecided
        The cells, such as "1.200", whose worth depends on a decimal mark that nothing has proved.
    """

    def __init__(self, sheet: Sheet, layout: Layout, options: ReadOptions, job: Job) -> None:
        sheet.source.require_cells(len(layout.body) * len(layout.headings))
        self._options, self._job, self._source = options, job, layout.source
        self._is_log = job.name == "stream" and bool(sheet.separator)
        self.style = NumberStyle(options.decimal)
        self.roles = roles = Roles(layout, job, options, self.style)
        self._body = roles.layout.body
        self.rows, self.columns = roles.having("row"), roles.having("column")
        self._limits = roles.having("row", *LIMITS) + roles.having("column", *LIMITS)
        if not self.rows or not self.columns:
            raise empty_table(self._source, job)
        if hidden := [
            x for x in (*self.rows, *self.columns, *self._limits) if _is_hidden(x, sheet)
        ]:
            raise doubts.hidden(self._source, hidden)
        shape = Outline(roles)
        for row in self.rows:
            shape.check(self._body[row.index])
        self._flat = self._cells(self.rows, self.columns)
        self._distinct = dict.fromkeys(self._flat)
        beside = [cell for line in self._limits for cell in self._cells(*self._crossing(line))]
        self.undecided = self.style.study([*self._distinct, *beside])

    @property
    def are_percentages(self) -> bool:
        texts = [cell for cell in self._distinct if cell not in ("", "0", 0)]
        return bool(texts) and all(isinstance(t, str) and t.endswith(("%", "％")) for t in texts)

    def read(self, mark: str | None, remarks: list[Remark]) -> Grid:
        """The job's grid, with ``mark`` as the decimal mark if the cells do not settle it."""
        grid = self._empty(self.rows, self.columns)
        values = self._values(self._flat, self._distinct, grid, mark)
        texts = [value for value in values.values() if isinstance(value, str)]
        has_numbers = any(isinstance(value, Decimal) for value in values.values())
        marks = read_marks(texts, has_numbers, self._job, self._source, remarks)
        self._ordinals = not has_numbers and are_ordinals(list(marks))
        self._scale = " ".join(map(str, marks))[:2000]
        values.update(marks.items())
        grid.cells.reshape(-1)[:] = np.fromiter(
            map(values.get, self._flat), object, len(self._flat)
        )
        sides = self._sides(mark, remarks)
        self._forbid_conflicts(grid)
        time = self.roles.time
        dates = [name_in(self._body[row.index], [time]) for row in self.rows] if time else None
        grid = replace(grid, side_rows=sides["row"], side_columns=sides["column"], dates=dates)
        if self.roles.names and (not self._job.shape.rows_may_repeat or self.roles.swapped):
            _require_names(self._source, self.rows, self.roles.names[0].label)
        grid = replace(grid, currency=self.style.currency or "")
        if self.roles.swapped:
            return grid.transposed()
        return replace(grid, corner=" ".join(column.name for column in self.roles.names))

    def holds_ranks(self, grid: Grid) -> bool:
        said = self._options.ranks
        if said is None:
            said = True if self._ordinals else self.roles.ranked
        items = len(grid.columns if self._job.people_are_rows else grid.rows)

        def pairs() -> tuple[Ints, Floats]:
            if not self._scale:
                return self.roles.pairs()
            cells = grid.cells if self._job.people_are_rows else grid.cells.T
            filled = np.vectorize(lambda cell: isinstance(cell, Decimal), [bool])(cells)
            return np.nonzero(filled)[0], cells[filled].astype(float)

        heading = f"{self.roles.heading} {self._scale}".strip()
        return are_ranks(said, heading, pairs, items, self._job, self._source)

    def _sides(self, mark: str | None, remarks: list[Remark]) -> dict[str, dict[str, Grid]]:
        """The limits, by axis and by the job's name for each."""
        sides: dict[str, dict[str, Grid]] = {"row": {}, "column": {}}
        limits = self._job.limits
        for line in self._limits:
            rows, columns = self._crossing(line)
            side, cells = self._empty(rows, columns), self._cells(rows, columns)
            found = self._values(cells, dict.fromkeys(cells), side, mark)
            most = [limit_in(found[cell]) for cell in cells]
            lower: Limit = "person_min" if line.role in PERSONAL else "item_min"
            if (
                line.role.endswith("max")
                and lower in limits
                and not self.roles.having(line.axis, lower)
            ):
                least, most = as_ranges(most, exact=words.NEEDED.hints(line.name))
                if any(number is not None for number in least):
                    sides[line.axis][lower] = _filled(side, least)
                    remarks.append(Remark(lower, (line.title,), line.axis))
            sides[line.axis][limits[line.role]] = _filled(side, most)  # type: ignore[index]
        if self._job.takes_scores and not self.roles.swapped and "copies" not in sides["row"]:
            places = [places_in(self.roles.name_of(column)) for column in self.columns]
            if any(number is not None for number in places):
                side = replace(self._empty(self.rows[:1], self.columns), address=None)
                sides["row"]["copies"] = _filled(side, places)
                remarks.append(Remark("places"))
        return sides

    def _crossing(self, line: Line) -> tuple[list[Line], list[Line]]:
        return ([line], self.columns) if line.axis == "row" else (self.rows, [line])

    def _cells(self, rows: Sequence[Line], columns: Sequence[Line]) -> list[Cell]:
        return cells_of([self._body[row.index] for row in rows], columns)

    def _empty(self, rows: Sequence[Line], columns: Sequence[Line]) -> Grid:
        def address(row: int, column: int) -> str:
            line = f"line {rows[row].label}, " if self._is_log else ""
            return f"{line}cell {columns[column].label}{rows[row].label}"

        roles = self.roles
        headings = tuple(map(roles.name_of, columns))
        return Grid(
            np.empty((len(rows), len(columns)), dtype=object),
            tuple(row.name for row in rows) if roles.names else Counting(len(rows)),
            headings if roles.has_header or roles.options else Counting(len(columns)),
            self._source,
            address,
        )

    def _values(
        self, flat: list[Cell], distinct: dict[Cell, None], grid: Grid, mark: str | None
    ) -> dict[Cell, Value]:
        def place() -> str:
            return grid.place(*divmod(flat.index(cell), grid.cells.shape[1]))

        values: dict[Cell, Value] = {}
        for cell in distinct:
            value = values[cell] = self.style.value(cell, place, mark)
            if isinstance(value, str) and value.startswith("a formula "):
                row, column = divmod(flat.index(cell), len(self.columns))
                across = flat[row * len(self.columns) :][: len(self.columns)]
                whole_row = flat is self._flat and across.count(cell) == len(across) > 1
                line = self.rows[row] if whole_row else self.columns[column]
                doubt = f"{place()} is {value}; recalculate it in a spreadsheet program and save it"
                raise doubts.about_line("unlike", doubt, line, keep=False)
        return values

    def _forbid_conflicts(self, grid: Grid) -> None:
        """Each cell of a row or column of conflicts lists the names that it rules out."""
        for line in self.roles.having("row", "conflict") + self.roles.having("column", "conflict"):
            own = grid if line.axis == "column" else grid.transposed()
            known = {normalised(name): k for k, name in enumerate(own.columns)}
            for k, cell in enumerate(self._cells(*self._crossing(line))):
                whole = normalised(as_name(cell))
                names = [whole] if whole in known else parts_of(whole)
                for name in (p for n in names for p in ([n] if n in known else n.split())):
                    if name in known:
                        own.cells[k, known[name]] = "conflict"
                    elif name not in words.NO_CONFLICT:
                        raise bad_input(
                            "{source}: {line} names {name:quoted} for {row:quoted}, which is not "
                            "in the table{guess}; correct it.",
                            source=self._source,
                            line=line,
                            name=name,
                            row=own.rows[k],
                            guess=suggestion(name, own.columns),
                        )


class Outline:
    """Which cells a row must have, and which must stay empty."""

    def __init__(self, roles: Roles) -> None:
        layout = roles.layout
        self._source, self.width = layout.source, max(layout.headings) + 1
        self._needed = max(line.index for line in roles.having("column", "values", "names")) + 1
        unused = set(range(self.width)) - set(layout.headings)
        self.gaps = sorted(unused | {line.index for line in roles.having("column", "gap")})

    def check(self, record: Record) -> None:
        if self.gaps or len(record.cells) != self.width:
            check_width(self._source, record, self._needed, self.width, self.gaps)


def empty_table(name: str, job: Job) -> InputError:
    return bad_input(
        "{name}: the table is empty; give one row of numbers for each {row}, with a column for "
        "each {column}.",
        name=name,
        row=job.shape.row,
        column=job.shape.column,
    )


def _filled(side: Grid, cells: Sequence[object]) -> Grid:
    return replace(side, cells=np.array(cells, dtype=object).reshape(side.cells.shape))


def _is_hidden(line: Line, sheet: Sheet) -> bool:
    if line.axis == "column":
        return line.index in sheet.hidden_columns
    return bool(sheet.hidden_rows) and int(line.label) in sheet.hidden_rows


def _require_names(source: str, rows: Sequence[Line], letters: str) -> None:
    first_line: dict[str, str] = {}
    for row in rows:
        cell = f"cell {letters}{row.label}"
        if not row.name:
            raise bad_input(
                "{source}: {cell} is blank; give row {label} a name.",
                source=source,
                cell=cell,
                label=row.label,
            )
        if first_line.setdefault(row.name, row.label) != row.label:
            raise bad_input(
                "{source}: {cell} repeats the name {name:quoted} from row {first_line}; give each "
                "row a different name, or remove one.",
                source=source,
                cell=cell,
                name=row.name,
                first_line=first_line[row.name],
            )
