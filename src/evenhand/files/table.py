"""The one table reader: a file becomes exact numbers and an account of them, or a question."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np

from evenhand.base.entries import Entries
from evenhand.base.feedback import note, progress
from evenhand.base.grid import Grid, Shape, as_grid, require_distinct
from evenhand.base.messages import bad_input
from evenhand.base.options import note_no_effect, option
from evenhand.base.reading import Account, Remark
from evenhand.errors import InputError
from evenhand.files.job import Job
from evenhand.files.json_text import is_json, read_json
from evenhand.files.numbers import assumed_mark
from evenhand.files.options import ReadOptions
from evenhand.files.roles.layout import Layout, find_layout
from evenhand.files.roles.long import HEAD_ROWS, find_long_columns
from evenhand.files.sheet import Sheet, load_sheet
from evenhand.files.source import Source
from evenhand.files.values.long import read_entries
from evenhand.files.values.marks import require_scoring
from evenhand.files.values.nested import as_records, read_nested
from evenhand.files.values.wide import WideTable, empty_table

#: Whether a grid makes sense for the problem. It settles what the file leaves open.
Fits = Callable[[Grid], bool]


@dataclass(frozen=True)
class Reading:
    """One way to understand a file. A grid lies as the job wants it."""

    data: Grid | Entries
    remarks: list[Remark] = field(default_factory=list)
    ranks: bool = False
    percentages: bool = False

    def as_grid(self, options: ReadOptions, job: Job) -> "Reading":
        """For a job that adds up a whole grid of values, and so cannot take ranks as they are."""
        grid, remarks = self.data, self.remarks
        if isinstance(grid, Entries):
            grid = grid.to_grid() if job.people_are_rows else grid.to_grid().transposed()
        if self.ranks and 0 not in job.points and "1" not in job.points:
            items = len(grid.columns if job.people_are_rows else grid.rows)
            require_scoring(bool(options.ranks), items, job, grid.source)
            grid, remarks = _scored_ranks(grid, items), [*remarks, Remark("scored")]
        return replace(self, data=grid, remarks=remarks)

    def announce(self, job: Job) -> None:
        data = self.data
        if isinstance(data, Entries):
            people, items = data.people, data.items
        else:
            people, items = (data.rows, data.columns)[:: 1 if job.people_are_rows else -1]
        remarks = [Remark("ranks")] * self.ranks + self.remarks
        Account(data.source, people, len(items), job.item_noun, tuple(remarks)).announce()


@progress("Reading")
def read_table(source: Source, options: ReadOptions, job: Job | Shape) -> Grid:
    """Read CSV, a workbook, Parquet, Markdown or JSON as a grid, and say what was read."""
    job = Job.of(job) if isinstance(job, Shape) else job
    return finished(understand(source, options, job), options, job)


def finished(reading: Reading, options: ReadOptions, job: Job) -> Grid:
    reading = reading.as_grid(options, job)
    assert isinstance(reading.data, Grid)
    grid = as_grid(reading.data, job.shape)
    reading.announce(job)
    return grid


def understand(source: Source, options: ReadOptions, job: Job, fits: Fits | None = None) -> Reading:
    if is_json(source.name, source.data):
        return from_json(read_json(source, options.encoding), source, options, job)
    return from_sheet(load_sheet(source, options), options, job, fits)


def from_json(document: object, source: Source, options: ReadOptions, job: Job) -> Reading:
    if records := as_records(document, source):
        return from_sheet(Sheet(source, records, header=True), options, job)
    grid, remarks = read_nested(document, source, options, job)
    return Reading(grid, remarks, bool(options.ranks))


def from_sheet(sheet: Sheet, options: ReadOptions, job: Job, fits: Fits | None = None) -> Reading:
    name = sheet.source.name
    if columns := find_long_columns(name, sheet.head[:HEAD_ROWS], job, options):
        entries, remarks = read_entries(sheet, columns, options, job)
        if options.names is not None:
            note_no_effect("names", "the table has a row for each pair")
        if not entries.people or not entries.items:
            raise empty_table(name, job)
        return Reading(entries, remarks + sheet.remarks, entries.ranks)
    options = replace(options, names=sheet.names) if options.names is None else options
    layout = find_layout(
        name, sheet.records, job, sheet.header if options.header is None else options.header
    )
    if layout is None:
        raise empty_table(name, job)
    table = WideTable(sheet, layout, options, job)
    doubtful = _is_doubtful(layout, table)
    if fits is not None and (doubtful or table.undecided):
        fitting = [c for c in _candidates(sheet, table, doubtful, options, job) if _fits(*c, fits)]
        if len(fitting) == 1:
            return _read(sheet, *fitting[0], options, job)
    mark = table.style.likely_mark(table.undecided, sheet.separator) if table.undecided else None
    reading = _read(sheet, table, mark, options, job)
    if doubtful and not (fits and _fits(table, mark, fits)):
        note_header_doubt(layout)
    return reading


def note_header_doubt(layout: Layout) -> None:
    note(
        "{source}: took row {line} as values; if its numbers name the columns, use {header}.",
        source=layout.source,
        line=layout.body[0].line,
        header=option("header", True),
    )


def _is_doubtful(layout: Layout, table: WideTable) -> bool:
    """Whether the first row, taken as values, could as well be a header of numbers."""
    top = [layout.body[0].cells[column.index : column.index + 1] for column in table.columns]
    distinct = len({cell for cells in top for cell in cells}) == len(top)
    return layout.doubtful and layout.header_line is None and len(layout.body) > 1 and distinct


def _candidates(
    sheet: Sheet, table: WideTable, doubtful: bool, options: ReadOptions, job: Job
) -> Iterator[tuple[WideTable, str | None]]:
    """Every layout and decimal mark that the file allows."""
    tables = [table]
    with suppress(InputError):
        if doubtful and (headed := find_layout(sheet.source.name, sheet.records, job, True)):
            tables.append(WideTable(sheet, replace(headed, doubtful=True), options, job))
    for candidate in tables:
        for mark in (".", ",") if candidate.undecided else (None,):
            yield candidate, mark


def _fits(table: WideTable, mark: str | None, fits: Fits) -> bool:
    try:
        return fits(table.read(mark, []))
    except InputError:
        return False


def _read(
    sheet: Sheet, table: WideTable, mark: str | None, options: ReadOptions, job: Job
) -> Reading:
    layout, remarks = table.roles.layout, table.roles.remarks + sheet.remarks
    grid = table.read(mark, remarks)
    require_distinct(grid.columns, job.shape.column, grid.prefix)
    if mark:
        note(
            "{source}: {assumed_mark}.",
            source=layout.source,
            assumed_mark=assumed_mark(table.undecided[0], mark),
        )
    if layout.doubtful and layout.header_line is not None:
        note(
            "{source}: took the numbers in row {header_line} as column names; if they are values, "
            "use {header}.",
            source=layout.source,
            header_line=layout.header_line,
            header=option("header", False),
        )
    if options.decimal and not table.style.has_marks:
        note_no_effect("decimal", "no number in the table has a point or a comma")
    return Reading(grid, remarks, table.holds_ranks(grid), table.are_percentages)


def _scored_ranks(grid: Grid, items: int) -> Grid:
    """A first choice is worth as many points as there are items, and each next one 1 less."""
    cells = grid.cells.astype(object)
    for position, cell in np.ndenumerate(cells):
        if isinstance(cell, Decimal | int | float) and cell:
            if cell % 1 or not 1 <= cell <= items:
                raise bad_input(
                    "{place} is {cell}; enter a rank from 1 to {items}.",
                    place=grid.place(*position),
                    cell=cell,
                    items=items,
                )
            cells[position] = items + 1 - cell
    return replace(grid, cells=cells)
