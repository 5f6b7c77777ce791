"""What the routes work with."""

from pathlib import Path
from typing import Annotated, TypeAlias

from fastapi import Depends, Request

from evenhand.web.arrivals import Arrivals
from evenhand.web.divisions.answering import Answering
from evenhand.web.divisions.service import Divisions
from evenhand.web.store import Store
from evenhand.web.workers import Workers


class Services:
    """``expire_after`` is how many days an unchanged division is kept. None is for ever."""

    def __init__(self, path: Path, expire_after: float | None = None) -> None:
        self.store, self.workers, self.expire_after = Store(path), Workers(), expire_after
        self.divisions = Divisions(self.store, self.workers)
        self.answering = Answering(self.store)
        self.arrivals = Arrivals(self.store)

    def close(self) -> None:
        self.workers.close()
        self.store.close()


async def _of_app(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


Served: TypeAlias = Annotated[Services, Depends(_of_app)]
