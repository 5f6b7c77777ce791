"""The options of priorities and lotteries, from any spelling to the form that a result records."""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Number
from typing import Any, Literal, TypeAlias, TypedDict, get_args

import numpy as np

from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import by_label, one_of, option, whole_number
from evenhand.base.preferences import Preferences, as_preferences

Mechanism: TypeAlias = Literal["optimise", "deferred-acceptance", "draft", "probabilistic-serial"]
Unranked: TypeAlias = Literal["last", "forbidden"]
#: People from the first to the last. A list inside it holds people who tie.
Order: TypeAlias = list[str | list[str]]
#: A column's heading; one order; an order for each item or supervisor; a number for each person;
#: or a table of numbers. A number is exact text, or ``"x"`` for a pair that is refused.
Priorities: TypeAlias = str | Order | dict[str, Order] | dict[str, str] | dict[str, dict[str, str]]
#: Gives the position of the person of some name, or None.
Finder: TypeAlias = Callable[[str], int | None]

MECHANISM_NAMES: tuple[Mechanism, ...] = get_args(Mechanism)
REFUSED = "x"
_LARGEST_DENOMINATOR = 10_000
_EXACT = re.compile(r"0|-?[1-9]\d{0,30}|-?(0|[1-9]\d{0,30})\.\d{0,30}[1-9]", re.ASCII)
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_WORDS = {"yes": "1", "no": "0", "true": "1", "false": "0", "はい": "1", "いいえ": "0"}


class PriorityTerms(TypedDict):
    priorities: Priorities | None
    priority_ranks: bool
    unranked: Unranked
    mechanism: Mechanism
    max_chance: str | None
    waiting_list: int | None
    promote: bool


def way_of(options: Mapping[str, Any]) -> str:
    """What decides: ``"promote"``, ``"max-chance"``, or else the mechanism."""
    capped = options["max_chance"] is not None
    return "promote" if options["promote"] else "max-chance" if capped else options["mechanism"]


def read_priority_terms(given: Mapping[str, object], people: Finder) -> PriorityTerms:
    """Terms that are read already come back unchanged."""
    length = given["waiting_list"]
    return PriorityTerms(
        priorities=read_priorities(given["priorities"], people),
        priority_ranks=bool(given["priority_ranks"]),
        unranked=one_of(given["unranked"], get_args(Unranked), option("unranked")),
        mechanism=read_mechanism(given["mechanism"]),
        max_chance=read_max_chance(given["max_chance"]),
        waiting_list=None if length is None else whole_number(length, option("waiting_list"), 1),
        promote=bool(given["promote"]),
    )


def read_mechanism(given: object) -> Mechanism:
    return one_of(
        "optimise" if given == "optimize" else given, MECHANISM_NAMES, option("mechanism")
    )


def read_max_chance(given: object) -> str | None:
    if given is None:
        return None
    is_percentage = isinstance(given, str) and given.strip().endswith("%")
    cap = to_amount(str(given).strip()[:-1] if is_percentage else given, option("max_chance"))
    cap /= 100 if is_percentage else 1
    near = cap.limit_denominator(_LARGEST_DENOMINATOR)  # As for the float 1 / 3.
    if not 0 < near <= 1 or abs(near - cap) > Fraction(1, 10**13):
        raise bad_input(
            "{option.max_chance} is {given:quoted}; enter a chance above 0 and at most 1, with "
            "four decimals at most, such as 0.5 or 1/3.",
            given=given,
            field="max_chance",
        )
    return format_amount(near)


def read_priorities(given: object, people: Finder) -> Priorities | None:
    """A file comes as a function, since only the people's names show how to read it."""
    if callable(given):
        given = given(lambda name: people(name) is not None)
    given = by_label(given, option("priorities"))
    if given is None or isinstance(given, str):
        return given
    if isinstance(given, Mapping):
        rows = list(given.values())
        if all(isinstance(row, Mapping) for row in rows):
            return {str(name): _numbers(row, name) for name, row in given.items()} or None
        if not all(isinstance(row, list | tuple) for row in rows):
            return _numbers(given) or None
        # Lists of numbers are orders only if those numbers are what the people are known by.
        cells = (cell for row in rows for cell in row)
        if not all(map(_are_numbers, rows)) or all(people(str(cell)) is not None for cell in cells):
            return {str(name): _order(row) for name, row in given.items()}
    elif _are_numbers(given) and np.size(given):  # type: ignore[arg-type]
        raise bad_input(
            "{option.priorities} is a list of numbers; give a dict of each person's number, or "
            "their names in order, as text.",
            field="priorities",
        )
    elif isinstance(given, list | tuple) and not any(map(_are_numbers, given)):
        return _order(given) or None
    return _table(as_preferences(given, ranks=False))


def column_numbers(cells: Mapping[str, str]) -> dict[str, str]:
    """Each person's number. Words that all the cells share, as in "Year 9", are passed over."""
    frames = {_NUMBER.sub("#", cell, count=1) for cell in set(cells.values()) if cell}
    if len(frames) == 1 and re.fullmatch(r"[^\d#−-]*#\D*", frames.pop()):
        cells = {name: _NUMBER.findall(cell)[0] for name, cell in cells.items() if cell}
    return _numbers(cells)


def _exact(cell: object, name: object, row: object = None) -> str | None:
    """A priority as exact text, or None for a blank. ``name`` and ``row`` say where it stands."""
    if isinstance(cell, str) and _EXACT.fullmatch(cell):
        return cell
    if isinstance(cell, int | np.integer | np.bool_):
        return str(int(cell))
    if cell is None or cell != cell or not (word := str(cell).strip().casefold()):
        return None
    if isinstance(cell, float) and len(word) < 16 and _EXACT.fullmatch(word):
        return word
    place = (
        Message("the priority of {name:quoted}", name=name, field="priorities")
        if row is None
        else Message(
            "the priority of {row:quoted} for {name:quoted}", row=row, name=name, field="priorities"
        )
    )
    if word == REFUSED:  # In one column for all, it is a tick.
        return "1" if row is None else REFUSED
    return _WORDS.get(word) or format_amount(to_amount(cell, place))


def _numbers(cells: Mapping[Any, object], row: object = None) -> dict[str, str]:
    return {str(name): text for name, cell in cells.items() if (text := _exact(cell, name, row))}


def _order(names: Iterable[object]) -> Order:
    order = list(names)
    if set(map(type, order)) <= {str}:
        return order  # type: ignore[return-value]
    ties = (
        sorted(map(str, each)) if isinstance(each, list | tuple | set | frozenset) else [str(each)]
        for each in order
    )
    return [tie if len(tie) > 1 else tie[0] for tie in ties if tie]


def _are_numbers(row: object) -> bool:
    return isinstance(row, list | tuple | np.ndarray) and all(
        cell is None or isinstance(cell, Number) for cell in row
    )


def _table(said: Preferences) -> dict[str, dict[str, str]]:
    values, codes = np.unique(said.values, return_inverse=True)
    texts = [format_amount(Fraction(value, said.scale)) for value in values.tolist()]
    table: dict[str, dict[str, str]] = {name: {} for name in said.people}
    rows = list(table.values())
    for row, column, code in zip(said.person.data, said.item.data, codes.data, strict=True):
        rows[row][said.items[column]] = texts[code]
    for row, column in zip(said.forbidden_person.data, said.forbidden_item.data, strict=True):
        rows[row][said.items[column]] = REFUSED
    return table
