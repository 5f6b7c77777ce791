"""Local searches and an exact solver side by side, on a problem of maximising an integer.

Threads race, yet a run that ends in a proof must give the same answer every time. So the exact
solver works in rounds of a fixed amount of work, and each round starts from what the searches
had found by a fixed step. Whatever they found later counts only once time has run out.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass
from itertools import count
from typing import Any

from evenhand.base.deadline import Deadline, before_compiling
from evenhand.base.feedback import Task, note, progress

#: The exact solver's first round, in CP-SAT's deterministic seconds, and the growth of the rest.
_FIRST_EFFORT, _GROWTH = 0.5, 4
#: A search's step should take about 25 ms. These many come before the first round, and for
#: each unit of effort since: few enough that the exact solver seldom has to wait.
_FIRST_STEPS, _STEPS_PER_EFFORT = 4, 20


@dataclass(frozen=True)
class Candidate:
    value: int
    solution: Any


@dataclass(frozen=True)
class Progress:
    """What a round of the exact solver adds: perhaps a better solution, perhaps a lower bound."""

    candidate: Candidate | None = None
    bound: int | None = None


#: Yields its best so far after each step, and may end when it has nothing more to try.
Search = Iterator[Candidate]
#: Tries to beat the candidate, or to prove that nothing does, within an effort and a deadline.
Prover = Callable[[Candidate, float, Deadline], Progress]


def maximise(
    start: Candidate,
    bound: int,
    searches: Sequence[Search],
    prove: Prover | None,
    deadline: Deadline,
    show: Callable[[int], str],
    lead: int = 0,
) -> tuple[Candidate, int]:
    """The best candidate and the least bound, at a proof, the deadline or Ctrl-C.

    The exact solver's first ``lead`` rounds owe nothing to the searches, so they do not wait for
    them. A search that must first be compiled waits for those rounds, which may spare it that.
    """
    if start.value >= bound:
        return start, bound
    with progress("Searching", deadline.seconds) as task:
        race = _Race(start, bound, deadline, task, show)
        race.may_compile = not (prove and lead)
        try:
            race.begin(searches)
            if proven := race.run(prove, lead):
                return proven, proven.value
        except KeyboardInterrupt:
            deadline.end()
            note("Interrupted; this is the best found so far.")
        finally:
            race.finish()
    best = race.best(steps=None)
    return best, max(race.bound, best.value)


def _next_round(steps: int, effort: float) -> tuple[int, float]:
    return steps + int(effort * _STEPS_PER_EFFORT), min(effort * _GROWTH, 1e9)


class _CalledOffError(Exception):
    """The race ended while a search was waiting to be compiled."""


class _Race:
    def __init__(
        self,
        start: Candidate,
        bound: int,
        deadline: Deadline,
        task: Task,
        show: Callable[[int], str],
    ) -> None:
        self.bound, self.may_compile = bound, True
        self._exact = start
        self._deadline, self._task, self._show = deadline.part(1), task, show
        self._elapsed_before = deadline.elapsed
        #: Each improvement, with the step and the search that made it.
        self._found: list[tuple[int, int, Candidate]] = [(-1, 0, start)]
        self._steps: list[float] = []
        self._threads: list[threading.Thread] = []
        self._faults: list[BaseException] = []
        self._over = threading.Event()

    def begin(self, searches: Sequence[Search]) -> None:
        self._steps = [0] * len(searches)
        for number, search in enumerate(searches):
            thread = threading.Thread(
                target=copy_context().run, args=(self._follow, number, search)
            )
            self._threads.append(thread)
        self._threads.append(threading.Thread(target=self._report))
        for thread in self._threads:
            thread.start()

    def run(self, prove: Prover | None, lead: int) -> Candidate | None:
        """A proven optimum, or None when time runs out or nothing is left to try."""
        steps, effort = _FIRST_STEPS, _FIRST_EFFORT
        for _ in range(lead):
            if prove is None or self._deadline.expired:
                break
            self._add(prove(self._exact, effort, self._deadline))
            if self._exact.value >= self.bound:
                return self._exact
            steps, effort = _next_round(steps, effort)
        self.may_compile = True
        while self._wait_for(steps if prove else None):
            if prove and self.best(steps).value < self.bound:
                self._add(prove(self.best(steps), effort, self._deadline))
            if (best := self.best(steps if prove else None)).value >= self.bound:
                return best
            if prove is None:
                break
            steps, effort = _next_round(steps, effort)
        return None

    def best(self, steps: int | None) -> Candidate:
        """The searches' earliest best within so many steps, or a better exact one."""
        found = [entry for entry in self._found[:] if steps is None or entry[0] < steps]
        searched = min(found, key=lambda entry: (-entry[2].value, *entry[:2]))[2]
        return self._exact if self._exact.value > searched.value else searched

    def finish(self) -> None:
        self._deadline.end()
        self._over.set()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()
        if self._faults:
            raise self._faults[0]

    def _add(self, added: Progress) -> None:
        if added.candidate and added.candidate.value > self._exact.value:
            self._exact = added.candidate
        self.bound = self.bound if added.bound is None else min(self.bound, added.bound)

    def _wait_to_compile(self) -> None:
        """The clock stands still meanwhile, so the wait has a limit of its own."""
        latest = time.monotonic() + self._deadline.seconds / 2
        while not self.may_compile and time.monotonic() < latest:
            if self._over.wait(0.01):
                raise _CalledOffError
        self.may_compile = True

    def _wait_for(self, steps: int | None) -> bool:
        """Until every search has taken so many steps, or has had its chance to reach the bound."""
        while not self._deadline.expired:
            optimal = [step + 1 for step, _, found in self._found[:] if found.value >= self.bound]
            if min(self._steps, default=float("inf")) >= min([steps or float("inf"), *optimal]):
                return True
            time.sleep(0.002)
        return False

    def _follow(self, number: int, search: Search) -> None:
        best = self._found[0][2].value
        before_compiling.set(self._wait_to_compile)
        try:
            for step in count():
                if (
                    self._deadline.expired
                    or best >= self.bound
                    or (found := next(search, None)) is None
                ):
                    break
                if found.value > best:
                    best = found.value
                    self._found.append((step, number, found))
                self._steps[number] = step + 1
        except _CalledOffError:
            pass
        except BaseException as fault:
            self._faults.append(fault)
            self._deadline.end()
        self._steps[number] = float("inf")

    def _report(self) -> None:
        while not self._over.wait(0.1):
            best = self.best(steps=None).value
            gap = (self.bound - best) / (max(abs(self.bound), abs(best)) or 1)
            detail = f"best {self._show(best)}, bound {self._show(self.bound)}, gap {gap:.2%}"
            self._task.update(self._elapsed_before + self._deadline.elapsed, detail)
