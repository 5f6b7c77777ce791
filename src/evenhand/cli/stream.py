"""``evenhand stream``, which writes its decisions while it reads."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from evenhand.allocation.entitlements import entitlements_of
from evenhand.base.feedback import note
from evenhand.cli.decisions import DecisionLog
from evenhand.cli.output import Destination
from evenhand.files.arrivals import open_arrivals
from evenhand.files.options import ReadOptions
from evenhand.jobs.job import Given
from evenhand.jobs.stream import load_policy
from evenhand.reports.saving import PLOT_SUFFIXES, check_destination
from evenhand.reports.stream import stream_report
from evenhand.stream.policies import PolicyOptions
from evenhand.stream.problem import valid_blocks
from evenhand.stream.running import Run
from evenhand.stream.scaling import Scaling


def answer_as_they_arrive(
    file: str, reading: ReadOptions, given: Given, destination: Destination, inputs: Sequence[str]
) -> None:
    keywords = dict(given)
    chosen = load_policy(keywords.pop("policy", "adaptive"))
    bound, plot = keywords.pop("bound", True), keywords.pop("plot", None)
    options = PolicyOptions(**keywords)
    if plot:
        check_destination(plot, [file, *inputs], PLOT_SUFFIXES)
    with open_arrivals(file, reading) as blocks:
        first, entitlements = entitlements_of(next(blocks), options.entitlements)
        agents = tuple(first.columns)
        options = replace(options, entitlements=entitlements).for_agents(agents)
        options = options.seeded(chosen, first)
        policy = options.build(chosen, agents)
        options.remark_on(chosen, policy.name)
        run = Run(agents, Scaling.of(len(agents), options.entitlements), bound)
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
