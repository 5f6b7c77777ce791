"""From a posed question to its result, by one objective or by all of them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.allocation.assign.draw import as_number, shuffled
from evenhand.allocation.assign.facts import facts_of, first_level
from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.shortage import closing_gap
from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import InfeasibleError, Request, Solution
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.base.deadline import Deadline
from evenhand.base.frames import Labels


def solve(
    question: Question, objective: Objective, options: Mapping[str, Any], deadline: Deadline
) -> AssignResult:
    """The best assignment that is found in time. Raises ``InfeasibleError`` if there is none."""
    if closing_gap(question.problem):
        raise InfeasibleError
    seed = as_number(options["seed"])
    problem, pairs = shuffled(with_cliques(question.problem), seed)
    found = choose(problem, objective).solve(Request(problem, objective, deadline, seed))
    chosen = np.sort(pairs[found.chosen])
    return result_of(question, objective, options, replace(found, chosen=chosen))


def result_of(
    question: Question, objective: Objective, options: Mapping[str, Any], solution: Solution
) -> AssignResult:
    """The result for a solution whose pairs are numbered as in the question's own problem."""
    problem, proven = question.problem, solution.proven
    key = objective.key(problem, solution.chosen)
    bounds = [key[0]] if proven else [objective.bound(problem)[0], solution.bound]
    second = None if proven == len(key) else solution.second_bound
    if second is not None:  # Rounded the safe way, since it may come from a float.
        second = question.amount(Fraction(math.ceil(second * 10**4), 10**4))
    return AssignResult(
        **vars(facts_of(question, solution.chosen)),
        status="optimal" if proven >= objective.decisive(len(key)) else "feasible",
        bound=first_level(question, objective, min(each for each in bounds if each is not None)),
        second_bound=second,
        proven_levels=min(proven, objective.counted_levels or len(key)),
        fully_proven=proven == len(key),
        wishes_proven=solution.wishes_proven or not any(problem.wish_key(solution.chosen)),
        comparison=None,
        _question=question,
        _objective=objective,
        _chosen=solution.chosen,
        _options=options,
        _evidence=solution.evidence,
        _labels=Labels(),
        _fewest_broken=solution.fewest_broken,
    )


def compared(result: AssignResult, deadline: Deadline) -> tuple[AssignResult, ...]:
    """A result for each objective that applies. ``deadline`` is the one that gave ``result``."""
    question, seconds, results = result._question, deadline.seconds, []
    for other in OBJECTIVES.values():
        interrupted = deadline.expired and deadline.elapsed < seconds
        if other is result._objective:
            results.append(result)
        elif not interrupted and other.objection(question.problem) is None:
            try:
                deadline = Deadline(seconds)
                results.append(solve(question, other, result._options, deadline))
            except KeyboardInterrupt:
                deadline.end()
    return tuple(results)
