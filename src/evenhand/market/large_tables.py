"""What a table of millions of cells needs, if taking it in is not to cost more than solving it."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.exact import WholeTable
from evenhand.market.valuations.additive import AdditiveBidder
from evenhand.market.valuations.bidder import Allowance, Bidder
from evenhand.solvers.compiled import kernel

#: From here on the solver loads the compiler anyway.
_LARGE = 1_000_000
_MOST_PLACES = 6
#: Up to here, a float that looks like a short decimal is one.
_LARGEST = 10**12


class TableBidders(Sequence[Bidder]):
    """A table's rows, which become bidders only if a method asks for one."""

    def __init__(self, names: Sequence[str], allowed: Bools, capacities: Ints, table: Ints) -> None:
        self.capacities, self._parts = capacities, (names, allowed, table)

    def __len__(self) -> int:
        return len(self.capacities)

    @overload
    def __getitem__(self, index: int) -> Bidder: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Bidder]: ...
    def __getitem__(self, index: int | slice) -> Bidder | Sequence[Bidder]:
        return self._row(index) if index == 0 and "_all" not in vars(self) else self._all[index]

    def __iter__(self) -> Iterator[Bidder]:
        return iter(self._all)

    @cached_property
    def _all(self) -> list[Bidder]:
        return list(map(self._row, range(len(self))))

    def _row(self, index: Any) -> Bidder:
        name, allowed, values = (part[index] for part in self._parts)
        return AdditiveBidder(Allowance(name, allowed, int(self.capacities[index])), values)


def in_one_pass(cells: NDArray[Any]) -> WholeTable | None:
    """A large array of integers or short decimals, exactly. None for any other."""
    if cells.size < _LARGE or not cells.flags.c_contiguous or cells.dtype not in (np.int64, float):
        return None
    flat, values = cells.ravel(), np.empty(cells.shape, np.int64)
    if cells.dtype == np.int64:
        return WholeTable(values, 1, *_copy(flat, values.ravel()))
    sample = flat[:: len(flat) // 1009]
    for scale in (10**places for places in range(_MOST_PLACES + 1)):
        whole = np.rint(sample * scale)
        if (whole / scale == sample).all() and np.abs(whole).max() < _LARGEST:
            least = scale // math.gcd(scale, int(np.gcd.reduce(whole.astype(np.int64))))
            misses, low, high = _scale(flat, float(least), values.ravel())
            return None if misses else WholeTable(values, least, low, high)
    return None


@kernel
def _copy(cells: Ints, values: Ints) -> tuple[int, int]:
    low = high = cells[0]
    for at in range(len(cells)):
        values[at] = cells[at]
        low, high = min(low, cells[at]), max(high, cells[at])
    return int(low), int(high)


@kernel
def _scale(cells: Floats, scale: float, values: Ints) -> tuple[int, int, int]:
    """Returns how many cells are no whole number of ``1 / scale``, and the extremes."""
    misses, low, high = 0, _LARGEST, -_LARGEST
    for at in range(len(cells)):
        whole = np.rint(cells[at] * scale)
        whole = whole if abs(whole) < _LARGEST else 0.0
        misses += int(whole / scale != cells[at])
        values[at] = value = int(whole)
        low, high = min(low, value), max(high, value)
    return misses, low, high
