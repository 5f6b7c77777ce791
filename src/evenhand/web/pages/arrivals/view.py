"""A ledger's own page, and its downloads."""

from collections.abc import Callable, Mapping
from functools import partial

from fastapi import APIRouter, Request, Response

from evenhand.base.messages import Message, speaking
from evenhand.ledger import Event, Ledger
from evenhand.ledger.hosting import months_of
from evenhand.ledger.period import checked_end
from evenhand.reports.ledger import amounts_of, export_rows, told
from evenhand.reports.period import period_report
from evenhand.reports.spreadsheets import BYTE_ORDER_MARK, csv_lines
from evenhand.web.downloads import download, spreadsheet
from evenhand.web.language import language_of
from evenhand.web.pages.chart import chart_of
from evenhand.web.pages.forms import Form
from evenhand.web.pages.listing import listing
from evenhand.web.pages.shared import render, see
from evenhand.web.refusals import RefusalError
from evenhand.web.services import Served, Services
from evenhand.web.store import new_token

router = APIRouter(prefix="/arrivals")
#: The tag that the set-up table's "No fridge" stands for.
CHILLED = "chilled"
_LATEST = 10


@router.get("/{token}")
def show(request: Request, token: str, services: Served) -> Response:
    return _page(request, token, services, {}, None)


@router.get("/{token}/report.xlsx")
def workbook(request: Request, token: str, services: Served, month: str = "") -> Response:
    with services.arrivals.reading(token) as ledger, speaking(language_of(request)):
        period = checked_end(month or None, "month")
        return spreadsheet(period_report(ledger, period, period), f"donations-{period or 'all'}")


@router.get("/{token}/decisions.csv")
def export(token: str, services: Served, month: str = "") -> Response:
    with services.arrivals.reading(token) as ledger:
        period = checked_end(month or None, "month")
        text = BYTE_ORDER_MARK + csv_lines(export_rows(ledger.result(False, period, period)))
    return download(text.encode(), f"decisions{'-' + period if period else ''}.csv", "text/csv")


@router.post("/{token}/delete")
def delete(request: Request, token: str, services: Served) -> Response:
    services.arrivals.delete(token)
    return see(request, "/")


def change(
    request: Request, token: str, services: Services, form: Form, act: Callable[[Ledger], str]
) -> Response:
    """Act on a form of the ledger's page. ``act`` gives the end of the address to go on to."""

    def acted() -> Response:
        with services.arrivals.changing(token) as ledger:
            return see(request, f"/arrivals/{token}{act(ledger)}")

    return form.submit(acted, partial(_page, request, token, services, form.typed))


def _page(
    request: Request,
    token: str,
    services: Services,
    typed: Mapping[str, str],
    refusal: RefusalError | None,
) -> Response:
    query = Form(dict(request.query_params))
    number = Form(dict(typed)).position("number") or query.position("item") or 0
    everything = bool(query["q"] or query["page"])
    with services.arrivals.reading(token) as ledger:
        month = checked_end(query["month"] or None, "month")
        statement, members = ledger.statement(False, month, month), ledger.members
        explanation = ledger.explain(number) if ledger.decision(number) else None
        events, months = ledger.events(None if everything else _LATEST), months_of(ledger)
        decision = explanation.decision if explanation else None
        # A moved item used to be voided and offered again, and a voided one may have been.
        successor = decision and decision.voided and ledger.find(decision.item, decision.date)
    names, tally = [member.name for member in members], statement.summary.tally
    return render(
        request,
        "arrivals/ledger.html",
        refusal,
        {"month": month or "", **typed},
        here=f"/arrivals/{token}",
        labels={"date": Message("Date")},
        flow="arrivals",
        statement=statement,
        members=members,
        member=next((x for k, x in enumerate(members) if k == query.position("member")), None),
        explanation=explanation,
        successor=successor,
        key=new_token(),
        tags=sorted({tag for one in members if one.present for tag in one.cannot_take}),
        tag_label=lambda tag: Message("Chilled") if tag == CHILLED else tag,
        totals=list(zip(tally.counts.tolist(), tally.utilities.tolist(), strict=True)),
        chart=chart_of(statement.history),
        receivers=[(one.name, one.name) for one in members if one.present],
        months=sorted({*months, *filter(None, [month])}, reverse=True),
        has_events=bool(events),
        history=listing(request, events[::-1], _names, searchable=everything),
        told=partial(told, names=names),
        amounts_of=partial(amounts_of, names=names, unit=statement.unit),
    )


def _names(event: Event) -> list[str]:
    decision = event.decision
    return [event.agent or "", *((decision.item, decision.date or "") if decision else ())]
