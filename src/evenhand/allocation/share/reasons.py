"""How each person sees a division: what they get, whom they envy, and why they have nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from evenhand.allocation.check.fairness import Views
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.share.build import build_problem, of_totals
from evenhand.allocation.share.documents import FairnessProperties
from evenhand.allocation.share.settlement import Settlement
from evenhand.allocation.share.table import ShareTable
from evenhand.base.arrays import Ints

Empty: TypeAlias = Literal[
    "no_chores", "values_nothing", "paid", "too_few_items", "outbid", "others_need_more", "terms"
]

#: In a larger table, nobody is told of a tie.
_MOST_CELLS_FOR_TIES = 2000


@dataclass(frozen=True)
class ShareReason:
    """One person's view of a division. Amounts are by their own values.

    Attributes
    ----------
    items, total
        What they get, and what that is worth to them, with their ``money`` from the estate.
    fraction
        ``total`` over their value for everything. It is None where that says nothing, because
        they value nothing, or their goods and chores nearly cancel out.
    due, share
        Their entitlement's fraction of all the entitlements, and that part of everything.
    payment
        What they pay the others, or receive if it is negative. It is None without cash.
    views
        What each other person's lot is worth to them: the items, and any start, money or payment.
    envies
        The people whose lot they would rather have, for each unit of entitlement.
    empty
        Why they get nothing that they value, or None. They were spared every chore
        (``no_chores``); they value nothing (``values_nothing``); they get money instead
        (``paid``); there are fewer goods than people (``too_few_items``); each good that they
        value is all that its owner has (``outbid``); the objective is served as well or better
        by others' having those goods (``others_need_more``); or the estate's rules or what people
        start with have a part in it (``terms``).
    tie
        If they get nothing, an item that could go to them with no loss by the objective.
    """

    items: tuple[str, ...]
    total: Fraction
    fraction: Fraction | None
    due: Fraction
    payment: Fraction | None
    views: Mapping[str, Fraction]
    envies: tuple[str, ...]
    empty: Empty | None
    share: Fraction
    money: Fraction
    start: Fraction
    tie: str | None

    @property
    def final(self) -> Fraction:
        """What they end with."""
        return self.start + self.total - (self.payment or 0)


class ShareViews:
    """Everyone's value for every lot. Where money moves, a shortfall of one unit is allowed."""

    def __init__(
        self, table: ShareTable, owners: Ints, settlement: Settlement, objective: str
    ) -> None:
        self._table, self._owners, self._objective = table, owners, objective
        people, estate = len(table.people), table.estate
        order = np.argsort(owners, kind="stable")
        self.bundles = np.split(order, np.searchsorted(owners[order], np.arange(people)))[1:]
        blocks = [table.values[bundle] for bundle in self.bundles]
        #: Who is looking × whose bundle it is: its worth, its best good and its worst chore.
        self._worth = np.array([block.sum(axis=0) for block in blocks], object).T
        self._goods = np.array([block.max(axis=0, initial=0) for block in blocks], object).T
        self._chores = np.array([block.min(axis=0, initial=0) for block in blocks], object).T
        self.money, received = settlement.received(True), settlement.received(False)
        self.payments = [-amount for amount in received] if estate.cash else None
        self.totals = [
            table.amount(x) + self.money[k] for k, x in enumerate(self._worth.diagonal())
        ]
        self.finals = [
            table.amount(x) + self.totals[k] + received[k] for k, x in enumerate(estate.start)
        ]
        self._lots = self._worth + [
            int((x + self.money[k]) * table.scale) for k, x in enumerate(received)
        ]
        if table.normalise and any(estate.start):  # Another's start, on one's own scale.
            parts = [
                Fraction(x, size or 1) for x, size in zip(estate.start, table.sizes, strict=True)
            ]
            self._lots = self._lots + np.outer(np.array(table.sizes, object), np.array(parts))
        else:
            self._lots = self._lots + np.array(estate.start, object)
        self.rounding = estate.unit if estate.cash or settlement.transfers else 0
        own = self._lots.diagonal() + self.rounding
        views = Views(own, table.ratios, self._lots, table.ratios)
        self.envy = views.envy()
        self.lasting_envy = views.envy_beyond_one(self._goods, self._chores.diagonal())
        self.short = views.below_share(self._lots.sum(axis=1), table.ratios.sum())

    def properties(self) -> FairnessProperties:
        return {
            "envy_free": not self.envy.any(),
            "ef1": not self.lasting_envy.any(),
            "proportional": not self.short.any(),
        }

    def reason(self, person: int) -> ShareReason:
        table, everything = self._table, Fraction(self._lots[person].sum(), self._table.scale)
        fraction = self.totals[person] / everything if everything else None
        lots = zip(table.people, self._lots[person], strict=True)
        empty = self._why_empty(person)
        return ShareReason(
            tuple(table.items[item] for item in self.bundles[person].tolist()),
            self.totals[person],
            fraction if fraction is not None and 0 <= fraction <= 1 else None,
            table.shares[person],
            self.payments[person] if self.payments else None,
            {name: Fraction(x, table.scale) for name, x in lots if name != table.people[person]},
            tuple(table.people[other] for other in np.flatnonzero(self.envy[person])),
            empty,
            everything * table.shares[person],
            self.money[person],
            table.amount(table.estate.start[person]),
            self._tie(person) if empty else None,
        )

    def _why_empty(self, person: int) -> Empty | None:
        values, estate = self._table.values, self._table.estate
        if self._goods[person, person] or self._chores[person, person]:
            return None
        wanted = values[:, person] > 0
        if not estate.is_plain:
            if self.finals[person] > self._table.amount(estate.start[person]):
                return None if len(self.bundles[person]) else "paid"
            return None if person in estate.bequests.values() else "terms"
        if not wanted.any():
            if values.max() > 0 and not values[:, person].any():
                return "values_nothing"
            if len(self.bundles[person]):
                return None
            return "no_chores" if values.min() < 0 else "values_nothing"
        if self.payments:
            return "paid"
        if (values > 0).any(axis=1).sum() < len(self.bundles):
            return "too_few_items"
        held = values[np.arange(len(values)), self._owners] > 0
        goods = np.bincount(self._owners[held], minlength=len(self.bundles))
        return "outbid" if (goods[self._owners[wanted]] == 1).all() else "others_need_more"

    def _tie(self, person: int) -> str | None:
        """Try moving each item to them, where that changes nothing but two totals."""
        table, estate = self._table.judged, self._table.judged.estate
        if (
            estate.cash
            or estate.has_pot
            or estate.counts
            or table.values.size > _MOST_CELLS_FOR_TIES
        ):
            return None
        problem, key = build_problem(table), OBJECTIVES[self._objective].key
        totals = [
            int(table.values[own, k].sum()) + estate.start[k] for k, own in enumerate(self.bundles)
        ]
        before, alone = key(*of_totals(problem, totals)), np.bincount(estate.lots)[estate.lots] == 1
        movable = estate.allowed[:, person] & alone & (table.values[:, person] != 0)
        for item in np.flatnonzero(movable).tolist():
            moved, owner = totals.copy(), self._owners[item]
            moved[owner] -= int(table.values[item, owner])
            moved[person] += int(table.values[item, person])
            if key(*of_totals(problem, moved)) >= before:
                return str(table.items[item])
        return None
