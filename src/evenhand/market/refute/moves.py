"""Looks for a better allocation near a given one, to refute a bound that cannot be proved.

Every change is valued in full before it is made, so a guess may be poor but never wrong.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.effort import Effort, ExhaustedError
from evenhand.market.problem import Problem
from evenhand.market.refute.complements import grown_bundles, promising_bundles
from evenhand.market.valuations.bidder import Bidder

#: Some bidders, each with their new row of the allocation.
_Change: TypeAlias = dict[int, Bools]
#: For what cannot be done. Two of them still fit 64 bits.
_NEVER = -(2**62)
#: Swaps between bidders are tried while their table has at most this many cells.
_MOST_SWAPS = 2**24


def climb(problem: Problem, held: Bools, target: int | Fraction, effort: Effort) -> Bools:
    """The allocation reached by changes that each gain, stopping once it is above the target."""
    state = _State(problem, held, effort)
    with suppress(ExhaustedError):
        while sum(state.values) <= target and any(map(state.attempt, state.changes())):
            state.effort.spend(3 * held.size, 2 * len(held))
    return state.held


class _State:
    """An allocation that keeps every rule, and each bidder's value for their bundle."""

    def __init__(self, problem: Problem, held: Bools, effort: Effort) -> None:
        self.problem, self.held, self.effort = problem, held.copy(), effort
        self.values, self.left = problem.values(held), problem.unsold(held)

    def attempt(self, change: _Change) -> bool:
        """Make the change if it keeps the rules and gains."""
        bidders, values, left = self.problem.bidders, {}, self.left.copy()
        for number, row in change.items():
            if row.sum() > bidders[number].capacity or (row > bidders[number].allowed).any():
                return False
            left += self.held[number].astype(np.int64) - row
            values[number] = bidders[number].value(np.flatnonzero(row))
        fits = not left.any() if self.problem.allocate_all else left.min() >= 0
        if not fits or sum(values.values()) <= sum(self.values[number] for number in values):
            self.effort.spend(8 * len(left) * len(change), 2 * len(change))
            return False
        self.left = left
        for number, row in change.items():
            self.held[number], self.values[number] = row, values[number]
        return True

    def changes(self) -> Iterator[_Change]:
        """The cheapest to find come first, so that an unsold item is never overlooked."""
        gains, is_free = self.additions(), self.left > 0
        nobody, no_costs = np.full(len(is_free), -1), np.where(is_free, 0, -_NEVER)
        yield from self._takings(gains, nobody, no_costs)
        drops = np.full(self.held.shape, _NEVER)
        for number, item in np.argwhere(self.held).tolist():
            self._pay_for_a_value(self.problem.bidders[number])
            rest = np.flatnonzero(self._toggled(number, item))
            drops[number, item] = self.problem.bidders[number].value(rest) - self.values[number]
            if drops[number, item] > 0:
                yield {number: self._toggled(number, item)}
        givers = np.where(is_free, nobody, drops.argmax(axis=0))
        costs = np.where(is_free, 0, -drops.max(axis=0))
        yield from self._takings(gains, givers, costs)
        yield from self._swaps(givers, costs)
        for number, bidder in enumerate(self.problem.bidders):
            for bundle in grown_bundles(bidder, bidder.allowed & is_free, self.effort):
                yield {number: self._toggled(number, *bundle[~self.held[number, bundle]])}

    def additions(self) -> Ints:
        """Bidders × items: what each item would add."""
        gains = np.full(self.held.shape, _NEVER)
        for own, bidder, row in zip(gains, self.problem.bidders, self.held, strict=True):
            if row.sum() < bidder.capacity:
                others = np.flatnonzero(bidder.allowed & ~row)
                own[others] = bidder.additions(np.flatnonzero(row), others)
        return gains

    def swaps(self, number: int, item: int) -> Ints:
        """What a bidder would gain by taking each other item in place of one that they hold."""
        bidder, gains = self.problem.bidders[number], np.full(len(self.left), _NEVER)
        rest = np.flatnonzero(self._toggled(number, item))
        others = np.flatnonzero(bidder.allowed & ~self.held[number])
        self._pay_for_a_value(bidder, 2 if bidder.adds_in_bulk else len(others) + 1)
        gains[others] = bidder.additions(rest, others) + bidder.value(rest) - self.values[number]
        return gains

    def _takings(self, gains: Ints, givers: Ints, costs: Ints) -> Iterator[_Change]:
        """One bidder takes an item, or a bundle that they want whole, from whoever loses least."""
        net = gains - costs
        for number in np.flatnonzero(net.max(axis=1) > 0).tolist():
            yield self._taking(number, self._toggled(number, int(net[number].argmax())), givers)
        for number, bidder in enumerate(self.problem.bidders):
            own, is_open = self.held[number], bidder.allowed & (costs < -_NEVER)
            wanted = promising_bundles(bidder, is_open | own, costs * ~own, self.effort)
            for bundle in wanted:
                row = own.copy() if self.problem.allocate_all else np.zeros_like(own)
                row[bundle] = True
                yield self._taking(number, row, givers)

    def _swaps(self, givers: Ints, costs: Ints) -> Iterator[_Change]:
        """One item for another: the first is left unsold, or goes to the second's holder."""
        numbers, items = np.nonzero(self.held)
        returns = []
        for number, item in zip(numbers.tolist(), items.tolist(), strict=True):
            gains = self.swaps(number, item)
            if (gains - costs).max() > 0:
                taken = int((gains - costs).argmax())
                yield self._taking(number, self._toggled(number, item, taken), givers)
            if len(items) ** 2 <= _MOST_SWAPS:
                returns.append(gains[items])
        table = np.array(returns)
        for one, other in np.argwhere(table + table.T > 0).tolist():
            traded = (items[one], items[other])
            yield {int(numbers[k]): self._toggled(numbers[k], *traded) for k in (one, other)}

    def _taking(self, number: int, row: Bools, givers: Ints) -> _Change:
        change = {number: row}
        for item in np.flatnonzero(row & ~self.held[number] & (givers >= 0)).tolist():
            change.setdefault(giver := int(givers[item]), self.held[giver].copy())[item] = False
        return change

    def _toggled(self, number: int, *items: int) -> Bools:
        row: Bools = self.held[number].copy()
        row[list(items)] ^= True
        return row

    def _pay_for_a_value(self, bidder: Bidder, times: int = 1) -> None:
        terms = bidder.pair_terms()
        self.effort.spend(
            4 * times * (len(self.left) + (len(terms.amounts) if terms else 0)), times
        )
