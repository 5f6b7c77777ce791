"""Meeting an objective's goals one after another, each among the best by those before it.

This is the part that flows can do. Every stage leaves its potentials, which the checker follows.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from evenhand.allocation.assign.documents import Potentials
from evenhand.allocation.methods.circulation import (
    Optimum,
    avoiding_most,
    best_flow,
    hall_violators,
    highest_floor,
    some_flow,
)
from evenhand.allocation.methods.method import InfeasibleError, Request, Solution
from evenhand.allocation.methods.pareto import without_free_gains
from evenhand.allocation.methods.side_rows import SideRows
from evenhand.allocation.model.objectives.goals import (
    AboveZero,
    EvenLoads,
    Floor,
    Gaps,
    Goal,
    LogSum,
    Profile,
    Sum,
    Wishes,
)
from evenhand.allocation.model.objectives.objective import levels_reached
from evenhand.allocation.network import network_of
from evenhand.allocation.potentials import by_name
from evenhand.allocation.restricted import Floors, RestrictedProblem, Stage
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Ints
from evenhand.base.feedback import Task, note, progress
from evenhand.base.messages import Message

#: The time limit stops no profile before so many stages, if they have so few pairs in all.
_STAGES_ASSURED, _PAIRS_ASSURED = 12, 300_000


class Stages:
    """The state of one solve.

    Attributes
    ----------
    restricted
        Holds every allocation that is as good as ``best`` by the goals so far.
    is_complete
        False once the search has been kept to only some of those, after which it proves nothing.
    best
        The best allocation found, once there is one.
    deadline, bound
        For the goal at hand.
    levels
        How many levels of the key are proven, where a goal proves them one by one.
    """

    def __init__(self, request: Request) -> None:
        self.request, self.problem, self.deadline = request, request.problem, request.deadline
        self.goals = request.objective.all_goals(self.problem)
        self.network = network_of(self.problem)
        self.matrix = self.network.matrix
        self.restricted = RestrictedProblem.whole(self.matrix)
        self.standings = Standings(self.problem, for_product=LogSum() in self.goals)
        self.side_rows = SideRows(self.problem)
        self.best: Ints | None = None
        self.bound: int | None = None
        self.second_bound: int | Fraction | None = None
        self.levels, self.is_complete, self._task = 0, True, Task()
        self._potentials: list[Potentials] = []
        self._proofs: list[bool] = []

    def solve(self) -> Solution:
        """The best allocation when the goals are met, time is up, or Ctrl-C is pressed."""
        bounds: list[int | None] = []
        try:
            with progress("Assigning", self.request.deadline.seconds) as self._task:
                for number, goal in enumerate(self.goals):
                    if self._is_late and not self.is_quick():
                        break
                    self.bound, is_complete = None, self.is_complete
                    self.deadline = self.request.deadline.part(self._share_of_time(number))
                    try:
                        self._proofs.append(self.meet(goal, all(self._proofs)) and is_complete)
                    finally:
                        bounds.append(self.bound if is_complete else None)
                    self.show()
            self.incumbent()
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.request.deadline.end()
            note("Interrupted; this is the best found so far.")
        chosen, objective = self.incumbent(), self.request.objective
        if self._proofs.count(True) < len(self.goals):
            chosen = without_free_gains(self.restricted, self.side_rows, objective, chosen)
        return self._solution(chosen, bounds + [None] * len(self.goals))

    def is_quick(self) -> bool:
        """Whether to meet the next goal even though time is up."""
        return len(self.restricted.free) <= _PAIRS_ASSURED

    def _share_of_time(self, number: int) -> float:
        """A goal leaves time for those after it, unless they only break ties."""
        goal, later = self.goals[number], self.goals[number + 1 :]
        is_early = number < self.problem.levels_before or isinstance(goal, Floor | AboveZero)
        wishes_follow = Wishes() in later or Gaps() in later
        return 0.6 if wishes_follow or (is_early and self.problem.value.any()) else 1

    def _solution(self, chosen: Ints, bounds: list[int | None]) -> Solution:
        problem, objective, goals = self.problem, self.request.objective, self.goals
        first, key = problem.levels_before, objective.key(problem, chosen)
        proofs = self._proofs + [False] * (len(goals) + 1 - len(self._proofs))
        wishes = [k for k, goal in enumerate(goals) if isinstance(goal, Wishes | Gaps)]
        met, last = proofs.index(False), max(set(range(len(goals))) - set(wishes))
        proven = len(key) if met > last else min(max(self.levels, 1), len(key)) * (met > first)
        if first <= met <= last:
            proven = max(proven, levels_reached(key, objective.bound(problem)))
        bound: int | Fraction | None = bounds[first]
        if goals[first] == Floor() and bound is not None and self.standings.factor != 1:
            bound = bound / self.standings.factor if self.standings.exact else None
        if met == first and key[0] == bound:  # A later goal has reached the first one's bound.
            proven = max(proven, 1)
        broken = bounds[wishes[0]] if problem.wishes else None
        is_sum = (
            goals[first] == Floor() and getattr(goals[first + 1], "gains", None) is problem.value
        )
        return Solution(
            *(chosen, proven, bound, {"potentials": self._potentials}),
            wishes_proven=all(proofs[k] for k in wishes),
            fewest_broken=None if broken is None else -broken,
            second_bound=bounds[first + 1] if is_sum else self.second_bound,
        )

    def show(self, reached: int | None = None) -> None:
        """Report progress, with how far the goal at hand has come if that is an amount."""
        detail, goal = None, self.goals[min(len(self._proofs), len(self.goals) - 1)]
        if reached is not None and self.bound is not None:
            unit = self.problem.scale * (self.standings.factor if goal == Floor() else 1)
            best, bound = (float(abs(amount) / unit) for amount in (reached, self.bound))
            if goal == Floor():
                detail = Message(
                    "worst-off {best:.8g}, at best {bound:.8g}", best=best, bound=bound
                )
            elif goal == Wishes():
                detail = Message("wishes broken: {count:,}", count=-reached)
            elif getattr(goal, "gains", None) is self.problem.value:
                detail = Message("total {best:.8g}, at best {bound:.8g}", best=best, bound=bound)
        self._task.update(self.request.deadline.elapsed, detail)

    def meet(self, goal: Goal, on_course: bool) -> bool:
        """Do the best by a goal, and say whether that is proven. ``on_course``: all before are."""
        if isinstance(goal, Sum | EvenLoads):
            return self.maximise(goal)
        if isinstance(goal, Profile):
            return self.follow(goal)
        return self.raise_floor() if isinstance(goal, Floor) else self.multiply()

    def maximise(self, goal: Sum | EvenLoads) -> bool:
        if stage := self.restricted.stage(goal):
            self._advance(stage)
        return True

    def follow(self, goal: Profile) -> bool:
        """A profile, several levels at a time."""
        pairs = 0
        for count, (levels, stage) in enumerate(self.levels_of(goal)):
            pairs += len(stage.gains)
            if (count >= _STAGES_ASSURED or pairs > _PAIRS_ASSURED) and self._is_late:
                self._take_best_total()
                return False
            self.show()
            self._advance(stage, levels=levels)
            level = goal.level[self.incumbent()]
            is_used = ((level >= levels.start) & (level < levels.stop)).any()
            if not is_used and goal.sign < 0 and count >= _STAGES_ASSURED:
                self.best = avoiding_most(
                    self.network, self.restricted, goal, levels.stop, self.incumbent()
                )
        return True

    def incumbent(self) -> Ints:
        if self.best is None:
            self.best = self.any_allocation()
        return self.best

    @property
    def _is_late(self) -> bool:
        return self.best is not None and self.request.deadline.expired

    def _take_best_total(self) -> None:
        """The levels that are left have had no thought, so the best total is likely to beat it."""
        stage, key = (
            Stage(self.problem.value[self.restricted.free]),
            self.request.objective.full_key,
        )
        if found := best_flow(self.network, self.restricted, stage, self.best):
            self.best = max(self.incumbent(), found.chosen, key=partial(key, self.problem))

    def levels_of(self, goal: Profile, most: int = 64) -> Iterator[tuple[range, Stage]]:
        """Each stage of a profile and its levels, in the restricted problem as it then stands."""
        first = 1
        while (level := self.restricted.next_level(goal, first, self.best)) is not None:
            self.restricted = self.restricted.avoiding(goal, first, level)
            levels = self.restricted.levels(goal, level, most)
            first = levels.stop
            yield levels, self.restricted.weighted(goal, levels)

    def raise_floor(self) -> bool:
        floors = Floors(self.restricted, self.standings)
        floor, self.best = self.relaxed_floor(floors)
        self.restricted = floors.at(floor) or self.restricted
        return True

    def multiply(self) -> bool:
        """Rounded logarithms find the product, and exact factors show that no rounding decided."""
        stage, slack = self.restricted.logarithms()
        self._advance(stage, slack)
        return self.restricted.has_one_product(self.network)

    def any_allocation(self) -> Ints:
        if (found := some_flow(self.network, self.restricted)) is None:
            raise InfeasibleError
        return found

    def relaxed(self, stage: Stage, levels: range | None = None) -> Optimum:
        """The network's best, whose prices are kept as evidence."""
        if (found := best_flow(self.network, self.restricted, stage, self.best)) is None:
            raise InfeasibleError
        self._record(found.prices, levels)
        return found

    def relaxed_floor(self, floors: Floors) -> tuple[int, Ints]:
        """The highest floor that the network allows. A Hall violator bars the next."""
        if (found := highest_floor(self.network, floors)) is None:
            raise InfeasibleError
        above = floors.at(found[0] + 1)
        prices = hall_violators(self.network, above)[0] if above else self.restricted.lower * 0
        self.record_floor(found[0], prices)
        return found

    def record_floor(self, floor: int, prices: Ints) -> None:
        self._record(prices)
        self.bound = floor
        if self.standings.factor == 1:
            self._potentials[-1]["floor"] = floor

    def record_weights(self, prices: Ints, scale: int, weights: Ints, anew: bool = False) -> None:
        """Put a reweighted flow's prices in place of the last stage's, or after them."""
        self._potentials += [Potentials()] * anew
        self.reprice(prices, scale)
        names, weights = self.problem.names(self.problem.fair_to), weights * self.standings.times
        self._potentials[-1]["weights"] = {
            names[k]: int(weights[k]) for k in np.flatnonzero(weights).tolist()
        }

    def reprice(self, prices: Ints, scale: int) -> None:
        """Put better prices in place of the last stage's."""
        last, self._potentials[-1] = self._potentials[-1], by_name(self.matrix, prices)
        if "levels" in last:
            self._potentials[-1]["levels"] = last["levels"]
        if scale > 1:
            self._potentials[-1]["scale"] = scale

    def _advance(self, stage: Stage, slack: int = 0, levels: range | None = None) -> None:
        found = self.relaxed(stage, levels)
        self.best, self.restricted = (
            found.chosen,
            self.restricted.narrowed(stage, found.prices, slack),
        )

    def _record(self, prices: Ints, levels: range | None = None) -> None:
        self._potentials.append(by_name(self.matrix, prices))
        if levels:
            self._potentials[-1]["levels"] = [levels[0], levels[-1]]
