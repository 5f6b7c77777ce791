"""How many people sleep in each room, when whoever has a room to themselves pays for it whole.

A bed is worth its room divided by the number who do sleep there. Each layout is therefore a
household of its own with no spare bed, and the best of their divisions is taken.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from evenhand.base.messages import bad_input

#: For each room, how many sleep there.
Layout: TypeAlias = tuple[int, ...]

MOST_LAYOUTS = 200


def layouts_of(beds: Sequence[int], parties: int, couples: int) -> tuple[Layout, ...]:
    """Every layout in which nobody shares while a room is empty, and no couple shares at all.

    With a room for every party there is one, in which some rooms may stay empty.
    """
    if len(beds) >= parties:
        return ((1,) * len(beds),)
    found = tuple(islice(_filling(tuple(beds), parties, couples), MOST_LAYOUTS + 1))
    if not found:
        raise bad_input(
            "giving each couple a room to themselves leaves too few beds for the others; add a "
            "room or a bed.",
            field="couples",
        )
    if len(found) > MOST_LAYOUTS:
        raise bad_input(
            "there are over {most} ways to share these rooms; give {option.beds} as the number "
            "who will sleep in each.",
            most=MOST_LAYOUTS,
            field="beds",
        )
    return found


def _filling(beds: Layout, parties: int, alone: int) -> Iterator[Layout]:
    """Every room holds someone, and at least ``alone`` of them hold one party."""
    waiting: list[Layout] = [()]
    while waiting:
        start = waiting.pop()
        rest, left = sorted(beds[len(start) :]), parties - sum(start)
        singles = max(alone - start.count(1), 0)
        if singles > len(rest) or not len(rest) <= left <= singles + sum(rest[singles:]):
            continue
        if rest:
            waiting += [(*start, count) for count in range(min(beds[len(start)], left), 0, -1)]
        else:
            yield start
