"""Jobs of the size that a household, a club or a small charity has, as commands and their files."""

import json
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np

from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.examples import example
from evenhand.rent.rules import RULES
from evenhand.stream.policies import POLICIES

#: What every job is compared with.
RENT = "rent house.csv"
_DEMO = "house.csv", "donations.csv", "bids.csv", "papers.csv", "studio.json"
_KINDS = "additive", "slots", "laminar", "rank", "quadratic", "complements", "bundles"
_SCORES = "--scores yes=3,maybe=2,no=1"
_ITEMS = [f"item {k}" for k in range(8)]
_NEEDS = {"plan": "--expected-items 60", "proportional": "--max-value 10"}
_POLICIES = [f"--policy {name} {_NEEDS.get(name, '')}".strip() for name in POLICIES]


def jobs() -> Iterator[tuple[str, str]]:
    """Each job's group and arguments. Any before a ``;`` only prepare for it."""
    for job in ("stream donations.csv", "share donations.csv", f"assign bids.csv {_SCORES}"):
        yield "The demo's tables", job
    for name in ("papers.csv", "studio.json"):
        yield "The demo's tables", f"market {name}"
    for options in (*(f"--rule {name}" for name in RULES), "--compare", "--explain"):
        yield "`rent`, 6 × 6, every rule", f"rent flat.csv --total 3000 {options}"
    yield "`rent`, 6 × 9", "rent spare.csv --total 3000"
    for options in (*_POLICIES, "--floor 0.8 --max-value 10", "--entitlements P0=2"):
        yield "`stream`, 60 × 4, every policy", f"stream arrivals.csv {options}"
    for options in _POLICIES:
        start = f"ledger init book.db --agents P0,P1,P2,P3 {options}"
        yield "`ledger offer`, every policy", f"{start}; ledger offer book.db rice 6 2 9 4"
    start = "ledger init book.db --agents P0,P1,P2,P3"
    feed = "ledger feed book.db arrivals.csv"
    for job in (feed, f"{feed}; ledger show book.db", f"{feed}; ledger audit book.db"):
        yield "`ledger feed`, `show` and `audit`, 60 × 4", f"{start}; {job}"
    for name, size in (("estate", "12 × 3"), ("contents", "20 × 4")):
        for options in ("leximin", "maximin", "nash", "leximin --entitlements P0=2 --cash"):
            yield f"`share`, {size}, every objective", f"share {name}.csv --objective {options}"
    for name in OBJECTIVES:
        options = f"--objective {name} {'--no-ranks' if name == 'nash' else '--ranks'}"
        yield "`assign`, 12 × 4, every objective", f"assign club.csv {options}"
        yield "`assign`, 4 × 10, every objective", f"assign chores.csv --per-item 1 {options}"
    for options in ("--per-item 3-5 --may-close", "--rules apart.csv", "--compare"):
        yield "`assign`, 12 × 4, closing, rules and comparing", f"assign club.csv --ranks {options}"
    for options in ("--capacity 1", "--capacity 3 --vcg", "--capacity 3 --allocate-all"):
        yield "`market`, a table of 4 × 10", f"market chores.csv {options}"
    for kind in _KINDS:
        yield "`market`, 3 × 8, every valuation", f"market {kind}.json"
        yield "`market --vcg`, 3 × 8, every valuation", f"market {kind}.json --vcg"
    for job in ("share estate.csv", "market chores.csv", "assign bids.csv", "stream arrivals.csv"):
        solving = f"{job} {_SCORES * ('bids' in job)} --output result.json"
        yield "`verify`", f"{solving}; verify {job.split()[1]} result.json"


def write_files(folder: Path, seed: int = 0) -> None:
    random = np.random.default_rng(seed)

    def agreeing(shape: tuple[int, int], top: int, axis: int) -> Ints:
        """Everyone has much the same idea of what things are worth."""
        worth = np.expand_dims(random.uniform(0.1, 1, shape[axis]), 1 - axis)
        return np.ceil(top * worth * random.uniform(0.6, 1.4, shape)).astype(np.int64)

    def adding_up(bids: Ints, total: int) -> Ints:
        return bids + (total - bids.sum(axis=1, keepdims=True) + np.arange(6)) // 6

    def ranks(shape: tuple[int, int]) -> Ints:
        return agreeing(shape, 1000, 1).argsort().argsort() + 1

    texts = {name: example(name).decode() for name in _DEMO} | {
        "flat.csv": _table("person", "P", "room ", adding_up(agreeing((6, 6), 300, 1), 3000)),
        "spare.csv": _table("person", "P", "room ", agreeing((6, 9), 300, 1) + 400),
        "arrivals.csv": _table("item", "item ", "P", agreeing((60, 4), 7, 0)),
        "estate.csv": _table("item", "item ", "P", agreeing((12, 3), 2000, 0)),
        "contents.csv": _table("item", "item ", "P", agreeing((20, 4), 2000, 0)),
        "club.csv": _table("person", "P", "class ", ranks((12, 4))),
        "apart.csv": "people,items,each,min,max\nP0;P1;P2,,item,,1\nP2;P3,,item,,1\n",
        "chores.csv": _table("person", "P", "task ", ranks((4, 10))),
    }
    for kind in _KINDS:
        bidders = {f"P{k}": _bidder(kind, random) for k in range(3)}
        texts[f"{kind}.json"] = json.dumps({"items": _ITEMS, "bidders": bidders})
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")


def _table(corner: str, row: str, column: str, values: Ints) -> str:
    lines = [[corner, *(f"{column}{k}" for k in range(values.shape[1]))]]
    lines += [[f"{row}{k}", *map(str, cells)] for k, cells in enumerate(values)]
    return "".join(",".join(line) + "\n" for line in lines)


def _bidder(kind: str, random: np.random.Generator) -> Document:
    def values() -> Document:
        return dict(zip(_ITEMS, random.integers(10, 60, len(_ITEMS)).tolist(), strict=True))

    def some(count: int) -> list[str]:
        return list(random.choice(_ITEMS, count, replace=False).tolist())

    def pairs(low: int) -> Document:
        terms = [[*pair, int(random.integers(low, 25))] for pair in combinations(some(4), 2)]
        return {"type": "quadratic", "pairs": terms}

    if kind == "slots":
        return {"type": kind, "slots": [values() for _ in range(3)]}
    if kind == "bundles":
        return {"type": kind, "bids": [[some(k), 40 * k + k * k] for k in (1, 2, 2, 3, 4)]}
    own: dict[str, Document] = {
        "additive": {"capacity": 3},
        "laminar": {"groups": [{"items": some(4), "marginals": [30, 10]}]},
        "rank": {"limits": [{"items": some(4), "limit": 2}, {"items": _ITEMS, "limit": 3}]},
        "quadratic": pairs(-25),
        "complements": pairs(0),
    }
    return {"type": kind, "values": values()} | own[kind]
