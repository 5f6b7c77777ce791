"""``assign``'s fair objectives at a conference's size, and by value for ranks."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy import sparse

import evenhand
from benchmarks.assign import LOAD, PAPERS, REVIEWERS, REVIEWS, scored_pairs
from benchmarks.harness import Row, Timing, duration, timed, within
from benchmarks.wishes import as_choices, rankings
from evenhand.base.arrays import Floats, Ints
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.preferences import as_preferences

SEED = 7001
Pairs = tuple[Ints, Ints, Ints]


def run() -> Iterator[Row]:
    with listening(NoteCollector()):
        yield from conference()
        yield from by_value()
        yield from time_limit()
    yield two_rules()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # For a peak memory of its own.
        yield from pool.submit(large_conference).result()


def affinities(seed: int = SEED) -> Floats:
    random = np.random.default_rng(seed)
    reviewers, papers = random.normal(size=(700, 8)), random.normal(size=(1000, 8))
    return np.round(1 / (1 + np.exp(2 - reviewers @ papers.T / 2)), 4)


def reweighted_flows(pairs: Pairs, least: int, most: int, rounds: int = 25) -> list[int]:
    """The sorted totals of the best round, in which each paper's scores have a weight."""
    reviewer, paper, score = pairs
    reviewers, papers = reviewer.max() + 1, paper.max() + 1
    logs, everyone, best = np.zeros(papers), np.arange(reviewers), []
    for number in range(rounds):
        flow, costs = SimpleMinCostFlow(), -1e6 * np.exp(logs - logs.max())[paper] * score
        add = flow.add_arcs_with_capacity_and_unit_cost
        arcs = add(reviewers + paper, reviewer, np.ones_like(score), costs.astype(np.int64))
        add(everyone, 0 * everyone + reviewers + papers, 0 * everyone + most - least, 0 * everyone)
        supplies = [
            *[-least] * reviewers,
            *[REVIEWS] * papers,
            least * reviewers - REVIEWS * papers,
        ]
        flow.set_nodes_supplies(np.arange(len(supplies)), np.array(supplies))
        if flow.solve() != flow.OPTIMAL:
            raise RuntimeError("the conference has no assignment")
        totals = np.bincount(paper, score * flow.flows(arcs)).astype(np.int64)
        best = max(best, sorted(totals.tolist()))
        logs += (-totals / 1000 - logs) / (number + 2)
    return best


def paper_totals(result: evenhand.AssignResult) -> list[int]:
    return sorted(int(total * 10_000) for total in result.item_totals.values())


def against_flows(work: str, ours: Timing[evenhand.AssignResult], theirs: list[int]) -> Row:
    totals, levels = paper_totals(ours.value), ours.value.proven_levels
    place = next(
        (k for k, pair in enumerate(zip(totals, theirs, strict=True)) if len(set(pair)) > 1), 0
    )
    share = sum(totals) / sum(theirs)
    measured = (
        f"{duration(ours.seconds)}; {levels} levels proven; first differs at paper {place + 1}, "
        f"{totals[place] / 1e4} against {theirs[place] / 1e4}; {share:.1%} of their sum"
    )
    return Row(work, measured, "as fair as 25 flows; 97%", totals >= theirs and share >= 0.97)


def conference() -> Iterator[Row]:
    scores = affinities()
    pairs = (*np.divmod(np.arange(scores.size), 1000), np.rint(scores.ravel() * 1e4).astype(int))
    theirs, table = reweighted_flows(pairs, 2, 6), as_preferences(scores)
    solve = partial(evenhand.assign_items, table, (2, 6), REVIEWS, fair_to="items")
    quick = timed(partial(solve, objective="leximin", time_limit=2), 1)
    yield against_flows("700 reviewers, 1,000 papers, `leximin` for papers in 2 s", quick, theirs)
    full = timed(partial(solve, objective="leximin"), 1, warm_up=False)
    yield against_flows("The same, at the default limit", full, theirs)
    is_better = paper_totals(full.value) > paper_totals(quick.value)
    yield Row("The same, against 2 s", "fairer" if is_better else "no fairer", "fairer", is_better)
    result = solve(objective="maximin")
    gap = float(1 - result.total / result.second_bound)
    measured, met = f"{result.status}; total within {gap:.3%}", result.status == "optimal"
    yield Row("The same, `maximin`", measured, "proven; 0.1%", met and gap <= 0.001)
    result = solve(objective="nash")
    gap = 1 - geometric_mean(paper_totals(result)) / 1e4 / float(result.second_bound)
    yield Row("The same, `nash`", f"geometric mean within {gap:.3%}", "0.1%", gap <= 0.001)


