"""The few items whose owner the hindsight weights leave in doubt."""

from dataclasses import dataclass

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.solvers.compiled import kernel


@dataclass(frozen=True)
class OpenItems:
    """Possible owners for some items: ``agents[starts[k]:starts[k + 1]]`` for ``items[k]``."""

    items: Ints
    starts: Ints
    agents: Ints


class ReducedProblem:
    """Whole values, and each pair's reduced cost: its weighted value's gap to the item's best.

    For any allocation, ``minimum ≤ bound − total reduced cost``. So only pairs whose reduced cost
    is below ``bound − minimum`` can appear in a better one.
    """

    def __init__(self, values: Ints, weights: Floats) -> None:
        self.values, self.weights = values, weights
        weighted = values * weights
        top = weighted.max(axis=1, keepdims=True)
        self.bound = float(top.sum())
        self.costs: Floats = np.subtract(top, weighted, out=weighted)
        # An item is never worse placed with someone who wants it.
        self.costs[(values == 0) & values.any(axis=1, keepdims=True)] = np.inf
        self.costs[~values.any(axis=1), 1:] = np.inf
        self.favourite: Ints = self.costs.argmin(axis=1)

    def utilities(self, owners: Ints) -> Ints:
        return _utilities(self.values, owners)

    def minimum(self, owners: Ints) -> int:
        return int(self.utilities(owners).min())

    def allowance(self, minimum: int) -> float:
        """The most total reduced cost in an allocation with a larger minimum, rounded safely up."""
        return self.bound * (1 + 1e-12) - (minimum + 1)

    def pairs(self, most: float, owners: Ints | None = None) -> OpenItems:
        """The pairs within a cost, and those of ``owners``, for items that have several."""
        chosen = self.costs <= max(most, 0)
        if owners is not None:
            chosen[np.arange(len(owners)), owners] = True
        counts = np.count_nonzero(chosen, axis=1)
        items = np.flatnonzero(counts > 1)
        starts = np.append(0, counts[items].cumsum())
        return OpenItems(items, starts, np.ascontiguousarray(np.nonzero(chosen[items])[1]))


@kernel
def _utilities(values: Ints, owners: Ints) -> Ints:
    """Each agent's total, where ``values`` is items × agents."""
    utilities = np.zeros(values.shape[1], np.int64)
    for item in range(len(owners)):
        utilities[owners[item]] += values[item, owners[item]]
    return utilities
