"""Houses that collect bids, openly or sealed."""

from fastapi import APIRouter
from pydantic import Field

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.api.shared import Amount, Body
from evenhand.web.divisions.rent import Rent
from evenhand.web.refusals import RefusalError, not_found, not_one_each
from evenhand.web.services import Served, Services

router = APIRouter(tags=["houses"])


class HouseBody(Body):
    rooms: list[str]
    people: list[str]
    total: Amount
    unit: Amount = "0.01"
    sealed: bool = Field(True, description="Whether each person bids through an invitation.")
    beds: dict[str, int] = Field({}, description="How many people each shared room sleeps.")
    couples: list[str] = Field([], description="Those in `people` who take a whole room.")
    currency: str = Field("", description="Shown beside amounts on the pages, as in € or 円.")


class BidBody(Body):
    bids: list[Amount] = Field(description="One for each room, adding up to the rent.")
    budget: Amount = None
    key: str = Field(
        "",
        pattern="^$|^.{16,}$",
        description="A random secret of 16 characters or more. With it, sending again is safe.",
    )


class AllBidsBody(Body):
    bids: list[list[Amount]]
    budgets: list[Amount] | None = None


class ReopenBody(Body):
    person: int | None = Field(None, description="A position in `people`; by default everyone.")


@router.post("/houses", status_code=201, summary="Make a house")
def create(body: HouseBody, services: Served) -> Document:
    """Gives the organiser's `token`, and each person's `invitation`."""
    for key, given, known in (
        ("beds", body.beds, body.rooms),
        ("couples", body.couples, body.people),
    ):
        for name in set(given) - {name.strip() for name in known}:
            raise RefusalError(
                key, Message("There is no “{name}” here. Check its spelling.", name=name)
            )
    rooms, people = ([x.strip() for x in names if x.strip()] for names in (body.rooms, body.people))
    setup = {
        "items": [{"name": name, "beds": body.beds.get(name)} for name in rooms],
        "people": [{"name": name, "couple": name in body.couples} for name in people],
        **body.model_dump(include={"total", "unit", "currency"}),
    }
    try:
        token = services.divisions.create(Rent, setup, sealed=body.sealed)
    except RefusalError as refusal:
        refusal.field = "rooms" if refusal.field.startswith("items") else refusal.field
        raise
    return {"token": token, **_house(services, token, organiser=True)}


@router.get("/houses/{token}", summary="See a house as its organiser")
def house(token: str, services: Served) -> Document:
    """`status` is `open`, `divided`, or `impossible` within the budgets.

    With spare rooms or beds it may be `working` for a moment, or `failed` if that took too long.
    """
    return _house(services, token, organiser=True)


@router.put("/houses/{token}/bids", summary="Give everyone's bids, in a house that is not sealed")
def bid_for_all(token: str, body: AllBidsBody, services: Served) -> Document:
    count = len(_house(services, token, organiser=True)["people"])
    budgets = [None] * count if body.budgets is None else body.budgets
    for field, given in (("bids", body.bids), ("budgets", budgets)):
        if len(given) != count:
            raise not_one_each(field, count)
    answers = [{"bids": own, "budget": most} for own, most in zip(body.bids, budgets, strict=True)]
    services.divisions.answer_for_all(token, None, answers)
    return _house(services, token, organiser=True)


@router.post("/houses/{token}/reopen", summary="Forget bids, so that invitations work again")
def reopen(token: str, body: ReopenBody, services: Served) -> Document:
    status = _house(services, token, organiser=True)["status"]
    if status != "open" and (status in ("divided", "working") or body.person is not None):
        raise RefusalError(
            "person", Message("The answers are final, and can no longer be changed."), 409
        )
    people = services.divisions.view(token, organiser=True).people
    if body.person is None or 0 <= body.person < len(people):
        person = None if body.person is None else people[body.person]["id"]
        services.divisions.clear(token, None, person)
    return _house(services, token, organiser=True)


@router.delete("/houses/{token}", status_code=204, summary="Delete a house and its bids")
def delete(token: str, services: Served) -> None:
    _house(services, token, organiser=True)
    services.divisions.delete(token)


@router.get("/bids/{token}", summary="See a house as one of its people")
def person(token: str, services: Served) -> Document:
    """An invitation shows nobody's bids. A person's own token shows theirs."""
    return _house(services, token, organiser=False)


@router.put("/bids/{token}", summary="Bid")
def bid(token: str, body: BidBody, services: Served) -> Document:
    """An invitation works once. Keep the `token` that comes back: it is the person's own."""
    _house(services, token, organiser=False)
    own = services.answering.answer(token, {"bids": body.bids, "budget": body.budget}, body.key)
    return {"token": own, **_house(services, own, organiser=False)}


def _house(services: Services, token: str, organiser: bool) -> Document:
    view = services.divisions.view(token, organiser)
    if not isinstance(terms := view.terms, Rent):
        raise not_found()
    people, rooms = [], terms.item_names
    for seen in view.people:
        known = {"name": seen["name"], "has_bid": seen["answered"]}
        known |= {"room": rooms[seen["items"][0]] if seen["items"] else None, "rent": seen["pays"]}
        if "answer" in seen:
            deals = [deal | {"room": rooms[deal["room"]]} for deal in seen.get("deals", ())]
            known |= (seen["answer"] or {"bids": None, "budget": None}) | {"deals": deals or None}
        if organiser and view.sealed:
            known["invitation"] = seen["link"]
        people.append(known)
    house = {"rooms": rooms, "total": terms.total, "unit": terms.unit, "sealed": view.sealed}
    extras = {
        "beds": {room["name"]: room["beds"] for room in terms.items if room["beds"] > 1},
        "couples": [person["name"] for person in terms.people if person["couple"]],
        "currency": terms.currency,
    }
    house |= {key: value for key, value in extras.items() if value}
    house |= {"status": view.status, **view.summary, "people": people}
    return house if organiser else house | {"you": view.you, "private": view.role == "own"}
