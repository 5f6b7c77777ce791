"""Proofs about the optimum that need no prices."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.effort import Effort, ExhaustedError
from evenhand.base.verdict import require
from evenhand.market.check.claims import Amounts, allocation, amounts
from evenhand.market.problem import Problem
from evenhand.market.refute.moves import climb
from evenhand.market.valuations.bidder import Bidder

#: Enumeration goes through at most this many bundles for a bidder, and holds a table this large.
_MOST_BUNDLES, _MOST_STATES, _MOST_AXES = 2**15, 2**22, 32
_UNREACHED = np.iinfo(np.int64).min


def every_bundle(bidder: Bidder) -> Iterator[Ints] | None:
    """None if there are too many."""
    items, count = np.flatnonzero(bidder.allowed).tolist(), 0
    sizes = range(min(bidder.capacity, len(items)) + 1)
    for size in sizes:
        if (count := count + math.comb(len(items), size)) > _MOST_BUNDLES:
            return None
    return (np.array(own, dtype=np.int64) for size in sizes for own in combinations(items, size))


def check_bound(
    problem: Problem, held: Bools, bound: int | Fraction, effort: Effort, failure: str
) -> bool:
    """Reject a bound that some allocation is found to beat. Returns whether none can."""
    if all(bidder.substitutes.basis != "word" for bidder in problem.bidders):
        most_added = np.array([bidder.item_bounds() for bidder in problem.bidders])
        if top_bids(problem, most_added) <= bound:
            return True
    try:
        best, is_proof = best_by_enumeration(problem, effort), True
    except ExhaustedError:
        found = [np.flatnonzero(row).tolist() for row in climb(problem, held, bound, effort)]
        best, is_proof = problem.welfare(allocation(problem, found)), False
    assert best is not None
    require(
        best <= bound,
        "{failure} In fact a welfare of {amount} is possible.",
        failure=failure,
        amount=problem.text(best),
    )
    return is_proof


def best_by_enumeration(problem: Problem, effort: Effort) -> int | None:
    """The most welfare, or None if not everything can be allocated that must be.

    ``best`` has an axis for each item, and holds what the bidders so far can make of so many
    copies: of at most so many, unless everything must be allocated.
    """
    shape = (problem.supply + 1).tolist()
    if len(shape) > _MOST_AXES or math.prod(shape) > _MOST_STATES:
        raise ExhaustedError
    menus, kept = [], 1 - 1 / np.array(shape)  # The share of the states that have a copy left.
    cells = operations = 0
    for bidder in problem.bidders:
        menus.append(menu := _bundles_that_matter(problem, bidder))
        cells += int(3 * math.prod(shape) * (1 + sum(kept[bundle].prod() for bundle in menu)))
        operations += 2 * len(menu) + 1
        copy(effort).spend(cells, operations)  # Nothing is spent unless all of it can be done.
    effort.spend(cells, operations)
    best = np.full(shape, _UNREACHED if problem.allocate_all else 0)
    best.flat[0] = 0
    for bidder, menu in zip(problem.bidders, menus, strict=True):
        before = best.copy()
        for bundle in menu:
            source, target = [slice(None)] * len(shape), [slice(None)] * len(shape)
            for item in bundle.tolist():
                source[item], target[item] = slice(-1), slice(1, None)
            start, end = before[tuple(source)], best[tuple(target)]
            np.maximum(end, start + bidder.value(bundle), out=end, where=start > _UNREACHED)
    return None if best.flat[-1] == _UNREACHED else int(best.flat[-1])


def _bundles_that_matter(problem: Problem, bidder: Bidder) -> list[Ints]:
    if (offers := bidder.bids()) is not None and not problem.allocate_all:
        return [items for items, _ in offers]
    if (bundles := every_bundle(bidder)) is None:
        raise ExhaustedError
    return list(bundles)


def share_bids(problem: Problem, shares: Sequence[Sequence[object]]) -> Amounts:
    """Bidders × items. With each pair's amount divided between its items, no bundle is worth
    more than the sum of these.
    """
    rows = []
    for bidder, texts in zip(problem.bidders, shares, strict=True):
        terms, own = bidder.pair_terms(), amounts(problem, texts)
        require(terms and len(own) == len(terms.amounts), "The flow does not match the pairs.")
        assert terms is not None
        require(((own >= 0) & (own <= terms.amounts)).all(), "A flow is beyond its pair's amount.")
        rows.append(terms.values.astype(own.dtype))
        np.add.at(rows[-1], terms.first, own)
        np.add.at(rows[-1], terms.second, terms.amounts - own)
    return np.array(rows)


def top_bids(problem: Problem, bids: Amounts) -> Any:
    """The sum of the best bids for the copies of each item."""
    total = 0
    for column, allowed, copies in zip(
        bids.T.tolist(), problem.allowed.T.tolist(), problem.supply, strict=True
    ):
        best = sorted((bid for bid, may in zip(column, allowed, strict=True) if may), reverse=True)
        total += sum(bid for bid in best[:copies] if bid > 0 or problem.allocate_all)
    return total
