"""``Market``: items and valuations as a user writes them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evenhand.base.grid import Counting, require_distinct
from evenhand.base.messages import bad_input
from evenhand.base.options import by_label, note_no_effect, whole_number
from evenhand.market.problem import Problem
from evenhand.market.terms import Terms
from evenhand.market.valuations.additive import AdditiveBidder
from evenhand.market.valuations.bidder import Allowance, Bidder
from evenhand.market.valuations.binding import Binder, Valuation
from evenhand.market.valuations.function import BundleFunction, Function

_Given = Valuation | BundleFunction


@dataclass(frozen=True, eq=False)
class Market:
    """Items, and what bundles of them are worth to each bidder.

    Attributes
    ----------
    items
        Names, or a mapping from names to numbers of copies. A bidder takes at most one copy.
    bidders
        Valuations by name, or in a list. A plain function stands for ``Function(function)``.
    source
        A file's name, for messages.
    """

    items: Sequence[Hashable] | Mapping[Any, int]
    bidders: Mapping[Any, _Given] | Sequence[_Given]
    source: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        for name in ("items", "bidders"):
            object.__setattr__(self, name, by_label(getattr(self, name), name))


def from_market(market: Market, terms: Terms, scale: int) -> Problem:
    prefix = f"{market.source}: " if market.source else ""
    if terms.pairs is not None and len(terms.pairs):
        raise bad_input(
            "{prefix}{option.pairs} goes with a table; give this market's bidders their own.",
            prefix=prefix,
            field="pairs",
        )
    if terms.scores is not None:
        note_no_effect("scores", "this market's bids are amounts, and not words or ranks")
    keys, items = _items(market, prefix)
    if isinstance(market.bidders, Mapping):
        names, valuations = tuple(map(str, market.bidders)), list(market.bidders.values())
    else:
        names, valuations = tuple(Counting(len(market.bidders))), list(market.bidders)
    if not names or not items:
        raise bad_input(
            "{prefix}the market has no {part}; add some.",
            prefix=prefix,
            part="items" if names else "bidders",
        )
    require_distinct(names, "bidder", prefix)
    binder = Binder(keys, items, scale, f"{prefix}bidders.")
    stock = market.items.items() if isinstance(market.items, Mapping) else ()
    own_copies = {
        index: whole_number(count, f"{prefix}items.{key}")
        for index, (key, count) in enumerate(stock)
    }
    own_capacities = {
        index: whole_number(given.capacity, f"{binder.at(names[index]).path}.capacity")
        for index, given in enumerate(valuations)
        if isinstance(given, Valuation) and given.capacity is not None
    }
    capacities, copies = terms.counts(names, items, own_capacities, own_copies)
    allowed = ~terms.forbidden_pairs(names, items)
    allowed[:, copies == 0] = False
    bidders = [
        _bind(valuation, binder.at(name), Allowance(name, row, capacity))
        for name, valuation, row, capacity in zip(
            names, valuations, allowed, capacities.tolist(), strict=True
        )
    ]
    return Problem(items, copies, bidders, allowed, scale, terms.rules)


def _items(market: Market, prefix: str) -> tuple[Sequence[Hashable], Sequence[str]]:
    given = market.items
    if isinstance(given, range) and given.step == 1:
        return given, Counting(len(given), given.start)
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        raise bad_input(
            "{prefix}items is {given:quoted}; give a list of names.", prefix=prefix, given=given
        )
    keys = tuple(given)
    names = tuple(map(str, keys))
    require_distinct(names, "item", prefix)
    return keys, names


def _bind(given: _Given, binder: Binder, allowance: Allowance) -> Bidder:
    """The bidder's forbidden items are written into their row of the market's ``allowed``."""
    valuation = Function(given) if callable(given) else given
    if not isinstance(valuation, Valuation):
        raise bad_input(
            "{path} is {given:quoted}; give a valuation, such as Additive.",
            path=binder.path,
            given=given,
        )
    allowed = allowance.allowed
    if len(valuation.forbidden):
        allowed[binder.at(".forbidden").indices(valuation.forbidden, distinct=False)] = False
    if allowance.capacity == 0:
        allowed[:] = False
    bidder = valuation._bind(binder, allowance)
    if allowance.capacity > 1 or isinstance(bidder, AdditiveBidder):
        return bidder
    # With room for one item, any valuation is unit demand.
    values, items = np.zeros(len(allowed), dtype=np.int64), np.flatnonzero(allowed)
    values[items] = bidder.additions(items[:0], items)
    return AdditiveBidder(allowance, values)
