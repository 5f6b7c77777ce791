"""Proportional and maximin shares: what an agent could expect if all were like them.

Let every agent have this one's values and limits. The proportional share is their entitlement's
part of the best total, and the maximin share is the most that the worst-off could then have.
"""

import heapq
from fractions import Fraction

import numpy as np

from evenhand.allocation.check.fairness import Views
from evenhand.allocation.evaluation.searches import solved
from evenhand.allocation.evaluation.subject import Subject
from evenhand.allocation.methods.method import InfeasibleError
from evenhand.allocation.model.objectives.maximin import MAXIMIN
from evenhand.allocation.model.problem import Problem, Ranges
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline

_MOST_PAIRS = 200_000


class Shares:
    """One agent's. ``copies`` is how many of each good make the best total."""

    def __init__(self, subject: Subject, agent: int) -> None:
        problem, count = subject.problem, len(subject.judged)
        self._subject, self._due = subject, subject.entitlements.item(agent)
        self._dues = subject.entitlements[problem.judged]
        self._values, allowed = subject.row(agent)
        self._own = int(self._values[list(subject.bundles[agent])].sum() + subject.start[agent])
        self._starts = subject.start[problem.judged]
        mine, theirs = problem.ranges(problem.fair_to), problem.ranges(subject.goods)
        self._least, self._most = int(mine.lower[agent]), int(mine.upper[agent])
        upper = np.minimum(theirs.upper, count) * allowed
        may_go_unused = problem.may_close and subject.goods == "items"
        lower = np.minimum(theirs.lower, upper) * (not may_go_unused)
        # Minimums that agents like this one could not meet between them are set aside.
        self._supply = Ranges(lower := lower * (lower.sum() <= count * self._most), upper)
        order = np.argsort(-self._values, kind="stable")
        spare = (upper - lower)[order]
        liked = spare[self._values[order] > 0].sum() + lower.sum()
        wanted = np.clip(liked, count * self._least, count * self._most) - lower.sum()
        self.copies = lower.copy()
        self.copies[order] += np.clip(wanted - (spare.cumsum() - spare), 0, spare)

    def has_proportional(self) -> bool:
        whole = self.copies.astype(object) @ self._values.astype(object) + int(self._starts.sum())
        own, due = np.array([[self._own], [self._due]], object)
        below = Views(own, due, own[None], due).below_share(whole, sum(self._dues.tolist()))
        return not below.any()

    def has_maximin(self, deadline: Deadline) -> bool | None:
        """None means that it was not settled in time. It is never above the proportional share."""
        own, count = Fraction(self._own) / self._due, len(self._dues)
        if self._most == 1 and self._subject.problem.level_start:
            taken = self._values[self.copies > 0].tolist() + [0] * int(self.copies.sum() < count)
            return bool(own >= min(taken))
        if deadline.expired:
            return None
        if self._dealt_above(own):
            return False
        goods = np.flatnonzero(self._supply.upper)
        if count * len(goods) > _MOST_PAIRS:
            return None
        problem = self._alike(goods)
        try:
            solution = solved(problem, MAXIMIN, deadline)
        except InfeasibleError:
            return True
        if solution is None:
            return None
        if MAXIMIN.key(problem, solution.chosen)[0] > own:
            return False
        bounded = solution.bound is not None and solution.bound <= own
        return True if solution.proven or bounded else None

    def _dealt_above(self, own: Fraction) -> bool:
        """Whether all do better than this when the weightiest goods go first, to the worst-off."""
        if self.copies.sum() > _MOST_PAIRS or (self._values < 0).any():
            return False
        pairs = zip(self._starts.tolist(), self._dues.tolist(), strict=True)
        # Each lot is its standing, roughly, and then its total, its size and its entitlement.
        lots = sorted((start / float(due), start, 0, due) for start, due in pairs)
        full: list[tuple[float, int, int, Fraction]] = []
        for good in np.argsort(-self._values, kind="stable").tolist():
            takers = [heapq.heappop(lots) for _ in range(min(self.copies[good], len(lots)))]
            if len(takers) < self._supply.lower[good]:
                return False
            for _, before, size, due in takers:
                total = before + int(self._values[good])
                lot = total / float(due), total, size + 1, due
                heapq.heappush(lots if size + 1 < self._most else full, lot)
        return all(total > own * due and size >= self._least for _, total, size, due in lots + full)

    def _alike(self, goods: Ints) -> Problem:
        count, dues = len(self._dues), self._subject.problem.entitlements
        person, item = np.divmod(np.arange(count * len(goods)), len(goods))
        return Problem(
            list(map(str, range(count))),
            list(map(str, goods)),
            person,
            item,
            self._values[goods][item],
            self._subject.problem.scale,
            Ranges.alike(count, self._least, self._most),
            Ranges(self._supply.lower[goods], self._supply.upper[goods]),
            entitlements=dues and tuple(self._dues),
            start=self._starts,
        )
