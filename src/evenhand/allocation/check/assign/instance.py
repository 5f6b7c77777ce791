"""The question as the checker reads it, from the table and the recorded options alone.

Only the allowed pairs are kept, sorted by person and then by item. An assignment is an array
called ``chosen``, of the indexes of its pairs in increasing order.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from evenhand.allocation.check.assign.members import (
    Limits,
    Members,
    limits_of_items,
    limits_of_people,
)
from evenhand.allocation.check.assign.rules import Count, counts_of
from evenhand.base.arrays import Bools, Ints
from evenhand.base.documents import Document
from evenhand.base.preferences import Preferences
from evenhand.base.verdict import require

Side: TypeAlias = Literal["people", "items"]
SIDES: tuple[Side, Side] = ("people", "items")

_MOST_UNLISTED = 12_000_000


class Instance:
    """People, items, the pairs that are allowed, and the limits and rules.

    Attributes
    ----------
    person, item, value, listed
        For each pair: its two indexes, its amount × ``scale``, and whether it has an entry. More
        is better, so the ``sign`` of ranks and costs is -1.
    least, most
        For each side, how many pairs each member may be in.
    judged
        The members of the side ``fair_to`` whom the fair objectives look at.
    previous
        The previous pairs, as (person, item), whose two ends are both still there.
    """

    def __init__(self, table: Preferences, options: Document) -> None:
        self.table, self.options, self.scale = table, options, table.scale
        self.rosters: dict[Side, Members] = {
            "people": Members(table.people, options["people"]),
            "items": Members(table.items, options["items"]),
        }
        self.people, self.items = (self.rosters[side].names for side in SIDES)
        self.measure = "ranks" if table.ranks else "costs" if options["minimise"] else "scores"
        self.sign = 1 if self.measure == "scores" else -1
        self.may_close: bool = options["may_close"]
        self.fair_to: Side = options["fair_to"]
        self.previous = self._pairs_named(options["previous"])
        self._cells, self.value, self.listed = self._allowed_pairs()
        self.person, self.item = np.divmod(self._cells, len(self.items))
        self.least, self.most = self.limits(options["per_person"], options["per_item"])
        self.rules: list[Count] = counts_of(options, *self.rosters.values())
        takes_part = self.most[self.fair_to] > 0
        self.judged: Ints = np.flatnonzero(takes_part | (not takes_part.any()))

    def limits(
        self, per_person: object, per_item: object
    ) -> tuple[dict[Side, Ints], dict[Side, Ints]]:
        """``least`` and ``most``, as they would be with these two options."""
        table, (people, items) = self.table, self.rosters.values()
        of_people = Limits(people.stated(per_person, table.person_min, table.person_max))
        of_items = Limits(items.stated(per_item, table.item_min, table.item_max))
        had, held = (
            np.bincount([pair[k] for pair in self.previous], minlength=len(side))
            for k, side in enumerate((people, items))
        )
        each = limits_of_people(of_people, of_items, self.may_close, had)
        places = limits_of_items(of_items, each, held)
        return {"people": each[0], "items": places[0]}, {"people": each[1], "items": places[1]}

    def only(self, side: Side, named: Bools) -> Self:
        """With the other members of this side gone, and no minimums on the other side."""
        part, kept = copy(self), named[self.members(side)]
        part.person, part.item, part.value = self.person[kept], self.item[kept], self.value[kept]
        part.least = {own: self.least[own] * (named if own == side else 0) for own in SIDES}
        return part

    def names(self, side: Side) -> list[str]:
        return self.rosters[side].names

    def members(self, side: Side) -> Ints:
        """Each pair's person, or each pair's item."""
        return self.person if side == "people" else self.item

    def find(self, people: Ints, items: Ints) -> Ints:
        """The index of each of these pairs, or -1 where it is forbidden."""
        cells = people * len(self.items) + items
        found = np.searchsorted(self._cells, cells)
        return np.where(np.append(self._cells, -1)[found] == cells, found, -1)

    def pairs(self, chosen: Ints) -> list[tuple[int, int]]:
        """As (person, item)."""
        return list(zip(self.person[chosen].tolist(), self.item[chosen].tolist(), strict=True))

    def loads(self, chosen: Ints, side: Side) -> Ints:
        """How many of these pairs each member is in."""
        return np.bincount(self.members(side)[chosen], minlength=len(self.names(side)))

    def totals(self, chosen: Ints, side: Side | None = None) -> Ints:
        """Each member's sum of values, on the side ``fair_to`` unless another is named."""
        totals = np.zeros(len(self.names(side or self.fair_to)), np.int64)
        np.add.at(totals, self.members(side or self.fair_to)[chosen], self.value[chosen])
        return totals

    def standings(self, totals: Ints) -> Sequence[int | Fraction]:
        """What the fair objectives compare, for each judged member."""
        standings: list[int] = totals[self.judged].tolist()
        return standings

    def needs(self, floor: int | Fraction, strictly: bool = False) -> Ints:
        """The total with which each member stands at this floor, or above it. Others need none."""
        needs = np.zeros(len(self.names(self.fair_to)), np.int64)
        needs[self.judged] = math.floor(floor) + 1 if strictly else math.ceil(floor)
        return needs

    def amount(self, value: int | Fraction) -> Fraction:
        """As its user wrote it: ranks and costs are positive again."""
        return Fraction(self.sign * value, self.scale)

    def choices(self, pairs: Ints) -> Ints:
        """Each pair's place in its person's list, or 0 if unlisted. Equal scores share a place."""
        if self.measure == "ranks":
            return -self.value[pairs]
        order = self.by_preference("people")
        steps = np.sort(order[self.listed])
        steps = steps[np.diff(steps, prepend=-1) > 0]
        person = self.person[pairs]
        first = np.searchsorted(steps // self._span, person)
        return np.where(self.listed[pairs], np.searchsorted(steps, order[pairs]) - first + 1, 0)

    def by_preference(self, side: Side) -> Ints:
        """Numbers that sort the pairs by their member on this side, and then from the best down."""
        return self.members(side) * self._span + self._below_best

    @property
    def one_each(self) -> bool:
        """Whether no judged member takes more than one pair."""
        return bool((self.most[self.fair_to] <= 1).all())

    @cached_property
    def priorities(self) -> dict[str, Ints]:
        """What comes before the objective, in order: sums of a gain for each chosen pair."""
        gains: dict[str, Ints] = {}
        if self.options["previous"] is not None:
            found = self.find(*np.array(sorted(self.previous), np.int64).reshape(-1, 2).T)
            gains["previous"] = np.bincount(found[found >= 0], minlength=len(self.value))
        if self.measure != "scores" and not self.listed.all():
            gains["unlisted"] = self.listed.astype(np.int64) - 1
        if self._fills():
            gains["fill"] = (self.listed | (self.measure == "scores")).astype(np.int64)
        return gains

    def _fills(self) -> bool:
        """If the number of pairs is open: as told, or else where ranks could leave someone out."""
        loose = {side: (self.least[side] < self.most[side]).any() for side in SIDES}
        if not (loose["people"] and (loose["items"] or self.may_close)):
            return False
        if self.options["fill"] is not None:
            return bool(self.options["fill"])
        may_go_without = (self.least["people"] == 0) & (self.most["people"] > 0)
        return self.measure == "ranks" and bool(may_go_without.any())

    def _pairs_named(self, lists: Mapping[str, Sequence[str]] | None) -> set[tuple[int, int]]:
        people, items = self.rosters.values()
        return {
            (person, item)
            for name, own in (lists or {}).items()
            if (person := people.find(name)) is not None
            for item in map(items.find, own)
            if item is not None
        }

    def _allowed_pairs(self) -> tuple[Ints, Ints, Bools]:
        """Each one's cell in the full table, its value, and whether it is listed."""
        table, width = self.table, len(self.items)
        cells, values = table.person * width + table.item, self.sign * table.values
        listed = np.ones(len(cells), bool)
        size = len(self.people) * width
        if self.options["unlisted"] == "allowed" and len(cells) < size:
            blanks = size - len(cells) - len(table.forbidden_person)
            require(blanks <= 2 * _MOST_UNLISTED, "It allows too many pairs that have no entry.")
            full, listed = np.zeros(size, np.int64), np.zeros(size, bool)
            full[cells], listed[cells] = values, True
            cells, values = np.arange(size), full
        conflicts = [p * width + i for p, i in self._pairs_named(self.options["conflicts"])]
        barred = np.append(table.forbidden_person * width + table.forbidden_item, conflicts)
        kept = ~np.isin(cells, barred.astype(np.int64)) if len(barred) else slice(None)
        cells, values, listed = cells[kept], values[kept], listed[kept]
        exact = int(np.abs(values).max(initial=0)) * len(values) < 2**62
        require(exact, "The values are too large to be added up exactly.")
        return cells, values, listed

    @cached_property
    def _below_best(self) -> Ints:
        below = self.value.max(initial=0) - self.value
        wide = int(below.max(initial=0)) * (len(self.people) + len(self.items)) >= 2**62
        return np.unique(below, return_inverse=True)[1] if wide else below

    @cached_property
    def _span(self) -> int:
        return int(self._below_best.max(initial=0)) + 1
