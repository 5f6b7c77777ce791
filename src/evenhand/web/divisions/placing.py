"""Giving out the places in a round. It runs in a worker, which alone loads the solvers."""

from collections.abc import Sequence

import numpy as np

from evenhand.allocation.assign import assign_items
from evenhand.base.documents import Document
from evenhand.base.messages import message_of
from evenhand.base.preferences import Preferences
from evenhand.errors import ImpossibleError, InputError
from evenhand.verification import verify
from evenhand.web import limits
from evenhand.web.divisions.choices import Choices
from evenhand.web.divisions.judging import judged
from evenhand.web.divisions.terms import Case
from evenhand.web.refusals import RefusalError


def placed(terms: Choices, case: Case) -> Document:
    orders: list[list[int]] = [
        answer["order"][: terms.choices] if answer else [] for answer in case.answers
    ]
    table = _preferences(terms, orders)
    try:
        result = assign_items(table, **(options := _options(terms, case)))
    except (ImpossibleError, InputError) as error:
        raise RefusalError("pins" if terms.pins else "items", message_of(error)) from None
    document: Document = dict(result.to_dict())
    positions = {name: k for k, name in enumerate(terms.item_names)}
    broken = document.get("wishes_broken") or ()
    alone = {wish["people"][0] for wish in broken if wish["kind"] == "friend"}
    people, options_by_id = (
        {x["id"]: x["name"] for x in own} for own in (terms.people, terms.items)
    )
    moves = [(people[person], options_by_id[item]) for person, item in case.moves(terms.pins)]
    parts = []
    for person, order in zip(table.people, orders, strict=True):
        own = document["bundles"][person]
        if terms.periods and own:
            own = [document["timetable"][person][period] for period in terms.periods]
        items = [positions[name] for name in own]
        queues = (document.get("waiting") or {}).items()
        parts.append(
            {
                "items": items,
                "ranks": [order.index(k) + 1 if k in order else None for k in items],
                "waiting": [
                    [positions[x], queue.index(person) + 1]
                    for x, queue in queues
                    if person in queue
                ],
                "is_alone": person in alone,
                # The library would call the rest of a short list their next choice.
                "reason": result.explain(person) if set(items) <= set(order) else None,
            }
        )
    return {
        "status": "divided",
        "verified": verify(table, document).accepted,
        "optimal": result.status == "optimal",
        "judgement": judged(table, options, moves) if moves and not terms.periods else None,
        "people": parts,
    }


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
        names, terms.item_names, person, item, ranks[person, item], 1, none, none, True
    )


def _options(terms: Choices, case: Case) -> Document:
    people, items = ({x["id"]: x["name"] for x in rows} for rows in (terms.people, terms.items))
    staying = {key: name for key, name in people.items() if not terms.has_left(key)}
    rows = []
    for person, answer in zip(terms.people, case.answers, strict=True):
        friend = staying.get((answer or {}).get("friend")) if terms.friend else None
        own = {"class": person.get("group"), "with": friend != person["name"] and friend}
        own = {key: text for key, text in own.items() if text and person["id"] in staying}
        rows.append(
            {"name": person["name"]}
            | own
            | ({} if person["id"] in staying else {"min": 0, "max": 0})
        )
    options: Document = {
        "people": rows,
        "per_item": dict(zip(terms.item_names, terms.places, strict=True)),
        "objective": "leximin",
        "may_close": any(low for low, _ in terms.places),
        "seed": terms.lottery or terms.seed,
        "time_limit": limits.SEARCH_SECONDS,
        "periods": terms.periods,
        "spread": ["class=categories"] * any("class" in row for row in rows),
        "previous": {
            people[person]: [
                f"{items[item]} ({when})" if when else items[item]
                for item, when in lot.items
                if item in items and when in (terms.periods or [""])
            ]
            for person, lot in case.held.items()
            if person in people
        },
    }
    for kind in ("fix", "forbid"):
        options[kind] = [(people[x[1]], items[x[2]]) for x in terms.pins if x[0] == kind]
    if terms.has_priorities:
        ranks = {x["name"]: x["priority"] for x in terms.people if x["priority"]}
        options |= {"priorities": ranks, "priority_ranks": True}
    if terms.lottery and not options["previous"]:  # In no other mechanism do the lots decide.
        options["mechanism"] = "deferred-acceptance"
    if not terms.periods:
        options["waiting_list"] = len(people)
        options["promote"] = bool(options["previous"]) and terms.only_leavers(case.earlier)
    return {"per_person": 1} | {key: value for key, value in options.items() if value}
