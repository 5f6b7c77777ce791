"""Gross substitutes: networks beside HiGHS, Python functions, and the order of ``auto``."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.harness import Row, duration, faster, timed
from benchmarks.market import correlated
from evenhand import Market, clear_market
from evenhand.market import Laminar, Slots

BIDDERS, ITEMS = 100, 2000


def laminar(random: np.random.Generator, items: int = ITEMS) -> Laminar:
    """Every item has a value. Twenty groups within four, within all, each with a falling worth."""
    quarters = np.array_split(random.permutation(items), 4)
    fifths = [part for quarter in quarters for part in np.array_split(quarter, 5)]
    groups = [
        (
            members.tolist(),
            np.sort(random.integers(100, size=length))[::-1][: len(members)].tolist(),
        )
        for level, length in ((fifths, 3), (quarters, 8), ([np.arange(items)], 25))
        for members in level
    ]
    return Laminar(random.integers(100, size=items), groups)


def slots(random: np.random.Generator, items: int = ITEMS) -> Slots:
    """Twenty slots, each with a use for a tenth of the items."""
    shape = (20, items)
    return Slots(random.integers(1, 1000, shape) * (random.random(shape) < 0.1))


def as_lp(bidders: list[Any]) -> dict[str, Any]:
    """The compact LP, whose duals are prices."""
    blocks, supplies, gains, limits = [], [], [], []
    for bidder in bidders:
        if isinstance(bidder, Slots):
            slot, item = np.nonzero(bidder.slots)
            blocks.append(sparse.coo_array((np.ones(len(slot)), (slot, np.arange(len(slot))))))
            own, limit = bidder.slots[slot, item], 1
        else:  # A group earns each marginal only as far as it has items.
            item, (groups, steps) = np.arange(ITEMS), zip(*bidder.groups, strict=True)
            members = np.array([np.isin(item, group) for group in groups], dtype=float)
            earned = sparse.block_diag([sparse.coo_array(np.ones((1, len(own)))) for own in steps])
            blocks.append(sparse.hstack([sparse.coo_array(-members), earned]))
            own, limit = np.concatenate([bidder.values, *steps]), 0
        supplies.append(
            sparse.coo_array((np.ones(len(item)), (item, np.arange(len(item)))), (ITEMS, len(own)))
        )
        gains.append(own)
        limits += [limit] * blocks[-1].shape[0]
    rows = sparse.vstack([sparse.block_diag(blocks), sparse.hstack(supplies)]).tocsc()
    return {
        "c": -np.concatenate(gains),
        "A_ub": rows,
        "b_ub": limits + [1] * ITEMS,
        "bounds": (0, 1),
    }


def as_function(bidder: Laminar, calls: list[int]) -> Callable[[frozenset[int]], int]:
    values = bidder.values.tolist()
    groups = [
        (frozenset(members), np.cumsum([0, *steps]).tolist()) for members, steps in bidder.groups
    ]

    def value(bundle: frozenset[int]) -> int:
        calls[0] += 1
        earned = sum(sums[min(len(bundle & own), len(sums) - 1)] for own, sums in groups)
        return earned + sum(values[item] for item in bundle)

    return value


def run() -> Iterator[Row]:
    random = np.random.default_rng(0)
    for kind in (laminar, slots):
        bidders = [kind(random) for _ in range(BIDDERS)]
        market, program = Market(range(ITEMS), bidders), as_lp(bidders)
        ours = timed(lambda market=market: (found := clear_market(market)).prices and found, 5)
        peers = [
            timed(partial(linprog, **program, method=m), 1, False)
            for m in ("highs-ds", "highs-ipm")
        ]
        assert all(round(-peer.value.fun) == ours.value.welfare for peer in peers)
        work = f"With prices, {BIDDERS} `{kind.__name__}` bidders, {ITEMS:,} items"
        yield faster(
            work, ours.seconds, "the faster HiGHS method", min(p.seconds for p in peers), 10
        )
    bidders = [laminar(random, 200) for _ in range(20)]
    functions = Market(range(200), [as_function(bidder, [0]) for bidder in bidders])
    found = timed(partial(clear_market, functions), 1, False)
    assert found.value.prices == clear_market(Market(range(200), bidders)).prices
    yield Row(
        "20 Python functions, 200 items", duration(found.seconds), "under 10 s", found.seconds < 10
    )
    yield _order(
        "additive, 40 × 400", correlated(40, 400), "auction", "flow", "incremental", capacity=10
    )
    yield _order("laminar, 20 × 200", Market(range(200), bidders), "flow", "incremental")


def _order(name: str, market: object, *methods: str, **rules: Any) -> Row:
    times = [timed(partial(clear_market, market, method=m, **rules)).seconds for m in methods]
    measured = ", ".join(f"`{m}` {duration(t)}" for m, t in zip(methods, times, strict=True))
    return Row(
        f"`auto`'s order, {name}",
        measured,
        "each beats the next",
        all(a < b for a, b in pairwise(times)),
    )
