"""Declared options as Typer's flags.

A command asks for a group of them with ``reading: Annotated[ReadOptions, Group(READING, build)]``.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from evenhand.base.messages import Message, sentences, worded
from evenhand.jobs.option import Option


@dataclass(frozen=True)
class Group:
    """Some options. ``build`` takes the flags that were given as keywords."""

    options: Sequence[Option]
    build: Callable[..., Any] = dict


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with each group's options spelled out."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, tuple[Group, list[Option]]] = {}
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        mark = getattr(parameter.annotation, "__metadata__", [None])[0]
        if isinstance(mark, Group):
            groups[name] = mark, [option for option in mark.options if option.kind.flag]
        else:
            parameters.append(parameter)
    parameters += [_parameter(option) for _, options in groups.values() for option in options]

    def spelled_out(**values: Any) -> None:
        built = {}
        for name, (group, options) in groups.items():
            flags = {option.name: values.pop(option.name) for option in options}
            built[name] = group.build(**{k: v for k, v in flags.items() if v not in (None, [])})
        command(**values, **built)

    spelled_out.__doc__ = command.__doc__
    spelled_out.__annotations__ = {p.name: p.annotation for p in parameters}
    spelled_out.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    )
    return spelled_out


def as_epilog(examples: Iterable[str]) -> str:
    """Commands, without their leading ``evenhand``, for the end of a ``--help``."""
    return "\n\n".join([worded(Message("Examples:")), *(f"evenhand {line}" for line in examples)])


def _parameter(option: Option) -> inspect.Parameter:
    """It has no default of its own, so that a flag which is left out can be told apart."""
    help = option.explained
    if option.default and option.kind.flag is not bool:
        help = sentences([help, Message("By default, {value}.", value=option.default)])
    spellings = [
        "/".join("-" * min(len(half), 2) + half for half in spelling.split("/"))
        for spelling in option.flags or [option.name.replace("_", "-")]
    ]
    flag = typer.Option(
        *spellings,
        help=worded(help),
        metavar=option.kind.metavar,
        rich_help_panel=option.panel and worded(option.panel),
        show_default=False,
    )
    annotation = Annotated[option.kind.flag | None, flag]  # type: ignore[name-defined]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
