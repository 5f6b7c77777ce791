"""Houses that collect bids, openly or sealed."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field

from evenhand.web.api.shared import Amount, Body
from evenhand.web.services import Served

router = APIRouter(tags=["houses"])


class HouseBody(Body):
    rooms: list[str]
    people: list[str]
    total: Amount
    unit: Amount = "0.01"
    sealed: bool = Field(True, description="Whether each person bids through an invitation.")


class BidBody(Body):
    bids: list[Amount] = Field(description="One for each room, adding up to the rent.")
    budget: Amount = None


class AllBidsBody(Body):
    bids: list[list[Amount]]
    budgets: list[Amount] | None = None


class ReopenBody(Body):
    person: int | None = Field(None, description="A position in `people`; by default everyone.")


@router.post("/houses", status_code=201, summary="Make a house")
def create(body: HouseBody, services: Served) -> dict[str, Any]:
    """Gives the organiser's `token`, and each person's `invitation`."""
    token = services.houses.create(body.rooms, body.people, body.total, body.unit, body.sealed)
    return {"token": token, **services.houses.for_organiser(token)}


@router.get("/houses/{token}", summary="See a house as its organiser")
def house(token: str, services: Served) -> dict[str, Any]:
    """`status` is `open`, `divided`, or `impossible` within the budgets."""
    return services.houses.for_organiser(token)


@router.put("/houses/{token}/bids", summary="Give everyone's bids, in a house that is not sealed")
def bid_for_all(token: str, body: AllBidsBody, services: Served) -> dict[str, Any]:
    services.houses.bid_for_all(token, body.bids, body.budgets)
    return services.houses.for_organiser(token)


@router.post("/houses/{token}/reopen", summary="Forget bids, so that invitations work again")
def reopen(token: str, body: ReopenBody, services: Served) -> dict[str, Any]:
    services.houses.reopen(token, body.person)
    return services.houses.for_organiser(token)


@router.delete("/houses/{token}", status_code=204, summary="Delete a house and its bids")
def delete(token: str, services: Served) -> None:
    services.houses.delete(token)


@router.get("/bids/{token}", summary="See a house as one of its people")
def person(token: str, services: Served) -> dict[str, Any]:
    """An invitation shows nobody's bids. A person's own token shows theirs."""
    return services.houses.for_person(token)


@router.put("/bids/{token}", summary="Bid")
def bid(token: str, body: BidBody, services: Served) -> dict[str, Any]:
    """An invitation works once. Keep the `token` that comes back: it is the person's own."""
    own = services.houses.bid(token, body.bids, body.budget)
    return {"token": own, **services.houses.for_person(own)}
