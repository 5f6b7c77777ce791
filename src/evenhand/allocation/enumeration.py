"""Every allocation of a small problem, and the best of them by an objective's own key."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.matrix import ConstraintMatrix, grouped
from evenhand.allocation.model.objectives.goals import Floor, LogSum, Sum
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import SIDES, Problem, Side
from evenhand.base.arrays import Bools, Ints

_MOST_PAIRS = 300
#: The cells that the partial allocations may fill, for each allocation that may be listed.
_CELLS = 200


def every_allocation(problem: Problem, most: int) -> Bools | None:
    """A row for each allocation and a column for each pair; None if there may be over ``most``.

    Members of one side choose in turn. A partial allocation is dropped as soon as a row is over
    its maximum, or out of reach of its minimum.
    """
    pairs = len(problem.person)
    if pairs > _MOST_PAIRS:
        return None
    matrix = ConstraintMatrix(problem)
    counted = matrix.dense()
    side = min(SIDES, key=lambda side: math.prod(_ways(problem, side)))
    limits, (starts, order) = matrix.rows(side), grouped(problem.members(side), len(matrix))
    held = np.zeros((1, pairs), bool)
    tally: NDArray[Any] = np.zeros((1, len(matrix)), np.int16)
    left = counted.sum(axis=0)
    for member, ways in enumerate(_ways(problem, side)):
        if len(held) * ways * (len(matrix) + pairs) > _CELLS * most * 4:
            return None
        own = order[starts[member] : starts[member + 1]].tolist()
        least, greatest = matrix.lower[limits][member], matrix.upper[limits][member]
        sizes = range(least, min(greatest, len(own)) + 1)
        bundles = np.zeros((ways, pairs), bool)
        for way, bundle in enumerate(part for size in sizes for part in combinations(own, size)):
            bundles[way, bundle] = True
        left = left - counted[own].sum(axis=0)
        grown = tally[:, None] + bundles @ counted
        old, new = np.nonzero(
            ((grown <= matrix.upper) & (grown >= matrix.lower - left)).all(axis=2)
        )
        held, tally = held[old] | bundles[new], grown[old, new]
        if len(held) > most:
            return None
    held = held[~matrix.outside(tally).any(axis=1)]
    for constraint in problem.constraints:
        held = held[[not constraint.violations(problem, np.flatnonzero(own)) for own in held]]
    return held


def best_of(allocations: Bools, problem: Problem, objective: Objective) -> Ints:
    """The first allocation with the greatest key. Its leading goals sift them faster than keys."""
    judged = problem.members(problem.fair_to)[:, None] == range(len(problem.names(problem.fair_to)))
    plain = problem.level_start and problem.judged.all()
    for goal in objective.all_goals(problem):
        if isinstance(goal, Sum):
            scores = allocations @ goal.gains
        elif isinstance(goal, Floor) and plain:
            scores = (allocations @ (judged * problem.value[:, None])).min(axis=1)
        else:
            break
        allocations = allocations[scores == scores.max()]
    if plain and LogSum() in objective.goals(problem) and not (problem.wishes or problem.spreads):
        totals = allocations @ (judged * problem.value[:, None])
        above, logs = (totals > 0).sum(axis=1), np.log(np.maximum(totals, 1)).sum(axis=1)
        logs[above < above.max()] = -1
        allocations = allocations[logs >= logs.max() - 1e-9]
    listed = map(np.flatnonzero, allocations)
    return max(listed, key=lambda chosen: objective.full_key(problem, chosen))


def _ways(problem: Problem, side: Side) -> list[int]:
    """How many bundles each member of a side could take."""
    limits, degrees = problem.ranges(side), problem.loads(np.arange(len(problem.person)), side)
    least = limits.lower * (side == "people" or not problem.may_close)
    return [
        sum(math.comb(degree, size) for size in range(lower, min(upper, degree) + 1))
        for degree, lower, upper in zip(degrees.tolist(), least, limits.upper, strict=True)
    ]
