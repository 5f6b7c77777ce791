"""A validated market: named items with copies, and bidders whose amounts share one scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Bools, Ints
from evenhand.base.exact import WholeTable
from evenhand.market.constraints import AllocateAll, Capacities, Constraint, Copies, ForbiddenPairs
from evenhand.market.large_tables import TableBidders
from evenhand.market.valuations import bidder as kinds
from evenhand.market.valuations.bidder import Bidder


@dataclass(frozen=True, eq=False)
class Problem:
    """An allocation of it is a Boolean array of bidders × items, called ``held`` throughout.

    Attributes
    ----------
    allowed
        Bidders × items.
    scale
        An integer amount is this many times the user's.
    rules
        The constraints beyond those that the bidders, ``copies`` and ``allowed`` hold.
    table
        Bidders × items, when the values came as one table and are all additive.
    """

    items: Sequence[str]
    copies: Ints
    bidders: Sequence[Bidder]
    allowed: Bools
    scale: int
    rules: tuple[Constraint, ...] = ()
    table: WholeTable | None = None

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """Every kind that this market has, and that a method must therefore honour."""
        capped = np.flatnonzero(self.capacities < len(self.items)).tolist()
        first = next((self.bidders[k] for k in capped if self.bidders[k].is_capped), None)
        found: list[Constraint] = [Capacities(first.name)] if first else []
        found += [Copies(self.items[j]) for j in np.flatnonzero(self.copies > 1)[:1].tolist()]
        found += [] if self.allowed.all() else [ForbiddenPairs()]
        return (*found, *self.rules)

    @property
    def allocate_all(self) -> bool:
        return AllocateAll() in self.rules

    @cached_property
    def capacities(self) -> Ints:
        if isinstance(self.bidders, TableBidders):
            return self.bidders.capacities
        return np.array([bidder.capacity for bidder in self.bidders], dtype=np.int64)

    @cached_property
    def supply(self) -> Ints:
        """The copies of each item, counted no further than one more than could be held."""
        return np.minimum(self.copies, len(self.bidders) + 1)

    @cached_property
    def non_substitutes_bidder(self) -> Bidder | None:
        """The first bidder whose items are not known to be gross substitutes."""
        if self.table:
            return None
        return next((bidder for bidder in self.bidders if not bidder.substitutes.holds), None)

    @property
    def distinct_bidders(self) -> Sequence[Bidder]:
        """Enough of them to show every kind of valuation: of a table's, the first."""
        return [self.bidders[0]] if self.table and self.bidders else self.bidders

    @cached_property
    def kind(self) -> str:
        """The narrowest class that holds every bidder."""
        found = {bidder.kind for bidder in self.distinct_bidders} - {kinds.ADDITIVE}
        if found == {kinds.SUBSTITUTES, kinds.SUBMODULAR}:
            return kinds.SUBMODULAR
        return kinds.MIXED if len(found) > 1 else next(iter(found), kinds.ADDITIVE)

    def values(self, held: Bools) -> list[int]:
        if self.table:
            rows, columns = np.divmod(np.flatnonzero(held), held.shape[1])
            sums = np.zeros(len(held), np.int64)
            np.add.at(sums, rows, self.table.values[rows, columns])
            return list(sums.tolist())
        return [b.value(np.flatnonzero(row)) for b, row in zip(self.bidders, held, strict=True)]

    def welfare(self, held: Bools) -> int:
        return sum(self.values(held))

    def unsold(self, held: Bools) -> Ints:
        """How many copies of each item are left."""
        left: Ints = self.copies - held.sum(axis=0, dtype=np.int32)
        return left

    def money(self, amount: int | Fraction) -> Fraction:
        return Fraction(amount if isinstance(amount, Fraction) else int(amount), self.scale)

    def text(self, amount: int | Fraction) -> str:
        return format_amount(self.money(amount))

    def without(self, absent: int) -> Self:
        """The market as it would be if one bidder had stayed away."""
        table = self.table
        return replace(
            self,
            bidders=[*self.bidders[:absent], *self.bidders[absent + 1 :]],
            allowed=np.delete(self.allowed, absent, axis=0),
            table=table and table._replace(values=np.delete(table.values, absent, axis=0)),
        )
