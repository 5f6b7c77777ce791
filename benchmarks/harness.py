"""What every suite shares. A suite is a module here with ``run() -> Iterator[Row]``."""

import gc
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

#: Public data sets, which are not part of the project. A row that needs a missing one is skipped.
DATA = Path(os.environ.get("EVENHAND_DATA", Path(__file__).parents[2] / "shared" / "data"))
RESULTS = Path(__file__).parent / "results"

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Row:
    """One target. ``met`` is None for a figure that has no target, or was skipped."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Timing(Generic[_Value]):
    seconds: float
    value: _Value


def timed(work: Callable[[], _Value], repeats: int = 3, warm_up: bool = True) -> Timing[_Value]:
    """The best wall-clock time of several runs, and the last run's value."""
    if warm_up:
        work()
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return Timing(min(times), value)


def faster(work: str, ours: float, peer: str, theirs: float, times: float) -> Row:
    """The target that we are ``times`` faster than the peer."""
    measured = f"{duration(ours)}; {peer} {duration(theirs)}: {theirs / ours:,.1f}× faster"
    return Row(work, measured, f"{times:g}× faster", theirs / ours >= times)


def within(work: str, ours: float, peer: str, theirs: float, times: float) -> Row:
    """The target that we take at most ``times`` as long as the peer."""
    measured = f"{duration(ours)}; {peer} {duration(theirs)}: {ours / theirs:.2f}×"
    return Row(work, measured, f"within {times:g}×", ours / theirs <= times)


def skipped(work: str, path: Path) -> Row:
    return Row(work, f"skipped: {path.name} not found; set EVENHAND_DATA")


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{seconds * 1e6:.0f} µs"
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
