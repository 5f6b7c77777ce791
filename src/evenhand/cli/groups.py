"""Options that several commands share, declared once.

A group is a function whose parameters are Typer options. A command asks for its return value
with ``reading: Annotated[ReadOptions, Group(read_options)]``.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Group:
    build: Callable[..., Any]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with each group's options spelled out."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Group] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        mark = getattr(parameter.annotation, "__metadata__", [None])[0]
        if isinstance(mark, Group):
            groups[name] = mark
        else:
            parameters.append(parameter)
    for group in groups.values():
        parameters += inspect.signature(group.build).parameters.values()

    def spelled_out(**values: Any) -> None:
        for name, group in groups.items():
            own = inspect.signature(group.build).parameters
            values[name] = group.build(**{key: values.pop(key) for key in own})
        command(**values)

    spelled_out.__doc__ = command.__doc__
    spelled_out.__annotations__ = {p.name: p.annotation for p in parameters}
    spelled_out.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    )
    return spelled_out
