"""How near ``plan`` comes to the hindsight bound, beside ``adaptive``, on streams not tuned on."""

from collections.abc import Iterator

import numpy as np

import evenhand
from benchmarks import streams
from benchmarks.harness import DATA, Row, skipped
from evenhand.base.arrays import Floats
from evenhand.files.options import ReadOptions
from evenhand.files.stream import read_items
from evenhand.stream.policies import POLICIES, wanted_by


def run() -> Iterator[Row]:
    random = np.random.default_rng(16)
    yield from _survey(random)
    yield _arrivals()
    yield from _every_kind(random)
    yield from _on_the_way(np.random.default_rng(21))
    shares = [3, 1, 2]
    runs = (
        evenhand.allocate_stream(random.random((5000, 3)), entitlements=shares) for _ in range(40)
    )
    ratios = np.array([run.ratio for run in runs])
    work = "`adaptive`, entitlements 3, 1 and 2, 5,000 uniform items"
    yield Row(work, f"{_mean(ratios)}, least {ratios.min():.3f}", "0.98", ratios.mean() >= 0.98)


def _survey(random: streams.Random) -> Iterator[Row]:
    for items, agents, count, targets in (
        (50, 4, 1000, (0.88, 0.91)),
        (500, 8, 1000, (0.97, 0.98)),
    ):
        size = f"{items} survey items, {agents} agents"
        if not streams.SURVEY.exists():
            yield skipped(f"`plan`, {size}", streams.SURVEY)
            continue
        shares = []
        for _ in range(count):
            history, values = np.split(streams.survey(random, 2 * items, agents), 2)
            told = [{"expected_items": n} for n in (items, items, 2 * items, items // 2)]
            told[1]["history"] = history
            shares.append(_shares(values, [{}, *({"policy": "plan", **one} for one in told)]))
        adaptive, known, informed, early, late = np.transpose(shares)
        yield Row(f"`adaptive`, {size}", _mean(adaptive))
        cases = ("length known", known), ("with as long a history", informed)
        for (case, found), target in zip(cases, targets, strict=True):
            yield Row(f"`plan`, {size}, {case}", _mean(found), str(target), found.mean() >= target)
        yield Row(f"`plan`, {size}, when twice as many were expected", _mean(early))
        yield Row(f"`plan`, {size}, when half as many were expected", _mean(late))


def _arrivals() -> Row:
    path, work = DATA / "stream" / "household-arrivals.csv", "`plan` on household-arrivals"
    if not path.exists():
        return skipped(work, path)
    table = read_items(str(path), ReadOptions())
    ratio = evenhand.allocate_stream(table, "plan", expected_items=len(table.rows)).ratio
    return Row(work, f"{ratio:.4f}", "0.995", ratio >= 0.995)


def _every_kind(random: streams.Random) -> Iterator[Row]:
    for items, count in ((50, 200), (500, 80), (5000, 40), (50_000, 6)):
        for kind, draw in streams.KINDS.items():
            work = f"`plan` beside `adaptive`, {kind}, {items:,} items"
            if draw is streams.survey and not streams.SURVEY.exists():
                yield skipped(work, streams.SURVEY)
                continue
            choices = [{}, {"policy": "plan", "expected_items": items}]
            sizes = random.choice([2, 3, 5, 10, 10, 20], count)
            shares = [_shares(draw(random, items, agents), choices) for agents in sizes]
            adaptive, plan = np.mean(shares, axis=0)
            yield Row(work, f"{plan:.4f}; `adaptive` {adaptive:.4f}", "no worse", plan >= adaptive)


def _on_the_way(random: streams.Random) -> Iterator[Row]:
    """The furthest that the worst-off ever falls behind where ``adaptive`` has them."""
    options = {"expected_items": 1000, "max_value": 48, "seed": 0}
    for policy in POLICIES:
        if policy == "adaptive":
            continue
        wanted = wanted_by(policy)
        shares = [3, 2, 1.5, 1] if "entitlements" in wanted else [1] * 4
        told = {key: value for key, value in options.items() if key in wanted}
        lags = dict.fromkeys((0, 0.1, 0.2), 0.0)
        for spread in [*lags] * (30 if policy == "plan" else 5):
            values = streams.alike(random, 1000, 4, spread)
            runs = (
                evenhand.allocate_stream(values, entitlements=shares, **choice)
                for choice in ({}, {"policy": policy, **told})
            )
            paced, own = (streams.worst_off(values, run.owners, shares) for run in runs)
            lags[spread] = max(lags[spread], (paced - own).max() / values.max())
        work = f"`{policy}`, the worst-off's longest lag behind `adaptive`, in largest items"
        measured = "; ".join(f"{lag:.1f} at ±{spread:.0%}" for spread, lag in lags.items())
        yield (
            Row(work, measured, "2", max(lags.values()) <= 2)
            if policy == "plan"
            else Row(work, measured)
        )


def _shares(values: Floats, choices: list[dict[str, object]]) -> list[float]:
    """Each choice's share of the bound, among the agents who value anything."""
    wanting = values.any(axis=0)
    bound = evenhand.hindsight_bound(values[:, wanting], 1e-4).value
    runs = (evenhand.allocate_stream(values, **choice) for choice in choices)
    return [run.utilities[wanting].min() / bound for run in runs]


def _mean(shares: Floats) -> str:
    """With its standard error."""
    return f"{shares.mean():.4f} ± {shares.std() / len(shares) ** 0.5:.4f}"
