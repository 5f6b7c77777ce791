"""Running a kernel as Python, with the arithmetic of machine code and a limit on its time."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from itertools import chain, compress, repeat
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Turns of a kernel's loops between two looks at the clock.
_TURNS = 500
_thread = threading.local()


class TooSlowError(Exception):
    """The call ran out of time, and its arguments are as they were before it."""


class Call:
    """One call's arguments, as machine code would see them, and the processor time that it took."""

    def __init__(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
        self._arrays: list[NDArray[Any]] = []
        self._arguments = list(map(self._take, arguments))
        self._named = {name: self._take(value) for name, value in named.items()}
        self.elements = sum([array.size for array in self._arrays])
        self.seconds = 0.0

    def run(self, function: Callable[..., Any], seconds: float = math.inf) -> Any:
        """The function's result in Python's own types, as Numba would return it."""
        saved = [(array, array.copy()) for array in self._arrays if array.flags.writeable]
        start = time.thread_time()
        _thread.turns = chain.from_iterable(_turns_until(start + seconds))
        try:
            with np.errstate(all="ignore"):
                return _mapped(_as_python, function(*self._arguments, **self._named))
        except TooSlowError:
            for array, before in saved:
                array[...] = before
            raise
        finally:
            self.seconds = time.thread_time() - start

    def _take(self, value: object) -> object:
        if isinstance(value, np.ndarray):
            self._arrays.append(value)
        elif type(value) is float:
            return np.float64(value)
        elif type(value) is int:
            return np.int64(value) if value < 2**63 else np.uint64(value)
        elif isinstance(value, tuple):
            return _mapped(self._take, value)
        elif not isinstance(value, bool | np.generic | None):
            raise TypeError(f"A kernel takes arrays, numbers and tuples, not {type(value)}.")
        return value


def _mapped(change: Callable[[object], object], value: Any) -> Any:
    """The value changed, or each value within it if it is a tuple or a named tuple."""
    if not isinstance(value, tuple):
        return change(value)
    return tuple.__new__(type(value), [_mapped(change, part) for part in value])


def _as_python(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value


def _turns_until(end: float) -> Iterator[Iterator[bool]]:
    while True:
        yield repeat(True, _TURNS)
        if time.thread_time() > end:
            raise TooSlowError


def _timed_range(*bounds: int) -> Iterator[int]:
    """``range``, each step of which takes one of the call's turns."""
    return compress(range(*bounds), _thread.turns)


def _as_in_c(name: str) -> Callable[..., np.float64]:
    """The C library's function, which gives an infinity or NaN where Python's raises an error."""
    strict, lenient = getattr(math, name), getattr(np, name)

    def function(*numbers: float) -> np.float64:
        try:
            return np.float64(strict(*numbers))
        except (OverflowError, ValueError):
            return np.float64(lenient(*numbers))

    return function


_FUNCTIONS = "exp", "expm1", "log", "log1p", "log2", "log10", "pow", "sqrt"
#: What an interpreted kernel finds under these names. NumPy's floats can be divided by zero.
STAND_INS = {
    "range": _timed_range,
    "float": np.float64,
    "math": SimpleNamespace(**vars(math) | {name: _as_in_c(name) for name in _FUNCTIONS}),
}
