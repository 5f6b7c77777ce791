"""A search in which each judged member gives up one pair, and a flow deals them out again.

With the rest of their bundle fixed, a member's new total depends on one pair alone. So any worth
of a total is a gain on that pair, and one flow finds the best of all those reassignments. Each
search yields its allocation after every flow, and the caller keeps the best.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from evenhand.allocation.methods.circulation import best_flow
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import RestrictedProblem, Stage, largest_gain
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Bools, Floats, Ints

#: What these totals are worth to these members. -inf rules a total out.
Worth: TypeAlias = Callable[[Ints, Ints], Floats]

#: About as many pairs are offered in one flow, so that a large problem moves a part at a time.
_PAIRS_OFFERED = 60_000


class Rematching:
    """``kept`` are sums that must not fall, so a pair that helps one is never given up."""

    def __init__(
        self,
        network: Network,
        restricted: RestrictedProblem,
        standings: Standings,
        kept: Sequence[Ints],
        random: np.random.Generator,
    ) -> None:
        self._network, self._restricted, self._random = network, restricted, random
        self._standings, self._member = standings, standings.member[restricted.free]
        self._pinned, self._shunned = (
            np.any([sign * gains[restricted.free] > 0 for gains in kept], axis=0)
            for sign in (1, -1)
        )
        self._unit = float(np.abs(standings.value[restricted.free]).max(initial=1))
        self._share = min(1.0, _PAIRS_OFFERED / max(len(restricted.free), 1))

    def to_floor(self, chosen: Ints, ceiling: int) -> Iterator[Ints]:
        """Squared shortfalls from a target, with more weight on whoever stays at the bottom."""
        totals = self._standings.of(chosen)
        weights, floor, target = np.ones(len(totals)), int(totals.min()), float(ceiling)

        def worth(members: Ints, totals: Ints) -> Floats:
            short = np.maximum(target - totals, 0) / self._unit
            penalty: Floats = weights[members] * short * (short + 0.1)
            return 1e-3 * totals / self._unit - penalty

        while True:
            target = floor + max((ceiling - floor) * self._random.uniform(0.2, 1.2), 1)
            yield (chosen := self._step(chosen, worth, totals <= floor))
            totals = self._standings.of(chosen)
            floor = max(floor, int(totals.min()))
            weights = np.where(totals <= floor, np.minimum(weights * 1.3, 1e4), weights**0.99)

    def to_total(self, chosen: Ints, floor: int) -> Iterator[Ints]:
        """The total, less a penalty below the floor that grows until its member is back on it."""
        totals = self._standings.of(chosen)
        weights = np.ones(len(totals))

        def worth(members: Ints, totals: Ints) -> Floats:
            short = np.maximum(floor - totals, 0)
            penalty: Floats = weights[members] * (short + 0.02 * self._unit * (short > 0))
            return totals / self._standings.times[members] - penalty

        while True:
            yield (chosen := self._step(chosen, worth, totals < floor))
            totals = self._standings.of(chosen)
            weights = np.where(totals < floor, np.minimum(weights * 1.2, 1e4), weights)
            if totals.min() >= floor:
                weights = np.maximum(weights * 0.7, 0.01)

    def to_leximin(self, chosen: Ints) -> Iterator[Ints]:
        """Raise the totals from some level up, the lowest most, while those below lose nothing."""
        before = self._standings.of(chosen)
        level, width = 0.0, 1.0

        def worth(members: Ints, totals: Ints) -> Floats:
            allowed = totals >= np.minimum(before[members], level)
            return np.where(allowed, -np.exp(np.minimum((level - totals) / width, 3)), -np.inf)

        while True:
            level = np.quantile(before, self._random.random() ** 3, method="lower")
            width = self._unit * 10 ** self._random.uniform(-2.5, -0.7)
            moved = self._step(chosen, worth, before == level)
            after = self._standings.of(moved)
            if sorted(after.tolist()) >= sorted(before.tolist()):
                chosen, before = moved, after
            yield chosen

    def to_product(self, chosen: Ints) -> Iterator[Ints]:
        """Logarithms, with some noise to leave a local optimum. A total of 0 is worth far less."""
        weights = shares = self._standings.shares

        def worth(members: Ints, totals: Ints) -> Floats:
            return np.where(totals > 0, weights[members] * np.log(np.maximum(totals, 1)), -1e3)

        while True:
            for noise in (*[0.0] * 20, 0.2, 0.1, 0.05):
                weights = shares * np.exp(self._random.normal(0, noise, len(weights)))
                yield (chosen := self._step(chosen, worth, self._standings.of(chosen) == 0))

    def _step(self, chosen: Ints, worth: Worth, needy: Bools) -> Ints:
        """The best reassignment, or ``chosen`` again if that would break a rule that crosses."""
        restricted, standings, member = self._restricted, self._standings, self._member
        if not len(member):
            return chosen
        own = restricted.matrix.rows(standings.problem.fair_to)
        held = restricted.held(chosen)
        moving = needy | (self._random.random(len(needy)) < self._share)
        # One who has room may also keep all that they have, and take one more.
        room = np.bincount(member[held], minlength=len(needy)) < restricted.upper[own]
        giving = moving & ~(room & (self._random.random(len(needy)) < 0.5))
        offers = self._random.permutation(np.flatnonzero(held & giving[member] & ~self._pinned))
        given = offers[np.unique(member[offers], return_index=True)[1]]
        held[given] = False
        rest = standings.of(restricted.allocation(held))
        gains = worth(member, rest[member] + standings.value[restricted.free])
        without = worth(np.arange(len(rest)), rest)
        barred = ~moving[member] | self._shunned | np.isinf(gains)
        barred[given] = False
        part = self._leftover(restricted.fixed(barred & ~held, held), chosen)
        part.upper[own] = np.minimum(part.upper[own], 1)
        part.lower[own] = np.maximum(part.lower[own], np.isinf(without))
        gains = (gains - np.where(np.isinf(without), 0, without)[member])[
            restricted.held(part.free)
        ]
        top = min(largest_gain(restricted.matrix), 2**24) / np.abs(gains).max(initial=1e-300)
        # The last digit is drawn, so that ties lead somewhere new.
        whole = np.rint(gains * top).astype(np.int64) + self._random.integers(4, size=len(gains))
        found = best_flow(self._network, part, Stage(whole), chosen)
        if found is None or (
            not self._network.exact and len(restricted.matrix.broken(found.chosen))
        ):
            self._share *= 0.7
            return chosen
        self._share = min(self._share * 1.05, 1.0, _PAIRS_OFFERED / max(len(restricted.free), 1))
        return found.chosen

    def _leftover(self, part: RestrictedProblem, chosen: Ints) -> RestrictedProblem:
        """Items stay open or closed, and a pair that a full row counts is not offered."""
        part = part.with_closures_of(chosen)
        full = part.matrix.column_prices((part.upper == 0).astype(np.int64), part.free) > 0
        return replace(part, lower=part.lower.copy(), upper=part.upper.copy()).fixed(full)
