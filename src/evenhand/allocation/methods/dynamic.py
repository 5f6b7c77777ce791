"""The best allocation of a small problem by dynamic programming, sooner than CP-SAT can load.

The judged members choose their bundles in turn. Partial allocations with the same counts in the
rows that are still open can be completed in the same ways, and every goal but a floor orders them
as it orders their completions. So only the best of them is kept. A floor gets a pass of its own.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods.method import FLOW_FEATURES, InfeasibleError
from evenhand.allocation.model.objectives import goals as kinds
from evenhand.allocation.model.objectives.goals import Floor, Goal
from evenhand.allocation.model.problem import Feature
from evenhand.base.arrays import Bools, Ints

#: The most pairs in a problem, bundles for a member, and partial allocations after a turn.
_PAIRS, _BUNDLES, _PARTIALS = 200, 5000, 30_000
#: A pass may try so many unions of a part and a bundle, which takes about a fifth of a second.
#: One that fits, and so must be scored, counts for several.
_WORK, _WORK_IF_FITTING = 24_000_000, 16
#: Given positions among the parts and among the bundles, how good each union is.
_Score: TypeAlias = Callable[[Ints, Ints], Ints]


class _TooLargeError(Exception):
    pass


@dataclass(frozen=True)
class _Parts:
    """Sets of pairs, one to a row, with their counts and the totals of those who chose them."""

    held: Bools
    tally: Ints
    totals: Ints


def best_by_dynamic_programming(matrix: ConstraintMatrix, goals: Sequence[Goal]) -> Ints | None:
    """An allocation that is best by the goals in order, or None if the problem does not suit."""
    problem = matrix.problem
    plain = problem.features <= FLOW_FEATURES | {Feature.CLOSING} and problem.judged.all()
    if len(problem.person) > _PAIRS or not plain:
        return None
    try:
        if Floor() not in goals:
            return _best(matrix, goals, -math.inf)
        first = _best(matrix, goals[: goals.index(Floor()) + 1], -math.inf)
        floor = int(matrix.problem.totals(first).min())
        return _best(matrix, [goal for goal in goals if goal != Floor()], floor)
    except _TooLargeError:
        return None


def _best(matrix: ConstraintMatrix, goals: Sequence[Goal], floor: float) -> Ints:
    pairs = len(matrix.problem.person)
    counted: NDArray[Any] = matrix.dense()
    left, work = counted.sum(axis=0), 0
    parts = _Parts(
        np.zeros((1, pairs), bool), np.zeros((1, len(matrix)), np.int16), np.zeros((1, 0), np.int64)
    )
    for turn in range(len(matrix))[matrix.rows(matrix.problem.fair_to)]:
        own = np.flatnonzero(counted[:, turn])
        bundles = _bundles(matrix, turn, own, counted, floor)
        work += len(parts.held) * len(bundles.held)
        if work > _WORK:
            raise _TooLargeError
        left = left - counted[own].sum(axis=0)
        fits = _fitting(matrix, parts, bundles, left)
        work += _WORK_IF_FITTING * int(np.count_nonzero(fits))
        if work > _WORK:
            raise _TooLargeError
        old, new = np.divmod(np.flatnonzero(fits), len(bundles.held))
        if not len(old):
            raise InfeasibleError
        groups, count = _grouped(parts.tally[:, left > 0], bundles.tally[:, left > 0], old, new)
        for score in (each for goal in goals for each in _scores(matrix, goal, parts, bundles)):
            if len(groups) == count:
                break
            scores = score(old, new)
            tops = np.full(count, scores.min(), scores.dtype)
            np.maximum.at(tops, groups, scores)
            kept = np.flatnonzero(scores == tops[groups])
            old, new, groups = old[kept], new[kept], groups[kept]
        first = np.full(count, len(groups))
        np.minimum.at(first, groups, np.arange(len(groups)))
        old, new = old[first], new[first]
        parts = _Parts(
            parts.held[old] | bundles.held[new],
            parts.tally[old] + bundles.tally[new],
            np.sort(np.hstack([parts.totals[old], bundles.totals[new]])),
        )
    return np.flatnonzero(parts.held[0])


def _bundles(matrix: ConstraintMatrix, row: int, own: Ints, counted: Ints, floor: float) -> _Parts:
    """What one member could take from their own pairs, for a total of ``floor`` or more."""
    sizes = range(matrix.lower[row], min(matrix.upper[row], len(own)) + 1)
    ways = sum(math.comb(len(own), size) for size in sizes)
    if ways > _BUNDLES:
        raise _TooLargeError
    held = np.zeros((ways, len(counted)), bool)
    for way, bundle in enumerate(part for size in sizes for part in combinations(own, size)):
        held[way, bundle] = True
    totals = held @ matrix.problem.value
    held = held[totals >= floor]
    return _Parts(held, held[:, own] @ counted[own], totals[totals >= floor, None])


def _fitting(matrix: ConstraintMatrix, parts: _Parts, bundles: _Parts, left: Ints) -> Bools:
    """Parts × bundles: whether the two leave each row able to end within its bounds."""
    fits = np.ones((len(parts.held), len(bundles.held)), bool)
    for row, (before, added) in enumerate(zip(parts.tally.T, bundles.tally.T, strict=True)):
        after = np.arange(before.max() + 1)[:, None] + added
        if left[row]:
            is_fine = (after <= matrix.upper[row]) & (after + left[row] >= matrix.lower[row])
        else:
            is_fine = ~matrix.outside(after, slice(row, row + 1))
        if not is_fine[before.min() :].all():
            fits &= is_fine[before]
    return fits


def _grouped(before: Ints, added: Ints, old: Ints, new: Ints) -> tuple[Ints, int]:
    """A number from 0 for each distinct row of ``before[old] + added[new]``, and how many."""
    radices = (before.max(axis=0) + added.max(axis=0) + 1).tolist()
    if math.prod(radices) >= 2**63:
        raise _TooLargeError
    weights = np.cumprod([1, *radices])[:-1]
    codes = (before @ weights)[old] + (added @ weights)[new]
    if math.prod(radices) > 20 * len(codes):
        distinct, groups = np.unique(codes, return_inverse=True)
    else:  # Counting is several times as fast as sorting.
        is_present = np.zeros(math.prod(radices), bool)
        is_present[codes] = True
        distinct = np.flatnonzero(is_present)
        numbers = np.empty(len(is_present), np.int64)
        numbers[distinct] = np.arange(len(distinct))
        groups = numbers[codes]
    if len(distinct) > _PARTIALS:
        raise _TooLargeError
    return groups, len(distinct)


def _scores(
    matrix: ConstraintMatrix, goal: Goal, parts: _Parts, bundles: _Parts
) -> Iterator[_Score]:
    """A goal's levels, for parts that are joined with bundles."""
    totals, total = parts.totals, bundles.totals[:, 0]

    def joined(before: Ints, added: Ints, join: np.ufunc = np.add) -> _Score:
        return lambda old, new: join(before[old], added[new])

    def summed(gains: Ints) -> _Score:
        return joined(parts.held @ gains, bundles.held @ gains)

    if isinstance(goal, kinds.Sum):
        yield summed(goal.gains)
    elif isinstance(goal, kinds.Profile):
        for level in sorted(set(goal.level.tolist()) - {0}):
            yield summed(goal.sign * (goal.level == level))
    elif isinstance(goal, kinds.EvenLoads):
        rows = matrix.rows(goal.side)
        loads = joined(parts.tally[:, rows], bundles.tally[:, rows])
        yield lambda old, new: -np.square(loads(old, new), dtype=np.int64).sum(axis=1)
    elif isinstance(goal, kinds.AboveZero):
        yield joined((totals > 0).sum(axis=1), (total > 0).astype(np.int64))
    elif isinstance(goal, kinds.LogSum):
        factors = np.maximum(totals, 1), np.maximum(total, 1)
        fits = math.prod(factors[0].max(axis=0).tolist()) * int(factors[1].max()) < 2**63
        before, added = (part.astype(np.int64 if fits else object) for part in factors)
        yield joined(before.prod(axis=1), added, np.multiply)
    elif isinstance(goal, Floor):
        yield joined(totals.min(axis=1, initial=2**63 - 1), total, np.minimum)
    elif isinstance(goal, kinds.SortedTotals):  # A total put among sorted ones, place by place.
        ends = np.pad(totals, ((0, 0), (1, 1)), constant_values=(-(2**63), 2**63 - 1))
        for low, high in pairwise(ends.T):
            yield partial(_clipped, total, low, high)
    else:
        raise _TooLargeError


def _clipped(total: Ints, low: Ints, high: Ints, old: Ints, new: Ints) -> Ints:
    return total[new].clip(low[old], high[old])
