"""Setting a ledger up, and changing who receives its items."""

import datetime
import hashlib
import random
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from fastapi import APIRouter, Request, Response

from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.messages import Message, worded
from evenhand.base.text import normalised
from evenhand.ledger import Ledger, Member
from evenhand.web import arrivals, limits
from evenhand.web.fields import count_of, name_of, names_of, number_of, share_of, shares_of
from evenhand.web.language import language_of
from evenhand.web.pages.arrivals.view import CHILLED, change
from evenhand.web.pages.controls import Control, SetupTable
from evenhand.web.pages.forms import Form, Posted
from evenhand.web.pages.shared import render, see
from evenhand.web.refusals import RefusalError, require_current
from evenhand.web.services import Served, Services

router = APIRouter(prefix="/arrivals")
AGENTS = SetupTable(
    "agents",
    Message("Who receives the items?"),
    Message(
        "A share may be the number of families that each feeds. Leave it blank for equal shares."
    ),
    (
        Control("name", Message("Name")),
        Control("share", Message("Share")),
        Control("no_fridge", Message("No fridge"), kind="tick"),
        Control(
            "refuses",
            Message("Never takes"),
            Message("“Never takes” lists other kinds of item, such as pork."),
        ),
    ),
    figured=True,
    example=Message("Shelter\t2\nSchool\t1\nPantry\t1"),
)


@router.get("")
def start(request: Request) -> Response:
    return _new_page(request, {}, None)


@router.post("")
def create(request: Request, form: Posted, services: Served) -> Response:
    def act() -> Response:
        if form["action"] == "example":
            return see(request, _example(services, language_of(request)))
        return see(request, f"/arrivals/{_create(services, form)}")

    return form.submit(act, partial(_new_page, request, form.typed))


@router.post("/{token}/join")
def join(request: Request, token: str, form: Posted, services: Served) -> Response:
    def act(ledger: Ledger) -> str:
        line = f"{name_of(form['agent'], 'agent')}\t{form['entitlement']}"
        try:
            (row,) = AGENTS.read({"agents": line, "agents.figures": form["figures"]})
        except RefusalError as question:
            raise RefusalError("figures", question.message) from None
        name, share = row["name"], (form["entitlement"] or row["share"]).rstrip("%％")
        if form["entitlement"]:
            name = form["agent"]
        known = _named(ledger, name)
        is_repeat = (
            known
            and known.present
            and (not share or known.entitlement == float(share_of(share, "entitlement")))
        )
        return _about(ledger, known if known and is_repeat else arrivals.join(ledger, name, share))

    return change(request, token, services, form, act)


@router.post("/{token}/leave")
def leave(request: Request, token: str, form: Posted, services: Served) -> Response:
    def act(ledger: Ledger) -> str:
        known = _named(ledger, name := name_of(form["leaver"], "leaver"))
        return _about(ledger, known if known and not known.present else ledger.leave(name))

    return change(request, token, services, form, act)


@router.get("/{token}/settings")
def settings(request: Request, token: str, services: Served) -> Response:
    return _settings_page(request, token, services, None, None)


@router.post("/{token}/settings")
def save(request: Request, token: str, form: Posted, services: Served) -> Response:
    def act() -> Response:
        rows = AGENTS.read(form.typed)
        with services.arrivals.changing(token) as ledger:
            before = _revision(ledger)
            _apply(ledger, rows)
            arrivals.describe(ledger, form["name"], form["unit"])
            if _revision(ledger) != before:  # A second tap changes nothing, and is no fault.
                require_current(form.position("revision"), before)
        return see(request, f"/arrivals/{token}#totals")

    return form.submit(act, partial(_settings_page, request, token, services, form.typed))


def _create(services: Services, form: Form) -> str:
    rows, policy = AGENTS.read(form.typed), form["policy"] or "adaptive"
    shares = shares_of([row["share"] for row in rows], "agents")
    options: dict[str, object] = {"entitlements": shares} if set(shares) - {1} else {}
    if policy == "adaptive" and (count := count_of(form["expected_items"], "expected_items")):
        policy, options["expected_items"] = "plan", count
    if policy == "proportional":
        options["max_value"] = most = float(number_of(form["max_value"], "max_value"))
        if most <= 0:
            raise RefusalError("max_value", Message("Please enter a number above 0."))
    if policy == "round-robin" and len(set(shares)) > 1:
        raise RefusalError("policy", Message("This way of sharing cannot give unequal shares."))
    names, rules = [row["name"] for row in rows], {row["name"]: _rule(row) for row in rows}
    return services.arrivals.create(names, policy, options, form["name"], None, rules)


