"""Notes and progress, sent to whichever front end is listening."""

import logging
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

from evenhand.base.messages import as_message


class Task:
    """One piece of long work. This base class shows nothing."""

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        """Report how much is done and a short status. Safe to call from any thread."""


class Listener:
    """The library's own front end: notes go to the ``evenhand`` logger, progress nowhere."""

    def note(self, text: str) -> None:
        if not _is_repeat(text):
            logging.getLogger("evenhand").warning(str(text))

    def task(self, title: str, total: float | None) -> AbstractContextManager[Task]:
        return nullcontext(Task())


#: The notes that each line of a caller's code has had. Keeping the code keeps its ``id`` its own.
_given: dict[tuple[int, int, str], object] = {}
_MOST_REMEMBERED = 10_000


def _is_repeat(text: str) -> bool:
    """Whether the calling line has had this note before, as in a loop, like ``warnings``."""
    caller = frame = sys._getframe()
    while frame.f_back:
        if frame.f_globals.get("__name__", "").partition(".")[0] == "evenhand":
            caller = frame.f_back
        frame = frame.f_back
    if (place := (id(caller.f_code), caller.f_lineno, str(text))) in _given:
        return True
    if len(_given) == _MOST_REMEMBERED:
        _given.clear()
    _given[place] = caller.f_code
    return False


class NoteCollector(Listener):
    """Keeps the notes, for a page or a test to show."""

    def __init__(self) -> None:
        self.notes: list[str] = []

    def note(self, text: str) -> None:
        self.notes.append(text)


_LIBRARY = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_LIBRARY)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this context's notes and progress to ``listener``."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def note(template: str, /, **parts: object) -> None:
    """Tell the user something that is not part of the answer, such as a column left out."""
    _listener.get().note(as_message(template, parts))


@contextmanager
def progress(title: str, total: float | None = None) -> Iterator[Task]:
    """Show long work while it runs: ``with progress("Reading", size) as task: task.update(n)``.

    Work with no count to report can take it as a decorator.
    """
    with _listener.get().task(as_message(title, {}), total) as task:
        yield task
