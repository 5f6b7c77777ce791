"""What a result of ``share`` can claim to be best at, and which totals would refute each claim."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.allocation.check.share_instance import ShareInstance
from evenhand.allocation.share.whole import logarithms, ratios
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.messages import Message
from evenhand.base.products import Product
from evenhand.base.verdict import require


class ShareClaim(ABC):
    """Totals are rows with a column for each person, and include any start and money.

    Attributes
    ----------
    floors
        A counterexample gives everyone at least this much.
    concerned
        A counterexample does better for someone whose score is at most this, or None if for anyone.
    """

    statement: Message
    refutation: Message
    floors: list[int]
    concerned: Fraction | None = None

    def __init__(self, instance: ShareInstance, totals: Ints) -> None:
        self.instance, self.totals, entitlements = instance, totals, instance.entitlements
        #: Scores × ``self.denominator`` are whole numbers.
        self.denominator = math.lcm(*(each.numerator for each in entitlements))
        self._whole = [int(self.denominator / each) for each in entitlements]
        fits = max(self._whole) * instance.size < 2**61
        self._factors = np.array(self._whole, np.int64 if fits else object)
        self.levels = sorted(x / e for x, e in zip(totals.tolist(), entitlements, strict=True))

    def scores(self, totals: Ints) -> Ints:
        return np.asarray(totals * self._factors)

    def test(self, totals: Ints) -> None:
        """Reject the result if any of these rows is a counterexample."""
        require(not (len(totals) and self._refuted_by(totals).any()), self.refutation)

    def fairness(self, people: Sequence[int], totals: Sequence[int]) -> Any:
        """A key for some people's totals, by which money is best split among them."""
        return sorted(total * self._whole[k] for k, total in zip(people, totals, strict=True))

    def least_sum(self, weights: Floats) -> float:
        """A counterexample's amounts, weighted by these, add up to at least this."""
        return float(weights @ self.aims(weights))

    def aims(self, weights: Floats) -> Floats:
        """The amounts at which ``least_sum`` is reached."""
        return ratios(np.array(self.floors, object), self.instance.scale)

    def slopes(self, totals: Ints) -> Floats | None:
        """Weights at which these totals are the best for their weighted sum, if there are any."""
        return None

    @abstractmethod
    def _refuted_by(self, totals: Ints) -> Bools: ...


class NoDivision(ShareClaim):
    statement = Message("No division keeps all the terms.")
    refutation = Message("There is a division that keeps all the terms.")

    def __init__(self, instance: ShareInstance) -> None:
        instance.values[:, :-1] = 0  # Only the pot and the counts matter.
        super().__init__(instance, instance.start[:-1])
        self.floors = [-instance.size] * instance.people

    def _refuted_by(self, totals: Ints) -> Bools:
        return np.ones(len(totals), bool)


class MinimumAtMost(ShareClaim):
    statement = Message("No allocation has a minimum above the bound.")
    refutation = Message("Another allocation has a minimum above the bound.")

    def __init__(self, instance: ShareInstance, totals: Ints, bound: Fraction) -> None:
        super().__init__(instance, totals)
        self.concerned = bound
        self.floors = [math.floor(bound * each) + 1 for each in instance.entitlements]
        fits = max(map(abs, self.floors)) < 2**62
        self._needs = np.array(self.floors, np.int64 if fits else object)

    def _refuted_by(self, totals: Ints) -> Bools:
        return np.asarray((totals >= self._needs).all(axis=1), bool)


class _AfterMinimum(ShareClaim):
    """A claim about the allocations that have the result's minimum."""

    def __init__(self, instance: ShareInstance, totals: Ints) -> None:
        super().__init__(instance, totals)
        self.floors = [math.ceil(self.levels[0] * each) for each in instance.entitlements]


class BestLevels(_AfterMinimum):
    refutation = Message(
        "Another allocation is as good for the worst-off, and better for the next."
    )

    def __init__(self, instance: ShareInstance, totals: Ints, levels: int) -> None:
        super().__init__(instance, totals)
        self.statement = Message(
            "No allocation with this minimum betters the lowest {levels} totals.", levels=levels
        )
        self.concerned = self.levels[levels - 1]
        self._own = np.sort(self.scores(totals))[:levels]

    def _refuted_by(self, totals: Ints) -> Bools:
        gaps = np.sort(self.scores(totals), axis=1)[:, : len(self._own)] - self._own
        first = (gaps != 0).argmax(axis=1)
        return np.asarray((first > 0) & (gaps[np.arange(len(gaps)), first] > 0))


class BestTotal(_AfterMinimum):
    statement = Message("No allocation with this minimum has a larger total.")
    refutation = Message("Another allocation has the same minimum and a larger total.")

    def _refuted_by(self, totals: Ints) -> Bools:
        same = self.scores(totals).min(axis=1) == self.scores(self.totals).min()
        return np.asarray(same & (totals.sum(axis=1) > self.totals.sum()))


class BestProduct(ShareClaim):
    statement = Message("No allocation serves more people, or as many with a larger product.")
    refutation = Message("Another allocation serves more people, or as many with a larger product.")

    def __init__(self, instance: ShareInstance, totals: Ints) -> None:
        super().__init__(instance, totals)
        self.floors = [int(totals.min() > 0)] * len(totals)
        self._log = float(self._logs(totals))

    def fairness(self, people: Sequence[int], totals: Sequence[int]) -> Any:
        """Nobody below 0, then the most people above 0, then the product of their amounts."""
        served = [
            (x, self.instance.powers[k]) for k, x in zip(people, totals, strict=True) if x > 0
        ]
        unit = self.instance.scale, -sum(power for _, power in served)
        return sum(min(x, 0) for x in totals), len(served), Product([*served, unit])

    def least_sum(self, weights: Floats) -> float:
        """An arithmetic mean is at least the geometric mean."""
        if not self.floors[0] or not weights.all():
            return 0.0
        parts = self.instance.parts
        return math.exp(self._log + parts @ np.log(weights / parts)) * (1 - 1e-11)

    def aims(self, weights: Floats) -> Floats:
        return np.asarray(self.least_sum(weights) * self.instance.parts / weights)

    def slopes(self, totals: Ints) -> Floats | None:
        return (
            self.instance.parts / ratios(totals, self.instance.scale) if totals.min() > 0 else None
        )

    def _logs(self, totals: Ints) -> Floats:
        logs = np.where(totals > 0, logarithms(totals) - math.log(self.instance.scale), 0)
        return np.asarray(logs @ self.instance.parts)

    def _refuted_by(self, totals: Ints) -> Bools:
        more = (totals > 0).sum(axis=1) - (self.totals > 0).sum()
        gaps, everyone = self._logs(totals) - self._log, range(len(self.totals))
        better = (more > 0) | ((more == 0) & (gaps > 1e-10))
        own = self.fairness(everyone, self.totals.tolist())
        close = np.flatnonzero((more == 0) & (np.abs(gaps) <= 1e-10))
        better[close] = [self.fairness(everyone, row) > own for row in totals[close].tolist()]
        return np.asarray(better)
