"""Solving an uploaded assignment. It runs in a worker, which alone loads the solvers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from evenhand.allocation.assign import AssignResult, assign_items
from evenhand.allocation.assign.adding import sharing_scores
from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import message_of
from evenhand.base.preferences import Preferences
from evenhand.errors import ImpossibleError, InputError
from evenhand.files.assign import read_files
from evenhand.files.preferences import read_preferences
from evenhand.reports.assign_exports import exported
from evenhand.reports.assign_summary import summary
from evenhand.verification import verify
from evenhand.web import limits
from evenhand.web.divisions.judging import judged
from evenhand.web.divisions.terms import Case
from evenhand.web.divisions.uploads import notes_in
from evenhand.web.refusals import RefusalError

if TYPE_CHECKING:
    from evenhand.web.divisions.assignments import Assignment

_AIMS = ("scores", "minimise", "weights", "max_chance")


def assigned(terms: Assignment, case: Case) -> Document:
    with listening(collected := NoteCollector()):
        data, options = _read(terms, case)
        if case.held and _has_same_aim(terms, case.earlier):
            options["previous"] = {lot.name: list(lot.items) for lot in case.held.values()}
        result = _solved(terms, data, options)
    document: Document = dict(result.to_dict())
    verdict = verify(data, document).to_dict()
    document["options"] |= terms.reading
    moves = case.moves(terms.pins)
    return {
        "judgement": judged(data, options, moves, terms.KIND == "survey") if moves else None,
        "status": "divided",
        "result": document,
        "verdict": verdict,
        "summary": [[line.text, line.tone] for line in summary(result)],
        "notes": notes_in(collected),
        "pairs": [
            [p.person, p.item, None if p.value is None else format_amount(p.value), p.choice]
            for p in result.pairs
        ],
        "reasons": {name: result.explain(name) for name in result.bundles if result.reasons(name)},
        "figures": _figures(result),
        "export": _export(result, terms.settings.get("export")),
    }


def compared(terms: Assignment, case: Case) -> Document:
    data, options = _read(terms, case)
    aims = terms.OBJECTIVES.items()
    return {name: _figures(_solved(terms, data, options | aim)) for name, aim in aims}


def _export(result: AssignResult, system: str | None) -> str | None:
    try:
        return exported(result, system).decode() if system else None
    except InputError as error:
        raise RefusalError("export", message_of(error)) from None


def _has_same_aim(terms: Assignment, earlier: object) -> bool:
    """Keeping to the last result would undo a change in what counts as good."""
    return (
        isinstance(earlier, type(terms))
        and (earlier.objective, earlier.reading) == (terms.objective, terms.reading)
        and all(earlier.settings.get(key) == terms.settings.get(key) for key in _AIMS)
    )


def _read(terms: Assignment, case: Case) -> tuple[Preferences, Document]:
    """The table, and every option for it: the settings, the side files and the pins."""
    sides, options = dict(case.files), terms.keywords()
    own = {key: options.pop(key) for key in ("scores", "long") if key in options}
    source, added, reading = sides.pop("table"), sides.pop("add", None), terms.read_options
    options["add"] = added and [partial(read_preferences, added, reading.aimed_at("add"))]
    options.pop("export", None)
    try:
        with sharing_scores(added is not None):
            data, lists = read_files(source, sides, reading, minimise="minimise" in options, **own)
    except InputError as error:
        raise terms.refusal(error) from None
    gone = {person for kind, person, _ in terms.pins if kind == "drop"}
    typed = {"people": _as_in_table(options.get("people", ()), data.people)}
    typed |= {"items": options.get("items", [])}
    for side, rows in typed.items():
        lists[side] = _merged(lists.get(side) or [], rows)
    lists["people"] = _merged(
        lists["people"], [{"name": x, "min": 0, "max": 0} for x in sorted(gone)]
    )
    for kind in ("fix", "forbid"):
        lists[kind] = [(x[1], x[2]) for x in terms.pins if x[0] == kind and x[1] not in gone]
    each = options["per_item"]
    if isinstance(each, int) and len(data.people) > each * len(data.items):
        # With more reviewers than reviews, even loads cannot mean one each.
        options["per_person"] = options["per_person"] or (0, 1)
    return data, {key: value for key, value in (options | lists).items() if value}


def _merged(rows: Sequence[Document], changes: Sequence[Document]) -> list[Document]:
    by_name = {change["name"]: change for change in changes}
    merged = [row | by_name.pop(row["name"]) if row["name"] in by_name else row for row in rows]
    return merged + list(by_name.values())


def _solved(terms: Assignment, data: Preferences, options: Document) -> AssignResult:
    try:
        return assign_items(data, **options, seed=terms.seed, time_limit=limits.SEARCH_SECONDS)
    except ImpossibleError as error:
        field = "per_person" if "per_person" in terms.SETTINGS else "per_item"
        raise RefusalError(field, message_of(error)) from None
    except InputError as error:
        raise terms.refusal(error) from None


def _as_in_table(people: Sequence[Document], in_table: Sequence[str]) -> list[Document]:
    """A class list's "Sam" and "Sam (2)" are those whom the reader told apart as "Sam (7B)"."""
    listed = {one["name"] for one in people}
    unlisted = [name for name in in_table if name not in listed]
    renamed = {}
    for one in people:
        name = one["name"]
        if name not in in_table:
            start = re.sub(r" \(\d+\)$", "", name) + " ("
            if namesake := next((x for x in unlisted if x.startswith(start)), None):
                unlisted.remove(name := namesake)
        renamed[name] = one | {"name": name}
    return list(renamed.values())


def _figures(result: AssignResult) -> Document:
    """What tells one objective's answer from another's. Those who get nothing are passed over."""
    worst = min if result.measure == "scores" else max
    loads = {name: len(items) for name, items in result.bundles.items() if items}
    held = [name for name, people in result.holders.items() if people]
    lowest = worst((result.item_totals[name] for name in held), default=0)
    return {
        "status": result.status,
        "total": format_amount(result.total),
        "worst_item": format_amount(lowest),
        "worst_items": [name for name in held if result.item_totals[name] == lowest],
        "worst_person": format_amount(worst((result.person_totals[x] for x in loads), default=0)),
        "first": sum(result.profile[:1]),
        "last": len(result.profile),
        "loads": [min(loads.values(), default=0), max(loads.values(), default=0)],
    }
