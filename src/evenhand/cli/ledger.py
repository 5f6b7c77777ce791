"""``evenhand ledger``."""

import json
import os
import shlex
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer
from typer import Argument, Option

from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import note_no_effect
from evenhand.base.scores import forbids
from evenhand.base.text import counted
from evenhand.cli.groups import with_groups
from evenhand.cli.output import Output
from evenhand.cli.policy import Choice
from evenhand.cli.reading import Reading
from evenhand.jobs.stream import load_policy
from evenhand.reports.text import printable

if TYPE_CHECKING:
    from evenhand.ledger import Batch, Ledger, Outlier

command = typer.Typer(
    no_args_is_help=True, help="Allocate over months, in a file whose history is only added to."
)

_Path: TypeAlias = Annotated[Path, Argument(metavar="DB", help="The ledger's file.")]
_Agent: TypeAlias = Annotated[str, Argument(metavar="AGENT", help="Their name.")]
_Date: TypeAlias = Annotated[
    str | None, Option(metavar="DAY", help="The item's date, such as 2026-03-14 or today.")
]
_OwnPolicy: TypeAlias = Annotated[
    str | None, Option("--policy", metavar="MODULE:CLASS", help="If the ledger uses your own.")
]
_AsJson: TypeAlias = Annotated[bool, Option("--json", help="Print JSON.")]


def _subcommand(**settings: Any) -> Callable[[Callable[..., None]], object]:
    return lambda function: command.command(function.__name__, **settings)(with_groups(function))


def _open(path: Path, policy: str | None, read_only: bool = False) -> "Ledger":
    from evenhand.ledger import Ledger

    own = load_policy(policy) if policy else None
    ledger = Ledger(path, None if isinstance(own, str) else own, read_only=read_only)
    if isinstance(own, str):
        note_no_effect(
            "policy", "the ledger keeps the {policy} policy it was made with", policy=ledger.policy
        )
    return ledger


def _say(as_json: bool, document: object, text: str) -> None:
    print(json.dumps(document) if as_json else printable(text))


@_subcommand()
def init(
    path: _Path,
    agents: Annotated[str, Option(metavar="NAME,…", help="Who receives the items.")],
    as_json: _AsJson = False,
    *,
    choice: Choice,
) -> None:
    """Make a new ledger."""
    from evenhand.ledger import Ledger

    with Ledger.create(path, agents.split(","), **choice) as ledger:
        _say(as_json, ledger.result().to_dict(), f"Made {path} for {listed(ledger.agents)}.")


# A negative value must reach the check that explains it, rather than be taken for an option.
@_subcommand(context_settings={"ignore_unknown_options": True})
def offer(
    path: _Path,
    item: Annotated[str, Argument(metavar="ITEM", help="A name that is new, or new on its date.")],
    values: Annotated[
        list[str],
        Argument(
            metavar="VALUE...",
            help="One for each agent, in order or as NAME=VALUE. x: they cannot take it.",
        ),
    ],
    to: Annotated[
        str | None, Option(metavar="AGENT", help="Record that a person gave it to this agent.")
    ] = None,
    date: _Date = None,
    policy: _OwnPolicy = None,
    as_json: _AsJson = False,
) -> None:
    """Decide one item, and print who gets it."""
    typed = _typed_values(values)
    with _open(path, policy) as ledger:
        receipt = ledger.submit(item, typed, to, date)
    agent = receipt.decision.agent
    if not receipt.is_new:
        note(
            "{item:quoted} is in the ledger already, so nothing was added. If this is another "
            "delivery, give it its own name or --date.",
            item=item,
        )
    if agent is None:
        note("Nobody can take {item:quoted}, so it is recorded with no agent.", item=item)
    if receipt.outlier:
        _remark_on(receipt.outlier, path, policy)
    _say(as_json, {"item": item, "agent": agent}, agent or "")


