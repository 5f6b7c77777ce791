"""An integer program as plain data, which CP-SAT solves in another process.

CP-SAT does not always look at its clock, and a thread cannot be stopped. A process can be killed,
so the deadline and Ctrl-C hold whatever the solver does, and what it has reported is kept.
"""

import atexit
import math
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline, run_until

#: For a sum that is bounded on one side only.
FAR = 2**62
#: The seconds past the deadline in which the solver may stop by itself, which spares a restart.
_GRACE = 0.1
_COMMAND = (sys.executable, "-P", str(Path(__file__).with_name("cpsat_worker.py")))

Numbers: TypeAlias = Sequence[int] | Ints


class LinearRow(NamedTuple):
    """With ``only_if``, the row holds only if that variable is 1, or if ``~only_if`` is 0."""

    variables: Sequence[int]
    weights: Sequence[int]
    low: int
    high: int
    only_if: int | None = None


@dataclass(frozen=True)
class Answer:
    """What the solver gave.

    Attributes
    ----------
    values
        Of every variable; None if no solution was found.
    finished
        Whether the solution is proven optimal, or the program proven to have none.
    bound
        On the objective, if the solver got as far as one.
    """

    values: Ints | None
    finished: bool
    bound: int | None


@dataclass
class IntegerProgram:
    """Maximise the sum of ``gains`` × variables. A variable is its position in these lists.

    ``hint`` suggests values for the first variables.
    """

    gains: list[int] = field(default_factory=list)
    ranges: list[tuple[int, int]] = field(default_factory=list)
    rows: list[LinearRow] = field(default_factory=list)
    hint: Numbers = ()

    def variable(self, gain: int = 0, low: int = 0, high: int = 1) -> int:
        self.gains.append(gain)
        self.ranges.append((low, high))
        return len(self.gains) - 1

    def variables(self, count: int, low: int = 0, high: int = 1) -> Ints:
        """So many more, which gain nothing."""
        self.gains += [0] * count
        self.ranges += [(low, high)] * count
        return np.arange(len(self.gains) - count, len(self.gains))

    def add_row(
        self,
        variables: Numbers,
        weights: Numbers,
        low: int = -FAR,
        high: int = FAR,
        only_if: int | None = None,
    ) -> None:
        self.rows.append(LinearRow(_plain(variables), _plain(weights), low, high, only_if))

    def add_sum(
        self, plus: Numbers, minus: Numbers = (), *, low: int = -FAR, high: int = FAR
    ) -> None:
        """Bound the sum of ``plus`` less the sum of ``minus``."""
        weights = [1] * len(plus) + [-1] * len(minus)
        self.add_row([*_plain(plus), *_plain(minus)], weights, low, high)

    def solve(
        self,
        deadline: Deadline,
        seed: int = 0,
        rescue: Callable[[Ints], object] | None = None,
        **parameters: float,
    ) -> Answer:
        """Until a proof or the deadline, on one thread, so that a run can be repeated.

        At Ctrl-C the best solution so far goes to ``rescue``. The parameters are CP-SAT's.
        """
        if deadline.expired:
            return Answer(None, False, None)
        worker, text = _IDLE.pop() if _IDLE else _Worker(), self._as_text()
        settings = {
            "max_time_in_seconds": min(deadline.remaining, 1e9),
            "num_workers": 1,
            "random_seed": seed % 2**31,
            "catch_sigint_signal": False,
            "absolute_gap_limit": 0.0,  # It is compared in floats, which lose the last digits.
        } | parameters
        request = text, " ".join(f"{name}: {value}" for name, value in settings.items())
        replies: dict[str, Any] = {}
        try:
            run_until(deadline, lambda: worker.ask(request, replies), worker.stop)
        except KeyboardInterrupt:
            if rescue and "values" in replies:
                rescue(np.array(replies["values"], np.int64))
            raise
        finally:
            worker.release(keep="status" in replies)
        if replies.get("status") == "UNREADABLE" or not (worker.is_ready or deadline.expired):
            raise RuntimeError("CP-SAT could not be started; reinstall OR-Tools 9.15 or later")
        values = np.array(replies["values"], np.int64) if "values" in replies else None
        bound = replies.get("bound", math.inf)
        bound = math.floor(bound + abs(bound) * 1e-15 + 1e-6) if math.isfinite(bound) else None
        return Answer(values, replies.get("status") in ("OPTIMAL", "INFEASIBLE"), bound)

    def _as_text(self) -> str:
        """In Protocol Buffers' text format, which is far quicker than a call for each term."""
        parts = [f"variables{{domain:[{low},{high}]}}" for low, high in self.ranges]
        for variables, weights, low, high, only_if in self.rows:
            condition = "" if only_if is None else f"enforcement_literal:{only_if} "
            terms = f"vars:{_listed(variables)} coeffs:{_listed(weights)}"
            ends = [low, high] if low <= high else []
            parts.append(f"constraints{{{condition}linear{{{terms} domain:{_listed(ends)}}}}}")
        if gaining := [k for k, gain in enumerate(self.gains) if gain]:
            costs = _listed([-self.gains[k] for k in gaining])
            parts.append(f"objective{{vars:{gaining} coeffs:{costs} scaling_factor:-1}}")
        if hint := _plain(self.hint):
            parts.append(f"solution_hint{{vars:{list(range(len(hint)))} values:{_listed(hint)}}}")
        return "\n".join(parts)


def _plain(numbers: Numbers) -> Sequence[int]:
    return numbers.tolist() if isinstance(numbers, np.ndarray) else numbers


def _listed(numbers: Sequence[int]) -> str:
    return f"[{','.join(map(str, numbers))}]"


class _Worker:
    """A process that solves one program at a time, and that ends with this one."""

    def __init__(self) -> None:
        self._process: Any = subprocess.Popen(
            _COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is for this process to handle.
        )
        self.is_ready, self._last_moment = False, math.inf

    def ask(self, request: object, replies: dict[str, Any]) -> None:
        """Keep the latest reply of each kind, until the status comes or the process dies."""
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            while "status" not in replies:
                kind, replies[kind] = pickle.load(self._process.stdout)
                self.is_ready = True

    def stop(self) -> None:
        self._last_moment = min(self._last_moment, time.monotonic() + _GRACE)
        if time.monotonic() > self._last_moment:
            self._process.kill()

    def release(self, keep: bool) -> None:
        if keep and time.monotonic() < self._last_moment:
            self._last_moment = math.inf
            _IDLE.append(self)
        else:
            self._process.kill()
            with suppress(OSError), self._process:  # This closes the pipes, and waits.
                pass


_IDLE: list[_Worker] = []
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_IDLE.clear)


@atexit.register
def _end_workers() -> None:
    while _IDLE:
        _IDLE.pop().release(keep=False)
