"""Tables that are too large for the first narrow search, and so use all of its machinery."""

import os
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.programs import _highs
from benchmarks.share import points, program
from benchmarks.stream import whole_lp
from evenhand import share_items, verify
from evenhand.allocation.share import beam, trades
from evenhand.allocation.share.narrowing import SearchRound
from tests.share.reference import key, totals_of


def medium(kind, seed):
    random = np.random.default_rng(seed)
    items, people = [(10, 3), (8, 4), (7, 5)][seed % 3]
    alike = random.integers(1, 900, (items, 1)) + random.integers(0, 200, (items, people))
    return {
        "alike": alike,
        "twins": alike[:, np.arange(people) // 2],
        "ties": random.integers(0, 4, (items, people)),
        "chores": -alike,
        "mixed": alike - 500,
    }[kind]


def best_key(objective, values, dues):
    """Floats sift every allocation's totals, and the exact key decides among the leaders."""
    totals = np.zeros((1, len(dues)), np.int64)
    for row in values:
        totals = (totals + np.diag(row)[:, None]).reshape(-1, len(dues))
    if objective == "nash":
        scores = np.log(np.maximum(totals, 1e-99)) @ dues
    else:
        scores = (totals / dues).min(axis=1)
    leaders = np.unique(totals[scores >= scores.max() - 1e-6], axis=0)
    return max(key(objective, row, dues) for row in leaders.tolist())


@pytest.mark.parametrize(
    ("objective", "kind"),
    [
        (objective, kind)
        for objective in ("leximin", "maximin", "nash")
        for kind in ("alike", "twins", "ties", "chores", "mixed")[: 3 if objective == "nash" else 5]
    ],
)
def test_multipliers_coarse_cells_and_backtracking_lose_no_optimum(objective, kind, monkeypatch):
    monkeypatch.setattr(trades, "polish", lambda *arguments: None)
    monkeypatch.setattr(SearchRound, "width", property(lambda effort: 2 * 16**effort.round))
    monkeypatch.setattr(SearchRound, "items", property(lambda effort: 4 * 4**effort.round))
    monkeypatch.setattr(SearchRound, "turns", 2)
    monkeypatch.setattr(SearchRound, "cells", 24)
    monkeypatch.setattr(beam, "_SEARCH_SIZE", 0)
    for seed in range(4):
        values = medium(kind, seed)
        dues = [1 + seed % 2] + [1] * (values.shape[1] - 1)
        result = share_items(values, 60, objective=objective, entitlements=dues)
        found = key(objective, totals_of(values.tolist(), result.owners), dues)
        assert (result.status, found) == ("optimal", best_key(objective, values, dues)), seed


@pytest.mark.parametrize("seed", range(3))
def test_the_minimum_of_a_larger_table_is_that_of_highs(seed):
    values = np.random.default_rng(seed).integers(0, 30, (30, 4))
    result = share_items(values, 60)
    assert (result.status, result.proven_levels) == ("optimal", 4)
    assert result.minimum == _highs(program(values), 60)
    assert verify(values, result)


def test_the_benchmarks_tables_are_proven():
    assert share_items(points(5, 25, 0), 60).proven_levels == 5
    result = share_items(points(30, 100, 0), 60, objective="nash")
    assert (result.status, result.properties["ef1"]) == ("optimal", True)


def test_a_proven_optimum_is_the_same_every_time():
    values = np.random.default_rng(0).integers(0, 30, (250, 4))
    results = [share_items(values, 60, objective="maximin") for _ in range(2)]
    assert {result.status for result in results} == {"optimal"}
    assert len({tuple(result.owners) for result in results}) == 1


@pytest.mark.parametrize("objective", ["leximin", "maximin", "nash"])
def test_a_search_cut_short_has_a_valid_bound(objective):
    random = np.random.default_rng(0)
    values = random.random((400, 1)) + random.random((400, 20)) / 100
    result = share_items(values, 0.3, objective=objective)
    assert (result.status, result.proven_levels) == ("feasible", 0)
    assert 0 < result.minimum < whole_lp(values) <= result.bound * (1 + 1e-6)
    assert "time ran out" in str(result).lower()
    assert verify(values, result)


def test_a_long_table_is_evened_out_above_its_poorest():
    values = np.random.default_rng(0).integers(0, 100, (3000, 8))
    values[:, 0], values[5:, 1] = 0, 0
    totals = share_items(values, 5).utilities
    assert totals[:2].tolist() == [0, values[:, 1].sum()]
    assert totals[2:].min() >= 0.995 * whole_lp(values[5:, 2:].astype(float))


def test_an_interrupted_search_gives_its_best_so_far(monkeypatch, notes):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(beam.Narrowing, "run", interrupt)
    values = points(10, 30, 0)
    result = share_items(values, objective="nash")
    assert (result.status, notes) == ("feasible", ["Interrupted; this is the best found so far."])
    assert verify(values, result)


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_with_too_little_memory_for_the_compiler_it_does_not_abort(tmp_path):
    script = """
import resource, numpy, evenhand.allocation.share.share as job
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 280 * 2**20,) * 2)
try:
    print(job.share_items(numpy.random.default_rng(0).integers(1, 999, (200, 20)), 0.5).status)
except MemoryError:
    print("memory")
"""
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "EVENHAND_KERNELS": ""}
    said = subprocess.check_output([sys.executable, "-c", script], text=True, env=cold, timeout=60)
    assert said.strip() in ("feasible", "memory")
