"""One attempt at an upload, with what was read and what was said kept as data."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import TypeAlias

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import spelling_options
from evenhand.base.reading import AccountLine, Question
from evenhand.errors import InputError
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.web.messages import as_marker, kind_of
from evenhand.web.refusals import RefusalError

#: Gives an outcome, and the workbook if the job makes its own.
Job: TypeAlias = Callable[[Source, ReadOptions], tuple[Document, bytes]]

_PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_LENGTH = 6, 8, 40


@dataclass(frozen=True)
class Attempt:
    """Either an outcome or a refusal. Both have ``account`` and ``notes``."""

    outcome: Document | None = None
    workbook: bytes = b""
    refusal: Document | None = None


def attempt(job: Job, source: Source, reading: Document) -> Attempt:
    """Options are named by markers, which each page turns into labels in its own language."""
    with listening(collected := NoteCollector()), spelling_options(as_marker):
        try:
            outcome, workbook = job(source, ReadOptions(**reading))
            return Attempt(_said(collected) | outcome, workbook)
        except Question as question:
            refusal = RefusalError("answer", "question", question=_asked(question))
        except InputError as error:
            refusal = RefusalError(error.field or "file", "library", message=str(error))
        except RefusalError as error:
            refusal = error
        said = _said(collected)
        return Attempt(refusal=vars(refusal) | said | {"preview": _preview(source, reading)})


def _said(collected: NoteCollector) -> Document:
    said: Document = {"account": None, "notes": []}
    for note in dict.fromkeys(collected.notes):
        if isinstance(note, AccountLine):
            account = note.account
            said["account"] = {
                "line": str(note),
                "people": len(account.people),
                "names": list(account.people[:5]),
                "items": account.items,
                "remarks": [asdict(remark) for remark in account.remarks],
            }
        elif not note.startswith("Compiling"):
            said["notes"].append(note)
    return said


def _asked(question: Question) -> Document:
    parts = {key: getattr(question, key) for key in ("kind", "subject", "axis", "doubt")}
    parts["is_special"] = kind_of(question.doubt) in ("formula", "like_ranks")
    return parts | {"choices": [asdict(choice) for choice in question.choices]}


def _preview(source: Source, reading: Document) -> list[list[str]]:
    """The top left corner of the file, as the reader saw it."""
    from evenhand.files.sheet import load_sheet

    with suppress(InputError):
        return [
            [str(cell)[:_PREVIEW_LENGTH] for cell in record.cells[:_PREVIEW_COLUMNS]]
            for record in load_sheet(source, ReadOptions(**reading)).records[:_PREVIEW_ROWS]
        ]
    return []
