"""Proves a claim of ``share`` by trying every allocation that could refute it.

A row holds everyone's total, then the pot, and then the estate's counts.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from evenhand.allocation.check.share_claims import ShareClaim
from evenhand.allocation.check.share_instance import Weighting
from evenhand.allocation.share.table import POT
from evenhand.allocation.share.whole import ratios
from evenhand.base.arrays import Bools, Floats, Ints

#: Enumeration stops when it has made this many totals, or a quarter as many of Python's integers.
_MOST_TOTALS = 24_000_000
MOST_LOTS = 400
#: A pot is split for so many rows, divided by the square of the number of people.
_MOST_SPLITS = 5000


def rules_out_all(claim: ShareClaim, weights: Floats) -> bool:
    """Test every allocation that could be a counterexample. False if there are too many.

    Each row of weights gives a bound. Any are sound, as long as none is negative.
    """
    if not (np.isfinite(weights).all() and weights.min() >= 0):
        return False
    cases = zip(*map(claim.instance.weightings, weights), strict=True)
    return all(_enumerate(claim, weightings) for weightings in cases)


def is_ideal(claim: ShareClaim) -> bool:
    """Whether the result has the largest sum, in units of money that could be split no better."""
    instance, totals, unit = claim.instance, claim.totals.tolist(), claim.instance.estate.unit
    if not instance.has_money or (instance.values % unit).any() or (instance.start % unit).any():
        return False
    most = np.where(instance.allowed, instance.values, -instance.size).max(axis=1).sum()
    pairs = permutations(range(instance.people), 2)
    best = sum(totals) == most + instance.start.sum()
    return best and not any(_helps(claim, totals, *pair, unit) for pair in pairs)


def judge(claim: ShareClaim, rows: Ints) -> bool:
    """Test whole allocations, each with its pot split at its best. False if some were left out."""
    people = claim.instance.people
    rows = rows[_within_reach(claim, rows, np.arange(0))]
    if not claim.instance.has_money:
        claim.test(rows[:, :people])
        return True
    for _ in range(_MOST_SPLITS // people**2 + 1):
        if not len(rows):
            break
        *totals, pot = rows[0, : people + 1].tolist()
        finals, rows = np.array([_best_split(claim, totals, pot)], rows.dtype), rows[1:]
        claim.test(finals)
        if (slopes := claim.slopes(finals[0])) is not None:  # These weights drop similar rows.
            amounts = ratios(rows[:, : people + 1], claim.instance.scale)
            cases = claim.instance.weightings(slopes)
            rows = rows[np.any([amounts @ x.weights >= _least(claim, x) for x in cases], axis=0)]
    return not len(rows)


def everyone_can_have_a_good(values: Ints) -> bool:
    """Among plain goods, this says whether any allocation has a minimum above 0."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    wanted = csr_array(np.asarray(values > 0, bool))
    return bool((maximum_bipartite_matching(wanted, perm_type="row") >= 0).all())


def _enumerate(claim: ShareClaim, weightings: Sequence[Weighting]) -> bool:
    """Give out the lots one by one. Equal rows are merged, and hopeless ones are dropped."""
    instance = claim.instance
    if not instance.allowed.any(axis=1).all():
        return True
    weights = np.array([each.weights for each in weightings]).T
    prices = np.array([instance.prices(each) for each in weightings]).T
    least = np.array([_least(claim, each) for each in weightings])
    order = np.lexsort((-np.abs(prices[:, 0]), instance.allowed.sum(axis=1) > 1))
    rows, budget = np.append(instance.start, 0 * instance.lower)[None], _MOST_TOTALS
    for done, lot in enumerate(order, 1):
        takers = np.flatnonzero(instance.allowed[lot])
        if instance.estate.is_plain:  # More is better, so an item stays where it does good.
            signs = np.sign(instance.values[lot, takers])
            takers = takers[signs == signs.max()][: None if signs.max() else 1]
        budget -= rows.size * len(takers) * (4 if rows.dtype == object else 1)
        if budget < 0:
            return False
        steps = np.column_stack([np.diag(instance.values[lot]), instance.counted[lot]])[takers]
        rows = (rows + steps[:, None]).reshape(-1, rows.shape[1])
        so_far = ratios(rows[:, : len(weights)], instance.scale) @ weights
        rows = rows[(so_far + prices[order[done:]].sum(axis=0) >= least).all(axis=1)]
        rows = _distinct(rows[_within_reach(claim, rows, order[done:])])
    return judge(claim, rows)


