"""A ledger's totals, events and explanations, for people."""

from collections.abc import Sequence
from dataclasses import replace

from evenhand.base.messages import Message, listed
from evenhand.base.text import counted
from evenhand.ledger import Decision, Event, Explanation, LedgerResult
from evenhand.ledger.records import named
from evenhand.ledger.result import Statement
from evenhand.reports.model import Block, Figure, Paragraph, Report, Table, float_figure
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
    report = stream_report(statement.summary, decisions, columns, elsewhere, statement.period.words)
    blocks, events, title = list(report.blocks), statement.events, report.title
    if events:
        table = _events_table(Message("Changes"), events, statement.summary.agents)
        blocks.append(replace(table, on_screen=len(events) <= MOST_ON_SCREEN))
    if len(events) > MOST_ON_SCREEN:
        changes = Message(
            "People made {count:,} changes, which `ledger events` lists.", count=len(events)
        )
        blocks.append(Paragraph(changes))
    if statement.name:
        title = Message("{subject}: {claim}", subject=statement.name, claim=title)
    return replace(report, title=title, blocks=blocks)


def events_report(events: Sequence[Event], names: Sequence[str]) -> Report:
    return Report(counted(len(events), "event"), [_events_table(Message("Events"), events, names)])


def explanations_report(explanations: Sequence[Explanation]) -> Report:
    """One item with the figures behind it, or a line for each of several."""
    if len(explanations) != 1:
        title = Message("Why the latest {count} items went where they did", count=len(explanations))
        title = title if explanations else Message("There are no items to explain")
        return Report(title, [Paragraph(one.message) for one in explanations])
    (explanation,) = explanations
    candidates = explanation.candidates
    columns: dict[str, list[str]] = {
        Message("Agent"): [one.agent for one in candidates],
        Message("Value"): [
            Figure("x") if one.value is None else float_figure(one.value) for one in candidates
        ],
        Message("Total before"): [rounded_figure(one.total) for one in candidates],
    }
    blocks: list[Block] = []
    if any(one.standing != one.total for one in candidates):
        columns[Message("Entitlement")] = [float_figure(one.entitlement) for one in candidates]
        columns[Message("Standing before")] = [rounded_figure(one.standing) for one in candidates]
    if any(one.score is not None for one in candidates):
        columns[Message("Score")] = [
            "" if c.score is None else Figure(f"{c.score:.3g}") for c in candidates
        ]
        blocks.append(
            Paragraph(
                Message(
                    "The policy picks the highest score. A score rises with the value, with "
                    "how far behind the agent is, and with how little later items are likely to "
                    "suit them."
                )
            )
        )
    table = Table(Message("Agents"), list(columns), list(zip(*columns.values(), strict=True)))
    return Report(explanation.message, [table, *blocks])


def export_rows(result: LedgerResult) -> list[Sequence[str]]:
    """Every decision with all of its values, under a header that scripts and ``--history`` read."""
    rows = decision_rows(result._table, result._owners, True, result._dated)
    return [decision_columns(result.agents, True, result._dated), *rows]


def amounts_of(
    decision: Decision,
    names: Sequence[str],
    beside: Decision | None = None,
    unit: str | None = None,
) -> str:
    """An item's values, or those that differ from another's: one amount if they are all alike."""
    others = beside.values if beside else ["x"] * len(names)
    values = {
        name: value if value == "x" else f"{value:,.15g} {unit or ''}".strip()
        for name, value, other in zip(names, decision.values, others, strict=False)
        if value != other
    }
    is_for_all = len(values) == sum(value != "x" for value in decision.values)
    if is_for_all and len(set(values.values()) - {"x"}) == 1 == len(set(values.values())):
        return next(iter(values.values()))
    each = [
        Message("{value} to {agent}", value=value, agent=name) for name, value in values.items()
    ]
    return listed(each, most=len(each)) if each else "0"


def recorded_at(event: Event) -> str:
    return (event.time or "")[:16].replace("T", " ")


def told(event: Event, names: Sequence[str]) -> str:
    """What happened, without a full stop. ``names`` are the ledger's members."""
    decision, before = event.decision, event.before
    if decision is None:
        return _told_of_agent(event)
    nobody = Message("nobody")
    parts = {"item": named(decision.item, decision.date), "agent": decision.agent or nobody}
    if before is None:
        if decision.by_hand:
            return Message("{item} went to {agent}, by hand", **parts)
        return Message("{item} went to {agent}", **parts)
    if event.kind == "amend":
        old, new = amounts_of(before, names, decision), amounts_of(decision, names, before)
        return Message(
            "{item} was amended: it is worth {new}, and not {old}", old=old, new=new, **parts
        )
    if event.kind == "decline":
        return Message(
            "{item} was turned down by {other}, and went to {agent}", other=before.agent, **parts
        )
    if event.kind == "move":
        return Message(
            "{item} was moved from {other} to {agent}", other=before.agent or nobody, **parts
        )
    return Message("{item} was voided, and no longer counts for {agent}", **parts)


def _told_of_agent(event: Event) -> str:
    parts = {"agent": event.agent, "entitlement": event.entitlement}
    if event.kind == "join":
        return Message("{agent} joined, with an entitlement of {entitlement:.10g}", **parts)
    if event.kind == "leave":
        return Message("{agent} left", **parts)
    changes = []
    if event.entitlement:
        changes.append(Message("{agent}'s entitlement became {entitlement:.10g}", **parts))
    if event.cannot_take:
        changes.append(
            Message("{agent} takes nothing marked {tags:or}", tags=event.cannot_take, **parts)
        )
    elif event.cannot_take is not None:
        changes.append(Message("{agent}'s standing rule was lifted", **parts))
    if event.name:
        changes.append(Message("{agent} was renamed {name}", name=event.name, **parts))
    return listed(changes, "semicolon")


def _events_table(title: str, events: Sequence[Event], names: Sequence[str]) -> Table:
    rows = [(recorded_at(event), told(event, names)) for event in events]
    return Table(title, [Message("Recorded"), Message("Event")], rows)
