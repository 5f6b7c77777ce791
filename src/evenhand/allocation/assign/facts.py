"""Everything that a result says about an assignment, apart from how good it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, cast

import numpy as np

from evenhand.allocation.assign.documents import FactsDocument
from evenhand.allocation.assign.question import Question
from evenhand.allocation.counts import grouped
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Ints

Lists: TypeAlias = dict[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Facts:
    """The fields of ``AssignResult`` that follow from the assignment alone."""

    total: Fraction
    minimum: Fraction
    profile: tuple[int, ...]
    bundles: Lists
    holders: Lists
    worst_off: tuple[str, ...]
    unlisted: Lists
    unanswered: tuple[str, ...]
    unassigned: tuple[str, ...]
    closed: tuple[str, ...]
    removed: Lists | None
    added: Lists | None


def facts_of(question: Question, chosen: Ints) -> Facts:
    problem = question.problem
    people, items = problem.people, problem.items
    person, item = problem.person[chosen], problem.item[chosen]
    totals = problem.totals(chosen)

    def by_person(person: Ints, item: Ints) -> Lists:
        return {name: own for name, own in _lists(person, item, people, items).items() if own}

    removed = added = None
    if question.terms["previous"] is not None:
        before = problem.find(*question.previous)
        lost, new = ~np.isin(before, chosen), ~np.isin(chosen, before)
        removed = by_person(question.previous[0][lost], question.previous[1][lost])
        added = by_person(person[new], item[new])
    choices = problem.choices(chosen)
    closed = (problem.loads(chosen, "items") == 0) & (problem.per_item.lower > 0)
    return Facts(
        total=question.amount(int(totals.sum())),
        minimum=question.amount(int(totals.min())),
        profile=tuple(np.bincount(choices)[1:].tolist()),
        bundles=_lists(person, item, people, items),
        holders=_lists(item, person, items, people),
        worst_off=_named(problem.names(problem.fair_to), np.flatnonzero(totals == totals.min())),
        unlisted=by_person(person[choices == 0], item[choices == 0]),
        unanswered=_named(people, question.unanswered),
        unassigned=_named(people, np.flatnonzero(problem.loads(chosen, "people") == 0)),
        closed=_named(items, np.flatnonzero(closed)),
        removed=removed,
        added=added,
    )


def written(facts: Facts) -> FactsDocument:
    """The JSON form."""

    def plain(value: object) -> object:
        if isinstance(value, dict):
            return {name: list(own) for name, own in value.items()}
        if isinstance(value, Fraction):
            return format_amount(value)
        return list(value) if isinstance(value, tuple) else value

    return cast(
        FactsDocument, {name: plain(getattr(facts, name)) for name in Facts.__dataclass_fields__}
    )


def first_level(question: Question, objective: Objective, level: int | Fraction) -> Fraction:
    """The first level of a key as ``bound`` gives it: an amount, or else a count."""
    return question.amount(level) if objective.in_amounts else Fraction(level)


def _named(names: Sequence[str], members: Ints) -> tuple[str, ...]:
    return tuple(names[member] for member in members.tolist())


def _lists(owner: Ints, owned: Ints, owners: Sequence[str], names: Sequence[str]) -> Lists:
    starts, order = grouped(owner, len(owners))
    flat, ends = _named(names, owned[order]), starts.tolist()
    return {name: flat[ends[k] : ends[k + 1]] for k, name in enumerate(owners)}
