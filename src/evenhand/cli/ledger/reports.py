"""The subcommands that only read a ledger."""

from dataclasses import asdict
from functools import cache, partial
from typing import Annotated, TypeAlias

import typer
from typer import Argument, Option

from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect
from evenhand.cli.ledger.shared import Date, File, Key, Number, OwnPolicy, opened, which
from evenhand.cli.output import Output

_Period: TypeAlias = Annotated[
    str | None,
    Option(metavar="WHEN", help=Message("Keep to a year, a month or a day, as in 2026-03.")),
]
_Since: TypeAlias = Annotated[
    str | None, Option(metavar="WHEN", help=Message("Start with this year, month or day."))
]
_Until: TypeAlias = Annotated[
    str | None, Option(metavar="WHEN", help=Message("End with this year, month or day."))
]


def show(
    path: File,
    item: Annotated[
        str | None, Argument(metavar="[ITEM]", help=Message("An item to explain."))
    ] = None,
    explain: Annotated[
        bool,
        Option(
            "--explain", help=Message("Say why ITEM, or each of the latest, went where it did.")
        ),
    ] = False,
    date: Date = None,
    key: Key = None,
    number: Number = None,
    period: _Period = None,
    since: _Since = None,
    until: _Until = None,
    bound: Annotated[bool, Option(help=Message("Compare with the best in hindsight."))] = True,
    policy: OwnPolicy = None,
    *,
    output: Output,
) -> None:
    from evenhand.cli.decisions import DecisionLog
    from evenhand.reports.ledger import explanations_report, statement_report

    since, until = _ends(period, since, until)
    for keyword, value in {"date": date, "key": key, "number": number}.items():
        if value and not item:
            note_no_effect(keyword, "no item is named; for one day's report, use --period")
    if item and (since or until):
        note_no_effect("period" if period else "since" if since else "until", "an item is named")
    with output.answering(path) as destination, opened(path, policy, read_only=True) as ledger:
        if item:
            found = ledger.explain(which(ledger, item, number), date, key=key)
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


def report(
    path: File,
    period: _Period = None,
    since: _Since = None,
    until: _Until = None,
    policy: OwnPolicy = None,
    *,
    output: Output,
) -> None:
    from evenhand.reports.period import period_report

    since, until = _ends(period, since, until)
    with output.answering(path) as destination, opened(path, policy, read_only=True) as ledger:
        destination.deliver(
            lambda: ledger.result(False, since, until).to_dict(),
            cache(lambda: period_report(ledger, since, until)),
        )


def events(
    path: File,
    latest: Annotated[
        int | None, Option(metavar="N", help=Message("Only the last so many."))
    ] = None,
    policy: OwnPolicy = None,
    *,
    output: Output,
) -> None:
    from evenhand.reports.ledger import events_report

    with output.answering(path) as destination, opened(path, policy, read_only=True) as ledger:
        found = ledger.events(latest)
        destination.deliver(
            lambda: {"events": list(map(asdict, found))},
            lambda: events_report(found, list(ledger.utilities)),
        )


def audit(path: File, policy: OwnPolicy = None, *, output: Output) -> None:
    from evenhand.reports.verdict import verdict_report

    with output.answering(path) as destination, opened(path, policy, read_only=True) as ledger:
        verdict = ledger.audit()
        destination.deliver(verdict.to_dict, lambda: verdict_report(verdict, "ledger"))
    if not verdict.accepted:
        raise typer.Exit(1)


def _ends(period: str | None, since: str | None, until: str | None) -> tuple[str | None, ...]:
    from evenhand.ledger.period import checked_end

    if period and (since or until):
        raise bad_input("--period sets both --since and --until; keep it or them.")
    return (checked_end(period, "period"),) * 2 if period else (since, until)
