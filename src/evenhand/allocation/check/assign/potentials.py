"""Follows a result's potentials through the goals, one stage of prices after another.

The region always has every assignment that is as good as the result's by the goals so far. A goal
is proved when its bound on that region is what the result reaches. Wrong prices can only give a
weaker bound, so they leave a goal unproved, and never prove a false one.
"""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from operator import mul

import numpy as np

from evenhand.allocation.check.assign.instance import SIDES, Side
from evenhand.allocation.check.assign.objectives import ByLevel, Goal, Linear
from evenhand.allocation.check.assign.region import Region
from evenhand.allocation.check.assign.rows import Rows
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.verdict import require

#: Gains and prices stay below this, so that a few of them add up within 64 bits.
_LARGEST = 2**59


class Proof:
    """``bounds`` holds what the prices show of each sum, floor or geometric mean, by its place."""

    def __init__(self, rows: Rows, chosen: Ints, potentials: Iterable[Document]) -> None:
        self.bounds: dict[int, float | Fraction] = {}
        self._rows, self._instance, self._chosen = rows, rows.instance, chosen
        self._region, self._stages = Region.whole(rows), iter(potentials)
        self._held = np.zeros(len(rows.instance.value), bool)
        self._held[chosen] = True

    def follow(self, goals: list[Goal]) -> list[bool]:
        """Whether each goal is proved, among the assignments that are equal in those before it."""
        proved = []
        for place, goal in enumerate(goals):
            match goal:
                case Linear():
                    self.bounds[place] = self._sum(
                        goal, after_floor=goals[:place][-1:] == ["floor"]
                    )
                    proved.append(self.bounds[place] == goal.gains[self._chosen].sum())
                case "floor":
                    least, self.bounds[place] = self._floor()
                    proved.append(least == self.bounds[place])
                case "people" | "items":
                    proved.append(self._even_loads(goal))
                case ByLevel():
                    proved.append(self._by_level(goal))
                case "product" if self._instance.one_each and self._instance.is_level:
                    proved.append(self._product())
                case "product":
                    self.bounds[place] = self._geometric_mean()
                    proved.append(False)
                case _:
                    proved.append(False)
        return proved

    def _next(self) -> Document:
        return next(self._stages, {})

    def _gap(self, gains: Ints, stage: Document, even: Side | None = None, slack: int = 0) -> int:
        """How far the result is below the bound on these gains. The region narrows to that."""
        region, prices, scale = self._region, self._rows.prices(stage), stage.get("scale", 1)
        fits = scale == 1 or (
            not even and 1 < scale < _LARGEST // int(np.abs(gains).max(initial=1))
        )
        require(fits, "Its potentials are too large to add up.")
        gains = gains * scale
        reached = sum(gains[self._held[region.free]].tolist())
        if even:
            reached -= int((self._instance.loads(self._chosen, even) ** 2).sum())
        gap: int = region.bound(gains, prices, even) - reached
        self._region = region.within(gap + slack * scale, gains, prices, even)
        return int(gap // scale)

    def _sum(self, goal: Linear, after_floor: bool) -> int:
        """A bound on it. After a floor, weights may reward each member's total above their need.

        Those rewards are never below 0, so a bound on the sum with them is one without them.
        """
        instance, region, gains = self._instance, self._region, goal.gains[self._region.free]
        reached = int(goal.gains[self._chosen].sum())
        if not gains.any():
            return reached
        stage = self._next()
        if not (after_floor and "weights" in stage):
            return reached + self._gap(gains, stage)
        scale: int = stage.get("scale", 1)
        require(
            0 < scale < _LARGEST // int(np.abs(gains).max()),
            "Its potentials are too large to add up.",
        )
        needs = instance.needs(min(instance.standings(instance.totals(self._chosen))))
        bound = self._weighted(stage, scale * gains, -needs)
        return bound // scale + int(goal.gains[region.taken].sum())

    def _geometric_mean(self) -> float:
        """A bound on it, if all who can be above 0 are. It is at most any arithmetic mean."""
        instance, stage = self._instance, self._next()
        able = instance.running(self._region.best_alone())[instance.judged] > 0
        served = instance.running(instance.totals(self._chosen))[instance.judged] > 0
        members, weights = instance.judged[served], self._weights(stage)
        if (able != served).any() or not served.any() or not weights[members].all():
            return math.inf
        dues = [instance.entitlements[k] if instance.entitlements else 1 for k in members]
        parts = np.array(dues, float) / float(sum(dues))
        most = self._weighted(stage, self._region.free * 0, instance.running(weights * 0))
        return math.exp(
            math.log(most) + math.fsum(parts * np.log(parts / weights[members])) + 1e-13
        )

    def _weighted(self, stage: Document, gains: Ints, offsets: Ints) -> int:
        """A bound on the free pairs' gains, plus each member's weight × (offset + total)."""
        instance, region, weights = self._instance, self._region, self._weights(stage)
        rewards = (
            weights[instance.members(instance.fair_to)[region.free]] * instance.value[region.free]
        )
        settled = (offsets + instance.totals(region.taken)).tolist()
        bound = region.bound(gains + rewards, self._rows.prices(stage))
        return bound + int(sum(map(mul, weights.tolist(), settled)))

    def _weights(self, stage: Document) -> Ints:
        instance, named = self._instance, stage.get("weights", {})
        weights = [named.get(name, 0) for name in instance.names(instance.fair_to)]
        most = _LARGEST // int(np.abs(instance.value).max(initial=1))
        require(
            all(0 <= each < most for each in weights), "Its potentials are too large to add up."
        )
        return np.array(weights, np.int64)

    def _even_loads(self, side: Side) -> bool:
        region = self._region
        if not len(region.free) or not (region.least < region.most)[self._rows.of[side]].any():
            return True
        return self._gap(region.free * 0, self._next(), side) == 0

    def _floor(self) -> tuple[int | Fraction, int | Fraction]:
        """The least standing, and a bound on it.

        The stage names a floor. With no gains, a bound below 0 shows that nothing is above it.
        """
        instance, region, stage = self._instance, self._region, self._next()
        least = min(instance.standings(instance.totals(self._chosen)))
        bound = min(instance.standings(region.best_alone()))
        named = max(min(stage.get("floor", least), bound), least)
        above = region.reaching(instance.needs(named, strictly=True))
        if above is None or above.bound(above.free * 0, self._rows.prices(stage)) < 0:
            bound = named
        self._region = region.reaching(instance.needs(least)) or region
        return least, bound

    def _by_level(self, goal: ByLevel) -> bool:
        """A stage covers some levels, where a pair outweighs all those at later ones together."""
        first = 1
        while (left := (level := goal.level[self._region.free]) >= first).any():
            stage = self._next()
            start, last = stage.get("levels", [0, 0])
            skipped = left & (level < start)
            # Only a level that is to be avoided, and that the result does avoid, needs no prices.
            needs_prices = self._held[self._region.free[skipped]] | (goal.sign > 0)
            if not first <= start <= last or needs_prices.any():
                return False
            self._region, level = self._region.without(skipped), level[~skipped]
            covered = (start <= level) & (level <= last)
            _, place, sizes = np.unique(level[covered], return_inverse=True, return_counts=True)
            most = max(int(self._region.most[self._rows.of["people"]].sum()), 1)
            weights = [1]
            for size in sizes[:0:-1].tolist()[:64]:
                weights.insert(0, weights[0] * (min(size, most) + 1))
            if weights[0] >= _LARGEST:
                return False
            gains = np.zeros(len(level), np.int64)
            gains[covered] = goal.sign * np.array(weights)[place]
            if self._gap(gains, stage):
                return False
            first = last + 1
        return True

    def _product(self) -> bool:
        """With one pair each. Rounded logarithms narrow the region, with room for the rounding."""
        instance = self._instance
        unit = min(2**50 // (len(self._rows) + 3), 2**40)
        logs = np.log(np.maximum(instance.value[self._region.free], 1))
        members = len(instance.names(instance.fair_to))
        self._gap(np.rint(logs * unit).astype(np.int64), self._next(), slack=2 * members)
        return _has_one_product(self._region)


def _has_one_product(region: Region) -> bool:
    """Whether the values above 0 have the same product in all of a region's assignments.

    They do if the rows with a fixed count have factors, of which each free pair's value is the
    product. That is an equation for each pair, and elimination shows whether they agree.
    """
    rows, instance = region.rows, region.rows.instance
    of_pair: dict[int, list[int]] = {pair: [] for pair in region.free.tolist()}
    entries = [(rows.pair, rows.row)]
    entries += [(region.free, instance.members(s)[region.free] + rows.of[s].start) for s in SIDES]
    for pairs, own in entries:
        fixed = (region.least == region.most)[own] & np.isin(pairs, region.free)
        for pair, row in zip(pairs[fixed].tolist(), own[fixed].tolist(), strict=True):
            of_pair[pair].append(row)
    solved: dict[int, tuple[dict[int, int], Fraction]] = {}
    # A row on which few others depend is solved for first, which keeps the chains short.
    dependants: Counter[int] = Counter()
    for pair, counting in of_pair.items():
        powers, value = dict.fromkeys(counting, 1), Fraction(max(int(instance.value[pair]), 1))
        while (row := next((k for k in powers if k in solved), None)) is not None:
            equation, product = solved[row]
            times = powers[row] * equation[row]
            value /= product**times
            powers = {k: powers.get(k, 0) - times * equation.get(k, 0) for k in powers | equation}
            powers = {k: power for k, power in powers.items() if power}
        if simple := [k for k, power in powers.items() if abs(power) == 1]:
            solved[row := min(simple, key=dependants.__getitem__)] = powers, value
            dependants.update(dict.fromkeys(powers, dependants[row] + 1))
        elif powers or value != 1:
            return False
    return True
