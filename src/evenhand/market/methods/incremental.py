"""``incremental``: add one copy of one item at a time (after Paes Leme and Wong 2020).

The allocation stays optimal and the prices Walrasian. A new copy sets off the cheapest chain of
swaps that ends with someone taking an item outright, or with one left unsold.
"""

import heapq

import numpy as np

from evenhand.common.arrays import Ints
from evenhand.common.feedback import progress
from evenhand.market.methods.method import Method, Request, Solution, needs_substitutes
from evenhand.market.neighbourhood import Neighbourhood
from evenhand.market.problem import Problem
from evenhand.matroid.protocol import OracleCalls

_FAR = 2**63 - 1
_NOBODY = -1


class _Equilibrium:
    """Node ``end``, after the items, stands for giving nothing up. Its price is always 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.end = problem, len(problem.items)
        self.held = np.zeros(problem.allowed.shape, dtype=bool)
        self.prices = np.zeros(self.end + 1, dtype=np.int64)
        self.exchanges_asked = 0
        self._near: dict[int, tuple[Neighbourhood, Ints]] = {}

    def add(self, new: int) -> None:
        """Dijkstra's search by (length, arcs), since a path with a shortcut may not be valid."""
        lengths, arcs = np.full(self.end + 1, _FAR), np.zeros(self.end + 1, dtype=np.int64)
        settled = np.zeros(self.end + 1, dtype=bool)
        steps: dict[int, tuple[int, int]] = {}
        lengths[new], queue = 0, [(0, 0, -new)]
        while (item := -heapq.heappop(queue)[2]) != self.end:
            if settled[item]:
                continue
            settled[item] = True
            takers, heads, gains = self._offers(item)
            worth = gains + self.prices[heads]
            if item == new and not self.held[:, new].any():
                self.prices[new] = worth.max()
            reached, count = lengths[item] + self.prices[item] - worth, int(arcs[item]) + 1
            useful = (reached <= np.minimum(lengths[heads], lengths[self.end])) & ~settled[heads]
            for taker, head, length in zip(
                *(x[useful].tolist() for x in (takers, heads, reached)), strict=True
            ):
                if (length, count) < (lengths[head], arcs[head]):
                    lengths[head], arcs[head], steps[head] = length, count, (item, taker)
                    heapq.heappush(queue, (length, count, -head))
        self.prices[settled] -= lengths[self.end] - lengths[settled]
        while item != new:
            given_up, (item, taker) = item, steps[item]
            if taker != _NOBODY:
                self.held[taker, item] = True
                self.held[taker, given_up : given_up + 1] = False  # Empty for ``end``.
                self._near.pop(taker, None)

    def _offers(self, item: int) -> tuple[Ints, Ints, Ints]:
        """Every way to take the item: who, what they give up, and their gain in value."""
        takers = np.flatnonzero(self.problem.allowed[:, item] & ~self.held[:, item]).tolist()
        around = [self._near.get(taker) or self._look_around(taker) for taker in takers]
        heads, gains = [own for _, own in around], [near.taking(item) for near, _ in around]
        self.exchanges_asked += sum(map(len, heads))
        if not self.problem.allocate_all:
            takers.append(_NOBODY)
            heads.append(np.array([self.end]))
            gains.append(np.array([0]))
        if not takers:
            return (np.empty(0, dtype=np.int64),) * 3
        return (
            np.repeat(takers, list(map(len, heads))),
            np.concatenate(heads),
            np.concatenate(gains),
        )

    def _look_around(self, taker: int) -> tuple[Neighbourhood, Ints]:
        near = Neighbourhood(self.problem.bidders[taker], np.flatnonzero(self.held[taker]))
        self._near[taker] = near, np.append(near.bundle, self.end)[: near.positions]
        return self._near[taker]


def _solve(request: Request) -> Solution:
    problem = request.problem
    state = _Equilibrium(problem)
    with progress("Adding items", len(problem.items)) as task:
        for item, copies in enumerate(problem.supply.tolist()):
            for _ in range(copies):
                state.add(item)
            task.update(item + 1)
    return Solution(state.held, calls=OracleCalls(state.exchanges_asked, 0))


METHODS = {"incremental": Method(needs_substitutes, _solve)}
