"""Which wishes an assignment breaks: soft rules, friends and spreads, each by its definition."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.members import loose
from evenhand.allocation.check.assign.violations import Holdings, violations_of_rule
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.verdict import require


def wish_key(instance: Instance, chosen: Ints) -> tuple[int | Fraction, ...]:
    """The fewest broken, and then the least gaps, each as a part of its attribute's range."""
    if not instance.has_wishes:
        return ()
    held, apart = Holdings(instance, instance.pairs(chosen)), Fraction(0)
    for heading, gap in gaps(instance, held).items():
        amounts = instance.rosters["people"].amounts(heading).values()
        apart += gap and gap / (max(amounts) - min(amounts))
    return -len(list(broken_wishes(instance, held))), -apart


def broken_wishes(instance: Instance, held: Holdings) -> Iterator[Document]:
    """As ``wishes_broken`` lists them."""
    people = instance.rosters["people"]
    for rule in instance.soft:
        for broken in violations_of_rule(instance, held, rule):
            yield _wish("rule", broken.person, broken.item, rule.categories, rule.numbers[0])
    for person, friends in instance.friends.items():
        if not any(held.bundles[person] & held.bundles[friend] for friend in friends):
            yield _wish("friend", instance.people[person], None)
    for heading in _spreads(instance, "categories"):
        classes = {value: set(own) for value, own in people.classes(heading).items()}
        known = set().union(*classes.values())
        for item, holders in zip(instance.items, held.holders, strict=True):
            for value, own in classes.items():
                part = Fraction(len(holders & known) * len(own), len(known))
                if abs(len(holders & own) - part) >= 1:
                    yield _wish("spread", None, item, [(heading, people.spelling(heading, value))])


def gaps(instance: Instance, held: Holdings) -> dict[str, Fraction]:
    """For each number that is spread, the highest of the items' means less the lowest."""
    found = {}
    for heading in _spreads(instance, "mean"):
        amounts = instance.rosters["people"].amounts(heading)
        in_items = ([amounts[k] for k in holders if k in amounts] for holders in held.holders)
        means = [Fraction(sum(own), len(own)) for own in in_items if own] or [Fraction(0)]
        found[heading] = max(means) - min(means)
    return found


def _spreads(instance: Instance, kind: str) -> Iterator[str]:
    for heading, own in (instance.options.get("spread") or {}).items():
        known = own and loose(heading) in instance.rosters["people"].attributes
        require(
            known, "Its options name {name:quoted}, which the input does not have.", name=heading
        )
        if own == kind:
            yield heading


def _wish(
    kind: str,
    person: str | None,
    item: str | None,
    categories: Sequence[tuple[str, str]] = (),
    rule: int | None = None,
) -> Document:
    return {
        "kind": kind,
        "people": [] if person is None else [person],
        "items": [] if item is None else [item],
        "rule": rule,
        "attribute": ";".join(heading for heading, _ in categories) or None,
        "value": ";".join(value for _, value in categories) or None,
    }
