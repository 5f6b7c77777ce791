"""Unequal shares, such as a widow's half, read the same way by every job that takes them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from evenhand.base.amounts import Amount, to_amount
from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input, listed, quoted
from evenhand.base.options import by_label, option
from evenhand.base.text import counted, normalised, suggestion
from evenhand.errors import InputError

#: As a caller gives them: ``"Ann=2,Bo=1"``, a dict by name, or one for each person in order.
Entitlements: TypeAlias = str | Mapping[str, Amount] | Sequence[Amount]

#: A row with one of these names holds entitlements, and is not an item.
ROW_NAMES = ("entitlement", "entitlements", "weight", "weights")
#: Totals are divided by entitlements in floats too, which this keeps well in range.
_WIDEST = 10**18

_FIELD = "entitlements"
# A name runs up to its "=", so it may hold a comma.
_PAIR = re.compile(r"\s*([^=]+?)\s*=\s*([^,;、=]*?)\s*(?:[,;、]|$)")


def entitlements_of(
    grid: Grid, given: Entitlements | None = None
) -> tuple[Grid, tuple[Fraction, ...] | None]:
    """A table of items × people without its row of entitlements, and those that apply.

    ``given`` overrules the row. The entitlements are None when neither is there.
    """
    items, row = grid.split_row(*ROW_NAMES)
    if row is None:
        return grid, None if given is None else read_entitlements(given, grid.columns)
    name = quoted(row.rows[0])
    if not len(items.rows):
        raise bad_input(
            "{prefix}there is only the row {name}; add a row for each item.",
            prefix=grid.prefix,
            name=name,
        )
    if given is not None:
        note(
            "{prefix}{option} overrules the row {name}.",
            prefix=grid.prefix,
            option=option(_FIELD),
            name=name,
        )
        return items, read_entitlements(given, grid.columns)
    if grid.side_rows is None:  # A file's reader has said so already.
        note(
            "{prefix}The row {name} was read as entitlements, and not as an item.",
            prefix=grid.prefix,
            name=name,
        )
    cells = enumerate(row.cells[0])
    return items, tuple(read_entitlement(cell, row.place(0, k)) for k, cell in cells)


def read_entitlements(given: object, names: Sequence[str]) -> tuple[Fraction, ...]:
    """One exact entitlement above 0 for each name, in order.

    Someone who is left out gets 1, with a note, unless the others' are fractions of the whole.
    """
    place = option(_FIELD)
    given = _parsed(given, names) if isinstance(given, str) else by_label(given, place)
    if isinstance(given, Mapping):
        given = _in_order([(str(name), value) for name, value in given.items()], names)
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, Sequence) or len(given) != len(names):
        raise bad_input(
            "{place} needs one number for each of the {people}; write it as {example}.",
            place=place,
            people=counted(len(names), "person", "people"),
            example=_example(names),
            field=_FIELD,
        )
    return tuple(
        read_entitlement(value, _place(name), _FIELD)
        for name, value in zip(names, given, strict=True)
    )


def read_entitlement(value: object, place: str, field: str | None = None) -> Fraction:
    """One entitlement: ``2``, ``0.25``, ``"1/4"`` or ``"25%"``."""
    text = unicodedata.normalize("NFKC", value).replace("⁄", "/") if isinstance(value, str) else ""
    percent = text.rstrip().endswith("%")
    try:
        amount = to_amount(text.strip().removesuffix("%") if text else value, place)
    except InputError:
        amount = Fraction(0)
    if isinstance(value, bool) or not Fraction(1, _WIDEST) <= amount <= _WIDEST:
        found = Message("blank") if value is None or value == "" else quoted(value)
        raise bad_input(
            "{place} is {found}; enter a number above 0, such as 2, 1/4 or 25%, or leave out "
            "someone who is to get nothing.",
            place=place,
            found=found,
            field=field,
        )
    return amount / 100 if percent else amount


def _parsed(text: str, names: Sequence[str]) -> Sequence[object]:
    """``"Ann=2,Bo=1"``, or ``"2,1"`` in the table's order."""
    text = text.translate(str.maketrans("＝，；：", "=,;:")).strip()
    if "=" not in text:
        return re.split("[,;:、]", text)
    if _PAIR.sub("", text):
        raise bad_input(
            "{option} is {text:quoted}; write it as {example}.",
            option=option(_FIELD),
            text=text,
            example=_example(names),
            field=_FIELD,
        )
    return _in_order(_PAIR.findall(text), names)


def _in_order(pairs: Sequence[tuple[str, object]], names: Sequence[str]) -> list[object]:
    place = option(_FIELD)
    spellings = {normalised(name): name for name in names} | {name: name for name in names}
    values: dict[str, object] = {}
    for typed, value in pairs:
        name = spellings.get(typed, spellings.get(normalised(typed.strip())))
        if name is None:
            raise bad_input(
                "{place} names {typed:quoted}{guess}, who is not in the table; choose from "
                "{names}.",
                place=place,
                typed=typed,
                guess=suggestion(typed, names),
                names=listed(names),
                field=_FIELD,
            )
        if name in values:
            raise bad_input(
                "{place} names {name:quoted} twice; keep one.", place=place, name=name, field=_FIELD
            )
        values[name] = value
    if missing := [name for name in names if name not in values]:
        stated = [read_entitlement(v, _place(n), _FIELD) for n, v in values.items()]
        if any(amount < 1 for amount in stated):
            raise bad_input(
                "{place} gives fractions, but none for {missing}; give one for everyone.",
                place=place,
                missing=listed(missing),
                field=_FIELD,
            )
        note(
            "{place} does not name {missing}, so their entitlement is 1.",
            place=place,
            missing=listed(missing),
        )
    return [values.get(name, 1) for name in names]


def _place(name: str) -> Message:
    return Message("{option.entitlements}: the entitlement of {name:quoted}", name=name)


def _example(names: Sequence[str]) -> str:
    pairs = (f"{name}={1 if k else 2}" for k, name in enumerate(names[:3]))
    return f'"{",".join(pairs)}{",…" if len(names) > 3 else ""}"'
