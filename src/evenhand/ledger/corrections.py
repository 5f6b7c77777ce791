"""Mending an item in place. Each correction is an event, after which the state is rebuilt.

All of these run inside ``Writer.changing``, and give the item as it then is. A correction that
would change nothing adds no event.
"""

from typing import Any

import numpy as np

from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message
from evenhand.ledger.intake import cannot_take, one_each
from evenhand.ledger.records import LedgerError, named
from evenhand.ledger.replay import next_fairest, rebuilt
from evenhand.ledger.rows import WORTH, ChangeKind, Item
from evenhand.ledger.state import Roster
from evenhand.ledger.writer import Writer
from evenhand.stream.problem import CANNOT_TAKE, NOBODY


def void(writer: Writer, item: Item) -> Item:
    return _corrected(writer, item, "void")


def amend(
    writer: Writer, roster: Roster, item: Item, given: Grid | None, rest: float | None
) -> Item:
    """``rest`` is for everyone whom ``given`` leaves out, and who could take the item."""
    values = item.values.copy()
    there = np.flatnonzero(~np.isnan(values)).tolist()
    if rest is not None:
        values[values >= 0] = rest
    if given is not None:
        places: list[Any] = there
        if not isinstance(given.columns, Counting):
            places = [roster.place_of(name, "values") for name in given.columns]
        if len(places) != len(given.columns) or not set(places) <= set(there):
            raise one_each(given, [roster.names[place] for place in there])
        values[places] = given.cells[0]
    for place in roster.ruled_out(item.decision(roster.names).tags):
        if place in there and item.values[place] == CANNOT_TAKE:
            values[place] = CANNOT_TAKE
    if item.owner != NOBODY and values[item.owner] == CANNOT_TAKE:
        raise LedgerError(
            Message(
                "{agent:quoted} has {item}; if they cannot take it, decline it for them.",
                agent=roster.names[item.owner],
                item=named(item.name, item.date),
            ),
            "cannot-take",
            "values",
        )
    worth = (values + 0.0).astype(WORTH).tobytes()
    same = np.array_equal(values, item.values, equal_nan=True)
    return item if same else _corrected(writer, item, "amend", worth=worth)


def decline(writer: Writer, roster: Roster, item: Item, by: str | None) -> Item:
    place = item.owner if by is None else roster.place_of(by, "by")
    if place in item.declined:
        return item
    if item.owner == NOBODY:
        message = Message(
            "nobody has {item}, so nobody can turn it down.", item=named(item.name, item.date)
        )
        raise LedgerError(message, "not-theirs", "item")
    if place != item.owner:
        message = Message(
            "{item} is with {agent:quoted}, so {other:quoted} cannot turn it down.",
            item=named(item.name, item.date),
            agent=roster.names[item.owner],
            other=by,
        )
        raise LedgerError(message, "not-theirs", "by")
    owner = next_fairest(rebuilt(writer.store, writer.moment, without=item), item)
    return _corrected(writer, item, "decline", owner=owner)


def move(writer: Writer, roster: Roster, item: Item, to: str) -> Item:
    place = roster.place_of_present(to, "to")
    if place >= len(item.values) or not item.values[place] >= 0:
        raise cannot_take(roster.names[place], item.name, item.date)
    return item if place == item.owner else _corrected(writer, item, "move", owner=place)


def _corrected(writer: Writer, item: Item, kind: ChangeKind, /, **parts: Any) -> Item:
    change = writer.add_change(kind, item=item.number, **parts)
    writer.save(rebuilt(writer.store, writer.moment, writer.store.counters))
    return item.after(change)
