"""The files that a division can be downloaded as, for the pages and the API alike."""

import json

from fastapi import Response

from evenhand.base.messages import Message, worded
from evenhand.reports.model import Figure, Report, Table
from evenhand.reports.spreadsheets import to_csv, to_xlsx
from evenhand.web.divisions.links import path_of
from evenhand.web.divisions.view import View
from evenhand.web.refusals import not_found

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download(content: bytes, name: str, kind: str) -> Response:
    return Response(
        content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


def spreadsheet(report: Report, name: str) -> Response:
    return download(to_xlsx(report), f"{name}.xlsx", WORKBOOK)


def download_of(view: View, name: str, origin: str) -> Response:
    """``result``, ``handout``, ``changes`` or ``links``, as ``.xlsx`` or ``.csv``.

    An upload also has ``result.json`` and ``export``. To a participant, the result is the handout.
    """
    stem, _, ending = name.partition(".")
    if name == "result.json" and "result" in view.summary:
        return download(json.dumps(view.summary["result"]).encode(), name, "application/json")
    if stem == "export" and view.summary.get("export"):
        text = view.summary["export"]
        ending = {"<": "xml", "{": "json", "[": "json"}.get(text.lstrip("\ufeff")[:1], "csv")
        return download(text.encode(), f"assignments.{ending}", "text/plain")
    tables = _tables(view, "result" if stem == "allocation" else stem, origin)
    if not tables or ending not in ("xlsx", "csv"):
        raise not_found()
    report = Report(worded(tables[0].title), list(map(_in_words, tables)))
    if ending == "csv":
        return download(to_csv(report), name, "text/csv")
    return spreadsheet(report, stem)


def _tables(view: View, stem: str, origin: str) -> list[Table]:
    is_organiser, name = view.role == "organiser", Message("Name")
    if stem in ("result", "handout") and view.status == "divided":
        return view.terms.sheets(view.people, view.summary, is_organiser and stem == "result")
    if stem == "changes" and is_organiser and view.replaces:
        rows = [[x.name, x.before or "", x.after or ""] for x in view.changes]
        return [Table(Message("Changes"), [name, Message("Before"), Message("Now")], rows)]
    if stem == "links" and view.people and "link" in view.people[0]:
        start = f"{origin}{path_of(view.terms, organiser=False)}/"
        people = zip(view.people, view.terms.people, strict=True)
        rows = [[x["name"], row.get("email", ""), start + x["link"]] for x, row in people]
        return [Table(Message("Private links"), [name, Message("Email"), Message("Link")], rows)]
    return []


def _in_words(table: Table) -> Table:
    rows = [[x if x and isinstance(x, Figure) else worded(x) for x in row] for row in table.rows]
    return Table(worded(table.title), list(map(worded, table.columns)), rows)
