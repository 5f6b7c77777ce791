"""The draw among ties: the solvers see the people and items in an order that the seed decides."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from evenhand.allocation.assign.question import Question
from evenhand.allocation.model.problem import Problem, Ranges
from evenhand.base.arrays import Ints
from evenhand.base.seeds import derived_seed


def seed_of(question: Question, previous: object) -> int | str:
    """The seed that the previous result records, or else one derived from the whole question."""
    is_document = isinstance(previous, Mapping)
    earlier = previous.get("options") if is_document else getattr(previous, "_options", None)  # type: ignore[attr-defined]
    seed = earlier.get("seed") if isinstance(earlier, Mapping) else None
    if isinstance(seed, str) or (type(seed) is int and seed >= 0):
        return seed
    problem = question.problem
    cells = problem.person, problem.item
    return derived_seed(problem.people, problem.items, problem.value, cells, question.terms)


def as_number(seed: int | str) -> int:
    """A seed for the solvers, from one that may be any text."""
    if isinstance(seed, int):
        return seed
    return int.from_bytes(hashlib.sha256(seed.encode(errors="backslashreplace")).digest()[:4]) >> 1


def shuffled(problem: Problem, seed: int) -> tuple[Problem, Ints]:
    """The problem in that order, and for each of its pairs the index that it had before.

    Names are sorted before they are shuffled, so the order of the table has no part in it.
    """
    random = np.random.default_rng(seed)
    people, items = (_order(names, random) for names in (problem.people, problem.items))
    new_person, new_item = np.argsort(people), np.argsort(items)
    cells = new_person[problem.person] * len(items) + new_item[problem.item]
    pairs = np.argsort(cells)
    person, item = np.divmod(cells[pairs], len(items))

    def renumbered(members: Ints | None, new: Ints) -> Ints | None:
        return None if members is None else np.sort(new[members])

    rules = tuple(
        replace(
            rule, people=renumbered(rule.people, new_person), items=renumbered(rule.items, new_item)
        )
        for rule in problem.rules
    )
    return replace(
        problem,
        people=[problem.people[index] for index in people.tolist()],
        items=[problem.items[index] for index in items.tolist()],
        person=person,
        item=item,
        value=problem.value[pairs],
        per_person=Ranges(problem.per_person.lower[people], problem.per_person.upper[people]),
        per_item=Ranges(problem.per_item.lower[items], problem.per_item.upper[items]),
        rules=rules,
        priorities=tuple(replace(each, gains=each.gains[pairs]) for each in problem.priorities),
        listed=None if problem.listed is None else problem.listed[pairs],
    ), pairs


def _order(names: Sequence[str], random: np.random.Generator) -> Ints:
    return random.permutation(np.array(sorted(range(len(names)), key=names.__getitem__)))
