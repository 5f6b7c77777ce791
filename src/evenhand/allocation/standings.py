"""What the fair goals judge, in whole numbers: (start + total) ÷ entitlement, times one factor."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.allocation.model.objectives.nash import exponents
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Floats, Ints

#: A standing stays below this, so that the sum of them all fits in 64 bits.
_ROOM = 2**60


class Standings:
    """``for_product`` leaves the entitlements out, since they are then ``powers``.

    Attributes
    ----------
    member, value
        Each pair's judged member, and what it adds to their standing.
    times
        What each member's values have been multiplied by.
    factor
        What the standings have been multiplied by.
    exact
        False if the entitlements have no common multiple that fits, and so were rounded.
    """

    def __init__(self, problem: Problem, for_product: bool = False) -> None:
        self.problem, self.member = problem, problem.members(problem.fair_to)
        self.value, self.factor, self.exact = problem.value, Fraction(1), True
        self.times = np.ones(len(problem.judged), np.int64)
        self._start = problem.running(np.zeros_like(self.times))
        if problem.entitlements is not None and not for_product:
            self._divide(problem.entitlements)
        if not problem.judged.all():  # Whoever is not judged stands where they decide nothing.
            aside = 0 if for_product else (self._start + problem.best_alone * self.times).max()
            self._start = np.where(problem.judged, self._start, aside)

    def of(self, chosen: Ints) -> Ints:
        return self._start + self.problem.totals(chosen) * self.times

    @cached_property
    def best(self) -> Ints:
        """Each member's, if nobody else wanted anything."""
        return self._start + self.problem.best_alone * self.times

    @cached_property
    def worst(self) -> Ints:
        return self.of(np.flatnonzero(self.value < 0))

    @cached_property
    def powers(self) -> list[int]:
        return exponents(self.problem)

    @cached_property
    def shares(self) -> Floats:
        """The powers, as parts of the largest."""
        largest = max(self.powers)
        return np.array([power / largest for power in self.powers])

    def _divide(self, entitlements: tuple[Fraction, ...]) -> None:
        sizes = np.bincount(self.member, np.abs(self.value), len(self._start)) + np.abs(self._start)
        most = max(_ROOM // int(sizes.max() + 1) // len(sizes), 1)
        numerators, denominators = zip(*map(Fraction.as_integer_ratio, entitlements), strict=True)
        self.factor = Fraction(math.lcm(*numerators), math.gcd(*denominators))
        if self.factor > most * min(entitlements):
            self.factor, self.exact = most * min(entitlements), False
        self.times = np.array([max(round(self.factor / due), 1) for due in entitlements])
        self.value, self._start = self.value * self.times[self.member], self._start * self.times
