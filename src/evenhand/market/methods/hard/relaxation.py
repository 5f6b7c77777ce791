"""The LP for complements, in which a pair counts as far as both its items do, and its rounding."""

from dataclasses import dataclass

import numpy as np

from evenhand.base.arrays import Bools, Floats
from evenhand.base.deadline import Deadline
from evenhand.market.methods.hard.pairs import PairMarket
from evenhand.solvers.linear import LinearProgram

_DRAWS = 20


@dataclass(frozen=True)
class FractionalAllocation:
    """Each bidder's fraction of each item, and a proven bound on the welfare."""

    fractions: Floats
    bound: int


def relax(market: PairMarket, deadline: Deadline) -> FractionalAllocation | None:
    """None if time runs out. min(x, y) is written x − z with z ≥ x − y, for one row a pair."""
    problem, (bidders, items), pairs = market.problem, market.values.shape, len(market.amounts)
    size, each = bidders * items, np.arange(pairs)
    gains = market.values.ravel().copy()
    np.add.at(gains, market.ends[0], market.amounts)
    costs, cells = np.append(-gains, market.amounts).astype(float), np.arange(size)
    row = np.concatenate(
        [cells % items, items + cells // items, items + bidders + np.tile(each, 3)]
    )
    column = np.concatenate([cells, cells, *market.ends, size + each])
    weight = np.repeat([1.0, -1], [2 * size + pairs, 2 * pairs])
    limits = np.concatenate([problem.supply, problem.capacities, np.zeros(pairs)])
    is_equality = np.arange(len(limits)) < items * problem.allocate_all
    usable = np.append(problem.allowed.ravel(), np.ones(pairs)).astype(np.float64)
    unit = float(np.median(np.abs(costs[costs != 0]))) if costs.any() else 1.0
    program = LinearProgram(costs / unit, dual_simplex=True)
    program.add_empty_rows(np.where(is_equality, limits, -np.inf), limits.astype(np.float64))
    program.set_entries(row, column, weight)
    if isinstance(point := program.minimise(0, usable, deadline), str):
        return None
    # Any duals of the right sign give a bound, so only the arithmetic below needs a margin.
    duals = -unit * program.duals()
    duals = np.where(is_equality, duals, np.maximum(duals, 0))
    reduced = -costs - np.bincount(column, weight * duals[row], len(costs))
    margin = 1e-13 * (np.abs(costs).sum() + np.abs(duals[row]).sum() + np.abs(duals) @ limits)
    bound = duals @ limits + np.maximum(reduced, 0) @ usable + margin
    return FractionalAllocation(point[:size].reshape(bidders, items), int(bound // 1))


def rounded(market: PairMarket, fractions: Floats, seed: int) -> Bools:
    """The best of several draws, after Kleinberg and Tardos (2002).

    Draw a bidder and a threshold, hand over the free items whose fraction is above it, and repeat.
    A pair then stays together with at least half the chance that the LP gives it.
    """
    random = np.random.default_rng(seed)
    fractions = np.vstack([fractions, 1 - fractions.sum(axis=0)])  # The last row is unsold.
    fractions[fractions < 1e-6] = 0
    draws: list[Bools] = []
    for _ in range(_DRAWS):
        owners = np.full(fractions.shape[1], -1)
        while len(free := np.flatnonzero(owners < 0)):
            # Draws that would hand over nothing are skipped, which changes no probability.
            tops = fractions[:, free].max(axis=1)
            bidder = random.choice(len(tops), p=tops / tops.sum())
            owners[free[fractions[bidder, free] > random.uniform(0, tops[bidder])]] = bidder
        draws.append(market.tidied(owners == np.arange(len(fractions) - 1)[:, None]))
    return max(draws, key=market.welfare)
