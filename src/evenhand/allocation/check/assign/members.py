"""The people and the items: who a name stands for, and how many pairs each may be in."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.text import normalised
from evenhand.base.verdict import require

#: The least and the most, where None is "not stated".
Ends = tuple[int | None, int | None]
NO_LIMIT = 10**9


def loose(name: str) -> str:
    """The same for two spellings that differ only in letter case or spacing."""
    return " ".join(normalised(name).split())


class Members:
    """One side: those in the table, and then those whom only ``people`` or ``items`` lists."""

    def __init__(self, names: Sequence[str], rows: Iterable[Document] | None) -> None:
        self.names = list(names)
        self.index = {name: k for k, name in enumerate(names)}
        self.rows: dict[int, Document] = {}
        self._alike: dict[str, list[int]] = defaultdict(list)
        self._in_table = len(names)
        self._groups: dict[str, list[int]] = defaultdict(list)
        for row in rows or ():
            member = self.find(row["name"])
            if member is None:
                member = self.index[row["name"]] = len(self.names)
                self.names.append(row["name"])
            require(member not in self.rows, "It lists {name:quoted} twice.", name=row["name"])
            self.rows[member] = row
            for group in row["group"]:
                self._groups[loose(group)].append(member)

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        """The member of that name, or else the only one in the table who is spelt alike."""
        if name in self.index:
            return self.index[name]
        if not self._alike:
            for member, own in enumerate(self.names[: self._in_table]):
                self._alike[loose(own)].append(member)
        alike = self._alike.get(loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def named(self, name: str) -> list[int]:
        """A group's members, or the one member of that name."""
        member = self.find(name)
        found = self._groups.get(loose(name)) or ([] if member is None else [member])
        require(found, "Its options name {name:quoted}, which the input does not have.", name=name)
        return found

    def select(self, names: Sequence[str]) -> Ints:
        """Everyone whom these names stand for, in order. No names stand for all."""
        if not names:
            return np.arange(len(self))
        return np.array(sorted({member for name in names for member in self.named(name)}))

    def stated(
        self, spans: object, least: Mapping[int, int], most: Mapping[int, int]
    ) -> list[Ends]:
        """Each member's stated limits. A span for all yields to the table's limits, those to a
        span by name, and that to the member's row.
        """
        own: dict[int, Ends] = {k: (least.get(k), most.get(k)) for k in {*least, *most}}
        for name, span in spans.items() if isinstance(spans, Mapping) else ():
            own |= dict.fromkeys(self.named(name), _ends(span))
        limits = [_ends(spans) if isinstance(spans, list | tuple) else (None, None)] * len(self)
        in_rows = [(member, (row["min"], row["max"])) for member, row in self.rows.items()]
        for member, stronger in [*own.items(), *in_rows]:
            limits[member] = _overruled(limits[member], stronger)
        return limits


class Limits:
    """The limits that were stated for one side, with -1 for none."""

    def __init__(self, stated: Sequence[Ends]) -> None:
        ends = [[-1 if end is None else min(end, NO_LIMIT) for end in own] for own in stated]
        self.least, self.most = np.array(ends, np.int64).reshape(-1, 2).T
        self.open = self.most < 0

    def filled(self, least: int, most: int, others: int) -> tuple[Ints, Ints]:
        """With these for what was not stated. Whoever has only a maximum takes from one up."""
        upper = np.where(self.open, np.maximum(self.least, most), self.most)
        usual = np.minimum(np.where(self.open, least, min(least, 1)), upper)
        lower = np.where(self.least < 0, usual, self.least)
        return lower, np.maximum(np.minimum(upper, others), lower)

    def fitting(self, needed: int) -> int:
        """The least maximum, for those who have none, that makes so many places in all."""
        stated, least = self.most[~self.open].sum(), self.least[self.open]
        return 1 + bisect_left(
            range(1, needed if self.open.any() else 0),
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


def limits_of_items(items: Limits, people: tuple[Ints, Ints], had: Ints) -> tuple[Ints, Ints]:
    """By default the fewest places that fit everyone, or as many as an item had."""
    places = items.fitting(int(np.clip(people[0], 1, people[1]).sum()))
    return items.filled(0, max(places, int(had[items.open].max(initial=0))), len(people[0]))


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
