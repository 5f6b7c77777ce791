"""Applies a reading to a table. It never guesses: what the reading leaves open is asked."""

from evenhand.base.grid import Grid
from evenhand.files.columns import Table
from evenhand.files.draft import Draft
from evenhand.files.options import ReadOptions
from evenhand.files.parse import choices, long, people, wide
from evenhand.files.parse.cells import Parsed
from evenhand.files.purpose import Purpose
from evenhand.files.reading import Reading


def bound(table: Table, reading: Reading, job: Purpose) -> Draft:
    """The table with this reading's roles and no others, whatever was inferred about it."""
    table.rows = []
    for column in table.columns:
        column.role, column.settled = "values", False
    draft = Draft(table, job, ReadOptions())
    draft.adopt(reading)
    return draft


def parse(draft: Draft) -> Parsed:
    found = {"wide": wide.parse, "long": long.parse, "choices": choices.parse}[draft.shape](draft)
    names = found.data.rows if isinstance(found.data, Grid) else found.data.people
    found.attributes = people.with_friends_named(draft, found.attributes, names)
    return found
