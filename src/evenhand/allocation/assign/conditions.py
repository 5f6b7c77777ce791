"""Rules, their short forms and periods, compiled into the constraints of the model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from evenhand.allocation.assign.documents import RuleRow, Terms
from evenhand.allocation.assign.members import Members, no_attribute
from evenhand.allocation.assign.periods import Slots
from evenhand.allocation.assign.rows import place_of, split
from evenhand.allocation.assign.rule_text import rule_text
from evenhand.allocation.model.constraints import Constraint, Rule, SumRule, Together
from evenhand.allocation.model.problem import SIDES, Ranges, Side
from evenhand.base.amounts import format_amount, too_large
from evenhand.base.arrays import Ints, frozen
from evenhand.base.messages import Message, bad_input, listed
from evenhand.base.options import option

_LARGEST_SUM = 2**50


class Category(NamedTuple):
    """One value of an attribute, such as the institution "MIT"."""

    attribute: str
    value: str


class Conditions:
    """What must hold and what should, with the words for each.

    Attributes
    ----------
    labels
        The words for each thing that was asked for. A constraint's ``numbers`` count them from 1:
        the rules, then ``fix``, ``forbid``, ``apart`` and ``together``, then each period, then
        the ban on repeats, and last the wishes that are not rules.
    categories
        Which of its rule's counts, or of its spread's categories, a constraint stands for.
    """

    def __init__(self, people: Members, items: Members) -> None:
        self.sides: Mapping[Side, Members] = {"people": people, "items": items}
        self.hard: list[Constraint] = []
        self.wishes: list[Constraint] = []
        self.labels: list[Message] = []
        self.categories: dict[Constraint, tuple[Category, ...]] = {}

    def numbered(self, label: Message) -> tuple[int]:
        self.labels.append(label)
        return (len(self.labels),)

    def add_terms(self, terms: Terms, given_rules: object) -> None:
        """``given_rules`` are the rules as they came, which may know their places in a file."""
        for number, row in enumerate(terms["rules"] or (), 1):
            given = given_rules[number - 1] if isinstance(given_rules, list) else None
            self._add_rule(row, place_of(given, "rules", number))
        for person, item in terms.get("fix", ()):
            row = RuleRow(people=[person], items=[item], each="person", min=1, max=None)
            self._add_rule(row, option("fix"))
        for person, item in terms.get("forbid", ()):
            row = RuleRow(people=[person], items=[item], each="person", min=None, max=0)
            self._add_rule(row, option("forbid"))
        for names in terms.get("apart", ()):
            numbers = self.numbered(Message("keep {names} apart", names=listed(names)))
            self.hard.append(Rule(self._several(names, "apart"), None, "items", 0, 1, numbers))
        for names in terms.get("together", ()):
            numbers = self.numbered(Message("keep {names} together", names=listed(names)))
            self.hard.append(Together(self._several(names, "together"), numbers))

    def add_periods(self, slots: Slots, limits: Ranges, repeats: bool) -> None:
        """Each person's ``limits`` hold in each period."""
        spans, kind = np.unique(np.c_[limits.lower, limits.upper], axis=0, return_inverse=True)
        for index, period in enumerate(slots.periods):
            numbers = self.numbered(
                Message("one item each in {period}", period=period)
                if spans.max() == 1
                else Message("each person's limits in {period}", period=period)
            )
            items = np.flatnonzero(slots.period == index)
            for k, (least, most) in enumerate(spans.tolist()):
                people = np.flatnonzero(kind == k) if len(spans) > 1 else None
                self.hard.append(Rule(people, items, "people", least, most, numbers))
        numbers = self.numbered(Message("no item twice for anyone"))
        for name in () if repeats else sorted(set(slots.item)):
            if len(items := np.flatnonzero([own == name for own in slots.item])) > 1:
                self.hard.append(Rule(None, items, "people", 0, 1, numbers))

    def _several(self, names: Sequence[str], keyword: str) -> Ints:
        people = self.sides["people"].select(names, option(keyword))
        if people is None or len(people) < 2:
            raise bad_input(
                '{option} names only {name:quoted}; give two or more, as in "Ann;Bo".',
                option=option(keyword),
                name=names[0],
                field=keyword,
            )
        return people

    def _add_rule(self, row: RuleRow, place: str) -> None:
        parts = split(row["each"] or "")
        apart = [
            side for side, word in zip(SIDES, ("person", "item"), strict=True) if word in parts
        ]
        splits: dict[Side, list[str]] = {"people": [], "items": []}
        for name in parts:
            if name not in ("person", "item"):
                # A count for each item leaves only the people to be split.
                likely = [side for side in SIDES if side not in apart]
                side, heading = self._attribute(name, place, likely, ("person", "item"))
                splits[side].append(heading)
        summed = self._attribute(row["sum"], place, ["items"]) if "sum" in row else None
        is_pair = all(
            len(row[side]) == 1 and members.find_all(row[side][0])
            for side, members in self.sides.items()
        )
        numbers = self.numbered(rule_text(row, apart, splits, is_pair))
        weights = summed and self._weights(row, *summed, place)
        each = apart[-1] if apart else None
        blocks = (self._blocks(side, row[side], splits[side], place) for side in SIDES)
        for (people, theirs), (items, its) in product(*blocks):
            everyone = np.arange(len(self.sides["people"].names)) if people is None else people
            for own in everyone[:, None] if len(apart) > 1 else [people]:
                made: Constraint
                if summed and weights:
                    made = SumRule(own, items, each, *weights[1:], numbers, summed[0], weights[0])
                else:
                    most = None if row["max"] is None else int(row["max"])
                    made = Rule(own, items, each, int(row["min"] or 0), most, numbers)
                (self.wishes if row.get("soft") else self.hard).append(made)
                self.categories[made] = (*theirs, *its)

    def _attribute(
        self, name: str, place: str, likely: Sequence[Side], words: Sequence[str] = ()
    ) -> tuple[Side, str]:
        """The side that has an attribute, and its heading. ``people.year`` says which side."""
        prefix, _, rest = name.partition(".")
        found = {
            side: heading
            for side, members in self.sides.items()
            if (heading := members.heading(rest if prefix == side else name))
        }
        if len(found) > 1 and len(likely) == 1:
            return likely[0], found[likely[0]]
        if len(found) > 1:
            raise bad_input(
                "{place} names {name:quoted}, which both people and items have; write "
                '"people.{name}" or "items.{name}".',
                place=place,
                name=name,
                field="rules",
            )
        if not found:
            raise no_attribute(name, place, list(self.sides.values()), words)
        return found.popitem()

    def _blocks(
        self, side: Side, names: Sequence[str], headings: Sequence[str], place: str
    ) -> Iterator[tuple[Ints | None, tuple[Category, ...]]]:
        """The named members, split by the values of these attributes."""
        members = self.sides[side]
        named = members.select(names, place)
        for classes in product(*(members.classes(heading).items() for heading in headings)):
            sets = [own for own in (named, *(own for _, own in classes)) if own is not None]
            common = reduce(np.intersect1d, sets) if sets else None
            if common is None or len(common):
                values = (value for value, _ in classes)
                yield common, tuple(map(Category, headings, values))

    def _weights(
        self, row: RuleRow, side: Side, heading: str, place: str
    ) -> tuple[Ints, int | None, int | None]:
        """A sum's amounts and its two bounds, as whole numbers in one unit."""
        amounts, unit = whole_amounts(self.sides[side], heading, place)
        least, most = (
            None if row[end] is None else Fraction(str(row[end])) for end in ("min", "max")
        )
        lower = None if least is None else math.ceil(least * unit)
        return amounts, lower, None if most is None else math.floor(most * unit)


def whole_amounts(members: Members, heading: str, place: str) -> tuple[Ints, int]:
    """Each member's number, or 0 for a blank, times the unit that makes them all whole."""
    amounts = members.amounts(heading, place)
    unit = math.lcm(*(amount.denominator for amount in amounts.values()))
    if sum(map(abs, amounts.values())) * unit > _LARGEST_SUM:
        # Such as thirds that a spreadsheet printed in full.
        worst = max(amounts.values(), key=lambda amount: abs(amount.numerator))
        raise too_large(heading, format_amount(worst))
    whole = [int(amounts.get(index, 0) * unit) for index in range(len(members.names))]
    return frozen(np.array(whole, np.int64)), unit
