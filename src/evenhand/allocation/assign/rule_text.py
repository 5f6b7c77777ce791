"""A rule in words, such as "at most 1 of Bo and Cy on each item"."""

from collections.abc import Collection, Mapping, Sequence

from evenhand.allocation.assign.documents import RuleRow
from evenhand.allocation.model.problem import Side
from evenhand.base.messages import Message, listed


def rule_text(
    rule: RuleRow, each: Collection[Side], splits: Mapping[Side, Sequence[str]], is_pair: bool
) -> Message:
    """``each`` holds the sides whose members are counted apart, and ``splits`` the attributes.

    ``is_pair`` if it names one person and one item.
    """
    people, items = (
        listed((name.replace("=", " ") for name in rule[side]), most=5) for side in splits
    )
    if is_pair and "sum" not in rule and "items" not in each and not splits["items"]:
        if rule["max"] == 0:
            return Message("{person} must not have {item}", person=people, item=items)
        if (rule["min"], rule["max"]) == (1, None):
            return Message("{person} must have {item}", person=people, item=items)
    bound = _bound(rule)
    each_person = Message("each of {names}", names=people) if people else Message("each person")
    each_item = Message("each of {names}", names=items) if items else Message("each item")
    who = _alike(people or Message("the people"), splits["people"])
    what = _alike(items or Message("the items"), splits["items"])
    if len(each) > 1:
        return Message("{bound} for {who} on {what}", bound=bound, who=each_person, what=each_item)
    if "people" in each:
        if "sum" in rule and not items and not splits["items"]:
            return Message("{bound} for {who}", bound=bound, who=each_person)
        return Message("{bound} of {what} for {who}", bound=bound, what=what, who=each_person)
    if each:
        if "sum" in rule and not people and not splits["people"]:
            return Message("{bound} on {what}", bound=bound, what=each_item)
        return Message("{bound} of {who} on {what}", bound=bound, who=who, what=each_item)
    headings = [*splits["people"], *splits["items"]]
    if headings and not people and not items:
        return Message("{bound} in all for each {headings:and}", bound=bound, headings=headings)
    return Message(
        "{bound} in all for {who} on {what}",
        bound=bound,
        who=who if people or splits["people"] else Message("anyone"),
        what=what if items or splits["items"] else Message("any item"),
    )


def _bound(rule: RuleRow) -> Message:
    least, most = rule["min"], rule["max"]
    if most is None:
        bound = Message("at least {least}", least=least)
    elif not least:
        bound = Message("at most {most}", most=most)
    elif least == most:
        bound = Message("exactly {most}", most=most)
    else:
        bound = Message("{least} to {most}", least=least, most=most)
    return Message("{bound} {unit}", bound=bound, unit=rule["sum"]) if "sum" in rule else bound


def _alike(members: Message, headings: Sequence[str]) -> Message:
    if not headings:
        return members
    return Message("{members} with the same {headings:and}", members=members, headings=headings)
