"""Trying every allocation. It needs only an objective's key, and loads no solver."""

from evenhand.allocation.enumeration import best_of, every_allocation
from evenhand.allocation.methods.method import (
    GENERAL_FEATURES,
    InfeasibleError,
    Method,
    Request,
    Solution,
)
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem

_MOST = 10_000


def solve(request: Request) -> Solution:
    problem, objective = request.problem, request.objective
    allocations = every_allocation(problem, _MOST)
    if allocations is None or not len(allocations):
        raise InfeasibleError
    chosen = best_of(allocations, problem, objective)
    levels, broken = len(objective.key(problem, chosen)), len(problem.broken_wishes(chosen))
    return Solution(chosen, levels, wishes_proven=True, fewest_broken=broken)


def too_large(problem: Problem, objective: Objective) -> str | None:
    return "the problem is too large" if every_allocation(problem, _MOST) is None else None


METHOD = Method("exhaustive", None, GENERAL_FEATURES, solve, too_large, by_rows=True)
