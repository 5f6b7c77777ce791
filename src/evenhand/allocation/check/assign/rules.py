"""Every rule that the options state, as counts of pairs between two bounds.

They are numbered from 1: the rules, then each ``fix``, ``forbid``, ``apart`` and ``together``,
then each period, and last the ban on repeats.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evenhand.allocation.check.assign.members import Members, loose, parts
from evenhand.allocation.check.assign.tables import Slots
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import Message, listed, quoted
from evenhand.base.verdict import claimed_amount, require

_Side: TypeAlias = Literal["people", "items"]
_SHORT_FORMS = ("fix", "forbid", "apart", "together")


class Summed(NamedTuple):
    """Each pair adds its member's amount instead of 1, and the sum has bounds of its own."""

    side: _Side
    heading: str
    amounts: Mapping[int, Fraction]
    least: Fraction | None
    most: Fraction | None


@dataclass(frozen=True, eq=False)
class Count:
    """Bounds the number of chosen pairs among some people and some items.

    Attributes
    ----------
    each
        The side whose members are each counted apart, or None for one count in all.
    numbers
        The rules that it stands for.
    kind
        ``"rule"``, a short form, ``"period"`` or ``"repeat"``. ``"together"`` counts nothing: its
        people must have the same items.
    whom, what
        The people and the items, in their user's words.
    categories
        The attributes and values that set it apart from its rule's other counts.
    """

    people: Ints
    items: Ints
    each: _Side | None
    least: int
    most: int | None
    numbers: tuple[int, ...]
    kind: str
    whom: str = ""
    what: str = ""
    soft: bool = False
    sum: Summed | None = None
    categories: Sequence[tuple[str, str]] = ()

    @property
    def is_plain(self) -> bool:
        return self.sum is None and self.kind != "together"

    def allows(self, amount: int | Fraction) -> bool:
        own = self.sum or self
        return (own.least is None or own.least <= amount) and (
            own.most is None or amount <= own.most
        )


def counts_of(options: Document, people: Members, items: Members) -> list[Count]:
    counts: list[Count] = []
    rules = options["rules"] or []
    for number, rule in enumerate(rules, 1):
        counts += _counts_of_rule(rule, number, {"people": people, "items": items})
    short = [(kind, names) for kind in _SHORT_FORMS for names in options.get(kind) or ()]
    for number, (kind, names) in enumerate(short, len(rules) + 1):
        if kind in ("fix", "forbid"):
            whom, what = names
            least, most = (1, None) if kind == "fix" else (0, 0)
            block = people.select([whom]), items.select([what])
            counts.append(Count(*block, "people", least, most, (number,), kind, whom, what))
        else:
            block = people.select(names), items.select([])
            counts.append(Count(*block, "items", 0, 1, (number,), kind, listed(names)))
    return counts


def counts_of_periods(options: Document, slots: Slots, least: Ints, most: Ints) -> list[Count]:
    """Each person's limits hold in each period, and nobody has an item twice unless they may."""
    number = sum(len(options.get(kind) or ()) for kind in ("rules", *_SHORT_FORMS)) + 1
    counts, everyone = [], np.arange(len(least))
    for place, period in enumerate(slots.periods):
        items = np.flatnonzero(np.array(slots.period) == place)
        for ends in sorted(set(zip(least.tolist(), most.tolist(), strict=True))):
            people = everyone[(least == ends[0]) & (most == ends[1])]
            counts.append(Count(people, items, "people", *ends, (number,), "period", what=period))
        number += 1
    for name in () if options.get("repeats") else sorted(set(slots.item)):
        if len(items := np.flatnonzero([own == name for own in slots.item])) > 1:
            counts.append(Count(everyone, items, "people", 0, 1, (number,), "repeat", what=name))
    return counts


def _counts_of_rule(rule: Document, number: int, sides: Mapping[_Side, Members]) -> Iterator[Count]:
    """One for each value of the attributes in ``each``. A blank is counted in none."""
    words, summed = parts(rule["each"] or ""), None
    splits: dict[_Side, list[str]] = {"people": [], "items": []}
    for word in words:
        if word not in ("person", "item"):
            side, heading = _attribute(word, sides, "people" if "item" in words else "items")
            splits[side].append(heading)
    least, most = (
        None if rule[end] is None else claimed_amount(rule[end], quoted(end))
        for end in ("min", "max")
    )
    if rule.get("sum"):
        side, heading = _attribute(rule["sum"], sides, "items")
        summed = Summed(side, heading, sides[side].amounts(heading), least, most)
    each: _Side | None = "items" if "item" in words else "people" if "person" in words else None
    ends = math.ceil(least or 0), None if most is None else math.floor(most)
    blocks = (_blocks(sides[side], rule[side], splits[side]) for side in sides)
    for (people, theirs), (items, its) in product(*blocks):
        whom = _described(rule["people"], theirs) or Message("all people")
        what = _described(rule["items"], its) or Message("all items")
        soft, categories = rule.get("soft", False), theirs + its
        count = Count(
            people, items, each, *ends, (number,), "rule", whom, what, soft, summed, categories
        )
        if "person" in words and "item" in words:
            names = sides["people"].names
            yield from (replace(count, people=own, whom=names[own[0]]) for own in people[:, None])
        else:
            yield count


def _attribute(name: str, sides: Mapping[_Side, Members], likely: _Side) -> tuple[_Side, str]:
    """The side that has an attribute, and its heading. ``people.year`` says which side."""
    headings = {side: name.removeprefix(f"{side}.") for side in sides}
    having = [side for side, own in sides.items() if loose(headings[side]) in own.attributes]
    require(having, "Its options name {name:quoted}, which the input does not have.", name=name)
    side = likely if likely in having else having[0]
    return side, headings[side]


def _blocks(
    members: Members, names: Sequence[str], headings: Sequence[str]
) -> Iterator[tuple[Ints, list[tuple[str, str]]]]:
    """The named members who have each combination of these attributes' values."""
    named = members.select(names)
    for values in product(*map(members.classes, headings)):
        block, categories = named, []
        for heading, value in zip(headings, values, strict=True):
            block = np.intersect1d(block, members.classes(heading)[value])
            categories.append((heading, members.spelling(heading, value)))
        if len(block):
            yield block, categories


def _described(names: Sequence[str], categories: Sequence[tuple[str, str]]) -> Message:
    return listed([*names, *(f"{heading}={value}" for heading, value in categories)], "comma")