@_subcommand()
def feed(
    path: _Path,
    file: Annotated[str, Argument(metavar="[FILE]", help="Named items × agents.")] = "-",
    policy: _OwnPolicy = None,
    *,
    reading: Reading,
) -> None:
    """Decide each row as it arrives, and print item,agent once it is stored."""
    from evenhand.files.arrivals import open_arrivals

    def named(block: Grid) -> Grid:
        if isinstance(block.rows, Counting) and block.rows[0] == "1" and not block.dates:
            note("The items have no names, so they count from 1, and a later table would clash.")
        return block

    repeated = 0
    with (
        _open(path, policy) as ledger,
        open_arrivals(file, reading, agents=list(ledger.utilities)) as blocks,
    ):
        for batch in ledger.feed(map(named, blocks)):
            _print_batch(batch)
            repeated += batch.repeated
            for outlier in batch.outliers:
                _remark_on(outlier, path, policy)
    if repeated:
        note(
            "The ledger had {rows} of these already, and added none twice.",
            rows=counted(repeated, "row"),
        )


@_subcommand()
def void(
    path: _Path,
    item: Annotated[str, Argument(metavar="ITEM", help="Its name.")],
    date: _Date = None,
    policy: _OwnPolicy = None,
    as_json: _AsJson = False,
) -> None:
    """Take an item out of the totals, as if it had never come. It can then be offered again."""
    from evenhand.ledger.records import named

    with _open(path, policy) as ledger:
        decision = ledger.void(item, date)
    text = f"Voided {named(decision.item, decision.date)}, which had gone to "
    _say(as_json, asdict(decision), f"{text}{decision.agent or 'nobody'}.")


@_subcommand()
def join(
    path: _Path,
    agent: _Agent,
    entitlement: Annotated[
        str | None, Option(metavar="E", help="Their entitlement: 1, or what it was before.")
    ] = None,
    policy: _OwnPolicy = None,
    as_json: _AsJson = False,
) -> None:
    """Add an agent, or take one back. They start level with the others."""
    with _open(path, policy) as ledger:
        others = [member.entitlement for member in ledger.members if member.present]
        member = ledger.join(agent, entitlement)
        if entitlement is None and set(others) != {member.entitlement}:
            note(
                "{name:quoted} has an entitlement of {entitlement:.10g}, beside the others' "
                "{names}.",
                name=member.name,
                entitlement=member.entitlement,
                names=listed(f"{other:.10g}" for other in others),
            )
        text = f"{member.name} has joined, level with the others. {_order(ledger)}"
    _say(as_json, asdict(member), text)


@_subcommand()
def leave(path: _Path, agent: _Agent, policy: _OwnPolicy = None, as_json: _AsJson = False) -> None:
    """Give an agent nothing more. They keep their history."""
    with _open(path, policy) as ledger:
        member = ledger.leave(agent)
        _say(as_json, asdict(member), f"{member.name} has left. {_order(ledger)}")


@_subcommand()
def show(
    path: _Path,
    item: Annotated[str | None, Argument(metavar="[ITEM]", help="An item to explain.")] = None,
    explain: Annotated[
        bool, Option("--explain", help="Say why ITEM, or each of the latest, went where it did.")
    ] = False,
    date: _Date = None,
    period: Annotated[
        str | None, Option(metavar="WHEN", help="Keep to a year, a month or a day, as in 2026-03.")
    ] = None,
    since: Annotated[str | None, Option(metavar="WHEN", help="Start with this one.")] = None,
    until: Annotated[str | None, Option(metavar="WHEN", help="End with this one.")] = None,
    bound: Annotated[bool, Option(help="Compare with the best in hindsight.")] = True,
    policy: _OwnPolicy = None,
    *,
    output: Output,
) -> None:
    """Show the totals, report on a period, explain an item, or export every decision."""
    from evenhand.cli.decisions import DecisionLog
    from evenhand.ledger.period import checked_end
    from evenhand.reports.ledger import explanations_report, statement_report

    if period and (since or until):
        raise bad_input("--period sets both --since and --until; keep it or them.")
    if period:
        since = until = checked_end(period, "period")
    if date and not item:
        note_no_effect("date", "no item is named; for one day's report, use --period")
    if item and (since or until):
        note_no_effect("period" if period else "since" if since else "until", "an item is named")
    with output.answering(path) as destination, _open(path, policy, read_only=True) as ledger:
        if item:
            found = ledger.explain(item, date)
            destination.deliver(found.to_dict, lambda: explanations_report([found]))
        elif explain:
            latest = ledger.explanations(since=since, until=until)
            destination.deliver(
                lambda: {"explanations": [one.to_dict() for one in latest]},
                lambda: explanations_report(latest),
            )
        else:
            with DecisionLog(destination, list(ledger.utilities), True, ledger.has_dates) as log:
                statement = ledger.statement(bound, since, until, log.add)
                log.deliver(statement.summary, partial(statement_report, statement))


