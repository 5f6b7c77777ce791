"""Who would rather have what, and which of those wishes block: the definition of stability.

Someone *would rather have* an item if they like it more than one that they have, or have room for
it, unless a full limit of their own holds only what they like at least as much. The pair *blocks*
if every other full limit that counts it holds a weaker claim: someone of lower priority, or the
same person with something that they like less. No minimum excuses a blocking pair.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.priorities.order import levels_of
from evenhand.base.arrays import Ints


class Rivalry:
    """An instance with its priorities and lots, pair by pair.

    Attributes
    ----------
    liking, welcome
        How much a pair's person likes it, and whether more than nothing.
    level, priorities
        As from ``levels_of``.
    least, most
        Each row's bounds.
    personal
        The rules' rows for which nobody competes: those of one person, and those with no room.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.rows = instance, Rows(instance)
        self.person, self.item, scored = instance.person.data, instance.item.data, instance.sign > 0
        last = instance.value.min(initial=0) - 1
        self.liking = np.where(instance.listed | scored, instance.value, last).data
        self.welcome = (instance.value > 0 if scored else instance.listed).data
        levels, self.priorities = levels_of(instance)
        self.level = levels.data
        self.least: list[int] = self.rows.least.tolist()
        self.most: list[int] = self.rows.most.tolist()
        self.rule_rows: dict[int, list[int]] = defaultdict(list)
        counted = defaultdict(set)
        for row, pair in zip(self.rows.row.data, self.rows.pair.data, strict=True):
            self.rule_rows[pair].append(row)
            counted[row].add(self.person[pair])
        self.personal = {row for row, own in counted.items() if len(own) == 1 or not self.most[row]}
        self._starts = np.searchsorted(instance.person, range(len(instance.people) + 1)).tolist()

    def rows_of(self, pair: int) -> list[int]:
        """The person's row, the item's, and those of the rules."""
        item_row = len(self.instance.people) + self.item[pair]
        return [self.person[pair], item_row, *self.rule_rows.get(pair, ())]

    def pairs_of(self, person: int) -> list[int]:
        """Those that no item refuses."""
        level = self.level
        return [k for k in range(self._starts[person], self._starts[person + 1]) if level[k] >= 0]

    def choices_of(self, person: int) -> list[int]:
        """From the best down. Of equals, the item whose lot is nearest the person's is first."""
        own, lots, item, liking = self.lots[person], self._item_lots, self.item, self.liking
        return sorted(self.pairs_of(person), key=lambda k: (-liking[k], own ^ lots[item[k]]))

    def takes(self, pair: int, load: int) -> bool:
        """Whether someone with so many items would add this one."""
        person = self.person[pair]
        return load < (self.most if self.welcome[pair] else self.least)[person]

    def claim(self, pair: int) -> tuple[int, int]:
        """The lower goes first: by priority, and then by lot."""
        return -self.level[pair], self.lots[self.person[pair]]

    @cached_property
    def lots(self) -> list[int]:
        return list(map(self._lot, self.instance.people))

    @cached_property
    def by_lot(self) -> list[int]:
        return sorted(range(len(self.lots)), key=self.lots.__getitem__)

    @cached_property
    def _item_lots(self) -> list[int]:
        return list(map(self._lot, self.instance.items))

    def _lot(self, name: str) -> int:
        text = f"{self.instance.options['seed']}:{name}".encode(errors="backslashreplace")
        return int.from_bytes(hashlib.sha256(text).digest())


class Holders:
    """The chosen pairs that each row counts, from the lowest priority up."""

    def __init__(self, rivalry: Rivalry, chosen: Ints) -> None:
        self._rivalry, self.chosen = rivalry, set(chosen.tolist())
        self.of: list[list[int]] = [[] for _ in rivalry.most]
        for pair in sorted(self.chosen, key=rivalry.level.__getitem__):
            for row in rivalry.rows_of(pair):
                self.of[row].append(pair)

    def is_full(self, row: int) -> bool:
        return len(self.of[row]) >= self._rivalry.most[row]

    def wanted(self) -> Iterator[int]:
        """The pairs that their people would rather have."""
        rivalry, liking = self._rivalry, self._rivalry.liking
        for person in range(len(rivalry.instance.people)):
            own = self.of[person]
            worst = min(map(liking.__getitem__, own), default=np.inf)
            for pair in rivalry.pairs_of(person):
                if (liking[pair] > worst or rivalry.takes(pair, len(own))) and pair not in own:
                    rows = rivalry.personal.intersection(rivalry.rule_rows.get(pair, ()))
                    if not (rows and any(self._keeps_out(row, pair) for row in rows)):
                        yield pair

    def blocking(self) -> Iterator[int]:
        for pair in self.wanted():
            rows = self._rivalry.rows_of(pair)[1:]
            if not (any(self._keeps_out(row, pair) for row in rows) or self.is_closed(pair)):
                yield pair

    def is_closed(self, pair: int) -> bool:
        """Whether its item is not running, and could not run for one person."""
        instance, item = self._rivalry.instance, self._rivalry.item[pair]
        empty = instance.may_close and not self.of[len(instance.people) + item]
        return bool(empty and instance.least["items"][item] > 1)

    def _keeps_out(self, row: int, pair: int) -> bool:
        """Whether the row is full, and holds no weaker claim than this pair's."""
        rivalry, person = self._rivalry, self._rivalry.person[pair]
        if not self.is_full(row):
            return False
        for other in self.of[row]:
            if rivalry.level[other] >= rivalry.level[pair]:
                break
            if rivalry.person[other] != person:
                return False
        worse = (own for own in self.of[person] if rivalry.liking[own] < rivalry.liking[pair])
        return not any(row in rivalry.rows_of(own) for own in worse)


def named(instance: Instance, pairs: Sequence[int] | Iterator[int]) -> list[tuple[str, str]]:
    return [(instance.people[instance.person[k]], instance.items[instance.item[k]]) for k in pairs]


def blocking_pairs(instance: Instance, chosen: Ints) -> list[tuple[str, str]]:
    """The person and the item of each pair that keeps an assignment from being stable."""
    return named(instance, Holders(Rivalry(instance), chosen).blocking())
