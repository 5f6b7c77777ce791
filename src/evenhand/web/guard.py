"""For every request: its public address, its size, and headers that keep links private."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from evenhand.base.messages import bad_input
from evenhand.web import limits

_BASE_URL = re.compile(r"https?://([\w.-]+|\[[\da-fA-F:.]+\])(:\d{1,5})?(/[\w.~-]+)*", re.ASCII)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


def local_path(scope: Scope) -> str:
    """The path as the routes know it, with no prefix."""
    return str(scope["path"].removeprefix(scope.get("root_path", "")))


def origin(request: Request) -> str:
    """What a link that is handed to someone else starts with."""
    return f"{request.url.scheme}://{request.url.netloc}{request.scope.get('root_path', '')}"


def checked_base_url(text: str) -> str:
    address = text.strip().rstrip("/")
    if not _BASE_URL.fullmatch(address):
        raise bad_input(
            "{option.base_url} is {text:quoted}; give the address that visitors use, such as "
            "https://example.org/evenhand.",
            text=text,
            field="base_url",
        )
    return address


def _is_page(scope: Scope, path: str) -> bool:
    local = {**scope, "path": path, "root_path": ""}
    return any(route.matches(local)[0] != Match.NONE for route in scope["app"].routes)


class PublicAddress:
    """Treats every request as made to the base URL, whether or not a proxy took the prefix off."""

    def __init__(self, app: ASGIApp, base_url: str) -> None:
        self._app, self._base = app, urlsplit(base_url)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            prefix, path = self._base.path, scope["path"]
            rest = path.removeprefix(prefix)
            # A prefix such as /rent is also a page's path, so it may have been taken off already.
            has_prefix = _is_page(scope, rest) if rest else not _is_page(scope, path)
            if has_prefix:
                path = rest or "/"
            scope.update(scheme=self._base.scheme, root_path=prefix, path=prefix + path)
            MutableHeaders(scope=scope)["host"] = self._base.netloc
        await self._app(scope, receive, send)


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        stated, received = Headers(scope=scope).get("content-length", ""), 0

        async def counted() -> Message:
            nonlocal received
            if stated.isdecimal() and int(stated) > limits.BODY_BYTES:
                raise HTTPException(413)
            message = await receive()
            if (received := received + len(message.get("body", b""))) > limits.BODY_BYTES:
                raise HTTPException(413)
            return message

        is_static = local_path(scope).startswith("/static/")  # Routing changes the scope.

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                keep = "no-store"
                if is_static and message["status"] < 400:
                    keep = "max-age=86400" if scope["query_string"] else "no-cache"
                MutableHeaders(scope=message).update({**_HEADERS, "Cache-Control": keep})
            await send(message)

        return await self._app(scope, counted, with_headers)
