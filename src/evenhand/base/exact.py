"""A table of exact amounts as 64-bit integers over one denominator, which solvers work on."""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.base.amounts import FLOAT_DIGITS, LARGEST, to_amount, too_large
from evenhand.base.arrays import Floats, Ints
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, message_of
from evenhand.errors import InputError

Place = Callable[..., str]

_PART = 2**15


class WholeTable(NamedTuple):
    """Amounts × ``scale``. None is below ``low`` or above ``high``."""

    values: Ints
    scale: int
    low: int
    high: int


def to_integers(cells: NDArray[Any], place: Place, largest: int = LARGEST) -> tuple[Ints, int]:
    """A new array of ``cells × scale``, and the least ``scale`` that makes all of them whole.

    Parameters
    ----------
    place
        Names a cell, given its index on each axis.
    largest
        The most that a scaled amount may be, so that the caller's sums cannot overflow.

    Raises
    ------
    InputError
        For a cell that is blank, not a finite number, or beyond ``largest``.
    """
    return whole_table(cells, place, largest)[:2]


def whole_table(cells: NDArray[Any], place: Place, largest: int = LARGEST) -> WholeTable:
    """As ``to_integers``, with the extremes, which spares the caller two more passes."""

    def place_of(flat: int) -> str:
        return place(*map(int, np.unravel_index(flat, cells.shape)))

    flat = cells.ravel()
    scaled: NDArray[Any]
    if flat.dtype.kind in "iu" or flat.size == 0:
        scaled, scale = flat, 1
    elif flat.dtype == np.float64 and (top := _largest_size(flat)) <= 2**53:  # False with a NaN.
        scaled, scale = _from_floats(flat, top)
    else:
        scaled, scale = _from_objects(flat, place_of)
    whole = np.empty(flat.size, np.int64) if scaled is flat or scaled.dtype == object else scaled
    ends = []
    for part in _parts(flat.size):
        ends += [int(scaled[part].min()), int(scaled[part].max())]
        if max(ends[-1], -ends[-2]) > largest:
            culprit = _culprit(scaled, scale, largest)
            raise too_large(place_of(culprit), flat[culprit])
        whole[part] = scaled[part]
    return WholeTable(whole.reshape(cells.shape), scale, min(ends, default=0), max(ends, default=0))


def _parts(size: int) -> list[slice]:
    """Stretches that stay in the processor's cache from one pass over them to the next."""
    return [slice(start, start + _PART) for start in range(0, size, _PART)]


def _largest_size(values: Floats) -> float:
    return float(np.max([np.abs(values[part]).max() for part in _parts(values.size)]))


