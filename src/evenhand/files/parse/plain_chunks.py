"""The fast way through a long CSV file, for chunks that hold nothing but plain numbers."""

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.files.formats.parquet import float_columns
from evenhand.files.parse.blocks import Blocks

#: Below this, loading Arrow costs more than it saves.
_WORTHWHILE_CHARACTERS = 50_000


def read_plain(
    chunk: str, separator: str, blocks: Blocks
) -> tuple[list[list[str] | None], Floats, int] | None:
    """Names and dates, values, and the count of blanks; or None if a row needs more care."""
    if len(chunk) < _WORTHWHILE_CHARACTERS or chunk.count('"') % 2 or not separator.isascii():
        return None
    import pyarrow as pa
    from pyarrow import compute, csv

    # While the decimal mark is unknown, only whole numbers are beyond doubt.
    mark = blocks.style.mark
    types = {f"f{p}": pa.float64() if mark else pa.uint64() for p in blocks.positions}
    texts = {f"f{p}": pa.string() for p in blocks.text_positions if p is not None}
    try:
        table = csv.read_csv(
            pa.BufferReader(chunk.encode()),
            csv.ReadOptions(autogenerate_column_names=True, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=types | texts,
                null_values=[""],
                decimal_point=mark or ".",
            ),
        )
        values, blanks = float_columns(table, list(types))
        spare = range(blocks.width, table.num_columns)
        if any(table.column(position).null_count < table.num_rows for position in spare):
            return None
        found = [
            None if p is None else compute.utf8_trim_whitespace(table.column(p)).to_pylist()
            for p in blocks.text_positions
        ]
    except (pa.ArrowException, KeyError, IndexError):
        return None
    if len(values) != chunk.count("\n") or not np.isfinite(values).all() or "0x" in chunk.lower():
        return None
    if blanks and not values.any(axis=1).all():  # It may be an empty row, which is no item.
        return None
    if any(name.startswith(("'", "=", '"')) for name in set(found[0] or ())):
        return None
    return found, values, blanks
