"""Bids on whole bundles, of which one wins at most."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from evenhand.base.amounts import Amount
from evenhand.base.arrays import Ints
from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.market.valuations.bidder import (
    MIXED,
    MOST_ENUMERATED,
    NO_ITEMS,
    SUPERMODULAR,
    Allowance,
    Bidder,
    Finding,
)
from evenhand.market.valuations.binding import Binder, Valuation
from evenhand.market.valuations.enumerated import Enumeration
from evenhand.market.valuations.slots import SlotsBidder

_PAIRS_TRIED = 50


@dataclass(frozen=True, eq=False)
class Bundles(Valuation):
    """Each bid is (items, amount). A bundle is worth the largest bid that it contains."""

    bids: Sequence[tuple[Collection[Hashable], Amount]]

    def _bind(self, binder: Binder, allowance: Allowance) -> Bidder:
        at = binder.at(".bids")
        for number, bid in enumerate(self.bids):
            if not isinstance(bid, Sequence) or len(bid) != 2:
                raise bad_input(
                    "{path}[{number}] is not a bid; write it as (items, amount).",
                    path=at.path,
                    number=number,
                )
        amounts = at.amounts([bid[1] for bid in self.bids], lambda k: f"{at.path}[{k}][1]").tolist()
        bids = []
        for number, (bid, amount) in enumerate(zip(self.bids, amounts, strict=True)):
            items = at.at(f"[{number}][0]").indices(bid[0])
            if amount < 0 or (amount and not len(items)):
                fault = (
                    Message("is negative; bid 0 or more")
                    if amount < 0
                    else Message("has no items; name some")
                )
                raise bad_input(
                    "{path}[{number}] {fault}.", path=at.path, number=number, fault=fault
                )
            if amount and len(items) <= allowance.capacity and allowance.allowed[items].all():
                bids.append((items, amount))
        bidder = BundlesBidder(allowance, bids)
        if all(len(items) == 1 for items, _ in bids):
            return SlotsBidder(allowance, bidder.item_bounds()[None])
        return bidder


class BundlesBidder(Bidder):
    def __init__(self, allowance: Allowance, bids: Sequence[tuple[Ints, int]]) -> None:
        super().__init__(allowance)
        self._bids = sorted(bids, key=lambda bid: -bid[1])
        self._sets = [(frozenset(items.tolist()), amount) for items, amount in self._bids]

    def value(self, bundle: Ints) -> int:
        held = set(bundle.tolist())
        return next((amount for items, amount in self._sets if items <= held), 0)

    def additions(self, bundle: Ints, items: Ints) -> Ints:
        held, base = set(bundle.tolist()), self.value(bundle)
        gains = np.zeros(len(self.allowed), dtype=np.int64)
        for wanted, amount in reversed(self._sets):
            if amount > base and len(missing := wanted - held) == 1:
                gains[min(missing)] = amount - base
        return gains[items]

    def bids(self) -> Sequence[tuple[Ints, int]]:
        return self._bids

    @property
    def total_magnitude(self) -> float:
        return float(sum(amount for _, amount in self._bids))

    @cached_property
    def relevant(self) -> Ints:
        return np.unique(np.concatenate([NO_ITEMS, *(items for items, _ in self._bids)]))

    @cached_property
    def table(self) -> Ints | None:
        if len(self.relevant) > MOST_ENUMERATED:
            return None
        bundles = np.arange(2 ** len(self.relevant))
        table = np.zeros_like(bundles)
        for items, amount in reversed(self._bids):
            bits = int((1 << np.searchsorted(self.relevant, items)).sum())
            table[bundles & bits == bits] = amount
        return table

    @cached_property
    def substitutes(self) -> Finding:
        """Nearly always, two items of some bid gain from each other beside the rest of it."""
        for items, _ in self._bids:
            for two in islice(combinations(items.tolist(), 2), _PAIRS_TRIED):
                rest = items[(items != two[0]) & (items != two[1])]
                apart = sum(self.value(np.append(rest, item)) for item in two)
                if self.value(items) + self.value(rest) > apart:
                    return Finding(False, "structure", tuple(rest.tolist()), two)
        if self.table is None:
            return Finding(None, "too large to test")
        return Enumeration(self, self.table).substitutes()

    @property
    def kind(self) -> str:
        if self.table is None:
            return SUPERMODULAR if len(self._bids) == 1 else MIXED
        return Enumeration(self, self.table).kind(bool(self.substitutes.holds))

    def item_bounds(self) -> Ints:
        item_bounds = np.zeros(len(self.allowed), dtype=np.int64)
        for items, amount in self._bids:
            item_bounds[items] = np.maximum(item_bounds[items], -(-amount // len(items)))
        return item_bounds
