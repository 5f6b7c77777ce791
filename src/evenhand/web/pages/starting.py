"""Setting a division up, and checking what was understood."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from evenhand.base.messages import speaking
from evenhand.examples import example
from evenhand.web.divisions.links import path_of
from evenhand.web.divisions.setup import first_terms
from evenhand.web.downloads import download
from evenhand.web.guard import local_path
from evenhand.web.language import language_of
from evenhand.web.pages.flow import Flow
from evenhand.web.pages.flows import FLOWS
from evenhand.web.pages.forms import Form, Posted
from evenhand.web.pages.recall import unfinished
from evenhand.web.pages.shared import render, see
from evenhand.web.refusals import RefusalError, not_found
from evenhand.web.services import Served
from evenhand.web.store import new_token

_routes = APIRouter()


@_routes.get("")
def start(request: Request) -> Response:
    return _start_page(request, Form(unfinished(request)), None)


@_routes.post("")
def create(request: Request, form: Posted, services: Served) -> Response:
    """A round is checked before it exists. An upload is kept first, and shows its reading."""
    flow, action = _flow(request), form["action"]
    kind = flow.TERMS

    def act() -> Response:
        if action == "edit":
            return _start_page(request, form, None)
        if action == "example" or form["example"]:
            with speaking(language_of(request)):
                filled, answers = flow.example(form["example"])
            setup, files = flow.setup(filled, None), flow.files(filled)
            token = services.divisions.create(kind, setup, files, sealed=False, closed=not answers)
            if answers:
                services.divisions.answer_for_all(token, None, answers)
        elif action == "check" and not flow.IS_UPLOAD:
            return _start_page(request, form, None, terms=first_terms(kind, flow.setup(form, None)))
        else:
            token = services.divisions.create(
                kind,
                flow.setup(form, None),
                flow.files(form),
                sealed=form["mode"] != "table",
                closed=not kind.HAS_LINKS and action != "check",
                key=form["key"],
            )
        return see(request, f"{path_of(kind, organiser=True)}/{token}")

    if action == "language" and form["checking"]:
        action = form.typed["action"] = "check"
    return form.submit(act, partial(_start_page, request, form))


@_routes.get("/examples/{name}")
def example_file(request: Request, name: str) -> Response:
    if name not in getattr(_flow(request), "EXAMPLES", ()):
        raise not_found()
    return download(example(name), name, "text/plain")


def _start_page(
    request: Request, form: Form, refusal: RefusalError | None, **facts: Any
) -> Response:
    flow = _flow(request)
    template = "check" if facts else "new"
    return render(
        request,
        f"division/{template}.html",
        refusal,
        {"key": new_token()} | flow.tidied(form),
        money=facts["terms"].money if facts else ("", None),
        labels=flow.labels,
        flow=flow,
        kind=flow.TERMS.KIND,
        **facts,
    )


def _flow(request: Request) -> Flow[Any]:
    return FLOWS[local_path(request.scope).split("/")[1]]


router = APIRouter()
for _kind in FLOWS:
    router.include_router(_routes, prefix=f"/{_kind}")
