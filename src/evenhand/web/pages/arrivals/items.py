"""Recording a donation, and correcting one."""

import datetime
import hashlib
import json
from collections.abc import Callable

from fastapi import APIRouter, Request, Response

from evenhand.base.messages import Message, message_of
from evenhand.errors import InputError
from evenhand.ledger import Decision, Ledger
from evenhand.ledger.period import checked_date, doubt_about
from evenhand.reports.ledger import told
from evenhand.web import arrivals
from evenhand.web.fields import is_blank
from evenhand.web.pages.arrivals.view import change
from evenhand.web.pages.forms import Form, Posted
from evenhand.web.refusals import RefusalError
from evenhand.web.services import Served

router = APIRouter(prefix="/arrivals")
#: A date further ahead than this is asked about.
_SOON = datetime.timedelta(31)


@router.post("/{token}")
def offer(request: Request, token: str, form: Posted, services: Served) -> Response:
    def act(ledger: Ledger) -> str:
        values = {
            member.name: "x" if form[f"cannot.{k}"] else form.typed.get(f"values.{k}")
            for k, member in enumerate(ledger.members)
            if member.present
        }
        if None in values.values():
            changed = Message(
                "The receivers have changed. Please check the values and send them again."
            )
            raise RefusalError("values", changed, 409)
        values[""] = form["amount"]
        if all(map(is_blank, values.values())) and not form["to"]:  # A stray Enter.
            raise RefusalError("values", Message("Please fill this in."))
        tags = [tag for name, tag in form.typed.items() if name.startswith("tags.")]
        item, to = form["item"], form["to"] or None
        receipt = arrivals.offer(ledger, item, values, to, _date(form), _key(form), tags)
        remark = "" if receipt.is_new else "&remark=twice" if form["key"] else "&remark=repeated"
        return f"?item={receipt.decision.number}{remark}"

    return change(request, token, services, form, act)


@router.post("/{token}/void")
def void(request: Request, token: str, form: Posted, services: Served) -> Response:
    act = _correcting(form, lambda ledger, old: old.voided or ledger.void(old.number))
    return change(request, token, services, form, act)


@router.post("/{token}/override")
def move(request: Request, token: str, form: Posted, services: Served) -> Response:
    act = _correcting(form, lambda ledger, old: ledger.move(old.number, form["other"]))
    return change(request, token, services, form, act)


@router.post("/{token}/decline")
def decline(request: Request, token: str, form: Posted, services: Served) -> Response:
    act = _correcting(form, lambda ledger, old: ledger.decline(old.number, by=form["by"] or None))
    return change(request, token, services, form, act)


@router.post("/{token}/amend")
def amend(request: Request, token: str, form: Posted, services: Served) -> Response:
    def correct(ledger: Ledger, old: Decision) -> None:
        values = {one.name: form[f"amended.{k}"] for k, one in enumerate(ledger.members)}
        try:
            arrivals.amend(ledger, old.number, values | {"": form["amended"]})
        except RefusalError as refusal:
            raise RefusalError(
                refusal.field.replace("values", "amended"), refusal.message
            ) from None
        except InputError as error:
            raise RefusalError("amended", message_of(error)) from error

    return change(request, token, services, form, _correcting(form, correct))


def _correcting(
    form: Form, correct: Callable[[Ledger, Decision], object]
) -> Callable[[Ledger], str]:
    """A form from before the item's last correction may repeat that, and do nothing else."""

    def act(ledger: Ledger) -> str:
        number = form.position("number") or 0
        if (old := ledger.decision(number)) is None:
            raise RefusalError(
                "number", Message("no item has the number {number}; check it.", number=number), 409
            )
        is_stale = form.position("revision") not in (None, old.revision)
        refusal = _overtaken(ledger, old) if is_stale and old.revision else None
        try:
            correct(ledger, old)
        except (InputError, RefusalError):
            if refusal:
                raise refusal from None
            raise
        if refusal and ledger.decision(number) != old:
            raise refusal
        return f"?item={number}"

    return act


def _overtaken(ledger: Ledger, decision: Decision) -> RefusalError:
    events = (one for one in reversed(ledger.events()) if one.decision)
    last = next(one for one in events if one.decision and one.decision.number == decision.number)
    said = Message(
        "Nothing was changed, because that page was out of date: {event}. This is how it "
        "stands now.",
        event=told(last, list(ledger.utilities)),
    )
    return RefusalError("revision", said, 409)


def _date(form: Form) -> str | None:
    """The date that was typed, or else the phone's, which a script sends, or else the server's."""
    if "date" not in form.typed:
        return None
    date = checked_date(form["date"] or form["today"] or "today")
    is_odd = doubt_about(date) or date[:10] > str(datetime.date.today() + _SOON)
    if is_odd and form["sure"] != date:
        form.typed["date"] = date
        doubt = Message(
            "{date} is a long way from today. Correct it, or tick that it is right.", date=date
        )
        raise RefusalError("sure", doubt)
    return date


def _key(form: Form) -> str | None:
    """One form sent twice is one item. Back brings the same form, so what it says counts too."""
    said = {name: text for name, text in form.typed.items() if name != "today"}
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()[:16] if form["key"] else None
