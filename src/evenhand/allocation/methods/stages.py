"""Meeting an objective's goals one after another, each on the face that those before it leave.

This is the part that flows can do. Every stage leaves its potentials, which the checker follows.
"""

from collections.abc import Iterator

from evenhand.allocation.counts import Counts
from evenhand.allocation.face import Face, Floors, Stage
from evenhand.allocation.methods.circulation import (
    Optimum,
    best_flow,
    hall_violators,
    highest_floor,
    some_flow,
)
from evenhand.allocation.methods.method import InfeasibleError, Request, Solution
from evenhand.allocation.model.objectives.goals import EvenLoads, Floor, Goal, Profile, Sum
from evenhand.allocation.model.objectives.objective import levels_reached
from evenhand.allocation.network import Network
from evenhand.allocation.potentials import Potentials, RowNames
from evenhand.base.arrays import Ints
from evenhand.base.feedback import Task, note, progress


class Stages:
    """The state of one solve.

    Attributes
    ----------
    face
        Holds every allocation that is as good as ``best`` by the goals so far.
    best
        The best allocation found, once there is one.
    bound
        On the goal at hand, if it has one.
    levels
        How many levels of the key are proven, where a goal proves them one by one.
    """

    #: The time limit never stops a profile before so many stages, which are enough for ranks.
    _STAGES_ASSURED = 12

    def __init__(self, request: Request) -> None:
        self.request, self.problem = request, request.problem
        self.counts = Counts(self.problem)
        self.network = Network(self.counts)
        self.face = Face.whole(self.counts)
        self.best: Ints | None = None
        self.bound: int | None = None
        self.levels = 0
        self.task = Task()
        self._names = RowNames(self.counts)
        self._potentials: list[Potentials] = []

    def solve(self) -> Solution:
        """The best allocation when the goals are met, time is up, or Ctrl-C is pressed."""
        problem, objective = self.problem, self.request.objective
        goals, first = objective.all_goals(problem), len(problem.priorities)
        proofs: list[bool] = []
        bound = None
        try:
            with progress("Assigning", self.request.deadline.seconds) as self.task:
                for number, goal in enumerate(goals):
                    self.bound = None
                    try:
                        proofs.append(self.meet(goal, len(proofs) == sum(proofs)))
                    finally:
                        bound = self.bound if number == first else bound
                    self.task.update(self.request.deadline.elapsed)
            if self.best is None:
                self.best = self.any_allocation()
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.request.deadline.end()
            note("Interrupted; this is the best found so far.")
        met = [*proofs, False].index(False)
        key = objective.key(problem, self.best)
        proven = len(key) if met == len(goals) else max(self.levels, 1) if met > first else 0
        if first <= met < len(goals):
            proven = max(proven, levels_reached(key, objective.bound(problem)))
        return Solution(self.best, proven, bound, {"potentials": self._potentials})

    def meet(self, goal: Goal, on_course: bool) -> bool:
        """Do the best by a goal, and say whether that is proven. ``on_course``: all before are."""
        if isinstance(goal, Sum | EvenLoads):
            return self.maximise(goal)
        if isinstance(goal, Profile):
            return self.follow(goal)
        return self.raise_floor() if isinstance(goal, Floor) else self.multiply()

    def maximise(self, goal: Sum | EvenLoads) -> bool:
        if stage := self.face.stage(goal):
            self._advance(stage)
        return True

    def follow(self, goal: Profile) -> bool:
        """A profile, several levels at a time."""
        for count, (levels, stage) in enumerate(self.levels_of(goal)):
            if count >= self._STAGES_ASSURED and self.request.deadline.expired:
                return False
            self.task.update(self.request.deadline.elapsed)
            self._advance(stage, levels=levels)
        return True

    def levels_of(self, goal: Profile, most: int = 64) -> Iterator[tuple[range, Stage]]:
        """Each stage of a profile and its levels, on the face as it then stands."""
        first = 1
        while (level := self.face.next_level(goal, first, self.best)) is not None:
            self.face = self.face.avoiding(goal, first, level)
            levels = self.face.levels(goal, level, most)
            first = levels.stop
            yield levels, self.face.weighted(goal, levels)

    def raise_floor(self) -> bool:
        floors = Floors(self.face)
        floor, self.best = self.relaxed_floor(floors)
        self.face = floors.at(floor) or self.face
        return True

    def multiply(self) -> bool:
        """Rounded logarithms find the product, and exact factors show that no rounding decided."""
        stage, slack = self.face.logarithms()
        self._advance(stage, slack)
        return self.face.has_one_product(self.network)

    def any_allocation(self) -> Ints:
        if (found := some_flow(self.network, self.face)) is None:
            raise InfeasibleError
        return found

    def relaxed(self, stage: Stage, levels: range | None = None) -> Optimum:
        """The network's best, whose prices are kept as evidence."""
        if (found := best_flow(self.network, self.face, stage, self.best)) is None:
            raise InfeasibleError
        self._record(found.prices, levels)
        return found

    def relaxed_floor(self, floors: Floors) -> tuple[int, Ints]:
        """The highest floor that the network allows. A Hall violator bars the next."""
        if (found := highest_floor(self.network, floors)) is None:
            raise InfeasibleError
        above = floors.at(found[0] + 1)
        self._record(hall_violators(self.network, above)[0] if above else self.face.lower * 0)
        self.bound = self._potentials[-1]["floor"] = found[0]
        return found

    def reprice(self, prices: Ints, scale: int) -> None:
        """Put better prices in place of the last stage's."""
        last, self._potentials[-1] = self._potentials[-1], self._names.written(prices)
        if "levels" in last:
            self._potentials[-1]["levels"] = last["levels"]
        if scale > 1:
            self._potentials[-1]["scale"] = scale

    def _advance(self, stage: Stage, slack: int = 0, levels: range | None = None) -> None:
        found = self.relaxed(stage, levels)
        self.best, self.face = found.chosen, self.face.narrowed(stage, found.prices, slack)

    def _record(self, prices: Ints, levels: range | None = None) -> None:
        self._potentials.append(self._names.written(prices))
        if levels:
            self._potentials[-1]["levels"] = [levels[0], levels[-1]]
