"""A small ``IntegerProgram`` by branch and bound, which ends sooner than CP-SAT loads.

The LP works in floats, so it only proposes. A solution is checked in integers, and a branch is
closed by the bound that its duals give, which holds whatever their errors.
"""

import heapq
import math
from itertools import count

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.market.methods.hard.model import Attempt
from evenhand.solvers.cpsat import FAR, IntegerProgram
from evenhand.solvers.linear import LinearProgram

#: Nodes × variables, at which the search gives up: about half of what loading CP-SAT costs.
_MOST_WORK = 100_000


def beat(model: IntegerProgram, value: int, deadline: Deadline) -> Attempt:
    """Look for a solution worth more than the value, in the branch with the best bound first."""
    lp, ranges = _Bounder(model), np.array(model.ranges, dtype=np.int64).reshape(-1, 2)
    order, best = count(), None
    nodes = [(-FAR, 0, ranges)]  # Each with its parent's bound, negated, and newest first.
    for _ in range(_MOST_WORK // (len(ranges) + 1)):
        if not nodes or -nodes[0][0] <= value or deadline.expired:
            break
        ranges = nodes[0][2]
        if (solved := lp.solve(ranges, deadline)) is None:
            break
        heapq.heappop(nodes)
        point, bound = solved
        if bound <= value:
            continue
        whole = np.rint(point).astype(np.int64)
        if lp.is_solution(whole) and (worth := int(whole @ model.gains)) > value:
            best, value = whole, worth
        if bound > value and (is_free := ranges[:, 0] < ranges[:, 1]).any():
            chosen = int(np.where(is_free, np.abs(point - whole) * lp.priorities, -1).argmax())
            below = min(max(math.floor(point[chosen]), ranges[chosen, 0]), ranges[chosen, 1] - 1)
            for end, limit in ((1, below), (0, below + 1)):
                child = ranges.copy()
                child[chosen, end] = limit
                heapq.heappush(nodes, (-bound, -next(order), child))
    return Attempt(best, max(value, -nodes[0][0]) if nodes else value)


class _Bounder:
    def __init__(self, model: IntegerProgram) -> None:
        self._gains = np.array(model.gains, dtype=float)
        self._matrix = np.zeros((len(model.rows), len(model.gains)))
        for line, row in zip(self._matrix, model.rows, strict=True):
            line[list(row.variables)] = row.weights
        ends = np.array([row[2:4] for row in model.rows], dtype=float)
        self._lows, self._highs = np.where(np.abs(ends) < FAR, ends, np.copysign(np.inf, ends)).T
        self._unit = float(np.abs(self._gains).max(initial=1))
        self._lp = LinearProgram(-self._gains / self._unit, dual_simplex=True)
        for row, low, high in zip(model.rows, self._lows, self._highs, strict=True):
            self._lp.add_row(row.variables, row.weights, low, high)
        #: A variable matters as far as it, and those that share a row with it, can gain.
        self.priorities = 1 + np.abs(self._matrix.T) @ (np.abs(self._matrix) @ np.abs(self._gains))

    def is_solution(self, whole: Ints) -> bool:
        sums = self._matrix @ whole  # Exact, as the weights are small.
        return bool(((self._lows <= sums) & (sums <= self._highs)).all())

    def solve(self, ranges: Ints, deadline: Deadline) -> tuple[Floats, int] | None:
        """The LP's best point within the ranges, and a bound. None if it gave no answer."""
        point = self._lp.minimise(ranges[:, 0], ranges[:, 1], deadline)
        if isinstance(point, str):
            return (ranges[:, 0].astype(np.float64), -FAR) if point == "infeasible" else None
        duals = -self._unit * self._lp.duals()
        limits = np.where(duals > 0, self._highs, self._lows)
        duals[np.isinf(limits)] = limits[np.isinf(limits)] = 0
        reduced = self._gains - duals @ self._matrix
        bound = duals @ limits + (reduced[:, None] * ranges).max(axis=1).sum()
        sizes = np.abs(self._gains) + np.abs(duals) @ np.abs(self._matrix)
        margin = 1e-13 * (sizes @ np.abs(ranges).max(axis=1) + np.abs(duals) @ np.abs(limits))
        return point, math.floor(bound + margin)
