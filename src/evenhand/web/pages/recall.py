"""Making Back and reload work, by answering every form with a redirect.

A form that leads to a page, such as a refusal or a check step, leaves that page here, and the
browser is sent to fetch it. Going back to it later shows what is true by then: the form with what
was typed, or wherever the finished form led. It is all in memory, for one browser and one hour.
"""

import secrets
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

#: The cookie that tells one browser's forms from another's.
BROWSER = "browser"
_SECONDS, _MOST_FORMS, _MOST_BYTES = 3600, 5000, 50_000_000


@dataclass(frozen=True)
class _Sent:
    """A form that was sent, and its response. ``typed`` is empty once the form has worked."""

    step: str
    typed: Mapping[str, str]
    files: Mapping[str, tuple[str, bytes]]
    response: Response
    time: float

    @property
    def size(self) -> int:
        return len(self.response.body) + sum(len(content) for _, content in self.files.values())


class ReplayError(Exception):
    """Carries the response that a request gets in place of its route's."""

    def __init__(self, response: Response) -> None:
        self.response = response


class Recall:
    """The last form that each browser sent from each page."""

    def __init__(self) -> None:
        self._sent: dict[tuple[str, str], _Sent] = {}
        self._bytes, self._lock = 0, threading.Lock()

    def keep(
        self,
        request: Request,
        typed: Mapping[str, str],
        files: Mapping[str, tuple[str, bytes]],
        response: Response,
    ) -> Response:
        """What to answer the form with. A client that takes no cookies gets the page itself."""
        if not (browser := request.cookies.get(BROWSER)):
            return response
        path, step = response.headers.get("content-location"), secrets.token_urlsafe(6)
        sent = _Sent(
            step, dict(typed) if path else {}, files if path else {}, response, time.monotonic()
        )
        with self._lock:
            self._drop(key := (browser, path or request.url.path))
            self._sent[key] = sent
            self._bytes += sent.size
            while len(self._sent) > _MOST_FORMS or self._bytes > _MOST_BYTES:
                self._drop(next(iter(self._sent)))
        return RedirectResponse(f"{path}?step={step}", 303) if path else response

    def last(self, request: Request) -> _Sent | None:
        with self._lock:
            oldest = time.monotonic() - _SECONDS
            while self._sent and next(iter(self._sent.values())).time < oldest:
                self._drop(next(iter(self._sent)))
            return self._sent.get((request.cookies.get(BROWSER, ""), request.url.path))

    def _drop(self, key: tuple[str, str]) -> None:
        if sent := self._sent.pop(key, None):
            self._bytes -= sent.size


async def replay(request: Request) -> None:
    """Every page's dependency. It answers a request for a step of a form."""
    step = request.method == "GET" and request.query_params.get("step")
    sent = step and request.app.state.recall.last(request)
    if sent and (step == sent.step or not sent.typed):
        raise ReplayError(sent.response)


def unfinished(request: Request) -> dict[str, str]:
    """What this browser typed into this page's form, if that has not worked yet."""
    sent = request.app.state.recall.last(request)
    return dict(sent.typed) if sent else {}