@_subcommand()
def events(
    path: _Path,
    latest: Annotated[int | None, Option(metavar="N", help="Only the last so many.")] = None,
    policy: _OwnPolicy = None,
    *,
    output: Output,
) -> None:
    """List every offer, void, join and leave, with its time."""
    from evenhand.reports.ledger import events_report

    with output.answering(path) as destination, _open(path, policy, read_only=True) as ledger:
        found = ledger.events(latest)
        destination.deliver(
            lambda: {"events": list(map(asdict, found))}, lambda: events_report(found)
        )


@_subcommand()
def audit(path: _Path, policy: _OwnPolicy = None, *, output: Output) -> None:
    """Replay the history, and report any difference."""
    from evenhand.reports.verdict import verdict_report

    with output.answering(path) as destination, _open(path, policy, read_only=True) as ledger:
        verdict = ledger.audit()
        destination.deliver(verdict.to_dict, lambda: verdict_report(verdict, "ledger"))
    if not verdict.accepted:
        raise typer.Exit(1)


def _typed_values(texts: list[str]) -> list[float | str] | dict[str, float | str]:
    from evenhand.files.numbers import typed_amount

    def amounts() -> Iterator[float | str]:
        for k, (_, _, text) in enumerate(parts, 1):
            mark = "." if "," not in text else None
            yield "x" if forbids(text) else float(typed_amount(text, f"value {k}", mark))

    for text in texts:
        if text.startswith("--"):
            raise bad_input("{text:quoted} is not an option of offer; see offer --help.", text=text)
    parts = [text.rpartition("=") for text in texts]
    names = [name.strip() for name, _, _ in parts]
    if not any(names):
        return list(amounts())
    if not all(names) or len(set(names)) < len(names):
        raise bad_input("name each agent once, as in Ann=6 Bo=2, or give just the values in order.")
    return dict(zip(names, amounts(), strict=True))


def _print_batch(batch: "Batch") -> None:
    from evenhand.reports.spreadsheets import csv_lines

    agents = (printable(agent or "") for agent in batch.agents)
    rows = zip(map(printable, batch.items), agents, strict=True)
    try:
        print(csv_lines(rows).replace("\r\n", "\n"), end="", flush=True)
    except BrokenPipeError:
        # Or the flush on leaving would fail too, and hide this error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise bad_input(
            "nobody is reading the decisions, so feeding stopped; feed the rest again."
        ) from None
    if batch.voided:
        note(
            "Left out {voided}, voided earlier with just these values. To bring an item back, use "
            "`ledger offer`.",
            voided=listed(map(quoted, batch.voided)),
        )
    if batch.unallocated:
        note("Nobody can take {unallocated}.", unallocated=listed(map(quoted, batch.unallocated)))


def _remark_on(outlier: "Outlier", path: Path, policy: str | None) -> None:
    words = ["evenhand", "ledger", "void", str(path), outlier.item]
    words += ["--date", outlier.date] if outlier.date else []
    words += ["--policy", policy] if policy else []
    note(
        "{outlier} If that is a slip, run `{words}` and offer it again.",
        outlier=outlier,
        words=shlex.join(words),
    )


def _order(ledger: "Ledger") -> str:
    agents = ledger.agents
    return f"Values now go in the order {listed(agents, most=len(agents))}."
