"""``evenhand verify``, which borrows the flags of every job."""

import inspect
from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from importlib import import_module
from itertools import islice
from types import ModuleType
from typing import Annotated, Any, get_args

import typer
from typer.models import OptionInfo

from evenhand.base.documents import Document
from evenhand.base.options import note_no_effect
from evenhand.base.reading import Question
from evenhand.base.verdict import Verdict
from evenhand.cli.groups import Group, with_groups
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading
from evenhand.errors import InputError
from evenhand.files.options import ReadOptions
from evenhand.verification import CHECKERS, as_document, checker_of, verify, verify_options

#: A job's flags that say where its answer goes, which no result records.
_OUTPUTS = {"csv_columns", "plot"}
#: Enough for four questions about a file, each with two answers.
_MOST_READINGS = 31


def _job(name: str) -> ModuleType:
    """It has ``command``, and ``as_terms`` to turn flags into the values that a result records."""
    return import_module(f"evenhand.cli.{name}")


def _parameters(group: object) -> set[str]:
    return set(inspect.signature(get_args(group)[1].build).parameters)


def _flags_of(job: str) -> dict[str, inspect.Parameter]:
    shared = _OUTPUTS | _parameters(Output) | _parameters(Reading)
    return {
        name: own
        for name, own in inspect.signature(with_groups(_job(job).command)).parameters.items()
        if name not in shared and isinstance(get_args(own.annotation)[1], OptionInfo)
    }


def _borrowed_flags() -> Iterator[inspect.Parameter]:
    """Each flag of each job, with no default, so that a flag which is left out confirms nothing."""
    flags: dict[str, dict[str, inspect.Parameter]] = {}
    for job in CHECKERS:
        for name, own in _flags_of(job).items():
            flags.setdefault(name, {})[job] = own
    for by_job in flags.values():
        parameter = next(iter(by_job.values()))
        kind, declared = get_args(parameter.annotation)[:2]
        flag = copy(declared)
        flag.help = f"As in {', '.join(by_job)}."
        flag.rich_help_panel, flag.show_default = "The options that you expect", False
        yield parameter.replace(annotation=Annotated[kind | None, flag], default=None)


def _given_flags(**flags: object) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


_given_flags.__signature__ = inspect.Signature(list(_borrowed_flags()))  # type: ignore[attr-defined]


def command(
    file: Annotated[str, typer.Argument(metavar="INPUT", help="The file that was solved.")],
    result: Annotated[
        str, typer.Argument(metavar="RESULT.json", help="The result, as --json wrote it.")
    ],
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="Reject it unless every claim is proved, and the file or your options confirm "
            "every term.",
        ),
    ] = False,
    *,
    flags: Annotated[dict[str, Any], Group(_given_flags)],
    reading: Reading,
    output: Output,
) -> None:
    """Check a result against its input, without running a solver.

    Add the options that it should have been solved with, and it is rejected if it was not.
    """
    from evenhand.files.json_text import read_json
    from evenhand.files.source import Source
    from evenhand.reports.verdict import verdict_report

    named = [value for value in flags.values() if isinstance(value, str)]
    with output.answering(file, result, *named) as destination:
        source = Source.open(result)
        document = as_document(_with_floats(read_json(source)), source.name)
        job = document["problem"]
        terms = _job(job).as_terms(_recorded_flags(job, flags), reading)
        verdict = _verify_file(file, document, terms, reading.recorded(), strict)
        try:
            destination.deliver(verdict.to_dict, lambda: verdict_report(verdict))
        except BrokenPipeError:
            if verdict.accepted:
                raise
    if not verdict.accepted:
        raise typer.Exit(1)


def _verify_file(
    file: str, document: Document, terms: Document, reading: Document, strict: bool
) -> Verdict:
    """Where the result does not say how the file was read, the caller may.

    A result can be older than a question that the reader asks. Each answer is then tried, and the
    one that fits is shown as a term.
    """
    if not (verdict := verify_options(document)):
        return verdict
    read_again = import_module(f"evenhand.files.{document['problem']}").read_again
    recorded = {key for key, value in document["options"].items() if value is not None}
    terms = terms | {key: value for key, value in reading.items() if key in recorded}
    given = {key: value for key, value in reading.items() if key not in recorded}
    asked: list[Question] = []
    attempts: list[Document] = [{}]
    for answers in islice(attempts, _MOST_READINGS):
        options = document["options"] | given | answers
        try:
            data = read_again(file, options)
        except Question as question:
            asked.append(question)
            attempts += [answers | more for more in _answers(question, options)]
            continue
        except InputError:
            if not asked:
                raise
            continue
        answered = document | {"options": document["options"] | answers}
        if not asked or verify(data, answered):
            return verify(data, answered, terms, strict=strict)
    raise asked[0]


def _answers(question: Question, options: Document) -> Iterator[Document]:
    """The options that each answer sets, for those answers that only change the reading."""
    for choice in question.choices:
        after = ReadOptions.from_recorded(options).answered(choice.options).recorded()
        if choice.options.keys() <= after.keys():
            yield {keyword: after[keyword] for keyword in choice.options}


def _recorded_flags(job: str, flags: dict[str, Any]) -> dict[str, Any]:
    """All the job's own flags may be given again, even one that leaves no trace in a result."""
    idle = (flags.keys() & _flags_of(job).keys()) - checker_of(job).OPTIONS.keys()
    for keyword in sorted(idle):
        note_no_effect(keyword, "a result of {job} does not record it", job=job)
    return {keyword: value for keyword, value in flags.items() if keyword not in idle}


def _with_floats(value: object) -> object:
    """A result keeps its exact amounts in strings, so its decimal numbers were floats."""
    if isinstance(value, dict):
        return {key: _with_floats(part) for key, part in value.items()}
    if isinstance(value, list) and not set(map(type, value)) <= {str, int}:
        return list(map(_with_floats, value))
    return float(value) if isinstance(value, Decimal) else value
