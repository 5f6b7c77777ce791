"""Every kind of work, through the public interface alone, so that any commit can be given it.

A workload prepares its input and returns the work. That returns the answer's quality, of which
more is better. As a program, this module runs each workload whose name it reads.
"""

import json
import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import chdir
from functools import cache, partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import numpy as np

import evenhand
from benchmarks.harness import DATA

Work: TypeAlias = Callable[[], float]
WORKLOADS: dict[str, Callable[[], Work]] = {}
_numbers = count()


def _workloads(function: Callable[..., Work], cases: dict[str, tuple[Any, ...]]) -> None:
    WORKLOADS.update({name: partial(function, *case) for name, case in cases.items()})


def _values(rows: int, columns: int, top: int = 1000) -> Any:
    """Everyone agrees on each column's worth, give or take a third."""
    random = np.random.default_rng(5)
    worth = random.uniform(0.1, 0.75, columns) * random.uniform(0.67, 1.33, (rows, columns))
    return np.ceil(top * worth).astype(np.int64)


def _rent(people: int, rule: str, checked: bool = False) -> Work:
    bids = _values(people, people)
    bids[:, 0] += bids.sum(axis=1).max() - bids.sum(axis=1)
    if checked:
        return partial(_proved, bids, evenhand.divide_rent(bids, rule=rule))
    return lambda: min(person.surplus for person in evenhand.divide_rent(bids, rule=rule).people)


def _proved(values: Any, result: Any) -> float:
    verdict = evenhand.verify(values, result)
    return verdict.accepted + (not verdict.unproved)


def _stream(items: int, agents: int, options: dict[str, Any]) -> Work:
    values = _values(agents, items).T / 1000
    return lambda: evenhand.allocate_stream(values, **options).minimum


def _hindsight() -> Work:
    values = _values(10, 20_000).T / 1000
    return lambda: -evenhand.hindsight_bound(values).value


def _ledger(items: int, one_by_one: bool) -> Work:
    rows = {f"item {k}": row for k, row in enumerate((_values(5, items).T / 1000).tolist())}

    def work() -> float:
        with evenhand.Ledger.create(f"{next(_numbers)}.db", list("ABCDE")) as ledger:
            for item, values in rows.items() if one_by_one else ():
                ledger.offer(item, values)
            return 1 if one_by_one else len(ledger.offer_many(rows)) * bool(ledger.audit())

    return work


def _share(items: int, people: int, options: dict[str, Any], checked: bool = False) -> Work:
    values = _values(people, items).T
    solve = partial(evenhand.share_items, values, **options)
    if checked:
        return partial(_proved, values, solve())
    key = "nash_welfare" if options.get("objective") == "nash" else "minimum"
    return lambda: solve().to_dict()[key]


def _assign(people: int, items: int, options: dict[str, Any], checked: bool = False) -> Work:
    values = _values(people, items)
    if options.get("ranks"):
        values = (-values).argsort().argsort() + 1
    solve = partial(evenhand.assign_items, values, **options)
    if checked:
        return partial(_proved, values, solve())
    key = "minimum" if options.get("objective") in ("maximin", "leximin") else "total"
    return lambda: float(getattr(solve(), key)) * (-1 if options.get("ranks") else 1)


def _market(
    bidders: int, items: int, top: int, options: dict[str, Any], checked: bool = False
) -> Work:
    values = _values(bidders, items, top)
    if checked:
        return partial(_proved, values, evenhand.clear_market(values, **options))
    return lambda: evenhand.clear_market(values, **options).welfare


def _pair_terms(bidders: int, items: int, amounts: tuple[int, int], density: float) -> Work:
    random, shape = np.random.default_rng(5), (items, items)
    matrices = (
        random.integers(*amounts, shape) * (random.random(shape) < density) for _ in range(bidders)
    )
    quadratic = evenhand.market.Quadratic
    own = [
        quadratic(random.integers(100, size=items), matrix=np.triu(each, 1)) for each in matrices
    ]
    return lambda: evenhand.clear_market(evenhand.Market(range(items), own), time_limit=2).welfare


def _slots(items: int, method: str) -> Work:
    bidders = [evenhand.market.Slots(list(own)) for own in _values(60, items).reshape(20, 3, -1)]
    return lambda: (
        evenhand.clear_market(evenhand.Market(range(items), bidders), method=method).welfare
    )


def _command(line: str, key: str = "") -> Work:
    """A whole process. Its quality is that key of its JSON."""
    _write_tables()
    words = [word.replace("DATA", str(DATA)) for word in line.split()] + ["--json"] * bool(key)

    def work() -> float:
        done = subprocess.run(
            [sys.executable, "-m", "evenhand", *words], capture_output=True, check=True
        )
        return float(json.loads(done.stdout)[key]) if key else 1

    return work


