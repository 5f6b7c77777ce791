"""Whether a rent result is true, by trying every seating. It shares nothing with the checker."""

from fractions import Fraction
from functools import cache
from itertools import groupby, product

import numpy as np

from tests.rent.reference import best_spread

_AIMS = {"fairest": (-1, 0), "min-gap": (-1, 1)}


def is_true(bids, document):
    """People and rooms are numbered from 1, and the bids are kept as they are."""
    options = {"negative": "if-needed", "beds": {}, "budgets": None, **document["options"]}
    if options.get("compare"):
        answers = document["questions"].values()
        parts = [*document["rules"].values(), *(a["division"] or a["evidence"] for a in answers)]
        return all(map(_answer_agrees, document["questions"].items())) and all(
            is_true(bids, part) for part in parts if part and part["status"] != "refused"
        )
    beds = tuple(options["beds"].get(str(room + 1), 1) for room in range(len(bids[0])))
    values = tuple(tuple(bid // k for bid, k in zip(row, beds, strict=True)) for row in bids)
    total = Fraction(sum(bids[0]) if options.get("total") is None else options["total"])
    budgets = tuple(x and float(x) for x in options["budgets"] or [None] * len(bids))
    lowests = (0,) if options["negative"] == "never" else (0, None)

    def best(limits, aim=(0, 0)):
        return _best(values, beds, total, tuple(limits), lowests, aim)

    if document["status"] == "impossible":
        return _is_impossible(document, budgets, best)
    rooms = [int(person["room"]) - 1 for person in document["people"]]
    surpluses = [Fraction(person["surplus"]) for person in document["people"]]
    if not _facts_hold(np.array(values), beds, total, rooms, document):
        return False
    if (aim := _AIMS.get(document["rule"])) is None:
        return document["status"] == "feasible" or document["rule"] in ("robust", "equitable")
    bid_sum, spread = best(budgets, aim)
    found = aim[0] * min(surpluses) + aim[1] * max(surpluses)
    return sum(surpluses) + total == bid_sum and abs(found - spread) < 1e-6


def _answer_agrees(question):
    name, entry = question
    if entry["answer"] == "undecided":
        return True
    wanted = ["envy_free"] if name == "envy_free_non_negative" else name.split("_", 1)
    properties = (entry["division"] or entry["evidence"]).get("properties", {})
    return all(map(properties.get, [*wanted, "non_negative"])) == (entry["answer"] == "yes")


def _is_impossible(document, budgets, best):
    if "budget_raise" not in document:
        return best([None] * len(budgets)) is None
    named = document["conflicting_budgets"]
    needed = float(Fraction(document["budget_raise"]))
    enough, short = (
        best(None if x is None else x + needed + error for x in budgets) for error in (1e-6, -1e-3)
    )
    blamed = [x if str(person) in named else None for person, x in enumerate(budgets, 1)]
    return enough is not None and short is None and best(blamed) is None


def _facts_hold(values, beds, total, rooms, document):
    people = document["people"]
    rents, paid = ([Fraction(p[key]) for p in people] for key in ("exact_rent", "rent"))
    views = values[:, rooms] - np.array(rents)
    own = views.diagonal()
    properties = {
        "envy_free": (own == views.max(axis=1)).all(),
        "proportional": (own * len(own) >= views.sum(axis=1)).all(),
        "equitable": len(set(own)) == 1,
        "exact": (views == own[:, None]).all(),
        "non_negative": min(rents) >= 0,
    }
    seatings = _seatings(tuple(map(tuple, values)), beds)
    bid_sum = sum(own) + total
    tied = [r for found, r in seatings if found == bid_sum and sorted(r) == sorted(rooms)]
    movers = {str(i + 1) for r in tied for i, room in enumerate(r) if room != rooms[i]}
    return (
        sum(rents) == sum(paid) == total == Fraction(document["total"])
        and [person["name"] for person in people] == [str(i + 1) for i in range(len(values))]
        and [Fraction(person["surplus"]) for person in people] == list(own)
        and Fraction(document["gap"]) == max(own) - min(own)
        and document["properties"] == properties
        and document["empty_rooms"] == [str(j + 1) for j in range(len(beds)) if j not in rooms]
        and {name for group in document["ties"] for name in group} == movers
        and (document["rule"] == "equitable" or bid_sum == seatings[0][0])
        != bool(document.get("passed_over"))
    )


@cache
def _seatings(values, beds):
    """Those with the largest sum in their own beds, from the largest sum down."""
    by_beds = {}
    for rooms in product(range(len(beds)), repeat=len(values)):
        if all(rooms.count(room) <= beds[room] for room in rooms):
            found = sum(row[room] for row, room in zip(values, rooms, strict=True))
            by_beds.setdefault(tuple(sorted(rooms)), []).append((found, rooms))
    tops = [pair for pairs in by_beds.values() for pair in pairs if pair[0] == max(pairs)[0]]
    return sorted(tops, reverse=True)


@cache
def _best(values, beds, total, budgets, lowests, aim):
    for found, level in groupby(_seatings(values, beds), key=lambda pair: pair[0]):
        tied, table = [rooms for _, rooms in level], np.array(values)
        for lowest in lowests:
            spreads = [best_spread(table, float(total), r, aim, lowest, budgets) for r in tied]
            if fitting := [spread for spread in spreads if spread is not None]:
                return found, min(fitting)
    return None
