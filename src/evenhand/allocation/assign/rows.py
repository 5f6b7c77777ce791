"""Lists of people, items and rules, from any spelling to the rows that a result records."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from numbers import Real
from typing import TypeVar

from evenhand.allocation.assign.documents import Member, RuleRow
from evenhand.allocation.assign.spans import read_count
from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, listed
from evenhand.base.options import option
from evenhand.base.text import suggestion
from evenhand.errors import InputError

_Bound = TypeVar("_Bound", int, Fraction)

_MEMBER_KEYS = ("name", "min", "max", "group")
_RULE_KEYS = ("people", "items", "each", "min", "max", "sum", "soft")
_SIDES = {"people": "person", "person": "person", "items": "item", "item": "item"}
_YES = frozenset({"yes", "y", "true", "1", "x", "soft", "はい", "○"})
_NO = frozenset({"", "no", "n", "false", "0", "hard", "いいえ"})


class PlacedRow(dict[str, object]):
    """A row from a file, which knows where it stands: ``"rules.csv: row 4"``."""

    place = ""


def read_members(given: object, keyword: str) -> list[Member] | None:
    """Any key but ``name``, ``min``, ``max`` and ``group`` is an attribute."""
    if isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        given = [{"name": name, **row} for name, row in given.items()]
    members = []
    for place, row in _rows(given, keyword, _MEMBER_KEYS):
        if _is_blank(row.get("name")):
            raise bad_input("{place} has no name; give it one.", place=place, field=keyword)
        least, most = _bounds(row, place, keyword, read_count)
        name, group = str(row["name"]), names_in(row.get("group"))
        members.append(Member(name=name, min=least, max=most, group=group))
        cells = {key: cell for key, cell in row.items() if key not in _MEMBER_KEYS}
        if isinstance(recorded := cells.get("attributes"), Mapping):
            cells = dict(recorded)
        if cells:
            members[-1]["attributes"] = {str(key): _text(cell) for key, cell in cells.items()}
    for key in {key for member in members for key in member.get("attributes", ())}:
        if key.casefold() in ("minimum", "maximum", "capacity", *_MEMBER_KEYS) or (
            len(key) < 5 and suggestion(key, ("min", "max")) and key.casefold() != "mail"
        ):
            note(
                "{option}: {key:quoted} is taken as an attribute; a limit is called min or max.",
                option=option(keyword),
                key=key,
            )
    return members or None


def read_rules(given: object) -> list[RuleRow] | None:
    return [_rule(row, place) for place, row in _rows(given, "rules", _RULE_KEYS)] or None


def place_of(row: object, keyword: str, number: int) -> str:
    return getattr(row, "place", "") or Message(
        "{option}: row {number}", option=option(keyword), number=number
    )


def names_in(given: object) -> list[str]:
    """The names in a list, or in a text that separates them with ";", sorted."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return sorted(set(map(str, given)))
    return sorted(split(_text(given)))


def split(text: str) -> list[str]:
    """The different parts between semicolons, in order."""
    return list(dict.fromkeys(filter(None, map(str.strip, re.split("[;；]", text)))))


def is_frame(given: object) -> bool:
    return hasattr(given, "to_dict") and hasattr(given, "columns")


def _rule(row: Mapping[str, object], place: str) -> RuleRow:
    for key in row:
        if key not in _RULE_KEYS:
            raise bad_input(
                "{place} has {key:quoted}{guess}; use only {keys:and}.",
                place=place,
                key=key,
                guess=suggestion(str(key), _RULE_KEYS),
                keys=_RULE_KEYS,
                field="rules",
            )
    each = ";".join(_SIDES.get(part.casefold(), part) for part in split(_text(row.get("each"))))
    people, items = names_in(row.get("people")), names_in(row.get("items"))
    rule = RuleRow(people=people, items=items, each=each or None, min=None, max=None)
    if summed := _text(row.get("sum")):
        rule["sum"] = summed
        rule["min"], rule["max"] = map(_exact, _bounds(row, place, "rules", to_amount))
    else:
        rule["min"], rule["max"] = _bounds(row, place, "rules", read_count)
    if rule["min"] is None and rule["max"] is None:
        raise bad_input(
            "{place} has neither a min nor a max; give one.", place=place, field="rules"
        )
    if (soft := _text(row.get("soft")).casefold()) in _YES:
        rule["soft"] = True
    elif soft not in _NO:
        raise bad_input(
            '{place}: soft is {soft:quoted}; write "yes" for a wish, or leave it blank.',
            place=place,
            soft=row["soft"],
            field="rules",
        )
    return rule


def _exact(bound: Fraction | None) -> int | str | None:
    return (
        bound if bound is None else int(bound) if bound.denominator == 1 else format_amount(bound)
    )


def _bounds(
    row: Mapping[str, object], place: str, keyword: str, read: Callable[[object, str], _Bound]
) -> tuple[_Bound | None, _Bound | None]:
    try:
        least, most = (
            None
            if _is_blank(row.get(end))
            else read(row[end], Message("{place}: {column}", place=place, column=end))
            for end in ("min", "max")
        )
    except InputError as error:
        raise InputError(*error.args, field=keyword) from None
    if least is not None and most is not None and least > most:
        raise bad_input(
            "{place} has a min of {least}, above its max of {most}.",
            place=place,
            least=format_amount(least),
            most=format_amount(most),
            field=keyword,
        )
    return least, most


def _rows(
    given: object, keyword: str, keys: Sequence[str]
) -> Iterator[tuple[str, Mapping[str, object]]]:
    if is_frame(given):
        frame = given.astype(object).where(given.notna(), None)  # type: ignore[attr-defined]
        if keys[0] == "name" and "name" not in frame.columns:
            frame = frame.rename_axis("name").reset_index()
        given = frame.to_dict("records")
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable | None):
        raise bad_input(
            "{option} is {given:quoted}; give a list of dicts with {keys}.",
            option=option(keyword),
            given=given,
            keys=listed(keys),
            field=keyword,
        )
    for number, row in enumerate(() if given is None else given, 1):
        yield place_of(row, keyword, number), row if isinstance(row, Mapping) else {keys[0]: row}


def _text(cell: object) -> str:
    if _is_blank(cell):
        return ""
    if isinstance(cell, list | tuple | set | frozenset):
        return ";".join(map(_text, sorted(cell) if isinstance(cell, set | frozenset) else cell))
    # A frame's column of whole numbers with gaps holds floats.
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, Real) and cell != cell)
