"""Tables in JSON. A program wrote them, so limits and totals go by their names alone."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from evenhand.base.grid import Grid, as_grid
from evenhand.base.messages import Message, bad_input, listed, message_of, quoted
from evenhand.base.scores import FORBIDDING
from evenhand.errors import InputError
from evenhand.files import words
from evenhand.files.cells import Cell, Record
from evenhand.files.options import ReadOptions
from evenhand.files.purpose import PERSONAL, Purpose
from evenhand.files.reading import ROLES
from evenhand.files.source import Source


def as_records(document: object, source: Source) -> list[Record]:
    """A list of objects as a header and rows, to be read as a spreadsheet is. Else nothing."""
    lists = isinstance(document, dict) and set(map(type, document.values())) == {list}
    cells = [cell for own in document.values() for cell in own] if lists else []  # type: ignore[attr-defined]
    if cells and all(isinstance(cell, str) and words.is_text(cell, FORBIDDING) for cell in cells):
        document = [{"name": k, "ranking": ";".join(x)} for k, x in document.items()]  # type: ignore[attr-defined]
    if not isinstance(document, list) or set(map(type, document)) != {dict}:
        return []
    keys = list(dict.fromkeys(key for row in document for key in row))
    source.require_cells(len(document) * len(keys))
    rows = ([_cell(row.get(key)) for key in keys] for row in document)
    return [Record(0, keys), *map(Record, range(1, len(document) + 1), rows)] if keys else []


def read_nested(
    document: object, source: Source, options: ReadOptions, job: Purpose
) -> tuple[Grid, list[str]]:
    """Lists of lists, or objects of objects."""
    if isinstance(document, dict):  # Rows that name different columns would multiply out.
        names = {key for row in document.values() if isinstance(row, dict) for key in row}
        source.require_cells(len(document) * len(names))
    try:
        grid = replace(as_grid(document, job.shape), source=source.name)
    except InputError as error:
        raise bad_input("{name}: {error}", name=source.name, error=message_of(error)) from None
    options.note_unused(
        Message("{name} is JSON", name=source.name),
        "encoding",
        "transpose",
        "ignore",
        "keep",
        "ranks",
    )
    ignored = tuple(name for name in options.ignore if name in (*grid.rows, *grid.columns))
    grid = _without(grid, ignored)
    totals = (*_totals(grid), *_totals(grid.transposed()))
    totals = tuple(name for name in dict.fromkeys(totals) if name not in options.keep)
    grid = _without(grid, totals)
    grid = grid.transposed() if options.transpose else grid
    left_out = listed(map(quoted, ignored + totals))
    remarks: list[str] = [Message("left out {lines}", lines=left_out)] if left_out else []
    rows: dict[str, Grid] = {}
    columns: dict[str, Grid] = {}
    for limit, name in job.limits.items():
        called = (name, "weight") if limit == "entitlement" else (name,)
        is_column = (limit in PERSONAL) == job.people_are_rows
        if name not in options.keep:
            grid, line = (grid.split_column if is_column else grid.split_row)(*called)
            if line:
                (columns if is_column else rows)[name] = line
                remarks.append(
                    Message("took {lines} as {role}", lines=quoted(name), role=ROLES[limit])
                )
    # A limit that was split off early still has a cell where it crosses a later one.
    rows = {
        name: _without(line, tuple(set(line.columns) - set(grid.columns)))
        for name, line in rows.items()
    }
    columns = {
        name: _without(line, tuple(set(line.rows) - set(grid.rows)))
        for name, line in columns.items()
    }
    return replace(grid, side_rows=rows, side_columns=columns), remarks


def _totals(grid: Grid) -> list[str]:
    """The last row's name, if it is called a total and is one."""
    if len(grid.rows) < 2 or not words.SUM.hints(grid.rows[-1]):
        return []
    cells = [
        float(c) if isinstance(c, int | Decimal) and -1e100 < c < 1e100 else 0
        for c in grid.cells.astype(object).flat
    ]
    table = np.reshape(cells, grid.cells.shape)
    return [grid.rows[-1]] if np.allclose(table[-1], table[:-1].sum(axis=0), 1e-11, 0) else []


def _without(grid: Grid, names: tuple[str, ...]) -> Grid:
    if not names:
        return grid
    rows, columns = (
        [k for k, n in enumerate(own) if n not in names] for own in (grid.rows, grid.columns)
    )
    return grid.take(rows, columns)


def _cell(value: object) -> Cell:
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return Decimal(value)
    return "" if value is None else str(value).strip()
