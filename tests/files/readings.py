"""What the reader makes of a table, in one form for every job."""

import shlex
from dataclasses import dataclass, field
from fractions import Fraction

import pytest

from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.scores import forbids
from evenhand.files.arrivals import as_floats
from evenhand.files.market import read_market
from evenhand.files.options import ReadOptions
from evenhand.files.preferences import read_preferences
from evenhand.files.purpose import Purpose
from evenhand.files.rent import read_bids
from evenhand.files.source import Source
from evenhand.files.table import read_table
from tests.support import CASES


@dataclass
class Seen:
    """``values`` has each pair that is worth something, and "x" for one that is forbidden."""

    people: list
    items: list
    values: dict
    limits: dict = field(default_factory=dict)
    ranks: bool = False
    said: str = field(default="", compare=False)

    def __str__(self):
        rows = (
            f"{person}: " + " ".join(_shown(self.values.get((person, i), 0)) for i in self.items)
            for person in self.people
        )
        limits = (f"{name} = {' '.join(map(_shown, own))}" for name, own in self.limits.items())
        return " | ".join([", ".join(self.items), *rows, *limits, *["ranks"] * self.ranks])


def see(job, content, *, total=None, scores=None, name="table.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    source, reading, collector = Source(name, data), ReadOptions(**options), NoteCollector()
    with listening(collector):
        if job == "assign":
            seen = _of_preferences(read_preferences(source, reading, scores=scores))
        elif job == "rent":
            seen = _of_grid(read_bids(source, reading, total, {}))
        elif job == "market":
            seen = _of_grid(read_market(source, reading, scores))
        elif job == "stream":
            seen = _of_grid(as_floats(read_table(source, reading, Purpose(job))).transposed())
        else:
            seen = _of_grid(read_table(source, reading, Purpose(job)).transposed())
    seen.said = " ".join(collector.notes)
    return seen


def cases():
    """The job, table, options and expected reading of each case in ``cases/kinds``."""
    for path in sorted((CASES / "kinds").glob("*.txt")):
        for block in path.read_text(encoding="utf-8").split("## ")[1:]:
            title, *lines = block.strip().split("\n")
            table = "".join(f"{line}\n" for line in lines if not line.startswith("> "))
            for line in (line for line in lines if line.startswith("> ")):
                run, _, expected = line[2:].partition(" => ")
                job, _, flags = run.partition(" ")
                yield pytest.param(job, table, _keywords(flags), expected, id=f"{title}: {run}")


def _keywords(flags):
    """``see``'s keywords, from text such as ``total=3000 ignore=Lot transpose=True``."""
    found = dict(flag.split("=", 1) for flag in shlex.split(flags))
    return {
        key: (text,)
        if key in ("ignore", "keep", "blank", "same")
        else {"True": True, "False": False}.get(text, text)
        for key, text in found.items()
    }


def _of_grid(grid):
    values = {
        (person, item): _value(cell)
        for person, row in zip(grid.rows, grid.cells.tolist(), strict=True)
        for item, cell in zip(grid.columns, row, strict=True)
        if cell
    }
    sides = {**(grid.side_rows or {}), **(grid.side_columns or {})}
    limits = {name: list(map(_value, sides[name].cells.flat)) for name in sorted(sides)}
    return Seen(list(grid.rows), list(grid.columns), values, limits)


def _of_preferences(found):
    people, items = list(found.people), list(found.items)
    values = {
        (people[p], items[i]): Fraction(int(value), found.scale)
        for p, i, value in zip(found.person, found.item, found.values, strict=True)
        if value
    }
    barred = zip(found.forbidden_person, found.forbidden_item, strict=True)
    values |= {(people[p], items[i]): "x" for p, i in barred}
    sides = {
        "capacity": (found.person_max, people),
        "copies": (found.item_max, items),
        "item_min": (found.item_min, items),
        "person_min": (found.person_min, people),
    }
    limits = {key: list(map(own.get, range(len(n)))) for key, (own, n) in sides.items() if own}
    return Seen(people, items, values, limits, found.ranks)


def _value(cell):
    if forbids(cell):
        return "x"
    return cell if cell is None or isinstance(cell, str) else Fraction(str(cell))


def _shown(value):
    return "-" if value is None else value if isinstance(value, str) else f"{float(value):.10g}"
