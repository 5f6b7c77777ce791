"""Looks among moves and swaps for a counterexample to a claim of ``share``, and for weights."""

import numpy as np

from evenhand.allocation.check.share_claims import ShareClaim
from evenhand.allocation.check.share_enumeration import judge
from evenhand.allocation.share.table import POT
from evenhand.base.arrays import Floats, Ints

#: Trades are tried between so many pairs of people, and so many items of each.
_MOST_PAIRS, _MOST_OFFERS = 5000, 150
#: In an estate, swaps are tried among so many lots.
_MOST_SWAPPED = 100
_MOST_LEFT_OUT = 12


def try_trades(claim: ShareClaim, owners: Ints) -> None:
    """Test every move of one item and swap of two that could matter.

    Where several people are equally badly off, no one trade helps them all. So a trade that lifts
    one of them is made, and the search goes on from there.
    """
    if not claim.instance.estate.is_plain:
        judge(claim, _near(claim, owners[claim.instance.firsts]))
        return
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
            rows, given, taken = _trades(claim.instance.values, owners, totals, person, other)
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


def pruning_weights(claim: ShareClaim, stated: Floats) -> Floats:
    """Rows of weights that may cut an enumeration short.

    In an estate, whoever gets a house may have more than enough. So each is left out in turn.
    """
    if claim.instance.estate.is_plain:
        return _balanced(claim)[None]
    people = claim.instance.people
    masks = 1 - np.eye(people + 1, people, -1)[: people + 1 if people <= _MOST_LEFT_OUT else 1]
    return np.concatenate([masks * stated, masks])


def _balanced(claim: ShareClaim) -> Floats:
    """Raise the weight of whoever falls short of their aim."""
    amounts = claim.instance.amounts[:, :POT]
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


def _near(claim: ShareClaim, takers: Ints) -> Ints:
    """The rows of an estate's own allocation, and of those one move or one swap from it."""
    instance, lots = claim.instance, np.arange(len(takers))

    def adds(lot: Ints, taker: Ints) -> Ints:
        gains = np.eye(instance.people + 1, dtype=np.int64)[taker] * instance.values[lot]
        return np.column_stack([gains, instance.counted[lot, taker]])

    def moves(lot: Ints, taker: Ints) -> Ints:
        return adds(lot, taker) - adds(lot, takers[lot])

    own = np.append(instance.start, 0 * instance.lower) + adds(lots, takers).sum(axis=0)
    may_take = instance.allowed[:_MOST_SWAPPED, takers[:_MOST_SWAPPED]]
    one, other = np.nonzero(np.triu(may_take & may_take.T))
    swaps = moves(one, takers[other]) + moves(other, takers[one])
    changes = np.concatenate([0 * own[None], moves(*np.nonzero(instance.allowed)), swaps])
    return np.asarray(own + changes[np.append(True, changes[1:].any(axis=1))])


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
