"""Item values, and diminishing amounts for holding several of a group. Groups nest."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenhand.base.amounts import Amount
from evenhand.base.arrays import Bools, Ints
from evenhand.base.messages import bad_input
from evenhand.market.valuations.bidder import NO_ITEMS, Allowance, Bidder, Network, magnitude
from evenhand.market.valuations.binding import Binder, Valuation, Values
from evenhand.matroid.families import is_non_increasing, nesting


@dataclass(frozen=True, eq=False)
class Laminar(Valuation):
    """The items' ``values``, plus an amount from each group, given as (items, marginals).

    ``marginals`` is what the first, second, … item held from the group adds: non-increasing, and
    0 past its end. Any two groups are nested or have nothing in common.
    """

    values: Values | None = None
    groups: Sequence[tuple[Collection[Hashable], Sequence[Amount]]] = ()

    def _bind(self, binder: Binder, allowance: Allowance) -> Bidder:
        groups, marginals = [], []
        for number, group in enumerate(self.groups):
            at = binder.at(f".groups[{number}]")
            if not isinstance(group, Sequence) or len(group) != 2:
                raise bad_input(
                    "{path} is not a group; write it as (items, marginals).", path=at.path
                )
            groups.append(at.at(".items").indices(group[0]))
            marginals.append(at.at(".marginals").amounts(group[1]))
            if not is_non_increasing(marginals[-1].tolist(), len(groups[-1])):
                raise bad_input(
                    "{path}.marginals rise, counting the 0 past their end; make each at most the "
                    "one before.",
                    path=at.path,
                )
        tree = nesting(groups, len(binder.names), lambda g: f"{binder.path}.groups[{g}]")
        values = binder.at(".values").per_item(self.values, allowance.allowed)
        return LaminarBidder(allowance, values, groups, marginals, *tree)


class LaminarBidder(Bidder):
    def __init__(
        self,
        allowance: Allowance,
        values: Ints,
        groups: Sequence[Ints],
        marginals: Sequence[Ints],
        smallest: Ints,
        parents: Ints,
    ) -> None:
        super().__init__(allowance)
        self.values, self.groups, self.smallest, self.parents = values, groups, smallest, parents
        # Every group's marginals in one array, each cut to the group's size and ended with a 0.
        kept = [given[: len(group)] for group, given in zip(groups, marginals, strict=True)]
        self.lengths = np.array([len(given) for given in kept], dtype=np.int64)
        self.starts = np.cumsum(self.lengths + 1) - self.lengths - 1
        self.marginals = np.insert(np.concatenate([NO_ITEMS, *kept]), self.lengths.cumsum(), 0)

    def value(self, bundle: Ints) -> int:
        sums = self.marginals.cumsum() - self.marginals
        return int(self.values[bundle].sum() + (sums[self._next(bundle)] - sums[self.starts]).sum())

    def additions(self, bundle: Ints, items: Ints) -> Ints:
        return self._values_with(self.marginals[self._next(bundle)])[items]

    @property
    def total_magnitude(self) -> float:
        return magnitude(self.values) + magnitude(self.marginals)

    @property
    def monotone(self) -> bool:
        counts = self._counts(self.allowed)
        last = self.marginals[self.starts + np.clip(counts - 1, 0, self.lengths)]
        return bool((self._values_with(last)[self.allowed] >= 0).all())

    @cached_property
    def network(self) -> Network:
        """A group reaches its parent by a unit arc for each marginal, and a free one after."""
        group = np.repeat(np.arange(len(self.groups)), self.lengths + 1)
        capacities = np.ones(len(group), dtype=np.int64)
        capacities[self.starts + self.lengths] = list(map(len, self.groups)) - self.lengths
        used = capacities > 0
        return Network(
            len(self.groups) + 1,
            self.relevant,
            self.smallest[self.relevant] + 1,
            self.values[self.relevant],
            tails=group[used] + 1,
            heads=self.parents[group[used]] + 1,
            capacities=capacities[used],
            gains=self.marginals[used],
        )

    def _next(self, bundle: Ints) -> Ints:
        """For each group, where the marginal of one more item stands."""
        held = np.zeros(len(self.values), dtype=bool)
        held[bundle] = True
        positions: Ints = self.starts + np.minimum(self._counts(held), self.lengths)
        return positions

    def _counts(self, held: Bools) -> Ints:
        """How many of each group are held."""
        groups, items = self._memberships
        return np.bincount(groups[held[items]], minlength=len(self.groups))

    def _values_with(self, amounts: Ints) -> Ints:
        """Each item's value, plus the amounts of the groups that it is in."""
        (groups, items), totals = self._memberships, self.values.copy()
        np.add.at(totals, items, amounts[groups])
        return totals

    @cached_property
    def _memberships(self) -> tuple[Ints, Ints]:
        """A group and an item, for each item of each group."""
        sizes = np.array(list(map(len, self.groups)), dtype=np.int64)
        return np.repeat(np.arange(len(sizes)), sizes), np.concatenate([NO_ITEMS, *self.groups])