def _from_floats(values: Floats, top: float) -> tuple[NDArray[Any], int]:
    whole_digits = math.floor(math.log10(top)) + 1 if top else 0
    sample, parts = values[:: values.size // 1000 + 1], _parts(values.size)
    for places in range(max(0, min(FLOAT_DIGITS - 1 - whole_digits, 22)) + 1):
        if _is_whole(sample, places) and all(_is_whole(values[part], places) for part in parts):
            break
    else:
        places = min(_computed_places(whole_digits), 22)
        if places < 4:  # Rounding here could lose cents, so read each number for itself.
            return _from_objects(values, str)
        _note_rounding(places)
    scaled = np.empty(values.size, np.int64)
    for part in parts:
        scaled[part] = np.rint(values[part] * 10.0**places)
    return _lowest_terms(scaled, 10**places)


def _computed_places(whole_digits: int) -> int:
    """Computed floats, such as random draws, keep 9 places, or 6 to 12 digits of the largest."""
    return min(12 - whole_digits, max(9, 6 - whole_digits))


def _is_whole(values: Floats, places: int) -> bool:
    scaled = values * 10.0**places
    nearest = np.rint(scaled)
    if np.array_equal(scaled, nearest):
        return True
    # Allow the noise of a few operations, but never as much as could be a digit.
    return bool((np.abs(scaled - nearest) <= np.minimum(np.abs(scaled) * 1e-15, 0.02)).all())


def _lowest_terms(scaled: Ints, scale: int) -> tuple[Ints, int]:
    common = math.gcd(scale, int(np.gcd.reduce(scaled[:1000])))
    if common > 1:
        common = math.gcd(common, int(np.gcd.reduce(scaled)))
    return (scaled // common, scale // common) if common > 1 else (scaled, scale)


def _from_objects(cells: NDArray[Any], place_of: Callable[[int], str]) -> tuple[NDArray[Any], int]:
    """Converts each distinct value once, since real tables repeat a few values many times."""
    if short := _from_short_decimals(cells):
        return short
    positions: dict[object, int] = {}
    amounts: list[Fraction] = []
    codes = []
    computed = False
    for index, cell in enumerate(cells):
        try:
            code = positions.get(cell)
        except TypeError:  # Unhashable, so not a number: refused just below.
            code = None
        if code is None:
            try:
                amounts.append(to_amount(cell, ""))
            except InputError as error:
                raise bad_input(
                    "{place_of}{error}", place_of=place_of(index), error=message_of(error)
                ) from None
            code = positions[cell] = len(amounts) - 1
            computed = computed or _is_computed(cell)
        codes.append(code)
    if computed:
        amounts = _rounded(amounts, [isinstance(cell, float) for cell in positions])
    scale = 1
    for code, amount in enumerate(amounts):
        scale = math.lcm(scale, amount.denominator)
        if scale > LARGEST**2:
            index = codes.index(code)
            raise too_large(place_of(index), cells[index])
    whole = [amount.numerator * (scale // amount.denominator) for amount in amounts]
    fits = max(map(abs, whole)) <= LARGEST
    return np.array(whole, dtype=np.int64 if fits else object)[codes], scale


def _from_short_decimals(cells: NDArray[Any]) -> tuple[Ints, int] | None:
    """The fast way for what a file gives: floats propose the integers, and decimals confirm."""
    if not set(map(type, cells)) <= {Decimal, int}:
        return None
    with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
        floats = cells.astype(np.float64)
        places = next((p for p in range(7) if _is_whole(floats, p)), None)
        if places is not None and np.abs(floats).max() * 10**places <= 2**53:
            scaled = np.rint(floats * 10**places).astype(np.int64)
            with localcontext(Context()):
                if (scaled.astype(object) * Decimal(1).scaleb(-places) == cells).all():
                    return _lowest_terms(scaled, 10**places)
    return None


def _is_computed(cell: object) -> bool:
    """Whether a float fills all its digits, as no typed amount does."""
    if not isinstance(cell, float) or cell.is_integer():
        return False
    return len(Decimal(f"{cell:.{FLOAT_DIGITS}g}").as_tuple().digits) >= FLOAT_DIGITS - 1


def _rounded(amounts: list[Fraction], is_float: list[bool]) -> list[Fraction]:
    places = _computed_places(math.floor(math.log10(max(map(abs, amounts)))) + 1)
    if places < 4:
        return amounts
    _note_rounding(places)
    return [
        round(a, places) if inexact else a for a, inexact in zip(amounts, is_float, strict=True)
    ]


def _note_rounding(places: int) -> None:
    note(
        "Floats with no short decimal form were rounded to {places} decimal places; pass "
        "integers, Decimals or Fractions to keep every digit.",
        places=places,
    )


def _culprit(scaled: NDArray[Any], scale: int, largest: int) -> int:
    """The largest amount if it is too large even in cents, else the one with the most decimals."""
    exact = scaled.astype(object)
    biggest = int(np.argmax(np.abs(exact)))
    if abs(exact[biggest]) * min(scale, 100) > largest * scale:
        return biggest
    return min(range(exact.size), key=lambda index: math.gcd(exact[index], scale))
