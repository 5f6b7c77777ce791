"""A table of items × agents, as floats that are finite and 0 or more, or ``CANNOT_TAKE``."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid, Shape, as_grid
from evenhand.base.messages import bad_input
from evenhand.base.scores import forbids
from evenhand.base.text import counted, normalised
from evenhand.errors import InputError

SHAPE = Shape("item", "agent", rows_may_repeat=True)

#: The cell of an agent who cannot take the item, which people write as ``x``.
CANNOT_TAKE = -math.inf
#: The owner of an item that no agent can take.
NOBODY = -1

#: Squares of values, summed over any stream, must stay finite.
LARGEST_VALUE = 1e100


def as_stream(data: object) -> Grid:
    """The table with its cells as a float array, and 0 for a blank. The range is not checked."""
    grid = as_unscanned(data)
    return grid if isinstance(data, Grid) else replace(grid, cells=barred(grid.cells))


def barred(cells: Floats) -> Floats:
    """From Python, NaN is one more way to write ``CANNOT_TAKE``. From a file it is a fault."""
    missing = np.isnan(cells)
    return np.where(missing, CANNOT_TAKE, cells) if missing.any() else cells


def as_unscanned(data: object) -> Grid:
    """``as_stream`` without a pass over an array, which may therefore still hold NaN."""
    grid = as_grid(data, SHAPE)
    if grid.cells.dtype != object:
        return replace(grid, cells=np.ascontiguousarray(grid.cells, dtype=np.float64))
    values = np.zeros(grid.cells.shape)
    blanks = 0
    for (row, column), cell in np.ndenumerate(grid.cells):
        if cell is None:
            blanks += 1
            continue
        try:
            values[row, column] = CANNOT_TAKE if forbids(cell) else float(cell)
            if math.isnan(values[row, column]):
                raise ValueError
        except (TypeError, ValueError, OverflowError):
            raise bad_input(
                "{place} is {cell:quoted}, which is not a finite number; enter one, 0 or more, or "
                "x if they cannot take it.",
                place=grid.place(row, column),
                cell=cell,
            ) from None
    note_blanks(grid.prefix, blanks)
    return replace(grid, cells=values)


def checked_stream(data: object, cap: float = math.inf) -> Grid:
    """``as_stream``, with every value in range."""
    grid = as_stream(data)
    if fault := find_fault(grid, cap):
        raise fault[1]
    return grid


def note_blanks(prefix: str, count: int) -> None:
    if count:
        note("{prefix}{cells} counted as 0.", prefix=prefix, cells=counted(count, "blank cell"))


def worth_of(cells: Floats) -> Floats:
    """The values, where an item is worth 0 to an agent who cannot take it."""
    if cells.shape[:-1] == (1,) and min(cells.tolist()[0]) >= 0:  # NumPy is slow for one offer.
        return cells
    return cells if cells.min(initial=0) >= 0 else np.maximum(cells, 0)


def gains_of(cells: Floats, owners: Ints) -> Floats:
    """What each item is worth to its owner, which is 0 if it has none."""
    return np.where(owners == NOBODY, 0.0, cells[np.arange(len(owners)), owners])


def positions_of(agents: Sequence[str], columns: Sequence[str]) -> list[int | None]:
    """Each agent's column, if they have one. Letter case counts only where it must."""
    exact = {name: position for position, name in enumerate(columns)}
    loose = {normalised(name): k for name, k in exact.items() if name not in agents}
    return [exact[name] if name in exact else loose.pop(normalised(name), None) for name in agents]


def find_fault(grid: Grid, cap: float = math.inf) -> tuple[int, InputError] | None:
    """The first row with a value out of range, and the error that names it."""
    values = grid.cells
    # One fast pass: as integers, NaN and negative floats sort above every valid one.
    if values.view(np.uint64).max(initial=0) <= top_bits(cap):
        return None
    sound = (values >= 0) & (values <= min(cap, LARGEST_VALUE)) | (values == CANNOT_TAKE)
    if sound.all():
        return None
    row, column = map(int, np.argwhere(~sound)[0])
    value = values[row, column]
    parts: dict[str, Any] = {"place": grid.place(row, column), "value": value}
    if not math.isfinite(value):
        return row, bad_input("{place} is {value:.15g}; enter a finite number.", **parts)
    if value < 0:
        return row, bad_input(
            "{place} is {value:.15g}, which is negative; enter 0 or more.", **parts
        )
    if value > LARGEST_VALUE:
        return row, bad_input(
            "{place} is {value:.15g}, which is too large; use a larger unit.", **parts
        )
    return row, bad_input(
        "{place} is {value:.15g}, above the {option.max_value} of {cap:g} that the guarantee rests "
        "on; raise {option.max_value} to the most that an item can be worth.",
        cap=cap,
        **parts,
    )


def top_bits(cap: float) -> np.uint64:
    """The largest value allowed, as the integer that has its bits."""
    return np.float64(min(cap, LARGEST_VALUE)).view(np.uint64)


def valid_blocks(blocks: Iterable[Grid], cap: float = math.inf) -> Iterator[Grid]:
    """The blocks up to the first value out of range, and then its error."""
    for block in blocks:
        if fault := find_fault(block, cap):
            row, error = fault
            if row:
                yield block.take(range(row), range(len(block.columns)))
            raise error
        yield block


def joined(blocks: Iterable[Grid]) -> Grid:
    """One table from blocks whose values are in range. Item names share their text."""
    parts = list(valid_blocks(blocks))
    if len(parts) == 1:
        return parts[0]
    known: dict[str, str] = {}
    names: Sequence[str] = Counting(sum(len(part.rows) for part in parts))
    if not all(isinstance(part.rows, Counting) for part in parts):
        names = [known.setdefault(name, name) for part in parts for name in part.rows]
    dates = parts[0].dates and [date for part in parts for date in part.dates or ()]
    cells = np.concatenate([part.cells for part in parts])
    return replace(parts[0], cells=cells, rows=names, dates=dates, address=None)
