"""Pair terms: published cuts, random markets beside HiGHS and CP-SAT, and the minimum cut."""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy import sparse

from benchmarks.harness import DATA, Row, Timing, duration, skipped, timed, within
from benchmarks.programs import Program, cp_sat, highs
from evenhand import Market, clear_market
from evenhand.base.arrays import Ints
from evenhand.market import MarketResult, Quadratic

#: The least and greatest pair amount, and the share of pairs that have one.
RANDOM = {"complements": (1, 20), "substitutes": (-20, -1), "mixed": (-20, 20)}
DENSITIES = (0.03, 0.1)


def max_cut_market(nodes: int, edges: Ints) -> Market:
    """With everything allocated, the welfare is the total weight plus the cut."""
    first, second, weights = edges.T
    degrees = np.bincount(np.append(first, second), np.tile(weights, 2), nodes).astype(int)
    bidder = Quadratic(
        degrees, matrix=sparse.coo_array((-weights, (first, second)), (nodes, nodes))
    )
    return Market(range(nodes), [bidder, bidder])


def multiway_cut_market(nodes: int, edges: Ints, terminals: list[int]) -> Market:
    """With everything allocated, the welfare is the total weight less the cut."""
    first, second, weights = edges.T
    matrix = sparse.csr_array(
        (weights, (np.minimum(first, second), np.maximum(first, second))), (nodes, nodes)
    )
    bidders = [Quadratic(matrix=matrix, forbidden=set(terminals) - {own}) for own in terminals]
    return Market(range(nodes), bidders)


def random_bidders(kind: str, density: float, seed: int = 0) -> list[Quadratic]:
    """Six bidders and 200 items. Item values are large enough to compete with the pairs."""
    random, (low, high) = np.random.default_rng(seed), RANDOM[kind]
    shape = (200, 200)
    amounts = (
        random.integers(low, high + 1, shape) * (random.random(shape) < density) for _ in range(6)
    )
    return [
        Quadratic(random.integers(int(2000 * density), size=200), matrix=np.triu(a, 1))
        for a in amounts
    ]


def linearised(bidders: list[Quadratic]) -> Program:
    """Each pair gets only the rows that its sign needs."""
    size = len(bidders[0].matrix)
    pairs = sparse.block_diag([sparse.coo_array(bidder.matrix) for bidder in bidders])
    count, each = pairs.shape[0], np.arange(pairs.nnz)
    first, second, both = (
        sparse.csr_array((np.ones(pairs.nnz), (each, columns)), (pairs.nnz, count + pairs.nnz))
        for columns in (pairs.row, pairs.col, count + each)
    )
    gains = pairs.data > 0
    once = sparse.hstack([sparse.eye(size)] * len(bidders) + [sparse.csr_array((size, pairs.nnz))])
    rows = sparse.vstack(
        [(both - first)[gains], (both - second)[gains], (first + second - both)[~gains], once]
    )
    values = np.concatenate([*(bidder.values for bidder in bidders), pairs.data]).astype(float)
    limits = 1.0 * (np.arange(rows.shape[0]) >= 2 * gains.sum())
    return Program(values, rows.tocsr(), limits, np.ones(len(values)), implied=pairs.nnz)


