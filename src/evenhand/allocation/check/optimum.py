"""Whether an allocation is as good as it claims: by potentials, by listing, or by a better one."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.check.assign_best import best_by_turns
from evenhand.allocation.check.assign_rivals import rivals
from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.counts import Counts
from evenhand.allocation.face import Face, Floors, Stage
from evenhand.allocation.listing import best_of, every_allocation
from evenhand.allocation.model.objectives.goals import EvenLoads, Floor, Goal, LogSum, Profile, Sum
from evenhand.allocation.model.objectives.objective import Objective, levels_reached
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.network import Network, why_no_flow
from evenhand.allocation.potentials import Potentials, RowNames
from evenhand.base.arrays import Ints
from evenhand.base.verdict import Audit, require

MOST_LISTED = 200_000
_PRIORITIES = {
    "previous": "keeps more of the previous pairs",
    "unlisted": "uses fewer unlisted pairs",
    "fill": "fills more places",
}


def check_optimum(
    problem: Problem,
    objective: Objective,
    chosen: Ints,
    levels: int,
    bound: Fraction,
    potentials: Sequence[Potentials],
    audit: Audit,
) -> None:
    """The claims: the priorities and so many levels are at their best, and the bound is true.

    The bound is on the first level, among allocations that are as good by the priorities.
    """
    counts, first = Counts(with_cliques(problem)), len(problem.priorities)
    key, goals = objective.full_key(problem, chosen), objective.all_goals(problem)
    depth = first + levels if levels else 0
    walk = _Walk(counts, chosen, iter(potentials))
    met = walk.follow(goals)
    proved = len(key) if met == len(goals) and objective.goals(problem) else min(met, first + 1)
    ceilings = walk.ceilings[first : first + 1]
    if proved < depth or not any(ceiling <= bound for ceiling in ceilings):
        cheap = objective.bound(problem)
        ceilings.append(cheap[0])
        if proved >= first:
            proved = max(proved, first + levels_reached(key[first:], cheap))
    claim = _claim(problem, objective, levels, len(key) - first)
    if proved >= depth and min(ceilings) <= bound:
        return audit.proved("{upper}{claim}.", upper=claim[0].upper(), claim=claim[1:])
    if (found := _best(counts, problem, objective)) is not None:
        best = objective.full_key(problem, found)
        require(best[:depth] == key[:depth], "It is not true that {claim}.", claim=claim)
        if best[:first] == key[:first]:
            require(best[first] <= bound, "Another assignment is better than its bound.")
            return audit.proved(
                "{upper}{claim}: every way was tried.", upper=claim[0].upper(), claim=claim[1:]
            )
    # A flow always has potentials, so none are no excuse.
    require(
        why_no_flow(counts.problem, objective),
        "Its potentials do not show that {claim}.",
        claim=claim,
    )
    for rival in rivals(counts, objective, chosen):
        theirs = objective.full_key(problem, rival)
        require(
            theirs[:depth] <= key[:depth],
            "It is not true that {claim}: one was found.",
            claim=claim,
        )
        beyond = theirs[:first] >= key[:first] and theirs[first] > bound
        require(not beyond, "Another assignment is better than its bound.")
    if levels and proved > first:
        part = _claim(problem, objective, proved - first, len(key) - first)
        audit.proved("{upper}{part}.", upper=part[0].upper(), part=part[1:])
    return audit.unproved(
        "That {claim}. This rests on a search, which leaves no short proof.", claim=claim
    )


def _best(counts: Counts, problem: Problem, objective: Objective) -> Ints | None:
    if (allocations := every_allocation(problem, MOST_LISTED)) is not None:
        return best_of(allocations, problem, objective)
    return best_by_turns(counts, objective)


def _claim(problem: Problem, objective: Objective, levels: int, of: int) -> str:
    if not levels:
        return "no assignment is better than the bound"
    depth = (
        ""
        if levels == of
        else " in its first level"
        if levels == 1
        else f" in its first {levels:,} levels"
    )
    before = "".join(f"{_PRIORITIES.get(x.name, x.name)}, or then " for x in problem.priorities)
    return f"no assignment {before}does better by {objective.name}{depth}"


class _Walk:
    """Follows the stages of a result. The face always holds every allocation that is as good.

    Prices can only be too weak, never misleading, so nothing here rejects them.

    Attributes
    ----------
    ceilings
        The bound that the prices give on each of the leading goals that is a sum or a floor.
    """

    def __init__(self, counts: Counts, chosen: Ints, potentials: Iterator[Potentials]) -> None:
        self._face, self._chosen, self._potentials = Face.whole(counts), chosen, potentials
        self._names, self._problem = RowNames(counts), counts.problem
        self.ceilings: list[int] = []

    def follow(self, goals: Sequence[Goal]) -> int:
        """How many leading goals are proved."""
        proofs: list[bool] = []
        for goal in goals:
            if isinstance(goal, Sum | EvenLoads):
                stage = self._face.stage(goal)
                gap = self._narrow(stage, self._next()) if stage else 0
                if isinstance(goal, Sum) and len(self.ceilings) == len(proofs):
                    self.ceilings.append(int(goal.gains[self._chosen].sum()) + gap)
                proofs.append(gap == 0)
            elif isinstance(goal, Floor):
                proofs.append(self._floor())
            elif isinstance(goal, Profile):
                proofs.append(self._profile(goal))
            else:
                proofs.append(isinstance(goal, LogSum) and self._product())
        return [*proofs, False].index(False)

    def _next(self) -> Potentials:
        return next(self._potentials, Potentials())

    def _narrow(self, stage: Stage, written: Potentials, slack: int = 0) -> int:
        """The gap between the bound that these prices give and the allocation."""
        face, prices = self._face, self._names.read(written)
        scale, top = written.get("scale", 1), int(np.abs(stage.gains).max(initial=1))
        fits = scale == 1 or (1 < scale < 2**59 // top and not stage.even)
        require(fits, "The scale of its potentials does not fit this problem.")
        stage = stage.scaled(scale)
        gap = face.bound(stage, prices) - face.gain(stage, self._chosen)
        self._face = face.narrowed(stage, prices, gap + slack * scale)
        return gap // scale

    def _floor(self) -> bool:
        """The stage names a floor, and its prices are a Hall violator for anything above that."""
        written, floors = self._next(), Floors(self._face)
        floor, prices = int(self._problem.totals(self._chosen).min()), self._names.read(written)
        ceiling = max(min(written.get("floor", floor), floors.ceiling), floor)
        above = floors.at(ceiling + 1)
        barred = not above or above.bound(Stage(np.zeros_like(above.free)), prices) < 0
        self.ceilings.append(ceiling if barred else floors.ceiling)
        self._face = floors.at(floor) or self._face
        return self.ceilings[-1] == floor

    def _profile(self, goal: Profile) -> bool:
        first = 1
        while (used := self._face.next_level(goal, first, self._chosen)) is not None:
            written = self._next()
            start, last = written.get("levels", [0, 0])
            if not first <= start <= used or last < start:
                return False
            self._face = self._face.avoiding(goal, first, start)
            if last >= self._face.levels(goal, start).stop:
                return False
            levels = range(start, last + 1)
            if self._narrow(self._face.weighted(goal, levels), written):
                return False
            first = levels.stop
        return True

    def _product(self) -> bool:
        if not self._problem.one_each:
            return False
        stage, slack = self._face.logarithms()
        self._narrow(stage, self._next(), slack)
        return self._face.has_one_product(Network(self._face.counts))
