"""Whole numbers of any size: 64-bit where their sums fit, and otherwise Python's own."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

import numpy as np
from numpy.typing import NDArray

from evenhand.base.amounts import FLOAT_DIGITS
from evenhand.base.arrays import Floats, Ints

#: A person's values add up to less than this in 64 bits, which leaves room to add a few totals.
_ROOM = 2**59
#: Beyond this many cells, floats with no short decimal form are not read one by one.
MOST_READ = 20_000
#: Rounding to 64 bits must leave this many bits of each person's typical value.
_BITS_KEPT = 32


def to_whole(cells: NDArray[np.generic]) -> tuple[Ints, int]:
    """Finite numbers as ``cells × scale``, and that scale.

    A float stands for the decimal that it prints as, so 0.1 and 0.2 add up to 0.3.
    """
    if cells.dtype.kind in "iu":
        return narrowed(cells), 1
    if cells.dtype != object:
        floats = np.asarray(cells, dtype=np.float64)
        if short := _short_decimals(floats):
            return short
        if cells.size > MOST_READ:
            return _binary(floats)
    flat = cells.ravel().tolist()
    amounts = {cell: _exact(cell) for cell in set(flat)}
    scale = math.lcm(*{amount.denominator for amount in amounts.values()})
    whole = {cell: x.numerator * (scale // x.denominator) for cell, x in amounts.items()}
    return narrowed(np.array([whole[cell] for cell in flat], object).reshape(cells.shape)), scale


def narrowed(values: NDArray[np.generic]) -> Ints:
    """Items × people in the smaller type that no person's total can overflow."""
    sizes = values if values.dtype == object else values.astype(np.float64)
    fits = np.abs(sizes).sum(axis=0).max() < _ROOM
    return np.ascontiguousarray(values, dtype=np.int64 if fits else object)


def divisor(values: Ints) -> int:
    """The greatest common divisor, or 1 if the values are all 0."""
    if math.gcd(*values[:100].tolist()) == 1:
        return 1
    return abs(int(np.gcd.reduce(values))) or 1


def ratios(numerators: Ints, denominators: Ints | int) -> Floats:
    """Quotients as floats, even of integers that are too large to be floats themselves."""
    if isinstance(denominators, int) and denominators > _ROOM:
        numerators = numerators.astype(object)
    return np.asarray(numerators / denominators, dtype=np.float64)


def logarithms(numbers: Ints) -> Floats:
    """The natural logarithm of each number, with 0 for a number below 1."""
    positive = np.maximum(numbers, 1)
    if positive.dtype != object:
        return np.log(positive)
    return np.asarray(np.frompyfunc(math.log, 1, 1)(positive), dtype=np.float64)


def _exact(cell: float | Decimal | Rational) -> Fraction:
    if isinstance(cell, Rational):
        return Fraction(int(cell.numerator), int(cell.denominator))
    if isinstance(cell, float) and not (cell.is_integer() and abs(cell) <= 2**53):
        return Fraction(Decimal(f"{cell:.{FLOAT_DIGITS}g}"))
    return Fraction(cell)


def _short_decimals(values: Floats) -> tuple[Ints, int] | None:
    top = float(np.abs(values).max())
    for places in range(10):
        if top * 10**places > 10 ** (FLOAT_DIGITS - 1):
            break
        for part in (values[:100], values):
            scaled = part * 10**places
            if (np.abs(scaled - np.rint(scaled)) > 4e-16 * np.abs(scaled)).any():
                break
        else:
            return narrowed(np.rint(scaled).astype(np.int64)), 10**places
    return None


def _binary(values: Floats) -> tuple[Ints, int]:
    """Computed floats: rounded far below their own noise where 64 bits allow, or else exact."""
    sizes = np.abs(values)
    shift = _ROOM.bit_length() - 2 - math.frexp(sizes.sum(axis=0).max())[1]
    sample = sizes[:: len(sizes) // 1000 + 1].T
    typical = min((np.median(own[own > 0]) for own in sample if own.any()), default=0)
    if shift >= 0 and math.ldexp(typical, shift) >= 2**_BITS_KEPT:
        return np.rint(np.ldexp(values, shift)).astype(np.int64), 2**shift
    fractions, exponents = np.frexp(values)
    least = min(int(exponents.min()), 53)
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    return digits << (exponents - least).astype(object), 2 ** (53 - least)
