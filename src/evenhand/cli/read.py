"""``evenhand read``, which shows how a job would read its files, and solves nothing."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.messages import Message, listed, worded
from evenhand.base.reading import Account, AccountLine, accounts_so_far
from evenhand.cli.groups import Group, with_groups
from evenhand.cli.jobs import files_among
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading
from evenhand.files.options import COMPANIONS
from evenhand.files.reading import ROLES
from evenhand.jobs import JOBS, job_named
from evenhand.jobs.job import Job
from evenhand.jobs.reading import read_inputs
from evenhand.reports.model import Block, Heading, Paragraph, Report, Table

EXAMPLES = ("read assign choices.csv --items workshops.csv", "read rent house.csv --json")

command = typer.Typer(
    help=Message("Show how a job would read a file, and solve nothing."), no_args_is_help=True
)


def _command_for(job: Job) -> Callable[..., None]:
    def show(
        file: Annotated[str, typer.Argument(metavar="FILE", help=job.table.help)],
        flags: Annotated[dict[str, Any], Group(job.options)],
        reading: Reading,
        output: Output,
    ) -> None:
        from evenhand.files.preview import previewed
        from evenhand.files.source import Source

        with output.answering(file, *files_among(job, flags)) as destination:
            with listening(heard := NoteCollector()):
                read_inputs(job, file, reading, flags)
            found = dict(accounts_so_far())
            said = {line for account in found.values() for line in account.lines}
            for text in (
                x for x in heard.notes if x not in said and not isinstance(x, AccountLine)
            ):
                note(text)
            paths = {"table": file} | {x: flags[x] for x in COMPANIONS if x in flags and x in found}
            sources = {name: Source.open(path) for name, path in paths.items() if path != "-"}
            previews = previewed(job.name, sources, reading).files
            columns = {name: preview.columns for name, preview in previews.items()}
            destination.deliver(lambda: _document(found, columns), lambda: _report(found, columns))

    return show


def _document(found: Mapping[str, Account], columns: Mapping[str, Any]) -> dict[str, Any]:
    """It has ``reading`` as a result does, so that ``--reading`` takes it too."""
    table = found["table"]
    return {
        "status": "read",
        "people": list(table.people),
        "items": list(table.items),
        "columns": [column._asdict() for column in columns.get("table", ())],
        "read_back": worded(table.read_back),
        "doubts": [doubt.to_dict() for account in found.values() for doubt in account.doubts],
        "reading": {name: account.reading for name, account in found.items() if account.reading},
    }


def _report(found: Mapping[str, Account], columns: Mapping[str, Any]) -> Report:
    blocks: list[Block] = []
    for name, account in found.items():
        blocks += [Heading(account.source)] * (name != "table")
        if rows := [[x.letter, x.heading, ROLES[x.role]] for x in columns.get(name, ())]:
            headings = [Message("Column"), Message("Heading"), Message("Read as")]
            blocks.append(Table("", headings, rows))
        if account.people:
            blocks.append(
                Paragraph(Message("People: {names}", names=listed(account.people[: 10**4])))
            )
            blocks.append(
                Paragraph(Message("Items: {names}", names=listed(account.items[: 10**4], most=30)))
            )
        blocks += map(Paragraph, account.lines)
    return Report(found["table"].source, blocks)


for _job in map(job_named, JOBS):
    command.command(_job.name, help=_job.summary)(with_groups(_command_for(_job)))
