"""A first allocation, and its improvement by dealing again, moving one item or swapping two."""

from collections import deque
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from evenhand.allocation.share.ceiling import balancing_weights
from evenhand.allocation.share.scaled import Incumbent, ScaledInstance
from evenhand.base.arrays import Bools, Floats, Ints, received
from evenhand.base.deadline import Deadline
from evenhand.solvers.compiled import kernel

#: Some people's entitlements, their amounts now, and their amounts after each of many trades.
Side: TypeAlias = tuple[Floats, Floats, Floats]
#: What an objective gains from each trade between two sides, in floats.
Gain: TypeAlias = Callable[[Side, Side], Floats]

#: A step looks at this many of one person's items, and of everyone else's.
_OWN_ITEMS, _OTHER_ITEMS = 64, 512
#: The most steps × cells in one polish.
_POLISHING = 20_000_000
#: Scores within this fraction of each other count as one tier, and so many tiers are dealt again.
_TIER, _TIERS = 0.02, 6


def first_allocation(
    instance: ScaledInstance, weights: Floats, random: np.random.Generator
) -> Ints:
    """Each item with its highest weighted bidder, ties to the poorer, and most people above 0."""
    bids = np.where(instance.allowed, instance.amounts * weights, -np.inf)
    owners = _dealt(instance.amounts / instance.shares, bids, random.permutation(instance.people))
    return with_most_served(instance, owners)


def with_worthless_spread(
    instance: ScaledInstance, owners: Ints, random: np.random.Generator
) -> Ints:
    """Items that change nobody's total go to those who have the fewest items."""
    items, owners = np.flatnonzero(instance.values.max(axis=1) == 0), owners.copy()
    if len(items):
        ones, order = np.ones(instance.values.shape), random.permutation(instance.people)
        _deal(ones, instance.allowed, items, order, received(ones, owners), owners)
    return owners


def with_most_served(instance: ScaledInstance, owners: Ints) -> Ints:
    """The allocation, changed along augmenting paths until the most people hold a good."""
    wanted, owners = instance.allowed & (instance.values > 0), owners.copy()
    goods = np.bincount(owners, wanted[np.arange(instance.items), owners], instance.people)
    for first in np.flatnonzero(goods == 0).tolist():
        #: For each person reached, the item that they would give up, and who would take it.
        asked, queue = {first: (-1, -1)}, deque([first])
        while queue and goods[first] == 0:
            person = queue.popleft()
            items = np.flatnonzero(wanted[:, person])
            for item in items[np.argsort(-instance.amounts[items, person])].tolist():
                if (owner := int(owners[item])) in asked:
                    continue
                asked[owner] = (item, person)
                if goods[owner] > 1 or not wanted[item, owner]:
                    goods[owner] -= wanted[item, owner]
                    goods[first] = 1
                    while owner != first:
                        item, owner = asked[owner]
                        owners[item] = owner
                    break
                queue.append(owner)
    return owners


