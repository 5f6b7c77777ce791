"""``auto`` beside the best single method on the hard markets, with the cache warm and cold.

Each run is a fresh process. A market that no single method proves in half the time limit is left
out, since ``auto`` stops at the limit and so cannot take twice as long.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import DATA, Row, within
from benchmarks.quadratic import DENSITIES, RANDOM, random_bidders, read_cut
from benchmarks.timetables import public_timetable, timetable
from evenhand import Market, clear_market
from evenhand.files.formats.cats import read_cats
from evenhand.files.source import Source

_LIMIT = 10
_Terms = dict[str, Any]


def _markets() -> dict[str, Callable[[], _Terms]]:
    markets: dict[str, Callable[[], _Terms]] = {}
    if DATA.exists():
        cats = str(DATA / "market" / "auction.cats")
        markets["auction.cats"] = lambda: {"values": read_cats(Source.open(cats), None)}
        markets["The UMass timetable"] = public_timetable
        for path in [*sorted(DATA.glob("cuts/*.gr")), *sorted(DATA.glob("cuts/*.0"))]:
            markets[path.name] = partial(
                lambda p: {"values": read_cut(p)[0], "allocate_all": True}, path
            )
    for size in ((80, 100), (200, 100), (500, 200)):
        name = "Timetable, {} students, {} courses".format(*size)
        markets[name] = partial(lambda size: {"values": timetable(*size).market()}, size)
    for kind in ((kind, density) for kind in RANDOM for density in DENSITIES):
        name = "6 × 200, {}, {:.0%} of pairs".format(*kind)
        markets[name] = partial(lambda k: {"values": Market(range(200), random_bidders(*k))}, kind)
    return markets


def _seconds(name: str, method: str, limit: float, is_cold: bool) -> float:
    """Until the proof, or for ever if there is none."""
    with TemporaryDirectory() as cache:
        settings = os.environ | ({"NUMBA_CACHE_DIR": cache} if is_cold else {})
        command = [sys.executable, "-m", __name__, name, method, str(limit)]
        return float(subprocess.run(command, env=settings, capture_output=True, check=True).stdout)


def run() -> Iterator[Row]:
    for name in _markets():
        # Only `exact` brings a bound down. It compiles nothing, so the cache is all one to it.
        single = _seconds(name, "exact", _LIMIT / 2, False)
        if single < _LIMIT / 2:
            for cache in ("warm", "cold"):
                ours = _seconds(name, "auto", _LIMIT, cache == "cold")
                yield within(f"{name}, {cache}", ours, "`exact`", single, 2)


if __name__ == "__main__":
    terms, start = _markets()[sys.argv[1]](), time.perf_counter()
    result = clear_market(**terms, method=sys.argv[2], time_limit=float(sys.argv[3]))
    print(time.perf_counter() - start if result.status == "optimal" else "inf")
