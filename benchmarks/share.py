"""The offline max-min allocation, beside HiGHS and CP-SAT with the same time."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import Bounds, LinearConstraint, milp

import evenhand
from benchmarks import streams
from benchmarks.harness import Row, duration, timed
from benchmarks.stream import max_min_rows
from evenhand.common.arrays import Floats

SECONDS = 2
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


def highs(values: Floats) -> float:
    matrix, limits = max_min_rows(values)
    count = matrix.shape[1]
    found = milp(
        -np.eye(1, count, count - 1)[0],
        constraints=LinearConstraint(matrix, ub=limits),
        integrality=np.ones(count),
        bounds=Bounds(0, np.append(np.ones(count - 1), np.inf)),
        options={"time_limit": SECONDS, "mip_rel_gap": 0},
    )
    return 0 if found.x is None else round(-found.fun)


def cp_sat(values: Floats) -> float:
    """With its full portfolio of workers, and the time to build the model not counted."""
    model = cp_model.CpModel()
    takes = [[model.new_bool_var("") for _ in row] for row in values]
    for row in takes:
        model.add_exactly_one(row)
    least = model.new_int_var(0, int(values.sum(axis=0).min()), "")
    for own, column in zip(zip(*takes, strict=True), values.astype(int).T.tolist(), strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(own, column) >= least)
    model.maximize(least)
    return best_cp_sat(model, SECONDS)


def best_cp_sat(model: cp_model.CpModel, seconds: float) -> float:
    """The better of two runs: a worker for each core, and eight, which adds more strategies."""
    found = [0]
    for workers in (2, 8):
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
        if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            found.append(round(solver.objective_value))
    return max(found)


def run() -> Iterator[Row]:
    evenhand.share_items(table("uniform", 40, 5), 1)
    for kind, items, agents in TABLES:
        values = table(kind, items, agents)
        ours = timed(partial(evenhand.share_items, values, SECONDS), 1, False)
        result, work = ours.value, f"`share`, {items:,} × {agents}, {kind}"
        peers = highs(values), cp_sat(values)
        measured = f"{result.minimum:,.0f}; HiGHS {peers[0]:,}, CP-SAT {peers[1]:,}"
        yield Row(work, measured, f"no worse in {SECONDS} s", result.minimum >= max(peers))
        if items == 20_000:
            gap = 1 - result.minimum / result.bound
            measured = f"{gap:.5%} below the bound in {duration(ours.seconds)}"
            yield Row(work, measured, "0.1% in 2 s", gap <= 1e-3 and ours.seconds <= 2.2)
