"""Notes and progress bars on standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from evenhand.base.feedback import Listener, Task
from evenhand.base.messages import Message, language_spoken, worded
from evenhand.base.reading import AccountLine
from evenhand.reports.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

#: Work that ends sooner shows no bar. A log, which cannot redraw, gets a line now and then.
_BAR_AFTER_SECONDS = 0.5
_LOG_EVERY_SECONDS = 5.0


def say(text: str) -> None:
    """Print one line to standard error, if anyone is still reading it."""
    with suppress(BrokenPipeError):
        print(printable(text), file=sys.stderr, flush=True)


class TerminalListener(Listener):
    """Shows the outermost task only: the tasks inside it are its steps."""

    def __init__(self) -> None:
        self._busy = False

    def note(self, text: str) -> None:
        say(text if isinstance(text, AccountLine) else Message("Note: {note}", note=text))

    @contextmanager
    def task(self, title: str, total: float | None) -> Iterator[Task]:
        if self._busy:
            yield Task()
            return
        self._busy = True
        task = _ShownTask(printable(title), total)
        try:
            yield task
        finally:
            task.finish()
            self._busy = False


class _ShownTask(Task):
    """Draws from its own thread, so that an update costs the worker nothing."""

    def __init__(self, title: str, total: float | None) -> None:
        self._title, self._total, self._language = title, total, language_spoken()
        self._done, self._detail = 0.0, ""
        self._finished = threading.Event()
        self._thread = threading.Thread(
            target=self._draw if sys.stderr.isatty() else self._log, daemon=True
        )
        self._thread.start()

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        self._done = self._done if done is None else done
        self._detail = self._detail if detail is None else worded(detail, self._language)

    def finish(self) -> None:
        self._finished.set()
        self._thread.join()

    def _log(self) -> None:
        while not self._finished.wait(_LOG_EVERY_SECONDS):
            share = f" {min(self._done / self._total, 1):.0%}" if self._total else ""
            say(f"{self._title}…{share} {self._detail}".rstrip())

    def _draw(self) -> None:
        if self._finished.wait(_BAR_AFTER_SECONDS):
            return
        with _bar() as bar:
            task = bar.add_task(self._title, total=self._total, detail="")
            while not self._finished.wait(0.1):
                bar.update(task, completed=self._done, detail=printable(self._detail), refresh=True)


def _bar() -> "Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
