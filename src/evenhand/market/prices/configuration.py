"""Prices without gross substitutes. They exist exactly when the configuration LP, in which a
bidder may hold fractions of several bundles, does no better than the optimum (Bikhchandani and
Mamer 1997).

Few of the rival bundles decide the prices, so the LP gets only those that have proved attractive.
"""

import math
from fractions import Fraction

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import Message
from evenhand.market.prices import NO_LOWEST, PriceSide, Pricing
from evenhand.market.prices.rivals import Rivals
from evenhand.market.problem import Problem
from evenhand.solvers.linear import LinearProgram

_DENOMINATOR = 10**5
#: Floats lose the digits of large amounts, so the LP may be solved again for what it got wrong.
_MOST_CORRECTIONS = 3

_NONE_EXIST = Message(
    "No Walrasian prices exist: at any prices some bidder would rather have another bundle, as "
    "can happen when items are not gross substitutes."
)
_UNDECIDED = Message(
    "The items are not gross substitutes, and the LP for prices gave no exact answer in time."
)


def configuration_prices(
    problem: Problem, held: Bools, side: PriceSide, deadline: Deadline
) -> Pricing | None:
    """Prices with the least or greatest sum, or why there are none; None for a large market."""
    rivals = Rivals.of(problem, held)
    if rivals is None:
        return None
    lower = np.where(problem.allocate_all & (problem.copies > 0), -np.inf, 0)
    upper = np.where((problem.unsold(held) > 0) | (problem.copies == 0), 0, np.inf)
    costs = np.full(len(lower), 1.0 if side == "lowest" else -1.0)
    origin, corrections = np.zeros(len(costs), dtype=np.int64), 0
    in_lp = _first_rivals(rivals, held)
    while corrections < _MOST_CORRECTIONS and not deadline.expired:
        lp = _price_steps(rivals, np.flatnonzero(in_lp), held, origin, costs)
        found = lp.minimise(lower - origin, upper - origin, deadline)
        if isinstance(found, str):
            if found != "unbounded":
                break
            if in_lp.all():
                return Pricing(None, NO_LOWEST)
            in_lp[:] = True
            continue
        steps = [Fraction(x).limit_denominator(_DENOMINATOR) for x in found.tolist()]
        prices = [start + step for start, step in zip(origin.tolist(), steps, strict=True)]
        scale = math.lcm(*(price.denominator for price in prices))
        advantages = rivals.advantages(np.array([int(p * scale) for p in prices], object), scale)
        if advantages.max() <= 0 and (problem.allocate_all or min(prices) >= 0):
            return Pricing(prices)
        if len(missing := np.flatnonzero((advantages > 0) & ~in_lp)):
            in_lp[missing[np.argsort(-advantages[missing], kind="stable")[: in_lp.sum()]]] = True
        else:
            origin, corrections = origin + np.rint(found).astype(np.int64), corrections + 1
    better = _better_fractional_allocation(problem, rivals, np.flatnonzero(in_lp), deadline)
    return Pricing(None, _NONE_EXIST, {"mix": better}) if better else Pricing(None, _UNDECIDED)


def _first_rivals(rivals: Rivals, held: Bools) -> Bools:
    """The empty bundles and those next to the bidder's own, which nearly always bound the LP."""
    sizes = np.diff(rivals.starts)
    is_own = held[np.repeat(rivals.owners, sizes), rivals.items]
    common = np.diff(np.append(0, is_own.cumsum())[rivals.starts])
    first: Bools = (sizes == 0) | ((sizes - common <= 1) & (sizes[rivals.owners] - common <= 1))
    return first


def _price_steps(
    rivals: Rivals, chosen: Ints, held: Bools, origin: Ints, costs: Floats
) -> LinearProgram:
    """The steps from the prices at ``origin`` that leave no chosen rival with an advantage."""
    lp, advantages = LinearProgram(costs), rivals.advantages(origin)
    for rival in chosen.tolist():
        difference = held[rivals.owners[rival]].astype(np.int64)
        difference[rivals.bundle(rival)] -= 1
        items = np.flatnonzero(difference)
        lp.add_row(items.tolist(), difference[items].tolist(), -math.inf, -advantages[rival])
    return lp


def _better_fractional_allocation(
    problem: Problem, rivals: Rivals, chosen: Ints, deadline: Deadline
) -> list[list[object]] | None:
    """Fractions of bundles that fit the supply and are worth more: [bidder, items, fraction]."""
    bidders, values = len(problem.bidders), rivals.values[chosen]
    limits = np.append(np.ones(bidders, np.int64), problem.supply)
    uses = np.zeros((len(limits), len(chosen)), dtype=bool)  # Bidders and items × rivals.
    for column, rival in enumerate(chosen.tolist()):
        uses[rivals.owners[rival], column] = uses[bidders + rivals.bundle(rival), column] = True
    lp = LinearProgram(-values / max(1, np.abs(values).max()))
    for columns, limit in zip(map(np.flatnonzero, uses), limits.tolist(), strict=True):
        lp.add_row(columns.tolist(), [1] * len(columns), limit * problem.allocate_all, limit)
    found = lp.minimise(np.zeros(len(chosen)), np.ones(len(chosen)), deadline)
    if isinstance(found, str):
        return None
    used, welfare = np.flatnonzero(found > 1e-9), sum(rivals.values[:bidders].tolist())
    nearest = [Fraction(x).limit_denominator(_DENOMINATOR) for x in found[used].tolist()]
    rounded_down = [Fraction(max(0, math.floor(x * 1e8) - 1), 10**8) for x in found[used]]
    for fractions in (np.array(nearest), np.array(rounded_down)):
        usage = np.array([sum(fractions[row]) for row in uses[:, used]])
        fits = (usage == limits) if problem.allocate_all else (usage <= limits)
        if fits.all() and values[used].astype(object) @ fractions > welfare:
            return [
                [int(rivals.owners[rival]), sorted(rivals.bundle(rival).tolist()), str(fraction)]
                for rival, fraction in zip(chosen[used], fractions, strict=True)
            ]
    return None
