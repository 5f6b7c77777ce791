"""Share arrivals: a ledger's pages."""

from fastapi import APIRouter

from evenhand.web.pages.arrivals import items, receivers, view

router = APIRouter()
for _part in (receivers, view, items):
    router.include_router(_part.router)
