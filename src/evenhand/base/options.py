"""Options: how a message names one, and the checks that every job gives them.

The library never writes a flag into a message. It asks for ``option("time_limit")``, which is a
keyword for a Python caller, a flag on the command line, and a label on a page.
"""

import math
import sys
from collections.abc import Collection, Mapping
from numbers import Integral
from typing import TypeVar, cast

from evenhand.base.amounts import LARGEST, to_amount
from evenhand.base.feedback import note
from evenhand.base.messages import OptionName, as_message, bad_input, field_of, listed

_Choice = TypeVar("_Choice", bound=str)


def as_flag(keyword: str, value: object = None) -> str:
    """``--time-limit``, ``--rule gap`` or ``--no-header``."""
    flag = f"--{'no-' if value is False else ''}{keyword.replace('_', '-')}"
    if value is None or isinstance(value, bool):
        return flag
    text = (
        ",".join(f"{name}={entry}" for name, entry in value.items())
        if isinstance(value, Mapping)
        else str(value)
    )
    return (
        f"{flag} {text}" if text.replace("-", "").replace(".", "").isalnum() else f'{flag} "{text}"'
    )


def option(keyword: str, value: object = None) -> OptionName:
    """The option as its user knows it, with a value to suggest if there is one."""
    return OptionName(keyword, value=value)


def note_no_effect(keyword: str, reason: str, /, **parts: object) -> None:
    """Say that an option which was given changes nothing on this input."""
    why = as_message(reason, parts)
    note("{option} has no effect, because {reason}.", option=option(keyword), reason=why)


def one_of(value: object, choices: Collection[_Choice], place: str) -> _Choice:
    """The value, if it is among the choices."""
    if isinstance(value, str) and value in choices:
        return cast(_Choice, value)
    choose = listed(choices, "or", len(choices))
    raise bad_input(
        "{place} is {value:quoted}; choose {choose}.",
        place=place,
        value=value,
        choose=choose,
        field=field_of(place),
    )


def whole_number(value: object, place: str, least: int = 0) -> int:
    """The value as an integer that is at least ``least``."""
    amount = int(value) if isinstance(value, Integral) else to_amount(value, place)
    if isinstance(value, bool) or amount.denominator != 1 or not least <= amount <= LARGEST:
        raise bad_input(
            "{place} is {value:quoted}; enter a whole number, {least} or more.",
            place=place,
            value=value,
            least=least,
            field=field_of(place),
        )
    return int(amount)


def positive_number(value: object, place: str) -> float:
    """The value as a finite float above 0."""
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number < math.inf:
        raise bad_input(
            "{place} is {value:quoted}; enter a number above 0.",
            place=place,
            value=value,
            field=field_of(place),
        )
    return number


def by_label(values: object, place: str) -> object:
    """A pandas Series as a dict, so that it goes by its labels. Anything else is unchanged.

    A Series that was never given labels counts from 0, and goes by position as a list does.
    """
    pandas = sys.modules.get("pandas")  # Whoever has a Series has loaded it.
    if pandas is None or not isinstance(values, pandas.Series):
        return values
    if isinstance(values.index, pandas.RangeIndex) and values.index.equals(
        pandas.RangeIndex(len(values))
    ):
        return values.tolist()
    labelled = dict(zip(map(str, values.index), values.tolist(), strict=True))
    if len(labelled) < len(values):
        raise bad_input(
            "{place} uses a label twice; give each label one value.",
            place=place,
            field=field_of(place),
        )
    return labelled