def _example(services: Services, language: str) -> str:
    """The address of a ledger that has been going for some days."""
    goods = Message("Rice\nMilk\nBlankets\nApples\nSoap\nPasta\nNotebooks\nBread")
    items, draw = worded(goods, language).splitlines(), random.Random(3)
    start = {"agents": worded(AGENTS.example, language), "expected_items": str(len(items))}
    token = _create(services, Form(start))
    with services.arrivals.changing(token) as ledger:
        ledger.update(ledger.agents[2], cannot_take=CHILLED)
        for k, item in enumerate(items):
            day = datetime.date.today() - datetime.timedelta(len(items) - 1 - k)
            values = [draw.randint(2, 9) for _ in range(3)]
            ledger.offer(item, values, date=day, tags=[CHILLED] if k == 1 else [])
    return f"/arrivals/{token}?item={len(items)}"


def _apply(ledger: Ledger, rows: Sequence[Document]) -> None:
    """A new row joins, once the others' shares are settled. Whoever has lost their row leaves."""
    members, texts = ledger.members, [row["share"] for row in rows]
    names_of([row["name"] for row in rows], "agents", limits.AGENTS, least=1)
    in_per_cent = any("%" in text for text in texts)
    shares = shares_of(texts, "agents") if in_per_cent else [share_of(x, "agents") for x in texts]
    for row, share in sorted(zip(rows, shares, strict=True), key=lambda pair: "id" not in pair[0]):
        old = members[row["id"]] if row.get("id") in range(len(members)) else None
        old = (
            old
            or _named(ledger, row["name"], present=True)
            or arrivals.join(ledger, row["name"], share)
        )
        arrivals.update(ledger, old.name, share, row["name"], _rule(row))
    for name in set(ledger.agents) - {row["name"] for row in rows}:
        ledger.leave(name)


def _rule(row: Document) -> list[str]:
    return [row["refuses"], CHILLED if row["no_fridge"] else ""]


def _named(ledger: Ledger, name: str, present: bool = False) -> Member | None:
    found = (one for one in ledger.members if normalised(one.name) == normalised(name.strip()))
    return next((one for one in found if one.present or not present), None)


def _about(ledger: Ledger, member: Member) -> str:
    return f"?member={list(ledger.utilities).index(member.name)}"


def _revision(ledger: Ledger) -> int:
    """A number that changes with the settings, and not with the items."""
    agents = [(x.name, x.entitlement, x.present, x.cannot_take) for x in ledger.members]
    return int.from_bytes(
        hashlib.sha256(ascii((ledger.name, ledger.unit, agents)).encode()).digest()[:3]
    )


def _new_page(request: Request, typed: Mapping[str, str], refusal: RefusalError | None) -> Response:
    return render(request, "arrivals/new.html", refusal, typed, flow="arrivals", AGENTS=AGENTS)


def _settings_page(
    request: Request,
    token: str,
    services: Services,
    typed: Mapping[str, str] | None,
    refusal: RefusalError | None,
) -> Response:
    with services.arrivals.reading(token) as ledger:
        if typed is None or (refusal and refusal.field == "revision"):
            rows = [
                {
                    "id": k,
                    "name": member.name,
                    "share": format_amount(Fraction(member.entitlement).limit_denominator(10**6)),
                    "no_fridge": CHILLED in member.cannot_take,
                    "refuses": ", ".join(tag for tag in member.cannot_take if tag != CHILLED),
                }
                for k, member in enumerate(ledger.members)
                if member.present
            ]
            labels = {"name": ledger.name or "", "unit": ledger.unit or ""}
            typed = AGENTS.typed(rows) | labels | {"revision": str(_revision(ledger))}
    return render(
        request,
        "arrivals/settings.html",
        refusal,
        typed,
        flow="arrivals",
        AGENTS=AGENTS,
        back=f"/arrivals/{token}",
    )
