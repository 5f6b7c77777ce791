"""What a result of ``share`` can claim to be best at, and which totals would refute each claim."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np

from evenhand.allocation.model.objectives.nash import key_of_totals
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.whole import logarithms, ratios
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.verdict import require


class ShareClaim(ABC):
    """An allocation that refutes a claim is its *rival*. Totals are rows, one column a person.

    Attributes
    ----------
    floors
        A rival gives everyone at least this much.
    concerned
        A rival does better for someone whose score is at most this, or None if for anyone.
    """

    statement: str
    refutation: str
    floors: list[int]
    concerned: Fraction | None = None

    def __init__(self, problem: Problem, totals: Ints) -> None:
        self.problem, self.totals = problem, totals
        self.values: Ints = problem.value.reshape(len(totals), -1).T
        self.dues = problem.entitlements or (Fraction(1),) * len(totals)
        #: Scores × ``self.denominator`` are whole numbers.
        self.denominator = math.lcm(*(due.numerator for due in self.dues))
        self._factors = np.array([int(self.denominator / due) for due in self.dues], object)
        if max(self._factors) * (int(np.abs(self.values).sum(axis=0).max()) + 1) < 2**62:
            self._factors = self._factors.astype(np.int64)
        self.levels = sorted(map(Fraction, problem.per_entitlement(totals)))

    def scores(self, totals: Ints) -> Ints:
        return np.asarray(totals * self._factors)

    def test(self, totals: Ints) -> None:
        """Reject the result if any of these rows is a rival."""
        require(not (len(totals) and self._rivals(totals).any()), self.refutation)

    def least_sum(self, weights: Floats) -> float:
        """A rival's amounts, weighted by these, add up to at least this."""
        return float(weights @ ratios(np.array(self.floors, object), self.problem.scale))

    def aims(self, weights: Floats) -> Floats:
        """The amounts at which ``least_sum`` is reached."""
        return ratios(np.array(self.floors, object), self.problem.scale)

    @abstractmethod
    def _rivals(self, totals: Ints) -> Bools: ...


class MinimumAtMost(ShareClaim):
    statement = "No allocation has a minimum above the bound."
    refutation = "Another allocation has a minimum above the bound."

    def __init__(self, problem: Problem, totals: Ints, bound: Fraction) -> None:
        super().__init__(problem, totals)
        self.concerned = bound
        self.floors = [math.floor(bound * due) + 1 for due in self.dues]
        self._needs = np.array(
            self.floors, np.int64 if max(map(abs, self.floors)) < 2**62 else object
        )

    def _rivals(self, totals: Ints) -> Bools:
        return np.asarray((totals >= self._needs).all(axis=1), bool)


class _AfterMinimum(ShareClaim):
    """A claim about the allocations that have the result's minimum."""

    def __init__(self, problem: Problem, totals: Ints) -> None:
        super().__init__(problem, totals)
        self.floors = [math.ceil(self.levels[0] * due) for due in self.dues]


class BestLevels(_AfterMinimum):
    refutation = "Another allocation is as good for the worst-off, and better for the next."

    def __init__(self, problem: Problem, totals: Ints, levels: int) -> None:
        super().__init__(problem, totals)
        self.statement = f"No allocation with this minimum betters the lowest {levels} totals."
        self.concerned = self.levels[levels - 1]
        self._own = np.sort(self.scores(totals))[:levels]

    def _rivals(self, totals: Ints) -> Bools:
        gaps = np.sort(self.scores(totals), axis=1)[:, : len(self._own)] - self._own
        first = (gaps != 0).argmax(axis=1)
        return np.asarray((first > 0) & (gaps[np.arange(len(gaps)), first] > 0))


class BestTotal(_AfterMinimum):
    statement = "No allocation with this minimum has a larger total."
    refutation = "Another allocation has the same minimum and a larger total."

    def _rivals(self, totals: Ints) -> Bools:
        same = self.scores(totals).min(axis=1) == self.scores(self.totals).min()
        return np.asarray(same & (totals.sum(axis=1) > self.totals.sum()))


class BestProduct(ShareClaim):
    statement = "No allocation serves more people, or as many with a larger product."
    refutation = "Another allocation serves more people, or as many with a larger product."

    def __init__(self, problem: Problem, totals: Ints) -> None:
        super().__init__(problem, totals)
        self.floors = [int(totals.min() > 0)] * len(totals)
        self._parts = np.array([float(due / sum(self.dues)) for due in self.dues])
        self._log = float(self._logs(totals))

    def least_sum(self, weights: Floats) -> float:
        """An arithmetic mean is at least the geometric mean."""
        if not self.floors[0]:
            return 0.0
        return math.exp(self._log + self._parts @ np.log(weights / self._parts)) * (1 - 1e-11)

    def aims(self, weights: Floats) -> Floats:
        return np.asarray(self.least_sum(weights) * self._parts / weights)

    def _logs(self, totals: Ints) -> Floats:
        logs = np.where(totals > 0, logarithms(totals) - math.log(self.problem.scale), 0)
        return np.asarray(logs @ self._parts)

    def _rivals(self, totals: Ints) -> Bools:
        more = (totals > 0).sum(axis=1) - (self.totals > 0).sum()
        gaps = self._logs(totals) - self._log
        rivals = (more > 0) | ((more == 0) & (gaps > 1e-10))
        own = key_of_totals(self.problem, self.totals)
        close = np.flatnonzero((more == 0) & (np.abs(gaps) <= 1e-10))
        rivals[close] = [key_of_totals(self.problem, row) > own for row in totals[close]]
        return np.asarray(rivals)
