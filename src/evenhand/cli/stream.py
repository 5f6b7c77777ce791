"""``evenhand stream``."""

from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from evenhand.base.feedback import note
from evenhand.cli.output import Output
from evenhand.cli.policy import Choice, read_history
from evenhand.cli.reading import Reading
from evenhand.files.options import ReadOptions
from evenhand.reports.saving import PLOT_SUFFIXES, check_destination


def command(
    file: Annotated[str, Argument(metavar="FILE", help="Items × agents, or - for standard input.")],
    bound: Annotated[
        bool, Option(help="Compare with the best in hindsight, which keeps every value in memory.")
    ] = True,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the totals over time: .png, .svg or .pdf.")
    ] = None,
    *,
    choice: Choice,
    reading: Reading,
    output: Output,
) -> None:
    """Give each item to an agent as it arrives, so that the worst-off does best."""
    from evenhand.allocation.entitlements import entitlements_of
    from evenhand.cli.decisions import DecisionLog
    from evenhand.files.arrivals import open_arrivals
    from evenhand.reports.stream import stream_report
    from evenhand.stream.footing import Footing
    from evenhand.stream.policies import PolicyOptions
    from evenhand.stream.problem import valid_blocks
    from evenhand.stream.running import Run

    options, inputs = PolicyOptions(**choice.options()), [file, *filter(None, [choice.history])]
    if plot:
        check_destination(plot, inputs, PLOT_SUFFIXES)
    with (
        output.answering(*inputs, recorded=reading.recorded()) as destination,
        open_arrivals(file, reading) as blocks,
    ):
        first, entitlements = entitlements_of(next(blocks), options.entitlements)
        agents = tuple(first.columns)
        options = replace(options, entitlements=entitlements).for_agents(agents)
        policy = options.build(choice.policy, agents)
        options.remark_on(choice.policy, policy.name)
        run = Run(agents, Footing.of(len(agents), options.entitlements), bound)
        with DecisionLog(destination, agents) as log:
            for block in valid_blocks(chain([first], blocks), policy.value_cap):
                run.count(block, owners := policy.decide_block(block.cells))
                log.add(block, owners)
            if plot:
                from evenhand.reports.plots import plot_totals

                plot_totals(plot, agents, *run.history.series())
                note("Wrote {plot}.", plot=plot)
            summary = run.summary(policy, options)
            log.deliver(summary, partial(stream_report, summary))


def as_terms(flags: dict[str, Any], reading: ReadOptions) -> dict[str, Any]:
    """For ``verify``: the flags as a result records them, which imports nobody's policy."""
    terms = dict(flags)
    if "policy" in terms:
        terms["policy"] = terms["policy"].rpartition(":")[2]
    if "history" in terms:
        terms["history"] = read_history(terms["history"])
    return terms
