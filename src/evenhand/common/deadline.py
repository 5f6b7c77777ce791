"""A time limit that solvers share."""

import time


class Deadline:
    """Starts when it is made. Any thread may ask how long is left, or end it early."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._start = time.monotonic()
        self._ended = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self._ended else max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def end(self) -> None:
        """Stop everything that watches this deadline, as after a proof or Ctrl-C."""
        self._ended = True
