"""What the kinds of division that start from a file have in common."""

from abc import ABC
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Self

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector
from evenhand.base.messages import Message, message_of
from evenhand.base.reading import AccountLine, Question
from evenhand.errors import InputError
from evenhand.files.options import ReadOptions
from evenhand.jobs import job_named
from evenhand.web import limits
from evenhand.web.divisions.terms import Case, Setup, Terms, pins_of, require_known, rows_of
from evenhand.web.fields import count_of, range_text
from evenhand.web.refusals import RefusalError, refusing


@dataclass(frozen=True, kw_only=True)
class Upload(Terms, ABC):
    """Its ``people`` and ``items`` are only those that are typed in beside the files.

    Attributes
    ----------
    JOB, SETTINGS, SIDE_FILES
        The job that divides, those of its options that may be set, and those that are files.
    files
        By keyword, with ``table`` for the main one.
    settings
        The job's options, as they were typed.
    reading
        How the files are read, as ``ReadOptions`` records it.
    pins
        What was decided by hand: ``fix``, ``forbid`` or ``drop``, with the names that it is about.
    """

    JOB: ClassVar[str]
    SETTINGS: ClassVar[tuple[str, ...]]
    SIDE_FILES: ClassVar[tuple[str, ...]] = ()
    PUBLIC = ()
    CLOSES_ITSELF = HAS_LINKS = False

    files: dict[str, Document] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    reading: Document = field(default_factory=dict)
    pins: list[list[Any]] = field(default_factory=list)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        files, settings = setup.get("files") or {}, setup.get("settings") or {}
        if not files.get("table", {}).get("digest"):
            raise RefusalError("file.table", Message("Please choose a file, or take an example."))
        require_known(files, ("table", *cls.SIDE_FILES), "files")
        require_known(settings, cls.SETTINGS, "settings")
        with refusing("reading", setup.get("reading") or ()):
            reading = ReadOptions.from_recorded(setup.get("reading") or {}).recorded()
        terms = cls(
            people=rows_of(setup, "people", limits.PUPILS, least=0),
            items=rows_of(setup, "items", limits.OPTIONS, least=0, places=range_text),
            seed=setup["seed"],
            files=files,
            settings={key: _typed(x) for key, x in sorted(settings.items()) if _typed(x)},
            reading=reading,
            pins=pins_of(setup),
        )
        terms.keywords()
        return terms

    @property
    def stored_files(self) -> Mapping[str, Document]:
        return {key: file for key, file in self.files.items() if file["digest"]}

    @property
    def problem(self) -> Document:
        return asdict(self)

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions.from_recorded(self.reading)

    def keywords(self) -> Document:
        """The settings as the job takes them, each by the type of its flag."""
        found: Document = {}
        for name, text in self.settings.items():
            flag = job_named(self.JOB).by_name[name].kind.flag
            if flag is bool or flag is int:
                found[name] = text != "no" if flag is bool else count_of(text, name)
            else:
                found[name] = text
        return found

    def preview(self, case: Case) -> Document:
        from evenhand.files.preview import preview

        sides = {key: file for key, file in case.files.items() if key != "add"}
        given = self.keywords()
        own = {key: given[key] for key in ("scores", "minimise", "long") if key in given}
        seen = preview(self.JOB, sides.pop("table"), self.read_options, sides, **own)
        files = {
            key: {
                "rows": file.rows,
                "columns": file.columns,
                "roles": list(file.roles.items()),
                "said": [file.account.summary, file.account.read_back] if file.account else [],
                "doubts": list(map(asked, file.account.doubts)) if file.account else [],
            }
            for key, file in seen.files.items()
        }
        if seen.question:
            return {"read": files, "status": "question", "question": asked(seen.question)}
        if seen.error:
            blamed = self.refusal(seen.error)
            return {
                "read": files,
                "status": "unread",
                "field": blamed.field,
                "said": blamed.message,
            }
        return {"read": files}

    def refusal(self, error: InputError) -> RefusalError:
        """The library's complaint, about its own control if it has one, and else about the file."""
        name = error.field or "table"
        return RefusalError(f"file.{name}" if name in self.files else name, message_of(error))


def asked(question: Question) -> Document:
    choices = [[choice.label, dict(choice.options)] for choice in question.choices]
    return {"doubt": question.doubt, "choices": choices}


def notes_in(collected: NoteCollector) -> list[str]:
    """Those that the reading does not say already."""
    return [note for note in dict.fromkeys(collected.notes) if not isinstance(note, AccountLine)]


def _typed(value: object) -> str:
    return ("on" if value else "") if isinstance(value, bool | None) else str(value).strip()
