"""``evenhand verify``, which borrows the flags of every job."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice
from typing import Annotated, Any

import typer

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, Task, listening, note
from evenhand.base.messages import Message
from evenhand.base.options import note_no_effect
from evenhand.base.reading import Question, accounts
from evenhand.base.verdict import Verdict
from evenhand.cli.console import TerminalListener
from evenhand.cli.groups import Group
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading
from evenhand.errors import InputError
from evenhand.files.options import ReadOptions
from evenhand.jobs import JOBS, job_named
from evenhand.jobs.job import Job
from evenhand.jobs.option import Option
from evenhand.jobs.reading import read_inputs
from evenhand.verification import as_document, verify, verify_options

EXAMPLES = (
    "rent house.csv -o result.json",
    "verify house.csv result.json",
    "verify house.csv result.json --rule fairest --total 3000 --strict",
)
#: Enough for four questions about a file, each with two answers.
_MOST_READINGS = 31
_OF_THE_BYTES = {"encoding", "separator", "sheet"}


def _borrowed() -> Iterator[Option]:
    """Each flag of each job, explained once, under the jobs that have it."""
    by_name: dict[str, dict[str, Option]] = {}
    for job in map(job_named, JOBS):
        for option in job.options:
            if option.kind.flag and (option.role or option.name == "explain"):
                by_name.setdefault(option.name, {})[job.name] = option
    for owners in by_name.values():
        first, *_ = options = owners.values()
        choices = dict.fromkeys(word for each in options for word in each.kind.choices)
        yield replace(
            first,
            kind=replace(first.kind, flag=_common_type(owners), choices=choices),
            default=None,
            panel=Message("What you expect of {job}", job=next(iter(owners)))
            if len(owners) == 1
            else Message("What you expect of several jobs"),
        )


def _common_type(owners: dict[str, Option]) -> Any:
    """Text, where the jobs differ. ``_typed`` then gives each its own type."""
    types = {option.kind.flag for option in owners.values()}
    return types.pop() if len(types) == 1 else str


def _typed(option: Option, value: object) -> object:
    try:
        is_number = isinstance(value, str) and option.kind.flag in (int, float)
        return option.kind.flag(value) if is_number else value
    except ValueError:
        return value


def command(
    file: Annotated[
        str, typer.Argument(metavar="INPUT", help=Message("The file that was solved."))
    ],
    result: Annotated[
        str, typer.Argument(metavar="RESULT.json", help=Message("The result, as --json wrote it."))
    ],
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help=Message(
                "Reject it unless every claim is proved, and the file or your options "
                "confirm every term."
            ),
        ),
    ] = False,
    *,
    flags: Annotated[dict[str, Any], Group(list(_borrowed()))],
    reading: Reading,
    output: Output,
) -> None:
    """Check a result against its input, and against the options that you expect."""
    from evenhand.files.json_text import read_json
    from evenhand.files.source import Source
    from evenhand.reports.verdict import verdict_report

    named = [value for value in flags.values() if isinstance(value, str)]
    with output.answering(file, result, *named) as destination:
        source = Source.open(result)
        document = as_document(_with_floats(read_json(source)), source.name)
        job = job_named(document["problem"])
        verdict = _verify_file(file, document, _recorded_flags(job, flags), reading, strict)
        try:
            destination.deliver(verdict.to_dict, lambda: verdict_report(verdict))
        except BrokenPipeError:
            if verdict.accepted:
                raise
    if not verdict.accepted:
        raise typer.Exit(1)


class _HeldNotes(NoteCollector):
    """Shows progress, and keeps the notes until it is known which reading counts."""

    def task(self, title: str, total: float | None) -> AbstractContextManager[Task]:
        return TerminalListener().task(title, total)


@dataclass(frozen=True)
class _Attempt:
    """One reading of the files, with what was said meanwhile, or what stopped it."""

    data: object = None
    terms: Document = field(default_factory=dict)
    readings: Document = field(default_factory=dict)
    doubts: Sequence[Question] = ()
    notes: Sequence[str] = ()
    error: InputError | None = None


def _verify_file(
    file: str, document: Document, flags: Document, reading: ReadOptions, strict: bool
) -> Verdict:
    """Read the files as the result says. Where they would be read otherwise, that is a term."""
    if not (verdict := verify_options(document)):
        return verdict
    job, said, stored = job_named(document["problem"]), reading.recorded(), document.get("reading")
    recorded = {key for key, value in document["options"].items() if value is not None}
    expected = {key: value for key, value in said.items() if key in recorded}
    options = document["options"] | {key: said[key] for key in said.keys() - recorded}

    def read(answers: Document, stored: Mapping[str, Any] = reading.stored) -> _Attempt:
        own = replace(ReadOptions.from_recorded(options | answers), stored=stored)
        with listening(heard := _HeldNotes()), accounts(asks_doubts=False) as found:
            try:
                data, terms = read_inputs(job, file, own, flags, options | answers)
            except InputError as error:
                return _Attempt(doubts=[error] * isinstance(error, Question), error=error)  # type: ignore[list-item]
        readings = {name: account.reading for name, account in found.items() if account.reading}
        doubts = [doubt for account in found.values() for doubt in account.doubts]
        return _Attempt(data, terms | expected, readings, doubts, heard.notes)

    def judged(attempt: _Attempt, answers: Document, strict: bool = False) -> Verdict:
        answered = document | {"options": document["options"] | answers}
        return verify(attempt.data, answered, attempt.terms, strict=strict)

    attempt, answers = read({}), dict[str, Any]()
    # What the caller says of the table itself overrules what the result says.
    is_overruled = not attempt.error and bool(said.keys() - recorded - _OF_THE_BYTES)
    if isinstance(stored, dict) and not is_overruled:
        if attempt.error or any(stored.get(name, x) != x for name, x in attempt.readings.items()):
            usual, attempt = attempt.readings, read({}, stored)
            unusual = _differences(attempt.readings, usual)
            answers = {"reading": unusual} if unusual else {}
    elif stored is None and attempt.doubts and (attempt.error or not judged(attempt, {})):
        fitting = ((x, more) for x, more in _readings(read, attempt, options) if judged(x, more))
        attempt, answers = next(fitting, (attempt, {}))
    for text in attempt.notes:
        note(text)
    if attempt.error:
        raise attempt.error
    return judged(attempt, answers, strict)


def _differences(used: Document, usual: Document) -> Document:
    """The parts of each file's reading that inference would not have given."""
    found = {}
    for name, own in used.items():
        other = usual.get(name, {})
        found[name] = {key: own.get(key) for key in own | other if own.get(key) != other.get(key)}
    return {name: parts for name, parts in found.items() if parts}


