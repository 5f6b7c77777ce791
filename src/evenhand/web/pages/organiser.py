"""A division as its organiser sees it: handing out its links, revising it and publishing it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from evenhand.web.divisions.assignments import Assignment
from evenhand.web.divisions.links import path_of
from evenhand.web.divisions.view import View
from evenhand.web.guard import local_path
from evenhand.web.pages.division_pages import address_of, as_typed, division_page, file_of, qr_code
from evenhand.web.pages.flows import FLOWS
from evenhand.web.pages.forms import Form, Posted
from evenhand.web.pages.recall import unfinished
from evenhand.web.pages.shared import see
from evenhand.web.refusals import RefusalError, muddled, not_found, require_current
from evenhand.web.services import Served, Services
from evenhand.web.store import hashed

_routes = APIRouter()


@_routes.get("/{token}")
def show(request: Request, token: str, services: Served) -> Response:
    view = _view(request, token, services)
    if not view.terms.HAS_LINKS and view.status not in ("divided", "working") and not view.is_draft:
        return _edit_page(request, token, services, None, None)
    chosen = {key: request.query_params.get(key, "") for key in ("person", "item")}
    typed = _all_answers(view) | chosen
    if "editing" in request.query_params or view.status == "open":
        typed |= unfinished(request)
    return _page(request, token, services, typed, None)


@_routes.post("/{token}")
def change(request: Request, token: str, form: Posted, services: Served) -> Response:
    view, action, divisions = _view(request, token, services), form["action"], services.divisions
    flow, revision = FLOWS[view.terms.KIND], form.position("revision")
    page = partial(_page, request, token, services, form.typed)
    plain: dict[str, Callable[..., None]] = {
        "publish": divisions.publish,
        "discard": divisions.discard,
        "close": divisions.close,
        "resume": divisions.reopen,
        "retry": divisions.retry,
        "afresh": partial(divisions.revise, changes={}, afresh=True),
        "restore": partial(divisions.restore, number=form.position("number") or 0),
        "ask": partial(divisions.ask_again, person=form.position("person") or 0),
        "relink": partial(divisions.replace_link, person=form.position("person") or 0),
    }

    def act() -> Response:
        if action in plain:
            plain[action](token, revision)
        elif action in ("fix", "forbid", "drop", "undo"):
            require_current(revision, view.revision)
            pins = {"pins": flow.pinned(form, view)}
            divisions.revise(token, revision, pins, closed=flow.IS_UPLOAD or None)
        elif action == "compare" and isinstance(view.terms, Assignment):
            return page(None, comparison=divisions.work_out(token, Assignment.compared))
        elif action in ("answers", "balance") and view.terms.KIND == "rent":
            rows = [f".{k}" for k in range(len(view.people))]
            if action == "balance":
                for row in rows:
                    flow.balance(view.terms, form, row)
                return page(None)
            divisions.answer_for_all(
                token, revision, [flow.given(view.terms, form, x) for x in rows]
            )
        else:
            raise muddled()
        return see(request, address_of(view, token))

    return form.submit(act, page)


@_routes.get("/{token}/edit")
def edit(request: Request, token: str, services: Served) -> Response:
    return _edit_page(request, token, services, None, None)


@_routes.post("/{token}/edit")
def revise(request: Request, token: str, form: Posted, services: Served) -> Response:
    view = _view(request, token, services)
    flow = FLOWS[view.terms.KIND]

    def act() -> Response:
        setup, is_read = flow.setup(form, view.latest), form["action"] == "read"
        revision, afresh = form.position("revision"), bool(form["afresh"])
        closed = not is_read if flow.IS_UPLOAD else None
        services.divisions.revise(
            token, revision, setup, flow.files(form), closed=closed, afresh=afresh
        )
        now = services.divisions.view(token, organiser=True)
        if not view.terms.HAS_LINKS and (
            is_read or now.latest.status not in ("divided", "working")
        ):
            return see(request, f"{address_of(view, token)}/edit")
        is_same = not now.draft and not view.draft and view.status == "divided"
        return see(request, address_of(view, token) + "?unchanged=1" * is_same)

    return form.submit(act, partial(_edit_page, request, token, services, form))


@_routes.post("/{token}/reopen")
def clear(request: Request, token: str, form: Posted, services: Served) -> Response:
    view = _view(request, token, services)

    def act() -> Response:
        services.divisions.clear(token, form.position("revision"), form.position("person"))
        return see(request, address_of(view, token))

    return form.submit(act, partial(_page, request, token, services, {}))


@_routes.post("/{token}/delete")
def delete(request: Request, token: str, services: Served) -> Response:
    _view(request, token, services)
    services.divisions.delete(token)
    return see(request, "/")


@_routes.get("/{token}/codes")
def codes(request: Request, token: str, services: Served) -> Response:
    view = _view(request, token, services)
    if not view.people or "link" not in view.people[0]:
        raise not_found()
    return division_page(request, "codes", view, token, subpage="/codes", qr_code=qr_code)


@_routes.get("/{token}/{name}")
def file(request: Request, token: str, name: str, services: Served) -> Response:
    return file_of(request, _view(request, token, services), name)


def _view(request: Request, token: str, services: Services) -> View:
    """The published version, or the one that the address asks for."""
    number = (
        Form(dict(request.query_params)).position("version") if request.method == "GET" else None
    )
    view = services.divisions.view(token, True, number)
    if not local_path(request.scope).startswith(address_of(view, token)):
        raise not_found()
    return view


def _page(
    request: Request,
    token: str,
    services: Services,
    typed: Mapping[str, str],
    refusal: RefusalError | None,
    **facts: Any,
) -> Response:
    view = _view(request, token, services)
    flow = FLOWS[view.terms.KIND]
    if refusal and refusal.field == "revision":
        typed = _all_answers(view)
    return division_page(
        request,
        "organiser",
        view,
        token,
        refusal,
        flow.typed(view.latest.terms) | dict(typed),
        revision=view.revision,
        editing="editing" in typed or "editing" in request.query_params,
        names=flow.names(view.latest_result),
        **facts,
    )


def _edit_page(
    request: Request,
    token: str,
    services: Services,
    form: Form | None,
    refusal: RefusalError | None,
) -> Response:
    """A form that was filled in from other terms starts again from what is there now."""
    view = _view(request, token, services)
    flow, form = FLOWS[view.terms.KIND], form or Form(unfinished(request))
    typed = flow.typed(view.latest.terms)
    basis = hashed(repr(view.latest.terms)).hex()[:32]
    if form.typed and form["basis"] in ("", basis):
        typed = typed | form.typed if form["only"] else flow.tidied(form)
    refusal = refusal or view.latest.refusal
    return division_page(
        request,
        "edit",
        view.latest,
        token,
        refusal,
        typed,
        "/edit",
        revision=view.revision,
        basis=basis,
    )


def _all_answers(view: View) -> dict[str, str]:
    """Everyone's bids, as the form of a house that is not sealed holds them."""
    typed: dict[str, str] = {}
    for k, person in enumerate(view.people):
        if "bids" in (answer := person.get("answer") or {}):
            typed |= as_typed({f"bids.{k}": answer["bids"], f"budgets.{k}": answer["budget"]})
    return typed


router = APIRouter()
for _path in dict.fromkeys(path_of(flow.TERMS, organiser=True) for flow in FLOWS.values()):
    router.include_router(_routes, prefix=_path)
