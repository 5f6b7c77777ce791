"""Offering one item, with all that a table cannot carry: a chosen agent, a key and tags."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.text import suggestion
from evenhand.ledger.intake import UNMARKED, Intake, Marks, add_items
from evenhand.ledger.period import Date, checked_date, doubt_about
from evenhand.ledger.records import Outlier, item_name
from evenhand.ledger.rows import Item
from evenhand.ledger.state import Roster
from evenhand.ledger.values import Given, Values, read_values
from evenhand.ledger.writer import Writer


def offer_one(
    writer: Writer, cap: float, item: str, values: Values, date: Date | None, marks: Marks
) -> tuple[Item, Sequence[str], bool]:
    """The stored item, the members' names, and whether the item is new."""
    name, day = item_name(item), checked_date(date)
    if doubt := doubt_about(day):
        note(doubt)
    with writer.changing() as state:
        roster = state.roster
        if marks is UNMARKED and _is_plain(values, roster, cap) and not writer.store.has_name(name):
            # Checking a table would take longer than the commit.
            (stored,) = add_items(writer, state, [(name, day)], np.array([values], dtype=float))
            return stored, tuple(roster.names), True
        table = _for_all(read_values(writer.store, name, values, cap), name, roster)
        intake = Intake(writer, state, replace(table, dates=[day]), marks)
        if intake.fault:
            raise intake.fault
        _remark_on_tags(marks.tags, roster)
    return intake.items[0], intake.names, bool(intake.new)


def _is_plain(values: Values, roster: Roster, cap: float) -> bool:
    """Whether they are a number in range for each member."""
    if not isinstance(values, list | tuple) or len(values) != len(roster.names):
        return False
    return all(type(value) in (int, float) and 0 <= value <= cap for value in values)


def _for_all(given: Given, item: str, roster: Roster) -> Grid:
    """The values as a table, in which the agents who were not named have the one amount."""
    row = dict.fromkeys(roster.agents, given.rest)
    if given.table and given.rest is None:
        return given.table
    if given.table:
        for name, value in zip(given.table.columns, given.table.cells[0], strict=True):
            row[roster.names[roster.place_of(name, "values")]] = value
    return Grid(np.array([list(row.values())], dtype=float), [item], list(row))


def _remark_on_tags(tags: Iterable[str], roster: Roster) -> None:
    known = {tag for rule in roster.rules.values() for tag in rule}
    for tag in set(tags) - known:
        note(
            "No agent has a standing rule about {tag:quoted}{guess}.",
            tag=tag,
            guess=suggestion(tag, known),
        )


def remark_on(outliers: Iterable[Outlier]) -> None:
    for outlier in outliers:
        which = (
            f", key={outlier.key!r}"
            if outlier.key
            else f", {outlier.date!r}"
            if outlier.date
            else ""
        )
        call = f"amend({outlier.item!r}, values{which})"
        note("{outlier} If that is a slip, call {call}.", outlier=outlier.message, call=call)
