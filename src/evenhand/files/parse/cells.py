"""What every shape of table needs: its rows' roles, and its cells as exact values."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import numpy as np

from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input
from evenhand.base.preferences import Entries
from evenhand.base.text import counted
from evenhand.files import words
from evenhand.files.cells import Cell, Record, as_name, column_letters
from evenhand.files.columns import Column, Line, described
from evenhand.files.draft import Draft
from evenhand.files.numbers import NumberStyle, Value, readings
from evenhand.files.purpose import PERSONAL, Purpose
from evenhand.files.words import folded

_RATIO = re.compile(r"[0-9]{1,9}/[1-9][0-9]{0,8}")
#: The roles whose cells are handed over as they were typed.
AS_TYPED = ("divisible", "to", "with")
DETAILS = ("attribute", "id", "with", "priority")


@dataclass
class Parsed:
    """A table's values. A grid lies as the job wants it.

    Attributes
    ----------
    rows
        The rows that hold no values, with their roles.
    attributes, item_attributes, periods
        As in ``Preferences``.
    """

    data: Grid | Entries
    remarks: list[str] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    ranks: bool = False
    percentages: bool = False
    attributes: dict[str, Sequence[str]] = field(default_factory=dict)
    item_attributes: dict[str, Sequence[str]] = field(default_factory=dict)
    periods: Sequence[str] = ()


class Words:
    """What a reading says that some texts stand for, however their case is typed."""

    def __init__(self, meanings: Mapping[str, str]) -> None:
        self._meanings = {folded(word): meaning for word, meaning in meanings.items()} | {
            **meanings
        }
        self._has_text = any(map(words.is_text, meanings))

    def __call__(self, cell: Cell) -> Cell:
        if not self._meanings:
            return cell
        found = self._meanings.get(text := as_name(cell))
        if found is None and self._has_text and not text[-1:].isdigit():
            found = self._meanings.get(folded(text))
        if found is None and text.endswith(".0"):
            found = self._meanings.get(text[:-2])
        return cell if found is None else found


class Values:
    """Reads cells under one decimal mark and one currency."""

    def __init__(self, draft: Draft, columns: Iterable[Column]) -> None:
        self.words = Words(draft.words)
        self.style = NumberStyle(draft.decimal or None, draft.table.style.known)
        cells = {cell: None for column in columns for cell in column.quick.cells}
        self.style.study([*cells, *draft.words.values()])

    def read(self, cells: Sequence[Cell], place: Callable[[int], str]) -> list[Value]:
        """``place`` names the cell at a position, if one must be refused."""
        found: list[Value] = []

        def where() -> str:
            return place(len(found))

        for cell in map(self.words, cells):
            found.append(self.style.value(cell, where))
        return found


def special_rows(draft: Draft, *sides: Sequence[str]) -> dict[int, Line]:
    """The rows to which the reading gives a role, given each row's names."""
    found = {}
    lines = draft.table.lines if draft.rows else ()
    for names in sides:
        for row, (name, line) in enumerate(zip(names, lines, strict=False)):
            role = draft.rows.get(f"@{line}") or draft.rows.get(name)
            if role and role != "values":
                found[row] = Line("row", row, name, str(line), role)
    return found


def require_roles(draft: Draft, *needed: Sequence[Column]) -> None:
    """In a file that is not wide, a column that the reading does not know may matter."""
    if unknown := [column for column in draft.table.having("values") if column.count]:
        draft.ask_role("the reading gives {lines} no role", unknown, "ignore")
    draft.require(*needed)


def check_width(source: str, record: Record, needed: int, width: int) -> None:
    """Refuse a row that is short, or has a value where no column is."""
    cells = record.cells
    if len(cells) < needed:
        raise bad_input(
            "{source}: row {line} has {cells} where the table has {width}; add the missing ones.",
            source=source,
            line=record.line,
            cells=counted(len(cells), "cell"),
            width=width,
        )
    for position in (p for p in range(width, len(cells)) if cells[p] != ""):
        raise bad_input(
            "{source}: row {line} has {cell:quoted} in column {letters}, outside the table; "
            "remove it, or put quotation marks round a cell that holds the separator.",
            source=source,
            line=record.line,
            cell=cells[position],
            letters=column_letters(position),
        )


def limit_in(value: Value) -> Value | Fraction:
    """A cell among limits, where a word or a dash means "none", and a share may be "1/4"."""
    if not isinstance(value, str):
        return value
    if _RATIO.fullmatch(value):
        return Fraction(value)
    if (places := words.places_in(f"({value})")) is not None:
        return Decimal(places)
    return None if value.casefold() in words.UNLIMITED else value


def limits_in(line: Line, values: Sequence[Value], job: Purpose) -> dict[str, list[object]]:
    """A line of limits, by the job's name for them. "2-6" gives the least as well as the most."""
    if line.role not in job.limits:
        raise bad_input(
            "{lines} gives a limit that this job cannot honour.", lines=described([line])
        )
    most: list[object] = list(values if line.role in AS_TYPED else map(limit_in, values))
    lower = "person_min" if line.role in PERSONAL else "item_min"
    if not line.role.endswith("max") or lower not in job.limits:
        return {job.limits[line.role]: most}
    is_exact = words.NEEDED.hints(line.name)
    least: list[object] = [limit if is_exact else None for limit in most]
    for k, limit in enumerate(most):
        if isinstance(limit, str) and (found := words.RANGE.fullmatch(limit)):
            least[k], most[k] = Decimal(found[1]), Decimal(found[2])
    return {job.limits[line.role]: most} | ({lower: least} if set(least) != {None} else {})


def places_in_names(items: Sequence[str], source: str, remarks: list[str]) -> dict[str, Grid]:
    """The limits in names such as "Pottery (max 12)"."""
    places = list(map(words.places_in, items))
    if set(places) <= {None}:
        return {}
    remarks.append(Message("took the most people for each item from its name"))
    return {"copies": Grid(np.array([places], object), ("copies",), items, source)}


def attributes_of(lines: Iterable[tuple[Line, list[str]]]) -> dict[str, Sequence[str]]:
    """Lines of details by heading. Friends and priorities go under their roles too."""
    found: dict[str, Sequence[str]] = {}
    for line, texts in lines:
        if line.role == "with":
            earlier = found.get("with", [""] * len(texts))
            found["with"] = [
                ";".join(filter(None, both)) for both in zip(earlier, texts, strict=True)
            ]
            continue
        if line.role == "priority":
            texts = found["priority"] = list(map(_plain_number, texts))
        if any(texts):
            found.setdefault(line.name or line.label, with_points(texts))
    return found


def with_points(texts: list[str]) -> list[str]:
    """A column of numbers with points for its decimal commas. Any other column stays as it is."""
    distinct = set(texts) - {""}
    if not any("," in text for text in distinct) or not all(map(readings, distinct)):
        return texts
    return list(map(_plain_number, texts))


def _plain_number(text: str) -> str:
    found = readings(text)
    return f"{found.comma if found.point is None else found.point:f}" if found else text
