"""What an assignment breaks. Each loop here is the definition of a limit or a rule."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Literal, NamedTuple

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.rules import Count
from evenhand.base.amounts import format_amount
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
    for rule in (*instance.rules, *instance.conditions):
        yield from violations_of_rule(instance, held, rule)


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


def violations_of_rule(instance: Instance, held: Holdings, rule: Count) -> Iterator[Violation]:
    if rule.kind == "together":
        if any(held.bundles[one] != held.bundles[rule.people[0]] for one in rule.people):
            text = Message("{whom} are to be together, and are not.", whom=rule.whom)
            yield Violation("rule", None, None, text)
        return
    sums: dict[int | None, int | Fraction] = defaultdict(int)
    for person, item in held.among(rule.people, rule.items):
        member = {"people": person, "items": item}
        sums[member.get(rule.each or "")] += (
            rule.sum.amounts.get(member[rule.sum.side], 0) if rule.sum else 1
        )
    everyone = getattr(rule, rule.each).tolist() if rule.each else [None]
    for own in everyone if not rule.allows(0) else list(sums):
        if not rule.allows(sums[own]):
            name = instance.names(rule.each)[own or 0] if rule.each else None
            who, what = (name if rule.each == side else None for side in ("people", "items"))
            text = _sentence(rule, who or rule.whom, what or rule.what, sums[own])
            yield Violation("rule", who, what, text)


def _sentence(rule: Count, whom: str, what: str, amount: int | Fraction) -> Message:
    bounds = (rule.sum.least, rule.sum.most) if rule.sum else (rule.least, rule.most)
    parts = {"whom": whom, "what": what, "n": format_amount(amount)}
    limit = _missed(amount, *bounds)
    match rule.kind:
        case "fix":
            return Message("{whom} must have {what}, and does not.", **parts)
        case "forbid":
            return Message("{whom} has {what}, which is forbidden.", **parts)
        case "apart":
            return Message("{what} has {n} of {whom}, who are to be kept apart.", **parts)
        case "repeat":
            return Message("{whom} has {what} {n} times.", **parts)
        case "period":
            return Message(
                "{whom} has {items} in {what}, and should have {limit}.",
                items=counted(int(amount), "item"),
                limit=limit,
                **parts,
            )
    if rule.sum:
        return Message(
            "For {whom} and {what}, the sum of {heading} is {n}, and should be {limit}.",
            heading=rule.sum.heading,
            limit=limit,
            **parts,
        )
    return Message(
        "For {whom} and {what}, the number of pairs is {n}, and should be {limit}.",
        limit=limit,
        **parts,
    )


def _missed(
    amount: int | Fraction, least: Fraction | int | None, most: Fraction | int | None
) -> Message:
    if least is not None and amount < least:
        return Message("at least {amount}", amount=format_amount(least))
    return Message("at most {amount}", amount=format_amount(most or 0))
