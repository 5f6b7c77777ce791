"""A bundle is worth its best subset that is independent in a matroid."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenhand import matroid
from evenhand.base.arrays import Ints
from evenhand.base.messages import bad_input
from evenhand.base.options import whole_number
from evenhand.market.valuations.bidder import Allowance, Bidder, Network, magnitude
from evenhand.market.valuations.binding import Binder, Valuation, Values
from evenhand.market.valuations.slots import SlotsBidder
from evenhand.matroid.families import nesting


@dataclass(frozen=True, eq=False)
class WeightedRank(Valuation):
    """The most that the ``values`` of an independent subset add up to.

    Attributes
    ----------
    independent
        A matroid from ``evenhand.matroid`` whose elements are the market's items, in order; or
        nested groups, each given as (items, the most of them that count).
    """

    values: Values
    independent: matroid.WeightedMatroid | Sequence[tuple[Collection[Hashable], int]]

    def _bind(self, binder: Binder, allowance: Allowance) -> Bidder:
        weights = np.maximum(binder.at(".values").per_item(self.values, allowance.allowed), 0)
        rule = self.independent
        if not isinstance(rule, matroid.WeightedMatroid):
            place: Callable[[int], str] = lambda g: f"{binder.path}.limits[{g}]"  # noqa: E731
            groups = [binder.at(f".limits[{g}].items").indices(x) for g, (x, _) in enumerate(rule)]
            nesting(groups, len(weights), place)
            most = [whole_number(k, f"{place(g)}.limit") for g, (_, k) in enumerate(rule)]
            rule = matroid.Laminar(len(weights), zip(groups, most, strict=True))
        if rule.size != len(weights):
            raise bad_input(
                "{path} has a matroid of {size} elements; give it one for each of the {count} "
                "items.",
                path=binder.path,
                size=rule.size,
                count=len(weights),
            )
        if isinstance(rule, matroid.Transversal):
            rows = np.zeros((len(rule.slots) + 1, len(weights)), dtype=np.int64)
            for row, accepted in zip(rows, rule.slots, strict=False):
                row[accepted] = weights[accepted]
            return SlotsBidder(allowance, rows)
        return RankBidder(allowance, weights, rule)


class RankBidder(Bidder):
    adds_in_bulk = False

    def __init__(self, allowance: Allowance, weights: Ints, rule: matroid.WeightedMatroid) -> None:
        super().__init__(allowance)
        self.weights, self.rule = weights, rule

    def value(self, bundle: Ints) -> int:
        heaviest_first = bundle[np.argsort(-self.weights[bundle])]
        return int(self.weights[self.rule.greedy(heaviest_first.tolist())].sum())

    @property
    def total_magnitude(self) -> float:
        return magnitude(self.weights)

    @cached_property
    def network(self) -> Network | None:
        """An item climbs the tree of groups for its weight, or goes straight to the root."""
        if not isinstance(self.rule, matroid.Laminar):
            return None
        smallest, parents = nesting([group for group, _ in self.rule.limits], len(self.weights))
        items, unused = self.relevant, np.zeros_like(self.relevant)
        return Network(
            len(parents) + 1,
            np.append(items, items),
            np.append(smallest[items] + 1, unused),
            np.append(self.weights[items], unused),
            tails=np.arange(len(parents)) + 1,
            heads=parents + 1,
            capacities=np.array([min(k, len(g)) for g, k in self.rule.limits], dtype=np.int64),
            gains=np.zeros_like(parents),
        )
