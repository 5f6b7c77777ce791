"""The search for an allocation that is better for someone and worse for nobody."""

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


def solved(problem: Problem, objective: Objective, deadline: Deadline) -> Solution | None:
    """None if no method takes the problem, or none finds an allocation in time."""
    try:
        with listening(NoteCollector()):
            method = choose(
                problem, objective, prefer=("share_branching",) * (objective is MAXIMIN)
            )
            return method.solve(Request(problem, objective, deadline, 0))
    except InputError:
        return None


def pareto(subject: Subject, deadline: Deadline) -> tuple[bool | None, Pairs | None]:
    """Whether the allocation is Pareto optimal, or None if that is open; and a better one."""
    plain = replace(subject.problem, entitlements=None, start=None, wishes=(), spreads=())
    now = subject.totals(subject.pairs)
    # With one good each, replacing one is all that can be done. Otherwise it is a quick first try.
    attempts = [(_one_replaced(subject, plain), TOTAL, plain.one_each)]
    if not plain.one_each:
        # From these starts, a standing is a gain. No loss comes first, and then the most gain.
        attempts.append((replace(plain, start=-now, priorities=()), MAXIMIN, True))
    for problem, objective, is_exact in attempts:
        try:
            found = solved(problem, objective, deadline if is_exact else deadline.part(0.3))
        except InfeasibleError:
            if is_exact:
                return True, None
            continue
        if found is None:
            continue
        ends = (members[found.chosen].tolist() for members in (problem.person, problem.item))
        pairs = list(zip(*ends, strict=True))
        gains = (subject.totals(pairs) - now)[subject.judged]
        if gains.min() >= 0 and gains.max() > 0 and not subject.violations(pairs):
            return False, pairs
        needed = 2 if objective is MAXIMIN and gains.min() == 0 else 1
        if is_exact and found.proven >= needed:
            return True, None
    return None, None


def _one_replaced(subject: Subject, problem: Problem) -> Problem:
    """Each agent may have a good as good as their worst in its place. Ties move the fewest."""
    side, (agents, found, values) = problem.fair_to, subject.valued(subject.pairs)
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
