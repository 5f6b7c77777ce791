"""The allocations that are still in the running, and the duality that narrows them.

Give each row a price, and call a pair's gain less its rows' prices its reduced gain. An
allocation's gain is then the sum of its reduced gains, plus each row's price times its count.
Taking every term at its best gives a bound, whatever the prices. An allocation within ``slack``
of that bound can lose no more than ``slack`` on any one term, which fixes pairs and tightens
rows. With a flow's potentials as prices and no slack, exactly the optimal allocations remain.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from evenhand.allocation.matrix import ConstraintMatrix, distinct, spans
from evenhand.allocation.model.objectives.goals import EvenLoads, Profile, Sum
from evenhand.allocation.model.problem import Side, best_first
from evenhand.allocation.network import Network
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Bools, Ints


def largest_gain(matrix: ConstraintMatrix) -> int:
    """A flow multiplies gains by its number of nodes, and its potentials grow beyond that."""
    return 2**56 // (len(matrix) + 3)


@dataclass(frozen=True)
class Stage:
    """One thing to maximise: a gain for each free pair, less the squares of one side's loads."""

    gains: Ints
    even: Side | None = None

    def scaled(self, factor: int) -> "Stage":
        """The gains in finer units, for prices that are fractions. Squares are not scaled."""
        return self if factor == 1 else Stage(self.gains * factor, self.even)


