"""``evenhand simulate``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import one_of
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading
from evenhand.jobs.stream import load_policy
from evenhand.reports.saving import PLOT_SUFFIXES, check_destination

_INPUTS = Message(
    "uniform, sparse, heavy-tailed, correlated, scales; the hard left-out, deficiency, "
    "wrong-first-item, hidden-order, pairs, greedy-trap, blind-units, blind-adversary; or, with "
    "FILE, resampled and shuffled."
)
SUMMARY = Message("Compare policies on random streams, hard ones, or your own table.")
EXAMPLES = (
    "simulate --policy adaptive,random --items 50 --runs 5 --jobs 1",
    "simulate donations.csv --policy adaptive,plan --items 12 --runs 5 --jobs 1",
)


def command(
    file: Annotated[
        str | None,
        Argument(metavar="[FILE]", help=Message("Your own items × agents, to draw streams from.")),
    ] = None,
    preset: Annotated[
        str | None,
        Option(metavar="NAME", help=Message("paper: Kawase and Sumita's table of results.")),
    ] = None,
    policy: Annotated[
        list[str] | None,
        Option(metavar="NAME,…", help=Message("Policies of stream, or module:Class.")),
    ] = None,
    inputs: Annotated[list[str] | None, Option("--input", metavar="NAME,…", help=_INPUTS)] = None,
    items: Annotated[
        list[str] | None,
        Option(metavar="M,…", help=Message("Stream lengths. Default 100,1000,10000.")),
    ] = None,
    agents: Annotated[
        int | None, Option(metavar="N", help=Message("For the named inputs."))
    ] = None,
    runs: Annotated[
        int | None, Option(metavar="K", help=Message("For each row. Default 20."))
    ] = None,
    epsilon: Annotated[
        float | None, Option(metavar="E", help=Message("For policies that have one."))
    ] = None,
    floor: Annotated[
        float | None, Option(metavar="F", help=Message("A floor on every policy."))
    ] = None,
    entitlements: Annotated[
        str | None,
        Option(metavar="NAME=N,…", help=Message('Unequal shares: "Shelter=3,School=1" or "3,1".')),
    ] = None,
    seed: Annotated[int, Option(metavar="S", help=Message("For every draw."))] = 0,
    jobs: Annotated[
        int | None, Option(metavar="K", help=Message("Processes. Default: all cores."))
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help=Message("A Dask scheduler."))
    ] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help=Message("Draw ratio against length: .png, .svg or .pdf.")),
    ] = None,
    *,
    reading: Reading,
    output: Output,
) -> None:
    """Compare policies on random streams, hard ones, or your own table."""
    from evenhand.files.stream import read_items
    from evenhand.reports.simulation import experiment_report, plot_ratios
    from evenhand.simulation import Resampled, Shuffled, paper_results, simulate

    files = [file] if file else []
    if plot:
        check_destination(plot, files, PLOT_SUFFIXES)
    with output.answering(*files) as destination:
        sources: list[Any] = _entries(inputs)
        if file:
            table = read_items(file, reading)
            own = {"resampled": Resampled, "shuffled": Shuffled}
            sources = [
                own[one_of(name, own, Message("with FILE, --input"))](table)
                for name in sources or own
            ]
        given: dict[str, Any] = {
            "policies": [load_policy(name) for name in _entries(policy)],
            "inputs": sources,
            "lengths": _entries(items),
            "agents": agents,
            "runs": runs,
            "epsilon": epsilon,
            "floor": floor,
            "entitlements": entitlements,
        }
        chosen = {name: value for name, value in given.items() if value not in (None, [])}
        if preset is None:
            experiment = simulate(**chosen, seed=seed, jobs=jobs, scheduler=scheduler)
        elif one_of(preset, ["paper"], "--preset") and chosen:
            raise bad_input("--preset chooses its own policies, inputs and sizes; leave yours out.")
        else:
            experiment = paper_results(seed, jobs=jobs, scheduler=scheduler)
        if plot:
            plot_ratios(plot, experiment)
            note("Wrote {plot}.", plot=plot)
        destination.deliver(experiment.to_dict, lambda: experiment_report(experiment))


def _entries(given: list[str] | None) -> list[str]:
    """An option may be repeated, or list several with commas."""
    return [part.strip() for entry in given or [] for part in entry.split(",")]
