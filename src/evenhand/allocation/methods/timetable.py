"""Activities that are worth the same in every period: a flow picks them, and they are then timed.

The rules "so many in each period" and "no activity twice" cross, so no network has both. But if
the periods are alike, any choice of activities that fits their places in all can be given periods,
with each activity's loads as even as can be. That is an equitable colouring of the edges of a
bipartite graph (de Werra 1971), and one more flow for each period finds it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Bools, Ints
from evenhand.solvers.flow import Graph, any_circulation


@dataclass(frozen=True)
class Timetable:
    """``slot[a, p]`` is the item that is activity ``a`` in period ``p``, or -1.

    ``is_period_rule`` marks the rules that a network must leave out, to take the others.
    """

    problem: Problem
    slot: Ints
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
                return cls(problem, slot, family == which)
        return None

    def timed(self, chosen: Ints) -> Ints | None:
        """The same activities for everyone, spread over the periods; or None if that fails."""
        problem, (activities, periods) = self.problem, self.slot.shape
        people, timed = len(problem.people), []
        activity = np.zeros(len(problem.items), np.int64)
        activity[self.slot[self.slot >= 0]] = np.nonzero(self.slot >= 0)[0]
        person, activity = problem.person[chosen], activity[problem.item[chosen]]
        places = np.append(problem.per_item.upper, 0)[self.slot]
        for period in range(periods):
            slots = self.slot[activity, period:]
            pairs = np.where(slots < 0, -1, problem.find(person[:, None], np.maximum(slots, 0)))
            # Each person and each activity has its part of what is left, rounded either way.
            left = np.append(
                np.bincount(person, minlength=people), np.bincount(activity, minlength=activities)
            )
            now = np.append(np.ones(people, np.int64), places[:, period])
            still = np.append(np.full(people, periods - period), places[:, period:].sum(axis=1))
            least, most = left * now // np.maximum(still, 1), -(-left * now // np.maximum(still, 1))
            ends = np.arange(1, people + activities + 1)
            for slack in (0, 1):
                if slack:  # The periods are not quite alike, so any loads that fit must do.
                    least[people:], most[people:] = (
                        np.maximum(left - still + now, 0)[people:],
                        now[people:],
                    )
                graph = Graph(
                    len(ends) + 1,
                    np.concatenate([person + 1, np.where(ends > people, ends, 0)]),
                    np.concatenate([people + activity + 1, np.where(ends > people, 0, ends)]),
                    np.concatenate([(pairs[:, 1:] < 0).all(axis=1), least]),
                    np.concatenate([pairs[:, 0] >= 0, most]),
                    ends[:0],
                )
                if (graph.lower <= graph.upper).all() and (
                    flow := any_circulation(graph)
                ) is not None:
                    break
            else:
                return None
            is_now = flow[: len(person)] > 0
            timed.append(pairs[is_now, 0])
            person, activity = person[~is_now], activity[~is_now]
        return np.sort(np.concatenate(timed))
