"""An experiment's measurements, as a table and as plots."""

import math
from pathlib import Path

from evenhand.base.messages import Message, in_context, listed, sentences, worded
from evenhand.base.text import counted
from evenhand.reports.model import Figure, Paragraph, Report, Table
from evenhand.reports.text import printable
from evenhand.simulation import Experiment, Measurement

_COLUMNS = (
    Message("Input"),
    Message("Policy"),
    Message("Agents"),
    Message("Items"),
    Message("Runs"),
    Message("Ratio"),
    in_context("interval", "Low"),
    in_context("interval", "High"),
    Message("Proven"),
)


def experiment_report(experiment: Experiment) -> Report:
    rows = [
        [
            row.input,
            row.policy,
            *(Figure(count) for count in (row.agents, row.items, row.runs)),
            *("" if x is None else Figure(f"{x:.4f}") for x in (row.ratio, row.low, row.high)),
            str(row.proven or ""),
        ]
        for row in experiment.measurements
    ]
    meaning = Message(
        "The ratio is the mean minimum over the mean best in hindsight. Low and High are its 95% "
        "confidence interval."
    )
    if amounts := experiment._options.get("entitlements"):
        shares = listed((f"{amount:g}" for amount in amounts), most=len(amounts))
        unit = Message(
            "Totals are per unit of entitlement, and the entitlements are {shares}.", shares=shares
        )
        meaning = sentences([meaning, unit])
    columns: tuple[str, ...] = _COLUMNS
    if not any(row.proven for row in experiment.measurements):  # Drop the empty last column.
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    return Report(
        Message("Simulated ratios"), [Table(Message("Ratios"), columns, rows), Paragraph(meaning)]
    )


def plot_ratios(path: Path, experiment: Experiment) -> None:
    """A panel for each input: ratio against length, with intervals and dashed proven bounds."""
    from evenhand.reports.plots import drawing

    panels: dict[str, dict[str, list[Measurement]]] = {}
    for row in experiment.measurements:
        lines = panels.setdefault(
            Message("{input}, {agents}", input=row.input, agents=counted(row.agents, "agent")), {}
        )
        if row.ratio is not None:
            lines.setdefault(row.policy, []).append(row)
    policies = list(dict.fromkeys(row.policy for row in experiment.measurements))
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    with drawing(path, 2.5 + 4 * columns, 1 + 3 * rows) as figure:
        handles = {}
        for number, (title, lines) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(rows, columns, number)
            for policy, points in lines.items():
                colour, items = f"C{policies.index(policy)}", [point.items for point in points]
                ratios = [point.ratio or 0 for point in points]
                (handles[policy],) = axes.plot(items, ratios, "o-", color=colour)
                lows, highs = ([getattr(p, end) for p in points] for end in ("low", "high"))
                axes.vlines(items, lows, highs, color=colour)
                bounds = [point.proven.ratio if point.proven else math.nan for point in points]
                axes.plot(items, bounds, "_--", color="0.4", markersize=14)
            axes.set(
                title=printable(title),
                xlabel=worded(Message("Items")),
                ylabel=worded(Message("Ratio")),
                ylim=(-0.03, 1.03),
            )
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.xaxis.set_minor_formatter("")
        figure.legend(handles.values(), map(printable, handles), loc="outside right upper")
