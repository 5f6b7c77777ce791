"""A table with a cell for each person and item, as a ``Grid`` of exact numbers."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message, bad_input
from evenhand.base.reading import choice_to
from evenhand.files import words
from evenhand.files.cells import Cell, as_name
from evenhand.files.columns import Column, Line, joined
from evenhand.files.draft import Draft
from evenhand.files.parse import cells, people
from evenhand.files.parse.cells import Parsed, Values
from evenhand.files.purpose import LIMITS
from evenhand.files.words import folded


def parse(draft: Draft) -> Parsed:
    table, job, remarks = draft.table, draft.job, list[str]()
    names = joined(draft.naming) if draft.naming else [""] * table.size
    special, columns = cells.special_rows(draft, names), table.having("values")
    kept = {row: name for row, name in enumerate(names) if row not in special}
    if not kept or not columns:
        raise bad_input("{name}: the table is empty; give some values.", name=table.source)
    needed = max(column.index for column in (*columns, *draft.naming)) + 1
    for record in table.irregular:
        if table.lines.index(record.line) in kept:
            cells.check_width(table.source, record, needed, table.columns[-1].index + 1)
    if draft.naming and job.people_are_rows != draft.transposed:
        kept = people.identify(draft, names, list(kept), remarks)
    headings = tuple(kept.values()) if draft.naming else Counting(len(kept))
    reader = _Reader(draft, list(kept), headings)
    grid = reader.values()
    lines: list[Line] = [*table.columns, *special.values()]
    sides: dict[str, dict[str, Grid]] = {"row": {}, "column": {}}
    for line in lines:
        if line.role in LIMITS or line.role in job.limits:
            sides[line.axis] = reader.limits(line) | sides[line.axis]
        elif line.role in ("conflict", "allowed"):
            reader.forbid(grid if line.axis == "column" else grid.transposed(), line)
    if job.takes_scores and not draft.transposed and "copies" not in sides["row"]:
        sides["row"] |= cells.places_in_names(grid.columns, table.source, remarks)
    dates = [reader.texts(column) for column in table.having("date")]
    grid = replace(grid, side_rows=sides["row"], side_columns=sides["column"])
    grid = replace(grid, dates=dates[0] if dates else None, currency=reader.currency)
    corner = " ".join(column.name for column in draft.naming)
    grid = grid.transposed() if draft.transposed else replace(grid, corner=corner)
    found = Parsed(grid, remarks, list(special.values()), bool(draft.ranks), reader.are_percentages)
    if job.name == "assign":
        details = [line for line in lines if line.role in cells.DETAILS]
        found.attributes, found.item_attributes = (
            cells.attributes_of((x, reader.texts(x)) for x in details if x.axis == axis)
            for axis in ("column", "row")[:: -1 if draft.transposed else 1]
        )
    return found


class _Reader:
    """The cells where the rows and columns of values cross each other, or another line."""

    def __init__(self, draft: Draft, rows: list[int], names: Sequence[str]) -> None:
        self._draft, self._table, self._rows, self._names = draft, draft.table, rows, names
        self._columns = self._table.having("values")
        headings = tuple(draft.names.get(c, c.name) or c.label for c in self._columns)
        self._headings = headings if self._table.header else Counting(len(headings))
        self._values = Values(draft, [])
        self._index = np.array(rows)

    @property
    def currency(self) -> str:
        return self._values.style.currency or ""

    def values(self) -> Grid:
        """Each distinct cell is read once."""
        grid, position = self._empty(self._rows, self._columns), dict[Cell, int]()
        codes = np.empty(grid.cells.shape, np.int64)
        for k, column in enumerate(self._columns):
            own = [position.setdefault(cell, len(position)) for cell in column.exact.cells]
            codes[:, k] = np.array(own)[column.exact.codes[self._index]]
        used = np.bincount(codes.ravel(), minlength=len(position)).tolist()
        typed = [cell if count else "" for cell, count in zip(position, used, strict=True)]
        limits = (cell for column in self._table.having(*LIMITS) for cell in column.exact.cells)
        self._values.style.study([*typed, *limits, *self._draft.words.values()])
        found = self._values.read(typed, lambda code: grid.place(*np.argwhere(codes == code)[0]))
        texts = [cell for cell in typed if cell not in ("", "0", 0)]
        self.are_percentages = bool(texts) and all(str(x).endswith(("%", "％")) for x in texts)
        return replace(grid, cells=np.fromiter(found, object, len(found))[codes])

    def texts(self, line: Line) -> list[str]:
        return list(map(as_name, self._cells(line)))

    def limits(self, line: Line) -> dict[str, Grid]:
        if isinstance(line, Column):
            side = self._empty(self._rows, [line])
        else:
            side = self._empty([line.index], self._columns, line.name)
        typed, style = self._cells(line), self._values.style
        style.study(typed)
        values = [
            (as_name(cell) or None) if line.role in cells.AS_TYPED
            else style.value(cell, lambda: side.place(*divmod(k, side.cells.shape[1])))  # noqa: B023
            for k, cell in enumerate(typed)
        ]  # fmt: skip
        return {
            name: replace(side, cells=np.array(own, object).reshape(side.cells.shape))
            for name, own in cells.limits_in(line, values, self._draft.job).items()
        }

    def forbid(self, grid: Grid, line: Line) -> None:
        """Each cell of the line lists the names that it rules out, or the only ones it allows."""
        known = {folded(name): k for k, name in enumerate(grid.columns)}
        for row, text in enumerate(self.texts(line)):
            if named := [known[name] for name in names_in(self._draft, line, text, known)]:
                barred = np.isin(np.arange(len(known)), named, invert=line.role == "allowed")
                grid.cells[row, barred] = "conflict"

    def _cells(self, line: Line) -> list[Cell]:
        if isinstance(line, Column):
            return [line.exact.cells[code] for code in line.exact.codes[self._index].tolist()]
        return [column.exact.cells[column.exact.codes[line.index]] for column in self._columns]

    def _empty(self, rows: Sequence[int], columns: Sequence[Column], name: str = "") -> Grid:
        table = self._table
        is_log = self._draft.job.name == "stream" and table.sheet.separator

        def address(row: int, column: int) -> str:
            cell, k = table.place(rows[row], columns[column]), table.lines[rows[row]]
            return Message("line {k}, {cell}", k=k, cell=cell) if is_log else cell

        names = self._names if rows is self._rows else (name,)
        headings = self._headings if columns is self._columns else (columns[0].name,)
        blank = np.empty((len(rows), len(columns)), object)
        return Grid(blank, names, headings, table.source, address)


def names_in(
    draft: Draft, line: Line, text: str, known: Sequence[str] | dict[str, int]
) -> list[str]:
    """The known names in a cell that may list several, folded. Any other is asked about."""
    meaning, found = cells.Words(draft.words), []
    parts = [text] if folded(str(meaning(text))) in known else words.parts_of(text)
    for part in parts:
        name = folded(str(meaning(part)))
        split = [name] if name in known or name in words.NO_CONFLICT else name.split()
        if not all(x in known or x in words.NO_CONFLICT for x in split):
            close = get_close_matches(name, list(known), 1)
            answers = [
                choice_to(Message("take {name:quoted}", name=x), same=f"{part}={x}") for x in close
            ]
            answers.append(choice_to("take it as no answer", blank=part))
            draft.ask(
                "{lines} names {name:quoted}, which is not in the table",
                *answers,
                lines=[line],
                name=part,
            )
        found += [x for x in split if x in known]
    return found
