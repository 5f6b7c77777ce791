"""Lends the checker of ``assign`` what it may not import: the searches, and other objectives."""

import math
from collections.abc import Iterable

import numpy as np

from evenhand.allocation.check.assign.document import check
from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.objectives import ByLevel, Criterion, Goal, Linear
from evenhand.allocation.check.assign.optimum import Aids
from evenhand.allocation.check.assign.rules import Count
from evenhand.allocation.model.constraints import Constraint, Friends, Rule, SumRule, Together
from evenhand.allocation.model.objectives import OBJECTIVES, goals
from evenhand.allocation.model.problem import Priority, Problem, Ranges
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.verdict import Audit, require


def check_assign(data: object, document: Document, audit: Audit) -> None:
    check(data, document, audit, AIDS)


def problem_of(instance: Instance) -> Problem:
    """The solver's form of what the checker has read, with the same pairs in the same order."""
    return Problem(
        *(instance.people, instance.items, instance.person, instance.item, instance.value),
        instance.scale,
        Ranges(instance.least["people"], instance.most["people"]),
        Ranges(instance.least["items"], instance.most["items"]),
        rules=tuple(map(_rule, instance.rules)),
        constraints=tuple(_constraint(instance, each) for each in instance.conditions),
        wishes=(
            *(_constraint(instance, each) for each in instance.soft),
            *(Friends(who, np.array(sorted(named))) for who, named in instance.friends.items()),
        ),
        wishes_first=instance.options.get("wishes") != "last",
        start=instance.start,
        entitlements=tuple(instance.entitlements) if instance.entitlements else None,
        may_close=instance.may_close,
        priorities=tuple(Priority(*each) for each in instance.priorities.items()),
        fair_to=instance.fair_to,
        listed=instance.listed,
        ranked=instance.measure == "ranks",
    )


def _rule(count: Count) -> Rule:
    return Rule(count.people, count.items, count.each, count.least, count.most, count.numbers)


def _constraint(instance: Instance, count: Count) -> Constraint:
    if count.sum is None:
        return Together(count.people) if count.kind == "together" else _rule(count)
    side, _, amounts, *ends = count.sum
    unit = math.lcm(*(x.denominator for x in (*amounts.values(), *filter(None, ends))))
    least, most = (None if end is None else int(end * unit) for end in ends)
    whole = np.array([int(amounts.get(k, 0) * unit) for k in range(len(instance.names(side)))])
    return SumRule(count.people, count.items, count.each, least, most, count.numbers, side, whole)


def _search(instance: Instance, objective: str, start: Ints | None) -> Iterable[Ints]:
    from evenhand.allocation.refute.assign import counterexamples

    return counterexamples(problem_of(instance), OBJECTIVES[objective], start)


def _registered(instance: Instance, name: str) -> Criterion:
    """An objective that somebody has added is taken at its own definition."""
    require(name in OBJECTIVES, "This version has no objective {name:quoted}.", name=name)
    objective, problem = OBJECTIVES[name], problem_of(instance)
    return Criterion(
        name,
        lambda chosen: objective.key(problem, chosen),
        lambda: objective.bound(problem),
        lambda: list(map(_goal, objective.goals(problem))),
        objective.in_amounts,
        objective.counted_levels,
        objective.tie_breaks,
        has_meaning=objective.objection(problem) is None,
    )


def _goal(goal: goals.Goal) -> Goal:
    match goal:
        case goals.Sum():
            return Linear(goal.gains)
        case goals.Profile():
            return ByLevel(goal.level, goal.sign)
        case goals.EvenLoads():
            return goal.side
        case goals.Floor():
            return "floor"
    return "product" if isinstance(goal, goals.LogSum) else "other"


AIDS = Aids(_search, _registered)