def large_conference() -> list[Row]:
    reviewer, paper, score = pairs = scored_pairs(SEED)
    table = as_preferences(sparse.coo_array((score / 1e4, (reviewer, paper))))
    solve = partial(evenhand.assign_items, table, (0, LOAD), REVIEWS, unlisted="forbidden")
    total = timed(solve, 1, warm_up=False)
    ours = timed(partial(solve, objective="leximin", fair_to="items"), 1, warm_up=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    memory = peak / 2 ** (30 if sys.platform == "darwin" else 20)
    work = f"{REVIEWERS:,} reviewers, {PAPERS:,} papers, {len(score):,} pairs, `leximin` for papers"
    return [
        within(work, ours.seconds, "`total`", total.seconds, 10),
        against_flows("The same", ours, reweighted_flows(pairs, 0, LOAD)),
        Row("The same: peak memory", f"{memory:.2f} GiB", "under 2 GiB", memory < 2),
    ]


def by_value() -> Iterator[Row]:
    ranks, places = as_choices(rankings(400, 20, 6, SEED)), (0, 24)
    solve = partial(evenhand.assign_items, ranks, None, places, ranks=True, periods=3)
    ours = timed(partial(solve, objective="leximin"), 1, warm_up=False)
    measured = f"{ours.value.proven_levels} of 400 levels proven, in {duration(ours.seconds)}"
    work = "400 children rank 6 of 20 activities, 3 periods, `leximin`"
    yield Row(work, measured, "all, in the default limit", ours.value.fully_proven)


def time_limit() -> Iterator[Row]:
    table = as_preferences(np.random.default_rng(SEED).random((2000, 500)).round(6))
    for objective in ("leximin", "first-choices", "maximin", "nash"):
        start = time.perf_counter()
        evenhand.assign_items(table, objective=objective, time_limit=2)
        seconds = time.perf_counter() - start
        work = f"2,000 × 500, one item each, `{objective}` with a limit of 2 s"
        yield Row(work, duration(seconds), "3 s", seconds <= 3)


def two_rules() -> Row:
    """Rules that cross: no two reviewers of one institution on a paper, and a senior on each."""
    random = np.random.default_rng(SEED)
    sizes, bids = 1 / np.arange(5, 125), random.choice(3, (700, 1000), p=[0.95, 0.03, 0.02])
    homes = random.choice(120, 700, p=sizes / sizes.sum())
    heading = ",".join(["reviewer", *(f"Paper {k}" for k in range(1000))])
    files = {
        name: [
            heading,
            *(",".join(map(str, [f"R{k}", *row])) for k, row in enumerate(table.tolist())),
        ]
        for name, table in (("scores", affinities()), ("bids", bids))
    }
    files["people"] = ["name,institution,senior"]
    files["people"] += [f"R{k},U{home},{'no' if k % 3 else 'yes'}" for k, home in enumerate(homes)]
    files["rules"] = ["people,items,each,min,max", ",,item;institution,,1", "senior=yes,,item,1,"]
    flags = (
        "scores.csv --add bids.csv --people people.csv --per-person 2-6 --per-item 3 -o out.json"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in files.items():
            Path(folder, f"{name}.csv").write_text("\n".join(lines))
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
        command = [sys.executable, "-m", "evenhand", "assign", *flags.split()]
        plain = timed(partial(run, command), 1, warm_up=False)
        ruled = timed(partial(run, [*command, "--rules", "rules.csv"]), 1, warm_up=False)
        is_proven = json.loads(Path(folder, "out.json").read_text())["status"] == "optimal"
    work = "1,000 papers, 700 reviewers, 120 institutions, a senior on each: from two score files"
    row = within(work, ruled.seconds, "with no rules", plain.seconds, 3)
    return Row(work, row.measured, f"proven, and {row.target}", row.met and is_proven)
