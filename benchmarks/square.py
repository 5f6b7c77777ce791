"""Square assignments with prices, beside LAPJV and POT's network simplex."""

from collections.abc import Callable, Iterator
from functools import partial

import lap
import numpy as np
import ot

import evenhand
from benchmarks.harness import Row, timed, within
from evenhand.base.arrays import Floats, Ints

_SIZE = 2000


def uniform(random: np.random.Generator, size: int) -> Ints:
    return random.integers(10**6, size=(size, size))


def common_quality(random: np.random.Generator, size: int) -> Ints:
    """Bidders agree on each item's quality, give or take a tenth."""
    quality = random.uniform(50_000, 150_000, size)
    return (quality * random.normal(1, 0.1, (size, size))).astype(np.int64)


def ties(random: np.random.Generator, size: int) -> Ints:
    """From 0 to 3, and nine in ten of them 0."""
    return random.integers(1, 4, (size, size)) * (random.random((size, size)) < 0.1)


def geometric(random: np.random.Generator, size: int) -> Ints:
    """Bidders and items are points in a square, and nearer is better."""
    bidders, items = random.random((2, size)) + 1j * random.random((2, size))
    return (10**6 * (1.5 - np.abs(bidders[:, None] - items))).astype(np.int64)


KINDS = {"uniform": uniform, "common quality": common_quality, "ties": ties, "geometric": geometric}


def _lapjv(costs: Floats) -> Ints:
    return lap.lapjv(costs, return_cost=False)[0]


def _network_simplex(costs: Floats) -> Ints:
    masses = np.ones(len(costs))
    return ot.emd(masses, masses, costs, numItermax=10**9).argmax(axis=1)


_PEERS: dict[str, Callable[[Floats], Ints]] = {"`lap.lapjv`": _lapjv, "`ot.emd`": _network_simplex}


def _welfare(values: Ints) -> int:
    result = evenhand.clear_market(values, capacity=1)
    assert result.prices is not None
    return int(result.welfare)


def run() -> Iterator[Row]:
    tables = {kind: draw(np.random.default_rng(7), _SIZE) for kind, draw in KINDS.items()}
    tables["ties, from 0 to 9"] = np.random.default_rng(7).integers(10, size=(_SIZE, _SIZE))
    tables["ties, as floats"] = tables["ties"].astype(float)
    for kind, values in tables.items():
        ours = timed(partial(_welfare, values), 5)
        # Each peer gets the better of two forms of the costs, made outside its time.
        forms = [(top - values).astype(float) for top in (values.max(), values.max(axis=0))]
        times = []
        for name, peer in _PEERS.items():
            for costs in forms:
                theirs = timed(partial(peer, costs), 1, warm_up=False)
                if theirs.seconds < 3 * ours.seconds:
                    theirs = timed(partial(peer, costs), 5)
                assert values[np.arange(_SIZE), theirs.value].sum() == ours.value
                times.append((theirs.seconds, name))
        seconds, name = min(times)
        yield within(
            f"With prices, {_SIZE:,} × {_SIZE:,}, {kind}",
            ours.seconds,
            name,
            seconds,
            1 if "ties" in kind else 1.5,
        )
