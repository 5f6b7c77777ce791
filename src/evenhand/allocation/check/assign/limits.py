"""How many pairs each member may be in: as it was stated, or else by default."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from evenhand.allocation.check.assign.members import Members
from evenhand.base.arrays import Bools, Ints
from evenhand.base.verdict import require

#: The least and the most, where None is "not stated".
Ends: TypeAlias = tuple[int | None, int | None]
NO_LIMIT = 10**9


class Limits:
    """The limits that were stated for one side, with -1 for none."""

    def __init__(
        self, members: Members, spans: object, least: Mapping[int, int], most: Mapping[int, int]
    ) -> None:
        """From the weakest: a span for all, the table's limits, a span by name, and a row."""
        own: dict[int, Ends] = {k: (least.get(k), most.get(k)) for k in {*least, *most}}
        for name, span in spans.items() if isinstance(spans, Mapping) else ():
            own |= dict.fromkeys(members.named(name), _ends(span))
        for_all = _ends(spans) if isinstance(spans, list | tuple) else (None, None)
        stated = {member: _overruled(for_all, ends) for member, ends in own.items()}
        for member, row in members.rows.items():
            stated[member] = _overruled(stated.get(member, for_all), (row["min"], row["max"]))
        limits = np.full((len(members), 2), _as_numbers(for_all))
        limits[list(stated)] = np.reshape(list(map(_as_numbers, stated.values())), (-1, 2))
        self.least, self.most = limits.T
        self.open = self.most < 0

    def filled(self, least: int, most: int | Ints, others: int) -> tuple[Ints, Ints]:
        """With these for what was not stated. Whoever has only a maximum takes from one up."""
        upper = np.where(self.open, np.maximum(self.least, most), self.most)
        usual = np.minimum(np.where(self.open, least, min(least, 1)), upper)
        lower = np.where(self.least < 0, usual, self.least)
        return lower, np.maximum(np.minimum(upper, others), lower)

    def fitting(self, needed: int, among: Bools | bool = True) -> int:
        """The least maximum, for those who have none, that gives these members so many places."""
        stated, least = self.most[~self.open & among].sum(), self.least[self.open & among]
        return 1 + bisect_left(
            range(1, needed if len(least) else 0),
            needed,
            key=lambda most: stated + np.maximum(least, most).sum(),
        )


def limits_of_people(
    people: Limits, items: Limits, may_close: bool, had: Ints
) -> tuple[Ints, Ints]:
    """By default one item each, or as few more as the items need, or as many as they had."""
    needed = 0 if may_close else int(np.maximum(items.least, 0).sum())
    most = people.fitting(needed)
    spare = people.filled(most, most, needed + 1)[1].sum() > needed
    least = max(most - int(spare), 1)
    if not people.open.any() and not items.open.any() and items.most.sum() < len(people.most):
        least = 0
    if len(had := had[people.open & (had > 0)]):
        least, most = min(least, int(had.min())), max(most, int(had.max()))
    return people.filled(least, most, len(items.most))


def limits_of_items(
    items: Limits, people: tuple[Ints, Ints], had: Ints, period: Ints
) -> tuple[Ints, Ints]:
    """By default the fewest places that fit everyone in each period, or as many as an item had."""
    needed = int(np.clip(people[0], 1, people[1]).sum())
    places = np.array([items.fitting(needed, period == k) for k in range(period.max() + 1)])
    most = np.maximum(places[period], had[items.open].max(initial=0))
    return items.filled(0, most, len(people[0]))


def _ends(span: Sequence[int | None]) -> Ends:
    least, most = span
    sound = least is not None and 0 <= least <= (least if most is None else most)
    require(sound, "One of its limits is not a range of whole numbers.")
    return least, NO_LIMIT if most is None else most


def _overruled(weaker: Ends, stronger: Ends) -> Ends:
    """An end that is overruled pushes the other along, if the two would cross."""
    (least, most), (new_least, new_most) = weaker, stronger
    if new_least is not None:
        least, most = new_least, None if most is None else max(most, new_least)
    if new_most is not None:
        least, most = None if least is None else min(least, new_most), new_most
    return least, most


def _as_numbers(ends: Ends) -> list[int]:
    return [-1 if end is None else min(end, NO_LIMIT) for end in ends]