@cache
def _write_tables() -> None:
    subprocess.run([sys.executable, "-m", "evenhand", "demo", "--save", "."], capture_output=True)
    for name, values in {"wide": _values(1000, 500), "tall": _values(8, 200_000).T}.items():
        corner, row, column = ("item", "lot ", "P") if name == "tall" else ("bidder", "P", "lot ")
        lines = [[corner, *(f"{column}{k}" for k in range(values.shape[1]))]]
        lines += [[f"{row}{k}", *map(str, cells)] for k, cells in enumerate(values.tolist())]
        Path(f"{name}.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    pairs = [
        (k // 100, (k * k + 37 * k) % 100 + k % 100 * 100, k * 7919 % 997) for k in range(300_000)
    ]
    rows = (f"R{reviewer},P{paper},0.{score:03}\n" for reviewer, paper, score in pairs)
    Path("long.csv").write_text("reviewer,paper,score\n" + "".join(rows))
    subprocess.run(
        [sys.executable, "-m", "evenhand", "rent", "house.csv", "-o", "rent.json"],
        capture_output=True,
    )


_CONFERENCE = {"per_person": (0, 6), "per_item": 3}
_FAIR = _CONFERENCE | {"fair_to": "items", "time_limit": 2}
_workloads(
    _rent,
    {
        "rent, 5 people": (5, "fairest"),
        "rent, 1,000 people": (1000, "fairest"),
        "rent, robust, 12 people": (12, "robust"),
        "rent, equitable, 12 people": (12, "equitable"),
        "verify rent, 500 people": (500, "fairest", True),
    },
)
_workloads(
    _stream,
    {
        "stream, adaptive": (300_000, 10, {}),
        "stream, discount": (300_000, 10, {"policy": "discount"}),
        "stream, with a floor": (100_000, 10, {"floor": 0.8}),
        "stream, plan": (500, 8, {"policy": "plan", "expected_items": 500}),
    },
)
_workloads(_hindsight, {"stream, hindsight bound": ()})
_workloads(
    _ledger, {"ledger, 1,000 offers": (1000, True), "ledger, feed and audit": (20_000, False)}
)
_workloads(
    _share,
    {
        "share, 20 × 4": (20, 4, {}),
        "share, nash, 30 × 10": (30, 10, {"objective": "nash"}),
        "share, with cash, 40 × 5": (40, 5, {"cash": True}),
        "share, 20,000 × 10": (20_000, 10, {"time_limit": 2}),
        "verify share, 12 × 3": (12, 3, {}, True),
    },
)
_workloads(
    _assign,
    {
        "assign, 30 pupils": (30, 6, {"ranks": True}),
        "assign, 2,000 pupils, leximin": (2000, 40, {"ranks": True, "objective": "leximin"}),
        "assign, 2,000 pupils, first choices": (
            2000,
            40,
            {"ranks": True, "objective": "first-choices"},
        ),
        "assign, options that may close": (
            120,
            12,
            {"per_item": (12, 20), "may_close": True, "time_limit": 2},
        ),
        "assign, conference": (700, 1000, _CONFERENCE),
        "assign, conference, maximin": (150, 200, _FAIR | {"objective": "maximin"}),
        "verify assign, conference": (700, 1000, _CONFERENCE, True),
    },
)
_workloads(
    _market,
    {
        "market, 200 × 5,000": (200, 5000, 1000, {"capacity": 25}),
        "market, square": (1500, 1500, 10**6, {"capacity": 1}),
        "market, square, ties": (1500, 1500, 5, {"capacity": 1}),
        "market, VCG": (30, 100, 1000, {"capacity": 3, "vcg": True}),
        "verify market, 200 × 5,000": (200, 5000, 1000, {"capacity": 25}, True),
    },
)
_workloads(
    _slots,
    {
        "market, slots, flow": (500, "auto"),
        "market, slots, incremental": (80, "incremental"),
        "market, slots, hara": (30, "hara"),
    },
)
_workloads(
    _pair_terms,
    {
        "market, two bidders, cut": (2, 1500, (1, 20), 0.02),
        "market, complements": (6, 200, (1, 20), 0.03),
        "market, substitutes": (6, 200, (-20, 0), 0.03),
        "market, mixed": (6, 200, (-20, 21), 0.1),
    },
)
_workloads(
    _command,
    {
        "command, help": ("--help",),
        "command, rent": ("rent house.csv",),
        "command, verify": ("verify house.csv rent.json",),
        "command, assign": ("assign choices.csv --items workshops.csv",),
        "command, share": ("share donations.csv",),
        "command, stream": ("stream donations.csv",),
        "command, market": ("market studio.json",),
        "command, simulate": ("simulate donations.csv --items 50,500 --runs 10",),
        "file, wide CSV": ("market wide.csv --capacity 1", "welfare"),
        "file, tall CSV": ("stream tall.csv --no-bound", "minimum"),
        "file, long CSV": ("assign long.csv --per-person 0-9 --per-item 1", "total"),
        "file, auction.cats": ("market DATA/market/auction.cats", "welfare"),
        "file, timetable": (
            "market DATA/assign/timetable.csv --pairs DATA/assign/timetable-pairs.csv",
            "welfare",
        ),
        "file, timetable by rules": (
            "assign DATA/assign/timetable.csv --rules DATA/assign/timetable-rules.csv",
            "total",
        ),
    },
)


def _serve() -> None:
    prepared = cache(lambda name: WORKLOADS[name]())
    for name in map(str.strip, sys.stdin):
        try:
            work, start = prepared(name), time.perf_counter()
            quality = float(work())
            print(json.dumps([time.perf_counter() - start, quality]), flush=True)
        except Exception as error:
            print(json.dumps(type(error).__name__), flush=True)


if __name__ == "__main__":
    logging.disable()
    os.environ["PYTHONPATH"] = str(Path(evenhand.__file__).parents[1])
    with TemporaryDirectory() as folder, chdir(folder):
        _serve()
