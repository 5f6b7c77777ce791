"""Turning a kernel into machine code, which is kept for later runs. Importing this loads Numba."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, cast

import numba
from numba.core import event

from evenhand.base.deadline import CLOCK, before_compiling
from evenhand.base.feedback import note
from evenhand.base.memory import require_room
from evenhand.solvers.linking import Source, fingerprint

#: Dispatchers by identity, to tell our compilations from those of the host program.
_ours: set[int] = set()


def dispatcher(source: Source, function: FunctionType) -> Callable[..., Any]:
    """The function as Numba compiles it on its first call. It releases the GIL."""
    # Numba watches only the kernel's own file, but it files machine code under this name.
    function.__qualname__ += f"_{fingerprint(source)}"
    try:
        compiled = numba.njit(cache=True, **source.options)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        compiled = numba.njit(**source.options)(function)
    _ours.add(id(compiled))
    return cast(Callable[..., Any], compiled)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Stops the clock and explains the pause, once. The event comes only on a cache miss."""

    said = False

    def on_start(self, started: event.Event) -> None:
        if id(started.data["dispatcher"]) in _ours:
            require_room(150)
            CLOCK.pause()
            before_compiling.get()()
            if not self.said:
                self.said = True
                note("Compiling for this machine, which takes some seconds on the first run only.")

    def on_end(self, ended: event.Event) -> None:
        if id(ended.data["dispatcher"]) in _ours:
            CLOCK.resume()


event.register("numba:compile", _CompileNotice())
