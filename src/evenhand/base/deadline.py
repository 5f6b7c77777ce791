"""A time limit that solvers share. Its clock stops while a kernel compiles on a first run."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Self, TypeVar

_Value = TypeVar("_Value")


class _Clock:
    """Numba compiles under one lock, so pauses nest and never overlap."""

    def __init__(self) -> None:
        self._depth = 0
        self._reading: tuple[float, float | None] = (0.0, None)  # Time lost; paused since when.

    def now(self) -> float:
        lost, since = self._reading
        return (time.monotonic() if since is None else since) - lost

    def pause(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._reading = (self._reading[0], time.monotonic())

    def resume(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._reading = (time.monotonic() - self.now(), None)


CLOCK = _Clock()
#: Called in a thread that is about to compile. It may wait, or raise to call the work off.
before_compiling: ContextVar[Callable[[], None]] = ContextVar("compiling", default=lambda: None)


class Deadline:
    """Starts when it is made. Any thread may ask how long is left, or end it early."""

    def __init__(self, seconds: float, parent: Self | None = None) -> None:
        self.seconds = seconds
        self._parent = parent
        self._start = CLOCK.now()
        self._ended = False

    @property
    def elapsed(self) -> float:
        return CLOCK.now() - self._start

    @property
    def remaining(self) -> float:
        own = 0.0 if self._ended else max(0.0, self.seconds - self.elapsed)
        return min(own, self._parent.remaining) if self._parent else own

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def part(self, share: float) -> Self:
        """A deadline for one step, with a share of the time that is left."""
        return type(self)(self.remaining * share, self)

    def end(self) -> None:
        """Stop everything that watches this deadline, as after a proof or Ctrl-C."""
        self._ended = True


def run_until(deadline: Deadline, work: Callable[[], _Value], stop: Callable[[], object]) -> _Value:
    """Run a native solver on another thread, so that the deadline and Ctrl-C can ``stop`` it."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            while not running.done() and not deadline.expired:
                wait([running], 0.01)
        finally:
            while not running.done():
                stop()
                wait([running], 0.01)
        return running.result()
