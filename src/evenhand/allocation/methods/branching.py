"""Sharing's branch and bound, for an assignment that has no limits and so is a sharing too."""

from evenhand.allocation.methods.method import Method, Request, Solution
from evenhand.allocation.model.objectives.goals import AboveZero, Floor, LogSum, SortedTotals, Sum
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Feature, Problem

#: With fewer pairs the integer program ends at once, and with more its searches do better.
_PAIRS = range(201, 801)


def solve(request: Request) -> Solution:
    from evenhand.allocation.methods import share_branching

    return share_branching.METHOD.solve(request)


def unsuited(problem: Problem, objective: Objective) -> str | None:
    sums = (goal for goal in objective.goals(problem) if isinstance(goal, Sum))
    is_fair = objective.goals(problem)[0] in (Floor(), AboveZero())
    fits = is_fair and all(goal.gains is problem.value for goal in sums)
    return None if fits and len(problem.value) in _PAIRS else "another method suits it better"


METHOD = Method(
    "branching",
    (Floor, SortedTotals, Sum, AboveZero, LogSum),
    (Feature.ENTITLEMENTS,),
    solve,
    unsuited,
)
