"""A sharing problem as the searches see it, and the best allocation that they have found."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.whole import divisor, narrowed, ratios
from evenhand.base.arrays import Bools, Floats, Ints, frozen


def chosen_pairs(owners: Ints) -> Ints:
    """The allocation as a ``Problem.of_sharing`` counts it."""
    return np.sort(owners * len(owners) + np.arange(len(owners)))


class ScaledInstance:
    """Items × people, each person in the largest unit that divides all their values.

    A person's *total* is in that unit. Their *score*, which maximin and leximin compare, is the
    problem's total for each unit of entitlement.

    Attributes
    ----------
    values
        64-bit integers where their sums fit, and otherwise Python's.
    units
        What each person's unit is in the problem's.
    rates
        Each person's score for one of their units.
    allowed
        The pairs worth trying. Every objective prefers an allocation that is better for someone
        and worse for nobody, so an item stays with those who gain by it, or else lose nothing.
    """

    def __init__(self, problem: Problem, allowed: Bools | None = None) -> None:
        self.problem = problem
        table = problem.value.reshape(len(problem.people), -1)
        self.people, self.items = table.shape
        self.units = [divisor(row) for row in table]
        self.values = narrowed((table // np.array(self.units, table.dtype)[:, None]).T)
        self.entitlements = problem.entitlements or (Fraction(1),) * self.people
        self.rates = [unit / due for unit, due in zip(self.units, self.entitlements, strict=True)]
        if allowed is None:
            signs = (self.values > 0).astype(np.int8) - (self.values < 0)
            allowed = signs == signs.max(axis=1, keepdims=True)
        self.allowed: Bools = allowed

    @cached_property
    def amounts(self) -> Floats:
        """The problem's values as floats, which propose what exact arithmetic then confirms."""
        table = self.problem.value.reshape(self.people, -1)
        return np.ascontiguousarray(ratios(table, self.problem.scale).T)

    @cached_property
    def shares(self) -> Floats:
        """The entitlements as floats."""
        return np.array([float(due) for due in self.entitlements])

    @cached_property
    def twins(self) -> list[list[int]]:
        """The groups of people who could change places without anyone noticing."""
        groups: defaultdict[object, list[int]] = defaultdict(list)
        for person, column in enumerate(self.values.T):
            traits = (self.units[person], self.rates[person], self.allowed[:, person].tobytes())
            groups[*traits, tuple(column.tolist())].append(person)
        return [group for group in groups.values() if len(group) > 1]

    def totals(self, owners: Ints) -> Ints:
        totals = np.zeros(self.people, self.values.dtype)
        np.add.at(totals, owners, self.values[np.arange(self.items), owners])
        return totals

    def scores(self, totals: Ints) -> list[Fraction]:
        return [total * rate for total, rate in zip(totals.tolist(), self.rates, strict=True)]

    def needs(self, score: Fraction) -> Sequence[int]:
        """The least total with which each person reaches a score."""
        return [math.ceil(score / rate) for rate in self.rates]

    def score_above(self, score: Fraction) -> Fraction:
        """The least score above this one that someone's units allow."""
        return min((score // rate + 1) * rate for rate in set(self.rates))

    def score_within(self, score: Fraction) -> Fraction:
        """The largest score, at most this one, that someone's units allow."""
        return max(score // rate * rate for rate in set(self.rates))

    def score_below(self, score: Fraction) -> Fraction:
        return -self.score_above(-score)


class Incumbent:
    """The best allocation so far. Only the objective's exact key can replace it."""

    def __init__(self, instance: ScaledInstance, objective: Objective, owners: Ints) -> None:
        self.instance, self.objective = instance, objective
        self._best = (objective.key(instance.problem, chosen_pairs(owners)), frozen(owners.copy()))

    @property
    def owners(self) -> Ints:
        return self._best[1]

    @property
    def totals(self) -> Ints:
        return self.instance.totals(self.owners)

    @property
    def levels(self) -> list[Fraction]:
        """Everyone's score, from the worst-off up."""
        return sorted(self.instance.scores(self.totals))

    def offer(self, owners: Ints) -> bool:
        """Take this allocation if it is better, and say whether it was."""
        key = self.objective.key(self.instance.problem, chosen_pairs(owners))
        if better := key > self._best[0]:
            self._best = (key, frozen(owners.copy()))  # One step, which Ctrl-C cannot split.
        return better
