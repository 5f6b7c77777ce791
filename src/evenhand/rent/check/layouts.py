"""Couples, rooms that are held whole, and the choice among ways of sharing the rooms."""

from collections import Counter
from fractions import Fraction

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.verdict import Audit, require
from evenhand.rent.check.result import check_result
from evenhand.rent.problem import RentProblem


def check_layouts(problem: RentProblem, document: Document, audit: Audit) -> None:
    """The result holds in its own layout, and a checked result for each other one is no better."""
    others = document.get("other_layouts", [])
    stated = [tuple(each.get("layout", problem.beds)) for each in (document, *others)]
    require(
        sorted(stated) == sorted(problem.layouts or [problem.beds]),
        "It does not compare every way of sharing the rooms.",
    )
    own = audit.about(Message("With the rooms shared in this way")) if others else audit
    _check_in(problem.in_layout(stated[0]), document, own)
    for layout, other in zip(stated[1:], others, strict=True):
        require(
            not other.keys() & {"format", "problem", "options", "other_layouts"},
            "Another way of sharing the rooms brings terms of its own.",
        )
        part = {key: document[key] for key in ("format", "problem", "options")} | other
        _check_in(problem.in_layout(layout), part, audit.quietly())
        require(_merit(other) <= _merit(document), "Another way of sharing the rooms does better.")
    if others:
        audit.proved("No other way of sharing the rooms does better.")


def _check_in(problem: RentProblem, document: Document, audit: Audit) -> None:
    check_result(problem, document, audit)
    if not problem.layouts or document["status"] == "impossible":
        return
    rooms = [person["room"] for person in document["people"]]
    sleeping = Counter(rooms)
    require(all(sleeping[rooms[k]] == 1 for k in problem.couples), "A couple shares a room.")
    require(
        len(sleeping) == min(len(rooms), len(problem.rooms)),
        "Some people share while a room stays empty.",
    )
    require(
        all(problem.beds[problem.rooms.index(room)] == count for room, count in sleeping.items()),
        "A room is priced for another number of people than sleep in it.",
    )
    audit.proved("Whoever has a room to themselves values it and pays for it whole.")
    if problem.couples:
        audit.proved(
            "Each couple has a room to themselves, and prefers no other that they could have."
        )


def _merit(document: Document) -> tuple[int | Fraction, ...]:
    """A division, by its sum of bids, no negative rent and its worst-off; or the least raise."""
    if document["status"] == "impossible":
        return (0, -Fraction(document["budget_raise"])) if "budget_raise" in document else (-1,)
    surpluses = [Fraction(person["surplus"]) for person in document["people"]]
    return (1, sum(surpluses), document["properties"]["non_negative"], min(surpluses))
