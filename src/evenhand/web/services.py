"""What the routes work with."""

from pathlib import Path
from typing import Annotated, TypeAlias

from fastapi import Depends, Request

from evenhand.web.arrivals import Arrivals
from evenhand.web.houses import Houses
from evenhand.web.markets import Markets
from evenhand.web.store import Store
from evenhand.web.workers import Workers


class Services:
    def __init__(self, path: Path) -> None:
        self._store, self.workers = Store(path), Workers()
        self.houses, self.arrivals = Houses(self._store), Arrivals(self._store)
        self.markets = Markets(self._store, self.workers)

    def close(self) -> None:
        self.workers.close()
        self._store.close()


async def _of_app(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


Served: TypeAlias = Annotated[Services, Depends(_of_app)]
