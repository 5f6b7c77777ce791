"""Whether every copy of every item can be allocated, and which items lack takers if not."""

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.messages import (
    listed,
    plural,
    quoted,
)
from evenhand.base.text import counted
from evenhand.errors import ImpossibleError
from evenhand.market.problem import Problem
from evenhand.solvers.compiled import kernel


def any_allocation(problem: Problem) -> Bools:
    """One that keeps the rules, whatever it is worth.

    Raises
    ------
    ImpossibleError
        With a set of items that have more copies than their takers have room for.
    """
    held = np.zeros(problem.allowed.shape, dtype=bool)
    if not problem.allocate_all:
        return held
    if not problem.bidders:
        raise _lack_of_takers(problem, np.ones(len(problem.items), dtype=bool))
    crowded = _fill(problem.allowed, problem.capacities.copy(), problem.supply, held)
    if crowded.any():
        unwanted = problem.allowed.sum(axis=0) < problem.copies
        raise _lack_of_takers(problem, unwanted if unwanted.any() else crowded)
    return held


def _lack_of_takers(problem: Problem, crowded: Bools) -> ImpossibleError:
    names = [problem.items[item] for item in np.flatnonzero(crowded).tolist()]
    copies = sum(problem.copies[crowded].tolist())
    room = int(np.minimum(problem.allowed[:, crowded].sum(axis=1), problem.capacities).sum())
    return ImpossibleError(
        plural(
            "Not everything can be allocated: {names} lacks takers. It has {copies}, and the "
            "bidders allowed it have room for {room:,}. Raise a capacity, allow more pairs, "
            "or leave out {option.allocate_all}.",
            "Not everything can be allocated: {names} lack takers. They have {copies}, and the "
            "bidders allowed them have room for {room:,}. Raise a capacity, allow more pairs, "
            "or leave out {option.allocate_all}.",
            len(names),
            names=listed(map(quoted, names)),
            copies=counted(copies, "copy", "copies"),
            room=room,
        ),
        {"items": names},
    )


@kernel
def _fill(allowed: Bools, room: Ints, copies: Ints, held: Bools) -> Bools:
    """Place each copy by an augmenting path. Returns the items that failed searches reached.

    ``held`` keeps the rules throughout, and ``room`` is what each bidder can still take. On a
    search's tree, ``offered[bidder]`` is the item that they would take, and ``giver[item]`` the
    bidder who would give it up. A ``stuck`` bidder was on a failed search, so no later path can
    pass through them. The ``seen`` arrays hold the number of the last search to get there.
    """
    bidders, items = allowed.shape
    crowded, stuck = np.zeros(items, np.bool_), np.zeros(bidders, np.bool_)
    item_seen, bidder_seen = np.full(items, -1), np.full(bidders, -1)
    giver, offered, queue = (
        np.empty(items, np.int64),
        np.empty(bidders, np.int64),
        np.empty(items, np.int64),
    )
    search = taker = 0
    for item in range(items):
        for _ in range(copies[item]):
            search += 1
            queue[0], item_seen[item], done, size, found = item, search, 0, 1, False
            while done < size and not found:
                moving, done = queue[done], done + 1
                for _ in range(bidders):  # Taking turns leaves room with many bidders.
                    taker = taker + 1 if taker + 1 < bidders else 0
                    if room[taker] and allowed[taker, moving] and not held[taker, moving]:
                        offered[taker], found = moving, True
                        break
                for full in range(0 if found else bidders):
                    if stuck[full] or bidder_seen[full] == search:
                        continue
                    if allowed[full, moving] and not held[full, moving]:
                        bidder_seen[full], offered[full] = search, moving
                        for other in range(items):
                            if held[full, other] and item_seen[other] != search:
                                item_seen[other], giver[other], queue[size] = search, full, other
                                size += 1
            if not found:
                for position in range(size):
                    crowded[queue[position]] = True
                for full in range(bidders):
                    stuck[full] |= bidder_seen[full] == search
                break
            room[taker] -= 1
            receiver = taker
            while True:
                moving = offered[receiver]
                held[receiver, moving] = True
                if moving == item:
                    break
                receiver = giver[moving]
                held[receiver, moving] = False
    return crowded
