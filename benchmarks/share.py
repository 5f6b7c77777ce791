"""``share`` beside general solvers: the minimum in equal time, and the time to a proof."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import evenhand
from benchmarks import streams
from benchmarks.harness import Row, duration, faster, timed
from benchmarks.programs import Program, cp_sat, highs
from benchmarks.stream import max_min_rows
from evenhand.allocation.share.terms import ShareObjective
from evenhand.base.arrays import Floats, Ints

SECONDS = 2
#: What each person spreads over the goods, as on Spliddit.
POINTS = 1000
#: HiGHS gets this long for each table. Where it is cut short, our lead is understated.
CHORDS_SECONDS = 8
TABLES = [
    ("uniform", 30, 6),
    ("uniform", 100, 10),
    ("heavy tailed", 100, 10),
    ("uniform", 150, 50),
    ("sparse", 300, 20),
    ("different scales", 300, 10),
    ("heavy tailed", 500, 5),
    ("uniform", 1000, 10),
    ("heavy tailed", 2000, 30),
    ("uniform", 20_000, 10),
    ("heavy tailed", 20_000, 10),
]


def table(kind: str, items: int, agents: int, seed: int = 0) -> Floats:
    """Whole numbers, so that CP-SAT solves the same problem."""
    return np.ceil(1000 * streams.KINDS[kind](np.random.default_rng(seed), items, agents))


def program(values: Floats) -> Program:
    rows, limits = max_min_rows(values)
    count = rows.shape[1]
    tops = np.append(np.ones(count - 1), values.sum(axis=0).min())
    return Program(np.eye(1, count, count - 1)[0], rows, limits, tops)


def points(people: int, goods: int, seed: int, spread: float = 0.3) -> Ints:
    """Goods × people. Each good has a common worth, which each person sees with some noise."""
    random = np.random.default_rng(seed)
    liking = random.lognormal(0, 0.7, (goods, 1)) * random.lognormal(0, spread, (goods, people))
    running = np.rint(liking.cumsum(axis=0) / liking.sum(axis=0) * POINTS).astype(np.int64)
    return np.diff(running, axis=0, prepend=0)


def nash_by_chords(values: Ints) -> bool:
    """Whether HiGHS finishes the program of Caragiannis and others (2016).

    Each person's logarithm lies below its chords from k to k + 1, for odd k. Totals are variables
    of their own, which keeps the chords' rows short.
    """
    goods, people = values.shape
    starts, each = np.arange(1, POINTS, 2), sparse.eye(people)
    slopes = np.log1p(1 / starts)
    owned = sparse.kron(np.ones((1, people)), sparse.eye(goods))
    totals = sparse.block_diag([sparse.coo_array(own[None]) for own in values.T])
    chords = [sparse.kron(each, column[:, None]) for column in (-slopes, np.ones(len(starts)))]
    rows = sparse.bmat([[owned, None, None], [totals, -each, None], [None, *chords]])
    equal = np.append(np.ones(goods), np.zeros(people))
    heights = np.tile(np.log(starts) - slopes * starts, people)
    sizes = [values.size, people, people]
    found = milp(
        np.repeat([0, 0, -1], sizes),
        constraints=LinearConstraint(
            rows, np.append(equal, heights - np.inf), np.append(equal, heights)
        ),
        integrality=np.repeat([1, 0, 0], sizes),
        bounds=Bounds(np.repeat([0, 1, 0], sizes), np.repeat([1, POINTS, np.inf], sizes)),
        options={"time_limit": CHORDS_SECONDS, "mip_rel_gap": 0},
    )
    return bool(found.success)


def run() -> Iterator[Row]:
    yield from proofs()
    yield from estates()
    yield from minimums()


def estate(seed: int, spread: float, savings: float, house: bool) -> dict[str, dict[str, object]]:
    """Five heirs and 40 items, of which two may be sold. ``savings`` is a part of their worth."""
    random = np.random.default_rng(seed)
    worth = random.lognormal(7, 1, 40)
    worth[0] = worth.sum() / 2 if house else worth[0]
    values = np.rint(worth[:, None] * random.lognormal(0, spread, (40, 5))).astype(int).tolist()
    table: dict[str, dict[str, object]] = {
        f"item {k}": dict(zip("ABCDE", row, strict=True)) for k, row in enumerate(values)
    }
    for k in (0, 1):
        table[f"item {k}"]["price"] = int(worth[k] * random.uniform(0.7, 1.2))
    return table | {"savings": {"price": int(worth.sum() * savings), "divisible": "yes"}}


def estate_by_highs(table: dict[str, dict[str, object]], seconds: float) -> int | None:
    """The largest minimum in whole units, or None if HiGHS does not prove it in time.

    The variables are each item's takers, of whom the last is a sale; the money; and the minimum.
    """
    gains = np.array(
        [[row.get(k, 0) for k in (*"ABCDE", "price")] for row in table.values()], float
    )
    allowed = np.array(
        [[k in row for k in (*"ABCDE", "price")] for row in table.values()]
    ).T.ravel()
    money = np.vstack([np.eye(5), -np.ones(5)])
    least = np.append(-np.ones(5), 0)[:, None]
    owned = sparse.kron(np.ones((1, 6)), sparse.eye(len(gains)))
    totals = sparse.block_diag([sparse.coo_array(own[None]) for own in gains.T])
    rows = sparse.bmat([[owned, None, None], [totals, money, least]])
    lower, upper = (np.append(np.ones(len(gains)), np.full(6, end)) for end in (0, np.inf))
    found = milp(
        np.append(np.zeros(rows.shape[1] - 1), -1),
        constraints=LinearConstraint(rows, lower, upper),
        integrality=np.ones(rows.shape[1]),
        bounds=Bounds(0, np.append(allowed, np.full(6, np.inf))),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return round(-found.fun) if found.success else None


def estates() -> Iterator[Row]:
    """Every level for us, and only the minimum for HiGHS, on four seeds of each kind."""
    evenhand.share_items(estate(0, 0.3, 0.1, False))  # Loads the linear solver.
    for spread, savings, house in ((0.3, 0.1, False), (0.05, 0.01, False), (0.1, 0.1, True)):
        tables = [estate(seed, spread, savings, house) for seed in range(10, 14)]
        runs = [timed(partial(evenhand.share_items, table), 1, False) for table in tables]
        peers = [timed(partial(estate_by_highs, table, 3), 1, False) for table in tables]
        proven = sum(run.value.proven_levels == 5 for run in runs)
        longest, theirs = (duration(max(run.seconds for run in each)) for each in (runs, peers))
        finished = sum(peer.value is not None for peer in peers)
        yield Row(
            f"Estate, 5 heirs, 40 items{', a house' * house}, {savings:.0%} savings, 2 for sale, "
            f"{spread:.0%} noise",
            f"{proven} of 4 proven, longest {longest}; HiGHS {finished} of 4, longest {theirs}",
            "proven in 10 s",
            proven == len(tables),
        )


def proofs() -> Iterator[Row]:
    for seed in range(3):
        values = points(10, 30, seed)
        ours = timed(partial(evenhand.share_items, values, objective="nash"))
        peer = timed(partial(nash_by_chords, values), 1, False)
        name = "HiGHS" if peer.value else "HiGHS unfinished after"
        row = faster(
            f"`nash`, 10 people, 30 goods, table {seed + 1}", ours.seconds, name, peer.seconds, 20
        )
        yield replace(row, met=row.met and ours.value.status == "optimal")
    yield _proven_in_time("nash", 30, 100)
    yield _proven_in_time("leximin", 5, 25)
    # People who nearly agree are the hard case, which has no target.
    yield replace(_proven_in_time("nash", 30, 100, 4, 0.1), target="", met=None)


def _proven_in_time(
    objective: ShareObjective, people: int, goods: int, tables: int = 10, spread: float = 0.3
) -> Row:
    solve = partial(evenhand.share_items, time_limit=5, objective=objective)
    runs = [
        timed(partial(solve, points(people, goods, seed, spread)), 1, False)
        for seed in range(tables)
    ]
    levels = people if objective == "leximin" else 0
    proven = sum((r.value.status, r.value.proven_levels) == ("optimal", levels) for r in runs)
    times = [run.seconds for run in runs]
    usual, longest = duration(median(times)), duration(max(times))
    return Row(
        f"`{objective}`, {people} people, {goods} goods, {spread:.0%} noise",
        f"{proven} of {tables} proven; median {usual}, longest {longest}",
        "proven in 3 s",
        proven == tables and max(times) <= 3,
    )


def minimums() -> Iterator[Row]:
    evenhand.share_items(table("uniform", 1000, 10), 0.5)  # Loads the kernels.
    for kind, items, agents in TABLES:
        values = table(kind, items, agents)
        ours = timed(partial(evenhand.share_items, values, SECONDS), 1, False)
        result, work = ours.value, f"`share`, {items:,} × {agents}, {kind}"
        peers = highs(program(values), SECONDS), cp_sat(program(values), SECONDS)
        measured = f"{result.minimum:,.0f}; HiGHS {peers[0]:,}, CP-SAT {peers[1]:,}"
        yield Row(work, measured, f"no worse in {SECONDS} s", result.minimum >= max(peers))
        if items == 20_000:
            gap = 1 - result.minimum / result.bound
            measured = f"{gap:.5%} below the bound in {duration(ours.seconds)}"
            yield Row(work, measured, "0.1% in 2 s", gap <= 1e-3 and ours.seconds <= 2.2)
