"""A table of arriving items, read a block at a time so that its length does not matter."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from evenhand.base.feedback import Task, progress
from evenhand.base.grid import Grid
from evenhand.base.text import counted
from evenhand.files.cells import Record
from evenhand.files.formats.decoding import decode, refuse_other_types
from evenhand.files.formats.delimited import DelimitedText
from evenhand.files.formats.markdown import is_markdown
from evenhand.files.formats.parquet import ParquetTable, is_parquet
from evenhand.files.formats.workbook import is_workbook
from evenhand.files.infer import start as started
from evenhand.files.json_text import is_json
from evenhand.files.limits import MIB
from evenhand.files.options import ReadOptions
from evenhand.files.parse.blocks import Blocks, as_float
from evenhand.files.parse.plain_chunks import read_plain
from evenhand.files.purpose import Purpose
from evenhand.files.sheet import Sheet, note_not_text, refuse_workbook_options
from evenhand.files.source import Source, opened
from evenhand.files.table import as_stored, finished, from_sheet, proposal, read_table
from evenhand.stream.problem import note_blanks

_FIRST_BYTES = MIB // 8
_CHUNK_BYTES = MIB
#: A Parquet file with no more cells than this is read whole, so that all its rows are judged.
_FEW_CELLS = 20_000


@contextmanager
def open_arrivals(
    path: str | Path, options: ReadOptions, *, agents: Sequence[str] = ()
) -> Iterator[Iterator[Grid]]:
    """Blocks of items × agents, as floats, with 0 for a blank and -inf for ``x``.

    With ``agents``, as a ledger has them, a block holds the lines that have arrived, reading
    never waits for more, and the rows before a bad one come before its error.
    """
    with opened(path) as (name, file, size):
        yield read_blocks(name, file, size, options, Purpose("stream", agents=frozenset(agents)))


def read_blocks(
    name: str, file: io.BufferedIOBase, size: int | None, options: ReadOptions, job: Purpose
) -> Iterator[Grid]:
    options = as_stored(options)
    read = file.read1 if job.agents else file.read
    start = read(_FIRST_BYTES)
    text = start[:20_000].replace(b"\0", b"").replace(b"\r", b"").decode("ascii", "ignore")
    is_moved = options.transpose or options.lines or options.sideways or options.ditto
    whole = is_moved or is_workbook(start) or is_json(name, start) or is_markdown(text)
    refuse_other_types(name, start)
    if is_parquet(start) and size and not whole:
        refuse_workbook_options(name, options)
        if blocks := _parquet_blocks(ParquetTable(name, file), options, job):
            return blocks
        file.seek(len(start))
    if whole or is_parquet(start):
        return iter([as_floats(read_table(Source.read(name, file, size, start), options, job))])
    refuse_workbook_options(name, options)
    chunks = chain([start], iter(partial(read, _CHUNK_BYTES), b""))
    delimited = DelimitedText(name, decode(name, chunks, options.encoding), options.separator)
    return _text_blocks(delimited, file, size, options, job)


def as_floats(grid: Grid) -> Grid:
    """A whole file's grid as a block."""
    if grid.cells.dtype != object:
        return replace(grid, cells=np.ascontiguousarray(grid.cells, dtype=np.float64))
    cells = grid.cells.ravel().tolist()

    def place(cell: object) -> str:
        return grid.place(*divmod(cells.index(cell), grid.cells.shape[1]))

    known = {cell: as_float(cell, partial(place, cell)) for cell in dict.fromkeys(cells)}
    note_blanks(grid.prefix, sum(cell is None for cell in cells) if None in known else 0)
    values = np.fromiter(map(known.__getitem__, cells), np.float64, len(cells))
    return replace(grid, cells=values.reshape(grid.cells.shape))


def _parquet_blocks(
    table: ParquetTable, options: ReadOptions, job: Purpose
) -> Iterator[Grid] | None:
    """None for a file that is better read whole."""
    if table.row_count * len(table.columns) <= _FEW_CELLS:
        return None
    head = table.records(most=200)
    sheet = Sheet(Source(table.name, b""), head, header=True, names=table.is_indexed or None)
    blocks = _judged(sheet, options, job, complete=False)
    if blocks is None:
        return None
    note_not_text(table.name, options)

    def read() -> Iterator[Grid]:
        with progress("Reading", table.row_count) as task:
            for block in table.blocks(blocks.text_positions, blocks.positions):
                yield from blocks.from_numbers(*block)
                task.update(blocks.count)
        blocks.finish()

    return read()


def _text_blocks(
    text: DelimitedText,
    file: io.BufferedIOBase,
    size: int | None,
    options: ReadOptions,
    job: Purpose,
) -> Iterator[Grid]:
    live = bool(job.agents) and not size
    head: list[Record] = []
    source = Source(text.name, b"")

    def has_items() -> bool:
        return started(Sheet(source, head), job, options).table.size > 0

    while chunk := text.next_chunk():
        head += [record for record in text.records(chunk) if not record.is_empty]
        if not live or has_items():
            break
    chunk = "" if live else text.next_chunk()
    complete, separator = not live and not chunk, text.separator or ","
    if job.agents and not has_items():
        return
    blocks = None
    if job.agents or not complete:
        blocks = _judged(Sheet(source, head, separator), options, job, complete)
    if blocks is None and size and not complete:
        file.seek(0)
        yield as_floats(read_table(Source.read(text.name, file, size), options, job))
        return
    if blocks is None:
        with progress("Reading", size):
            while chunk:
                head += text.records(chunk)
                source.require_cells(len(head) * len(head[-1].cells))
                chunk = text.next_chunk()
            reading = from_sheet(Sheet(source, head, separator), options, job)
        yield as_floats(finished(reading, options, job))
        return
    # Waiting for a person's next line is not work, so it gets no progress bar.
    with nullcontext(Task()) if live else progress("Reading", size) as task:
        yield from blocks.from_records(blocks.head)
        while chunk := chunk or text.next_chunk():
            if plain := read_plain(chunk, separator, blocks):
                first = text.lines_read + 1
                text.lines_read += len(plain[1])
                yield from blocks.from_numbers(*plain, first)
            else:
                yield from blocks.from_records(text.records(chunk))
            task.update(file.tell() if size else None, counted(blocks.count, "item"))
            chunk = ""
    blocks.finish()


def _judged(sheet: Sheet, options: ReadOptions, job: Purpose, complete: bool) -> Blocks | None:
    """What the first rows show. None if the table cannot be read a row at a time."""
    draft = proposal(sheet, options, job, complete)
    has_conflicts = "conflict" in {x.role for x in (*draft.table.columns, *draft.table.rows)}
    is_plain = draft.shape == "wide" and not (draft.transposed or draft.ranks or has_conflicts)
    return Blocks(draft) if job.agents or (is_plain and len(draft.naming) < 2) else None
