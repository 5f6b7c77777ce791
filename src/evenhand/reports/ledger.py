"""A ledger's totals, events and explanations, for people."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from evenhand.base.messages import Message
from evenhand.base.text import counted
from evenhand.ledger import Event, Explanation, Ledger, LedgerResult
from evenhand.ledger.records import named
from evenhand.ledger.result import Statement
from evenhand.reports.model import Block, Figure, Paragraph, Report, Table, float_figure
from evenhand.reports.spreadsheets import csv_lines
from evenhand.reports.stream import (
    MOST_ON_SCREEN,
    decision_columns,
    decision_rows,
    rounded_figure,
    stream_report,
)


def result_report(result: LedgerResult) -> Report:
    short, dated = len(result.items) <= MOST_ON_SCREEN, result._dated
    decisions = decision_rows(result._table, result._owners, True, dated) if short else None
    columns = decision_columns(result.agents, True, dated)
    return statement_report(result._statement, decisions, columns, "to_frame()")


def statement_report(
    statement: Statement,
    decisions: Sequence[Sequence[str]] | None,
    columns: Sequence[str],
    elsewhere: str | None = None,
) -> Report:
    """A stream's report, and then everything that a person changed."""
    report = stream_report(statement.summary, decisions, columns, elsewhere)
    blocks, events = list(report.blocks), statement.events
    if events:
        blocks.append(_events_table("Changes", events, len(events) <= MOST_ON_SCREEN))
    if len(events) > MOST_ON_SCREEN:
        changes = f"People made {len(events):,} changes, which `ledger events` lists."
        blocks.append(Paragraph(changes))
    title = report.title.replace(", by", f" {statement.period}, by", bool(statement.period))
    return replace(report, title=title, blocks=blocks)


def events_report(events: Sequence[Event]) -> Report:
    return Report(counted(len(events), "event"), [_events_table("Events", events)])


def explanations_report(explanations: Sequence[Explanation]) -> Report:
    """One item with the figures behind it, or a line for each of several."""
    if len(explanations) != 1:
        title = f"Why the latest {len(explanations)} items went where they did"
        title = title if explanations else "There are no items to explain"
        return Report(title, [Paragraph(str(one)) for one in explanations])
    (explanation,) = explanations
    candidates = explanation.candidates
    columns: dict[str, list[str]] = {
        "Agent": [one.agent for one in candidates],
        "Value": [
            Figure("x") if one.value is None else float_figure(one.value) for one in candidates
        ],
        "Total before": [rounded_figure(one.total) for one in candidates],
    }
    blocks: list[Block] = []
    if any(one.standing != one.total for one in candidates):
        columns["Entitlement"] = [float_figure(one.entitlement) for one in candidates]
        columns["Standing before"] = [rounded_figure(one.standing) for one in candidates]
    if any(one.score is not None for one in candidates):
        columns["Score"] = ["" if c.score is None else Figure(f"{c.score:.3g}") for c in candidates]
        blocks.append(
            Paragraph(
                Message(
                    "The policy picks the highest score, which rises with the value and with how "
                    "far behind the agent is."
                )
            )
        )
    table = Table(Message("Agents"), list(columns), list(zip(*columns.values(), strict=True)))
    return Report(str(explanation), [table, *blocks])


def export_lines(ledger: Ledger) -> Iterator[str]:
    """Every decision as CSV text, with its header first."""
    result, dated = ledger.result(bound=False), ledger.has_dates
    yield csv_lines([decision_columns(result.agents, True, dated)])
    yield csv_lines(decision_rows(result._table, result._owners, True, dated))


def _events_table(title: str, events: Sequence[Event], on_screen: bool = True) -> Table:
    rows = [((event.time or "")[:16].replace("T", " "), _told(event)) for event in events]
    return Table(title, ["Recorded", "Event"], rows, on_screen)


def _told(event: Event) -> str:
    if event.kind == "join":
        return f"{event.agent} joined, with an entitlement of {event.entitlement:.10g}"
    if event.decision is None:
        return f"{event.agent} left"
    item, agent = named(event.decision.item, event.decision.date), event.agent or "nobody"
    if event.kind == "void":
        return f"{item} was voided, and no longer counts for {agent}"
    return f"{item} went to {agent}{', by hand' * event.decision.by_hand}"
