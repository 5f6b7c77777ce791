"""The ledger beside bare SQLite, from a file, and through the web app."""

import http.client
import json
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Row, duration, timed, within
from evenhand import Ledger, allocate_stream
from evenhand.solvers.compiled import Form, forced
from tests.web.server import Server

AGENTS = ["a", "b", "c", "d", "e"]


def run() -> Iterator[Row]:
    with forced("compiled"):  # So that `feed` finds its kernels in Numba's cache.
        allocate_stream([[1, 1]])
    # Beside the project, since the system's temporary folder may be in memory.
    with tempfile.TemporaryDirectory(dir=Path(__file__).parent) as name:
        folder = Path(name)
        yield from _feed(folder)
        yield _single_offers(folder, "compiled")
        yield _single_offers(folder, "interpreted")
        yield from _planned_offers(folder)
        yield _clients(folder)


def _feed(folder: Path) -> Iterator[Row]:
    values = np.random.default_rng(0).integers(100, size=(10**6, len(AGENTS))) / 100
    rows = (f"item {k},{','.join(map(str, row))}\n" for k, row in enumerate(values.tolist()))
    (folder / "items.csv").write_text(f"item,{','.join(AGENTS)}\n" + "".join(rows))
    Ledger.create(folder / "long.db", AGENTS).close()
    command = [sys.executable, "-m", "evenhand", "ledger", "feed", folder / "long.db"]
    with (folder / "items.csv").open() as file:
        fed = timed(partial(subprocess.run, command, stdin=file, capture_output=True), 1, False)
    assert fed.value.stdout.count(b"\n") == len(values)
    rate = len(values) / fed.seconds
    yield Row(
        "`feed`, 10⁶ items, whole process", f"{rate:,.0f} items a second", "20,000", rate >= 20_000
    )
    with Ledger.create(folder / "short.db", AGENTS) as ledger:
        ledger.offer_many(values[:10])

    def reopen(name: str) -> int:
        with Ledger(folder / name) as ledger:
            return len(ledger)

    long, short = (timed(partial(reopen, name), 50).seconds for name in ("long.db", "short.db"))
    yield within("Opening at 10⁶ items", long, "at 10", short, 1.2)


def _single_offers(folder: Path, form: Form) -> Row:
    """A process interprets its policy for the first few thousand offers, and then compiles it."""
    names, values = count(), np.random.default_rng(0).random((500, len(AGENTS))).tolist()
    with (
        forced(form),
        Ledger.create(folder / f"{form}.db", AGENTS) as ledger,
        closing(sqlite3.connect(folder / f"bare-{form}.db", isolation_level=None)) as bare,
    ):
        bare.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
            "CREATE TABLE items (name TEXT)"
        )

        def offers() -> None:
            for row in values:
                ledger.offer(f"item {next(names)}", row)

        def commits() -> None:
            for _ in values:
                bare.execute("INSERT INTO items VALUES (?)", [f"item {next(names)}"])

        rounds = [
            [timed(work, 1).seconds / len(values) for work in (offers, commits)] for _ in range(5)
        ]
    ours, theirs = np.median(rounds, axis=0)
    return within(f"One `offer` from Python, {form}", ours, "a bare commit", theirs, 2.5)


def _planned_offers(folder: Path) -> Iterator[Row]:
    """With the sample full, and so near the end that every offer makes a plan."""
    for agents in (8, 40):
        history, values = np.split(np.random.default_rng(0).random((3300, agents)), [3000])
        names, options = list(map(str, range(agents))), {"expected_items": 300, "history": history}
        allocate_stream(values, "plan", **options)
        with Ledger.create(folder / f"plan-{agents}.db", names, "plan", **options) as ledger:
            marks = [time.perf_counter()]
            for number, row in enumerate(values.tolist()):
                ledger.offer(str(number), row)
                marks.append(time.perf_counter())
        middle, high = np.percentile(np.diff(marks), [50, 99])
        measured = f"median {duration(middle)}; 99 in 100 within {duration(high)}"
        yield Row(f"One `offer` under `plan`, {agents} agents", measured, "20 ms", high <= 0.02)


def _clients(folder: Path) -> Row:
    def ask(connection: http.client.HTTPConnection, path: str, body: object = None) -> Any:
        method, content = ("POST", json.dumps(body)) if body else ("GET", None)
        connection.request(
            method, f"/api/ledgers{path}", content, {"Content-Type": "application/json"}
        )
        return json.load(connection.getresponse())

    def client(number: int) -> list[Any]:
        rows = np.random.default_rng(number).random((500, len(AGENTS))).tolist()
        with connect() as connection:
            offers = ({"item": f"{number}-{k}", "values": row} for k, row in enumerate(rows))
            return [ask(connection, f"/{token}/offers", offer) for offer in offers]

    def connect() -> closing[http.client.HTTPConnection]:
        return closing(http.client.HTTPConnection("127.0.0.1", server.port))

    with Server(folder) as server, ThreadPoolExecutor(20) as pool:
        with connect() as connection:
            token = ask(connection, "", {"agents": AGENTS})["token"]
        told = timed(lambda: [one for own in pool.map(client, range(20)) for one in own], 1, False)
        server.crash_and_restart()
        with connect() as connection:
            kept = ask(connection, f"/{token}")
    errors = sum("agent" not in answer for answer in told.value)
    stored = set(zip(kept["items"], kept["owners"], strict=True))
    lost = sum((answer.get("item"), answer.get("agent")) not in stored for answer in told.value)
    measured = f"{errors} errors, {lost} lost after `kill -9`, in {duration(told.seconds)}"
    return Row(
        "20 clients, 10,000 offers", measured, "none", errors == lost == 0 and len(stored) == 10_000
    )
