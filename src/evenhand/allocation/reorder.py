"""The same problem, with its people and items in another order."""

from dataclasses import replace
from typing import Any

import numpy as np

from evenhand.allocation.model.problem import Problem, Ranges
from evenhand.base.arrays import Ints


def reordered(problem: Problem, people: Ints, items: Ints) -> tuple[Problem, Ints]:
    """The problem with its members in these orders, and each pair's index before."""
    new_person, new_item = np.argsort(people), np.argsort(items)
    cells = new_person[problem.person] * len(items) + new_item[problem.item]
    pairs = np.argsort(cells)
    person, item = np.divmod(cells[pairs], len(items))
    judged, dues = people if problem.fair_to == "people" else items, problem.entitlements
    conditions: dict[str, Any] = {
        field: tuple(each.renumbered(new_person, new_item) for each in getattr(problem, field))
        for field in ("rules", "constraints", "wishes", "spreads")
    }
    return replace(
        problem,
        people=[problem.people[index] for index in people.tolist()],
        items=[problem.items[index] for index in items.tolist()],
        person=person,
        item=item,
        value=problem.value[pairs],
        per_person=Ranges(problem.per_person.lower[people], problem.per_person.upper[people]),
        per_item=Ranges(problem.per_item.lower[items], problem.per_item.upper[items]),
        priorities=tuple(replace(each, gains=each.gains[pairs]) for each in problem.priorities),
        listed=None if problem.listed is None else problem.listed[pairs],
        start=None if problem.start is None else problem.start[judged],
        entitlements=dues and tuple(dues[index] for index in judged.tolist()),
        **conditions,
    ), pairs
