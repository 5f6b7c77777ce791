"""The pages of every flow that starts from a file."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import PureWindowsPath

from fastapi import APIRouter, Request, Response

from evenhand.base.documents import Document
from evenhand.examples import example
from evenhand.reports.model import Report
from evenhand.reports.spreadsheets import to_csv
from evenhand.reports.text import printable
from evenhand.web import limits
from evenhand.web.guard import local_path
from evenhand.web.pages.assignments import changes_in
from evenhand.web.pages.flows import UPLOADS
from evenhand.web.pages.forms import Form, Posted
from evenhand.web.pages.shared import WORKBOOK, download, render, see, speaking, spreadsheet
from evenhand.web.pages.upload_flow import reading_of, take_answer, words_to_score
from evenhand.web.refusals import RefusalError, not_found
from evenhand.web.services import Served, Services
from evenhand.web.uploads.service import Upload

_routes = APIRouter()
#: Fields that say what to do this once.
_NOT_SETTINGS = ("action", "settings", "previous", "use", "undo", "person", "item", "leaver")


@_routes.get("")
def start(request: Request) -> Response:
    return _new_page(request, {}, None)


@_routes.post("")
def create(request: Request, form: Posted, services: Served) -> Response:
    kind = _kind(request)
    chosen = next(iter(UPLOADS[kind].EXAMPLES)) if form["action"] == "example" else form["example"]
    if chosen in UPLOADS[kind].EXAMPLES:
        form = Form(dict(UPLOADS[kind].EXAMPLES[chosen]), {"file": (chosen, example(chosen))})
    if "file" not in form.files:
        refusal = None if form["action"] == "language" else RefusalError("file", "no_file")
        return _new_page(request, form.typed, refusal)
    path, content = form.files["file"]
    name = printable(PureWindowsPath(path).name)[-limits.NAME_LENGTH :]
    typed = {key: x for key, x in form.typed.items() if key not in ("changes", "seed")}
    upload = services.uploads.add(kind, name, content, _settings(typed))
    return _run(request, upload, Form(typed, request=request), services)


@_routes.get("/examples/{name}")
def example_file(request: Request, name: str) -> Response:
    if name not in UPLOADS[_kind(request)].EXAMPLES:
        raise not_found()
    return download(example(name), name, "text/plain")


@_routes.get("/{token}")
def show(request: Request, token: str, services: Served) -> Response:
    upload = services.uploads.find(token, _kind(request))
    chosen = {key: request.query_params.get(key, "") for key in ("person", "item")}
    return _page(request, upload, upload.settings | chosen, None)


@_routes.post("/{token}")
def run_again(request: Request, token: str, form: Posted, services: Served) -> Response:
    return _run(request, services.uploads.find(token, _kind(request)), form, services)


@_routes.get("/{token}/allocation.xlsx")
def workbook(request: Request, token: str, services: Served) -> Response:
    upload = services.uploads.find(token, _kind(request))
    if upload.outcome and (
        sheets := UPLOADS[upload.kind].sheets(upload.outcome, speaking(request))
    ):
        return spreadsheet(Report(upload.name, sheets), "allocation")
    if not (content := services.uploads.workbook(upload)):
        raise not_found()
    return download(content, "allocation.xlsx", WORKBOOK)


@_routes.get("/{token}/allocation.csv")
def pairs(request: Request, token: str, services: Served) -> Response:
    upload = services.uploads.find(token, _kind(request))
    sheets = upload.outcome and UPLOADS[upload.kind].sheets(upload.outcome, speaking(request))
    if not sheets:
        raise not_found()
    return download(to_csv(Report(upload.name, sheets)), "allocation.csv", "text/csv")


@_routes.get("/{token}/result.json")
def document(request: Request, token: str, services: Served) -> Response:
    if not (outcome := services.uploads.find(token, _kind(request)).outcome):
        raise not_found()
    return download(json.dumps(outcome["result"]).encode(), "result.json", "application/json")


@_routes.post("/{token}/delete")
def delete(request: Request, token: str, services: Served) -> Response:
    services.uploads.delete(services.uploads.find(token, _kind(request)))
    return see(request, "/")


def _run(request: Request, upload: Upload, form: Form, services: Services) -> Response:
    flow, typed = UPLOADS[upload.kind], form.typed
    if "settings" not in typed:  # One of the small forms, which leave the settings as they are.
        typed = form.typed = upload.settings | typed

    def act() -> Response:
        take_answer(form)
        settings = flow.revised(form, upload)
        job, reading = flow.job(settings, upload), reading_of(settings)
        if refused := services.uploads.run(upload, _settings(settings.typed), job, reading):
            return _page(request, upload, typed, _as_error(refused), refused)
        anchor = "#compare" if settings["action"] in ("compare", "use") else ""
        return see(request, f"/{upload.kind}/{upload.token}{anchor}")

    return form.submit(act, partial(_page, request, upload, typed))


def _settings(typed: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in typed.items() if key not in _NOT_SETTINGS}


def _kind(request: Request) -> str:
    return local_path(request.scope).split("/")[1]


def _as_error(refused: Document) -> RefusalError:
    return RefusalError(refused["field"], refused["key"], refused["status"], **refused["details"])


def _new_page(request: Request, typed: Mapping[str, str], refusal: RefusalError | None) -> Response:
    kind = _kind(request)
    examples = UPLOADS[kind].EXAMPLES
    return render(request, "upload/new.html", refusal, typed, flow=kind, examples=examples)


def _page(
    request: Request,
    upload: Upload,
    typed: Mapping[str, str],
    refusal: RefusalError | None,
    refused: Document | None = None,
) -> Response:
    """``refused`` is what the reader had seen when it stopped."""
    is_stored = not refusal and upload.refusal is not None
    if not refusal and upload.refusal:
        refused, refusal = upload.refusal, _as_error(upload.refusal)
    question = refused["details"].get("question", {}) if refused else {}
    response = render(
        request,
        "upload/page.html",
        refusal,
        typed,
        here=f"/{upload.kind}/{upload.token}",
        flow=upload.kind,
        upload=upload,
        outcome=upload.outcome,
        stopped=refused,
        question=question,
        to_score=words_to_score(question, typed.get("scores", "")),
        changes=changes_in(upload),
        facts=upload.outcome and UPLOADS[upload.kind].facts(request, upload.outcome),
    )
    response.status_code = 200 if is_stored else response.status_code
    return response


router = APIRouter()
for _name in UPLOADS:
    router.include_router(_routes, prefix=f"/{_name}")
