"""Rendering a page, and the other responses that pages give."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from importlib import resources
from typing import TypeAlias
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from evenhand.base import messages
from evenhand.base.messages import Message
from evenhand.base.text import counted
from evenhand.reports.model import Report
from evenhand.reports.spreadsheets import to_xlsx
from evenhand.web import limits
from evenhand.web.guard import local_path
from evenhand.web.language import LANGUAGES, language_of, ordinal, say, words
from evenhand.web.messages import worded
from evenhand.web.money import money_text
from evenhand.web.pages.recall import BROWSER
from evenhand.web.refusals import RefusalError
from evenhand.web.store import new_token

#: ``say`` in the visitor's language.
Say: TypeAlias = Callable[..., str]


def _worded(make: Callable[..., Message], /, *texts: object, **parts: object) -> str:
    """A template's message is worded at once. A part that a macro made is text again first."""
    plain = {key: x.unescape().strip() if isinstance(x, Markup) else x for key, x in parts.items()}
    return messages.worded(make(*texts, **plain))


WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_YEAR = 365 * 24 * 3600
_TEMPLATES = Environment(
    loader=PackageLoader("evenhand.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: messages.worded(value) if isinstance(value, Message) else value,
)
for _make in (Message, messages.plural, messages.in_context, counted):
    _TEMPLATES.globals[_make.__name__] = partial(_worded, _make)
_TEMPLATES.filters.update(figure="{:,.10g}".format, exact=Fraction, number=money_text)
_TEMPLATES.filters.update(worded=messages.worded)
# The address of a static file changes with the files, so a browser may keep what it has fetched.
_STATIC = sorted(resources.files("evenhand.web").joinpath("static").iterdir(), key=str)
_EDITION = hashlib.sha256(b"".join(file.read_bytes() for file in _STATIC if file.is_file()))
_TEMPLATES.globals["edition"] = _EDITION.hexdigest()[:8]


def speaking(request: Request) -> Say:
    return partial(say, language_of(request))


def render(
    request: Request,
    template: str,
    refusal: RefusalError | None = None,
    typed: Mapping[str, str] | None = None,
    *,
    here: str | None = None,
    money: tuple[str, int | None] = ("", None),
    labels: Mapping[str, str] | None = None,
    **facts: object,
) -> Response:
    """A page in the visitor's language.

    ``here`` is its own path, where that is not the one that was asked for. ``labels`` are those of
    its controls, by which the library's messages name their options.
    """
    language, root = language_of(request), request.scope.get("root_path", "")
    here = local_path(request.scope) if here is None else here
    amount = partial(money_text, currency=money[0], places=money[1])
    message = partial(worded, language, str(facts.get("flow", "")))

    def address(**changes: object) -> str:
        """This page, with some of its query changed."""
        query = {**request.query_params, "lang": "", "step": "", **changes}
        return f"{root}{here}?{urlencode({key: x for key, x in query.items() if x})}".rstrip("?")

    def listed(names: Iterable[str], most: int = 200) -> str:
        every = list(names)
        comma = say(language, "site.comma")
        if any(comma in name for name in every):  # "Car, blue" is one name.
            comma = say(language, "site.semicolon")
        shown = comma.join(every[:most])
        rest = len(every) - most
        return say(language, "site.and_more", names=shown, count=rest) if rest > 0 else shown

    draw = partial(
        _TEMPLATES.get_template(template).render,
        t=partial(say, language),
        words=words(language),
        language=language,
        languages=LANGUAGES,
        ordinal=partial(ordinal, language),
        listed=listed,
        money=amount,
        message=message,
        limits=limits,
        root=root,
        here=here,
        address=address,
        query=request.query_params,
        origin=origin(request),
        is_local=request.url.hostname in ("127.0.0.1", "localhost", "::1"),
        expire_after=request.app.state.services.expire_after,
        typed=typed or {},
        refused=refusal and refusal.field,
        complaint=refusal and refusal.message,
        **facts,
    )
    with messages.speaking(language), messages.spelling_options(partial(_spelled, labels or {})):
        page = draw().encode(errors="replace")
    status = refusal.status if refusal else 200
    response = HTMLResponse(page, status, {"Content-Location": quote(root + here)})
    if BROWSER not in request.cookies:
        remember(request, response, BROWSER, new_token())
    if request.query_params.get("lang") == language:
        remember(request, response, "lang", language)
    return response


def origin(request: Request) -> str:
    """What a link that is handed to someone else starts with."""
    return f"{request.url.scheme}://{request.url.netloc}{request.scope.get('root_path', '')}"


def remember(request: Request, response: Response, name: str, value: str, path: str = "") -> None:
    """Set a cookie for one page, or for the whole app."""
    path = request.scope.get("root_path", "") + path or "/"
    secure = request.url.scheme == "https"
    response.set_cookie(name, value, _YEAR, path=path, secure=secure, httponly=True)


def see(request: Request, path: str) -> Response:
    """After a form has worked, so that reloading does not send it again."""
    response = RedirectResponse(request.scope.get("root_path", "") + path, 303)
    if (language := request.query_params.get("lang")) in LANGUAGES:
        remember(request, response, "lang", language)
    return response


def download(content: bytes, name: str, kind: str) -> Response:
    return Response(
        content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


def spreadsheet(report: Report, name: str) -> Response:
    return download(to_xlsx(report), f"{name}.xlsx", WORKBOOK)


def _spelled(labels: Mapping[str, str], keyword: str, value: object = None) -> str:
    """An option as a page knows it: by the label of its control."""
    label = labels.get(keyword, keyword.replace("_", " "))
    if isinstance(value, bool):
        value = Message("Yes") if value else Message("No")
    if value is None:
        return messages.worded(Message("“{name}”", name=label))
    value = labels.get(f"{keyword}={value}", value)
    return messages.worded(Message("“{name}: {value}”", name=label, value=value))
