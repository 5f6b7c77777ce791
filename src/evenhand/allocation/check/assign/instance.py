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

from evenhand.allocation.check.assign.limits import Limits, limits_of_items, limits_of_people
from evenhand.allocation.check.assign.members import Members
from evenhand.allocation.check.assign.people import entitlements_of, friends_of, starts_of
from evenhand.allocation.check.assign.rules import Count, counts_of, counts_of_periods
from evenhand.allocation.check.assign.tables import added_up, in_periods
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
    slots
        What each item stands for, if there are periods.
    rules, conditions, soft
        The hard rules that are plain counts, the other hard rules, and the soft ones.
    start, entitlements
        Each person's, in the units of ``value`` and as a fraction; or None.
    judged
        The members of the side ``fair_to`` whom the fair objectives look at.
    previous
        The previous pairs, as (person, item), whose two ends are both still there.
    """

    def __init__(self, table: Preferences, options: Document) -> None:
        table = added_up(table, options)
        people = Members(table.people, options["people"], table.attributes)
        table, items, self.slots = in_periods(table, options)
        self.table, self.options = table, options
        self.rosters: dict[Side, Members] = {"people": people, "items": items}
        self.people, self.items = people.names, items.names
        self.measure = "ranks" if table.ranks else "costs" if options["minimise"] else "scores"
        self.sign = 1 if self.measure == "scores" else -1
        self.may_close: bool = options["may_close"]
        self.fair_to: Side = options["fair_to"]
        self.friends = friends_of(people, options)
        self.entitlements = entitlements_of(people, options)
        self.scale, start = starts_of(people, options, self.entitlements, table.scale)
        self.start = None if start is None else self.sign * start
        plain = self.start is None and self.entitlements is None
        require(plain or self.fair_to == "people", "Only people have starts and entitlements.")
        self.previous = self._pairs_named(options["previous"])
        self._cells, self.value, self.listed = self._allowed_pairs()
        self.person, self.item = np.divmod(self._cells, len(items))
        self.least, self.most = self.limits(options["per_person"], options["per_item"])
        counts = counts_of(options, people, items)
        if self.slots:
            counts += counts_of_periods(
                options, self.slots, self.least["people"], self.most["people"]
            )
            for ends in (self.least, self.most):
                ends["people"] = ends["people"] * len(self.slots.periods)
        self.soft: list[Count] = [each for each in counts if each.soft]
        self.rules = [each for each in counts if not each.soft and each.is_plain]
        self.conditions = [each for each in counts if not each.soft and not each.is_plain]
        takes_part = self.most[self.fair_to] > 0
        self.judged: Ints = np.flatnonzero(takes_part | (not takes_part.any()))

    def limits(
        self, per_person: object, per_item: object
    ) -> tuple[dict[Side, Ints], dict[Side, Ints]]:
        """``least`` and ``most`` in each period, as they would be with these two options."""
        table, (people, items) = self.table, self.rosters.values()
        of_people = Limits(people, per_person, table.person_min, table.person_max)
        if per_item is None and (teams := self.options.get("teams")):
            size = Fraction(int(np.count_nonzero(of_people.most)), teams)
            per_item = [math.floor(size), math.ceil(size)]
        of_items = Limits(items, per_item, table.item_min, table.item_max)
        had, held = (
            np.bincount([pair[k] for pair in self.previous], minlength=len(side))
            for k, side in enumerate((people, items))
        )
        if self.slots:
            each, period = of_people.filled(1, 1, len(items)), np.array(self.slots.period)
        else:
            each, period = limits_of_people(of_people, of_items, self.may_close, had), held * 0
        places = limits_of_items(of_items, each, held, period)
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

    def running(self, totals: Ints) -> Ints:
        return totals if self.start is None else totals + self.start

    def standings(self, totals: Ints) -> Sequence[int | Fraction]:
        """For each judged member, (start + total) ÷ entitlement."""
        running: list[int] = self.running(totals)[self.judged].tolist()
        if self.entitlements is None:
            return running
        return [own / self.entitlements[k] for own, k in zip(running, self.judged, strict=True)]

    def needs(self, floor: int | Fraction, strictly: bool = False) -> Ints:
        """The total with which each member stands at this floor, or above it. Others need none."""
        needs = np.zeros(len(self.names(self.fair_to)), np.int64)
        dues = [self.entitlements[k] for k in self.judged] if self.entitlements else [1]
        whole = [
            math.floor(floor * due) + 1 if strictly else math.ceil(floor * due) for due in dues
        ]
        needs[self.judged] = np.clip(np.array(whole, object), -(2**62), 2**62)
        needs[self.judged] -= self.running(needs * 0)[self.judged]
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

    @property
    def is_level(self) -> bool:
        """Whether the standings are the plain totals."""
        return self.entitlements is None and (self.start is None or not self.start.any())

    @property
    def has_wishes(self) -> bool:
        return bool(self.soft or self.friends or self.options.get("spread"))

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
            for person in people.find_all(name)
            for named in own
            for item in items.find_all(named)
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
        finer = self.scale // table.scale
        exact = int(np.abs(values).max(initial=1)) * finer * len(values) < 2**62
        require(exact, "The values are too large to be added up exactly.")
        return cells, values * finer, listed

    @cached_property
    def _below_best(self) -> Ints:
        below = self.value.max(initial=0) - self.value
        wide = int(below.max(initial=0)) * (len(self.people) + len(self.items)) >= 2**62
        return np.unique(below, return_inverse=True)[1] if wide else below

    @cached_property
    def _span(self) -> int:
        return int(self._below_best.max(initial=0)) + 1
