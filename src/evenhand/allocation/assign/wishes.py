"""Friends and spreads, compiled into the wishes of the model."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from evenhand.allocation.assign.conditions import Category, Conditions, whole_amounts
from evenhand.allocation.assign.documents import SpreadKind
from evenhand.allocation.assign.members import Members
from evenhand.allocation.assign.names import Names, loose
from evenhand.allocation.assign.rows import split
from evenhand.allocation.model.constraints import Constraint, Friends, Rule, SumRule
from evenhand.allocation.model.spread import Spread
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, listed
from evenhand.base.options import option
from evenhand.base.text import suggestion
from evenhand.errors import InputError

_NOBODY = frozenset(
    {"-", "–", "none", "nobody", "no one", "no-one", "n/a", "no", "なし", "特になし"}
)
#: Numbers under these headings name a set of pupils, so their mean would say nothing.
_CATEGORIES = re.compile(r"(school )?year( group)?|class|form|group|section|学年|組|クラス")


def add_friends(conditions: Conditions) -> dict[str, list[str]]:
    """A wish for each person who named someone in the column ``with``. Returns whom they named."""
    people, friends, unknown = conditions.sides["people"], {}, []
    if not people.heading("with"):
        return {}
    numbers = conditions.numbered(Message("to be with a friend"))
    for person, text in enumerate(people.attribute("with")):
        names = {name: people.find(name) for name in friends_in(text, people)}
        unknown += [(person, name) for name, index in names.items() if index is None]
        if named := sorted({index for index in names.values() if index is not None} - {person}):
            conditions.wishes.append(Friends(person, np.array(named), numbers))
            friends[people.names[person]] = sorted(people.names[index] for index in named)
    if unknown:
        faults = (
            Message(
                "{person} named {name:quoted}{guess}",
                person=people.names[person],
                name=name,
                guess=_likely(name, people.names) if count < 10 else "",
            )
            for count, (person, name) in enumerate(unknown)
        )
        raise bad_input(
            "Some friends are not among the people: {faults}. Correct those names, or clear them.",
            faults=listed(faults, "semicolon"),
        )
    return friends


def add_spreads(
    conditions: Conditions, asked: Mapping[str, SpreadKind | None], size: int | None
) -> tuple[dict[str, SpreadKind | None], tuple[Spread, ...]]:
    """Wishes for the categories. Returns each attribute's kind, and the spreads of numbers.

    ``size`` is how many people each item takes, if that is fixed and the same for all.
    """
    people, place, spreads = conditions.sides["people"], option("spread"), []
    kinds: dict[str, SpreadKind | None] = {
        name: kind or _kind(people, name) for name, kind in asked.items()
    }
    for name, kind in kinds.items():
        numbers = conditions.numbered(Message("an even spread of {attribute}", attribute=name))
        known = np.array([bool(split(text)) for text in people.attribute(name, place)])
        if kind == "mean":
            amounts = whole_amounts(people, name, place)[0]
            spreads.append(Spread(np.flatnonzero(known), amounts[known], numbers))
            continue
        count = int(known.sum())
        for value, own in people.classes(name).items():
            wish: Constraint
            if size and known.all():
                part, rest = divmod(size * len(own), count)
                wish = Rule(own, None, "items", part, part + bool(rest), numbers)
            else:
                # Within one of its part: |count × those in the category − its size × all| < count.
                amounts = known * -len(own)
                amounts[own] += count
                wish = SumRule(
                    None, None, "items", 1 - count, count - 1, numbers, "people", amounts
                )
            conditions.wishes.append(wish)
            conditions.categories[wish] = (Category(name, value),)
    return kinds, tuple(spreads)


def _kind(people: Members, name: str) -> SpreadKind:
    texts = list(filter(None, people.attribute(name, option("spread"))))
    if not texts:
        raise bad_input(
            "{option.spread} names {name:quoted}, which is blank for everyone.",
            name=name,
            field="spread",
        )
    try:
        people.amounts(name)
    except InputError as error:
        # A column of grades with one slip in it is not a column of many categories.
        numeric = {text for text in texts if re.fullmatch(r"-?\d+([.,]\d+)?", text)}
        if len(numeric) > max(len(set(texts)) / 2, 4) and not _CATEGORIES.fullmatch(loose(name)):
            raise InputError(*error.args, field="spread") from None
        return "categories"
    if _CATEGORIES.fullmatch(loose(name)):
        return "categories"
    if len(set(texts)) <= 4 < len(texts) / 2:
        note(
            "{name} holds numbers, so its mean is evened out; to spread each value, use {instead}.",
            name=name,
            instead=option("spread", f"{name}=categories"),
        )
    return "mean"


def friends_in(text: str, people: Names) -> list[str]:
    """Commas and "and" separate names too, except in a name that has them."""
    names: list[str] = []
    for part in split(text):
        whole = people.find(part) is not None
        names += [part] if whole else map(str.strip, re.split(r"[,、，&\n]| and ", part))
    nobody = {name for name in names if loose(name) in _NOBODY and people.find(name) is None}
    return [name for name in names if name and name not in nobody]


def _likely(name: str, known: Sequence[str]) -> str:
    """A friend is often called by the first name alone."""
    sharing = [each for each in known if loose(name) in loose(each).split()]
    return suggestion(sharing[0] if sharing else name, known)
