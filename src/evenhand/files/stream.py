"""A whole table of items × agents from a file."""

from collections.abc import Mapping
from typing import Any

from evenhand.common.grid import Grid
from evenhand.files.arrivals import open_arrivals
from evenhand.files.options import ReadOptions
from evenhand.stream.problem import joined


def read_items(path: str, options: ReadOptions) -> Grid:
    with open_arrivals(path, options) as blocks:
        return joined(blocks)


def read_again(path: str, options: Mapping[str, Any]) -> Grid:
    """The input of a result, read with the options that it records."""
    return read_items(path, ReadOptions.from_recorded(options))
