"""Checks for options. Messages spell an option as the command does: ``--time-limit``."""

import math
import unicodedata
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Integral

from evenhand.amounts import LARGEST, shown, to_amount
from evenhand.errors import InputError


def one_of(value: object, choices: Collection[str], place: str) -> str:
    """The value, if it is among the choices."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{place} is {shown(value)}; choose {listed(choices, 'or', len(choices))}.")


def whole_number(value: object, place: str, least: int = 0) -> int:
    """The value as an integer that is at least ``least``."""
    amount = int(value) if isinstance(value, Integral) else to_amount(value, place)
    if isinstance(value, bool) or amount.denominator != 1 or not least <= amount <= LARGEST:
        raise InputError(f"{place} is {shown(value)}; enter a whole number, {least} or more.")
    return int(amount)


def positive_number(value: object, place: str) -> float:
    """The value as a finite float above 0."""
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(f"{place} is {shown(value)}; enter a number above 0.")
    return number


def listed(names: Iterable[str], joiner: str = "and", most: int = 10) -> str:
    """``"Ann, Bo and Cy"``, ending in a count when there are more than ``most``."""
    parts = list(names)
    if len(parts) > most:
        parts[most:] = [f"{len(parts) - most:,} more"]
    return f"{', '.join(parts[:-1])} {joiner} {parts[-1]}" if len(parts) > 1 else "".join(parts)


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """``"1 item"`` or ``"2,000 items"``."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def loosely(name: str) -> str:
    """The same for two spellings that differ only in letter case or in how accents are encoded."""
    return unicodedata.normalize("NFC", name.casefold())


def suggestion(name: str, known: Iterable[str]) -> str:
    """``' (did you mean "Attic"?)'`` when a known name is close, else nothing."""
    close = get_close_matches(name, list(known), n=1)
    return f" (did you mean {shown(close[0])}?)" if close else ""
