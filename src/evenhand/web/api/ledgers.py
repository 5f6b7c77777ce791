"""Ledgers, which decide items one at a time. Their history is only ever added to."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter, Response
from pydantic import Field

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.jobs.stream import POLICY
from evenhand.ledger import Decision, Ledger
from evenhand.web import arrivals
from evenhand.web.api.bodies import body_of
from evenhand.web.api.shared import Amount, AsciiJson, Body
from evenhand.web.fields import name_of
from evenhand.web.services import Served

router = APIRouter(prefix="/ledgers", tags=["ledgers"])
_PolicyBody: Any = body_of("PolicyBody", POLICY)
_VALUES = (
    'One for each agent, with "x" for one who cannot take it. Or one amount for everybody, such as '
    '"40 kg", which under the name "" is for the rest.'
)


class DescribeBody(Body):
    name: str | None = Field(None, description="The ledger's.")
    unit: str | None = Field(None, description="What its values count, such as kg.")


class LedgerBody(_PolicyBody, DescribeBody):  # type: ignore[misc]
    agents: list[str]


class VoidBody(Body):
    item: str | int = Field(description="Its name, or its number.")
    date: str | None = Field(None, description="Needed only if several items have the name.")
    key: str | None = Field(None, description="Needed only if several items have the name.")


class AmendBody(VoidBody):
    values: list[Amount] | dict[str, Amount] | float | str = Field(description=_VALUES)


class DeclineBody(VoidBody):
    by: str | None = Field(None, description="Who turned it down, which makes it safe to repeat.")


class MoveBody(VoidBody):
    to: str


class OfferBody(Body):
    item: str = Field(description="With `date` it identifies the item, so a retry adds nothing.")
    values: list[Amount] | dict[str, Amount] | float | str = Field(description=_VALUES)
    to: str | None = Field(None, description="The agent whom a person chose, not the policy.")
    date: str | None = Field(None, description="As in 2026-03-14.")
    key: str | None = Field(None, description="An identity, in place of the name and the date.")
    tags: list[str] = Field([], description='Such as "chilled", for the standing rules.')


class LeaveBody(Body):
    agent: str


class JoinBody(LeaveBody):
    entitlement: Amount = None


class SetBody(JoinBody):
    name: str | None = Field(None, description="Their new name.")
    cannot_take: list[str] | None = Field(None, description="They get no item with these tags.")


@router.post("", status_code=201, summary="Make a ledger")
def create(body: LedgerBody, services: Served) -> dict[str, str]:
    options = body.model_dump(exclude={"agents", "name", "unit"}, exclude_none=True)
    policy = options.pop("policy", "adaptive")
    return {"token": services.arrivals.create(body.agents, policy, options, body.name, body.unit)}


@router.post("/{token}/offers", summary="Decide an item")
def offer(token: str, body: OfferBody, services: Served) -> Response:
    """Gives `number`, `item`, `values` and `agent`, once they are on disk.

    A `remark` comes too if a value, the year or a tag looks like a slip.
    """
    with services.arrivals.changing(token) as ledger, listening(heard := NoteCollector()):
        receipt = arrivals.offer(ledger, **body.model_dump())
    remark = " ".join(map(str, filter(None, [receipt.outlier, *heard.notes])))
    return AsciiJson(_told(receipt.decision) | ({"remark": remark} if remark else {}))


@router.post("/{token}/amend", summary="Correct an item's values")
def amend(token: str, body: AmendBody, services: Served) -> Response:
    """It keeps its agent and its date. Gives its decision."""
    with services.arrivals.changing(token) as ledger:
        return AsciiJson(_told(arrivals.amend(ledger, _number(ledger, body), body.values)))


@router.post("/{token}/decline", summary="Record that an item was turned down")
def decline(token: str, body: DeclineBody, services: Served) -> Response:
    """Gives its decision, whose `agent` is the next fairest who has not turned it down."""
    with services.arrivals.changing(token) as ledger:
        ledger.decline(number := _number(ledger, body), by=body.by)
        return AsciiJson(_told(ledger.explain(number).decision))


@router.post("/{token}/move", summary="Give an item to another agent")
def move(token: str, body: MoveBody, services: Served) -> Response:
    """Gives its decision."""
    with services.arrivals.changing(token) as ledger:
        return AsciiJson(_told(ledger.move(body.item, body.to, body.date, key=body.key)))


@router.post("/{token}/void", summary="Take an item out of the totals")
def void(token: str, body: VoidBody, services: Served) -> Response:
    """Gives the decision that was voided. Its name can be offered again."""
    with services.arrivals.changing(token) as ledger:
        return AsciiJson(_told(ledger.void(body.item, body.date, key=body.key)))


@router.post("/{token}/join", summary="Add an agent, or take one back")
def join(token: str, body: JoinBody, services: Served) -> Response:
    """They start level with the others. Gives them as a member."""
    with services.arrivals.changing(token) as ledger:
        return AsciiJson(asdict(arrivals.join(ledger, body.agent, body.entitlement)))


@router.post("/{token}/leave", summary="Give an agent nothing more")
def leave(token: str, body: LeaveBody, services: Served) -> Response:
    """They keep their history. Gives them as a member."""
    with services.arrivals.changing(token) as ledger:
        return AsciiJson(asdict(ledger.leave(name_of(body.agent, "agent"))))


@router.post("/{token}/set", summary="Change an agent from now on")
def update(token: str, body: SetBody, services: Served) -> Response:
    """Gives them as a member."""
    with services.arrivals.changing(token) as ledger:
        return AsciiJson(asdict(arrivals.update(ledger, **body.model_dump())))


@router.post("/{token}/describe", summary="Set a ledger's name or its unit")
def describe(token: str, body: DescribeBody, services: Served) -> Response:
    """Gives `name` and `unit` as they then are."""
    with services.arrivals.changing(token) as ledger:
        arrivals.describe(ledger, body.name, body.unit)
        return AsciiJson({"name": ledger.name, "unit": ledger.unit})


@router.get("/{token}", summary="See a ledger")
def show(
    token: str,
    services: Served,
    bound: bool = False,
    since: str | None = None,
    until: str | None = None,
) -> Response:
    """The ledger's JSON result. `since` and `until` are each a year, a month or a day."""
    with services.arrivals.reading(token) as ledger:
        return AsciiJson(ledger.result(bound, since, until).to_dict())


@router.delete("/{token}", status_code=204, summary="Delete a ledger")
def delete(token: str, services: Served) -> None:
    services.arrivals.delete(token)


def _number(ledger: Ledger, body: VoidBody) -> int:
    return ledger.explain(body.item, body.date, key=body.key).decision.number


def _told(decision: Decision) -> Document:
    told = {key: getattr(decision, key) for key in ("number", "item", "values", "agent")}
    extras = {key: getattr(decision, key) for key in ("date", "key", "tags", "declined")}
    return told | {key: value for key, value in extras.items() if value}
