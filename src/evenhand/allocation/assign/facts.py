"""Everything that a result says about an assignment, apart from how good it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import compress
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from evenhand.allocation.assign.conditions import whole_amounts
from evenhand.allocation.assign.documents import BrokenWish, FactsDocument, WishKind
from evenhand.allocation.assign.question import Question
from evenhand.allocation.matrix import grouped
from evenhand.allocation.model.constraints import Friends, Violation
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Side, other
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Ints

Lists: TypeAlias = dict[str, tuple[str, ...]]


class Pair(NamedTuple):
    """A person and an item that they got. If they did not list it, it has no value and choice 0."""

    person: str
    item: str
    value: Fraction | None
    choice: int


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
    running: dict[str, Fraction]
    timetable: dict[str, dict[str, str]] | None
    wishes_broken: tuple[BrokenWish, ...]
    gaps: dict[str, Fraction]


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
    least, worst = worst_off(question, chosen)
    own_totals = totals if problem.fair_to == "people" else problem.totals(chosen, "people")
    running = own_totals if problem.start is None else own_totals + problem.start
    return Facts(
        total=question.amount(int(totals.sum())),
        minimum=least,
        profile=tuple(np.bincount(choices)[1:].tolist()),
        bundles=_lists(person, item, people, items),
        holders=_lists(item, person, items, people),
        worst_off=worst,
        unlisted=by_person(person[choices == 0], item[choices == 0]),
        unanswered=_named(people, question.unanswered),
        unassigned=_named(people, np.flatnonzero(problem.loads(chosen, "people") == 0)),
        closed=_named(items, np.flatnonzero(closed)),
        removed=removed,
        added=added,
        running=dict(zip(people, map(cache(question.amount), running.tolist()), strict=True)),
        timetable=_timetable(question, person, item),
        wishes_broken=tuple(broken_wish(question, each) for each in problem.broken_wishes(chosen)),
        gaps=_gaps(question, chosen),
    )


def worst_off(
    question: Question, chosen: Ints, side: Side | None = None
) -> tuple[Fraction, tuple[str, ...]]:
    """The lowest standing on a side, and who has it. A member who may take nothing has none."""
    problem = question.problem
    if side not in (None, problem.fair_to):
        problem = replace(problem, fair_to=other(problem.fair_to), start=None, entitlements=None)
    standings = problem.standings(problem.totals(chosen))
    least, names = min(standings), compress(problem.names(problem.fair_to), problem.judged.tolist())
    worst = (name for name, own in zip(names, standings, strict=True) if own == least)
    return question.amount(least), tuple(worst)


def broken_wish(question: Question, violation: Violation) -> BrokenWish:
    problem, wish = question.problem, violation.constraint
    is_rule = wish.numbers[0] <= len(question.terms["rules"] or ())
    kind: WishKind = "rule" if is_rule else "friend" if isinstance(wish, Friends) else "spread"
    categories = question.conditions.categories.get(wish, ())
    return BrokenWish(
        kind=kind,
        people=[] if violation.person is None else [problem.people[violation.person]],
        items=[] if violation.item is None else [problem.items[violation.item]],
        rule=wish.numbers[0] if is_rule else None,
        attribute=";".join(each.attribute for each in categories) or None,
        value=";".join(each.value for each in categories) or None,
    )


def written(facts: Facts, question: Question) -> FactsDocument:
    """The JSON form, without the keys of features that are not in use."""
    amount = cache(format_amount)

    def plain(value: object) -> object:
        if isinstance(value, dict):
            return {name: plain(own) for name, own in value.items()}
        if isinstance(value, tuple | list):
            return [each if isinstance(each, str) else plain(each) for each in value]
        return amount(value) if isinstance(value, Fraction) else value

    wishes, spreads = question.problem.wishes, question.problem.spreads
    used = {"timetable": question.slots, "wishes_broken": wishes or spreads, "gaps": spreads}
    fields = (name for name in Facts.__dataclass_fields__ if used.get(name, True))
    return cast(FactsDocument, {name: plain(getattr(facts, name)) for name in fields})


def first_level(question: Question, objective: Objective, level: int | Fraction) -> Fraction:
    """The first level of a key as ``bound`` gives it: an amount, or else a count."""
    return question.amount(level) if objective.in_amounts else Fraction(level)


def _timetable(question: Question, person: Ints, item: Ints) -> dict[str, dict[str, str]] | None:
    if (slots := question.slots) is None:
        return None
    people = question.problem.people
    timetable: dict[str, dict[str, str]] = {name: {} for name in people}
    for i, j in zip(person.tolist(), item.tolist(), strict=True):
        own, period = timetable[people[i]], slots.periods[slots.period[j]]
        own[period] = f"{own[period]}; {slots.item[j]}" if period in own else slots.item[j]
    return timetable


def _gaps(question: Question, chosen: Ints) -> dict[str, Fraction]:
    problem = question.problem
    names = [name for name, kind in question.terms.get("spread", {}).items() if kind == "mean"]
    return {
        name: spread.gap(problem, chosen) / whole_amounts(question.people, name, "")[1]
        for name, spread in zip(names, problem.spreads, strict=False)
    }


def _named(names: Sequence[str], members: Ints) -> tuple[str, ...]:
    return tuple(names[member] for member in members.tolist())


def _lists(owner: Ints, owned: Ints, owners: Sequence[str], names: Sequence[str]) -> Lists:
    starts, order = grouped(owner, len(owners))
    flat, ends = _named(names, owned[order]), starts.tolist()
    return {name: flat[ends[k] : ends[k + 1]] for k, name in enumerate(owners)}
