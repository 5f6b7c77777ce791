"""A table of ``share`` as its checker reads it: lots × takers, and the bounds that weights give.

For weights w ≥ 0, Σ wᵢ uᵢ is at most the sum over the lots of each one's best weighted value. The
pot counts at the largest weight, since it could all go to that person, and whatever someone can
pay is added at the difference. A debt that is shared without cash counts at the least weight.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.allocation.share.table import POT, ShareTable
from evenhand.allocation.share.whole import divisor, logarithms, ratios
from evenhand.base.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Weighting:
    """People's weighted totals add up to at most the weighted lots and pot, and ``extra``."""

    weights: Floats
    extra: float


class ShareInstance:
    """The last taker is the pot. Values are those that the objective compares."""

    def __init__(self, table: ShareTable) -> None:
        table = table.judged
        self.estate = estate = table.estate
        self.scale, self.entitlements = table.scale, table.entitlements
        self.people, self.has_money = len(table.people), estate.cash or estate.has_pot
        self.powers = table.ratios.tolist()
        self.parts = np.array(table.shares, np.float64)
        prices = estate.prices[estate.allowed[:, POT]]
        self.size = sum(table.sizes) + sum(map(abs, (*estate.start, *prices, estate.unit)))
        kind = np.int64 if self.size * (self.people if self.has_money else 1) < 2**59 else object
        self.start: Ints = np.array([*estate.start, 0], kind)
        self.values: Ints = np.column_stack([table.values.astype(kind), estate.prices.astype(kind)])
        self.firsts = np.flatnonzero(estate.lots == np.arange(len(estate.lots)))
        for item in np.flatnonzero(estate.lots != np.arange(len(estate.lots))):
            self.values[estate.lots[item]] += self.values[item]
        self.allowed: Bools = estate.allowed[self.firsts]
        self.values = self.values[self.firsts] * self.allowed
        #: Lots × takers × counts: what each choice adds to each of the estate's counts.
        self.counted = np.zeros((*self.values.shape, len(estate.counts)), np.int64)
        for row, count in enumerate(estate.counts):
            for lot in np.searchsorted(self.firsts, estate.lots[list(count.items)]):
                self.counted[lot, count.people, row] += 1
        self.lower = np.array([count.lower for count in estate.counts], np.int64)
        self.upper = np.array([count.upper for count in estate.counts], np.int64)

    @cached_property
    def amounts(self) -> Floats:
        return ratios(self.values, self.scale)

    @cached_property
    def spans(self) -> Floats:
        """For each taker, the sum of the sizes of their amounts."""
        return np.asarray(np.abs(self.amounts).sum(axis=0) + np.abs(ratios(self.start, self.scale)))

    @cached_property
    def steps(self) -> list[Fraction]:
        """Each person's score is a multiple of one of these."""
        unit = self.estate.unit * self.has_money
        columns = (np.append([self.start[k], unit], self.values[:, k]) for k in range(self.people))
        pairs = zip(columns, self.entitlements, strict=True)
        return [divisor(own) / entitlement for own, entitlement in pairs if own.any()] or [
            Fraction(1)
        ]

    @property
    def common_step(self) -> Fraction:
        """The largest amount that divides every score."""
        numerator = math.gcd(*(step.numerator for step in self.steps))
        return Fraction(
            numerator, math.lcm(*(step.denominator for step in self.steps)) * self.scale
        )

    def weightings(self, weights: Floats) -> list[Weighting]:
        """From weights for people's amounts. One of these holds for any division."""
        pot, forced = self.values[:, POT], ~self.allowed[:, :POT].any(axis=1)
        least, most = (np.where(forced, pot, end(pot, 0)).sum() for end in (np.minimum, np.maximum))
        found, top, budgets = [], weights.max(), self.estate.budgets
        if self.estate.cash or most >= 0:
            raised = np.where([budget is None for budget in budgets], top, weights)
            paid = (top - raised) @ [(budget or 0) / self.scale for budget in budgets]
            found.append(Weighting(np.append(raised, top), float(paid)))
        if not self.estate.cash and least < 0:
            found.append(Weighting(np.append(weights, weights.min()), 0.0))
        return found

    def prices(self, weighting: Weighting, caps: Floats | float = np.inf) -> Floats:
        """Each lot's best weighted value."""
        bids = np.minimum(self.amounts, caps)
        bids *= weighting.weights
        return np.asarray(bids.max(axis=1, where=self.allowed, initial=-np.inf))

    def most(self, weighting: Weighting, caps: Floats | float = np.inf) -> float:
        """People's weighted totals add up to no more, with rounding errors allowed for."""
        start = ratios(self.start, self.scale) * weighting.weights
        terms = np.concatenate([self.prices(weighting, caps), start, [weighting.extra]])
        return float(terms.sum() + 1e-14 * np.abs(terms).sum())

    def minimum_bound(self, weights: Floats, cap: float | None) -> Fraction | None:
        """No least score is above this, given weights for the scores. None if the cap spoils it.

        A minimum is at most a weighted mean. Among plain goods, a minimum at or above the cap
        would survive capping every score, so a bound below the cap holds for the real scores too.
        """
        if (
            not self.has_money
            and not self.values[:, :POT][:, weights > 0].any()
            and not self.start.any()
        ):
            return Fraction(0)
        entitlements = np.array(self.entitlements, np.float64)
        caps = np.inf if cap is None else cap * np.append(entitlements, 1)
        bound = max(
            self.most(each, caps) / math.fsum(each.weights[:POT] * entitlements)
            for each in self.weightings(weights / entitlements)
        )
        if cap is not None and not (
            self.estate.is_plain and self.values.min() >= 0 and bound < cap
        ):
            return None
        whole = (Fraction(bound) + Fraction(len(self.values), 2**1070)) * self.scale  # Underflow.
        return max(whole // step * step for step in set(self.steps))

    def geometric_mean(self, totals: Ints) -> float:
        """Of everyone's amounts, weighted by entitlement. It rises and falls with their product."""
        if totals.min() <= 0:
            return 0.0
        return math.exp(self.parts @ (logarithms(totals) - math.log(self.scale)))

    def geometric_mean_bound(self, weights: Floats) -> float:
        """A geometric mean is at most the arithmetic mean, which the lots' prices bound."""
        logarithms = [
            math.log(most) + float(self.parts @ np.log(self.parts / each.weights[:POT]))
            for each in self.weightings(weights)
            if (most := self.most(each)) > 0
        ]
        if not logarithms:  # Every price has underflowed, or is 0.
            return float(np.abs(self.amounts).sum(axis=0).max())
        return math.exp(min(max(logarithms), 700)) * (1 + 1e-12)