def run() -> Iterator[Row]:
    for kind in RANDOM:
        clear_market(Market(range(200), random_bidders(kind, 0.03)), time_limit=0.5)
    overruns = []

    def cleared(market: Market, seconds: float, **options: Any) -> Timing[MarketResult]:
        found = timed(partial(clear_market, market, time_limit=seconds, **options), 1, False)
        overruns.append((found.seconds - seconds, seconds))
        return found

    answers = DATA / "cuts" / "answers.csv"
    if not answers.exists():
        yield skipped("Published cuts", answers)
    for row in csv.DictReader(answers.read_text().splitlines() if answers.exists() else []):
        name, listed = row["file"], int(row["value"])
        market, total = read_cut(answers.with_name(name))
        seconds, share = (10, 0.998) if name[0] == "G" else (10 if name[0] == "N" else 1, 1)
        found = cleared(market, seconds, allocate_all=True)
        cut = abs(int(found.value.welfare) - total)
        measured = f"{cut:,} of {listed:,} in {duration(found.seconds)}, {found.value.status}"
        met = cut <= listed if name[0] == "N" else cut >= share * listed
        yield Row(
            f"{row['problem'].capitalize()}, {name}", measured, f"{share:.1%} in {seconds} s", met
        )
    for kind in RANDOM:
        for density in DENSITIES:
            bidders = random_bidders(kind, density)
            ours = cleared(Market(range(200), bidders), 2).value
            peers = highs(linearised(bidders), 10), cp_sat(linearised(bidders), 10)
            measured = (
                f"{int(ours.welfare):,}, {ours.status}; HiGHS {peers[0]:,}, CP-SAT {peers[1]:,}"
            )
            work = f"6 × 200, {kind}, {density:.0%} of pairs"
            yield Row(work, measured, "2 s no worse than their 10", ours.welfare >= max(peers))
    large = Market(range(10**5), [_large_bidder(seed, -1) for seed in range(3)])
    for market in (large, Market(range(200), random_bidders("complements", 0.5))):
        for method in ("auto", "search", "exact"):
            cleared(market, 2, method=method)
    worst, limit = max(overruns, key=lambda pair: pair[0] / max(0.5, pair[1] / 10))
    measured = f"the worst of {len(overruns)} runs is {duration(max(worst, 0))} over {limit} s"
    yield Row(
        "The time limit, up to 10⁵ items", measured, "10% or 0.5 s", worst <= max(0.5, limit / 10)
    )
    yield _two_bidders()


def read_cut(path: Path) -> tuple[Market, int]:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    if path.suffix != ".gr":
        edges = np.array(lines[1:], dtype=int) - [1, 1, 0]
        return max_cut_market(int(lines[0][0]), edges), int(edges[:, 2].sum())
    edges = np.array([line[1:] for line in lines if line[0] == "e"], dtype=float).astype(int)
    terminals = list(map(int, lines[1][1:]))
    return multiway_cut_market(int(lines[2][2]), edges, terminals), int(edges[:, 2].sum())


def _large_bidder(seed: int, sign: int = 1) -> Quadratic:
    """10⁵ items and half a million pairs."""
    random, size = np.random.default_rng(seed), 10**5
    ends = np.sort(random.integers(size, size=(2, 5 * size)), axis=0)
    ends = ends[:, ends[0] < ends[1]]
    matrix = sparse.csr_array((sign * random.integers(1, 20, ends.shape[1]), ends), (size, size))
    return Quadratic(random.integers(400, size=size), matrix=matrix)


def _two_bidders() -> Row:
    """The peer is the faster of two networks: an arc each way for a pair, or one arc."""
    bidders = [_large_bidder(seed) for seed in (0, 1)]
    ours = timed(partial(clear_market, Market(range(10**5), bidders)))
    one, two = (bidder.matrix for bidder in bidders)
    lead = bidders[0].values - bidders[1].values
    either_way = one + two + one.T + two.T, 2 * lead + (one + one.T - two - two.T).sum(axis=1)
    one_way = one + two.T, lead + (one - two).sum(axis=1)
    times = []
    for arcs, gains in (either_way, one_way):
        arcs, nodes = arcs.tocoo(), np.arange(len(gains))
        source, sink = len(gains), len(gains) + 1
        solver = SimpleMaxFlow()
        solver.add_arcs_with_capacity(arcs.row, arcs.col, arcs.data)
        ends = np.where(gains > 0, source, nodes), np.where(gains > 0, nodes, sink)
        solver.add_arcs_with_capacity(*ends, abs(gains))
        times.append(timed(partial(solver.solve, source, sink)).seconds)
    best = bidders[1].values.sum() + two.sum() + gains[gains > 0].sum() - solver.optimal_flow()
    assert (ours.value.method, ours.value.welfare) == ("cut", best)
    return within(
        "Two bidders, 10⁵ items, 10⁶ pairs", ours.seconds, "`SimpleMaxFlow.solve`", min(times), 3
    )
