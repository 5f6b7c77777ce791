"""Searches for an allocation that refutes a claim. None reads the result's evidence."""

import numpy as np

from evenhand.allocation.check.share_claims import ShareClaim
from evenhand.allocation.share.whole import ratios
from evenhand.base.arrays import Floats, Ints

#: Enumeration stops when it has made this many totals, or a quarter as many of Python's integers.
_MOST_TOTALS = 24_000_000
_MOST_ITEMS = 400
#: Trades are tried between so many pairs of people, and so many items of each.
_MOST_PAIRS, _MOST_OFFERS = 5000, 150


def enumerate_rivals(claim: ShareClaim) -> bool:
    """Test every allocation that could be a rival. False if there are too many.

    Items are given out one by one. Rows with the same totals are merged, and a row is dropped when
    someone cannot reach their floor, or a weighted sum of the totals cannot reach a rival's.
    """
    values, people = claim.values, len(claim.totals)
    if len(values) > _MOST_ITEMS:
        return False
    amounts = ratios(values, claim.problem.scale)
    weights = _weights(claim, amounts)
    prices = (amounts * weights).max(axis=1)
    least = claim.least_sum(weights)
    least -= 1e-12 * (np.abs(amounts * weights).sum() + abs(least)) + 1e-300
    order = np.argsort(-np.abs(prices), kind="stable")
    rows, budget = np.zeros((1, people), values.dtype), _MOST_TOTALS
    for done, item in enumerate(order, 1):
        # Every claim is about totals where more is better, so an item stays where it does good.
        signs = np.sign(values[item])
        takers = np.flatnonzero(signs == signs.max())[: None if signs.max() else 1]
        budget -= rows.size * len(takers) * (4 if rows.dtype == object else 1)
        if budget < 0:
            return False
        rows = (rows + np.diag(values[item])[takers, None]).reshape(-1, people)
        most = rows + np.maximum(values[order[done:]], 0).sum(axis=0)
        hopeful = ratios(rows, claim.problem.scale) @ weights + prices[order[done:]].sum() >= least
        for own, floor in zip(most.T, claim.floors, strict=True):
            hopeful &= own >= floor
        rows = _distinct(rows[hopeful])
    claim.test(rows)
    return True


def everyone_can_have_a_good(values: Ints) -> bool:
    """Among goods alone, this says whether any allocation has a minimum above 0."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    wanted = csr_array(np.asarray(values > 0, bool))
    return bool((maximum_bipartite_matching(wanted, perm_type="row") >= 0).all())


def trade_for_rival(claim: ShareClaim, owners: Ints) -> None:
    """Test every move of one item and swap of two that could matter.

    Where several people are equally badly off, no one trade helps them all. So a trade that lifts
    one of them is made, and the search goes on from there.
    """
    owners, totals, budget = owners.copy(), claim.totals, _MOST_PAIRS
    limit = None if claim.concerned is None else claim.concerned * claim.denominator
    for _ in range(2 * len(totals) + 10):
        scores = claim.scores(totals)
        holds = np.bincount(owners, minlength=len(totals)).tolist()
        poorest = np.argsort(scores, kind="stable").tolist()
        pairs = (
            (person, other)
            for place, person in enumerate(poorest)
            if limit is None or int(scores[person]) <= limit
            for other in reversed(poorest[place + 1 :])
            if holds[person] or holds[other]
        )
        for person, other in pairs:
            if (budget := budget - 1) < 0:
                return
            rows, given, taken = _trades(claim.values, owners, totals, person, other)
            claim.test(rows)
            lower = claim.scores(rows)[:, [person, other]].min(axis=1)
            if limit is not None and lower.max() > scores[person]:
                best = int(lower.argmax())
                for item, owner in ((given[best], other), (taken[best], person)):
                    if item >= 0:
                        owners[item] = owner
                totals = rows[best]
                break
        else:
            return


def _trades(
    values: Ints, owners: Ints, totals: Ints, person: int, other: int
) -> tuple[Ints, Ints, Ints]:
    """The totals after each trade, and the items given and taken, where -1 is none."""
    given, taken = np.meshgrid(
        *(_offers(values, owners, *pair) for pair in ((person, other), (other, person)))
    )
    given, taken = given.ravel(), taken.ravel()
    rows = np.tile(totals, (len(given), 1))
    for items, giver, taker in ((given, person, other), (taken, other, person)):
        rows[:, giver] -= np.where(items < 0, 0, values[items, giver])
        rows[:, taker] += np.where(items < 0, 0, values[items, taker])
    return rows, given, taken


def _offers(values: Ints, owners: Ints, giver: int, taker: int) -> Ints:
    """Nothing, and the giver's items that no other betters for both of them."""
    items = np.flatnonzero(owners == giver)
    items = items[np.argsort(-values[items, taker], kind="stable")]
    costs = values[items, giver]
    cheapest = np.minimum.accumulate(costs)
    items = np.append(items[:1], items[1:][costs[1:] < cheapest[:-1]])
    return np.append(-1, items[:: len(items) // _MOST_OFFERS + 1])


def _distinct(rows: Ints) -> Ints:
    short = (rows % (2**61 - 1)).astype(np.int64) if rows.dtype == object else rows
    mixers = np.random.default_rng(0).integers(2**62, size=rows.shape[1])
    rows = rows[np.argsort(short @ mixers)]
    return np.concatenate([rows[:1], rows[1:][(rows[1:] != rows[:-1]).any(axis=1)]])


def _weights(claim: ShareClaim, amounts: Floats) -> Floats:
    """Any weights are sound. These rise for whoever falls short of their aim, so as to prune."""
    sizes = np.abs(amounts).sum(axis=0)
    sizes = np.where(sizes > 0, sizes, max(sizes.max(), 1))
    best = weights = np.maximum(sizes.min() / sizes, 1e-100)
    record, items = np.inf, np.arange(len(amounts))
    for step in range(150 if len(sizes) ** len(amounts) > 10_000 else 0):
        owners = (amounts * weights).argmax(axis=1)
        got = np.bincount(owners, amounts[items, owners], len(sizes))
        if (gap := (got @ weights - claim.least_sum(weights)) / (sizes @ weights)) < record:
            best, record = weights, gap
        short = np.clip((claim.aims(weights) - got) / sizes * len(sizes), -1, 1)
        weights = weights * np.exp(short * 0.3 * 0.97**step)
    return np.asarray(best)
