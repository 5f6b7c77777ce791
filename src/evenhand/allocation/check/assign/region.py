"""A set of assignments, and the two arguments that bound and narrow it.

**Prices.** Give each row any price, and call a pair's gain less its rows' prices its *reduced
gain*. An assignment's gain is the sum of its pairs' reduced gains, plus each row's price times its
count. Taking each of those terms at its best gives a bound. An assignment within ``gap`` of that
bound loses no more than ``gap`` on any one term, which settles pairs and tightens rows.

**Floors.** Nobody has more than their best pairs, so whoever must reach some total needs enough
pairs, and cannot have one that leaves it out of reach.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import Self

import numpy as np

from evenhand.allocation.check.assign.instance import Instance, Side
from evenhand.allocation.check.assign.rows import Rows
from evenhand.base.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Region:
    """The assignments that have every ``taken`` pair, and otherwise only ``free`` ones.

    Each row counts from ``least`` to ``most`` of the free pairs that they have.
    """

    rows: Rows
    free: Ints
    taken: Ints
    least: Ints
    most: Ints

    @classmethod
    def whole(cls, rows: Rows) -> Self:
        pairs = np.arange(len(rows.instance.value))
        return cls(rows, pairs, pairs[:0], rows.least, rows.most)

    def without(self, pairs: Bools) -> Self:
        return replace(self, free=self.free[~pairs])

    def bound(self, gains: Ints, prices: Ints, even: Side | None = None) -> int:
        """The most that the free pairs can gain, less the squares of the loads of ``even``."""
        reduced = gains - self.rows.priced(prices, self.free)
        counts, priced = self._best_counts(prices, even)[0], np.flatnonzero(prices)
        bound = sum(reduced[reduced > 0].tolist())
        bound += sum(map(mul, prices[priced].tolist(), counts[priced].tolist()))
        if even:
            loads = counts[self.rows.of[even]] + self.rows.instance.loads(self.taken, even)
            bound -= sum(load**2 for load in loads.tolist())
        return int(bound)

    def within(self, gap: int, gains: Ints, prices: Ints, even: Side | None = None) -> Self:
        """A region that still has every assignment within ``gap`` of that bound."""
        gap = min(gap, 2**62)
        steps = np.minimum(gap // np.maximum(np.abs(prices), 1), self.most)
        if even:  # A load that is k steps from its best loses at least k².
            steps[self.rows.of[even]] = math.isqrt(gap)
        low, high = self._best_counts(prices, even)
        least, most = np.maximum(low - steps, self.least), np.minimum(high + steps, self.most)
        reduced = gains - self.rows.priced(prices, self.free)
        taken, free = self.free[reduced > gap], self.free[np.abs(reduced) <= gap]
        counts = self.rows.counts(taken)
        least, most = np.maximum(least - counts, 0), most - counts
        return replace(self, free=free, taken=np.append(self.taken, taken), least=least, most=most)

    def reaching(self, needs: Ints) -> Self | None:
        """A region that still has every assignment in which each member has the total they need.

        None means that there is no such assignment.
        """
        instance, ranked = self.rows.instance, self._ranked
        own = self.rows.of[instance.fair_to]
        needs, least, most = needs - instance.totals(self.taken), self.least[own], self.most[own]
        if (ranked.best(least, most) < needs).any():
            return None
        member = instance.members(instance.fair_to)[self.free]
        reach = instance.value[self.free] + ranked.best(least - 1, most - 1)[member]
        raised = self.least.copy()
        raised[own] = np.maximum(least, ranked.fewest(needs))
        return replace(self, least=raised).without(reach < needs[member])

    def best_alone(self) -> Ints:
        """The most that each member could have here, if nobody else wanted anything."""
        instance = self.rows.instance
        own = self.rows.of[instance.fair_to]
        return instance.totals(self.taken) + self._ranked.best(self.least[own], self.most[own])

    @cached_property
    def _ranked(self) -> "_Ranked":
        return _Ranked(self.rows.instance, self.free)

    def _best_counts(self, prices: Ints, even: Side | None) -> tuple[Ints, Ints]:
        """The lowest and the highest count at which each row's term is at its best."""
        low = np.where(prices > 0, self.most, self.least)
        high = np.where(prices < 0, self.least, self.most)
        if even:  # price × load − load² peaks at half the price.
            own, taken = self.rows.of[even], self.rows.instance.loads(self.taken, even)
            low[own] = np.clip(prices[own] // 2 - taken, self.least[own], self.most[own])
            high[own] = np.clip((prices[own] + 1) // 2 - taken, self.least[own], self.most[own])
        return low, high


def best_alone(instance: Instance) -> Ints:
    """The most that each member could have within their own limits."""
    side, ranked = instance.fair_to, _Ranked(instance, np.arange(len(instance.value)))
    best = ranked.best(instance.least[side], instance.most[side])
    return np.maximum(best, 0) if instance.may_close and side == "items" else best


class _Ranked:
    """Some pairs, with those of each member of the judged side in order from the best down."""

    def __init__(self, instance: Instance, pairs: Ints) -> None:
        side = instance.fair_to
        pairs = pairs[np.argsort(instance.by_preference(side)[pairs])]
        self._member, self._liked = instance.members(side)[pairs], instance.value[pairs] > 0
        self._sizes, self._likes = (instance.loads(x, side) for x in (pairs, pairs[self._liked]))
        self._first = self._sizes.cumsum() - self._sizes
        self._sums = np.append(0, instance.value[pairs].cumsum())

    def best(self, least: Ints, most: Ints) -> Ints:
        """Each member's best total: of all the pairs that they like, as far as limits allow."""
        count = np.clip(np.clip(self._likes, least, most), 0, self._sizes)
        return np.asarray(self._sums[self._first + count] - self._sums[self._first])

    def fewest(self, needs: Ints) -> Ints:
        """How many pairs each member needs at least: one more for as long as they are short."""
        before = self._sums[:-1] - self._sums[self._first[self._member]]
        short = self._liked & (before < needs[self._member])
        return np.bincount(self._member[short], minlength=len(needs))
