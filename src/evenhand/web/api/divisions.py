"""Divisions of every kind that the pages make, with their answers, versions and downloads."""

from dataclasses import asdict
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from pydantic import Base64Bytes, ConfigDict, Field

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.api.shared import Body
from evenhand.web.divisions import KINDS
from evenhand.web.divisions.links import path_of
from evenhand.web.divisions.service import Files
from evenhand.web.divisions.view import View
from evenhand.web.downloads import download_of
from evenhand.web.guard import origin
from evenhand.web.refusals import RefusalError
from evenhand.web.services import Served, Services

router = APIRouter(prefix="/divisions", tags=["divisions"])

_Cell = str | bool | int | float | None
_Rows = list[str | dict[str, _Cell]]
_KEY = Field(
    "",
    pattern="^$|^.{16,}$",
    description="A random secret of 16 characters or more. With it, sending again is safe.",
)
_TERMS = (
    "`people` and `items` are names, or rows with a `name` and the columns of the kind's page. "
    "The other keys are those of a division's `terms`."
)
#: The terms that only the organiser sees.
_PRIVATE = ("people", "pins", "seed")


class DivisionTerms(Body):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, _Cell | list[str]] = Field(init=False)

    people: _Rows = Field(default=[])
    items: _Rows = Field(default=[])
    pins: list[tuple[Literal["fix", "forbid", "drop"], int | str, int | str]] = Field(default=[])
    settings: dict[str, _Cell] = Field(default={})
    reading: dict[str, Any] = Field(default={})
    files: Any = Field(
        default=None, description="Ignored, so that terms can be sent back as they came."
    )

    def setup(self) -> Document:
        return self.model_dump(exclude_unset=True, exclude={"files"})


class DivisionFile(Body):
    name: str
    text: str = ""
    base64: Base64Bytes = b""


class DivisionBody(Body):
    kind: Literal[tuple(KINDS)]  # type: ignore[valid-type]
    terms: DivisionTerms = Field(DivisionTerms(), description=_TERMS)
    files: dict[str, DivisionFile] = Field(
        {},
        description="For an upload: `table`, and any side files. Each has a `name`, and `text` "
        "or `base64`.",
    )
    sealed: bool = Field(True, description="If false, the organiser gives and sees every answer.")
    solve: bool = Field(True, description="If false, an upload is only read.")
    key: str = _KEY


class RevisionBody(Body):
    revision: int = Field(description="The division's `revision` that this is meant for.")


class ChangeBody(RevisionBody):
    terms: DivisionTerms = Field(
        DivisionTerms(),
        description="Only the keys that change. A row keeps its `id`, or else its name.",
    )
    files: dict[str, DivisionFile | None] = Field({}, description="Null takes a side file away.")
    afresh: bool = Field(False, description="Divide with no regard to the last result.")
    solve: bool = Field(True, description="If false, an upload is only read.")


class AnswerBody(Body):
    answer: dict[str, _Cell | list[_Cell]] = Field(
        description="`bids` and `budget`, `values`, or `order` and `friend`. Lists follow "
        "`terms.items`, and `order` holds positions in it."
    )
    version: int = Field(description="The `version` whose terms this answers.")
    person: int | None = Field(None, description="Through a shared link, the `id` of who answers.")
    key: str = _KEY


class AnswersBody(RevisionBody):
    answers: list[dict[str, _Cell | list[_Cell]] | None] = Field(
        description="In the order of `people`."
    )


class GiveUpBody(Body):
    version: int


@router.post("", status_code=201, summary="Make a division")
def create(body: DivisionBody, services: Served) -> Document:
    """Gives the organiser's `token`, and either a `shared` token or a `link` for each person."""
    kind = KINDS[body.kind]
    closed, files = (body.solve or not body.files) and not kind.HAS_LINKS, _files(body.files)
    token = services.divisions.create(
        kind, body.terms.setup(), files, sealed=body.sealed, closed=closed, key=body.key
    )
    return _division(services, token)


@router.get("/{token}", summary="See the published version, and as organiser any draft")
def show(token: str, services: Served) -> Document:
    """Any of the division's tokens will do, and sees what its page would show."""
    return _division(services, token)


@router.patch("/{token}", summary="Draft a change")
def change(token: str, body: ChangeBody, services: Served) -> Document:
    """The `draft` lists its `changes`. An upload with no result yet is changed at once."""
    closed = body.solve if services.divisions.view(token, True).terms.stored_files else None
    setup, files = body.terms.setup(), _files(body.files)
    services.divisions.revise(token, body.revision, setup, files, closed=closed, afresh=body.afresh)
    return _division(services, token)


