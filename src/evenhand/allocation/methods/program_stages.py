"""The goals of a problem that flows can only relax.

A flow still gives each stage its bound, and its potentials rule out most pairs. Rounds of
rematching and of CP-SAT, each of a fixed amount of work, then close the gap from both sides. So
a run that ends in a proof gives the same answer every time.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from evenhand.allocation.face import Face, Floors, Stage
from evenhand.allocation.methods.circulation import Optimum
from evenhand.allocation.methods.diving import dive
from evenhand.allocation.methods.measures import Measure, Shortfall, Smallest, score
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.methods.rematching import Rematching, Search
from evenhand.allocation.methods.stages import Stages
from evenhand.allocation.model.objectives.goals import (
    AboveZero,
    EvenLoads,
    Floor,
    Goal,
    Profile,
    SortedTotals,
    Sum,
)
from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import bad_input

if TYPE_CHECKING:
    from evenhand.allocation.methods.linear import Fractional
    from evenhand.allocation.methods.program_model import Model

#: For each unit of a round's effort: flows of rematching, pairs that CP-SAT is given, and its
#: deterministic seconds. Each round has twice the effort of the last.
_FLOWS, _PAIRS, _SECONDS = 40, 1500, 0.15
#: The least time that the search for a first allocation gets, since no answer can do without one.
_GRACE = 20
_NO_SEARCH: Search = iter(())


class ProgramStages(Stages):
    """``settled`` holds what the goals so far have reached, where the face cannot say it.

    Given the ``optimum``, nothing is searched, and the stages only gather its evidence.
    """

    def __init__(self, request: Request, optimum: Ints | None = None) -> None:
        super().__init__(request)
        self.best, self._is_solved = optimum, optimum is not None
        self.settled: list[tuple[Measure, int]] = []
        self._deadline = request.deadline
        self._grace = Deadline(max(request.deadline.remaining, _GRACE))
        self._random = np.random.default_rng(request.seed)

    def meet(self, goal: Goal, on_course: bool) -> bool:
        if self.best is not None and self.request.deadline.expired:
            return False
        # What comes before the objective, or is only its first level, leaves time for the rest.
        early = any(getattr(goal, "gains", None) is each.gains for each in self.problem.priorities)
        share = 0.6 if early or isinstance(goal, Floor | AboveZero) else 1
        self._deadline = self.request.deadline.part(share)
        if isinstance(goal, SortedTotals):
            return self._sort_totals(on_course)
        return self._above_zero() if isinstance(goal, AboveZero) else super().meet(goal, on_course)

    def maximise(self, goal: Sum | EvenLoads) -> bool:
        stage = self.face.stage(goal)
        return stage is None or self._close_gap(goal, stage, self.relaxed(stage))

    def follow(self, goal: Profile) -> bool:
        for levels, stage in self.levels_of(goal, most=1):
            counted = Sum(goal.sign * (goal.level == levels.start))
            if not self._close_gap(counted, stage, self.relaxed(stage, levels)):
                return False
        return True

    def raise_floor(self) -> bool:
        floors = Floors(self.face)
        ceiling, flow = self.relaxed_floor(floors)
        self._offer(flow)
        search = self._rematching().to_floor(self._start(), ceiling)
        proven = self._climb(Floor(), search, lambda floor, _: (floors.at(floor + 1), True))
        self.face = floors.at(self._settle(Floor())) or self.face
        return proven

    def multiply(self) -> bool:
        """CP-SAT proposes whatever could have a larger product, and the exact key judges it."""
        if self._is_solved:
            return True
        search = self._rematching().to_product(self._start())
        seen = [self.problem.totals(self._start())]
        for effort in self._rounds():
            self._take(search, effort)
            while len(self.face.free) <= _PAIRS * effort:
                model, best = self._model(self.face), self.problem.totals(self._start())
                model.beat_product(best, [*seen, best])
                found, answer = model.solve(self._deadline, self.request.seed, _SECONDS * effort)
                if found is None and answer.finished:
                    return True
                if found is not None:
                    self._offer(found)
                    seen.append(self.problem.totals(found))
                if not answer.finished:
                    break
        return False

    def any_allocation(self) -> Ints:
        self._offer(flow := super().any_allocation())
        if self.best is None:
            self._dive(self.problem.value)
        deadline = self._grace
        for effort in (2**power for power in range(60)):
            if self.best is not None:
                return self.best
            if deadline.expired:
                break
            core = self._core(self.face, self._random.random(len(self.face.free)), flow, effort)
            model = self._model(core)
            model.hint(flow)
            self.best, answer = model.solve(deadline, self.request.seed, 4 * _SECONDS * effort)
            if self.best is None and answer.finished and core is self.face:
                raise InfeasibleError
        raise bad_input(
            "no assignment that keeps every rule was found in time, though none was ruled out; "
            "raise {option.time_limit}, or loosen the rules.",
            field="time_limit",
        )

    def _close_gap(self, goal: Sum | EvenLoads, stage: Stage, relaxed: Optimum) -> bool:
        """Between the flow's bound and the best allocation, on the pairs that the gap leaves."""
        whole, prices, scale, guide = self.face, relaxed.prices, 1, relaxed.chosen
        self.bound = score(goal, self.problem, guide)
        taken = self.bound - whole.gain(stage, guide)
        self._offer(guide, goal)
        broken = self.counts.broken(guide)
        if isinstance(goal, Sum) and len(broken) and not self._is_solved:
            self._dive(goal.gains, goal)
        if (broken >= self.counts.first_rule_row).any() and (
            found := self._fraction(goal, stage, relaxed)
        ):
            prices, scale, guide = found.prices, found.scale, whole.allocation(found.shares > 0.01)
            self.reprice(prices, scale)
        stage = stage.scaled(scale)
        ceiling = whole.bound(stage, prices) + scale * taken
        self.bound = ceiling // scale
        floor = next((value for each, value in self.settled if each == Floor()), None)
        fair = isinstance(goal, Sum) and goal.gains is self.problem.value and floor is not None
        start = self._start()
        search = self._rematching().to_total(start, floor or 0) if fair else _NO_SEARCH
        closeness = np.zeros(len(self.problem.person))
        closeness[whole.free] = whole.reduced(stage, prices) + self._random.random(len(whole.free))

        def within(reached: int, effort: int) -> tuple[Face, bool]:
            face = whole.narrowed(stage, prices, ceiling - scale * (reached + 1))
            core = self._core(face, closeness[face.free], guide, effort)
            return core, core is face

        proven = self._climb(goal, search, within)
        gap = ceiling - scale * score(goal, self.problem, self._start())
        self.face = whole.narrowed(stage, prices, gap)
        if gap:
            self._settle(goal)
        return proven

    def _fraction(self, goal: Sum | EvenLoads, stage: Stage, flow: Optimum) -> "Fractional | None":
        """The linear program's optimum, if it bounds as well as the flow. It is also rounded."""
        if self.best is not None and score(goal, self.problem, self.best) == self.bound:
            return None
        from evenhand.allocation.methods.linear import best_fraction

        face, person = self.face, self.problem.person[self.face.free]
        merit = face.reduced(stage, flow.prices) + self._random.random(len(face.free))
        known = None if self.best is None else face.held(np.append(self.best, flow.chosen))
        if (found := best_fraction(face, stage, merit, known, self._deadline.part(0.7))) is None:
            return None
        held = found.shares > 0.5
        split = np.isin(person, person[np.abs(found.shares - held) > 1e-6])
        self._offer(face.allocation(held), goal)
        if (
            split.any() and not self._is_solved
        ):  # Only the people with a part of some pair choose again.
            model = self._model(face.fixed(~split & ~held, ~split & held))
            model.maximise(goal, None)
            rounded = model.solve(self._deadline.part(0.3), self.request.seed, 4 * _SECONDS)[0]
            self._offer(face.allocation(held) if rounded is None else rounded, goal)
        bound = face.bound(stage.scaled(found.scale), found.prices)
        return found if bound <= found.scale * face.bound(stage, flow.prices) else None

    def _above_zero(self) -> bool:
        self.bound = int(np.count_nonzero(self.problem.best_alone > 0))
        proven = self._climb(AboveZero(), self._rematching().to_product(self._start()))
        self._settle(AboveZero())
        return proven

    def _sort_totals(self, on_course: bool) -> bool:
        """In turn: the fewest members at the last level, and then the highest next level."""
        search = self._rematching().to_leximin(self._start())
        ceilings, done = np.sort(self.problem.best_alone), 1
        while done < len(ceilings):
            level = int(np.sort(self.problem.totals(self._start()))[done - 1])
            measure: Measure = Shortfall(level + 1)
            for step in range(2):
                totals = np.sort(self.problem.totals(self._start()))
                hoped = np.append(totals[:done], np.maximum(ceilings[done:], level + step))
                if step:
                    measure, self.bound = Smallest(done + 1), int(hoped[: done + 1].sum())
                else:
                    self.bound = int(np.minimum(hoped - level - 1, 0).sum())
                if not (on_course and self._climb(measure, search)):
                    for effort in self._rounds():
                        self._take(search, effort)
                    return False
                self._settle(measure)
                tied = np.count_nonzero(self.problem.totals(self._start()) <= level)
                self.levels = done = done + 1 if step else int(tied)
                if done == len(ceilings):
                    break
        return True

    def _climb(
        self,
        measure: Measure,
        search: Search,
        within: Callable[[int, int], tuple[Face | None, bool]] | None = None,
    ) -> bool:
        """Raise a measure until it meets ``bound``.

        Given the value reached and the effort, ``within`` gives the face on which to look for a
        better allocation, and whether it holds all of them.
        """

        def reached() -> int:
            return score(measure, self.problem, self._start())

        if self._is_solved:
            self.bound = reached()
            return True
        for effort in self._rounds():
            self._take(search, effort, measure)
            if reached() == self.bound:
                break
            face, whole = within(reached(), effort) if within else (self.face, True)
            if face is None:
                self.bound = reached()
            elif len(face.free) <= _PAIRS * effort or not whole:
                model = self._model(face)
                model.maximise(measure, reached() + 1)
                # With no search to take turns with, starting again would only lose work.
                alone = whole and search is _NO_SEARCH
                seconds = np.inf if alone else _SECONDS * effort
                found, answer = model.solve(self._deadline, self.request.seed, seconds)
                if found is not None:
                    self._offer(found, measure)
                if whole and (answer.finished or answer.bound is not None):
                    lowest = reached() if answer.finished else max(answer.bound or 0, reached())
                    self.bound = min(lowest, lowest if self.bound is None else self.bound)
            if reached() == self.bound:
                break
        return reached() == self.bound

    def _dive(self, gains: Ints, measure: Measure | None = None) -> None:
        deadline = self._grace if self.best is None else self._deadline.part(0.4)
        if (found := dive(self.network, self.face, gains, deadline, self._random)) is not None:
            self._offer(found, measure)

    def _rounds(self) -> Iterator[int]:
        effort = 1
        while not self._deadline.expired:
            yield effort
            effort = min(2 * effort, 2**20)

    def _take(self, search: Search, effort: int, measure: Measure | None = None) -> None:
        """A round's share of a search, which ends early if the measure meets its bound."""
        for _ in range(_FLOWS * effort):
            reached = score(measure, self.problem, self._start()) if measure else None
            self._show(measure, reached)
            if self._deadline.expired or (measure and reached == self.bound):
                return
            if (found := next(search, None)) is None:
                return
            self._offer(found)

    def _show(self, measure: Measure | None, reached: int | None) -> None:
        detail = None
        in_amounts = measure == Floor() or getattr(measure, "gains", None) is self.problem.value
        if in_amounts and reached is not None and self.bound is not None:
            best, bound = (abs(amount) / self.problem.scale for amount in (reached, self.bound))
            what = "worst-off" if measure == Floor() else "total"
            detail = f"{what} {best:.8g}, bound {bound:.8g}"
        self.task.update(self.request.deadline.elapsed, detail)

    def _offer(self, chosen: Ints, measure: Measure | None = None) -> None:
        """Keep an allocation if it is valid and better, by this measure or else by the key."""
        problem = self.problem
        if self._is_solved or len(self.counts.broken(chosen)) or not self.face.contains(chosen):
            return
        if any(score(each, problem, chosen) < value for each, value in self.settled):
            return
        if self.best is None:
            self.best = chosen
        elif measure:
            self.best = max(self.best, chosen, key=lambda each: score(measure, problem, each))
        else:
            key = self.request.objective.full_key
            self.best = max(self.best, chosen, key=lambda each: key(problem, each))

    def _start(self) -> Ints:
        return self.any_allocation() if self.best is None else self.best

    def _settle(self, measure: Measure) -> int:
        self.settled.append((measure, score(measure, self.problem, self._start())))
        return self.settled[-1][1]

    def _core(self, face: Face, merit: Floats, flow: Ints, effort: int) -> Face:
        """The pairs of a flow and of the best allocation, and as many of most merit as fit."""
        if len(face.free) <= _PAIRS * effort * 2:
            return face
        kept = face.held(flow if self.best is None else np.append(flow, self.best))
        kept[np.argsort(-np.where(kept, -np.inf, merit))[: _PAIRS * effort]] = True
        return face.fixed(~kept)

    def _rematching(self) -> Rematching:
        kept = [each.gains for each, _ in self.settled if isinstance(each, Sum)]
        return Rematching(self.network, self.face, kept, self._random)

    def _model(self, face: Face) -> "Model":
        from evenhand.allocation.methods.program_model import Model

        return Model(face, self.settled)
