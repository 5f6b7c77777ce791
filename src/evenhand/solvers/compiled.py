"""Kernels: inner loops that run as Python while work is small, and as machine code once it is not.

Loading Numba takes longer than a household's whole job, and compiling far longer. So a kernel is
interpreted until it meets large arrays or has used up its patience, and is compiled from then on.
A call that runs out of patience half way is undone and made again. Both forms give the same
answer, bit for bit, provided that the kernel keeps to these rules.

- Its arguments are arrays, numbers, and tuples or named tuples of them. No other thread writes
  to them during the call.
- It calls only kernels, built-ins, ``math`` and NumPy, and uses ``range`` only in a ``for``.
- It adds floats in a loop or with the built-in ``sum``. NumPy's ``sum``, ``mean``, ``var`` and
  ``dot`` add in another order than Numba's.
- It takes ``exp``, ``log`` and their like from ``math``, and writes a float's square as ``x * x``
  and its root as ``math.sqrt(x)``. NumPy and the compiler each have shortcuts for the other ways.
- It widens a Boolean or a narrow integer with ``int`` before it does arithmetic on it.

A constant that is passed to a large kernel is best wrapped in ``np.int64``, since Numba would
compile that kernel once more for the literal.

In both forms 64-bit integers wrap round, and a float divided by zero is infinite or NaN.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from importlib import import_module
from types import FunctionType
from typing import Any, Literal, TypeAlias, TypeVar, overload

from evenhand.base.deadline import CLOCK
from evenhand.base.memory import require_room
from evenhand.solvers import interpreter
from evenhand.solvers.linking import Source, link

_Function = TypeVar("_Function", bound=Callable[..., Any])
Form: TypeAlias = Literal["interpreted", "compiled"]

#: Seconds of interpreting that a kernel gets in all: about half of what loading Numba costs, and
#: once that is paid, about what one more kernel costs to fetch from the cache.
_PATIENCE, _PATIENCE_ONCE_LOADED = 0.25, 0.02
#: A guess at the seconds of interpreting for each element of the arguments, to spare false starts.
_SECONDS_PER_ELEMENT = 5e-6

_forced = os.environ.get("EVENHAND_KERNELS")
_numba_loaded = False
_linking = threading.RLock()


@overload
def kernel(function: _Function, /) -> _Function: ...
@overload
def kernel(**options: str | bool) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, /, **options: str | bool) -> Any:
    """Mark a function as a kernel. The options, such as ``inline="always"``, are Numba's."""
    return _Kernel(function, options) if function else lambda plain: _Kernel(plain, options)


@contextmanager
def forced(form: Form) -> Iterator[None]:
    """Run every kernel in one form, on all threads, for a test or a benchmark.

    The environment variable ``EVENHAND_KERNELS`` does the same for a whole process.
    """
    global _forced
    before, _forced = _forced, form
    try:
        yield
    finally:
        _forced = before


class _Kernel(Source):
    def __init__(self, function: FunctionType, options: dict[str, str | bool]) -> None:
        super().__init__(function, options)
        update_wrapper(self, function)
        self._forms: dict[Form, Callable[..., Any]] = {}
        self._spent = 0.0  # Threads may lose each other's updates, which only delays compiling.
        self._is_hot = False

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if _forced == "interpreted":
            return interpreter.Call(arguments, named).run(self._form("interpreted"))
        if not self._is_hot and _forced != "compiled":
            call = interpreter.Call(arguments, named)
            left = (_PATIENCE_ONCE_LOADED if _numba_loaded else _PATIENCE) - self._spent
            if call.elements * _SECONDS_PER_ELEMENT < left:
                try:
                    return call.run(self._form("interpreted"), left)
                except interpreter.TooSlowError:
                    pass
                finally:
                    self._spent += call.seconds
            self._is_hot = True
        return self._form("compiled")(*arguments, **named)

    def _form(self, form: Form) -> Callable[..., Any]:
        if form not in self._forms:
            with _linking:
                if form not in self._forms:
                    self._forms[form] = _compiled(self) if form == "compiled" else _plain(self)
        return self._forms[form]


_plain_forms: dict[Source, Callable[..., Any]] = {}
_compiled_forms: dict[Source, Callable[..., Any]] = {}


def _plain(source: Source) -> Callable[..., Any]:
    return link(source, _plain_forms, lambda _, function: function, interpreter.STAND_INS)


def _compiled(source: Source) -> Callable[..., Any]:
    global _numba_loaded
    if not _numba_loaded:  # So no kernel is compiling, and this pause overlaps no other.
        require_room(300)  # Numba, LLVM and the BLAS that they load.
        CLOCK.pause()
        try:
            import_module("evenhand.solvers.compiler")
        finally:
            CLOCK.resume()
        _numba_loaded = True
    from evenhand.solvers.compiler import dispatcher

    return link(source, _compiled_forms, dispatcher, {})
