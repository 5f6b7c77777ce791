"""The columns of a large text, read by Arrow as their distinct cells and a code for each row."""

from typing import TYPE_CHECKING

import numpy as np

from evenhand.files.cells import Coded, coded
from evenhand.files.formats.delimited import unguarded
from evenhand.files.sheet import Sheet

if TYPE_CHECKING:
    import pyarrow as pa

#: A plain number, and one that proves which mark is the decimal one. "." stands for the mark.
_PLAIN = r"^-?[0-9]{1,12}([.][0-9]+)?([eE]-?[0-9]{1,2})?$"
_PROOF = r"^-?(0[.][0-9]|[0-9]+[.]([0-9]{1,2}|[0-9]{4,})$)"
#: With fewer distinct values than this, each is read by itself, exactly.
_MANY = 20_000
_MOST_COLUMNS = 64


def read_columns(sheet: Sheet, first_line: int, width: int) -> "pa.Table | None":
    """None if the text is small, or if any row is irregular and so needs more care."""
    if not sheet.is_large or not sheet.separator.isascii() or width > _MOST_COLUMNS:
        return None
    import pyarrow as pa
    from pyarrow import csv

    names, text = [str(position) for position in range(width)], sheet.text
    if f"\n{sheet.separator * (width - 1)}\n" in text:
        return None
    try:
        return csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(column_names=names, skip_rows=first_line - 1),
            csv.ParseOptions(delimiter=sheet.separator, newlines_in_values='"' in text),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None


def coded_column(table: "pa.Table", position: int, floats: bool) -> Coded:
    cells = table.column(position).combine_chunks()
    return (floats and _as_floats(cells)) or _encoded(cells)


def _encoded(cells: "pa.Array") -> Coded:
    encoded = cells.dictionary_encode()
    merged = coded([unguarded(text.strip()) for text in encoded.dictionary.to_pylist()])
    return Coded(merged.cells, merged.codes[_view(encoded.indices, np.int32)])


def _as_floats(cells: "pa.Array") -> Coded | None:
    from pyarrow import compute

    def matching(texts: "pa.Array", pattern: str, mark: str) -> "pa.Array":
        return compute.match_substring_regex(texts, pattern.replace(".", mark))

    start = cells.slice(0, 2 * _MANY)
    proved = [mark for mark in ".," if compute.any(matching(start, _PROOF, mark)).as_py()]
    if len(proved) != 1 or len(start.unique()) < _MANY:
        return None
    plain = matching(cells, _PLAIN, proved[0])
    numbers = cells.filter(plain)
    numbers = numbers if proved == ["."] else compute.replace_substring(numbers, ",", ".")
    floats = _view(numbers.cast("float64"), np.float64)
    others = _encoded(cells.filter(compute.invert(plain)))
    is_plain = _view(plain.cast("uint8"), np.uint8).astype(bool)
    codes = np.empty(len(cells), dtype=np.int64)
    codes[~is_plain], codes[is_plain] = others.codes, len(others.cells) + np.arange(len(floats))
    return Coded(others.cells, codes, floats, proved[0])


def _view(array: "pa.Array", kind: type[np.generic]) -> np.ndarray:
    """As ``to_numpy``, which would import pandas."""
    if not len(array):
        return np.empty(0, kind)
    return np.frombuffer(
        array.buffers()[1], kind, len(array), array.offset * np.dtype(kind).itemsize
    )