def polish(best: Incumbent, gain: Gain, random: np.random.Generator, deadline: Deadline) -> None:
    """Make each person's best trade in turn, until nobody has one."""
    instance, idle = best.instance, 0
    for step in range(min(50 * instance.people, _POLISHING // instance.values.size)):
        if idle == instance.people or deadline.expired:
            return
        traded = _best_trade(instance, best.owners, step % instance.people, gain, random)
        idle = 0 if traded is not None and best.offer(traded) else idle + 1


def level_the_rest(best: Incumbent, deadline: Deadline) -> None:
    """Leave the poorest as they are, and deal everyone else's items again, tier by tier.

    The weights of the minimum say nothing about those who are well above it, and in a long table
    single trades would take too long to even them out.
    """
    instance, floor = best.instance, -np.inf
    scores = instance.amounts / instance.shares
    for _ in range(_TIERS):
        totals = received(scores, best.owners)
        floor = totals[totals > floor].min(initial=totals.max())
        floor += _TIER * abs(floor)
        people = np.flatnonzero(totals > floor)
        if len(people) < 2 or deadline.expired:
            return
        items = np.flatnonzero(np.isin(best.owners, people))
        own = scores[np.ix_(items, people)]
        if not own.any():
            return
        bids = own * balancing_weights(own, deadline)
        allowed = instance.allowed[np.ix_(items, people)]
        owners = best.owners.copy()
        owners[items] = people[
            _dealt(own, np.where(allowed, bids, -np.inf), np.arange(len(people)))
        ]
        best.offer(owners)


def fairer(one: Side, other: Side) -> Floats:
    """Leximin's gain: the rise of the lower score, or failing that of the higher."""
    (was, now), (other_was, other_now) = ((old / due, new / due) for due, old, new in (one, other))
    lower = np.minimum(now, other_now) - np.minimum(was, other_was)
    higher = np.maximum(now, other_now) - np.maximum(was, other_was)
    return np.where(np.abs(lower) > 1e-12 * np.abs(was), lower, 1e-9 * higher)


def larger_product(one: Side, other: Side) -> Floats:
    def rise(due: Floats, old: Floats, new: Floats) -> Floats:
        return np.asarray(due * (np.log(np.maximum(new, 1e-300)) - np.log(np.maximum(old, 1e-300))))

    return rise(*one) + rise(*other)


def larger_total(minimum: float) -> Gain:
    """The rise in the sum, among the trades that keep a minimum."""
    floor = minimum - 1e-12 * abs(minimum)

    def rise(due: Floats, old: Floats, new: Floats) -> Floats:
        return np.where(new / due >= floor, new - old, -np.inf)

    return lambda one, other: rise(*one) + rise(*other)


def _best_trade(
    instance: ScaledInstance, owners: Ints, person: int, gain: Gain, random: np.random.Generator
) -> Ints | None:
    """Make this person's best move or swap, or return None if none gains.

    Rows are what the person gives, and columns what they take. Both end with "nothing".
    """
    amounts, allowed, everyone = instance.amounts, instance.allowed, np.arange(instance.people)
    own = _some(np.flatnonzero(owners == person), _OWN_ITEMS, random)
    others = _some(np.flatnonzero((owners != person) & allowed[:, person]), _OTHER_ITEMS, random)
    partners, nothing = np.append(owners[others], everyone), np.zeros(instance.people)
    totals = received(amounts, owners)
    taken = np.append(amounts[others, person], nothing)
    mine = totals[person] - np.append(amounts[own, person], 0)[:, None] + taken
    left = totals[partners] - np.append(amounts[others, owners[others]], nothing)
    theirs = left + np.vstack([amounts[own], nothing])[:, partners]
    gains = gain(
        (instance.shares[person], totals[person], mine),
        (instance.shares[partners], totals[partners], theirs),
    )
    gains[:-1][~allowed[own][:, partners]] = gains[:, partners == person] = -np.inf
    row, column = divmod(int(gains.argmax()), len(partners))
    if not gains[row, column] > 0:
        return None
    traded = owners.copy()
    traded[own[row : row + 1]], traded[others[column : column + 1]] = partners[column], person
    return traded


def _some(items: Ints, most: int, random: np.random.Generator) -> Ints:
    return items if len(items) <= most else random.choice(items, most, replace=False)


def _dealt(scores: Floats, bids: Floats, people: Ints) -> Ints:
    prices, owners = bids.max(axis=1, keepdims=True), bids.argmax(axis=1)
    tied = bids >= prices - 1e-3 * np.abs(prices)
    items = np.flatnonzero(tied.sum(axis=1) > 1)
    items = items[np.argsort(-np.abs(prices[items, 0]), kind="stable")]
    _deal(scores, tied, items, people, received(scores, owners), owners)
    return np.asarray(owners)


@kernel
def _deal(
    scores: Floats, tied: Bools, items: Ints, people: Ints, totals: Floats, owners: Ints
) -> None:
    """Take ``items`` back, and deal each to one of those tied for it, the first in ``people``.

    A good goes to the poorest, and a chore to whoever it leaves best off. ``totals`` always holds
    everyone's score for the items that are not waiting to be dealt.
    """
    for item in items:
        totals[owners[item]] -= scores[item, owners[item]]
    for item in items:
        record = -np.inf
        for person in people:
            score = scores[item, person]
            claim = -totals[person] if score > 0 else totals[person] + score
            if tied[item, person] and claim > record:
                owners[item], record = person, claim
        totals[owners[item]] += scores[item, owners[item]]
