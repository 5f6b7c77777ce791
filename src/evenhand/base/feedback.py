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


#: For each line of a caller's code and each kind of note: a mark of the call that first gave it,
#: and the code, which is kept so that its ``id`` stays its own.
_given: dict[tuple[int, int, str], tuple[object, object]] = {}


def _is_repeat(text: str) -> bool:
    """Whether an earlier call from the same line gave a note of this kind, as in a loop."""
    entry = frame = sys._getframe()
    while frame.f_back:
        if frame.f_globals.get("__name__", "").partition(".")[0] == "evenhand":
            entry = frame
        frame = frame.f_back
    caller, call = entry.f_back or entry, entry.f_locals.setdefault("__call__", object())
    place = id(caller.f_code), caller.f_lineno, _kind(text)
    return _given.setdefault(place, (call, caller.f_code))[0] is not call


def _kind(text: str) -> str:
    """A note's wording, without its figures."""
    return "".join(letter for letter in text if not letter.isdigit())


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
