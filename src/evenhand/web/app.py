"""Putting the app together, and turning every kind of failure into a page or a JSON error."""

import logging
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

import evenhand
from evenhand.errors import StorageError
from evenhand.examples import example
from evenhand.files.limits import MIB
from evenhand.web import limits
from evenhand.web.api import houses, ledgers, solving
from evenhand.web.api.shared import AsciiJson, Refused, error_response
from evenhand.web.guard import Guard
from evenhand.web.language import say
from evenhand.web.pages import arrivals, market, rent
from evenhand.web.pages.shared import render
from evenhand.web.refusals import RefusalError
from evenhand.web.services import Services

_KEYS = {404: "not_found", 413: "too_large"}


def create_app(path: Path, warm_up: bool = False) -> FastAPI:
    """``warm_up`` loads the solvers at once, so that the first visitor need not wait for them."""
    services = Services(path)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if warm_up:
            threading.Thread(target=_warm_up, args=[services], daemon=True).start()
        yield
        services.close()

    # FastAPI's own documentation pages would load scripts from another site.
    app = FastAPI(
        title="evenhand",
        version=evenhand.__version__,
        summary="Divide things that cannot be split. Whoever has a token has access.",
        docs_url=None,
        redoc_url=None,
        default_response_class=AsciiJson,
        lifespan=lifespan,
    )
    app.state.services = services
    app.add_middleware(Guard)
    for kind in (RefusalError, HTTPException, RequestValidationError, StorageError):
        app.add_exception_handler(kind, _refuse)
    for router in (solving.router, houses.router, ledgers.router):
        app.include_router(router, prefix="/api", responses={"4XX": {"model": Refused}})
    for router in (rent.router, arrivals.router, market.router):
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[("evenhand.web", "static")]))

    @app.get("/", include_in_schema=False)
    def home(request: Request) -> Response:
        return render(request, "home.html")

    return app


def _warm_up(services: Services) -> None:
    evenhand.allocate_stream([[1.0, 1.0]]).to_dict()
    with suppress(RefusalError):
        services.markets.clear("papers.csv", example("papers.csv"), {}, {}, "file")


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        fault = max(error.errors(), key=lambda found: len(found["loc"]))
        steps = [] if fault["type"] == "json_invalid" else fault["loc"][1:]
        field = ".".join(str(step) for step in steps if "[" not in str(step)) or "body"
        error = RefusalError(field, "library", message=f"{field}: {fault['msg']}.")
    elif isinstance(error, HTTPException):
        field, key = (
            "link" if error.status_code == 404 else "body",
            _KEYS.get(error.status_code, "bad_request"),
        )
        error = RefusalError(field, key, error.status_code, most=limits.BODY_BYTES // MIB)
    elif not isinstance(error, RefusalError):
        logging.getLogger("evenhand").error("%s", error)
        error = RefusalError("server", "storage", 503)
    if request.scope["path"].startswith("/api/"):
        response = error_response(
            error.field, say("en", f"refusals.{error.key}", **error.details), error.status
        )
    else:
        response = render(request, "refused.html", error)
    if error.status == 429:
        response.headers["Retry-After"] = str(limits.SEARCH_SECONDS)
    return response
