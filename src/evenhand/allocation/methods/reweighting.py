"""Flows in which each judged member's values are multiplied by a weight.

For weights w ≥ 0, the flow's prices bound Σ wᵢ tᵢ over the standings t of every allocation. That
gives a bound on the total above a floor, whose Lagrange multipliers the weights are, and by the
inequality of the means one on the product. Each flow is solved on a shortlist, which the pairs
join as their prices call for them. The prices are tried on all the pairs, so the bounds hold.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evenhand.allocation.methods.circulation import Optimum, best_flow, best_of_each
from evenhand.allocation.model.problem import SIDES, Side
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import RestrictedProblem, Stage, largest_gain
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Floats, Ints

#: The largest whole weight, if the gains have room for it.
_FINEST = 2**20


@dataclass(frozen=True)
class WeightedFlow:
    """The best flow for ``scale`` × the base gains, plus ``weights`` × the values.

    ``weights`` is None if they could not be whole numbers, and the prices then prove nothing.
    """

    chosen: Ints
    stage: Stage
    prices: Ints
    weights: Ints | None
    scale: int


class Reweighting:
    """The shortlist starts with the pairs of most value, and those near the ``best_total``."""

    def __init__(
        self,
        network: Network,
        restricted: RestrictedProblem,
        standings: Standings,
        best_total: Optimum,
    ) -> None:
        self._network, self.restricted, self._standings = network, restricted, standings
        problem, value = standings.problem, standings.problem.value[restricted.free]
        self._first = best_total.chosen
        self._listed = restricted.held(best_total.chosen)
        self._enlist(value, 3, [problem.fair_to])
        self._enlist(restricted.reduced(Stage(value), best_total.prices), 2, SIDES)

    def narrow(self, restricted: RestrictedProblem, chosen: Ints) -> None:
        """Go on in a part of the problem, which has this allocation."""
        if restricted is not self.restricted:
            self._listed = restricted.held(self.restricted.free[self._listed])
        self.restricted = restricted
        self._listed |= restricted.held(chosen)

    def shortlist(self) -> RestrictedProblem:
        return self.restricted.fixed(~self._listed)

    def flow(self, weights: Floats, base: Ints | None = None) -> WeightedFlow:
        """``base`` is a gain for each free pair, which has a weight of 1."""
        restricted, standings = self.restricted, self._standings
        member, value = standings.member[restricted.free], standings.value[restricted.free]
        top = max(weights.max(), 1e-300) * float(np.abs(value).max(initial=1))
        top += 0 if base is None else float(np.abs(base).max(initial=1))
        heaviest = max(weights.max(), 1e-300 if base is None else 1)
        factor = min(largest_gain(restricted.matrix) / top / 2, _FINEST / heaviest)
        scale, whole = round(factor), np.ceil(np.minimum(weights * factor, 2**62)).astype(np.int64)
        is_whole = factor * heaviest > 2**8 and (base is None or scale > 0)
        gains = whole[member] * value if is_whole else weights[member] * value * factor
        if base is not None:
            gains = gains + base * (scale if is_whole else factor)
        stage = Stage(gains.astype(np.int64))
        part = self.shortlist()
        found = best_flow(self._network, part, Stage(stage.gains[self._listed]), pruned=False)
        assert found is not None
        reduced = restricted.reduced(stage, found.prices)
        if np.count_nonzero(wanted := (reduced > 0) & ~self._listed) > len(found.chosen):
            self._enlist(reduced, 2, SIDES)
        else:
            self._listed |= wanted
        return WeightedFlow(found.chosen, stage, found.prices, whole if is_whole else None, scale)

    def bound(self, flow: WeightedFlow) -> int:
        """On the sum of the weighted standings, plus the free pairs' scaled base gains."""
        assert flow.weights is not None
        settled = self._standings.of(self.restricted.taken).astype(object) @ flow.weights
        return self.restricted.bound(flow.stage, flow.prices) + int(settled)

    def log_mean_bound(self, flow: WeightedFlow) -> float:
        """On the logarithm of the geometric mean, if all who can be above 0 are."""
        assert flow.weights is not None
        able = self._standings.best > 0
        shares = self._standings.shares[able] / self._standings.shares[able].sum()
        return (
            math.log(self.bound(flow)) + float(shares @ np.log(shares / flow.weights[able])) + 1e-12
        )

    def _enlist(self, merit: Ints, times: int, sides: Sequence[Side]) -> None:
        self._listed |= best_of_each(self.restricted, merit, self._first, times, sides)
