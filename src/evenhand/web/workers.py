"""Solving in other processes, so that a long solve holds up nobody and can be stopped."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_double
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from queue import Empty, LifoQueue
from typing import TypeVar

import evenhand
from evenhand.base.deadline import CLOCK
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message
from evenhand.errors import InputError
from evenhand.web import limits
from evenhand.web.refusals import RefusalError

_Value = TypeVar("_Value")
_TICK_SECONDS = 0.2


class _Worker:
    """Starts when first needed, and then stays, since loading the solvers takes a while."""

    def __init__(self) -> None:
        self._process: BaseProcess | None = None

    def run(self, job: Callable[[], _Value], seconds: float) -> _Value:
        if self._process is None or not self._process.is_alive():
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._compiling = context.RawValue("d")
            process = context.Process(
                target=_serve, args=(theirs, self._compiling, limits.WORKER_BYTES), daemon=True
            )
            process.start()
            self._process = process
            theirs.close()
        end = self._now() + seconds
        with suppress(EOFError, OSError):
            self._pipe.send(job)
            while self._now() < end:
                if self._pipe.poll(_TICK_SECONDS):
                    outcome: _Value | Exception = self._pipe.recv()
                    if isinstance(outcome, MemoryError):
                        break
                    if isinstance(outcome, Exception):
                        raise outcome
                    return outcome
        is_late = self._now() >= end
        self.stop()
        if not is_late:  # A solver in C++ aborts when it is refused memory.
            raise RefusalError(
                "file",
                Message(
                    "This was stopped, most likely because it needs more memory than the server "
                    "allows. The evenhand command has no such limit."
                ),
                413,
            )
        raise RefusalError(
            "file",
            Message(
                "This did not finish within {seconds} seconds. The evenhand command has "
                "no such limit.",
                seconds=f"{seconds:g}",
            ),
            413,
        )

    def _now(self) -> float:
        """A clock that stops while the worker compiles, so that a first visitor is not refused."""
        return time.monotonic() - float(self._compiling.value)

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.join()


class Workers:
    def __init__(self) -> None:
        self._all = [_Worker() for _ in range(limits.SOLVES)]
        self._idle: LifoQueue[_Worker] = LifoQueue()
        for worker in self._all:
            self._idle.put(worker)

    def run(self, job: Callable[[], _Value]) -> _Value:
        """The result of a job that can be pickled. If no worker is free, it is refused at once."""
        try:
            worker = self._idle.get_nowait()
        except Empty:
            raise RefusalError(
                "server",
                Message(
                    "The server is busy with other long solves. Please try again in a few seconds."
                ),
                429,
            ) from None
        try:
            return worker.run(job, limits.SOLVE_SECONDS)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        for worker in self._all:
            worker.stop()


def warm_up_solvers() -> None:
    """A job that loads what the flows need, so that the first visitor need not wait for that."""
    table = [[3, 1, 2], [2, 2, 1], [1, 3, 3], [4, 1, 2]]
    evenhand.assign_items(table, objective="leximin")
    evenhand.share_items([[(7 * k + 3 * j * k) % 11 + j for j in range(3)] for k in range(12)])
    evenhand.clear_market(table)


def _report_compiling(seconds: c_double) -> None:
    while True:
        seconds.value = time.monotonic() - CLOCK.now()
        time.sleep(_TICK_SECONDS)


def _end_with_parent() -> None:
    """The pipe from the parent closes when the parent ends, even if it was killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":  # The signal ends a solver that lets no other thread run.
        import fcntl

        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)
    parent.join()
    os._exit(1)


def _limit_memory(most: int) -> None:
    """On Linux, beyond what is set aside already, since OpenBLAS reserves some for every core."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with suppress(OSError, ValueError):  # Another system, or a limit that is lower already.
        pages = int(Path("/proc/self/statm").read_text().split()[5])
        import resource

        most += pages * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))


def _serve(pipe: Connection, compiling: c_double, memory: int) -> None:
    _limit_memory(memory)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server decides when its workers end.
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=_report_compiling, args=(compiling,), daemon=True).start()
    with suppress(EOFError, OSError):
        while job := pipe.recv():
            try:
                with listening(NoteCollector()):  # Notes may quote what a visitor sent.
                    outcome = job()
            except (InputError, RefusalError, MemoryError) as error:
                outcome = error
            except Exception as error:
                outcome = RuntimeError(repr(error))
            pipe.send(outcome)
