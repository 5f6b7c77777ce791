"""``stream``: who gets each item as it arrives. A ledger takes the same options for its policy."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message, bad_input, message_of
from evenhand.files.options import ReadOptions
from evenhand.jobs.job import Given, Job, later
from evenhand.jobs.option import ENTITLEMENTS, NUMBER, WHOLE, Kind, Option, Table

if TYPE_CHECKING:
    from evenhand.base.grid import Grid
    from evenhand.reports.model import Report
    from evenhand.stream.policy import Policy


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
            "{option.policy} {name:quoted} cannot be loaded ({error}); write it as "
            "module:Class, with the module in this folder or installed.",
            name=name,
            error=message_of(error),
        ) from error
    return own


def _past_items(history: object) -> object:
    """A result records only how many there were."""
    if history is None or isinstance(history, int):
        return history
    table = later("stream.problem:checked_stream")(history)
    return len(later("allocation.entitlements:entitlements_of")(table)[0].rows)


def _policy_name(policy: object) -> object:
    """Without importing it, since a checker runs nobody's code."""
    return (
        policy.rpartition(":")[2]
        if isinstance(policy, str)
        else getattr(policy, "__name__", policy)
    )


def _read(path: str, reading: ReadOptions, given: Given) -> object:
    return later("files.stream:read_again")(path, given, reading)


def _report(result: Any, given: Given, in_full: bool) -> "Report":
    report: Report = result._report()
    return report


def _of_a_ledger(name: str, form: object, help: Message) -> Option:
    return Option(name, Kind(None, None, form), help, use="reading")


_policy = partial(Option, panel=Message("Policy"))
POLICY = (
    _policy(
        "policy",
        Kind(str, str, str, "NAME", meaning=_policy_name),
        Message(
            "adaptive, plan, discount, give-way, proportional, random, round-robin, highest, "
            "poorest, pace, or your own module:Class."
        ),
        "adaptive",
    ),
    replace(ENTITLEMENTS, panel=Message("Policy")),
    _policy(
        "epsilon",
        NUMBER,
        Message("For discount, give-way, proportional and {option.floor}. By default, 0.1."),
    ),
    _policy(
        "expected_items", WHOLE, Message("About how many items will come: for plan, or to set ε.")
    ),
    _policy(
        "history",
        Kind(str, Table, int, "FILE", lambda path, _: read_history(path), _past_items),
        Message("Earlier items for plan to learn from: a table or a ledger."),
        role="setting",
    ),
    _policy("expected_optimum", NUMBER, Message("Set ε from the best minimum.")),
    _policy("max_value", NUMBER, Message("The most that an item can be worth."), 1.0),
    _policy(
        "floor", NUMBER, Message("Promise everyone about this fraction of a proportional share.")
    ),
    _policy(
        "seed",
        WHOLE,
        Message("For the random policy. By default one is chosen, and recorded."),
        role="setting",
    ),
)

JOB = Job(
    "stream",
    Message("Give each item to an agent as it arrives, so that the worst-off does best."),
    Option("values", Kind(str, Table), Message("Items × agents, in order of arrival.")),
    (
        *POLICY,
        Option(
            "bound",
            Kind(bool, bool, bool),
            Message("Compare with the best in hindsight, which keeps every value in memory."),
            True,
            "setting",
            flags=["bound/no-bound"],
        ),
        Option(
            "plot",
            Kind(Path, None, metavar="PICTURE"),
            Message("Draw the totals over time in a .png, .svg or .pdf file."),
            role=None,
            use="output",
        ),
        _of_a_ledger("head_starts", {str: float}, Message("The totals at which latecomers began.")),
        _of_a_ledger("departed", [str], Message("The agents who have left.")),
        _of_a_ledger("since", str, Message("The period's first day.")),
        _of_a_ledger("until", str, Message("The period's last day.")),
    ),
    (
        "stream donations.csv",
        "stream donations.csv --policy plan --expected-items 12 -o decisions.csv",
    ),
    document=lambda: import_module("evenhand.stream.document").StreamDocument,
    read=_read,
    solve=later("stream:allocate_stream"),
    report=_report,
    check=later("stream.check:check"),
)
