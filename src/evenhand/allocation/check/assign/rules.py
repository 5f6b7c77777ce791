"""Every rule that the options state, as a count of pairs between two bounds."""

from dataclasses import dataclass
from typing import Literal

from evenhand.allocation.check.assign.members import Members
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import Message, listed


@dataclass(frozen=True, eq=False)
class Count:
    """Bounds the number of chosen pairs among some people and some items.

    Attributes
    ----------
    each
        The side whose members are each counted apart, or None for one count in all.
    numbers
        The rules that it stands for, from 1.
    whom, what
        The people and the items, in their user's words.
    """

    people: Ints
    items: Ints
    each: Literal["people", "items"] | None
    least: int
    most: int | None
    numbers: tuple[int, ...]
    whom: str
    what: str


def counts_of(options: Document, people: Members, items: Members) -> list[Count]:
    return [
        Count(
            people.select(rule["people"]),
            items.select(rule["items"]),
            "people" if rule["each"] == "person" else "items" if rule["each"] else None,
            rule["min"] or 0,
            rule["max"],
            (number,),
            listed(rule["people"], "or") or Message("anyone"),
            listed(rule["items"], "or") or Message("any item"),
        )
        for number, rule in enumerate(options["rules"] or (), 1)
    ]
