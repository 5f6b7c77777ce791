"""Fairness over time: what each person has had already, and what they are entitled to."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from evenhand.allocation.assign.documents import Terms
from evenhand.allocation.assign.members import Members
from evenhand.allocation.carry import starts
from evenhand.allocation.model.problem import Problem
from evenhand.base.amounts import any_amount, format_amount, too_large
from evenhand.base.arrays import frozen
from evenhand.base.messages import Message, bad_input

_LARGEST = 2**55


def with_starts(problem: Problem, terms: Terms, people: Members, sign: int) -> Problem:
    """The problem with its starts and entitlements, which are also recorded in ``terms``.

    ``sign`` is -1 where the problem's values are negated ranks or costs.
    """
    stated, dues = (
        people.amounts(name)
        if people.heading(name) and any_amount(people.attribute(name, name))
        else {}
        for name in ("start", "entitlement")
    )
    if not (stated or dues or "carry" in terms):
        return problem
    if problem.fair_to == "items":
        raise bad_input(
            "Starts and entitlements belong to people, and {option.fair_to} has the items judged; "
            "leave out one or the other.",
            field="fair_to",
        )
    entitlements = tuple(dues.get(index, Fraction(1)) for index in range(len(people.names)))
    if (least := min(entitlements)) <= 0:
        raise bad_input(
            "The entitlement of {name:quoted} is {due}; enter a number above 0.",
            name=people.names[entitlements.index(least)],
            due=format_amount(least),
            field="people",
        )
    if dues:
        terms["entitlements"] = dict(
            zip(people.names, map(format_amount, entitlements), strict=True)
        )
    if len(set(entitlements)) > 1 or least != 1:
        problem = replace(problem, entitlements=entitlements)
    if not stated and "carry" not in terms:
        return problem
    # A carried total already holds the start that was stated for an earlier run.
    carried = ((people.find(name), text) for name, text in terms.get("carry", {}).items())
    stated |= {index: Fraction(text) for index, text in carried if index is not None}
    known = {people.names[index]: format_amount(amount) for index, amount in stated.items()}
    own = [stated.get(index, Fraction(0)) for index in range(len(people.names))]
    if "carry" in terms:
        known |= {name: x for name, x in terms["carry"].items() if people.find(name) is None}
        own = list(starts(known, people.names, entitlements))
    scale = math.lcm(problem.scale, *(amount.denominator for amount in stated.values()))
    whole, factor = [round(amount * scale) for amount in own], scale // problem.scale
    if problem.ranked and factor > 1:
        raise bad_input(
            "With ranks, a start is a sum of ranks; enter whole numbers.", field="people"
        )
    largest = int(np.abs(problem.value).max(initial=0)) * factor * len(problem.person)
    if max(*map(abs, whole), largest * (factor > 1)) > _LARGEST:
        raise too_large(Message("A start"), format_amount(max(own, key=lambda x: abs(x.numerator))))
    amounts = (format_amount(Fraction(each, scale)) for each in whole)
    terms["start"] = dict(zip(people.names, amounts, strict=True))
    start = frozen(np.array(whole, np.int64) * sign)
    return replace(problem, value=frozen(problem.value * factor), scale=scale, start=start)
