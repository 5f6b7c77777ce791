"""Allocations of items to agents, for people."""

from collections.abc import Iterable, Sequence

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, listed, quoted, sentences
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.reports.model import (
    Bar,
    BarChart,
    Block,
    Figure,
    Paragraph,
    Report,
    Table,
    float_figure,
)
from evenhand.stream.problem import gains_of
from evenhand.stream.result import StreamResult, owner_names
from evenhand.stream.summary import Summary

#: How many decisions a terminal lists.
MOST_ON_SCREEN = 20


def decision_columns(
    agents: Sequence[str], in_full: bool = False, dated: bool = False
) -> list[str]:
    """``in_full`` adds what the item is worth to every agent."""
    worths = [f"worth to {agent}" for agent in agents if in_full]
    return ["item", "agent", "value", *worths, *["date"] * dated]


def decision_rows(
    items: Grid, owners: Ints, in_full: bool = False, dated: bool = False
) -> list[tuple[str, ...]]:
    """An item that nobody could take has no agent."""
    columns: list[Iterable[str]] = [
        items.rows,
        (agent or "" for agent in owner_names(items.columns, owners)),
        map(float_figure, gains_of(items.cells, owners).tolist()),
    ]
    if in_full:  # An export must lose no digit.
        columns += [
            [Figure(repr(x).removesuffix(".0")) if x >= 0 else "x" for x in own]
            for own in items.cells.T.tolist()
        ]
    if dated:
        columns.append(items.dates or [""] * len(owners))
    return list(zip(*columns, strict=True))


def rounded_figure(amount: float) -> Figure:
    """A total or a share, to two decimals, or to three digits if it is smaller than 1."""
    return float_figure(round(amount, 2) if abs(amount) >= 1 else float(f"{amount:.3g}"))


def result_report(result: StreamResult) -> Report:
    short = len(result.owners) <= MOST_ON_SCREEN
    decisions = decision_rows(result._table(), result.owners) if short else None
    return stream_report(result._summary, decisions, elsewhere="to_frame()")


def stream_report(
    summary: Summary,
    decisions: Sequence[Sequence[str]] | None,
    columns: Sequence[str] = ("item", "agent", "value"),
    elsewhere: str | None = None,
    period: str = "",
) -> Report:
    """Totals, the ratio and the guarantee. ``decisions`` is None when there are too many."""
    tally = summary.tally
    blocks = [*_standings(summary), Paragraph(_worst_off(summary), "good")]
    if summary.comparable:
        envy = rounded_figure(tally.envy)
        blocks.append(
            Paragraph(
                Message("The largest envy is {envy}.", envy=envy)
                if summary.scaling.is_plain
                else Message("The largest envy is {envy} per unit of entitlement.", envy=envy)
            )
        )
    if summary.unallocated:
        names = listed(map(quoted, summary.unallocated))
        blocks.append(Paragraph(Message("Nobody could take {names}.", names=names), "warning"))
    guarantee = summary.guarantee
    blocks.append(Paragraph(guarantee.statement, "warning" if guarantee.vacuous else "plain"))
    count = int(tally.counts.sum()) + len(summary.unallocated)
    title = Message(
        "{items}{period}, by the {policy} policy",
        items=counted(count, "item"),
        period=period,
        policy=summary.policy,
    )
    if decisions is None:
        elsewhere = elsewhere or option("output", "FILE.csv")
        return Report(
            title,
            [
                *blocks,
                Paragraph(Message("For every decision, use {elsewhere}.", elsewhere=elsewhere)),
            ],
        )
    table = Table(
        Message("Decisions"), columns, decisions, on_screen=len(decisions) <= MOST_ON_SCREEN
    )
    return Report(title, [*blocks, table], sheet=table)


def _worst_off(summary: Summary) -> str:
    scaling = summary.scaling
    least = rounded_figure(summary.minimum)
    text = Message("The worst-off agent has {least}.", least=least)
    if scaling.head_starts.any():
        text = Message(
            "The worst-off agent has {least} as their standing, which is total ÷ entitlement + "
            "head start.",
            least=least,
        )
    elif not scaling.is_plain:
        text = Message("The worst-off agent has {least} per unit of entitlement.", least=least)
    if summary.bound is None:
        return text
    hindsight = Message(
        "Even in hindsight nobody could raise that above {bound}, so the ratio is {ratio:.4f}.",
        bound=rounded_figure(summary.bound.value),
        ratio=summary.ratio,
    )
    return sentences([text, hindsight])


def _standings(summary: Summary) -> list[Block]:
    """A column appears only if it says something."""
    scaling, tally = summary.scaling, summary.tally
    standings, late = scaling.standings(tally.utilities), bool(scaling.head_starts.any())
    columns: dict[str, Ints | Floats | None] = {
        Message("Items"): tally.counts,
        Message("Total"): tally.utilities,
        Message("Entitlement"): scaling.entitlements if (scaling.entitlements != 1).any() else None,
        Message("Head start"): scaling.head_starts if late else None,
        Message("Standing") if late else Message("Per unit"): None
        if scaling.is_plain
        else standings,
        Message("Proportional share"): tally.shares if summary.comparable else None,
    }
    shown = {title: column for title, column in columns.items() if column is not None}
    rows, bars = [], []
    for k in np.flatnonzero(scaling.present | (tally.counts > 0)).tolist():
        agent, standing = summary.agents[k], float(standings[k])
        label = agent if scaling.present[k] else Message("{agent} (left)", agent=agent)
        rows.append([label, *(rounded_figure(column[k]) for column in shown.values())])
        if scaling.present[k]:
            bars.append(Bar(agent, standing, rounded_figure(standing), standing == summary.minimum))
    title = Message("Each agent's total") if scaling.is_plain else Message("Each agent's standing")
    return [Table(Message("Totals"), [Message("Agent"), *shown], rows), BarChart(title, bars)]
