"""Each pair's priority, as the checker reads it from the recorded options."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.members import Members, loose
from evenhand.allocation.priorities.terms import REFUSED, column_numbers
from evenhand.base.arrays import Ints
from evenhand.base.verdict import require

_EXACT = re.compile(r"-?\d{1,200}(\.\d{1,200}|/[1-9]\d{0,200})?", re.ASCII)


def levels_of(instance: Instance) -> tuple[Ints, list[Fraction | Decimal]]:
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
    said: dict[str | None, tuple[list[int], list[Any]]] = defaultdict(lambda: ([], []))
    for ranker, name, number in _entries(given, people):
        if (person := people.find(name)) is not None:
            said[ranker][0].append(person)
            said[ranker][1].append(number)
    texts = {number for _, numbers in said.values() for number in numbers} - {REFUSED}
    require(all(_EXACT.fullmatch(str(text)) for text in texts), "A priority is not a number.")
    amounts = {text: Fraction(text) if "/" in str(text) else Decimal(text) for text in texts}
    lowest_first = options["priority_ranks"] or any(isinstance(text, int) for text in texts)
    priorities = sorted(set(amounts.values()), reverse=lowest_first)
    level_of = {amount: level for level, amount in enumerate(priorities, 1)}
    level_of = {text: level_of[amount] for text, amount in amounts.items()} | {REFUSED: -1}
    levels = np.full(len(instance.person), -1 if options["unranked"] == "forbidden" else 0)
    ranked: set[int] = set()
    by_item = np.argsort(instance.item, kind="stable")
    pairs_of = np.split(by_item, instance.loads(by_item, "items").cumsum())
    for ranker, (named, numbers) in said.items():
        own = dict(zip(named, map(level_of.__getitem__, numbers), strict=True))
        items = _items_of(instance.rosters["items"], ranker)
        require(len(own) == len(named) and ranked.isdisjoint(items), "It ranks someone twice.")
        ranked.update(items)
        for pairs in map(pairs_of.__getitem__, items):
            before = zip(instance.person[pairs].tolist(), levels[pairs].tolist(), strict=True)
            levels[pairs] = [own.get(person, unranked) for person, unranked in before]
    return levels, priorities


def _entries(given: Any, people: Members) -> Iterator[tuple[str | None, str, str | int]]:
    """Who ranks, or None for all items; whom; and their number, or their place in an order."""
    orders = {None: given} if isinstance(given, list) else given
    rows = [row for row in orders.values() if isinstance(row, Mapping)]
    columns = {name for row in rows for name in row}
    rows_are_items = (
        _share_known(columns, people) > _share_known(set(orders), people) if rows else 0
    )
    for key, row in orders.items():
        if isinstance(row, str):
            yield None, key, row
        elif isinstance(row, Mapping):
            for name, number in row.items():
                yield (key, name, number) if rows_are_items else (name, key, number)
        else:
            for place, tie in enumerate(row, 1):
                for name in [tie] if isinstance(tie, str) else tie:
                    yield key, name, place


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
