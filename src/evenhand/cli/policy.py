"""The options that choose and shape a policy, for ``stream`` and ``ledger init``."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import bad_input, message_of
from evenhand.cli.groups import Group

if TYPE_CHECKING:
    from evenhand.base.grid import Grid
    from evenhand.stream.policies import PolicyKeywords
    from evenhand.stream.policy import Policy


@dataclass(frozen=True)
class PolicyChoice:
    """``history`` is a file's name, which ``options`` reads."""

    policy: "str | Callable[..., Policy]"
    keywords: "PolicyKeywords"
    history: str | None

    def options(self) -> "PolicyKeywords":
        return {**self.keywords, "history": read_history(self.history) if self.history else None}


def read_history(path: str) -> "Grid":
    """A table of earlier items: a log, a ledger, or what ``ledger show`` exported."""
    from evenhand.files.stream import read_again

    worths = _exported_columns(path)
    if not worths:
        return read_again(path, {})
    table = read_again(path, {"keep": worths, "ignore": ["agent", "value"]})
    return replace(table, columns=[name.removeprefix("worth to ") for name in table.columns])


def _exported_columns(path: str) -> list[str]:
    """The headings of the agents' values, if the file is a ledger's export."""
    from evenhand.files.options import ReadOptions
    from evenhand.files.sheet import load_sheet
    from evenhand.files.source import Source

    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        return []
    with listening(NoteCollector()):  # The reading that follows says it all.
        records = load_sheet(Source.open(path), ReadOptions()).records
    headings = list(map(str, records[0].cells)) if records else []
    is_export = headings[:3] == ["item", "agent", "value"]
    return [name for name in headings if is_export and name.startswith("worth to ")]


def load_policy(name: str) -> "str | Callable[..., Policy]":
    """A built-in policy's name as it is, or the user's class for ``module:Class``."""
    module, _, attribute = name.rpartition(":")
    if not module:
        return name
    sys.path.append(str(Path.cwd()))
    try:
        own: Callable[..., Policy] = getattr(import_module(module), attribute)
    except (ImportError, AttributeError) as error:
        raise bad_input(
            "--policy {name:quoted} cannot be loaded ({error}); write it as module:Class, with "
            "the module in this folder or installed.",
            name=name,
            error=message_of(error),
        ) from error
    return own


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Policy")


def _policy_choice(
    policy: Annotated[
        str,
        _option(
            "NAME",
            "adaptive, plan, discount, give-way, proportional, random, round-robin, highest, "
            "poorest, pace, or your own module:Class.",
        ),
    ] = "adaptive",
    entitlements: Annotated[
        str | None, _option("NAME=N,…", 'Unequal shares, such as "Shelter=3,School=1".')
    ] = None,
    epsilon: Annotated[
        float | None, _option("E", "For discount, give-way, proportional and --floor. Default 0.1.")
    ] = None,
    expected_items: Annotated[
        int | None, _option("M", "About how many items will come: for plan, or to set ε.")
    ] = None,
    history: Annotated[
        str | None, _option("FILE", "Earlier items for plan to learn from: a table or a ledger.")
    ] = None,
    expected_optimum: Annotated[float | None, _option("X", "Set ε from the best minimum.")] = None,
    max_value: Annotated[float, _option("X", "The most that an item can be worth.")] = 1.0,
    floor: Annotated[
        float | None, _option("F", "Promise everyone about this fraction of a proportional share.")
    ] = None,
    seed: Annotated[int, _option("S", "For random.")] = 0,
) -> PolicyChoice:
    options: PolicyKeywords = {
        "epsilon": epsilon,
        "expected_items": expected_items,
        "expected_optimum": expected_optimum,
        "max_value": max_value,
        "floor": floor,
        "seed": seed,
        "entitlements": entitlements,
    }
    return PolicyChoice(load_policy(policy), options, history)


Choice: TypeAlias = Annotated[PolicyChoice, Group(_policy_choice)]
