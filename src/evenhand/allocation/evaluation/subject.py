"""What is judged, in the same form for both jobs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from evenhand.allocation.check.assign.violations import Violation
from evenhand.allocation.model.problem import Problem, Side, other
from evenhand.base.arrays import Bools, Ints

Pairs: TypeAlias = Sequence[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Subject:
    """An allocation and its problem. The judged side's members are *agents*, the others *goods*.

    Attributes
    ----------
    problem
        Its values are what each pair is worth to its agent, beside 0 for having nothing.
    pairs
        The allocation, as (person, item). It may hold pairs that the problem does not allow.
    outside
        What such a pair is worth.
    violations
        The checker's list of what an allocation breaks.
    """

    problem: Problem
    pairs: Pairs
    outside: int
    violations: Callable[[Pairs], list[Violation]]

    @property
    def agents(self) -> Sequence[str]:
        return self.problem.names(self.problem.fair_to)

    @property
    def goods(self) -> Side:
        return other(self.problem.fair_to)

    @cached_property
    def judged(self) -> list[int]:
        return [int(agent) for agent in np.flatnonzero(self.problem.judged)]

    @cached_property
    def entitlements(self) -> Ints:
        dues = self.problem.entitlements
        return np.array(dues, object) if dues else np.ones(len(self.agents), np.int64)

    @cached_property
    def start(self) -> Ints:
        return self.problem.running(np.zeros(len(self.agents), self.problem.value.dtype))

    @cached_property
    def bundles(self) -> list[tuple[int, ...]]:
        """Each agent's goods."""
        bundles: list[list[int]] = [[] for _ in self.agents]
        for pair in self.pairs:
            agent, good = pair if self.problem.fair_to == "people" else pair[::-1]
            bundles[agent].append(good)
        return list(map(tuple, bundles))

    def row(self, agent: int) -> tuple[Ints, Bools]:
        """What each good is worth to an agent, and whether they may have it."""
        problem, own = self.problem, self._pairs_by_agent[agent]
        values = np.full(len(problem.names(self.goods)), self.outside, problem.value.dtype)
        allowed, goods = np.zeros(len(values), bool), problem.members(self.goods)[own]
        values[goods], allowed[goods] = problem.value[own], True
        return values, allowed

    def valued(self, pairs: Pairs) -> tuple[Ints, Ints, Ints]:
        """Each pair's agent, its index in the problem or -1, and what it is worth."""
        person, item = np.array(pairs, np.int64).reshape(-1, 2).T
        found = self.problem.find(person, item)
        values = np.append(self.problem.value, self.outside)[found]
        return person if self.problem.fair_to == "people" else item, found, values

    def totals(self, pairs: Pairs) -> Ints:
        agents, _, values = self.valued(pairs)
        totals = np.zeros(len(self.agents), values.dtype)
        np.add.at(totals, agents, values)
        return totals

    @cached_property
    def _pairs_by_agent(self) -> list[Ints]:
        order = np.argsort(self.problem.members(self.problem.fair_to), kind="stable")
        return np.split(order, self.problem.loads(order, self.problem.fair_to).cumsum())
