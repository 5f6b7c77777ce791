"""The table of ``share`` from a file: items × people, with typed amounts kept exact."""

import re
import unicodedata
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.messages import bad_input
from evenhand.files.options import ReadOptions
from evenhand.files.purpose import Purpose
from evenhand.files.source import Source
from evenhand.files.table import read_table

#: A larger quantity is not of things that are handed out one by one.
_MOST_COPIES = 1000
#: The end of a name such as "Ann (50%)" or "Bo 1/4".
_STATED_SHARE = re.compile(r"(?<![\d.,/])(\d{1,3}(?:[.,]\d{1,9})?) ?(%|/[1-9]\d{0,3})[)\]]?$")


def read_values(path: str, options: ReadOptions, normalise: bool = False) -> Grid:
    return read_estate(Source.open(path), options, normalise)


def read_estate(source: Source, options: ReadOptions, normalise: bool = False) -> Grid:
    job = Purpose("share", own_scales=normalise)
    return _with_stated_shares(_with_copies(read_table(source, options, job)))


def _with_copies(grid: Grid) -> Grid:
    """Each row as many times as its quantity says. A blank is one."""
    copies = (grid.side_columns or {}).get("copies")
    if copies is None:
        return grid
    rows: list[int] = []
    for row, cell in enumerate(copies.cells[:, 0].tolist()):
        count = 1 if cell is None else cell
        if not isinstance(count, int | float | Decimal) or count not in range(_MOST_COPIES + 1):
            raise bad_input(
                "{place} is {cell:quoted}; enter how many there are, as a whole number from 0 to "
                "{most_copies}.",
                place=copies.place(row, 0),
                cell=str(cell),
                most_copies=_MOST_COPIES,
            )
        rows += [row] * int(count)
    if not rows:
        raise bad_input(
            "{prefix}every quantity is 0, so there is nothing to share.", prefix=grid.prefix
        )
    note(
        "{prefix}Counted each item as many times as its quantity says, each at the value given, "
        "which makes {count}.",
        prefix=grid.prefix,
        count=len(rows),
    )
    return grid.take(rows, range(len(grid.columns)))


def _with_stated_shares(grid: Grid) -> Grid:
    """Parts of the whole that follow everyone's name are their entitlements."""
    shares = [_stated_share(name) for name in grid.columns]
    if len(set(shares)) == 1 or not all(shares) or "entitlement" in (grid.side_rows or {}):
        return grid
    note("{prefix}Took the shares after people's names as entitlements.", prefix=grid.prefix)
    row = Grid(np.array([shares], object), (grid.corner or "1",), grid.columns, grid.source)
    return replace(grid, side_rows={**(grid.side_rows or {}), "entitlement": row})


def _stated_share(name: str) -> Fraction:
    """0 if the name gives none."""
    found = _STATED_SHARE.search(unicodedata.normalize("NFKC", name).replace("⁄", "/"))
    if not found:
        return Fraction()
    share = Fraction(found[1].replace(",", ".")) / (100 if found[2] == "%" else int(found[2][1:]))
    return share if share < 1 else Fraction()
