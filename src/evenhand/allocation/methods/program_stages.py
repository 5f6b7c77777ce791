"""The linear goals and the wishes of a problem that flows can only relax.

A flow still gives each stage its bound, and its potentials rule out most pairs. Rounds of searches
and of CP-SAT, each of a fixed amount of work, then close the gap from both sides. So a run that
ends in a proof gives the same answer every time.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from evenhand.allocation.methods.circulation import Optimum, best_of_each, some_flow
from evenhand.allocation.methods.diving import dive
from evenhand.allocation.methods.linear import Fractional, best_fraction
from evenhand.allocation.methods.measures import Measure, RoundedGaps, score
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.methods.neighbourhoods import Neighbourhoods
from evenhand.allocation.methods.program_model import Model
from evenhand.allocation.methods.stages import Stages
from evenhand.allocation.methods.timetable import Timetable
from evenhand.allocation.model.objectives.goals import EvenLoads, Gaps, Goal, Profile, Sum, Wishes
from evenhand.allocation.model.problem import SIDES
from evenhand.allocation.network import Network, network_of
from evenhand.allocation.restricted import RestrictedProblem, Stage
from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import bad_input
from evenhand.solvers.cpsat import Answer

#: For each unit of a round's effort: the pairs that CP-SAT is given, and its deterministic seconds.
#: Each round has twice the effort of the last.
PAIRS, SECONDS = 1500, 0.15
#: The least time that the search for a first allocation gets, since no answer can do without one.
_GRACE = 20
#: A dive starts with about so many pairs for each that is chosen.
_DIVE_WIDTH = 6
#: Something that yields allocations, and how many of them it gets for each unit of effort.
Search: TypeAlias = tuple[Iterator[Ints], int]
#: Given the value reached and the effort: where to look for a better allocation, and whether all
#: of them are there. None means that there are none.
Narrowing: TypeAlias = Callable[[int, int], tuple[RestrictedProblem | None, bool]]


class Priced(NamedTuple):
    """Prices for a stage, and the bound on its goal that they give, both times ``scale``."""

    stage: Stage
    prices: Ints
    scale: int
    ceiling: int


class ProgramStages(Stages):
    """``settled`` holds what the goals so far have reached, where no row can say it.

    Given the ``optimum``, nothing is searched, and the stages only gather its evidence.
    """

    def __init__(
        self, request: Request, optimum: Ints | None = None, grace: float = _GRACE
    ) -> None:
        super().__init__(request)
        self.best = request.start if optimum is None else optimum
        self.is_solved = optimum is not None
        self.settled: list[tuple[Measure, int]] = []
        self.random = np.random.default_rng(request.seed)
        self.timetable = Timetable.of(self.problem)
        if self.timetable and some_flow(self.network, self.restricted) is None:
            self.timetable = None  # Only the periods' own network shows that one is too small.
        if self.timetable:
            self.network = Network(self.matrix, self.timetable.is_period_rule)
        self._grace = Deadline(max(request.deadline.remaining, grace))

    def is_quick(self) -> bool:
        return self.is_solved

    def meet(self, goal: Goal, on_course: bool) -> bool:
        if isinstance(goal, Wishes | Gaps):
            return self._grant(Wishes() if goal == Wishes() else RoundedGaps(self.problem))
        return super().meet(goal, on_course)

    def maximise(self, goal: Sum | EvenLoads) -> bool:
        stage = self.restricted.stage(goal)
        return stage is None or self._close_gap(goal, stage, self.relaxed(stage))

    def follow(self, goal: Profile) -> bool:
        for levels, stage in self.levels_of(goal, most=1):
            counted = Sum(goal.sign * (goal.level == levels.start))
            if not self._close_gap(counted, stage, self.relaxed(stage, levels)):
                return False
        return True

    def any_allocation(self) -> Ints:
        self.offer(flow := super().any_allocation())
        if self.best is None:
            self._dive(self.problem.value)
        for effort in (2**power for power in range(60)):
            if self.best is not None:
                return self.best
            if self._grace.expired:
                break
            merit = self.random.random(len(self.restricted.free))
            core = self._core(self.restricted, merit, flow, effort)
            seconds, seed = 4 * SECONDS * effort, self.request.seed
            answer = self.model(core).solve(self._grace, seed, seconds, self.offer, flow)
            if self.best is None and answer.finished and core is self.restricted:
                raise InfeasibleError
        raise bad_input(
            "no assignment that keeps every rule was found in time, though none was ruled out; "
            "raise {option.time_limit}, or loosen the rules.",
            field="time_limit",
        )

    def climb(
        self, measure: Measure, searches: Sequence[Search] = (), within: Narrowing | None = None
    ) -> bool:
        """Raise a measure until it meets ``bound``, and say whether it has."""
        self._climbing = measure
        if self.is_solved:
            self.bound = self.reached(measure)
        if self.side_rows.touched.any():
            searches = [*searches, (self._reoptimise(measure), 2)]
        if any(isinstance(each, Wishes | RoundedGaps) for each in (measure, *dict(self.settled))):
            searches = [(self._swaps, 10), *searches]
        for effort in self.rounds():
            self.take(searches, effort, measure)
            if (reached := self.reached(measure)) == self.bound:
                break
            part, whole = within(reached, effort) if within else (self.restricted, True)
            if part is None:
                self.bound = reached
            elif len(part.free) <= PAIRS * effort or not whole:
                # With no search to take turns with, starting again would only lose work.
                seconds = np.inf if whole and not searches else SECONDS * effort
                answer = self._raise(part, measure, reached + 1, seconds)
                if whole and (answer.finished or answer.bound is not None):
                    reached = self.reached(measure)
                    lowest = reached if answer.finished else max(answer.bound or 0, reached)
                    self.bound = lowest if self.bound is None else min(lowest, self.bound)
            if self.reached(measure) == self.bound:
                break
        return self.reached(measure) == self.bound

    def rounds(self) -> Iterator[int]:
        effort = 1
        while not self.deadline.expired:
            yield effort
            effort = min(2 * effort, 2**20)

    def take(self, searches: Sequence[Search], effort: int, measure: Measure | None = None) -> None:
        """A round's share of each search. It ends early if the measure meets its bound."""
        for search, pace in searches:
            for _ in range(pace * effort):
                reached = self.reached(measure) if measure else None
                self.show(reached)
                if self.deadline.expired or (measure and reached == self.bound):
                    return
                if (found := next(search, None)) is None:
                    break
                self.offer(found)

    def offer(self, chosen: Ints, measure: Measure | None = None) -> None:
        """Keep an allocation if it is valid, and no worse by this measure or else by the key."""
        if (
            self.is_solved
            or chosen is self.best
            or not self._is_valid(chosen := self.mended(chosen))
        ):
            return
        key = partial(self.request.objective.full_key, self.problem)
        merit = partial(score, measure, self.standings) if measure else key
        self.best = chosen if self.best is None else max(chosen, self.best, key=merit)
        # Wishes that are met late, when their stage had no proof, are not given up again.
        self.settled = [
            (each, self.reached(each) if isinstance(each, Wishes) else value)
            for each, value in self.settled
        ]

    def mended(self, flow: Ints) -> Ints:
        """The flow, given periods if it is of a timetable and has need of them."""
        if self.timetable and len(self.matrix.broken(flow)):
            return self.timetable.timed(self.restricted, flow)
        return flow

    def reached(self, measure: Measure) -> int:
        return score(measure, self.standings, self.incumbent())

    def settle(self, measure: Measure) -> int:
        self.settled.append((measure, self.reached(measure)))
        return self.settled[-1][1]

    def model(self, part: RestrictedProblem) -> Model:
        return Model(part, self.standings, self.side_rows, self.settled)

    def close_gap(
        self, goal: Sum | EvenLoads, priced: Priced, guide: Ints, searches: Sequence[Search] = ()
    ) -> bool:
        """Between the prices' bound and the best allocation, on the pairs that the gap leaves."""
        whole, (stage, prices, scale, ceiling) = self.restricted, priced
        self.bound = ceiling // scale
        closeness = np.zeros(len(self.problem.person))
        closeness[whole.free] = whole.reduced(stage, prices) + self.random.random(len(whole.free))

        def within(reached: int, effort: int) -> tuple[RestrictedProblem, bool]:
            part = whole.narrowed(stage, prices, ceiling - scale * (reached + 1))
            core = self._core(part, closeness[part.free], guide, effort)
            return core, core is part

        proven = self.climb(goal, searches, within)
        gap = ceiling - scale * self.reached(goal)
        self.restricted = whole.narrowed(stage, prices, gap)
        if gap:
            self.settle(goal)
        return proven

    def price(self, goal: Sum | EvenLoads, stage: Stage, relaxed: Optimum) -> tuple[Priced, Ints]:
        """The best prices that a flow or an LP gives, and the pairs that they suggest."""
        whole, prices, scale, guide = self.restricted, relaxed.prices, 1, relaxed.chosen
        self.bound = score(goal, self.standings, guide)
        taken = self.bound - whole.gain(stage, guide)
        self.offer(guide := self.mended(guide), goal)
        if self.timetable and len(broken := self.matrix.broken(guide)) and not self.is_solved:
            is_broken = np.isin(np.arange(len(self.matrix)), broken)
            involved = self.problem.person[
                guide[self.matrix.column_prices(1 * is_broken, guide) > 0]
            ]
            settled = ~np.isin(self.problem.person, involved)
            self._raise(whole.with_pairs_of(guide, settled), goal, None, 4 * SECONDS)
        is_met = self.best is not None and self.reached(goal) == self.bound
        broken = self.matrix.broken(guide) if not is_met else guide[:0]
        if isinstance(goal, Sum) and len(broken) and not self.is_solved:
            self._dive(goal.gains, goal, relaxed)
        if (broken >= self.matrix.first_rule_row).any() and (
            found := self._fraction(goal, stage, relaxed)
        ):
            prices, scale, guide = found.prices, found.scale, whole.allocation(found.shares > 0.01)
            self.reprice(prices, scale)
        stage = stage.scaled(scale)
        return Priced(stage, prices, scale, whole.bound(stage, prices) + scale * taken), guide

    def _close_gap(self, goal: Sum | EvenLoads, stage: Stage, relaxed: Optimum) -> bool:
        return self.close_gap(goal, *self.price(goal, stage, relaxed))

    def _grant(self, measure: Wishes | RoundedGaps) -> bool:
        """Break as few wishes as can be, or make the spreads' gaps as small."""
        self.bound = 0 if isinstance(measure, Wishes) else measure.bound()
        if self.best is None:
            self._dive(self.problem.value)
        met = self.climb(measure)
        reached = self.settle(measure)
        return met and (isinstance(measure, Wishes) or measure.exact or not reached)

    @cached_property
    def _swaps(self) -> Iterator[Ints]:
        from evenhand.allocation.methods.swapping import swap_search

        request = self.request
        start = self.incumbent()
        objective, deadline = request.objective, request.deadline
        return swap_search(self.problem, objective, start, deadline, self.random, self._recombined)

    def _recombined(self, pairs: Ints) -> Ints:
        """The best by the measure at hand with just these pairs, of several good allocations."""
        if isinstance(measure := self._climbing, Wishes | Sum):
            usable = self.restricted.held(pairs) | self.restricted.held(self.incumbent())
            part = self.restricted.fixed(~usable)
            self._raise(part, measure, self.reached(measure) + 1, 2 * SECONDS)
        return self.incumbent()

    def _reoptimise(self, measure: Measure) -> Iterator[Ints]:
        """CP-SAT on one small neighbourhood after another, which needs no move of any kind."""
        parts = Neighbourhoods(self.restricted, self.random)
        while True:
            best, reached = self.incumbent(), self.reached(measure)
            parts.adapt(
                self._raise(parts.around(best), measure, reached, SECONDS / 3, best).finished
            )
            yield self.incumbent()

    def _raise(
        self,
        part: RestrictedProblem,
        measure: Measure,
        at_least: int | None,
        seconds: float,
        hint: Ints | None = None,
    ) -> Answer:
        model, offer = self.model(part), partial(self.offer, measure=measure)
        model.maximise(measure, at_least)
        return model.solve(self.deadline, self.request.seed, seconds, offer, hint)

    def _fraction(self, goal: Sum | EvenLoads, stage: Stage, flow: Optimum) -> Fractional | None:
        """The linear program's optimum, if it bounds as well as the flow. It is also rounded."""
        if self.best is not None and self.reached(goal) == self.bound:
            return None
        whole, person = self.restricted, self.problem.person[self.restricted.free]
        merit = whole.reduced(stage, flow.prices) + self.random.random(len(whole.free))
        known = None if self.best is None else whole.held(np.append(self.best, flow.chosen))
        if (found := best_fraction(whole, stage, merit, known, self.deadline.part(0.7))) is None:
            return None
        held = found.shares > 0.5
        split = np.isin(person, person[np.abs(found.shares - held) > 1e-6])
        self.offer(whole.allocation(held), goal)
        if split.any() and not self.is_solved:  # Those with a part of some pair choose again.
            self._raise(whole.fixed(~split & ~held, ~split & held), goal, None, 4 * SECONDS)
        return found if found.bound <= whole.gain(stage, flow.chosen) else None

    def _dive(
        self, gains: Ints, measure: Measure | None = None, flow: Optimum | None = None
    ) -> None:
        """First among the pairs that the flow's prices favour, if there are many more."""
        deadline, whole = (
            self._grace if self.best is None else self.deadline.part(0.4),
            self.restricted,
        )
        network, parts = network_of(self.problem), [whole]
        if flow and len(whole.free) > _DIVE_WIDTH * 2 * len(flow.chosen):
            reduced = whole.reduced(Stage(gains[whole.free]), flow.prices)
            near = best_of_each(whole, reduced, flow.chosen, _DIVE_WIDTH // 2, SIDES)
            parts.insert(0, whole.fixed(~near & ~whole.held(flow.chosen)))
        for part in parts:
            if (found := dive(network, part, gains, deadline, self.random)) is not None:
                return self.offer(found, measure)
        return None

    def _is_valid(self, chosen: Ints) -> bool:
        problem = self.problem
        return (
            not len(self.matrix.broken(chosen))
            and self.restricted.contains(chosen)
            and not any(each.violations(problem, chosen) for each in problem.constraints)
            and all(score(each, self.standings, chosen) >= value for each, value in self.settled)
        )

    def _core(
        self, part: RestrictedProblem, merit: Floats, flow: Ints, effort: int
    ) -> RestrictedProblem:
        """The pairs of a flow and of the best allocation, and as many of most merit as fit."""
        if len(part.free) <= PAIRS * effort * 2:
            return part
        kept = part.held(flow if self.best is None else np.append(flow, self.best))
        kept[np.argsort(-np.where(kept, -np.inf, merit))[: PAIRS * effort]] = True
        return part.fixed(~kept)
