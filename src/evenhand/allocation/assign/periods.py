"""Periods. Each item in each period is an item of the problem: a slot, such as "Judo (Mon)"."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evenhand.allocation.assign.documents import Member
from evenhand.allocation.assign.members import Members
from evenhand.allocation.assign.names import Names, loose
from evenhand.allocation.assign.roster import Roster
from evenhand.allocation.assign.rows import split
from evenhand.base.arrays import Ints
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.base.preferences import Preferences
from evenhand.base.text import suggestion


@dataclass(frozen=True, eq=False)
class Slots:
    """``period`` holds each slot's place in ``periods``, and ``item`` its item's own name."""

    periods: Sequence[str]
    period: Ints
    item: Sequence[str]


def in_periods(
    table: Preferences, given: Sequence[str] | None, rows: Sequence[Member] | None
) -> tuple[Preferences, Roster, Slots]:
    """The table with slots for items, and their roster. ``rows`` are those of ``items``."""
    periods, columns = _columns(table, given)
    first_rows = {loose(row["name"]): row for row in reversed(rows or ())}
    items = Members(
        "items", list(dict.fromkeys(n for n, _ in columns)), [*first_rows.values()][::-1]
    )
    # By item, and then by period. None stands for any period.
    column_of: dict[int | None, dict[int | None, int]] = defaultdict(dict)
    row_of: dict[int | None, dict[int | None, Member]] = defaultdict(dict)
    for column, (name, when) in enumerate(columns):
        column_of[items.find(name)][when] = column
    for row in rows or ():
        for when in _periods_of(row, periods):
            if row_of[items.find(row["name"])].setdefault(when, row) is not row:
                raise bad_input(
                    "{option.items} lists {name:quoted} twice for one period; keep one row.",
                    name=row["name"],
                    field="items",
                )
    members, slots, sources = [], [], []
    for period, title in enumerate(periods):
        for index, name in enumerate(items.names):
            own, stated = column_of[index], row_of[index]
            listed_here = not stated or None in stated
            if period in stated or (listed_here and (not own or period in own or None in own)):
                row = stated.get(period) or stated.get(None) or _BLANK
                attributes = {k: v for k, v in row.get("attributes", {}).items() if k != "period"}
                attributes["period"] = title
                members.append(row | {"name": f"{name} ({title})", "attributes": attributes})
                slots.append((period, name))
                sources.append(own.get(period, own.get(None, -1)))
        if not slots or slots[-1][0] != period:
            raise bad_input(
                "No item runs in {period:quoted}; give it one in {option.items}, or leave it out "
                "of {option.periods}.",
                period=title,
                field="periods",
            )
    roster = Roster("items", [member["name"] for member in members], members)
    period_of, roster.titles = zip(*slots, strict=True)
    found = Slots(periods, np.array(period_of), roster.titles)
    return _by_slot(table, roster.names, np.array(sources), found.period), roster, found


_BLANK = Member(name="", min=None, max=None, group=[])


def _columns(
    table: Preferences, given: Sequence[str] | None
) -> tuple[Sequence[str], list[tuple[str, int | None]]]:
    """The periods, and for each of the table's items its name and its period, if it has one."""
    if not table.periods:
        endings = [f" ({period})" for period in given or ()]
        return given or (), [
            next(
                (
                    (name.removesuffix(end), k)
                    for k, end in enumerate(endings)
                    if name.endswith(end)
                ),
                (name, None),
            )
            for name in table.items
        ]
    blocks = list(dict.fromkeys(table.periods))
    periods = given or blocks
    if len(periods) != len(blocks):
        raise bad_input(
            "The table has choices for {blocks:and}; give {option.periods} one name for each, or "
            "leave it out.",
            blocks=blocks,
            field="periods",
        )
    places = list(map(Names(periods).find, blocks))
    if None in places:
        places = list(range(len(blocks)))
        note(
            "The choices for {blocks:and} are taken as {periods:and}.",
            blocks=blocks,
            periods=periods,
        )
    place = dict(zip(blocks, places, strict=True))
    return periods, [
        (name, place[own]) for name, own in zip(table.items, table.periods, strict=True)
    ]


def _periods_of(row: Member, periods: Sequence[str]) -> list[int | None]:
    names = split(row.get("attributes", {}).get("period", ""))
    found = list(map(Names(periods).find, names))
    if None in found:
        raise bad_input(
            "{option.items} puts {name:quoted} in {period:quoted}{guess}, and the periods are "
            "{periods:and}; correct it.",
            name=row["name"],
            period=(wrong := names[found.index(None)]),
            guess=suggestion(wrong, periods),
            periods=periods,
            field="items",
        )
    return found or [None]


def _by_slot(table: Preferences, names: Sequence[str], source: Ints, period: Ints) -> Preferences:
    """Each slot gets the entries of its ``source`` among the table's items, unless that is -1."""
    slot_of = np.full((len(table.items) + 1, period[-1] + 1), -1)
    slot_of[source, period] = np.arange(len(names))

    def copied(person: Ints, item: Ints) -> tuple[Ints, Ints]:
        entry, when = np.nonzero(slot_of[item] >= 0)
        slot = slot_of[item[entry], when]
        order = np.argsort(person[entry] * len(names) + slot)
        return entry[order], slot[order]

    entry, slot = copied(table.person, table.item)
    barred, barred_slot = copied(table.forbidden_person, table.forbidden_item)
    least, most = (
        {k: own[column] for k, column in enumerate(source.tolist()) if column in own}
        for own in (table.item_min, table.item_max)
    )
    return replace(
        table,
        items=names,
        periods=(),
        person=table.person[entry],
        item=slot,
        values=table.values[entry],
        forbidden_person=table.forbidden_person[barred],
        forbidden_item=barred_slot,
        item_min=least,
        item_max=most,
    )
