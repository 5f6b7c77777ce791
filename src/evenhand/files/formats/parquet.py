"""Parquet files, whose columns have names and types."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import bad_input, message_of
from evenhand.files.cells import Cell, Record
from evenhand.files.limits import MIB
from evenhand.files.source import Source
from evenhand.files.words import NAME_HEADING, matches

if TYPE_CHECKING:
    import pyarrow as pa

_BLOCK_CELLS = 2**17
#: What pandas calls an index that has no name.
_UNNAMED = "__index_level_"


def is_parquet(start: bytes) -> bool:
    return start.startswith(b"PAR1")


def parquet_records(source: Source) -> tuple[list[Record], "ParquetTable"]:
    """The whole file as a sheet, with the column names as its first row."""
    table = ParquetTable(source.name, io.BytesIO(source.data))
    source.require_cells(table.row_count * len(table.columns))
    if table.unpacked_bytes > source.limits.unpacked_bytes:
        limit = source.limits.unpacked_bytes // MIB
        raise bad_input(
            "{name} unpacks to more than the limit of {limit} MiB; split it.",
            name=source.name,
            limit=limit,
        )
    return table.records(), table


class ParquetTable:
    """Reads a bounded number of cells at a time, however large the row groups are.

    A frame's stored index names the rows, so it comes first. But one that only remembers their
    places before a sort or a filter is left out, if another column can name them.
    """

    def __init__(self, name: str, file: io.BufferedIOBase) -> None:
        import pyarrow as pa
        from pyarrow import parquet

        self.name = name
        with _reading(name):
            self._file = parquet.ParquetFile(file, buffer_size=MIB // 16, pre_buffer=False)
            schema, metadata = self._file.schema_arrow, self._file.metadata
            self.row_count: int = metadata.num_rows
            groups = map(metadata.row_group, range(metadata.num_row_groups))
            self.unpacked_bytes: int = sum(group.total_byte_size for group in groups)
            stored = (schema.pandas_metadata or {}).get("index_columns", [])
        numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_null)
        texts = {f.name for f in schema if not any(test(f.type) for test in numeric)}
        index = [key for key in schema.names if key in stored]
        others = [key for key in schema.names if key not in stored]
        has_names = texts or any(matches(NAME_HEADING, key) for key in others[:1])
        places = [key for key in index if _UNNAMED in key and key not in texts and has_names]
        self.columns: list[str] = [key for key in index if key not in places] + others
        #: Whether the first column names the rows, though it holds numbers.
        self.is_indexed = len(index) == 1 and not has_names

    def records(self, most: int | None = None) -> list[Record]:
        """The header, and then rows that count from 1."""
        headings: list[Cell] = ["" if _UNNAMED in key else key for key in self.columns]
        records = [Record(0, headings)]
        with _reading(self.name):
            for batch in self._batches():
                part = batch.slice(0, most)
                columns = [_cells(part.column(key)) for key in self.columns]
                records += [
                    Record(k, list(row))
                    for k, row in enumerate(zip(*columns, strict=True), len(records))
                ]
                if most:
                    break
        return records

    def blocks(
        self, texts: Sequence[int | None], positions: Sequence[int]
    ) -> Iterator[tuple[list[list[str] | None], Floats, int]]:
        """Some columns as text; others as values, with 0 for a blank; and the number of blanks."""
        with _reading(self.name):
            for batch in self._batches():
                found = [
                    None if p is None else list(map(str, _cells(batch.column(self.columns[p]))))
                    for p in texts
                ]
                yield found, *float_columns(batch, [self.columns[p] for p in positions])

    def _batches(self) -> Iterator["pa.RecordBatch"]:
        rows = max(1, _BLOCK_CELLS // max(1, len(self.columns)))
        for group in range(self._file.num_row_groups):
            yield from self._file.iter_batches(rows, row_groups=[group], use_threads=False)


def float_columns(table: "pa.Table | pa.RecordBatch", columns: list[str]) -> tuple[Floats, int]:
    """Some columns of an Arrow table as one array with 0 for a blank, and the number of blanks."""
    values = np.empty((table.num_rows, len(columns)))
    blanks = 0
    for index, key in enumerate(columns):
        column = _widened(table.column(key)).cast("float64", safe=False)
        blanks += column.null_count
        values[:, index] = column.fill_null(0.0) if column.null_count else column
    return values, blanks


def _widened(column: "pa.Array") -> "pa.Array":
    """32-bit floats as the decimals that they print as, so that 0.1 is not 0.100000001490116."""
    return column.cast("string").cast("float64") if column.type == "float32" else column


def _cells(column: "pa.Array") -> list[Cell]:
    return list(map(_cell, _widened(column).to_pylist()))


def _cell(value: object) -> Cell:
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        number = Decimal(f"{value:.15g}") if isinstance(value, float) else Decimal(value)
        return number if number.is_finite() else str(value)
    return "" if value is None else str(value).strip()


@contextmanager
def _reading(name: str) -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowException, OSError, KeyError, ValueError, OverflowError) as error:
        raise bad_input(
            "{name} is not a sound Parquet file ({error}); write it again.",
            name=name,
            error=message_of(error),
        ) from error
