"""Each objective as a series of cutoffs, tried with more effort until one is shown impossible."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from evenhand.allocation.share import trades
from evenhand.allocation.share.beam import search
from evenhand.allocation.share.cutoffs import Cutoff, RaiseLevel, RaiseProduct, RaiseTotal
from evenhand.allocation.share.narrowing import Multipliers, SearchRound
from evenhand.allocation.share.scaled import Incumbent
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import progress
from evenhand.base.messages import Message

#: On a table of more cells than this, what follows the minimum gets only a little work: so many
#: cells searched for each second of the time limit.
_THOROUGH_CELLS, _CELLS_PER_SECOND = 500, 20_000


class Climb:
    """Improves an incumbent, and counts the leading levels of its key that are proven.

    Its limits count work wherever they can, so that a run that ends in time can be repeated.
    """

    def __init__(self, best: Incumbent, ceiling: Fraction, random: np.random.Generator) -> None:
        self.best, self.proven = best, 0
        self._instance, self._random = best.instance, random
        #: Bounds on each level, given that those before it are at their best.
        self._ceilings = self._first_ceilings()
        self.lower_ceiling(ceiling)
        self._rounds = self._searches = math.inf
        self._multipliers = Multipliers()

    @property
    def ceiling(self) -> Fraction:
        """No allocation has a least score above it."""
        return max(self._ceilings[0], self.best.levels[0])

    def lower_ceiling(self, score: Fraction) -> None:
        self._ceilings[0] = min(self._ceilings[0], score)

    def limit(self, rounds: float, searches: float = math.inf) -> None:
        """From now on, so many rounds of effort for each level, and so many searches in all."""
        self._rounds, self._searches = rounds, searches

    def limit_after_minimum(self, time_limit: float) -> None:
        """Limit the remaining work if the table is large, or the minimum is not proven."""
        cells = self._instance.values.size
        rounds = math.inf if cells <= _THOROUGH_CELLS else 2 + math.log(time_limit / 2, 4) // 1
        searches = math.inf if cells <= _THOROUGH_CELLS else time_limit * _CELLS_PER_SECOND / cells
        self.limit(rounds if self.proven else 1, searches)

    def raise_total(self, deadline: Deadline) -> None:
        """Keep the minimum. The total counts as proven only if that is."""
        gain = trades.larger_total(float(self.best.levels[0] / self._instance.problem.scale))
        if self._raise(RaiseTotal, gain, deadline) and self.proven:
            self.proven = 2

    def raise_later_levels(self, deadline: Deadline) -> None:
        """Improve the scores above the minimum. They are searched only once it is proven."""
        if self._instance.values.size > _THOROUGH_CELLS:
            trades.level_the_rest(self.best, deadline)
        self.raise_levels(self._instance.people if self.proven else 0, deadline)

    def raise_levels(self, levels: int, deadline: Deadline) -> None:
        """Prove this many of the lowest scores, or stop at the first that is too hard."""
        self._polish(trades.fairer, deadline)
        with progress("Searching", deadline.seconds) as task:
            while (level := self.proven) < levels:
                task.update(
                    deadline.elapsed,
                    Message("{level} of {levels} totals proven", level=level, levels=levels),
                )
                if self.best.levels[level] < self._ceilings[level] and not any(
                    self._raise_level(level, effort, deadline) for effort in self._efforts(deadline)
                ):
                    return
                self.proven += 1

    def raise_product(self, deadline: Deadline) -> None:
        if not self.best.totals.any() or self._raise(RaiseProduct, trades.larger_product, deadline):
            self.proven = 2

    def _raise(
        self, cutoff: Callable[[Incumbent], Cutoff], gain: trades.Gain, deadline: Deadline
    ) -> bool:
        with progress("Searching", deadline.seconds) as task:
            self._polish(gain, deadline)
            for effort in self._efforts(deadline):
                if self._search(cutoff(self.best), effort, deadline):
                    return True
                self._polish(gain, deadline)
                task.update(deadline.elapsed)
        return False

    def _raise_level(self, level: int, effort: SearchRound, deadline: Deadline) -> bool:
        """Try the least improvement, which may end in a proof, and a bold one, by turns."""
        instance, hope = self._instance, self._ceilings[level]
        while self._may_search(deadline):
            before = self.best.levels
            if before[level] >= self._ceilings[level]:
                return True
            cutoff = self._try(level, instance.score_above(before[level]), effort, deadline)
            if cutoff is not None:
                hope = min(hope, cutoff.estimate())
                now = self.best.levels[level]
                bold = instance.score_within(_between(now, hope))
                if bold > instance.score_above(now) and self._may_search(deadline):
                    self._try(level, bold, effort, deadline)
                    hope = hope if self.best.levels[level] >= bold else bold
                if self.best.levels == before:
                    break
        return self.best.levels[level] >= self._ceilings[level]

    def _try(
        self, level: int, target: Fraction, effort: SearchRound, deadline: Deadline
    ) -> RaiseLevel | None:
        """The cutoff, or None if it is proven impossible."""
        cutoff = RaiseLevel(self.best, level, target)
        complete = self._search(cutoff, effort, deadline)
        if self.best.levels[level] >= target:
            self._polish(trades.fairer, deadline)
        elif complete:
            self._ceilings[level] = min(self._ceilings[level], self._instance.score_below(target))
            return None
        return cutoff

    def _search(self, cutoff: Cutoff, effort: SearchRound, deadline: Deadline) -> bool:
        self._searches -= 1
        return search(cutoff, self.best, effort, self._multipliers, deadline)

    def _polish(self, gain: trades.Gain, deadline: Deadline) -> None:
        trades.polish(self.best, gain, self._random, deadline.part(0.5))

    def _efforts(self, deadline: Deadline) -> Iterator[SearchRound]:
        for number in count():
            if number >= self._rounds or not self._may_search(deadline):
                return
            yield SearchRound(number)

    def _may_search(self, deadline: Deadline) -> bool:
        return self._searches >= 1 and not deadline.expired

    def _first_ceilings(self) -> list[Fraction]:
        """Bound each level: nobody has more than all their goods, and only some can hold one."""
        instance = self._instance
        alone = sorted(
            instance.scores(np.where(instance.values > 0, instance.values, 0).sum(axis=0))
        )
        owners = trades.with_most_served(instance, self.best.owners)
        served = len(set(owners[instance.values[np.arange(instance.items), owners] > 0].tolist()))
        return [Fraction(0)] * (instance.people - served) + alone[instance.people - served :]


def _between(low: Fraction, high: Fraction) -> Fraction:
    """Half way, or half way in magnitude when they are magnitudes apart."""
    if low * high > 0 and not 1 / 4 < (ratio := high / low) < 4:
        halved = (math.log2(ratio.numerator) - math.log2(ratio.denominator)) / 2
        return low * Fraction(2) ** round(halved)
    return (low + high) / 2