@dataclass(frozen=True, eq=False)
class RestrictedProblem:
    """The allocations that hold every ``taken`` pair, and otherwise only ``free`` ones.

    ``lower`` and ``upper`` bound each row's count of free pairs alone.
    """

    matrix: ConstraintMatrix
    free: Ints
    taken: Ints
    lower: Ints
    upper: Ints

    @classmethod
    def whole(cls, matrix: ConstraintMatrix) -> Self:
        pairs = np.arange(len(matrix.problem.person))
        return cls(matrix, pairs, pairs[:0], matrix.lower, matrix.upper)

    @cached_property
    def settled(self) -> Ints:
        """Each row's count of taken pairs."""
        return self.matrix.tally(self.taken)

    def held(self, chosen: Ints) -> Bools:
        """Whether each free pair is chosen."""
        mask = np.zeros(len(self.matrix.problem.person), bool)
        mask[chosen] = True
        return mask[self.free]

    def allocation(self, held: Bools) -> Ints:
        return np.sort(np.concatenate([self.taken, self.free[held]]))

    def contains(self, chosen: Ints) -> bool:
        held = self.held(chosen)
        tally = self.matrix.tally(self.free[held])
        within = ((self.lower <= tally) & (tally <= self.upper)).all()
        return bool(within) and np.array_equal(self.allocation(held), chosen)

    def fixed(self, drop: Bools, take: Bools | None = None) -> Self:
        """The restricted problem in which these free pairs are ruled out, and those are taken."""
        if take is None:
            return replace(self, free=self.free[~drop])
        tally, taken = self.matrix.tally(self.free[take]), np.append(self.taken, self.free[take])
        lower, upper = np.maximum(self.lower - tally, 0), self.upper - tally
        return replace(self, free=self.free[~(drop | take)], taken=taken, lower=lower, upper=upper)

    def with_pairs_of(self, chosen: Ints, pinned: Bools) -> Self:
        """The part in which the pairs that are pinned, among all, stay as in this allocation."""
        pinned, held = pinned[self.free], self.held(chosen)
        return self.fixed(pinned & ~held, pinned & held)

    def with_closures_of(self, chosen: Ints) -> Self:
        """The part in which the items that are open in this allocation, and no others, are open."""
        problem, items = self.matrix.problem, self.matrix.rows("items")
        if not problem.may_close:
            return self
        lower, upper, least = self.lower.copy(), self.upper.copy(), problem.per_item.lower
        is_open = problem.loads(chosen, "items") > 0
        lower[items] = np.maximum(lower[items], least * is_open * (least > 1) - self.settled[items])
        upper[items] *= is_open | (least <= 1)
        return replace(self, lower=lower, upper=upper)

    def reduced(self, stage: Stage, prices: Ints) -> Ints:
        reduced: Ints = stage.gains - self.matrix.column_prices(prices, self.free)
        return reduced

    def gain(self, stage: Stage, chosen: Ints) -> int:
        """What the free pairs of an allocation gain."""
        loads = self.matrix.problem.loads(chosen, stage.even) if stage.even else np.zeros(0, int)
        return exact_sum(stage.gains[self.held(chosen)]) - int(loads @ loads)

    def bound(self, stage: Stage, prices: Ints) -> int:
        """No allocation here gains more. If there is no gain, below 0 means none exists."""
        best = self._best_counts(stage, prices)[0]
        priced = np.flatnonzero(prices)
        bound = exact_sum(np.maximum(self.reduced(stage, prices), 0))
        bound += int(prices[priced].astype(object) @ best[priced].astype(object))
        if stage.even:
            loads = (best + self.settled)[self.matrix.rows(stage.even)]
            bound -= int(loads @ loads)
        return bound

    def narrowed(self, stage: Stage, prices: Ints, slack: int = 0) -> Self:
        """A restricted problem that keeps every allocation within ``slack`` of the bound."""
        slack = min(slack, 2**62)
        least, most = self._best_counts(stage, prices)
        room = np.minimum(slack // np.maximum(np.abs(prices), 1), self.upper)
        if stage.even:  # A load k steps from its best loses at least k².
            room[self.matrix.rows(stage.even)] = math.isqrt(slack)
        lower, upper = np.maximum(least - room, self.lower), np.minimum(most + room, self.upper)
        reduced = self.reduced(stage, prices)
        return replace(self, lower=lower, upper=upper).fixed(reduced < -slack, reduced > slack)

    def stage(self, goal: Sum | EvenLoads) -> Stage | None:
        """The goal on the free pairs, or None if all the allocations are plainly alike in it."""
        if isinstance(goal, Sum):
            gains = goal.gains[self.free]
            return Stage(gains) if gains.any() else None
        loose = (self.lower < self.upper)[self.matrix.rows(goal.side)].any() and len(self.free)
        return Stage(np.zeros_like(self.free), goal.side) if loose else None

    def load_steps(self, side: Side) -> tuple[Ints, Ints]:
        """Each step by which a load can rise above its least: its member, and the load after it."""
        own = self.matrix.rows(side)
        least = self.lower[own]
        # One step more than can be used keeps the row's price from rising above that step's cost.
        most = np.clip(self.matrix.tally(self.free)[own] + 1, least, self.upper[own])
        starts = np.append(0, (most - least).cumsum())
        member, place = spans(starts, np.arange(len(least)))
        return member, (self.settled[own] + least - starts[:-1])[member] + place + 1

    def next_level(self, goal: Profile, first: int, chosen: Ints | None = None) -> int | None:
        """The first level from ``first`` that has a free pair, or None.

        Where pairs are to be avoided, those levels are passed over that ``chosen`` does avoid.
        """
        level = goal.level[self.free]
        left = level >= first
        if not left.any():
            return None
        if chosen is not None and goal.sign < 0:
            left &= self.held(chosen)
        return int(level[left].min(initial=level.max()))

    def avoiding(self, goal: Profile, first: int, end: int) -> Self:
        """The part with no free pair at a level from ``first`` up to, but not at, ``end``."""
        level = goal.level[self.free]
        return self.fixed((first <= level) & (level < end))

    def levels(self, goal: Profile, first: int, most: int = 64) -> range:
        """As many levels from ``first`` as one stage's gains can keep in order."""
        present, radices = self._radices(goal, range(first, 2**62))
        fitting = np.cumsum(np.log2(radices[1:most])) < math.log2(largest_gain(self.matrix))
        return range(first, int(present[np.count_nonzero(fitting)]) + 1)

    def weighted(self, goal: Profile, levels: range) -> Stage:
        """A pair at one of these levels outweighs all the pairs at the later ones together."""
        present, radices = self._radices(goal, levels)
        weights = np.append(np.cumprod(radices[:0:-1])[::-1], 1)
        level = goal.level[self.free]
        inside = (levels.start <= level) & (level < levels.stop)
        return Stage(goal.sign * inside * weights[np.searchsorted(present, level) * inside])

    def logarithms(self) -> tuple[Stage, int]:
        """Rounded logarithms as gains, and the slack that covers the rounding."""
        problem = self.matrix.problem
        unit = min(largest_gain(self.matrix) // 64, 2**40)
        gains = np.rint(np.log(np.maximum(problem.value[self.free], 1)) * unit).astype(np.int64)
        return Stage(gains), 2 * len(problem.names(problem.fair_to))

    def has_one_product(self, network: Network) -> bool:
        """Whether the values above 0 have the same product in every allocation here.

        They do if each node has a factor, and each arc's value is the ratio of its ends' factors.
        """
        loose = (self.lower < self.upper)[network.rows]
        tails = np.append(network.ends["people"][self.free], network.tail[loose]).tolist()
        heads = np.append(network.ends["items"][self.free], network.head[loose]).tolist()
        values = np.maximum(self.matrix.problem.value[self.free], 1).tolist() + [1] * loose.sum()
        arcs: list[list[tuple[int, int, int]]] = [[] for _ in range(network.nodes)]
        for tail, head, value in zip(tails, heads, values, strict=True):
            arcs[tail].append((head, value, 1))
            arcs[head].append((tail, 1, value))
        factors: dict[int, Fraction] = {}
        for root in range(network.nodes):
            stack = [] if root in factors else [root]
            factors.setdefault(root, Fraction(1))
            while stack:
                node = stack.pop()
                for end, above, below in arcs[node]:
                    stack += [end] * (end not in factors)
                    factor = factors[node] * Fraction(above, below)
                    if factors.setdefault(end, factor) != factor:
                        return False
        return True

    def _radices(self, goal: Profile, levels: range) -> tuple[Ints, Ints]:
        """The levels among these that have free pairs, and how many counts each can have."""
        level = goal.level[self.free]
        sizes = np.bincount(level[(levels.start <= level) & (level < levels.stop)])
        present, most = np.flatnonzero(sizes), self.upper[self.matrix.rows("people")].sum()
        return present, np.minimum(sizes[present], max(most, 1)) + 1

    def _best_counts(self, stage: Stage, prices: Ints) -> tuple[Ints, Ints]:
        """The least and the greatest count at which each row's term is at its best."""
        least = np.where(prices > 0, self.upper, self.lower)
        most = np.where(prices < 0, self.lower, self.upper)
        if stage.even:
            rows = self.matrix.rows(stage.even)
            for ends, load in ((least, prices[rows] // 2), (most, -(-prices[rows] // 2))):
                ends[rows] = np.clip(load - self.settled[rows], self.lower[rows], self.upper[rows])
        return least, most


class Floors:
    """For any floor, the part of a restricted problem in which each judged member could reach it.

    Where each member takes one pair at most, every allocation on that part does reach it.

    Attributes
    ----------
    reach
        For each free pair, the most that its member could have in all, with that pair.
    ceiling
        The least that any member could have at best.
    """

    def __init__(self, restricted: RestrictedProblem, standings: Standings | None = None) -> None:
        self._restricted, problem = restricted, restricted.matrix.problem
        standings = standings or Standings(problem)
        self._rows = restricted.matrix.rows(problem.fair_to)
        lower, upper = restricted.lower[self._rows], restricted.upper[self._rows]
        member, value = standings.member[restricted.free], standings.value[restricted.free]
        self._settled = standings.of(restricted.taken)
        order = best_first(member, value)
        sizes = np.bincount(member, minlength=len(lower))
        starts, sums = sizes.cumsum() - sizes, np.append(0, value[order].cumsum())
        liked = np.bincount(member[value > 0], minlength=len(lower))

        def best(least: Ints, most: Ints) -> Ints:
            count = np.clip(np.clip(liked, least, most), 0, sizes)
            totals: Ints = self._settled + sums[starts + count] - sums[starts]
            return totals

        alone = best(lower, upper)
        self.reach: Ints = np.minimum(alone[member], best(lower - 1, upper - 1)[member] + value)
        self.ceiling = int(alone.min())
        # Each member's total after each of the pairs that they like, taken from the best down.
        rising = np.flatnonzero(value[order] > 0)
        self._owner = member[order][rising]
        self._running = (self._settled - sums[starts])[self._owner] + sums[rising + 1]

    def steps(self) -> Ints:
        """In increasing order, the floors just above which ``at`` may change."""
        steps = np.concatenate([self.reach, self._running, self._settled, [self.ceiling]])
        return distinct(steps[steps <= self.ceiling])

    def at(self, floor: int) -> RestrictedProblem | None:
        """None means that some member cannot reach the floor even alone."""
        if floor > self.ceiling:
            return None
        short = np.bincount(self._owner[self._running < floor], minlength=len(self._settled))
        lower = self._restricted.lower.copy()
        lower[self._rows] = np.maximum(lower[self._rows], short + (self._settled < floor))
        return replace(self._restricted, lower=lower).fixed(self.reach < floor)


def exact_sum(numbers: Ints) -> int:
    """A sum that may pass 64 bits."""
    return (int((numbers >> 31).sum()) << 31) + int((numbers & (2**31 - 1)).sum())
