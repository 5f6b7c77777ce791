"""People's friends, entitlements and starts, which a result records and their attributes give."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.check.assign.members import Members, parts
from evenhand.base.amounts import any_amount
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import quoted
from evenhand.base.verdict import claimed_amount, require


def friends_of(people: Members, options: Document) -> dict[int, set[int]]:
    """Whom each person named in the column ``with``."""
    friends = {}
    for person, text in people.texts("with").items():
        names: list[str] = []
        for part in parts(text):
            whole = people.find(part) is not None
            names += [part] if whole else map(str.strip, re.split(r"[,、，&\n]| and ", part))
        if named := {friend for name in names for friend in people.find_all(name)} - {person}:
            friends[person] = named
    true = {people.names[k]: sorted(people.names[x] for x in own) for k, own in friends.items()}
    recorded = {name: sorted(own) for name, own in (options.get("friends") or {}).items()}
    _confirm("friends", recorded == true)
    return friends


def entitlements_of(people: Members, options: Document) -> list[Fraction] | None:
    """None if all are 1."""
    stated = _column(people, "entitlement")
    dues = [stated.get(person, Fraction(1)) for person in range(len(people))] if stated else None
    _confirm("entitlements", _recorded(people, options, "entitlements") == dues)
    _confirm("entitlements", all(due > 0 for due in dues or ()))
    return dues if dues and set(dues) != {1} else None


def starts_of(
    people: Members, options: Document, dues: Sequence[Fraction] | None, scale: int
) -> tuple[int, Ints | None]:
    """A scale in which the starts and the table's values are all whole, and the starts in it.

    A carried total overrules a stated one. Whoever has neither starts at 0, or with ``carry``
    level with the others: at their sum for each unit of entitlement.
    """
    stated, carry = _column(people, "start"), options.get("carry")
    if not stated and carry is None:
        _confirm("start", options.get("start") is None)
        return scale, None
    for name, text in (carry or {}).items():
        stated |= dict.fromkeys(people.find_all(name), claimed_amount(text, quoted("carry")))
    dues = dues or [Fraction(1)] * len(people)
    level = Fraction(0)
    if carry is not None and stated:
        level = Fraction(sum(stated.values()), sum(dues[k] for k in stated))
    scale = math.lcm(scale, *(amount.denominator for amount in stated.values()))
    whole = [start * scale for start in _recorded(people, options, "start") or ()]
    _confirm("start", len(whole) == len(people))
    for person, (own, due) in enumerate(zip(whole, dues, strict=True)):
        # Only a newcomer's start is not whole already, and it may be rounded either way.
        _confirm("start", own % 1 == 0 and abs(own - stated.get(person, level * due) * scale) < 1)
    require(sum(map(abs, whole)) < 2**62, "The values are too large to be added up exactly.")
    return scale, np.array(list(map(int, whole)), np.int64)


def _column(people: Members, heading: str) -> dict[int, Fraction]:
    """A column of that name with no number in it, such as one of dates, is only an attribute."""
    return people.amounts(heading) if any_amount(people.texts(heading).values()) else {}


def _recorded(people: Members, options: Document, keyword: str) -> list[Fraction] | None:
    if (texts := options.get(keyword)) is None:
        return None
    _confirm(keyword, texts.keys() == people.index.keys())
    return [claimed_amount(texts[name], quoted(keyword)) for name in people.names]


def _confirm(keyword: str, agrees: bool) -> None:
    require(
        agrees, "The {name:quoted} that it records does not follow from the input.", name=keyword
    )