@router.delete("/{token}", status_code=204, summary="Delete a division, with all its versions")
def delete(token: str, services: Served) -> None:
    services.divisions.delete(token)


@router.put("/{token}/answer", summary="Answer, as one of its people")
def answer(token: str, body: AnswerBody, services: Served) -> Document:
    """Keep the `token` that comes back: it is the person's own."""
    own = services.answering.answer(token, body.answer, body.key, body.person, body.version)
    return _division(services, own)


@router.post("/{token}/give-up", summary="Give up one's own place, which drafts the promotions")
def give_up(token: str, body: GiveUpBody, services: Served) -> Document:
    services.answering.give_up(token, body.version)
    return _division(services, token)


@router.get("/{token}/answers", summary="See who has answered")
def answers(token: str, services: Served) -> list[Document]:
    """An `answer` is there only where this token may see it."""
    people = services.divisions.view(token, None).people
    return [{k: x[k] for k in ("id", "name", "answered", "answer") if k in x} for x in people]


@router.put("/{token}/answers", summary="Give everyone's answers, in a round that is not sealed")
def answer_for_all(token: str, body: AnswersBody, services: Served) -> Document:
    services.divisions.answer_for_all(token, body.revision, body.answers)
    return _division(services, token)


@router.delete("/{token}/answers", summary="Erase one person's answer for good, or everyone's")
def clear(token: str, revision: int, services: Served, person: int | None = None) -> Document:
    services.divisions.clear(token, revision, person)
    return _division(services, token)


@router.post(
    "/{token}/people/{person}/{action}", summary="Let someone answer again, or replace their link"
)
def help_person(
    token: str, person: int, action: Literal["ask", "relink"], body: RevisionBody, services: Served
) -> Document:
    """`action` is `ask` or `relink`, and `person` is an `id`."""
    act = services.divisions.ask_again if action == "ask" else services.divisions.replace_link
    act(token, body.revision, person)
    return _division(services, token)


@router.get("/{token}/versions", summary="List the published versions")
def versions(token: str, services: Served) -> list[Document]:
    return services.divisions.view(token, True).history


@router.get("/{token}/versions/{number}", summary="See one version")
def version(token: str, number: int, services: Served) -> Document:
    return _document(services.divisions.view(token, True, number))


@router.post("/{token}/versions/{number}/restore", summary="Draft an exact copy of a version")
def restore(token: str, number: int, body: RevisionBody, services: Served) -> Document:
    services.divisions.restore(token, body.revision, number)
    return _division(services, token)


@router.get("/{token}/downloads/{name}", summary="Download a file")
def file(
    request: Request, token: str, name: str, services: Served, version: int | None = None
) -> Response:
    """`result`, `handout`, `changes` or `links`, with `.xlsx` or `.csv`; or `result.json`."""
    return download_of(services.divisions.view(token, None, version), name, origin(request))


@router.post(
    "/{token}/{action}", summary="Publish or discard the draft, or close or reopen a round"
)
def act(
    token: str,
    action: Literal["publish", "discard", "close", "reopen", "retry"],
    body: RevisionBody,
    services: Served,
) -> Document:
    """`action` is `publish`, `discard`, `close`, `reopen`, or `retry` after a solve that failed."""
    getattr(services.divisions, action)(token, body.revision)
    return _division(services, token)


def _files(given: dict[str, Any]) -> Files:
    for key, sent in given.items():
        if sent and sent.text and sent.base64:
            raise RefusalError(f"files.{key}", Message("Please give text or base64, not both."))
    return {
        key: sent and (sent.name, sent.base64 or sent.text.encode(errors="replace"))
        for key, sent in given.items()
    }


def _division(services: Services, token: str) -> Document:
    view = services.divisions.view(token, None)
    page = f"{path_of(view.terms, view.role == 'organiser')}/{token}"
    return {"token": token, "page": page} | _document(view)


def _document(view: View) -> Document:
    terms, is_organiser = asdict(view.terms), view.role == "organiser"
    shown = {key: value for key, value in terms.items() if is_organiser or key not in _PRIVATE}
    document = {"kind": view.terms.KIND, "role": view.role, "sealed": view.sealed, "terms": shown}
    document |= {"version": view.number, "status": view.status, "replaces": view.replaces}
    document |= {"people": view.people, "summary": view.summary}
    if not is_organiser:
        return document | {"you": view.you, "was": view.was, "pending": view.is_pending}
    return document | {
        "revision": view.revision,
        "shared": view.shared,
        "edits": view.edits,
        "changes": [change._asdict() for change in view.changes],
        "draft": view.draft and _document(view.draft),
    }
