"""Why no assignment exists: a small set of rules that conflict, and the shortages."""

from collections.abc import Mapping
from contextlib import suppress

from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.remedies import reason
from evenhand.allocation.assign.shortage import (
    closing_gap,
    plainest,
)
from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.counts import Counts
from evenhand.allocation.face import Face
from evenhand.allocation.listing import every_allocation
from evenhand.allocation.methods.circulation import hall_violators
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.methods.program_stages import ProgramStages
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.network import Network
from evenhand.base.deadline import Deadline
from evenhand.base.documents import header
from evenhand.base.feedback import progress
from evenhand.errors import ImpossibleError, InputError


def impossibility(
    question: Question, options: Mapping[str, object], seconds: float
) -> ImpossibleError:
    """The error for a question that is known to have no answer."""
    with progress("Finding the cause"):
        conflict = _conflict(question, Deadline(seconds))
        counts = Counts(with_cliques(question.with_rules(conflict)))
        violators = hall_violators(Network(counts), Face.whole(counts))
    shortages = plainest(counts, violators)
    evidence = {**header("assign", options), "conflict": conflict, "shortages": shortages}
    return ImpossibleError(reason(question, conflict, shortages), evidence)


def _conflict(question: Question, deadline: Deadline) -> list[int]:
    """Drop rules in ever smaller runs, as long as what is left is still impossible."""
    numbers = list(range(1, len(question.problem.rules) + 1))
    run = len(numbers)
    while run:
        for start in reversed(range(0, len(numbers), run)):
            rest = numbers[:start] + numbers[start + run :]
            if (not rest or not deadline.expired) and _has_none(
                question.with_rules(rest), deadline
            ):
                numbers = rest
        run = 0 if run == 1 else (min(run, len(numbers)) + 1) // 2
    return numbers


def _has_none(problem: Problem, deadline: Deadline) -> bool:
    if closing_gap(problem):
        return True
    if (allocations := every_allocation(problem, 2000)) is not None:
        return not len(allocations)
    try:
        with suppress(InputError):  # Neither found nor ruled out in time.
            ProgramStages(Request(with_cliques(problem), TOTAL, deadline, 0)).any_allocation()
    except InfeasibleError:
        return True
    return False
