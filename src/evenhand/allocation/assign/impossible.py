"""Why no assignment exists: a small set of rules that conflict, and the shortages."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from evenhand.allocation.assign.adding import recorded_options
from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.remedies import reason
from evenhand.allocation.assign.shortage import closing_gap, plainest
from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods.circulation import hall_violators
from evenhand.allocation.methods.program import has_allocation
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.base.deadline import Deadline
from evenhand.base.documents import header
from evenhand.base.feedback import progress
from evenhand.errors import ImpossibleError

_Rule = TypeVar("_Rule")


def impossibility(
    question: Question, options: Mapping[str, object], seconds: float
) -> ImpossibleError:
    """The error for a question that is known to have no answer."""
    deadline, hard = Deadline(seconds), question.conditions.hard
    with progress("Finding the cause"):
        numbers = sorted({each.numbers[0] for each in hard})
        numbers = _conflict(numbers, question.with_rules, deadline)
        conflict = [each for each in hard if each.numbers[0] in numbers]
        if len(conflict) > len(numbers):
            conflict = _conflict(conflict, question.with_only, deadline)
        matrix = ConstraintMatrix(with_cliques(question.with_rules(numbers)))
        violators = hall_violators(Network(matrix), RestrictedProblem.whole(matrix))
    shortages = plainest(matrix, violators)
    evidence = header("assign", recorded_options(options))
    evidence |= {"conflict": numbers, "shortages": shortages}
    return ImpossibleError(reason(question, conflict, shortages), evidence)


def _conflict(
    rules: list[_Rule], problem_with: Callable[[list[_Rule]], Problem], deadline: Deadline
) -> list[_Rule]:
    """Drop rules in ever smaller runs, as long as what is left is still impossible."""
    run = len(rules)
    while run:
        for start in reversed(range(0, len(rules), run)):
            rest = rules[:start] + rules[start + run :]
            if (not rest or not deadline.expired) and _has_none(problem_with(rest), deadline):
                rules = rest
        run = 0 if run == 1 else (min(run, len(rules)) + 1) // 2
    return rules


def _has_none(problem: Problem, deadline: Deadline) -> bool:
    return bool(closing_gap(problem)) or has_allocation(with_cliques(problem), deadline) is False
