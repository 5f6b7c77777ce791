"""A whole table of items × agents from a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evenhand.base.grid import Grid
from evenhand.files.arrivals import open_arrivals
from evenhand.files.options import ReadOptions
from evenhand.files.source import opened
from evenhand.stream.problem import joined


def read_items(path: str, options: ReadOptions) -> Grid:
    with open_arrivals(path, options) as blocks:
        return joined(blocks)


def read_again(path: str, options: Mapping[str, Any], reading: ReadOptions | None = None) -> Grid:
    """The input of a result, read with the options that it records. It may be a ledger."""
    if _is_database(path):
        from evenhand.ledger.reading import stored_items

        return stored_items(Path(path), options)
    return read_items(path, reading or ReadOptions.from_recorded(options))


def _is_database(path: str) -> bool:
    if not Path(path).is_file():
        return False
    with opened(path) as (_, file, _):
        return file.read(16) == b"SQLite format 3\0"
