"""Several tables of scores, such as affinities and bids, added up with weights."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from evenhand.allocation.assign.names import Names
from evenhand.allocation.assign.rows import is_frame
from evenhand.allocation.model.problem import Side
from evenhand.base.amounts import LARGEST, format_amount, to_amount, too_large
from evenhand.base.arrays import Ints
from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.frames import oriented
from evenhand.base.messages import bad_input, field_of, listed
from evenhand.base.options import option
from evenhand.base.preferences import Preferences, as_preferences
from evenhand.base.scores import Scores, read_scores
from evenhand.base.text import counted, suggestion


@contextmanager
def sharing_scores(is_shared: bool = True) -> Iterator[None]:
    """Read tables of which only some have words, with no note that the points are idle in one."""
    heard = NoteCollector()
    with listening(heard) if is_shared else nullcontext():
        yield
    for text in heard.notes:
        if field_of(getattr(text, "parts", {}).get("option")) != "scores":
            note(text)


def read_added(
    given: object, scores: Scores, minimise: bool, rows: Side | None = None
) -> list[Preferences]:
    """One table, or a list of them. Of ``scores``, only the points for words apply.

    A file comes as a function that reads it, since it cannot be read without those points.
    """
    if given is None:
        return []
    words = {
        key: "x" if points is None else points
        for key, points in read_scores(scores).items()
        if isinstance(key, str) and not key.lstrip("-").isdigit()
    }
    is_one = not isinstance(given, list | tuple) or is_frame(given)
    tables: Sequence[Any] = [given] if is_one else given  # type: ignore[assignment]
    readers: Iterator[Any] = (
        each if callable(each) else partial(as_preferences, oriented(each, rows, "people"))
        for each in tables
    )
    return [read(scores=words or None, minimise=minimise) for read in readers]


def read_weights(given: object) -> list[str] | None:
    if given is None:
        return None
    parts = given.split(",") if isinstance(given, str) else np.ravel(np.array(given, object))
    return [format_amount(to_amount(part, option("weights"))) for part in parts]


def added_up(tables: Sequence[Preferences], weights: Sequence[str] | None) -> Preferences:
    """A pair is listed if any table lists it, and forbidden if any forbids it."""
    if weights and len(weights) != len(tables):
        raise bad_input(
            "{option.weights} has {weights} for {tables}; give one for the main table, and then "
            "one for each of {option.add}.",
            weights=counted(len(weights), "weight"),
            tables=counted(len(tables), "table"),
            field="weights",
        )
    if any(table.ranks or table.periods for table in tables):
        raise bad_input(
            "Ranks and blocks of choices cannot be added up; give ranks points with "
            "{option.scores}, or leave out {option.add}.",
            field="add",
        )
    units = [
        Fraction(weight) / table.scale
        for weight, table in zip(weights or ["1"] * len(tables), tables, strict=True)
    ]
    scale = math.lcm(*(unit.denominator for unit in units))
    factors = [int(unit * scale) for unit in units]
    sizes = (int(np.abs(table.values).max(initial=1)) for table in tables)
    if sum(abs(factor) * size for factor, size in zip(factors, sizes, strict=True)) > LARGEST:
        raise too_large(option("weights"), ",".join(weights or ["1"]))
    people, items = Names(tables[0].people), Names(tables[0].items)
    places = [
        (_places(people, table, "people"), _places(items, table, "items")) for table in tables
    ]
    width, listed_cells, barred = len(items.names), [], []
    for table, (row, column) in zip(tables, places, strict=True):
        listed_cells.append(row[table.person] * width + column[table.item])
        barred.append(row[table.forbidden_person] * width + column[table.forbidden_item])
    cells, cell = np.unique(np.concatenate(listed_cells), return_inverse=True)
    values, forbidden = np.zeros_like(cells), np.unique(np.concatenate(barred))
    parts = [table.values * factor for table, factor in zip(tables, factors, strict=True)]
    np.add.at(values, cell, np.concatenate(parts))
    kept = ~np.isin(cells, forbidden)
    common = math.gcd(scale, int(np.gcd.reduce(values[kept])))
    return replace(
        tables[0],
        people=people.names,
        items=items.names,
        person=cells[kept] // width,
        item=cells[kept] % width,
        values=values[kept] // common,
        scale=scale // common,
        forbidden_person=forbidden // width,
        forbidden_item=forbidden % width,
    )


def recorded_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """A copy for a document. Added tables are written out only now, since they may be large."""
    return {
        key: list(map(recorded, value)) if key == "add" else deepcopy(value)
        for key, value in options.items()
    }


def recorded(table: Preferences) -> Mapping[str, Mapping[str, str]]:
    """A table as a result holds it: exact text by person and item, with "x" where it forbids."""
    values, value = np.unique(table.values, return_inverse=True)
    texts = [format_amount(Fraction(each, table.scale)) for each in values.tolist()]
    rows: list[dict[str, str]] = [{} for _ in table.people]
    for i, j, k in zip(table.person.tolist(), table.item.tolist(), value.tolist(), strict=True):
        rows[i][table.items[j]] = texts[k]
    for i, j in zip(table.forbidden_person.tolist(), table.forbidden_item.tolist(), strict=True):
        rows[i][table.items[j]] = "x"
    return dict(zip(table.people, rows, strict=True))


def fingerprints(given: object, scores: Scores, minimise: bool) -> list[str] | None:
    """A short text for each table, by which ``verify`` shows it and compares it."""
    with sharing_scores():
        tables = [recorded(table) for table in read_added(given, scores, minimise)]
    texts = (json.dumps({k: own for k, own in t.items() if own}, sort_keys=True) for t in tables)
    return [f"sha256:{hashlib.sha256(text.encode()).hexdigest()}" for text in texts] or None


def _places(known: Names, table: Preferences, side: Side) -> Ints:
    """Where each of a table's names stands among those known, which gain any with an entry."""
    names, count = table.people if side == "people" else table.items, len(known.names)
    own = (
        (table.person, table.forbidden_person)
        if side == "people"
        else (table.item, table.forbidden_item)
    )
    used = np.bincount(np.concatenate(own), minlength=len(names)).tolist()
    places = np.array([known.add(name) if n else -1 for name, n in zip(names, used, strict=True)])
    new = known.names[count:]
    if new and len(new) == np.count_nonzero(used):
        raise bad_input(
            "{table} has {name:quoted} where the main table has {known:quoted}, and they share no "
            "such name; call the people and the items the same in both.",
            table=table.source or option("add"),
            name=new[0],
            known=known.names[0],
            field="add",
        )
    if new:
        missing = sorted(
            set(known.names[:count]) - {known.names[k] for k in places[places >= 0].tolist()}
        )
        note(
            "{table} adds names that the main table does not have: {names}{guess}.",
            table=table.source or option("add"),
            names=listed(new),
            guess=suggestion(new[-1], missing),
        )
    return places
