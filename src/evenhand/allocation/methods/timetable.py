"""Activities that are worth the same in every period: a flow picks them, and they are then timed.

The rules "so many in each period" and "no activity twice" cross, so no network has both. But if
the periods are alike, any choice of activities that fits their places in all can be given periods,
with each activity's loads as even as can be. That is an equitable colouring of the edges of a
bipartite graph, which de Werra (1971) reaches by balancing two colours at a time. Here a flow does
that, and also minds the places of periods that are not alike, though it may then fall short.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from evenhand.allocation.model.problem import Problem
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.base.arrays import Bools, Ints
from evenhand.solvers.flow import Graph, cheapest_flow

#: The most sweeps over every two periods, and what a broken limit costs beside uneven loads.
_SWEEPS, _DEAR = 12, 2**14


@dataclass(frozen=True)
class Timetable:
    """``slot[a, p]`` is the item that is activity ``a`` in period ``p``, or -1.

    ``is_period_rule`` marks the rules that a network must leave out, to take the others.
    """

    problem: Problem
    slot: Ints
    activity: Ints
    period: Ints
    is_period_rule: Bools

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        """None unless the rules for each person split the items in two such ways."""
        items = len(problem.items)
        families, family = np.full((2, items), -1), np.full(len(problem.rules), -1)
        sets = [
            (k, r.items)
            for k, r in enumerate(problem.rules)
            if r.each == "people" and r.items is not None
        ]
        for k, own in sorted(sets, key=lambda each: -len(each[1])):
            fitting = np.flatnonzero((families[:, own] < 0).all(axis=1))
            if len(fitting):
                families[fitting[0], own], family[k] = k, fitting[0]
        for which in (0, 1) if (families >= 0).any(axis=1).all() else ():
            period, activity = (
                np.unique(np.where(each < 0, -np.arange(items) - 1, each), return_inverse=True)[1]
                for each in (families[which], families[1 - which])
            )
            slot = np.full((activity.max() + 1, period.max() + 1), -1)
            slot[activity, period] = np.arange(items)
            same = problem.find(problem.person, slot.max(axis=1)[activity][problem.item])
            is_alike = (problem.value[same] == problem.value)[same >= 0].all()
            if is_alike and (families[which] >= 0).all() and np.count_nonzero(slot >= 0) == items:
                return cls(problem, slot, activity, period, family == which)
        return None

    def timed(self, restricted: RestrictedProblem, flow: Ints) -> Ints:
        """The same activities for everyone, in periods that keep the limits as nearly as can be."""
        matrix, periods = restricted.matrix, self.slot.shape[1]
        chosen, squares = flow.copy(), self._squares(flow)
        for _ in range(_SWEEPS):
            before = self._squares(chosen), len(matrix.broken(chosen))
            for first, second in combinations(range(periods), 2):
                self._deal(restricted, chosen, first, second)
            after = self._squares(chosen), len(matrix.broken(chosen))
            if after == before or (after[0] <= squares and not after[1]):
                break
        return np.sort(chosen)

    def _deal(self, restricted: RestrictedProblem, chosen: Ints, first: int, second: int) -> None:
        """Deal out again the pairs of two periods. A unit of flow puts a pair in the first."""
        problem, people = self.problem, len(self.problem.people)
        own = np.flatnonzero(np.isin(self.period[problem.item[chosen]], (first, second)))
        person, activity = problem.person[chosen[own]], self.activity[problem.item[chosen[own]]]
        slots = self.slot[:, [first, second]]
        pairs = np.where(
            slots[activity] < 0, -1, problem.find(person[:, None], slots[activity].clip(0))
        )
        can = np.isin(pairs, restricted.free) | (pairs == chosen[own, None])
        can &= (pairs == chosen[own, None]) | ~np.isin(chosen[own, None], restricted.taken)
        # Each person and activity has an arc for each step in its first load, ever dearer.
        node = np.sort(np.append(person, people + activity))
        load, whole = np.arange(len(node)) - np.searchsorted(node, node), np.bincount(node)[node]
        is_activity, rows = node >= people, restricted.matrix.rows("items")
        cost = (4 * load + 2 - 2 * whole) * np.where(is_activity, 1, _DEAR**2)
        for side, (low, sign) in enumerate(((load, 1), (whole - load - 1, -1))):
            slot = slots[np.maximum(node - people, 0), side]
            least, most = (
                np.append((ends + restricted.settled)[rows], 0)[slot]
                for ends in (restricted.lower, restricted.upper)
            )
            cost += is_activity * sign * _DEAR * (1 * (low >= most) - (low < least))
        graph = Graph(
            people + len(slots) + 1,
            np.append(person + 1, (node + 1) * is_activity),
            np.append(people + activity + 1, (node + 1) * ~is_activity),
            np.append(~can[:, 1], 0 * node),
            np.append(can[:, 0], np.ones_like(node)),
            np.append(0 * own, cost),
        )
        if len(own) and (flow := cheapest_flow(graph)) is not None:
            chosen[own] = np.where(flow[: len(own)] > 0, pairs[:, 0], pairs[:, 1])

    def _squares(self, chosen: Ints) -> int:
        return int((self.problem.loads(chosen, "items") ** 2).sum())
