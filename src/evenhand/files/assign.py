"""The files of ``assign`` beside its table: people, items, rules, conflicts and a past result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from evenhand.allocation.assign.terms import PlacedRow
from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import note_no_effect
from evenhand.base.preferences import Preferences
from evenhand.base.vocabulary import ITEM, NAME, PERSON, Vocabulary
from evenhand.files.cells import as_name
from evenhand.files.formats.workbook import is_workbook
from evenhand.files.json_text import is_json, read_json
from evenhand.files.options import ReadOptions
from evenhand.files.preferences import read_preferences
from evenhand.files.roles.words import (
    ABOUT_PEOPLE,
    COMMENT,
    CONFLICT,
    EMAIL_HEADING,
    FIRST_NAME,
    LAST_NAME,
    LEAST,
    MOST,
    NEEDED,
    PLACES,
    SERIAL,
    SUM,
)
from evenhand.files.sheet import load_sheet
from evenhand.files.source import Source

#: A row's line in its file, and its cells as text.
Row = tuple[int, list[str]]

_GROUP = Vocabulary("group groups tag tags gruppe* groupe* grupo* gruppo groep グループ")
_CLUB = Vocabulary("club clubs elective electives module modules", ITEM)
#: The first field whose words a heading has is the one that it names.
_BOUNDS = (("min", LEAST), ("max", MOST), ("max", PLACES), ("exactly", NEEDED))
_MEMBER_FIELDS = (*_BOUNDS, ("group", _GROUP))
_RULE_FIELDS = (("each", Vocabulary("each per")), *_BOUNDS[:2], ("people", PERSON), ("items", ITEM))


def read_again(path: str, options: Mapping[str, Any]) -> Preferences:
    """The input of a result, read with the options that it records."""
    return read_preferences(
        Source.open(path),
        ReadOptions.from_recorded(options),
        scores=options.get("scores"),
        minimise=options.get("minimise") is True,
        long=options.get("long"),
    )


def read_list(keyword: str, source: Source, table: ReadOptions) -> object:
    """What ``assign_items`` takes for this keyword, such as ``people`` or ``rules``.

    ``table`` is how the main table is read, of which only the encoding carries over.
    """
    if is_json(source.name, source.data):
        return read_json(source)
    sheet = "Pairs" if keyword == "previous" and is_workbook(source.data) else None
    options = ReadOptions(encoding=table.encoding, sheet=sheet)
    rows = _rows(source, options)
    if not rows:
        note_no_effect(keyword, "{name} is empty", name=source.name)
        return None
    if keyword == "previous":
        return _previous(source.name, rows)
    if keyword == "conflicts":
        return _conflicts(source, rows, options)
    return _rules(source.name, rows) if keyword == "rules" else _members(source.name, keyword, rows)


def _rows(source: Source, options: ReadOptions) -> list[Row]:
    """Without the empty columns, and without a title, which stands alone above wider rows."""
    rows = [
        (line, list(map(as_name, cells))) for line, cells in load_sheet(source, options).records
    ]
    rows = [row for row in rows if not row[1][0].startswith("```")]
    if wide := [len(list(filter(None, cells))) > 1 for _, cells in rows]:
        top = wide.index(True) if any(wide) else 0
        # Only a header can follow a title. In a list without one, every row counts.
        is_header = any(_field(cell, _RULE_FIELDS + _MEMBER_FIELDS) for cell in rows[top][1])
        rows = rows[top * is_header :]
    used = sorted({k for _, cells in rows for k, cell in enumerate(cells) if cell})
    return [(line, [cells[k] if k < len(cells) else "" for k in used]) for line, cells in rows]


def _members(name: str, keyword: str, rows: Sequence[Row]) -> list[PlacedRow]:
    headings = rows[0][1]
    if len(headings) == 1:
        return _placed(name, rows[_heads_names(headings[0]) :], {"name": [0]})
    columns = _columns(name, keyword, headings, _MEMBER_FIELDS)
    if exactly := columns.pop("exactly", None):
        columns = {"min": exactly, "max": exactly} | columns
    rest = [k for k in range(len(headings)) if [k] not in columns.values()]
    if (
        not rest
        or any(map(str.isdigit, headings))
        or not (columns or any(map(_heads_names, headings)))
    ):
        raise bad_input(
            "{name}: its first row must name the columns; use the headings name, min, max and "
            "group, of which only the first is needed.",
            name=name,
            field=keyword,
        )
    columns["name"] = _name_columns(headings, rest)
    unread = [k for k in rest if k not in columns["name"]]
    for k in unread:
        cells = [own[k] for _, own in rows[1:] if own[k]]
        is_label = any(words.hints(headings[k]) for words in (SERIAL, ABOUT_PEOPLE, ITEM))
        if cells and all(map(str.isdigit, cells)) and not is_label:
            raise bad_input(
                "{name}: the column {heading:quoted} may hold limits; call it min, max or group, "
                "or remove it.",
                name=name,
                heading=headings[k],
                field=keyword,
            )
    if unread:
        left_out = listed(quoted(headings[k]) for k in unread)
        taken = listed(quoted(headings[k]) for k in columns["name"])
        note(
            "{name}: took the names from {taken}, and left out {left_out}.",
            name=name,
            taken=taken,
            left_out=left_out,
        )
    if SUM.names(last := rows[-1][1][columns["name"][0]]) and len(rows) > 2:
        note(
            "{name}: left out the row {last:quoted}, as a sum of the others.", name=name, last=last
        )
        rows = rows[:-1]
    return _placed(name, rows[1:], columns)


def _name_columns(headings: Sequence[str], free: Sequence[int]) -> list[int]:
    """A first and a last name, or else the likeliest single column."""
    worded = [k for k in free if not SERIAL.hints(headings[k])]
    named = [k for k in worded if NAME.names(headings[k])]
    first, last = (
        [k for k in free if words.names(headings[k])] for words in (FIRST_NAME, LAST_NAME)
    )
    if first and (last := [k for k in last + named if k != first[0]]):
        return [first[0], last[0]]
    return [*named, *(k for k in worded if NAME.hints(headings[k])), *free][:1]


def _heads_names(text: str) -> bool:
    """``Pupil name`` is a heading, and ``Paper 7`` and ``Chess club`` are names."""
    return any(words.names(text) for words in (NAME, PERSON, ITEM, _CLUB, EMAIL_HEADING, LAST_NAME))


def _rules(name: str, rows: Sequence[Row]) -> list[PlacedRow]:
    headings = rows[0][1]
    columns = _columns(name, "rules", headings, _RULE_FIELDS)
    for k, heading in enumerate(headings):
        if [k] not in columns.values() and not COMMENT.hints(heading):
            raise bad_input(
                "{name}: the heading {heading:quoted} is unknown; start the file with the row "
                "people,items,each,min,max.",
                name=name,
                heading=heading,
                field="rules",
            )
    if len(rows) == 1:
        note_no_effect("rules", "{name} holds no rule", name=name)
    return _placed(name, rows[1:], columns)


def _columns(
    name: str, keyword: str, headings: Sequence[str], fields: Sequence[tuple[str, Vocabulary]]
) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for k, heading in enumerate(headings):
        if (field := _field(heading, fields)) and columns.setdefault(field, [k]) != [k]:
            raise bad_input(
                "{name}: {heading:quoted} and {other_heading:quoted} could both be the "
                "{other_name}; rename one.",
                name=name,
                heading=headings[columns[field][0]],
                other_heading=heading,
                other_name=field,
                field=keyword,
            )
    return columns


def _field(heading: str, fields: Sequence[tuple[str, Vocabulary]]) -> str | None:
    return next((field for field, words in fields if words.names(heading)), None)


def _placed(
    name: str, rows: Sequence[Row], columns: Mapping[str, Sequence[int]]
) -> list[PlacedRow]:
    placed = []
    for line, cells in rows:
        texts = {field: " ".join(cells[k] for k in own).strip() for field, own in columns.items()}
        placed.append(PlacedRow(texts))
        placed[-1].place = f"{name}: row {line}"
    return placed


def _previous(name: str, rows: Sequence[Row]) -> dict[str, list[str]]:
    """The pairs that ``assign`` wrote to a CSV file or a workbook, perhaps edited since."""
    if rows[0][1][:2] != ["person", "item"]:
        raise bad_input(
            "{name} is not an earlier assignment; give a JSON result, or a table whose first "
            'columns are "person" and "item".',
            name=name,
            field="previous",
        )
    bundles: dict[str, list[str]] = {}
    for _, (person, item, *_) in rows[1:]:
        bundles.setdefault(person, []).extend([item] if item else [])
    return bundles


def _conflicts(source: Source, rows: Sequence[Row], options: ReadOptions) -> list[tuple[str, str]]:
    """Two columns are a person and an item. Any other table is read as the main one is."""
    first = rows[0][1]
    if len(first) == 2:
        headed = all(_heads_names(cell) or CONFLICT.names(cell) for cell in first)
        step = -1 if headed and ITEM.hints(first[0]) and not PERSON.hints(first[0]) else 1
        pairs = (cells[::step] for _, cells in rows[headed:])
        return [
            (who, item.strip()) for who, own in pairs for item in own.split(";") if item.strip()
        ]
    with listening(NoteCollector()):
        marks = "x=x" if any(cell.casefold() == "x" for _, own in rows for cell in own) else None
        found = read_preferences(source, replace(options, ranks=False), scores=marks)
    # Beside marks that forbid, a number is a bid. Alone, any number but 0 is the mark.
    marked = (found.values != 0) & (not len(found.forbidden_person))
    if len(set(found.values[marked].tolist())) > 1:
        raise bad_input(
            "{name} holds different numbers, so it is unclear which are conflicts; keep only "
            "those, and put pairs to fix in {option.rules}.",
            name=source.name,
            field="conflicts",
        )
    people = [*found.person[marked], *found.forbidden_person]
    items = [*found.item[marked], *found.forbidden_item]
    return [(found.people[i], found.items[j]) for i, j in zip(people, items, strict=True)]
