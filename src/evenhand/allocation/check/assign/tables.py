"""The table as the options change it: with others added to it, and with an item for each period."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from evenhand.allocation.check.assign.members import Members, loose, parts
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import quoted
from evenhand.base.preferences import Preferences
from evenhand.base.verdict import claimed_amount, require


class Slots(NamedTuple):
    """For each item of the instance, its place in ``periods`` and its name without the period."""

    periods: Sequence[str]
    period: Sequence[int]
    item: Sequence[str]


def added_up(table: Preferences, options: Document) -> Preferences:
    """The weighted sum. A pair is listed if any table lists it, and forbidden if any forbids it."""
    others = options.get("add") or []
    if not others and not options.get("weights"):
        return table
    amount = cache(partial(claimed_amount, what=quoted("add")))
    weights = list(map(amount, options.get("weights") or ["1"] * (1 + len(others))))
    sound = len(weights) == 1 + len(others) and not table.ranks and not table.periods
    require(sound, "Its tables cannot be added up with its weights.")
    people, items = Members(table.people), Members(table.items)
    # Each entry is a person, an item, and the place of what it adds among the amounts.
    values, places = np.unique(table.values, return_inverse=True)
    amounts = [weights[0] * Fraction(value, table.scale) for value in values.tolist()]
    entries, barred = [], []
    for other, weight in zip(others, weights[1:], strict=True):
        texts = list({text for row in other.values() for text in row.values()} - {"x"})
        place = {text: len(amounts) + k for k, text in enumerate(texts)}
        amounts += [weight * amount(text) for text in texts]
        for name, row in other.items():
            person = people.add(name)
            entries += [(person, items.add(j), place[x]) for j, x in row.items() if x != "x"]
            barred += [(person, items.add(j)) for j, x in row.items() if x == "x"]
    scale, width = math.lcm(*(each.denominator for each in amounts)), len(items)
    whole = [int(each * scale) for each in amounts]
    exact = max(map(abs, whole), default=0) * len(weights) < 2**63
    require(exact, "The values are too large to be added up exactly.")
    person, item, own = np.c_[[table.person, table.item, places], _columns(entries, 3)]
    cells, cell = np.unique(person * width + item, return_inverse=True)
    sums = np.zeros(len(cells), np.int64)
    np.add.at(sums, cell, np.array(whole, np.int64)[own])
    person, item = np.c_[[table.forbidden_person, table.forbidden_item], _columns(barred, 2)]
    kept = ~np.isin(cells, person * width + item)
    common = math.gcd(scale, int(np.gcd.reduce(sums[kept])))
    return replace(
        table,
        people=people.names,
        items=items.names,
        person=cells[kept] // width,
        item=cells[kept] % width,
        values=sums[kept] // common,
        scale=scale // common,
        forbidden_person=person,
        forbidden_item=item,
    )


def in_periods(table: Preferences, options: Document) -> tuple[Preferences, Members, Slots | None]:
    """The table and its items. With periods, "Judo (Mon)" and "Judo (Tue)" are two items.

    An item runs in the periods that its rows name. If it has no row, or one that names no period,
    it also runs wherever the table offers it.
    """
    periods = options.get("periods") or list(dict.fromkeys(table.periods))
    if not periods:
        return table, Members(table.items, options["items"], table.item_attributes), None
    offered = _offered(table, periods)
    bare = Members(list(dict.fromkeys(name for name, _ in offered)))
    # By item, and then by period, where None is any.
    columns: dict[int, dict[str | None, int]] = defaultdict(dict)
    rows: dict[int, dict[str | None, Document]] = defaultdict(dict)
    for column, (name, period) in enumerate(offered):
        columns[bare.add(name)][period and loose(period)] = column
    for row in options["items"] or ():
        named = [loose(each) for each in parts(row.get("attributes", {}).get("period", ""))]
        rows[bare.add(row["name"])] |= dict.fromkeys(named, row) or {None: row}
    made, sources, places, names = [], [], [], []
    for place, period in enumerate(periods):
        for item, name in enumerate(bare.names):
            source = columns[item].get(loose(period), columns[item].get(None))
            row = rows[item].get(loose(period))
            if row is None and (source is not None or not columns[item]):
                row = (
                    rows[item].get(None) if rows[item] else {"min": None, "max": None, "group": []}
                )
            if row is not None:
                attributes = row.get("attributes", {}) | {"period": period}
                made.append(row | {"name": f"{name} ({period})", "attributes": attributes})
                sources.append(source)
                places.append(place)
                names.append(name)
    items = Members([row["name"] for row in made], made)
    for slot, name in enumerate(names):
        items.aliases.setdefault(loose(name), []).append(slot)
    return _copied(table, items.names, sources), items, Slots(periods, places, names)


def _offered(table: Preferences, periods: Sequence[str]) -> list[tuple[str, str | None]]:
    """Each of the table's items, with its period if a block of choices or its name gives one."""
    if table.periods:
        blocks = list(dict.fromkeys(table.periods))
        require(len(blocks) == len(periods), "Its periods are not those of the input.")
        by_name = set(map(loose, blocks)) == set(map(loose, periods))
        period = dict(zip(blocks, blocks if by_name else periods, strict=True))
        return [(name, period[own]) for name, own in zip(table.items, table.periods, strict=True)]
    offered: list[tuple[str, str | None]] = []
    for name in table.items:
        own = next((each for each in periods if name.endswith(f" ({each})")), None)
        offered.append((name.removesuffix(f" ({own})") if own else name, own))
    return offered


def _copied(table: Preferences, names: Sequence[str], sources: Sequence[int | None]) -> Preferences:
    """The table whose items have the entries and limits of these items of the first."""
    slots = defaultdict(list)
    for slot, source in enumerate(sources):
        slots[source].append(slot)

    def entries(*arrays: Ints) -> Ints:
        rows = zip(*(array.tolist() for array in arrays), strict=True)
        copies = [(person, slot, *rest) for person, item, *rest in rows for slot in slots[item]]
        return _columns(sorted(copies), len(arrays))

    def limits(own: Mapping[int, int]) -> dict[int, int]:
        return {slot: limit for item, limit in own.items() for slot in slots[item]}

    person, item, values = entries(table.person, table.item, table.values)
    barred = entries(table.forbidden_person, table.forbidden_item)
    return replace(
        table,
        items=names,
        person=person,
        item=item,
        values=values,
        forbidden_person=barred[0],
        forbidden_item=barred[1],
        item_min=limits(table.item_min),
        item_max=limits(table.item_max),
    )


def _columns(rows: Sequence[Sequence[int]], width: int) -> Ints:
    return np.array(rows, np.int64).reshape(-1, width).T
