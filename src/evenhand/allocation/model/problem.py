"""Who may take what, what it is worth, and the limits to keep: one immutable problem.

Only the allowed pairs are stored, so a problem is as sparse as its table. An allocation is an
array called ``chosen``, which holds the indexes of its pairs in increasing order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Literal, Self, TypeAlias

import numpy as np

from evenhand.allocation.model.constraints import Constraint, Rule, Violation
from evenhand.allocation.model.spread import Spread
from evenhand.base.arrays import Bools, Ints, frozen
from evenhand.base.messages import in_context

Side: TypeAlias = Literal["people", "items"]
SIDES: tuple[Side, Side] = ("people", "items")


def other(side: Side) -> Side:
    return "items" if side == "people" else "people"


def best_first(members: Ints, values: Ints) -> Ints:
    """The order by member, and within each by falling value."""
    span = int(values.max(initial=0)) - int(values.min(initial=0)) + 1
    if values.dtype != object and span * (int(members.max(initial=0)) + 1) < 2**62:
        return np.argsort(members * span - values)  # One sort is several times as fast as two.
    order = np.argsort(-values)
    return order[np.argsort(members[order], kind="stable")]


class Feature(Enum):
    """What a problem can ask beyond "give each item to one of the people, who all may like it"."""

    PERSON_LIMITS = in_context("a problem has", "limits on how many items a person takes")
    ITEM_LIMITS = in_context("a problem has", "items that do not go to exactly one person")
    FORBIDDEN_PAIRS = in_context("a problem has", "forbidden pairs")
    RULES = in_context("a problem has", "rules")
    CLOSING = in_context("a problem has", "items that may close")
    PRIORITIES = in_context("a problem has", "pairs to keep or to avoid")
    ENTITLEMENTS = in_context("a problem has", "entitlements")
    START = in_context("a problem has", "totals that do not start at 0")
    WISHES = in_context("a problem has", "wishes")
    SPREADS = in_context("a problem has", "numbers to spread evenly")
    FAIR_TO_ITEMS = in_context("a problem has", "fairness to items")
    NEGATIVE_VALUES = in_context("a problem has", "negative values")
    HUGE_VALUES = in_context("a problem has", "values beyond 64 bits")


@dataclass(frozen=True, eq=False)
class Ranges:
    """The least and the most pairs that each member of one side may be in."""

    lower: Ints
    upper: Ints

    @classmethod
    def alike(cls, members: int, lower: int, upper: int) -> Self:
        return cls(*(frozen(np.full(members, end, np.int64)) for end in (lower, upper)))


@dataclass(frozen=True, eq=False)
class Priority:
    """A sum over the chosen pairs that is made as large as can be, before any objective."""

    name: str
    gains: Ints


@dataclass(frozen=True, eq=False)
class Problem:
    """People, items and the pairs that are allowed, sorted by person and then by item.

    Attributes
    ----------
    person, item
        Each pair's two indexes.
    value
        Each pair's amount × ``scale``. More is better, so costs and ranks are negated. The array
        holds 64-bit integers whose sums cannot overflow, or else Python integers.
    rules, constraints
        What must hold: the plain counts, and all other kinds.
    wishes, spreads
        What should hold. The fewest violations come first, and then the least gaps.
    wishes_first
        Whether those come before the objective, or after it.
    start
        What each member of the side that is judged has already, in the units of ``value``.
    may_close
        Whether an item may take nobody, instead of its minimum.
    entitlements
        One above 0 for each member of the side that is judged, or None if all are equal.
    fair_to
        The side whose totals the fair objectives judge.
    listed
        Whether each pair is in its person's list, or None if all are.
    ranked
        Whether the values are negated ranks.
    """

    people: Sequence[str]
    items: Sequence[str]
    person: Ints
    item: Ints
    value: Ints
    scale: int
    per_person: Ranges
    per_item: Ranges
    rules: tuple[Rule, ...] = ()
    may_close: bool = False
    priorities: tuple[Priority, ...] = ()
    entitlements: tuple[Fraction, ...] | None = None
    fair_to: Side = "people"
    listed: Bools | None = None
    ranked: bool = False
    constraints: tuple[Constraint, ...] = ()
    wishes: tuple[Constraint, ...] = ()
    spreads: tuple[Spread, ...] = ()
    wishes_first: bool = True
    start: Ints | None = None

    @classmethod
    def of_sharing(
        cls,
        people: Sequence[str],
        items: Sequence[str],
        values: Ints,
        scale: int,
        entitlements: tuple[Fraction, ...] | None = None,
    ) -> Self:
        """Each item goes to exactly one person, and anyone may take any number.

        ``values`` is people × items, so pair ``person * len(items) + item`` is that cell.
        """
        person, item = np.divmod(np.arange(values.size), len(items))
        return cls(
            people,
            items,
            frozen(person),
            frozen(item),
            frozen(values.ravel()),
            scale,
            Ranges.alike(len(people), 0, len(items) + 1),  # No limit, so never `one_each`.
            Ranges.alike(len(items), 1, 1),
            entitlements=entitlements,
        )

    def names(self, side: Side) -> Sequence[str]:
        return self.people if side == "people" else self.items

    def members(self, side: Side) -> Ints:
        """Each pair's person, or each pair's item."""
        return self.person if side == "people" else self.item

    def ranges(self, side: Side) -> Ranges:
        return self.per_person if side == "people" else self.per_item

    def find(self, people: Ints, items: Ints) -> Ints:
        """The index of each of these pairs, or -1 where it is forbidden."""
        wanted = people * len(self.items) + items
        if len(self.person) == len(self.people) * len(self.items):
            return wanted
        found = np.searchsorted(self._cells, wanted)
        return np.where(self._cells[found] == wanted, found, -1)

    def pairs_of(self, person: int) -> dict[int, int]:
        """A person's allowed pairs, by item."""
        first, end = np.searchsorted(self.person, [person, person + 1]).tolist()
        return dict(zip(self.item[first:end].tolist(), range(first, end), strict=True))

    def pairs_among(self, people: Ints, items: Ints) -> Ints:
        """The allowed pairs of these people and items, in increasing order."""
        first, end = np.searchsorted(self.person, [people, people + 1])
        sizes = end - first
        if len(people) * len(items) * 4 < sizes.sum():
            found = self.find(np.repeat(people, len(items)), np.tile(items, len(people)))
            return found[found >= 0]
        pairs: Ints = np.arange(sizes.sum()) + np.repeat(end - sizes.cumsum(), sizes)
        return pairs[np.isin(self.item[pairs], items)]

    def bundle(self, chosen: Ints, person: int) -> frozenset[int]:
        """A person's items."""
        return frozenset(self.item[chosen[self.person[chosen] == person]].tolist())

    def loads(self, chosen: Ints, side: Side) -> Ints:
        """How many pairs each member of a side is in."""
        return np.bincount(self.members(side)[chosen], minlength=len(self.names(side)))

    def totals(self, chosen: Ints, side: Side | None = None) -> Ints:
        """Each member's sum of values, on the side that is judged unless another is named."""
        side = side or self.fair_to
        totals = np.zeros(len(self.names(side)), self.value.dtype)
        np.add.at(totals, self.members(side)[chosen], self.value[chosen])
        return totals

    def running(self, totals: Ints) -> Ints:
        """Each member's start and total."""
        return totals if self.start is None else totals + self.start

    def per_entitlement(self, totals: Ints) -> Sequence[int | Fraction]:
        """Each member's start and total, for each unit of their entitlement."""
        plain: list[int] = self.running(totals).tolist()
        if self.entitlements is None:
            return plain
        return [total / due for total, due in zip(plain, self.entitlements, strict=True)]

    def standings(self, totals: Ints) -> list[int | Fraction]:
        """The same for the members who are judged, which is what maximin and leximin compare."""
        return list(compress(self.per_entitlement(totals), self.judged.tolist()))

    @cached_property
    def judged(self) -> Bools:
        """Whether each member of the ``fair_to`` side counts: not if they can take nothing."""
        taking = self.ranges(self.fair_to).upper > 0
        return taking if taking.any() else ~taking

    def violations(self, chosen: Ints) -> list[Violation]:
        """Of the rules and the other constraints, but not of the limits."""
        hard = (*self.rules, *self.constraints)
        return [each for constraint in hard for each in constraint.violations(self, chosen)]

    def broken_wishes(self, chosen: Ints) -> list[Violation]:
        return [each for wish in self.wishes for each in wish.violations(self, chosen)]

    def wish_key(self, chosen: Ints) -> tuple[int | Fraction, ...]:
        """A level for the wishes and one for the spreads, if there are any. Larger is better."""
        broken = (-len(self.broken_wishes(chosen)),) if self.wishes else ()
        gaps = sum(spread.gap(self, chosen) / spread.width for spread in self.spreads)
        return (*broken, -gaps) if self.spreads else broken

    @property
    def levels_before(self) -> int:
        """How many levels of a full key come before the objective's."""
        wished = bool(self.wishes) + bool(self.spreads)
        return len(self.priorities) + wished * self.wishes_first

    @cached_property
    def features(self) -> frozenset[Feature | type[Constraint]]:
        """What a method must honour to be chosen for this problem."""
        people, items = self.per_person, self.per_item
        asked = {
            Feature.PERSON_LIMITS: people.lower.any() or (people.upper < len(self.items)).any(),
            Feature.ITEM_LIMITS: (items.lower != 1).any() or (items.upper != 1).any(),
            Feature.FORBIDDEN_PAIRS: len(self.person) < len(self.people) * len(self.items),
            Feature.RULES: self.rules,
            Feature.CLOSING: self.may_close and (items.lower > 1).any(),
            Feature.PRIORITIES: self.priorities,
            Feature.ENTITLEMENTS: self.entitlements,
            Feature.START: self.start is not None and self.start.any(),
            Feature.WISHES: self.wishes,
            Feature.SPREADS: self.spreads,
            Feature.FAIR_TO_ITEMS: self.fair_to == "items",
            Feature.NEGATIVE_VALUES: (self.value < 0).any(),
            Feature.HUGE_VALUES: self.value.dtype == object,
        }
        kinds = {type(each) for each in (*self.constraints, *self.wishes)}
        return frozenset({feature for feature, present in asked.items() if present} | kinds)

    @property
    def one_each(self) -> bool:
        """Whether no judged member takes more than one pair, so that a flow can be fair."""
        return bool((self.ranges(self.fair_to).upper <= 1).all())

    @property
    def level_start(self) -> bool:
        """Whether the standings are the plain totals."""
        return self.features.isdisjoint((Feature.START, Feature.ENTITLEMENTS))

    @property
    def has_optional_pairs(self) -> bool:
        """Whether the limits leave it open how many pairs there are."""
        loose_items = self.may_close or (self.per_item.lower < self.per_item.upper).any()
        return bool(loose_items and (self.per_person.lower < self.per_person.upper).any())

    @cached_property
    def best_alone(self) -> Ints:
        """The most that each judged member could have, if nobody else wanted anything."""
        members, limits = self.members(self.fair_to), self.ranges(self.fair_to)
        order = best_first(members, self.value)
        owners, sizes = members[order], np.bincount(members)
        place = np.arange(len(order)) - (sizes.cumsum() - sizes)[owners]
        forced = place < limits.lower[owners]
        wanted = (place < limits.upper[owners]) & (self.value[order] > 0)
        best = self.totals(order[forced | wanted])
        return np.maximum(best, 0) if self.may_close and self.fair_to == "items" else best

    def choices(self, pairs: Ints) -> Ints:
        """The places of some pairs, as in ``choice``. Equal scores share a place."""
        if self.ranked or not len(pairs):
            return -self.value[pairs]
        listed = np.ones(len(self.value), bool) if self.listed is None else self.listed
        below = self.value.max() - self.value
        if int(below.max()) * len(self.people) > 2**62:
            below = np.unique(below, return_inverse=True)[1]
        starts = self.person * (below.max() + 1)
        keys = np.sort((starts + below)[listed])
        keys = keys[np.diff(keys, prepend=-1) > 0]
        first, own = np.searchsorted(keys, [starts[pairs], starts[pairs] + below[pairs]])
        places: Ints = (own - first + 1) * listed[pairs]
        return places

    @cached_property
    def choice(self) -> Ints:
        """Each pair's place in its person's list: 1 for a first choice, and 0 for none."""
        return self.choices(np.arange(len(self.person)))

    @cached_property
    def _cells(self) -> Ints:
        """Each pair's position in the full table, and then one that is beyond them all."""
        size = len(self.people) * len(self.items)
        return np.append(self.person * len(self.items) + self.item, size)
