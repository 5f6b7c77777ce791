"""Rendering a page, and reading a posted form."""

from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, TypeAlias

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.datastructures import UploadFile

from evenhand.web import limits
from evenhand.web.language import LANGUAGES, language_of, say
from evenhand.web.refusals import RefusalError

YEAR = 365 * 24 * 3600

_TEMPLATES = Environment(
    loader=PackageLoader("evenhand.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _money(amount: str, like: str = "") -> str:
    """With thousands marks, and at least the decimal places of another amount."""
    if "/" in amount:
        return amount
    places = max(len(text.partition(".")[2]) for text in (amount, like))
    return f"{Decimal(amount):,.{places}f}".replace("-", "−")


_TEMPLATES.filters.update(money=_money, figure="{:,.10g}".format)


@dataclass
class Form:
    """What was typed, which a page that refuses it shows again."""

    typed: dict[str, str] = field(default_factory=dict)
    files: dict[str, tuple[str, bytes]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        return self.typed.get(name, "")

    def numbered(self, name: str, count: int) -> list[str]:
        return [self[f"{name}.{k}"] for k in range(count)]


async def _posted(request: Request) -> AsyncIterator[Form]:
    form = Form()
    async with request.form(max_files=1) as parts:
        for name, part in parts.items():
            if not isinstance(part, UploadFile):
                form.typed[name] = part
            elif part.filename:
                form.files[name] = part.filename, await part.read()
    yield form


Posted: TypeAlias = Annotated[Form, Depends(_posted)]


def render(
    request: Request,
    template: str,
    refusal: RefusalError | None = None,
    typed: Mapping[str, str] | None = None,
    **facts: Any,
) -> Response:
    language = language_of(request)
    page = _TEMPLATES.get_template(template).render(
        t=partial(say, language),
        language=language,
        languages=LANGUAGES,
        limits=limits,
        origin=str(request.base_url).rstrip("/"),
        is_local=request.url.hostname in ("127.0.0.1", "localhost", "::1"),
        typed=typed or {},
        refused=refusal and refusal.field,
        complaint=refusal and say(language, f"refusals.{refusal.key}", **refusal.details),
        **facts,
    )
    response = HTMLResponse(page.encode(errors="replace"), refusal.status if refusal else 200)
    if request.query_params.get("lang") == language:
        response.set_cookie("lang", language, YEAR, httponly=True)
    return response


def see(address: str) -> Response:
    """After a form has worked, so that reloading does not send it again."""
    return RedirectResponse(address, 303)


def download(content: bytes, name: str, kind: str) -> Response:
    return Response(
        content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )
