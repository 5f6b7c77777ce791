"""Integer programming, for what flows cannot do: other constraints, wishes, and sums made fair."""

from dataclasses import replace

from evenhand.allocation.enumeration import every_allocation
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import (
    GENERAL_FEATURES,
    InfeasibleError,
    Method,
    Request,
    Solution,
)
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives.goals import (
    AboveZero,
    EvenLoads,
    Floor,
    LogSum,
    Profile,
    SortedTotals,
    Sum,
)
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.network import network_of
from evenhand.base.deadline import Deadline
from evenhand.errors import InputError


def solve(request: Request) -> Solution:
    from evenhand.allocation.methods.dynamic import best_by_dynamic_programming
    from evenhand.allocation.methods.fair_stages import FairStages

    if granted := _with_every_wish(request):
        return granted
    goals = request.objective.all_goals(request.problem)
    optimum = best_by_dynamic_programming(network_of(request.problem).matrix, goals)
    return FairStages(request, optimum).solve()


def has_allocation(problem: Problem, deadline: Deadline) -> bool | None:
    """Whether anything keeps the limits, rules and constraints. None: not settled in time."""
    from evenhand.allocation.methods.program_stages import ProgramStages

    problem = replace(problem, wishes=(), spreads=())
    if (allocations := every_allocation(problem, 2000)) is not None:
        return bool(len(allocations))
    try:
        ProgramStages(Request(problem, TOTAL, deadline, 0), grace=0).any_allocation()
    except InfeasibleError:
        return False
    except InputError:
        return None
    return True


def _with_every_wish(request: Request) -> Solution | None:
    """The answer, if the wishes are rules that nest, and a flow shows that all can be granted."""
    problem, objective = request.problem, request.objective
    rules = tuple(wish for wish in problem.wishes if isinstance(wish, Rule))
    if not (rules and rules == problem.wishes and problem.wishes_first):
        return None
    free, strict = (
        replace(problem, wishes=()),
        replace(problem, wishes=(), rules=problem.rules + rules),
    )
    if problem.spreads or problem.constraints or not network_of(strict).exact:
        return None
    try:
        granted = choose(strict, objective).solve(replace(request, problem=strict, start=None))
    except InfeasibleError:
        return None
    if problem.priorities:
        best = choose(free, TOTAL).solve(replace(request, problem=free, objective=TOTAL)).chosen
        if any(
            each.gains[best].sum() > each.gains[granted.chosen].sum() for each in problem.priorities
        ):
            return None
    # The prices of the wishes' rows would prove nothing to a checker that knows them as wishes.
    return replace(granted, evidence={"potentials": []}, wishes_proven=True, fewest_broken=0)


METHOD = Method(
    "program",
    (Sum, EvenLoads, Profile, Floor, SortedTotals, AboveZero, LogSum),
    GENERAL_FEATURES,
    solve,
    by_rows=True,
)
