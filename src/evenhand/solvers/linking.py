"""What a kernel takes from outside its own body: other kernels, constants and named tuples."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

#: Their contents are the compiler's business, and Numba's cache goes by its own version.
_LIBRARIES = {"heapq", "math", "numpy"}


class Source:
    """A kernel as it was written, with its options for the compiler."""

    def __init__(self, function: FunctionType, options: dict[str, str | bool]) -> None:
        self.function = function
        self.options = {"nogil": True, "error_model": "numpy", **options}


def link(
    source: Source,
    linked: dict[Source, Callable[..., Any]],
    finish: Callable[[Source, FunctionType], Callable[..., Any]],
    stand_ins: Mapping[str, object],
) -> Callable[..., Any]:
    """One form of a kernel, which calls the same form of other kernels directly.

    It is a copy of the function with globals of its own, passed through ``finish``. ``linked``
    holds the copies made so far, and ``stand_ins`` replace built-ins and libraries by name.
    """
    if source in linked:
        return linked[source]
    function, names = source.function, _names(source.function.__code__)

    def bound(value: object) -> object:
        if isinstance(value, Source):
            return link(value, linked, finish, stand_ins)
        if isinstance(value, ModuleType) and value.__name__ not in _LIBRARIES:
            module = ModuleType(value.__name__)
            vars(module).update({name: bound(used) for name, used in _used(vars(value), names)})
            return module
        return value

    scope = {**function.__globals__, **stand_ins}
    copy = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    linked[source] = finish(source, copy)  # Before its callees, of which it may be one.
    scope.update({name: bound(used) for name, used in _used(scope, names)})
    return linked[source]


def fingerprint(source: Source) -> str:
    """A digest of everything that goes into a kernel's machine code, in whichever file."""
    described = "\n".join(_described(source, [], set()))
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def _described(value: object, names: list[str], seen: set[Source]) -> Iterator[str]:
    """``names`` are those that the kernel in hand mentions, and so may take from a module."""
    parts: list[object] = []
    if isinstance(value, Source):
        function = value.function
        yield function.__qualname__
        if value not in seen:
            seen.add(value)
            names, scope = _names(function.__code__), function.__globals__
            # An argument's type matters where it is a named tuple, whose fields become offsets.
            hints = [
                scope.get(h) if type(h) is str else h for h in function.__annotations__.values()
            ]
            parts = [value.options, function.__code__, function.__defaults__, *_used(scope, names)]
            parts += [cell.cell_contents for cell in function.__closure__ or ()]
            parts += [hint for hint in hints if hasattr(hint, "_fields")]
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    elif isinstance(value, ModuleType):
        yield value.__name__
        parts = [] if value.__name__ in _LIBRARIES else [*_used(vars(value), names)]
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield f"{value.__module__}.{value.__qualname__}"  # Numba's index imports it by this name.
        inner = (hint for hint in value.__annotations__.values() if hasattr(hint, "_fields"))
        parts = [value._fields, *inner]
    elif isinstance(value, np.ndarray):
        parts = [value.dtype, value.shape, value.tobytes()]
    elif isinstance(value, tuple):
        parts = [type(value), len(value), *value]
    elif isinstance(value, FunctionType):  # Its repr has an address, which differs in every run.
        yield value.__qualname__
    else:
        yield repr(value)
    for part in parts:
        yield from _described(part, names, seen)


def _names(code: CodeType) -> list[str]:
    """The globals and attributes that the code mentions, its comprehensions included."""
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return sorted(set(code.co_names).union(*inner))


def _used(scope: Mapping[str, object], names: list[str]) -> list[tuple[str, object]]:
    return [(name, scope[name]) for name in names if name in scope]
