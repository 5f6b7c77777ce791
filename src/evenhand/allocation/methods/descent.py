"""Moves and swaps from the best total. It needs only an objective's key, and proves little."""

from dataclasses import replace

from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import GENERAL_FEATURES, Method, Request, Solution
from evenhand.allocation.model.objectives.objective import levels_reached
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.moves import better_neighbour
from evenhand.base.feedback import note, progress


def solve(request: Request) -> Solution:
    problem, objective, deadline = request.problem, request.objective, request.deadline
    start = choose(problem, TOTAL).solve(replace(request, objective=TOTAL))
    chosen, matrix = start.chosen, ConstraintMatrix(problem)
    try:
        with progress("Searching", deadline.seconds) as task:
            while not deadline.expired:
                if (better := better_neighbour(matrix, objective, chosen)) is None:
                    break
                chosen = better
                task.update(deadline.elapsed)
    except KeyboardInterrupt:
        deadline.end()
        note("Interrupted; this is the best found so far.")
    is_settled = not problem.levels_before or start.proven
    reached = levels_reached(objective.key(problem, chosen), objective.bound(problem))
    return Solution(chosen, reached if is_settled else 0)


METHOD = Method("descent", None, GENERAL_FEATURES, solve, by_rows=True)
