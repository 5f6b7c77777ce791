"""The search for an allocation that is better for someone and worse for nobody."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evenhand.allocation.evaluation.subject import Pairs, Subject
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import InfeasibleError, Request, Solution
from evenhand.allocation.model.objectives.maximin import MAXIMIN
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.model.problem import Priority, Problem, Ranges
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import NoteCollector, listening
from evenhand.errors import InputError

#: Flows and integer programs are given values up to this, and finer ones are rounded for them.
_FINEST = 2**32


def solved(
    problem: Problem, objective: Objective, deadline: Deadline, start: Ints | None = None
) -> Solution | None:
    """None if no method takes the problem, or none finds an allocation in time."""
    try:
        with listening(NoteCollector()):
            method = choose(problem, objective, prefer=["share_branching"])
            return method.solve(Request(problem, objective, deadline, 0, start=start))
    except InputError:
        return None


def pareto(subject: Subject, deadline: Deadline) -> tuple[bool | None, Pairs | None]:
    """Whether the allocation is Pareto optimal, or None if that is open; and a better one."""
    now, is_valid = subject.totals(subject.pairs), not subject.violations(subject.pairs)
    ends = np.array(subject.pairs, np.int64).reshape(-1, 2).T
    for problem, objective, part, settles in _attempts(subject):
        start = problem.find(*ends) if is_valid else None
        try:
            found = solved(problem, objective, deadline.part(part), start)
        except InfeasibleError:
            if settles:
                return True, None
            continue
        if found is None:
            continue
        members = (own[found.chosen].tolist() for own in (problem.person, problem.item))
        pairs = list(zip(*members, strict=True))
        gains = (subject.totals(pairs) - now)[subject.judged]
        if gains.min() >= 0 and gains.max() > 0 and not subject.violations(pairs):
            return False, pairs
        # Nothing gains in all; or, by maximin, nothing is without a loss.
        no_gain = gains.sum() <= 0 and found.proven >= (1 if objective is TOTAL else 2)
        if settles and (no_gain or (objective is MAXIMIN and found.proven and gains.min() < 0)):
            return True, None
    return None, None


def _attempts(subject: Subject) -> Iterator[tuple[Problem, Objective, float, bool]]:
    """Each with its part of the time left, and whether it can show that nothing is better."""
    exact = replace(
        subject.problem, entitlements=None, start=None, wishes=(), spreads=(), priorities=()
    )
    unit = int(np.abs(exact.value).max(initial=0)) // _FINEST + 1
    rounded = replace(exact, value=(exact.value // unit).astype(np.int64))
    rough = replace(subject, problem=rounded, outside=subject.outside // unit)
    yield _one_replaced(rough), TOTAL, 1 if exact.one_each else 0.3, exact.one_each and unit == 1
    yield rounded, TOTAL, 0.2, unit == 1
    # From these starts, a standing is a gain. No loss comes first, and then the most gain.
    if unit > 1:
        yield replace(rounded, start=-rough.totals(subject.pairs)), MAXIMIN, 0.4, False
    yield replace(exact, start=-subject.totals(subject.pairs)), MAXIMIN, 1, True


def _one_replaced(subject: Subject) -> Problem:
    """Each agent may have a good as good as their worst in its place. Ties move the fewest."""
    problem, (agents, found, values) = subject.problem, subject.valued(subject.pairs)
    side = problem.fair_to
    order = np.argsort(values, kind="stable")
    holding, first = np.unique(agents[order], return_index=True)
    worst = np.zeros(len(subject.agents), values.dtype)
    worst[holding] = values[order[first]]
    held, kept = (_marks(problem, own) for own in (found, np.delete(found, order[first])))
    if problem.one_each:
        worst, kept = subject.totals(subject.pairs), held * 0
    limits, allowed = problem.ranges(side), problem.value >= worst[problem.members(side)]
    loads = np.minimum(np.bincount(agents, minlength=len(worst)), limits.upper)
    limits = Ranges(np.maximum(limits.lower, loads * (worst > 0)), limits.upper)
    weight = len(found) + 1
    fits = int(np.abs(problem.value).max(initial=0)) * weight * (len(problem.value) + 10) < 2**52
    return replace(
        problem,
        person=problem.person[allowed],
        item=problem.item[allowed],
        value=(problem.value * weight + held if fits else problem.value)[allowed],
        per_person=limits if side == "people" else problem.per_person,
        per_item=limits if side == "items" else problem.per_item,
        priorities=(Priority("previous", kept[allowed]),),
        listed=None,
    )


def _marks(problem: Problem, pairs: Ints) -> Ints:
    return np.bincount(pairs[pairs >= 0], minlength=len(problem.value))
