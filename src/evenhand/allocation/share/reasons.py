"""How each person sees a division: what they get, whom they envy, and why they have nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from evenhand.allocation.model.objectives.nash import exponents
from evenhand.allocation.share.documents import FairnessProperties
from evenhand.allocation.share.table import ShareTable
from evenhand.base.arrays import Bools, Ints

Empty: TypeAlias = Literal[
    "no_chores", "values_nothing", "paid", "too_few_items", "outbid", "others_need_more"
]


@dataclass(frozen=True)
class ShareReason:
    """One person's view of a division. Amounts are by their own values.

    Attributes
    ----------
    items, total
        What they get, and what that is worth to them.
    fraction
        ``total`` over their value for everything. It is None where that says nothing, because
        they value nothing, or their goods and chores nearly cancel out.
    due
        Their entitlement's fraction of all the entitlements.
    payment
        What they pay, or receive if it is negative. It is None without cash.
    views
        What each other person's items are worth to them, less that person's payment.
    envies
        The people whose lot they would rather have, for each unit of entitlement.
    empty
        Why they get nothing that they value, or None. They were spared every chore
        (``no_chores``); they value nothing (``values_nothing``); they get money instead
        (``paid``); there are fewer goods than people (``too_few_items``); each good that they
        value is all that its owner has (``outbid``); or the owners need those goods more
        (``others_need_more``).
    """

    items: tuple[str, ...]
    total: Fraction
    fraction: Fraction | None
    due: Fraction
    payment: Fraction | None
    views: Mapping[str, Fraction]
    envies: tuple[str, ...]
    empty: Empty | None


class Views:
    """Everyone's value for every bundle. With payments, a shortfall of one ``unit`` is allowed."""

    def __init__(
        self, table: ShareTable, owners: Ints, payments: Sequence[Fraction] | None, unit: Fraction
    ) -> None:
        self._table, self._owners, self._payments = table, owners, payments
        people = len(table.people)
        order = np.argsort(owners, kind="stable")
        self.bundles = np.split(order, np.searchsorted(owners[order], np.arange(1, people)))
        blocks = [table.values[bundle] for bundle in self.bundles]
        #: Who is looking × whose bundle it is: its worth, its best good and its worst chore.
        self._worth = np.array([block.sum(axis=0) for block in blocks], object).T
        self._goods = np.array([block.max(axis=0, initial=0) for block in blocks], object).T
        self._chores = np.array([block.min(axis=0, initial=0) for block in blocks], object).T
        self.totals = [table.amount(total) for total in self._worth.diagonal()]
        self._lots = self._worth - np.array(payments or [Fraction()], object) * table.scale
        self._own = self._lots.diagonal() + (unit * table.scale if payments else 0)
        self._dues = np.array(exponents(table.problem), object)

    @cached_property
    def envy(self) -> Bools:
        return self._prefers(self._own, self._lots)

    @cached_property
    def short(self) -> Bools:
        """Who has less than their entitlement's part of their value for everything."""
        return np.asarray(self._own * self._dues.sum() < self._worth.sum(axis=1) * self._dues, bool)

    @cached_property
    def lasting_envy(self) -> Bools:
        """Envy that outlasts the removal of any one good from them, or one chore from oneself."""
        without_good = self._prefers(self._own, self._lots - self._goods)
        without_chore = self._prefers(self._own - self._chores.diagonal(), self._lots)
        return without_good & without_chore

    def properties(self) -> FairnessProperties:
        return {
            "envy_free": not self.envy.any(),
            "ef1": not self.lasting_envy.any(),
            "proportional": not self.short.any(),
        }

    def reason(self, person: int) -> ShareReason:
        table, everything = self._table, self._worth[person].sum()
        fraction = Fraction(self._worth[person, person], everything) if everything else None
        lots = zip(table.people, self._lots[person], strict=True)
        return ShareReason(
            tuple(table.items[item] for item in self.bundles[person].tolist()),
            self.totals[person],
            fraction if fraction is not None and 0 <= fraction <= 1 else None,
            Fraction(self._dues[person], self._dues.sum()),
            self._payments[person] if self._payments else None,
            {
                name: Fraction(lot, table.scale)
                for name, lot in lots
                if name != table.people[person]
            },
            tuple(table.people[other] for other in np.flatnonzero(self.envy[person])),
            self._why_empty(person),
        )

    def _prefers(self, own: Ints, lots: Ints) -> Bools:
        return np.asarray(np.outer(own, self._dues) < lots * self._dues[:, None], bool)

    def _why_empty(self, person: int) -> Empty | None:
        values = self._table.values
        if self._goods[person, person] or self._chores[person, person]:
            return None
        wanted = values[:, person] > 0
        if not wanted.any():
            if values.max() > 0 and not values[:, person].any():
                return "values_nothing"
            if len(self.bundles[person]):
                return None
            return "no_chores" if values.min() < 0 else "values_nothing"
        if self._payments:
            return "paid"
        if (values > 0).any(axis=1).sum() < len(self.bundles):
            return "too_few_items"
        held = values[np.arange(len(values)), self._owners] > 0
        goods = np.bincount(self._owners[held], minlength=len(self.bundles))
        return "outbid" if (goods[self._owners[wanted]] == 1).all() else "others_need_more"
