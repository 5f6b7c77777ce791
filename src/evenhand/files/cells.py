"""Cells and rows as every format gives them, before their meaning is known."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

import numpy as np

from evenhand.base.arrays import Floats, Ints

#: Text as typed, or a number that a workbook stored as one.
Cell: TypeAlias = str | Decimal


class Record(NamedTuple):
    """A row, and the line or sheet row where it starts."""

    line: int
    cells: list[Cell]

    @property
    def is_empty(self) -> bool:
        return self.cells.count("") == len(self.cells)


class Coded(NamedTuple):
    """A column. Row k holds ``cells[codes[k]]``, or past the end of those, one of the ``floats``.

    ``mark`` is the decimal mark with which those were written.
    """

    cells: list[Cell]
    codes: Ints
    floats: Floats = np.empty(0)
    mark: str = "."


def coded(cells: Sequence[Cell]) -> Coded:
    distinct = list(dict.fromkeys(cells))
    position = dict(zip(distinct, range(len(distinct)), strict=True))
    return Coded(distinct, np.fromiter(map(position.__getitem__, cells), np.int64, len(cells)))


def cell_at(record: Record, position: int) -> Cell:
    return record.cells[position] if position < len(record.cells) else ""


def as_name(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:f}"


def column_letters(position: int) -> str:
    """A spreadsheet's name for a column: A, …, Z, AA, …."""
    rest, last = divmod(position, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
