"""A round as its people see it: answering, checking the answer, waiting, and the outcome.

A form carries a random key, from which the person's own link is made. So a second tap on "send"
leads to the same link as the first. For an invitation the key is also kept in a cookie, which
leads that browser back to the person's own page. A shared link sets none, since the next pupil may
use the same tablet.
"""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.divisions.answering import taken, too_late
from evenhand.web.divisions.links import own_link
from evenhand.web.divisions.view import View
from evenhand.web.guard import origin
from evenhand.web.pages.division_pages import address_of, as_typed, division_page, file_of, qr_code
from evenhand.web.pages.flows import FLOWS
from evenhand.web.pages.forms import Form, Posted
from evenhand.web.pages.recall import unfinished
from evenhand.web.pages.shared import remember, see
from evenhand.web.refusals import RefusalError
from evenhand.web.services import Served
from evenhand.web.store import new_token

_routes = APIRouter()


@_routes.get("/{token}")
def show(request: Request, token: str, services: Served) -> Response:
    view, key = services.divisions.view(token, organiser=False), new_token()
    you = {} if view.you is None else view.people[view.you]
    if view.role == "invitation":
        key = request.cookies.get("key") or key
        # Browsers that bid under format 1 hold the link itself.
        for own in (own_link(key, token, you["id"]), request.cookies.get("own", "")):
            if services.answering.is_own(own):
                return see(request, address_of(view, own))
    typed = unfinished(request)
    if typed.get("version") != str(view.number):
        typed = as_typed(you.get("answer")) | {"key": key}
    response = _page(request, view, token, typed, None, "editing" in request.query_params)
    if view.role == "invitation":
        remember(request, response, "key", key, address_of(view, token))
    return response


@_routes.post("/{token}")
def answer(request: Request, token: str, form: Posted, services: Served) -> Response:
    view, action = services.divisions.view(token, organiser=False), form["action"]
    flow, number = FLOWS[view.terms.KIND], form.position("version")
    key = form.typed["key"] = form["key"] or request.cookies.get("key") or new_token()

    def page(refusal: RefusalError | None, draft: Document | None = None) -> Response:
        now, typed = services.divisions.view(token, organiser=False), form.typed
        if refusal and refusal.field == "version":  # Its numbers may be for other items now.
            own = None if now.you is None else now.people[now.you].get("answer")
            typed = form.typed = as_typed(own) | {"key": key}
        return _page(request, now, token, typed, refusal, action != "give-up", draft)

    def act() -> Response:
        if action == "give-up":
            services.answering.give_up(token, number)
            return see(request, address_of(view, token))
        if action in ("review", "balance", "edit"):
            if not view.may_answer:
                raise too_late(view.terms)
            if action == "balance":
                flow.balance(view.terms, form)
            return page(None, _draft(view, form) if action == "review" else None)
        given = flow.given(view.terms, form)
        own = services.answering.answer(token, given, key, form.position("person"), number)
        response = see(request, address_of(view, own))
        if view.role == "invitation":
            remember(request, response, "key", key, address_of(view, token))
        return response

    if action == "language" and form["reviewing"]:
        action = form.typed["action"] = "review"
    return form.submit(act, page)


@_routes.get("/{token}/qr.svg")
def code(request: Request, token: str, services: Served) -> Response:
    path = address_of(services.divisions.view(token, organiser=False), token)
    return Response(qr_code(origin(request) + path), media_type="image/svg+xml")


@_routes.get("/{token}/result.xlsx")
def sheet(request: Request, token: str, services: Served) -> Response:
    return file_of(request, services.divisions.view(token, organiser=False), "result.xlsx")


def _draft(view: View, form: Form) -> Document:
    """The answer as it would be stored, with whose it is."""
    chosen = (k for k, person in enumerate(view.people) if person["id"] == form.position("person"))
    if (position := next(chosen, None) if view.you is None else view.you) is None:
        raise RefusalError("person", Message("Please choose your name."))
    person = view.people[position]
    if view.role != "own" and person["answered"] and not person["asked"]:
        raise taken(view.role, person["name"])
    given = FLOWS[view.terms.KIND].given(view.terms, form)
    return view.terms.checked(given) | {"position": position}


def _page(
    request: Request,
    view: View,
    token: str,
    typed: Mapping[str, str],
    refusal: RefusalError | None,
    editing: bool,
    draft: Document | None = None,
) -> Response:
    you = None if view.you is None else view.people[view.you]
    is_due = view.status == "open" and not (you and you["answered"] and view.role == "own")
    is_used = you and you["answered"] and not you["asked"] and view.role != "own"
    step = "answer" if view.may_answer and (is_due or editing) and not is_used else "look"
    step = "review" if draft and step == "answer" else step
    return division_page(request, step, view, token, refusal, typed, you=you, draft=draft)


router = APIRouter()
for _path in ("/bid", "/answer"):
    router.include_router(_routes, prefix=_path)
