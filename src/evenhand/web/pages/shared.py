"""Rendering a page, and the other responses that pages give."""

import hashlib
import re
import time
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from importlib import resources
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from evenhand.base import messages
from evenhand.base.messages import Message
from evenhand.base.text import counted
from evenhand.web import limits
from evenhand.web.guard import local_path, origin
from evenhand.web.language import language_of
from evenhand.web.money import money_text
from evenhand.web.pages.recall import BROWSER
from evenhand.web.refusals import RefusalError
from evenhand.web.store import new_token


def _worded(make: Callable[..., Message], /, *texts: object, **parts: object) -> str:
    """A template's message is worded at once. A part that a macro made is text again first."""
    plain = {key: x.unescape().strip() if isinstance(x, Markup) else x for key, x in parts.items()}
    return messages.worded(make(*texts, **plain))


def _listed(names: Iterable[str], most: int = 200) -> str:
    every = list(names)
    has_commas = any("," in name or "、" in name for name in every)  # "Car, blue" is one name.
    return messages.worded(messages.listed(every, "semicolon" if has_commas else "comma", most))


def _sentence(said: object) -> str:
    """The library's errors follow the word "Error", so they start in lower case."""
    text = messages.worded(said)
    return text if re.match(r"\S+\.\w+\b", text) else text[:1].upper() + text[1:]


def _moment(seconds: int) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(seconds))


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
_TEMPLATES.globals.update(listed=_listed, limits=limits)
_TEMPLATES.filters.update(worded=messages.worded, sentence=_sentence, zip=zip, moment=_moment)
# The address of a static file changes with the files, so a browser may keep what it has fetched.
_STATIC = sorted(resources.files("evenhand.web").joinpath("static").iterdir(), key=str)
_EDITION = hashlib.sha256(b"".join(file.read_bytes() for file in _STATIC if file.is_file()))
_TEMPLATES.globals["edition"] = _EDITION.hexdigest()[:8]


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

    def address(**changes: object) -> str:
        """This page, with some of its query changed."""
        query = {**request.query_params, "lang": "", "step": "", **changes}
        return f"{root}{here}?{urlencode({key: x for key, x in query.items() if x})}".rstrip("?")

    draw = partial(
        _TEMPLATES.get_template(template).render,
        language=language,
        languages=messages.LANGUAGES,
        money=amount,
        root=root,
        here=here,
        address=address,
        query=request.query_params,
        origin=origin(request),
        is_local=request.url.hostname in ("127.0.0.1", "localhost", "::1"),
        expire_after=request.app.state.services.expire_after,
        typed=typed or {},
        refused=refusal and refusal.field,
        **facts,
    )
    with messages.speaking(language), messages.spelling_options(partial(_spelled, labels or {})):
        page = draw(complaint=refusal and _sentence(refusal.message)).encode(errors="replace")
    status = refusal.status if refusal else 200
    response = HTMLResponse(page, status, {"Content-Location": quote(root + here)})
    if BROWSER not in request.cookies:
        remember(request, response, BROWSER, new_token())
    if request.query_params.get("lang") == language:
        remember(request, response, "lang", language)
    return response


def remember(request: Request, response: Response, name: str, value: str, path: str = "") -> None:
    """Set a cookie for one page, or for the whole app."""
    path = request.scope.get("root_path", "") + path or "/"
    secure = request.url.scheme == "https"
    response.set_cookie(name, value, _YEAR, path=path, secure=secure, httponly=True)


def see(request: Request, path: str) -> Response:
    """After a form has worked, so that reloading does not send it again."""
    response = RedirectResponse(request.scope.get("root_path", "") + path, 303)
    if (language := request.query_params.get("lang")) in messages.LANGUAGES:
        remember(request, response, "lang", language)
    return response


def _spelled(labels: Mapping[str, str], keyword: str, value: object = None) -> str:
    """An option as a page knows it: by the label of its control."""
    label = labels.get(keyword, keyword.replace("_", " "))
    if isinstance(value, bool):
        value = Message("Yes") if value else Message("No")
    if value is None:
        return messages.worded(Message("“{name}”", name=label))
    value = labels.get(f"{keyword}={value}", value)
    return messages.worded(Message("“{name}: {value}”", name=label, value=value))
