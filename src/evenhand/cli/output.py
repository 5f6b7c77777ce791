"""Where an answer goes: the terminal, standard output as JSON, or a file."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

import typer

from evenhand.base.feedback import note
from evenhand.base.messages import Message
from evenhand.base.reading import Question, accounts, accounts_so_far
from evenhand.cli.asking import is_attended
from evenhand.cli.groups import Group
from evenhand.errors import ImpossibleError
from evenhand.jobs.option import SWITCH, Kind, Option
from evenhand.reports.model import Heading, Paragraph, Report
from evenhand.reports.saving import SUFFIXES, check_destination, json_pieces, render, replacing


@dataclass(frozen=True)
class Destination:
    """What ``--json`` and ``--output`` asked for."""

    as_json: bool = False
    path: Path | None = None
    recorded: Mapping[str, Any] = field(default_factory=dict)
    #: Whether the file is in another system's format, which the report then supplies.
    exporting: bool = False

    @contextmanager
    def answering(
        self, *inputs: str | Path, recorded: Mapping[str, Any] | None = None
    ) -> Iterator[Self]:
        """Guard the inputs from being overwritten, and deliver an impossibility as an answer.

        ``recorded`` holds the options that the files were read with, which ``verify`` needs too.
        """
        if self.path is not None:
            check_destination(self.path, inputs, (*SUFFIXES, *(".xml", ".txt") * self.exporting))
        destination = replace(self, recorded=recorded or {})
        with accounts():
            try:
                yield destination
            except Question as question:
                if self.as_json and not is_attended():
                    sys.stdout.writelines(json_pieces(question.to_dict()))
                raise
            except ImpossibleError as error:
                report = Report(Message("Impossible"), [Paragraph(error.reason, "warning")])
                if self.path and (self.exporting or self.path.suffix.lower() != ".json"):
                    # Scripts read an impossibility from JSON. Another file may hold an answer.
                    if self.path.exists():
                        note(
                            "There is no answer to write, so {path} is left as it was.",
                            path=self.path,
                        )
                    else:
                        note("There is no answer to write, so {path} is not made.", path=self.path)
                    destination = replace(destination, path=None)
                destination.deliver(error.to_dict, lambda: report)
                raise typer.Exit(3) from error

    def deliver(
        self,
        document: Callable[[], Mapping[str, Any]],
        report: Callable[[], Report],
        page: Callable[[], Report] | None = None,
    ) -> None:
        """Write the file first, so that a closed pipe cannot lose it.

        Only the forms in use are built. ``page`` is a fuller report for an HTML file.
        """
        if self.path is not None:
            suffix = self.path.suffix.lower()
            shown = (
                None
                if suffix == ".json" and not self.exporting
                else (page if page and suffix == ".html" else report)()
            )
            with replacing(self.path) as file:
                if shown is None:
                    file.writelines(piece.encode() for piece in self._json(document))
                else:
                    file.write(render(suffix, _with_read_back(shown)))
            note("Wrote {path}.", path=self.path)
        if self.as_json:
            sys.stdout.writelines(self._json(document))
        else:
            from evenhand.reports.terminal import show

            show(report())

    def _json(self, build: Callable[[], Mapping[str, Any]]) -> Iterator[str]:
        document = dict(build())
        if self.recorded:
            document["options"] = {**document.get("options", {}), **self.recorded}
        readings = {file: x.reading for file, x in accounts_so_far().items() if x.reading}
        if readings and "options" in document:
            document["reading"] = readings
        return json_pieces(document)


def _with_read_back(report: Report) -> Report:
    """A file goes to people who did not see what the terminal said about the reading."""
    said = [Paragraph(line) for account in accounts_so_far().values() for line in account.lines]
    heading = [Heading(Message("How the file was read"))] if said else []
    return replace(report, blocks=[*report.blocks, *heading, *said])


_FLAGS = (
    Option(
        "as_json",
        SWITCH,
        Message("Print one JSON object."),
        flags=["json"],
        panel=Message("Output"),
    ),
    Option(
        "output",
        Kind(Path, None, metavar="FILE"),
        Message("Also write a .csv, .xlsx, .json or .html file."),
        flags=["output", "o"],
        panel=Message("Output"),
    ),
)

Output: TypeAlias = Annotated[
    Destination, Group(_FLAGS, lambda as_json=False, output=None: Destination(as_json, output))
]
