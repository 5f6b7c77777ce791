"""The limits that hold where none were stated."""

from collections.abc import Sequence

import numpy as np

from evenhand.allocation.assign.roster import Roster
from evenhand.allocation.model.problem import Ranges
from evenhand.base.arrays import Bools, Ints
from evenhand.base.feedback import note
from evenhand.base.messages import Message


def span(least: int, most: int, counted: str = "") -> str:
    """``"2 to 4"``, or with the larger number ``counted``, ``"2 to 4 items"``."""
    top = counted or f"{most:,}"
    return top if least == most else Message("{least:,} to {most}", least=least, most=top)


def person_limits(people: Roster, items: Roster, may_close: bool, had: Ints) -> Ranges:
    """One item each, widened if the items need more.

    ``had`` holds the person of each previous pair. A default never cuts into the previous
    assignment, since nobody should move because another has left.
    """
    needed = 0 if may_close else int(np.maximum(items.lower, 0).sum())
    enough = most = people.least_upper(needed)
    spare = people.ranges(most, most, needed + 1).upper.sum() > needed
    least = max(most - int(spare), 1)
    stated = not len(people.defaulted) and not len(items.defaulted)
    if stated and items.upper.sum() < len(people.names):
        least = 0  # Only maximums were given, and there are not enough places for one each.
    loads = np.bincount(had, minlength=len(people.names))[people.defaulted]
    if loads.any():
        least, most = min(least, int(loads[loads > 0].min())), max(most, int(loads.max()))
    if len(people.defaulted) and most > 1:
        note(
            "A person gets {count} items, {reason}; {option.per_person} changes that.",
            count=span(least, most),
            reason=Message("as before")
            if most > enough
            else Message("since the items need {needed:,} in all", needed=needed),
        )
    return people.ranges(least, most, len(items.names))


def item_limits(items: Roster, per_person: Ranges, had: Ints, periods: Sequence[Bools]) -> Ranges:
    """The fewest places that fit everyone in each period, or as many as before.

    ``had`` holds the item of each previous pair, and ``periods`` marks each period's items.
    """
    people, needed = len(per_person.lower), np.clip(per_person.lower, 1, per_person.upper).sum()
    places = np.zeros(len(items.names), np.int64)
    for among in periods:
        places[among] = items.least_upper(int(needed), among)
    held = int(np.bincount(had, minlength=len(places))[items.defaulted].max(initial=0))
    own = places[items.defaulted]
    if len(own) and own.min() < people and max(own.max(), held) > 1:
        note(
            "An item takes up to {most:or} people, {reason}; {option.per_item} changes that.",
            most=np.unique(np.maximum(own, held)).tolist(),
            reason=Message("as many as before")
            if held > own.max()
            else Message("the fewest that fit everyone"),
        )
    return items.ranges(0, np.maximum(places, held), people)
