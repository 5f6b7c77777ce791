"""A ledger's period as a coordinator reports it: its totals, donations and corrections."""

import math
from collections.abc import Sequence

from evenhand.base.messages import Message, in_context, listed, sentences
from evenhand.base.text import counted
from evenhand.ledger import Decision, Ledger
from evenhand.ledger.period import Date, day_of
from evenhand.reports.ledger import recorded_at, told
from evenhand.reports.model import Figure, Paragraph, Report, Table, float_figure


def period_report(ledger: Ledger, since: Date | None, until: Date | None) -> Report:
    """A workbook has a sheet for each table, and a CSV file holds the totals."""
    statement, decisions = (
        ledger.statement(False, since, until),
        list(ledger.decisions(since, until)),
    )
    names, tally = statement.summary.agents, statement.summary.tally
    value = Message("Value ({unit})", unit=statement.unit) if statement.unit else Message("Value")
    whole = math.fsum(tally.utilities)
    sums = [
        (name, count, total)
        for name, count, total, there in zip(
            names,
            tally.counts.tolist(),
            tally.utilities.tolist(),
            statement.summary.scaling.present,
            strict=True,
        )
        if there or count
    ]
    totals = Table(
        Message("Totals"),
        [Message("Receiver"), Message("Items"), value, Message("Per cent of the value")],
        [
            [
                name,
                Figure(count),
                float_figure(total),
                Figure(f"{100 * total / whole:.1f}") if whole else "",
            ]
            for name, count, total in [*sums, (Message("All receivers"), tally.counts.sum(), whole)]
        ],
    )
    donations = Table(
        Message("Donations"),
        [
            Message("Number"),
            Message("Date"),
            in_context("donation", "Item"),
            Message("Receiver"),
            value,
            Message("Remarks"),
        ],
        [_donation(decision, names) for decision in decisions],
    )
    corrections = Table(
        Message("Corrections"),
        [Message("Recorded"), Message("Number"), Message("What changed")],
        [
            [
                recorded_at(event),
                Figure(event.decision.number) if event.decision else "",
                told(event, names),
            ]
            for event in statement.events
            if event.kind != "offer"
        ],
    )
    title = Message(
        "{ledger}: {donations}{period}",
        ledger=statement.name or Message("Ledger"),
        donations=counted(len(decisions), "donation"),
        period=statement.period.words,
    )
    meaning = Message(
        "Totals and donations are as corrected. A correction is listed in the period of its "
        "donation."
    )
    return Report(title, [totals, donations, corrections, Paragraph(meaning)])


def _donation(decision: Decision, names: Sequence[str]) -> list[str]:
    agent = decision.agent
    remarks = [
        Message("Marked as {tags:and}.", tags=decision.tags) if decision.tags else "",
        Message("Turned down by {agents}.", agents=listed(decision.declined))
        if decision.declined
        else "",
        Message("Placed by hand.") if decision.by_hand else "",
    ]
    return [
        Figure(decision.number),
        (day_of(decision.date, decision.time) or decision.date or "")[:10],
        decision.item,
        agent or Message("nobody"),
        float_figure(float(decision.values[names.index(agent)])) if agent else "",
        sentences(remarks),
    ]
