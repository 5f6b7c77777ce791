"""Before any branching, rule out the pairs that cannot be in an allocation that meets a cutoff.

Better Lagrange multipliers rule out more pairs, and fewer pairs make the multipliers cheaper to
improve, so the two take turns. An item with one taker left is settled.
"""

from dataclasses import dataclass

import numpy as np

from evenhand.allocation.share.cutoffs import Cutoff
from evenhand.allocation.share.knapsacks import LIMIT, Knapsacks
from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline

#: A limit on memory: the numbers in the knapsacks' table.
_TABLE_SIZE, _FEWEST_CELLS = 2**22, 64
_STEPS_IN_A_TURN = 30
#: Once steps are this short, the turns end with the first that gains little.
_SHORT_STEP, _LITTLE = 0.05, 0.03


@dataclass(frozen=True)
class SearchRound:
    """How hard one search tries. It counts work and not time, so that a run can be repeated."""

    round: int

    @property
    def width(self) -> int:
        return int(128 * 4 ** min(self.round, 12))

    @property
    def turns(self) -> int:
        return min(3 * self.round**2, 20)

    @property
    def cells(self) -> int:
        return int(512 * 2 ** min(max(self.round - 2, 0), 4))

    @property
    def items(self) -> int:
        """The most that are searched. The others stay with their highest weighted bidder."""
        return int(200 * 2 ** min(self.round, 10))


class Multipliers:
    """The multipliers of the last search, for the next to start from. Any give a valid bound.

    Each is stored with its item's price added, since that sum changes little between cutoffs.
    """

    def __init__(self) -> None:
        self._prices: Floats | None = None
        self._marks: Floats = np.zeros(0)

    def offer_to(self, knapsacks: Knapsacks, prices: Floats) -> None:
        if self._prices is not None:
            multipliers, items = np.zeros(len(knapsacks.multipliers)), knapsacks.items
            multipliers[: len(items)] = (self._prices - prices)[items]
            if len(items) + len(self._marks) == len(multipliers):
                multipliers[len(items) :] = self._marks
            with np.errstate(over="ignore"):
                knapsacks.try_multipliers(multipliers / knapsacks.cutoff.slack)

    def take_from(self, knapsacks: Knapsacks, prices: Floats) -> None:
        if self._prices is None:
            self._prices = prices.copy()
        items = knapsacks.items
        multipliers, self._marks = np.split(
            knapsacks.multipliers * knapsacks.cutoff.slack, [len(items)]
        )
        self._prices[items] = prices[items] + multipliers


class Narrowing:
    """The reduced costs of a cutoff that has been weighed, where a pair that is ruled out has inf.

    Attributes
    ----------
    owners
        Of the items that are settled.
    is_safe
        False once items were settled only because too many were in doubt.
    """

    def __init__(self, cutoff: Cutoff, owners: Ints, effort: SearchRound) -> None:
        self._cutoff, self._effort = cutoff, effort
        self.owners, self.is_safe = owners.copy(), True
        bids = cutoff.bids(cutoff.weights)
        self._prices: Floats = bids.max(axis=1)
        with np.errstate(over="ignore"):
            self._costs: Floats = (self._prices[:, None] - bids) / cutoff.slack

    def run(self, multipliers: Multipliers, deadline: Deadline) -> Knapsacks | None:
        """The bound for the items still in doubt, or None if the cutoff is out of reach."""
        length, turns = 1.0, self._effort.turns
        while knapsacks := self._knapsacks():
            multipliers.offer_to(knapsacks, self._prices)
            if not turns or deadline.expired:
                return knapsacks
            gap = LIMIT - knapsacks.least_cost
            length = knapsacks.tune(_STEPS_IN_A_TURN, length, deadline)
            multipliers.take_from(knapsacks, self._prices)
            if knapsacks.least_cost > LIMIT:
                break
            costs = self._costs[knapsacks.items]
            kept = knapsacks.pair_bounds() <= LIMIT
            self._costs[knapsacks.items] = np.where(kept, costs, np.inf)
            left = min(
                kept.sum() / max((costs <= LIMIT).sum(), 1),
                (LIMIT - knapsacks.least_cost) / max(gap, 1e-12),
            )
            stalled = left > 1 - _LITTLE and length < _SHORT_STEP
            turns = 0 if stalled or not len(costs) else turns - 1
        return None

    def _knapsacks(self) -> Knapsacks | None:
        costs, people = self._costs, self._costs.shape[1]
        least = costs.min(axis=1)
        if least.sum() > LIMIT:
            return None
        moved = costs[np.arange(len(costs)), self.owners] > least
        self.owners[moved] = costs[moved].argmin(axis=1)
        items = self._in_doubt()
        items = items[np.argsort(-np.abs(self._prices[items]), kind="stable")]
        cells = min(self._effort.cells, _TABLE_SIZE // (people * (len(items) + 1)))
        return Knapsacks(self._cutoff, items, costs, self.owners, cells)

    def _in_doubt(self) -> Ints:
        """The items with several takers, or those of them with the closest runners-up."""
        costs, people = self._costs, self._costs.shape[1]
        matter = self._cutoff.values.any(axis=1) | (self._cutoff.counted is not None)
        items = np.flatnonzero(((costs <= LIMIT).sum(axis=1) > 1) & matter)
        most = min(self._effort.items, _TABLE_SIZE // (people * _FEWEST_CELLS))
        if len(items) <= most:
            return items
        runners_up = np.partition(costs[items], 1, axis=1)[:, 1]
        kept, cut = np.split(items[np.lexsort((np.abs(self._prices[items]), runners_up))], [most])
        costs[cut] = np.where(np.arange(people) == self.owners[cut, None], costs[cut], np.inf)
        self.is_safe = False
        return kept
