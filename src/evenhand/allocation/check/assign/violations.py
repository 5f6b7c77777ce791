"""What an assignment breaks. Each loop here is the definition of a limit or a rule."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.rules import Count
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message
from evenhand.base.text import counted


class Violation(NamedTuple):
    """Something that is broken, the person and the item if it is about one, and its sentence."""

    kind: Literal["limit", "rule", "forbidden"]
    person: str | None
    item: str | None
    text: Message


class Holdings:
    """Each person's items and each item's people, by index."""

    def __init__(self, instance: Instance, pairs: Iterable[tuple[int, int]]) -> None:
        self.bundles: list[set[int]] = [set() for _ in instance.people]
        self.holders: list[set[int]] = [set() for _ in instance.items]
        for person, item in pairs:
            self.bundles[person].add(item)
            self.holders[item].add(person)

    def among(self, people: Ints, items: Ints) -> list[tuple[int, int]]:
        """The pairs of these people with these items, gathered from the narrower side."""
        if len(people) * len(self.holders) <= len(items) * len(self.bundles):
            named = set(items.tolist())
            return [(p, i) for p in people.tolist() for i in self.bundles[p] & named]
        named = set(people.tolist())
        return [(p, i) for i in items.tolist() for p in self.holders[i] & named]


def is_feasible(instance: Instance, chosen: Ints) -> bool:
    return next(violations(instance, chosen), None) is None


def violations(instance: Instance, chosen: Ints) -> Iterator[Violation]:
    """Every limit and hard rule that these allowed pairs break."""
    return violations_of(instance, Holdings(instance, instance.pairs(chosen)))


def violations_of(instance: Instance, held: Holdings) -> Iterator[Violation]:
    yield from _of_people(instance, held)
    yield from _of_items(instance, held)
    for rule in instance.rules:
        yield from _of_rule(instance, held, rule)


def _of_people(instance: Instance, held: Holdings) -> Iterator[Violation]:
    limits = instance.least["people"].tolist(), instance.most["people"].tolist()
    for name, bundle, least, most in zip(instance.people, held.bundles, *limits, strict=True):
        if not least <= len(bundle) <= most:
            text = Message(
                "{name} has {items}, and should have {limit}.",
                name=name,
                items=counted(len(bundle), "item"),
                limit=_missed(len(bundle), least, most),
            )
            yield Violation("limit", name, None, text)


def _of_items(instance: Instance, held: Holdings) -> Iterator[Violation]:
    limits = instance.least["items"].tolist(), instance.most["items"].tolist()
    for name, holders, least, most in zip(instance.items, held.holders, *limits, strict=True):
        if len(holders) > most:
            places = counted(most, "place")
            text = Message(
                "{name} has {n:,} of {places}.", name=name, n=len(holders), places=places
            )
            yield Violation("limit", None, name, text)
        elif len(holders) < least and (holders or not instance.may_close):
            people = counted(len(holders), "person", "people")
            text = Message(
                "{name} has {people}, and needs {n:,}.", name=name, people=people, n=least
            )
            yield Violation("limit", None, name, text)


def _of_rule(instance: Instance, held: Holdings, rule: Count) -> Iterator[Violation]:
    counts = Counter(
        {"people": person, "items": item, None: -1}[rule.each]
        for person, item in held.among(rule.people, rule.items)
    )
    everyone = {"people": rule.people.tolist(), "items": rule.items.tolist(), None: [-1]}
    for member in everyone[rule.each] if rule.least > 0 else sorted(counts):
        count = counts[member]
        if count < rule.least or (rule.most is not None and count > rule.most):
            person = instance.people[member] if rule.each == "people" else None
            item = instance.items[member] if rule.each == "items" else None
            text = Message(
                "The pairs of {whom} with {what} number {count:,}, and should be {limit}.",
                whom=person or rule.whom,
                what=item or rule.what,
                count=count,
                limit=_missed(count, rule.least, rule.most),
            )
            yield Violation("rule", person, item, text)


def _missed(count: int, least: int, most: int | None) -> Message:
    if count < least:
        return Message("at least {amount}", amount=least)
    return Message("at most {amount}", amount=most)
