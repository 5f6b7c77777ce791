"""What the organiser's pages and the participants' have in common."""

from collections.abc import Mapping

import segno
from fastapi import Request, Response
from markupsafe import Markup

from evenhand.base.documents import Document
from evenhand.base.messages import speaking
from evenhand.web.divisions.links import path_of
from evenhand.web.divisions.view import View
from evenhand.web.downloads import download_of
from evenhand.web.guard import origin
from evenhand.web.language import language_of
from evenhand.web.pages.flows import FLOWS
from evenhand.web.pages.listing import listing
from evenhand.web.pages.shared import render
from evenhand.web.refusals import RefusalError


def address_of(view: View, token: str) -> str:
    return f"{path_of(view.terms, view.role == 'organiser')}/{token}"


def division_page(
    request: Request,
    template: str,
    view: View,
    token: str,
    refusal: RefusalError | None = None,
    typed: Mapping[str, str] | None = None,
    subpage: str = "",
    **facts: object,
) -> Response:
    def names(row: tuple[int, Document]) -> list[str]:
        return [row[1]["name"], *(view.terms.items[k]["name"] for k in row[1].get("items") or ())]

    flow, rows = FLOWS[view.terms.KIND], list(enumerate(view.people))
    if view.status == "open" and not view.terms.CLOSES_ITSELF:
        rows.sort(key=lambda row: row[1]["answered"])
    return render(
        request,
        f"division/{template}.html",
        refusal,
        typed,
        here=address_of(view, token) + subpage,
        money=view.terms.money,
        labels=flow.labels,
        home=address_of(view, token),
        answer_path=path_of(view.terms, organiser=False),
        view=view,
        terms=view.terms,
        kind=view.terms.KIND,
        flow=flow,
        roll=listing(request, rows, names),
        facts=flow.facts(request, view),
        **facts,
    )


def as_typed(answer: Document | None) -> dict[str, str]:
    """A stored answer as the fields of its form."""
    typed: dict[str, str] = {}
    for name, value in (answer or {}).items():
        parts = enumerate(value) if isinstance(value, list) else [("", value)]
        typed |= {f"{name}.{k}".rstrip("."): str(part) for k, part in parts if part is not None}
    return typed


def file_of(request: Request, view: View, name: str) -> Response:
    with speaking(language_of(request)):
        return download_of(view, name, origin(request))


def qr_code(address: str) -> Markup:
    """As SVG. Trying all eight masks would make a whole year's sheet slow."""
    code = segno.make(address, error="m", micro=False, mask=4)
    drawing = code.svg_inline(light="#fff", omitsize=True)
    return Markup(drawing.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1))
