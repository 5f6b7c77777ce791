"""What a result must say about its assignment, apart from how good it is."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.members import loose
from evenhand.allocation.check.assign.violations import Holdings
from evenhand.allocation.check.assign.wishes import broken_wishes, gaps
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import listed, quoted
from evenhand.base.verdict import claimed_amount, require


def chosen_of(instance: Instance, bundles: Mapping[str, Sequence[str]]) -> Ints:
    """The assignment that these bundles describe, which must be of allowed pairs."""
    people, items = (roster.index for roster in instance.rosters.values())
    strangers = bundles.keys() ^ people.keys()
    strangers |= {item for own in bundles.values() for item in own} - items.keys()
    names = listed(map(quoted, sorted(strangers)))
    require(not strangers, "The input and the result differ in {strangers}.", strangers=names)
    named = [(people[name], items[item]) for name, own in bundles.items() for item in own]
    chosen = instance.find(*np.array(named, np.int64).reshape(-1, 2).T)
    if len(chosen):
        person, item = named[chosen.argmin()]
        pair = {"person": instance.people[person], "item": instance.items[item]}
        require(chosen.min() >= 0, "{person} has {item}, which is forbidden.", **pair)
    require(len(set(named)) == len(named), "Someone has the same item twice.")
    return np.sort(chosen)


def check_facts(instance: Instance, chosen: Ints, claims: Document) -> None:
    """The order of names does not matter, so that the table's rows may be sorted anew."""
    for field, true in facts_of(instance, chosen).items():
        # Early results have no ``running``, and others leave out what is not in use.
        claimed: Any = claims.get(field, true if field == "running" else type(true)())
        if field in ("total", "minimum"):
            claimed = claimed_amount(claimed, quoted(field))
        elif field in ("running", "gaps") and claimed is not true:
            amount = cache(partial(claimed_amount, what=quoted(field)))
            claimed = {name: amount(text) for name, text in claimed.items()}
        elif field == "wishes_broken":
            claimed, true = (list(map(_identity, wishes)) for wishes in (claimed, true))
        require(
            claimed == true or (field != "profile" and _unordered(claimed) == _unordered(true)),
            "The result's {name:quoted} does not follow from its bundles and the input.",
            name=field,
        )


def facts_of(instance: Instance, chosen: Ints) -> Document:
    people, items = instance.people, instance.items
    pairs, places = instance.pairs(chosen), instance.choices(chosen).tolist()
    bundles: dict[str, list[str]] = {name: [] for name in people}
    holders: dict[str, list[str]] = {name: [] for name in items}
    for person, item in pairs:
        bundles[people[person]].append(items[item])
        holders[items[item]].append(people[person])

    def by_person(some: Iterable[tuple[int, int]]) -> dict[str, list[str]]:
        lists: dict[str, list[str]] = {}
        for person, item in some:
            lists.setdefault(people[person], []).append(items[item])
        return lists

    standings = instance.standings(instance.totals(chosen))
    least, times = min(standings), Counter(places)
    judged = [instance.names(instance.fair_to)[member] for member in instance.judged.tolist()]
    answered = np.bincount(instance.table.person, minlength=len(people))
    running = instance.running(instance.totals(chosen, "people"))
    held = Holdings(instance, pairs) if instance.has_wishes else None
    revised = instance.options["previous"] is not None
    return {
        "total": instance.amount(int(instance.value[chosen].sum())),
        "minimum": instance.amount(least),
        "profile": [times[place] for place in range(1, max(times, default=0) + 1)],
        "holders": holders,
        "worst_off": [name for name, own in zip(judged, standings, strict=True) if own == least],
        "unlisted": by_person(pair for pair, own in zip(pairs, places, strict=True) if not own),
        "unanswered": [people[person] for person in np.flatnonzero(answered == 0)],
        "unassigned": [name for name in people if not bundles[name]],
        "closed": [
            items[k] for k in np.flatnonzero(instance.least["items"]) if not holders[items[k]]
        ],
        "removed": by_person(instance.previous - set(pairs)) if revised else None,
        "added": by_person(set(pairs) - instance.previous) if revised else None,
        "running": dict(zip(people, map(cache(instance.amount), running.tolist()), strict=True)),
        "timetable": _timetable(instance, pairs),
        "wishes_broken": list(broken_wishes(instance, held)) if held else [],
        "gaps": gaps(instance, held) if held else {},
    }


def _timetable(instance: Instance, pairs: Iterable[tuple[int, int]]) -> dict[str, dict[str, str]]:
    if (slots := instance.slots) is None:
        return {}
    timetable: dict[str, dict[str, str]] = {name: {} for name in instance.people}
    for person, item in pairs:
        own, period = timetable[instance.people[person]], slots.periods[slots.period[item]]
        own[period] = f"{own[period]}; {slots.item[item]}" if period in own else slots.item[item]
    return timetable


def _identity(wish: Document) -> str:
    """The same for two entries that differ only in how they spell an attribute or its value."""
    spelt = {key: loose(wish[key] or "") for key in ("attribute", "value")}
    return repr([list(wish["people"]), list(wish["items"]), wish["kind"], wish["rule"], spelt])


def _unordered(value: object) -> object:
    if isinstance(value, Mapping):
        return {name: _unordered(own) for name, own in value.items()}
    return sorted(value) if isinstance(value, list | tuple) else value
