"""A division of the rent, for people."""

from dataclasses import asdict

from evenhand.base.amounts import format_money
from evenhand.base.messages import Message, in_context, message_of, sentences
from evenhand.rent.compare import Comparison
from evenhand.rent.questions import QUESTIONS
from evenhand.rent.result import Division
from evenhand.reports.model import (
    Bar,
    BarChart,
    Block,
    Heading,
    Paragraph,
    Report,
    Table,
    amount_figure,
)

_ROOMS_CHARTED = 12
_PROPERTIES = {
    "envy_free": Message("No one would swap"),
    "proportional": Message("Everyone has a fair share"),
    "equitable": Message("Equal surpluses"),
    "exact": Message("All rooms are equal deals"),
    "non_negative": Message("No negative rent"),
}
_ANSWERS = {"yes": Message("Yes"), "no": Message("No"), "undecided": Message("Undecided")}
_STATUSES = {"optimal": Message("optimal"), "feasible": Message("feasible")}
_COLUMNS = [Message("Person"), Message("Room"), Message("Rent"), Message("Bid"), Message("Surplus")]


def division_report(division: Division, explain: bool = False) -> Report:
    """Rooms and rents, and with ``explain`` each person's reasons and a chart of them."""
    places = division.places
    rows = [
        [p.name, p.room, *(amount_figure(x, places) for x in (p.rent, bid, bid - p.rent))]
        for p in division.people
        for bid in [p.exact_rent + p.surplus]
    ]
    blocks: list[Block] = [Table(Message("Rents"), _COLUMNS, rows)]
    if division.properties.envy_free:
        blocks.append(
            Paragraph(
                Message("No one would swap: each has their best deal at these rents."), "good"
            )
        )
    if division._leaves_couples_aside:
        aside = Message(
            "That leaves aside a couple and a room that others share, since all who share it would "
            "have to move."
        )
        blocks.append(Paragraph(aside))
    blocks += [Paragraph(note, "warning") for note in division.notes]
    if division.steps:
        blocks += _steps(division)
    for person in division.people if explain else ():
        bars = [
            Bar(deal.room, float(deal.surplus), format_money(deal.surplus), deal.own)
            for deal in division.deals(person.name)[:_ROOMS_CHARTED]
        ]
        chart = BarChart(
            Message("What each room leaves {name}: bid less rent", name=person.name), bars
        )
        blocks += [Heading(person.name), Paragraph(division.explain(person.name)), chart]
    return Report(
        Message(
            "A rent of {amount}, by the {rule} rule",
            amount=format_money(division.total),
            rule=division.rule,
        ),
        blocks,
    )


def comparison_report(comparison: Comparison) -> Report:
    """A column for each rule, and the four questions."""
    divisions = list(comparison.divisions.values())
    blocks: list[Block] = []
    if divisions:
        rows: list[list[str]] = []
        for tenancies in zip(*(division.people for division in divisions), strict=True):
            rows.append(
                [Message("{name}: room", name=tenancies[0].name), *(t.room for t in tenancies)]
            )
            rents = (amount_figure(t.rent, divisions[0].places) for t in tenancies)
            rows.append([Message("{name}: rent", name=tenancies[0].name), *rents])
        rows.append(
            [Message("Gap"), *(amount_figure(round(d.gap, max(d.places, 2))) for d in divisions)]
        )
        for key, label in _PROPERTIES.items():
            rows.append(
                [
                    label,
                    *(
                        Message("yes") if asdict(d.properties)[key] else Message("no")
                        for d in divisions
                    ),
                ]
            )
        rows.append([Message("Status"), *(_STATUSES[division.status] for division in divisions)])
        blocks.append(Table(Message("Rules"), ["", *comparison.divisions], rows))
    blocks += [
        Paragraph(Message("{subject}: {claim}", subject=rule, claim=message_of(error)), "warning")
        for rule, error in comparison.failures.items()
    ]
    blocks.append(Heading(Message("Is there a division that is…")))
    for name, found in comparison.questions.items():
        asked = Message("{kind}? {answer}.", kind=QUESTIONS[name], answer=_ANSWERS[found.answer])
        blocks.append(Paragraph(sentences([asked, found.reason])))
    return Report(Message("Every rule side by side"), blocks)


def _steps(division: Division) -> list[Block]:
    rows = [
        [
            Message(
                "{number}. Raise {rooms:and} by {amount}",
                number=number,
                rooms=step.raised,
                amount=format_money(step.amount),
            )
            if number
            else in_context("first step", "Start"),
            *(amount_figure(rent) for _, rent in step.rents),
            amount_figure(sum(dict(step.rents)[person.room] for person in division.people)),
        ]
        for number, step in enumerate(division.steps)
    ]
    return [
        Heading(Message("The thesis's steps")),
        Paragraph(
            Message(
                "Start from the least envy-free rents. Each step raises the rents of the best-off "
                "people, and of the rooms they would otherwise move to."
            )
        ),
        Table(
            Message("Steps"),
            [Message("Step"), *(room for room, _ in division.steps[0].rents), Message("Sum")],
            rows,
        ),
    ]
