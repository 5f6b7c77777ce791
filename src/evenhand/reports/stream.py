"""Allocations of items to agents, for people."""

from collections.abc import Iterable, Sequence

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, listed, quoted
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
) -> Report:
    """Totals, the ratio and the guarantee. ``decisions`` is None when there are too many."""
    tally = summary.tally
    blocks = [*_standings(summary), Paragraph(_worst_off(summary), "good")]
    if summary.comparable:
        unit = "" if summary.footing.is_plain else " per unit of entitlement"
        blocks.append(
            Paragraph(
                Message(
                    "The largest envy is {rounded_figure}{unit}.",
                    rounded_figure=rounded_figure(tally.envy),
                    unit=unit,
                )
            )
        )
    if summary.unallocated:
        names = listed(map(quoted, summary.unallocated))
        blocks.append(Paragraph(Message("Nobody could take {names}.", names=names), "warning"))
    guarantee = summary.guarantee
    blocks.append(Paragraph(guarantee.statement, "warning" if guarantee.vacuous else "plain"))
    count = int(tally.counts.sum()) + len(summary.unallocated)
    title = f"{counted(count, 'item')}, by the {summary.policy} policy"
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
    footing = summary.footing
    text = f"The worst-off agent has {rounded_figure(summary.minimum)}"
    if footing.head_starts.any():
        text += " as their standing, which is total ÷ entitlement + head start"
    elif not footing.is_plain:
        text += " per unit of entitlement"
    if summary.bound is None:
        return f"{text}."
    return (
        f"{text}. Even in hindsight nobody could raise that above "
        f"{rounded_figure(summary.bound.value)}, so the ratio is {summary.ratio:.4f}."
    )


def _standings(summary: Summary) -> list[Block]:
    """A column appears only if it says something."""
    footing, tally = summary.footing, summary.tally
    standings, late = footing.standings(tally.utilities), bool(footing.head_starts.any())
    columns: dict[str, Ints | Floats | None] = {
        "Items": tally.counts,
        "Total": tally.utilities,
        "Entitlement": footing.entitlements if (footing.entitlements != 1).any() else None,
        "Head start": footing.head_starts if late else None,
        "Standing" if late else "Per unit": None if footing.is_plain else standings,
        "Proportional share": tally.shares if summary.comparable else None,
    }
    shown = {title: column for title, column in columns.items() if column is not None}
    rows, bars = [], []
    for k in np.flatnonzero(footing.present | (tally.counts > 0)).tolist():
        agent, standing = summary.agents[k], float(standings[k])
        label = agent if footing.present[k] else f"{agent} (left)"
        rows.append([label, *(rounded_figure(column[k]) for column in shown.values())])
        if footing.present[k]:
            bars.append(Bar(agent, standing, rounded_figure(standing), standing == summary.minimum))
    title = "Each agent's total" if footing.is_plain else "Each agent's standing"
    return [Table(Message("Totals"), ["Agent", *shown], rows), BarChart(title, bars)]
