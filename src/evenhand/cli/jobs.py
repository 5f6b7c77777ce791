"""The command for a job, from its description."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import typer

from evenhand.base.messages import Message, sentences, worded
from evenhand.base.options import note_no_effect
from evenhand.cli.groups import Group
from evenhand.cli.output import Destination, Output
from evenhand.cli.reading import Reading
from evenhand.jobs.job import Given, Job
from evenhand.jobs.option import loaded
from evenhand.jobs.reading import read_inputs


def command_for(job: Job) -> Callable[..., None]:
    about = worded(sentences([job.table.help, Message("Give - for standard input.")]))

    def command(
        file: Annotated[str, typer.Argument(metavar="FILE", help=about)],
        flags: Annotated[dict[str, Any], Group(job.options)],
        reading: Reading,
        output: Output,
    ) -> None:
        output = replace(output, exporting="export" in flags)
        _note_idle_outputs(job, flags, output)
        recorded = reading.recorded() | job.used_as("reading", flags)
        with output.answering(file, *files_among(job, flags), recorded=recorded) as destination:
            if job.name == "stream":  # It answers as it reads, so that its input may be endless.
                from evenhand.cli.stream import answer_as_they_arrive

                given = loaded(job.options, flags, reading)
                answer_as_they_arrive(file, reading, given, destination, files_among(job, flags))
            else:
                _answer(job, *read_inputs(job, file, reading, flags), destination)

    command.__doc__ = worded(job.summary)
    return command


def files_among(job: Job, flags: Given) -> list[str]:
    """The further files that these flags name."""
    named = (value for name, value in flags.items() if job.by_name[name].kind.metavar == "FILE")
    return [path for each in named for path in ([each] if isinstance(each, str) else each)]


def _answer(job: Job, data: object, given: Given, destination: Destination) -> None:
    result = job.solved(data, given)
    destination.deliver(
        result.to_dict,
        lambda: job.report(result, given, False),
        page=lambda: job.report(result, given, True),
    )


def _note_idle_outputs(job: Job, flags: Given, output: Destination) -> None:
    outputs = job.used_as("output", flags)
    if "explain" in outputs and output.as_json and output.path is None:
        note_no_effect("explain", "the reasons are sentences, which JSON leaves out")
    is_sheet = output.path and output.path.suffix.lower() in (".csv", ".xlsx")
    if "csv_columns" in outputs and not is_sheet:
        note_no_effect("csv_columns", "no .csv or .xlsx file is written")
    if output.exporting and not output.path:
        note_no_effect("export", "no file is written; name one with {option.output}")
