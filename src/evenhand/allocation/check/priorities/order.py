"""Each pair's priority, as the checker reads it from the recorded options."""

import re
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.members import Members, loose
from evenhand.allocation.priorities.terms import REFUSED, column_numbers
from evenhand.base.arrays import Ints
from evenhand.base.verdict import require

_EXACT = re.compile(r"-?\d{1,200}(\.\d{1,200}|/[1-9]\d{0,200})?", re.ASCII)


def levels_of(instance: Instance) -> tuple[Ints, list[str | int]]:
    """Each pair's level, of which the higher wins, and the priority of each level from 1.

    Someone who is not ranked is at 0, or at -1 if the item refuses them.
    """
    options, people = instance.options, instance.rosters["people"]
    given = options["priorities"]
    if given is None:
        return np.zeros_like(instance.person), []
    if isinstance(given, str):
        require(
            loose(given) in people.attributes, "The input has no column {name:quoted}.", name=given
        )
        given = column_numbers({people.names[k]: text for k, text in people.texts(given).items()})
    said = _lists(given, people)
    texts = {number for _, numbers in said.values() for number in numbers} - {REFUSED}
    require(all(_EXACT.fullmatch(str(text)) for text in texts), "A priority is not a number.")
    lowest_first = options["priority_ranks"] or any(isinstance(text, int) for text in texts)
    level_of: dict[str | int, int] = {REFUSED: -1}
    priorities: list[str | int] = []
    for _, equals in groupby(sorted(texts, key=_amount, reverse=lowest_first), _amount):
        for text in equals:
            level_of[text] = len(priorities) + 1
        priorities.append(text)
    unranked = -1 if options["unranked"] == "forbidden" else 0
    levels, ranked = np.full(len(instance.person), unranked), set[int]()
    by_item = np.argsort(instance.item, kind="stable")
    pairs_of = np.split(by_item, instance.loads(by_item, "items").cumsum())
    for ranker, (names, numbers) in said.items():
        # One place more than there are people takes the names that the input does not have.
        named = np.array([len(people) if k is None else k for k in map(people.find, names)], int)
        own = np.full(len(people) + 1, unranked)
        own[named] = list(map(level_of.__getitem__, numbers))
        items, once = (
            _items_of(instance.rosters["items"], ranker),
            np.bincount(named)[: len(people)] < 2,
        )
        require(once.all() and ranked.isdisjoint(items), "It ranks someone twice.")
        ranked.update(items)
        for pairs in map(pairs_of.__getitem__, items):
            levels[pairs] = own[instance.person[pairs]]
    return levels, priorities


def _amount(text: str | int) -> Fraction | Decimal:
    """A decimal where it can be, since those sort far faster."""
    return Fraction(text) if "/" in str(text) else Decimal(text)


def _lists(given: Any, people: Members) -> dict[str | None, tuple[list[str], list[str | int]]]:
    """By ranker, or None for all items: some people, and their numbers or places in an order."""
    said: dict[str | None, tuple[list[str], list[str | int]]] = defaultdict(lambda: ([], []))
    rows: Any = {None: given} if isinstance(given, list) else given
    columns = {name for row in rows.values() if isinstance(row, Mapping) for name in row}
    rows_are_items = columns and _share_known(columns, people) > _share_known(set(rows), people)

    def add(ranker: str | None, name: str, number: str | int) -> None:
        names, numbers = said[ranker]
        names.append(name)
        numbers.append(number)

    for key, row in rows.items():
        if isinstance(row, str):
            add(None, key, row)
        elif isinstance(row, Mapping):
            for name, number in row.items():
                add(key if rows_are_items else name, name if rows_are_items else key, number)
        elif set(map(type, row)) <= {str}:
            said[key] = row, range(1, len(row) + 1)  # type: ignore[assignment]
        else:
            for place, tie in enumerate(row, 1):
                for name in [tie] if isinstance(tie, str) else tie:
                    add(key, name, place)
    return said


def _share_known(names: set[str], people: Members) -> float:
    return sum(people.find(name) is not None for name in names) / max(len(names), 1)


def _items_of(items: Members, ranker: str | None) -> list[int]:
    """All of them, or the one of this name, or else those that have the name in some column."""
    if ranker is None:
        return list(range(len(items)))
    heading, sign, value = ranker.rpartition("=")
    headings = [heading] if sign else sorted(items.attributes, key=lambda own: own != "group")
    found = (items.classes(own).get(loose(value)) for own in headings)
    return items.find_all(ranker) or next(filter(None, found), [])
