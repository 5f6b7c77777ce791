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
from evenhand.cli.groups import Group
from evenhand.errors import ImpossibleError
from evenhand.reports.model import Paragraph, Report
from evenhand.reports.saving import check_destination, json_pieces, render, replacing


@dataclass(frozen=True)
class Destination:
    """What ``--json`` and ``--output`` asked for."""

    as_json: bool = False
    path: Path | None = None
    recorded: Mapping[str, Any] = field(default_factory=dict)

    @contextmanager
    def answering(
        self, *inputs: str | Path, recorded: Mapping[str, Any] | None = None
    ) -> Iterator[Self]:
        """Guard the inputs from being overwritten, and deliver an impossibility as an answer.

        ``recorded`` holds the options that the files were read with, which ``verify`` needs too.
        """
        if self.path is not None:
            check_destination(self.path, inputs)
        destination = replace(self, recorded=recorded or {})
        try:
            yield destination
        except ImpossibleError as error:
            report = Report(Message("Impossible"), [Paragraph(error.reason, "warning")])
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
            with replacing(self.path) as file:
                if suffix == ".json":
                    file.writelines(piece.encode() for piece in self._json(document))
                else:
                    file.write(render(suffix, page() if page and suffix == ".html" else report()))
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
        return json_pieces(document)


def _destination(
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel="Output")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="Also write a .csv, .xlsx, .json or .html file.",
            metavar="FILE",
            rich_help_panel="Output",
        ),
    ] = None,
) -> Destination:
    return Destination(as_json, output)


Output: TypeAlias = Annotated[Destination, Group(_destination)]
