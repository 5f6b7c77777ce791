"""What ``share`` is asked, as data: items × people in whole amounts, and the estate around them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.allocation.share.whole import narrowed
from evenhand.base.arrays import Bools, Ints

#: What each person's values add up to once they are normalised, so that totals are percentages.
NORMAL_SUM = 100
#: The owner of money, and of an item that is sold. As an index, it is the column after the people.
POT = -1


@dataclass(frozen=True)
class Count:
    """These people hold from ``lower`` to ``upper`` of these items between them.

    ``rule`` is its place in the list of rules, from 1, or 0 for a limit on one person's items.
    """

    people: tuple[int, ...]
    items: tuple[int, ...]
    lower: int
    upper: int
    rule: int


@dataclass(frozen=True, eq=False)
class Estate:
    """All that a table says beside its values. Amounts are in the units of the values.

    Savings, debts and the proceeds of sales make one *pot*, which is split in ``unit``s. With
    ``cash``, a person's part is at least minus their budget. Without it, a part has the pot's sign.

    Attributes
    ----------
    allowed
        Items × takers: whether each person may take it, and last whether the pot may. Money is an
        item that only the pot may take.
    prices
        What each item adds to the pot if it goes there.
    lots
        For each item, the first of those that must go with it, which may be itself.
    bequests
        Each item that is left to someone, with that person.
    budgets
        The most that each can pay, in whole units, or None for no limit. It is 0 without cash.
    """

    allowed: Bools
    prices: Ints
    is_money: Bools
    lots: Ints
    bequests: dict[int, int]
    start: tuple[int, ...]
    cash: bool
    budgets: tuple[int | None, ...]
    unit: int
    counts: tuple[Count, ...]

    @cached_property
    def has_pot(self) -> bool:
        return bool(self.allowed[:, POT].any())

    @cached_property
    def is_plain(self) -> bool:
        """Whether anyone may take any item, from a start of 0, and any payment is unlimited."""
        alone = (self.lots == np.arange(len(self.lots))).all()
        limited = self.cash and set(self.budgets) != {None}
        extras = self.has_pot or self.counts or self.bequests or any(self.start) or limited
        return bool(alone and self.allowed[:, :POT].all() and not extras)


@dataclass(frozen=True, eq=False)
class ShareTable:
    """The values as people gave them.

    Attributes
    ----------
    values
        Items × people, each amount × ``scale``. A negative one is a burden. It is 0 for money, for
        a bequest that is not counted, and for someone who wrote that they cannot take the item.
    entitlements
        As given, or 1 for everyone.
    """

    items: Sequence[str]
    people: tuple[str, ...]
    values: Ints
    scale: int
    entitlements: tuple[Fraction, ...]
    normalise: bool
    estate: Estate

    @cached_property
    def shares(self) -> tuple[Fraction, ...]:
        """Each entitlement as a part of them all."""
        whole = sum(self.entitlements)
        return tuple(entitlement / whole for entitlement in self.entitlements)

    @cached_property
    def ratios(self) -> Ints:
        """The least whole numbers that are in the ratio of the entitlements."""
        common = math.lcm(*(share.denominator for share in self.shares))
        return np.array([int(share * common) for share in self.shares], object)

    @cached_property
    def sizes(self) -> list[int]:
        """The sum of each person's values, with a burden counted by its size."""
        return list(np.abs(self.values).sum(axis=0).tolist())

    @cached_property
    def judged(self) -> "ShareTable":
        """What the objective compares: this table, normalised if that was asked for."""
        if not self.normalise:
            return self
        scale = math.lcm(*filter(None, self.sizes))
        factors = np.array([size and NORMAL_SUM * scale // size for size in self.sizes], object)
        estate = replace(self.estate, start=tuple(factors * self.estate.start))
        values = narrowed(self.values.astype(object) * factors)
        return replace(self, values=values, scale=scale, normalise=False, estate=estate)

    def amount(self, whole: int) -> Fraction:
        return Fraction(int(whole), self.scale)
