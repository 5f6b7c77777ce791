"""Moves and swaps from the best total. It needs only an objective's key, and proves little."""

from dataclasses import replace

from evenhand.allocation.counts import Counts
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import FLOW_FEATURES, Method, Request, Solution
from evenhand.allocation.model.objectives.objective import levels_reached
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.model.problem import Feature
from evenhand.allocation.moves import better_neighbour
from evenhand.base.feedback import note, progress


def solve(request: Request) -> Solution:
    problem, objective, deadline = request.problem, request.objective, request.deadline
    start = choose(problem, TOTAL).solve(replace(request, objective=TOTAL))
    chosen, counts = start.chosen, Counts(problem)
    try:
        with progress("Searching", deadline.seconds) as task:
            while not deadline.expired:
                if (better := better_neighbour(counts, objective, chosen)) is None:
                    break
                chosen = better
                task.update(deadline.elapsed)
    except KeyboardInterrupt:
        deadline.end()
        note("Interrupted; this is the best found so far.")
    reached = levels_reached(objective.key(problem, chosen), objective.bound(problem))
    return Solution(chosen, reached if start.proven or not problem.priorities else 0)


METHOD = Method("descent", None, FLOW_FEATURES | {Feature.CLOSING}, solve)