def _least(claim: ShareClaim, weighting: Weighting) -> float:
    """A counterexample's weighted items and pot add up to at least this, after rounding errors."""
    least, instance = claim.least_sum(weighting.weights[:POT]), claim.instance
    size = instance.spans @ weighting.weights + abs(least) + weighting.extra
    return float(least - weighting.extra - 1e-12 * size - 1e-300)


def _within_reach(claim: ShareClaim, rows: Ints, lots: Ints) -> Bools:
    """Whether the counts and the floors could still be met, with these lots left to give."""
    instance, estate, people = claim.instance, claim.instance.estate, claim.instance.people
    most = rows[:, : people + 1] + np.maximum(instance.values[lots], 0).sum(axis=0)
    counts, more = rows[:, people + 1 :], instance.counted[lots].max(axis=1).sum(axis=0)
    kept = ((counts <= instance.upper) & (counts + more >= instance.lower)).all(axis=1)
    far = 3 * instance.size
    floors = np.array([max(min(floor, far), -far) for floor in claim.floors], rows.dtype)
    if not instance.has_money:
        return np.asarray(kept & (most[:, :POT] >= floors).all(axis=1), bool)
    needs, pot = -((most[:, :POT] - floors) // estate.unit) * estate.unit, most[:, POT]
    lowest = np.array(
        [-2 * far if x is None else -min(x, 2 * far) for x in estate.budgets], rows.dtype
    )
    covered = np.maximum(needs, lowest).sum(axis=1) <= pot
    shared_debt = (not estate.cash) & (needs <= 0).all(axis=1) & (needs.sum(axis=1) <= pot)
    return np.asarray(kept & (covered | shared_debt), bool)


def _best_split(claim: ShareClaim, totals: list[int], pot: int) -> list[int]:
    """Everyone's total with their part. Money moves between two people while that is fairer.

    Each person gains less from each further unit, so a split that no one unit improves is the best.
    """
    estate, everyone = claim.instance.estate, range(len(totals))
    low = [-np.inf if budget is None else -budget for budget in estate.budgets]
    high = np.inf
    if pot < 0 and not estate.cash:
        low, high = [-np.inf] * len(totals), 0
    parts = [0 if least == -np.inf else int(least) for least in low]
    parts[low.index(min(low))] += pot - sum(parts)
    finals = [total + part for total, part in zip(totals, parts, strict=True)]
    step = estate.unit << (max(map(abs, finals)) // estate.unit).bit_length()
    while step >= estate.unit:
        moved = False
        for giver, taker in permutations(everyone, 2):
            within = finals[giver] - totals[giver] - step >= low[giver]
            within &= finals[taker] - totals[taker] + step <= high
            if within and _helps(claim, finals, giver, taker, step):
                finals[giver], finals[taker], moved = (
                    finals[giver] - step,
                    finals[taker] + step,
                    True,
                )
        step = step if moved else step // 2
    return finals


def _helps(claim: ShareClaim, totals: list[int], giver: int, taker: int, step: int) -> bool:
    pair, before = (giver, taker), (totals[giver], totals[taker])
    after = before[0] - step, before[1] + step
    return bool(claim.fairness(pair, after) > claim.fairness(pair, before))


def _distinct(rows: Ints) -> Ints:
    short = (rows % (2**61 - 1)).astype(np.int64) if rows.dtype == object else rows
    mixers = np.random.default_rng(0).integers(2**62, size=rows.shape[1])
    rows = rows[np.argsort(short @ mixers)]
    return np.concatenate([rows[:1], rows[1:][(rows[1:] != rows[:-1]).any(axis=1)]])
