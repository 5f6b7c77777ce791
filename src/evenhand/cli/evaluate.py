"""``evenhand evaluate``, with a subcommand for each job that takes the job's own terms."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import typer

from evenhand.base.feedback import note
from evenhand.base.messages import Message, worded
from evenhand.cli.groups import Group, as_epilog, with_groups
from evenhand.cli.jobs import files_among
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading
from evenhand.evaluation import JOBS, evaluate, terms_of
from evenhand.files.options import ReadOptions
from evenhand.jobs import job_named
from evenhand.jobs.job import Job
from evenhand.jobs.reading import read_inputs

EXAMPLES = (
    "assign choices.csv --items workshops.csv -o groups.csv",
    "evaluate assign choices.csv groups.csv --items workshops.csv",
    "evaluate assign choices.csv groups.csv --per-item 4 -o better.csv",
)

command = typer.Typer(
    help=Message("Judge an allocation that anyone made, and look for a better one."),
    no_args_is_help=True,
)


def _command_for(job: Job) -> Callable[..., None]:
    options = [*terms_of(job.name), *(each for each in job.options if each.use == "reading")]
    about = Message("Rows of a person and an item, or a JSON result.")

    def judge(
        file: Annotated[str, typer.Argument(metavar="FILE", help=worded(job.table.help))],
        allocation: Annotated[str, typer.Argument(metavar="ALLOCATION", help=about)],
        flags: Annotated[dict[str, Any], Group(options)],
        reading: Reading,
        output: Output,
    ) -> None:
        from evenhand.reports.evaluation import evaluation_report

        with output.answering(file, allocation, *files_among(job, flags)) as destination:
            data, given = read_inputs(job, file, reading, flags)
            rows = _rows(allocation, reading.aimed_at("allocation"))
            found = evaluate(job.name, data, rows, **job.used_as("keyword", given))
            path = destination.path
            if path and path.suffix.lower() in (".csv", ".xlsx") and not found.helped:
                if found.broken:
                    note("No better allocation was found, so {path} is not written.", path=path)
                    destination = replace(destination, path=None)
                else:
                    note("No better allocation was found, so {path} gets the same one.", path=path)
            destination.deliver(found.to_dict, lambda: evaluation_report(found))

    return judge


def _rows(path: str, options: ReadOptions) -> object:
    from evenhand.files.cells import as_name
    from evenhand.files.json_text import is_json, read_json
    from evenhand.files.sheet import load_sheet
    from evenhand.files.source import Source

    source = Source.open(path)
    if is_json(source.name, source.data):
        return read_json(source)
    return [list(map(as_name, cells)) for _, cells in load_sheet(source, options).records] or [[]]


_SUBCOMMANDS = {
    "assign": (Message("Judge an assignment of people to items."), EXAMPLES),
    "share": (
        Message("Judge a division of belongings or chores."),
        ("share donations.csv -o owners.csv", "evaluate share donations.csv owners.csv"),
    ),
}
for _name in JOBS:
    _help, _examples = _SUBCOMMANDS[_name]
    command.command(_name, help=_help, epilog=as_epilog(_examples))(
        with_groups(_command_for(job_named(_name)))
    )
