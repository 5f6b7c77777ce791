"""Giving out the places in a round. It runs in a worker, which alone loads the solvers."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from evenhand.allocation.assign import AssignResult, assign_items
from evenhand.base.documents import Document
from evenhand.base.messages import message_of
from evenhand.base.preferences import Preferences
from evenhand.errors import ImpossibleError, InputError
from evenhand.verification import verify
from evenhand.web import limits
from evenhand.web.divisions.judging import judged
from evenhand.web.divisions.terms import Case
from evenhand.web.refusals import RefusalError

if TYPE_CHECKING:
    from evenhand.web.divisions.choices import Choices


def placed(terms: Choices, case: Case) -> Document:
    orders: list[list[int]] = [x["order"][: terms.choices] if x else [] for x in case.answers]
    table, options = _preferences(terms, orders), _options(terms, case)
    result = _solved(terms, case, table, options)
    document: Document = dict(result.to_dict())
    positions = {name: k for k, name in enumerate(terms.item_names)}
    queues = (document.get("waiting") or {}).items()
    parts = []
    for row, order in zip(options["people"], orders, strict=True):
        own = result.bundles[name := row["name"]]
        is_alone = "with" in row and not set(own) & set(result.bundles[row["with"]])
        if terms.periods and own:
            own = tuple(document["timetable"][name][period] for period in terms.periods)
        items = [positions[item] for item in own]
        parts.append(
            {
                "items": items,
                "ranks": [order.index(k) + 1 if k in order else None for k in items],
                "waiting": [
                    [positions[x], queue.index(name) + 1] for x, queue in queues if name in queue
                ],
                "is_alone": is_alone,
                # The library would call the rest of a short list their next choice.
                "reason": result.explain(name) if items and set(items) <= set(order) else None,
            }
        )
    is_by_rule = "mechanism" in options or bool(document["options"].get("promote"))
    moves = _named(terms, case.moves(terms.pins))
    return {
        "status": "divided",
        "verified": verify(table, document).accepted,
        "optimal": result.status == "optimal" or is_by_rule,
        "judgement": judged(table, options, moves) if moves and not terms.periods else None,
        "people": parts,
    }


def _solved(terms: Choices, case: Case, table: Preferences, options: Document) -> AssignResult:
    """A place that is given up goes down the waiting lists, unless that breaks a minimum.

    Those lists take no account of friends or classes, so neither do the promotions.
    """
    if case.held and not terms.periods and terms.only_leavers(case.earlier):
        people = [{k: x for k, x in row.items() if k != "with"} for row in options["people"]]
        plain: Document = options | {"people": people, "spread": None}
        with suppress(ImpossibleError, InputError):
            return assign_items(table, **plain, promote=True)
    try:
        return assign_items(table, **options)
    except (ImpossibleError, InputError) as error:
        raise RefusalError("pins" if terms.pins else "items", message_of(error)) from None


def _preferences(terms: Choices, orders: Sequence[Sequence[int]]) -> Preferences:
    """Whoever stops early does not mind what comes next, so a short list wins nothing.

    That also puts those who never answered wherever there is room.
    """
    ranks = np.zeros((len(orders), len(terms.items)), np.int64)
    for row, order in zip(ranks, orders, strict=True):
        row[:] = len(order) + 1 if len(order) < terms.choices else 0
        row[order] = range(1, len(order) + 1)
    person, item = np.nonzero(ranks)
    names, none = [row["name"] for row in terms.people], np.zeros(0, np.int64)
    return Preferences(
        names, terms.item_names, person, item, ranks[person, item], 1, none, none, ranks=True
    )


def _options(terms: Choices, case: Case) -> Document:
    people, previous = _people(terms, case), _previous(terms, case)
    priorities = {x["name"]: x["priority"] for x in terms.people if x["priority"]}
    options = {
        "per_person": 1,
        "per_item": dict(zip(terms.item_names, terms.places, strict=True)),
        "people": people,
        "objective": "leximin",
        "may_close": any(low for low, _ in terms.places),
        "seed": terms.lottery or terms.seed,
        "time_limit": limits.SEARCH_SECONDS,
        "periods": terms.periods,
        "spread": any("class" in row for row in people) and "class=categories",
        "previous": previous,
        "priorities": priorities,
        "priority_ranks": bool(priorities),
        # In no other mechanism do the lots alone decide.
        "mechanism": terms.lottery and not previous and "deferred-acceptance",
        "waiting_list": not terms.periods and len(people),
    }
    for kind in ("fix", "forbid"):
        options[kind] = _named(terms, [(x[1], x[2]) for x in terms.pins if x[0] == kind])
    return {key: value for key, value in options.items() if value}


def _people(terms: Choices, case: Case) -> list[Document]:
    staying = {x["id"]: x["name"] for x in terms.people if not terms.has_left(x["id"])}
    rows = []
    for person, answer in zip(terms.people, case.answers, strict=True):
        friend = terms.friend and staying.get((answer or {}).get("friend"))
        wishes = {"class": person["group"], "with": friend != person["name"] and friend}
        own = (
            {key: x for key, x in wishes.items() if x}
            if person["id"] in staying
            else {"min": 0, "max": 0}
        )
        rows.append({"name": person["name"]} | own)
    return rows


def _previous(terms: Choices, case: Case) -> dict[str, list[str]]:
    slots = {
        (option["id"], period): terms.slot(k, period)
        for k, option in enumerate(terms.items)
        for period in terms.periods or [""]
    }
    held = ((x["name"], case.held[x["id"]]) for x in terms.people if x["id"] in case.held)
    return {name: [slots[key] for key in lot.items if key in slots] for name, lot in held}


def _named(terms: Choices, pairs: Sequence[tuple[int, int]]) -> list[tuple[str, str]]:
    people, items = ({x["id"]: x["name"] for x in rows} for rows in (terms.people, terms.items))
    return [(people[person], items[item]) for person, item in pairs]
