"""The goals that judge each member's standing, where a member may take several pairs.

They are NP-hard. Reweighted flows, chains and rematching find good allocations, and the first of
those also gives bounds. Linear programs over whole bundles, or CP-SAT, give the proofs.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import count, islice

import numpy as np

from evenhand.allocation.matrix import distinct
from evenhand.allocation.methods.bundles import MOST_VALUES, fairest_bundles
from evenhand.allocation.methods.chains import lift
from evenhand.allocation.methods.circulation import Optimum, best_flow
from evenhand.allocation.methods.measures import Dominance, Lowest, Shortfall
from evenhand.allocation.methods.method import InfeasibleError
from evenhand.allocation.methods.product_model import beat_product, kinds_by_power
from evenhand.allocation.methods.program_stages import PAIRS, SECONDS, Priced, ProgramStages
from evenhand.allocation.methods.rematching import Rematching
from evenhand.allocation.methods.reweighting import Reweighting
from evenhand.allocation.model.objectives.goals import (
    AboveZero,
    EvenLoads,
    Floor,
    Goal,
    SortedTotals,
    Sum,
)
from evenhand.allocation.model.objectives.nash import key_of_standings
from evenhand.allocation.model.objectives.objective import levels_reached
from evenhand.allocation.restricted import Floors, Stage
from evenhand.base.arrays import Ints

#: With more free pairs than this, flows are reweighted and chains are followed. With fewer, CP-SAT
#: usually has a proof before their kernel is loaded.
_LARGE = 3000
#: Flows of rematching for each unit of effort, and reweighted flows for one bound.
_FLOWS, _REWEIGHTINGS = 40, 40
#: The most Booleans that CP-SAT is given for the standings themselves.
_MOST_FLAGS = 50_000


class FairStages(ProgramStages):
    def meet(self, goal: Goal, on_course: bool) -> bool:
        if isinstance(goal, SortedTotals):
            proven = self.is_solved or self._sort_standings(on_course)
            self._hold([self.standings.of(self.incumbent())] if proven else [], 0)
            return proven
        if isinstance(goal, AboveZero):
            self.bound = int(np.count_nonzero(self.standings.best > 0))
            if self._is_large:
                self._start_flows()
            proven = self.climb(goal, [(self._rematched(Rematching.to_product), _FLOWS)])
            self.settle(goal)
            return proven
        return super().meet(goal, on_course)

    def maximise(self, goal: Sum | EvenLoads) -> bool:
        floor = next((value for each, value in self.settled if each == Floor()), None)
        if floor is None or not isinstance(goal, Sum) or not (stage := self.restricted.stage(goal)):
            return super().maximise(goal)
        priced, guide = self.price(goal, stage, self.relaxed(stage))
        if self._is_large and self.reached(goal) < priced.ceiling // priced.scale:
            priced = self._price_floor(goal, floor, priced, guide)
        search = self._rematched(Rematching.to_total, floor)
        proven = self.close_gap(goal, priced, guide, [(search, _FLOWS)])
        self.settle(goal)  # Prices that come with weights narrow less than exactly.
        return proven

    def raise_floor(self) -> bool:
        floors = Floors(self.restricted, self.standings)
        self.bound = floors.ceiling
        if SortedTotals() in self.goals and not self.is_solved:
            self._solve_by_value(floors)
        if self._is_large:  # The worst-off often reach what they could have alone.
            self._start_flows()
            self.take([(self._to_leximin, 6)], 1, Floor())
        if self._is_large and self.reached(Floor()) == floors.ceiling:
            self.record_floor(floors.ceiling, self.restricted.lower * 0)
        else:
            self.offer(self.relaxed_floor(floors)[1])
        searches = [(self._rematched(Rematching.to_floor, self.bound), _FLOWS)] + [
            (self._to_leximin, 4)
        ] * self._is_large
        proven = self.climb(Floor(), searches, lambda floor, _: (floors.at(floor + 1), True))
        self.restricted = floors.at(self.settle(Floor())) or self.restricted
        return proven and self.standings.exact

    def multiply(self) -> bool:
        """CP-SAT proposes whatever could have a larger product, and the exact key judges it."""
        if self.is_solved:
            return True
        standings, seen = self.standings, [self.standings.of(self.incumbent())]
        if (seen[0] == standings.best).all():
            return self._hold(seen, kinds_by_power(standings))
        if self._is_large:
            self.take([(self._reweighted_products(), _REWEIGHTINGS)], 1)
        search = self._rematched(Rematching.to_product)

        def found(chosen: Ints) -> None:
            self.offer(chosen)
            seen.append(standings.of(chosen))

        for effort in self.rounds():
            self.take([(search, _FLOWS)], effort)
            while len(self.restricted.free) <= PAIRS * effort:
                seen.append(best := standings.of(self.incumbent()))
                seen[:] = np.unique(seen, axis=0)
                beat_product(model := self.model(self.restricted), best, seen)
                answer = model.solve(self.deadline, self.request.seed, SECONDS * effort, found)
                if answer.values is None and answer.finished:
                    top = key_of_standings(self.problem, best)
                    ties = [each for each in seen if key_of_standings(self.problem, each) == top]
                    return self._hold(ties, kinds_by_power(standings))
                if not answer.finished:
                    break
        return self._hold([], 0)

    def _hold(self, optima: list[Ints], kind: Ints | int) -> bool:
        """Keep later goals to these standings, or with none, keep everyone from falling."""
        own = self.standings.of(self.incumbent())
        if optima and len(own) * len(np.unique(own)) * len(optima) <= _MOST_FLAGS:
            self.settle(Dominance(optima, kind + 0 * own))
        else:
            self.settle(Dominance([own], np.arange(len(own))))
            self.is_complete = False
        return bool(optima)

    def _sort_standings(self, on_course: bool) -> bool:
        """Have the fewest members at the next standing. If that is none, the standing has risen."""
        ceilings, settled = np.sort(self.standings.best), self.settled
        search = self._to_leximin if self._is_large else self._rematched(Rematching.to_leximin)
        searches, self.levels = [(search, _FLOWS)], int(on_course)
        while on_course:
            now = np.sort(self.standings.of(self.incumbent()))
            self.levels += levels_reached(*(tuple(each[self.levels :]) for each in (now, ceilings)))
            if (done := self.levels) == len(ceilings):
                break
            level, self.settled = int(now[done]), [*settled, (Lowest(now[: done + 1]), 0)]
            self.bound = int((now[:done] - level - 1).sum() - (ceilings[done:] <= level).sum())
            if on_course := self.climb(Shortfall(level + 1), searches):
                self.levels = max(done, int((self.standings.of(self.incumbent()) <= level).sum()))
        self.settled = settled
        for effort in () if on_course else self.rounds():
            self.take(searches, effort)
        return on_course

    def _solve_by_value(self, floors: Floors) -> None:
        """Where there are few distinct standings, every level may be settled at once."""
        kept = [(each.gains, value) for each, value in self.settled if isinstance(each, Sum)]
        plain = len(kept) == len(self.settled) and not self.side_rows.touched.any()
        is_few = len(distinct(self.standings.value[self.restricted.free])) <= MOST_VALUES
        if not (plain and is_few and self.standings.exact) or self.problem.may_close:
            return
        self.offer(self._best_total().chosen)
        if part := floors.at(self.reached(Floor())):
            start, deadline = self.incumbent(), self.request.deadline.part(0.85)
            self.is_solved = fairest_bundles(
                part, self.standings, kept, start, deadline, self.offer
            )

    @cached_property
    def _to_leximin(self) -> Iterator[Ints]:
        """Chains from the best total, then from reweighted flows, and then after rematching."""
        standings = self.standings
        yield from self._lift(chosen := self.incumbent())
        logs, unit = np.zeros(len(standings.best)), float(np.abs(standings.value).max(initial=1))
        for number in range(8 if self.network.exact or self.timetable else 0):
            logs += (-10 * standings.of(chosen) / unit - logs) / (number + 2)
            yield (chosen := self.mended(self._reweighting.flow(np.exp(logs - logs.max())).chosen))
            yield from self._lift(chosen) if number in (0, 1, 7) else ()
        while True:
            yield from islice(self._rematched(Rematching.to_leximin), 10)
            yield from self._lift(self.incumbent(), self.random.uniform(0.02, 0.2))

    def _rematched(self, search: Callable[..., Iterator[Ints]], *targets: int) -> Iterator[Ints]:
        """A search of ``Rematching``, from the best allocation when it is first asked."""
        best = self.incumbent()
        part = self._reweighting.shortlist() if self._is_large else self.restricted
        kept = [each.gains for each, _ in self.settled if isinstance(each, Sum)]
        part = part.with_pairs_of(best, self.side_rows.touched)
        yield from search(
            Rematching(self.network, part, self.standings, kept, self.random), best, *targets
        )

    def _reweighted_products(self) -> Iterator[Ints]:
        """Each weight is the member's entitlement over their average standing so far."""
        flows, standings = self._reweighting, self.standings
        own, least = standings.of(self.incumbent()), math.inf
        average = np.maximum(own, standings.best / 8)
        is_full = np.array_equal(own > 0, standings.best > 0)
        for number in count(2):
            flow = flows.flow(standings.shares / np.where(standings.best > 0, average, np.inf))
            average += (standings.of(flow.chosen) - average) * 2 / (number + 1.5)
            if (
                flow.weights is not None
                and is_full
                and (bound := flows.log_mean_bound(flow)) < least
            ):
                self.record_weights(flow.prices, 1, flow.weights, anew=least == math.inf)
                least, self.second_bound = bound, Fraction(math.exp(bound))
            yield flow.chosen

    def _price_floor(self, goal: Sum, floor: int, priced: Priced, guide: Ints) -> Priced:
        """Raise the weight of whoever is under the floor, and keep the prices that bound best."""
        flows, standings = self._reweighting, self.standings
        whole, deadline = flows.restricted, self.deadline.part(0.6)
        weights, taken = np.zeros(len(standings.best)), int(goal.gains[whole.taken].sum())
        steps, before = np.full(len(weights), 0.1), np.zeros(len(weights))
        for _ in range(_REWEIGHTINGS // 2):
            if deadline.expired or self.reached(goal) == priced.ceiling // priced.scale:
                break
            # A member's step grows while they stay on one side of the floor, and else it shrinks.
            side = np.sign(floor - standings.of(guide))
            side[(weights == 0) & (side < 0)] = 0
            steps *= np.where(side * before < 0, 0.5, 1.3 ** (side * before))
            weights, before = np.clip(weights + side * steps, 0, 1e3), side
            flow = flows.flow(weights / standings.times, goal.gains[whole.free])
            guide = flow.chosen
            if flow.weights is not None:
                ceiling = (
                    flows.bound(flow) + flow.scale * taken - floor * sum(flow.weights.tolist())
                )
                if ceiling * priced.scale < priced.ceiling * flow.scale:
                    priced = Priced(flow.stage, flow.prices, flow.scale, ceiling)
                    self.record_weights(flow.prices, flow.scale, flow.weights)
            self.take([(self._lift(self.mended(guide), 100, floor), 1)], 1, goal)
        return priced

    def _lift(self, chosen: Ints, softness: float = 0.1, floor: float = math.inf) -> Iterator[Ints]:
        part = self._reweighting.shortlist()
        if not part.contains(chosen):  # It was found before the last goal was settled.
            return iter(())
        pinned = self.side_rows.touched.copy()  # These searches know only the counts.
        for each, _ in self.settled:
            pinned |= isinstance(each, Sum) and each.gains != 0
        part = part.with_pairs_of(chosen, pinned).with_closures_of(chosen)
        return lift(part, self.standings, chosen, softness, floor)

    @property
    def _is_large(self) -> bool:
        return len(self.restricted.free) > _LARGE and not self.is_solved

    @property
    def _reweighting(self) -> Reweighting:
        """Its shortlist is kept from one goal to the next."""
        flows = self._flows or self._start_flows()
        flows.narrow(self.restricted, self.incumbent())
        return flows

    def _start_flows(self) -> Reweighting:
        self.offer((found := self._best_total()).chosen)
        self._flows = Reweighting(self.network, self.restricted, self.standings, found)
        return self._flows

    def _best_total(self) -> Optimum:
        stage = Stage(self.problem.value[self.restricted.free])
        if (found := best_flow(self.network, self.restricted, stage, self.best)) is None:
            raise InfeasibleError
        return found

    _flows: Reweighting | None = None
