"""Exact amounts of money or value: read as fractions, written as text that loses nothing."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational, Real
from typing import TypeAlias

from evenhand.base.messages import Message, bad_input, field_of
from evenhand.errors import InputError

Amount: TypeAlias = int | float | str | Decimal | Fraction

#: The largest amount, counted in the smallest unit that its problem uses, that stays exact.
LARGEST = 2**62

#: A float carries this many decimal digits; anything after them is binary noise.
FLOAT_DIGITS = 15

# Checked before an exponent is expanded, so that "1e999999999" costs nothing to refuse.
_LARGEST_EXPONENT = 60
_RATIO = re.compile(r"[+-]?\d{1,200}/0{0,200}[1-9]\d{0,200}")


def to_amount(value: object, place: str) -> Fraction:
    """Read one amount exactly. A float stands for the decimal it prints as, less its noise.

    Raises
    ------
    InputError
        Naming ``place``, when the value is blank, not a number, not finite or out of range.
    """
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if value is None or (isinstance(value, str) and not value.strip()):
        raise bad_input(
            "{place} is blank; enter a number, or 0.", place=place, field=field_of(place)
        )
    if isinstance(value, str) and _RATIO.fullmatch(value.strip()):
        return Fraction(value)
    number = _to_decimal(value)
    if number is None:
        raise bad_input(
            "{place} is {value:quoted}, which is not a number; enter a number.",
            place=place,
            value=value,
            field=field_of(place),
        )
    if not number.is_finite():
        raise bad_input(
            "{place} is {value:quoted}; enter a finite number.",
            place=place,
            value=value,
            field=field_of(place),
        )
    if number and abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise too_large(place, value)
    return Fraction(number) if number else Fraction(0)


def too_large(place: str, value: object) -> InputError:
    """The error for an amount that does not fit exact 64-bit arithmetic."""
    return bad_input(
        "{place} is {value:quoted}, which is too large or has too many decimal places to stay "
        "exact; use a larger unit or round the amounts.",
        place=place,
        value=value,
        field=field_of(place),
    )


def any_amount(values: Iterable[object]) -> bool:
    """Whether there is a number among them. A column with none holds something else."""
    return any(_to_decimal(value) is not None for value in values if value)


def format_amount(amount: Fraction | int, places: int = 0) -> str:
    """Exact text: a decimal with at least ``places`` places where one exists, else ``"4672/3"``."""
    needed = decimal_places(amount)
    if needed is None:
        return str(amount)
    places = max(places, needed)
    digits = str(abs(amount.numerator) * 10**places // amount.denominator).zfill(places + 1)
    sign = "-" if amount < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else sign + digits


def format_money(amount: Fraction) -> str:
    """An amount for a sentence: exact if it is a decimal, and otherwise to about a cent."""
    if decimal_places(amount) is not None:
        return format_amount(amount, 0 if amount.denominator == 1 else 2)
    return Message("about {amount}", amount=format_amount(round(amount, 2) or round(amount, 6), 2))


def decimal_places(amount: Fraction | int) -> int | None:
    """How many decimal places the amount has, or None if they never end."""
    rest, twos, fives = amount.denominator, 0, 0
    while rest % 2 == 0:
        rest, twos = rest // 2, twos + 1
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def _to_decimal(value: object) -> Decimal | None:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, Real):
        # str() first, so that a 32-bit float is read at its own precision.
        number = float(str(value))
        whole = number.is_integer() and abs(number) <= 2**53
        return Decimal(int(number)) if whole else Decimal(f"{number:.{FLOAT_DIGITS}g}")
    if isinstance(value, str) and "_" not in value:
        try:
            return Decimal(value)
        except InvalidOperation:
            return None
    return None
