"""Integer programming, for what flows cannot do: crossing rules, closing, and sums made fair."""

from evenhand.allocation.counts import Counts
from evenhand.allocation.methods.method import FLOW_FEATURES, Method, Request, Solution
from evenhand.allocation.model.objectives.goals import (
    AboveZero,
    EvenLoads,
    Floor,
    LogSum,
    Profile,
    SortedTotals,
    Sum,
)
from evenhand.allocation.model.problem import Feature


def solve(request: Request) -> Solution:
    from evenhand.allocation.methods.merging import best_by_merging
    from evenhand.allocation.methods.program_stages import ProgramStages

    goals = request.objective.all_goals(request.problem)
    return ProgramStages(request, best_by_merging(Counts(request.problem), goals)).solve()


METHOD = Method(
    "program",
    (Sum, EvenLoads, Profile, Floor, SortedTotals, AboveZero, LogSum),
    FLOW_FEATURES | {Feature.CLOSING},
    solve,
)
