"""Putting the app together, and turning every kind of failure into a page or a JSON error."""

import asyncio
import logging
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

import evenhand
from evenhand.base.messages import Message, verbatim
from evenhand.base.options import option, positive_number
from evenhand.errors import StorageError
from evenhand.files.limits import MIB
from evenhand.web import limits
from evenhand.web.api import divisions, houses, ledgers, solving
from evenhand.web.api.shared import AsciiJson, Refused, error_response
from evenhand.web.guard import Guard, PublicAddress, checked_base_url, local_path
from evenhand.web.pages import ROUTERS
from evenhand.web.pages.recall import Recall, ReplayError, replay
from evenhand.web.pages.shared import render
from evenhand.web.refusals import RefusalError, muddled, not_found
from evenhand.web.services import Services
from evenhand.web.workers import warm_up_solvers

_SWEEP_SECONDS = 3600


def create_app(
    path: Path,
    warm_up: bool = False,
    *,
    base_url: str | None = None,
    expire_after: float | None = None,
) -> FastAPI:
    """The app, with everything kept in the database at ``path``.

    Parameters
    ----------
    warm_up
        Loads the solvers at once, so that the first visitor need not wait for them.
    base_url
        The address that visitors use, with any path prefix.
    expire_after
        The days after which a division that nobody has changed is deleted.
    """
    base_url = None if base_url is None else checked_base_url(base_url)
    days = None if expire_after is None else positive_number(expire_after, option("expire_after"))
    services = Services(path, days)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if warm_up:
            threading.Thread(target=_warm_up, args=[services], daemon=True).start()
        _expire(services)
        sweeping = asyncio.create_task(_keep_expiring(services))
        yield
        sweeping.cancel()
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
    app.state.services, app.state.recall = services, Recall()
    app.add_exception_handler(ReplayError, _replay)
    app.add_middleware(Guard)
    if base_url:
        app.add_middleware(PublicAddress, base_url=base_url)
    for kind in (RefusalError, HTTPException, RequestValidationError, StorageError):
        app.add_exception_handler(kind, _refuse)
    for router in (solving.router, divisions.router, houses.router, ledgers.router):
        app.include_router(router, prefix="/api", responses={"4XX": {"model": Refused}})
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False, dependencies=[Depends(replay)])
    app.mount("/static", StaticFiles(packages=[("evenhand.web", "static")]))
    return app


def _warm_up(services: Services) -> None:
    evenhand.allocate_stream([[1.0, 1.0]]).to_dict()
    with suppress(RefusalError):
        services.workers.run(warm_up_solvers)


def _expire(services: Services) -> None:
    try:
        if services.expire_after:
            services.store.expire(services.expire_after)
    except StorageError as error:
        logging.getLogger("evenhand").error("%s", error)


async def _keep_expiring(services: Services) -> None:
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        await asyncio.to_thread(_expire, services)


def _replay(_: Request, error: Exception) -> Response:
    assert isinstance(error, ReplayError)
    return error.response


def _refuse(request: Request, error: Exception) -> Response:
    is_api = local_path(request.scope).startswith("/api/")
    if isinstance(error, RequestValidationError):
        fault = max(error.errors(), key=lambda found: len(found["loc"]))
        steps = [] if fault["type"] == "json_invalid" else fault["loc"][1:]
        field = ".".join(str(step) for step in steps if "[" not in str(step)) or "body"
        error = RefusalError(field, verbatim(f"{field}: {fault['msg']}.")) if is_api else muddled()
    elif isinstance(error, HTTPException):
        too_large = RefusalError(
            "body",
            Message(
                "That is over the limit of {most:,} MiB. The evenhand command takes larger files.",
                most=limits.BODY_BYTES // MIB,
            ),
            413,
        )
        error = {404: not_found(), 413: too_large}.get(
            error.status_code, muddled(error.status_code)
        )
    elif not isinstance(error, RefusalError):
        logging.getLogger("evenhand").error("%s", error)
        error = RefusalError(
            "server",
            Message(
                "The server could not save this. Nothing saved earlier is lost; please "
                "try again later."
            ),
            503,
        )
    if is_api:
        response = error_response(error.field, error.message, error.status)
    else:
        here = local_path(request.scope) if error.status == 404 else "/"
        response = render(request, "refused.html", error, here=here)
    if error.status == 429:
        response.headers["Retry-After"] = str(limits.SEARCH_SECONDS)
    return response
