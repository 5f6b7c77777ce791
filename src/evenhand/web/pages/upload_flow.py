"""What the pages of an upload need from each of its flows, and the controls that all share."""

from abc import ABC
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from fastapi import Request

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.scores import split_scores
from evenhand.examples import example
from evenhand.files.options import ReadOptions
from evenhand.jobs import job_named
from evenhand.jobs.option import Option
from evenhand.jobs.reading import LONG, READING
from evenhand.web.divisions.service import Files
from evenhand.web.divisions.terms import Setup
from evenhand.web.divisions.uploads import Upload
from evenhand.web.divisions.view import View
from evenhand.web.pages.controls import Control
from evenhand.web.pages.flow import Flow
from evenhand.web.pages.forms import Form
from evenhand.web.refusals import refusing

_Upload = TypeVar("_Upload", bound=Upload)
_SWITCH = (("", Message("Work it out")), ("yes", Message("Yes")), ("no", Message("No")))
_READING_LABELS = {
    "sheet": Message("Sheet"),
    "ignore": Message("Rows or columns to leave out"),
    "keep": Message("Rows or columns to read as values"),
    "lines": Message("Lines that hold the table"),
    "blank": Message("Words that mean no answer"),
    "same": Message("Words that mean another"),
    "transpose": Message("Swap rows and columns"),
    "header": Message("First row holds names"),
    "names": Message("First column holds names"),
    "ranks": Message("Cells are ranks, with 1 the best"),
    "long": Message("Each row is one person and one item"),
    "hidden": Message("Read hidden rows and columns"),
    "decimal": Message("Decimal mark"),
    "separator": Message("Separator"),
    "encoding": Message("Text encoding"),
}


def control_of(option: Option, label: str, **changes: Any) -> Control:
    """The control for one of a job's options. Its hint is the option's help by default."""
    control, flag = Control(option.name, label, option.help), option.kind.flag
    if option.kind.metavar == "FILE":
        control = replace(control, name=f"file.{option.name}", kind="file")
    elif flag is bool and option.default is None:
        control = replace(control, kind="select", options=_SWITCH, hint="")
    elif flag is bool:
        control = replace(control, kind="tick")
    elif flag in (int, float):
        control = replace(control, kind="number")
    elif flag == list[str]:
        control = replace(control, kind="lines", hint=Message("One on each line"))
    return replace(control, **changes)


def controls_for(job: str) -> Any:
    """Gives the control for an option of this job, from its name and a label."""
    options = job_named(job).by_name
    return lambda name, label, **changes: control_of(options[name], label, **changes)


READING_CONTROLS = [
    control_of(option, label)
    for name, label in _READING_LABELS.items()
    for option in (*READING, LONG)
    if option.name == name
]


class UploadFlow(Flow[_Upload], ABC):
    """Its controls are the job's settings, its files as ``file.NAME``, and any typed-in tables.

    Attributes
    ----------
    EXAMPLES
        The title and the settings of each file in ``examples`` that the flow offers.
    """

    IS_UPLOAD = True
    PRIVACY = Message(
        "the file is kept on this server, behind a link that only you are given. "
        "Whoever has that link sees the answer and the start of the file."
    )
    EXAMPLES: ClassVar[Mapping[str, tuple[Message, Mapping[str, str]]]]
    READING: ClassVar[Sequence[Control]] = READING_CONTROLS

    @property
    def labels(self) -> dict[str, str]:
        files = {name.removeprefix("file."): x for name, x in super().labels.items()}
        return (
            files
            | super().labels
            | _READING_LABELS
            | dict.fromkeys(("columns", "side", "twice"), Message("What each column holds"))
        )

    def setup(self, form: Form, view: View | None) -> Setup:
        given = dict(super().setup(form, view))
        settings, reading = (view.terms.settings, view.terms.reading) if view else ({}, {})  # type: ignore[attr-defined]
        if view and not form["only"]:
            with refusing("reading", _READING_LABELS):
                reading, answered = _corrected(form, reading, view.summary)
            given |= {"long": form["long"]} | answered
        settings = settings | {key: x for key, x in given.items() if key in self.TERMS.SETTINGS}
        tables = {key: given[key] for key in ("people", "items") if key in given}
        return tables | {"settings": settings, "reading": reading}

    def facts(self, request: Request, view: View) -> Document:
        return {"questions": questions_in(view.summary)}

    def files(self, form: Form) -> Files:
        dropped = {name: None for name in self.TERMS.SIDE_FILES if form[f"drop.{name}"]}
        return dropped | {name.removeprefix("file."): file for name, file in form.files.items()}

    def typed(self, terms: _Upload) -> dict[str, str]:
        typed = self.filled(vars(terms)) | terms.settings
        for control in self.READING:
            if isinstance(value := terms.reading.get(control.name), bool):
                value = "yes" if value else "no"
            typed = control.typed(value) | typed
        return typed

    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        name = name if name in self.EXAMPLES else next(iter(self.EXAMPLES))
        return Form(dict(self.EXAMPLES[name][1]), {"file.table": (name, example(name))}), ()

    @staticmethod
    def words_to_score(scores: str) -> list[tuple[str, str]]:
        """Each word that the reader proposes points for, with those points."""
        parts = (entry.rpartition("=") for entry in split_scores(scores))
        return [(word.strip(), points.strip("… ")) for word, sign, points in parts if sign]


def _read(control: Control, form: Form) -> object:
    text = form[control.name].strip()
    if control.kind == "lines":
        return [line.strip() for line in text.splitlines() if line.strip()] or None
    return {"yes": True, "no": False}.get(text) if control.options else text or None


def _corrected(form: Form, reading: Document, summary: Document) -> tuple[Document, Document]:
    """The reading after its controls, the columns' roles and the answers; and those answers."""
    typed = {} if form["forget"] else {x.name: _read(x, form) for x in READING_CONTROLS}
    # What was said of one file's columns is not true of another's.
    is_new = form["forget"] or "file.table" in form.files
    given = typed if is_new else reading | typed
    options = ReadOptions.from_recorded({key: x for key, x in given.items() if x is not None})
    answered: Document = {}
    if not form["forget"] and not form.files:
        for file, seen in summary.get("read", {}).items():
            for letter, _, role in seen["columns"]:
                if (chosen := form[f"role.{file}.{letter}"]) not in ("", role):
                    options = options.with_role(letter, chosen, file)
        for answer in _answers(form, summary):
            options, answered = options.answered(answer), answered | answer
    return options.recorded(), answered


def _answers(form: Form, summary: Document) -> Iterator[Document]:
    """The options of each choice that was made. A doubt's first is how it is read already."""
    for key, question in questions_in(summary).items():
        chosen = form.position(f"answer.{key}")
        if chosen in range(key != "question", len(question["choices"])):
            options = dict(question["choices"][chosen][1])
            if words := UploadFlow.words_to_score(str(options.get("scores", ""))):
                points = form.numbered(f"points.{key}.{chosen}", len(words))
                scored = zip((word for word, _ in words), map(str.strip, points), strict=True)
                options["scores"] = ", ".join(f"{word}={x}" for word, x in scored if x)
            yield options


def questions_in(summary: Document) -> dict[str, Document]:
    """What the reader asks, and each of its doubts, by the name of its control."""
    found = {"question": summary["question"]} if "question" in summary else {}
    for file, seen in summary.get("read", {}).items():
        found |= {f"{file}.{k}": doubt for k, doubt in enumerate(seen["doubts"])}
    return found