def _readings(
    read: Callable[[Document], _Attempt], first: _Attempt, options: Document
) -> Iterator[tuple[_Attempt, Document]]:
    """A result that stores no reading can be older than a question. Each answer is then tried."""
    waiting = list(_answers(first, options))
    for answers in islice(waiting, _MOST_READINGS):
        attempt = read(answers)
        waiting += [answers | more for more in _answers(attempt, options | answers)]
        if not attempt.error:
            yield attempt, answers


def _answers(attempt: _Attempt, options: Document) -> Iterator[Document]:
    """The options that each answer to its first doubt sets, if they only change the reading."""
    for choice in attempt.doubts[0].choices if attempt.doubts else ():
        after = ReadOptions.from_recorded(options).answered(choice.options).recorded()
        if choice.options.keys() <= after.keys():
            yield {keyword: after[keyword] for keyword in choice.options}


def _recorded_flags(job: Job, flags: dict[str, Any]) -> dict[str, Any]:
    """All the job's own flags may be given again, even one that leaves no trace in a result."""
    idle = (flags.keys() & job.by_name.keys()) - job.recorded.keys()
    for keyword in sorted(idle):
        note_no_effect(keyword, "a result of {job} does not record it", job=job.name)
    return {
        name: _typed(job.by_name[name], value) if name in job.by_name else value
        for name, value in flags.items()
        if name not in idle
    }


def _with_floats(value: object) -> object:
    """A result keeps its exact amounts in strings, so its decimal numbers were floats."""
    if isinstance(value, dict):
        return {key: _with_floats(part) for key, part in value.items()}
    if isinstance(value, list) and not set(map(type, value)) <= {str, int}:
        return list(map(_with_floats, value))
    return float(value) if isinstance(value, Decimal) else value
