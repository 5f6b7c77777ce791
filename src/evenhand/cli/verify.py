"""``evenhand verify``."""

from importlib import import_module
from typing import Annotated

import typer

from evenhand.cli.output import Output


def command(
    file: Annotated[str, typer.Argument(metavar="INPUT", help="The file that was solved.")],
    result: Annotated[str, typer.Argument(metavar="RESULT.json", help="The result to check.")],
    *,
    output: Output,
) -> None:
    """Check a result against its input, without running a solver."""
    from evenhand.files.json_text import read_json
    from evenhand.files.source import Source
    from evenhand.reports.verdict import verdict_report
    from evenhand.verification import as_document, verify

    with output.answering(file, result) as destination:
        source = Source.open(result)
        document = as_document(read_json(source), source.name)
        problem = "stream" if document["problem"] == "share" else document["problem"]
        reader = import_module(f"evenhand.files.{problem}")
        verdict = verify(reader.read_again(file, document["options"]), document)
        try:
            destination.deliver(verdict.to_dict, lambda: verdict_report(verdict))
        except BrokenPipeError:
            if verdict.accepted:
                raise
    if not verdict.accepted:
        raise typer.Exit(1)
