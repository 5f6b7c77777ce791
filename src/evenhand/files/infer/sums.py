"""Which lines of a table are sums of others. Every function takes a line to be a row of floats,
with NaN for a cell that holds no number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from evenhand.base.arrays import Bools, Floats

#: With this many bits, a sum is worth a question; and with this many, it is hardly chance.
WORTH_ASKING, SURE = 4.5, 9


@dataclass(frozen=True)
class Sum:
    """A line that equals the sum of some others, wherever it has a number.

    Attributes
    ----------
    parts
        How many lines that are not all 0 it adds up.
    cells
        In how many of its cells two or more numbers were really added.
    bits
        How unlikely that is by chance: see ``surprise``.
    whole
        Whether it, with any subtotals beside it, accounts for every other line. A line that is
        the sum of its two neighbours alone is common in a long table of small numbers.
    """

    index: int
    parts: int
    cells: int
    bits: float
    whole: bool


def agree(stated: Floats, worked: Floats) -> Bools:
    """Where two amounts are the same, but for the noise of floats. A blank says nothing."""
    return np.isnan(stated) | (np.abs(stated - worked) <= 1e-11 * np.abs(worked))


def find_sums(table: Floats, named: Bools) -> list[Sum]:
    """Subtotals below or above their parts, and totals anywhere.

    ``named`` marks the lines whose names say that they are sums. Such a line may sum one part.
    """
    last = len(table) - 1
    below = _subtotals(table, named)
    above = [replace(s, index=last - s.index) for s in _subtotals(table[::-1], named[::-1])]
    runs = max(below, above, key=lambda sums: sum(s.whole or named[s.index] for s in sums))
    found = [s for s in runs if s.whole or named[s.index]]
    rest = np.setdiff1d(np.arange(len(table)), [s.index for s in found])
    values = np.nan_to_num(table[rest])
    for k in np.flatnonzero(_matches(table[rest], values.sum(axis=0) - values)):
        total = _measured(table, int(rest[k]), np.delete(rest, k), whole=True)
        if total.parts > 1 or named[total.index]:
            return [*found, total]
    return runs


def surprise(stated: Floats, parts: Floats) -> float:
    """How unlikely a line is to be the sum of these by chance, in bits.

    A cell could have been any multiple of the step in which the numbers go, up to about its size.
    And the more parts there are, the less likely it is that one thing is worth them all.
    """
    added = np.nan_to_num(parts) != 0
    real = (added.sum(axis=0) > 1) & ~np.isnan(stated)
    if not real.any():
        return 0
    choices = np.maximum(np.abs(stated[real]) / _step(parts), 1)
    return float(np.log2(choices).sum() + 2 * min(np.median(added.sum(axis=0)[real]) - 2, 4))


def summary_surprise(line: Floats, others: Floats) -> float | None:
    """The same, for their mean, median, extremes, range or count. None if it is none of those."""
    highest, lowest = np.fmax.reduce(others), np.fmin.reduce(others)
    counts = (np.nan_to_num(others) != 0).sum(axis=0)
    if np.isnan(line).any():
        return None
    summaries = [highest, lowest, counts, highest - lowest, np.median(others, axis=0)]
    if len(others) == 2:
        summaries += [others[0] - others[1], others[1] - others[0]]
    if is_mean(line, others) or any(agree(line, x).all() for x in summaries):
        return float(np.nansum(np.log2(np.maximum((highest - lowest) / _step(others), 1))))
    return None


def is_stale(stated: Floats, worked: Floats) -> bool:
    """Whether a total that does not add up is near enough to have been one once."""
    filled = ~np.isnan(stated)
    right = np.count_nonzero(filled & agree(stated, worked) & (worked != 0))
    near = np.abs(stated - worked)[filled] <= np.abs(worked[filled]) / 3
    return bool(2 * right >= filled.sum() or near.all())


def _step(numbers: Floats) -> float:
    """The largest amount, down to a hundredth, of which they are all multiples."""
    cents = np.clip(np.nan_to_num(numbers[:200]) * 100, -1e15, 1e15).round().astype(np.int64)
    return max(int(np.gcd.reduce(cents.ravel())), 1) / 100


def nearest_sum(table: Floats, index: int, others: Sequence[int]) -> tuple[Floats, Sequence[int]]:
    """What a line called a total most likely adds up, and from which lines.

    That is all the others, or those above it, or a run of two or more that it sums exactly.
    """
    values = np.nan_to_num(table)
    above = [k for k in others if k < index]
    runs = np.cumsum(values[above[::-1]], axis=0)
    exact = np.flatnonzero(agree(table[index], runs).all(axis=1))
    if len(exact) and exact[-1] > 0:
        return runs[exact[-1]], above[-1 - exact[-1] :]
    start = max((k + 1 for k in set(range(index)) - set(above)), default=0)
    groups = (others, above, [k for k in above if k >= start])
    sums = [(values[list(group)].sum(axis=0), group) for group in groups]
    return min(sums, key=lambda found: float(np.nansum(np.abs(table[index] - found[0]))))


def is_mean(line: Floats, others: Floats) -> bool:
    """Whether a line is the mean of the others, rounded to one decimal place or more."""
    means = np.nansum(others, axis=0) / np.maximum((~np.isnan(others)).sum(axis=0), 1)
    return len(others) > 1 and bool((np.abs(line - means) <= 0.0501).all())


def is_balance(line: Floats, others: Floats) -> bool:
    """Whether a line is a target, or what is left of one, or the excess over one."""
    sums = np.nansum(others, axis=0)
    return any(is_constant(np.nan_to_num(line) + sign * sums) for sign in (0, 1, -1))


def is_constant(line: Floats) -> bool:
    return len(line) > 0 and not np.isnan(line).any() and bool(agree(line, line[:1]).all())


def _subtotals(table: Floats, named: Bools) -> list[Sum]:
    """Each line that sums all those since the last such line, or all that are not sums."""
    runs = list(_runs(table, named))
    whole = bool(runs) and runs[-1][0] == len(table) - 1
    return [_measured(table, index, parts, whole) for index, parts in runs]


def _runs(table: Floats, named: Bools) -> Iterator[tuple[int, Sequence[int]]]:
    values = np.nan_to_num(table)
    covered: list[int] = []
    grand = np.zeros(table.shape[1])
    start, reach = 0, 64
    while start < len(table):
        part = slice(start, start + reach)
        running = np.cumsum(values[part], axis=0) - values[part]
        filled = np.count_nonzero(values[part], axis=1) > 0
        count = np.cumsum(filled) - filled
        own = _matches(table[part], running) & (count >= np.where(named[part], 1, 2))
        hits = own | (_matches(table[part], running + grand) & bool(covered))
        if hits.any():
            k = int(hits.argmax())
            covered += range(start, start + k)
            yield start + k, range(start, start + k) if own[k] else covered[-10_000:]
            grand += running[k]
            start, reach = start + k + 1, 64
        elif start + reach < len(table):
            reach *= 16
        else:
            return


def _matches(stated: Floats, worked: Floats) -> Bools:
    given = ~np.isnan(stated)
    enough = 2 * given.sum(axis=1) >= stated.shape[1]
    matching = agree(stated, worked).all(axis=1) & (given & (stated != 0)).any(axis=1)
    return np.asarray(matching & enough)


def _measured(table: Floats, index: int, parts: Sequence[int] | np.ndarray, whole: bool) -> Sum:
    added = np.nan_to_num(table[list(parts)]) != 0
    cells = (added.sum(axis=0) > 1) & ~np.isnan(table[index])
    bits = surprise(table[index], table[list(parts)])
    return Sum(index, int(added.any(axis=1).sum()), int(cells.sum()), bits, whole)
