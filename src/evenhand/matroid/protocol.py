"""What the algorithms ask of a valuated matroid."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Ints
from evenhand.base.messages import bad_input
from evenhand.errors import InputError

Base: TypeAlias = frozenset[int]
#: Integers: 64-bit, or Python's own when those could overflow.
Numbers: TypeAlias = NDArray[Any]
IntegerType: TypeAlias = np.dtype[np.int64] | np.dtype[np.object_]


@dataclass(frozen=True)
class OracleCalls:
    """The work that an algorithm did.

    Attributes
    ----------
    value
        How many sets it valued, one by one or in scans.
    max_gain
        How many best exchanges it asked for.
    augmentations
        How many shortest paths it followed.
    """

    value: int
    max_gain: int
    augmentations: int = 0


class ValuatedMatroid(ABC):
    """A value on the bases of a matroid that satisfies the exchange axiom.

    Write ``some_base`` and ``value``. Override the other two where structure beats a scan.

    Attributes
    ----------
    size
        The elements are 0, …, size − 1.
    """

    size: int

    @abstractmethod
    def some_base(self) -> Base:
        """Any one base."""

    @abstractmethod
    def value(self, base: Base) -> int | None:
        """The value oracle: None for a set of the right size that is not a base."""

    def exchanges(self, base: Base, element: int, partners: Ints) -> tuple[Ints, Numbers]:
        """The partners that can trade places with the element, and the change in value for each.

        The partners are all inside the base if the element is outside it, and the reverse.
        """
        current, toggled = self.value(base), base ^ {element}
        assert current is not None
        values = [self.value(toggled ^ {partner}) for partner in partners.tolist()]
        possible = [value is not None for value in values]
        gains = [value - current for value in values if value is not None]
        return partners[np.array(possible, dtype=bool)], np.array(gains, dtype=object)

    def best_exchange(
        self, base: Base, element: int, partners: Ints, scale: int, offsets: Numbers
    ) -> tuple[int, int] | None:
        """The max-marginal-gain oracle: the partner with most ``scale × gain + offsets[partner]``.

        Returns that partner and its gain, or None if no partner can trade places. ``scale`` is 0
        while a scaling algorithm looks for its first common base.
        """
        return best_of(*self.exchanges(base, element, partners), scale, offsets)


def best_of(partners: Ints, gains: Numbers, scale: int, offsets: Numbers) -> tuple[int, int] | None:
    if not len(partners):
        return None
    best = (fitted(gains, scale, offsets.dtype) * scale + offsets[partners]).argmax()
    return int(partners[best]), int(gains[best])


def fitted(gains: Numbers, scale: int, kind: IntegerType) -> Numbers:
    """The gains in the algorithm's type of integer.

    Raises
    ------
    OverflowError
        If 64 bits are too few, so that the algorithm starts again with Python's integers.
    """
    if kind.kind != "O" and len(gains) and int(np.abs(gains).max()) * max(scale, 1) > 2**59:
        raise OverflowError
    return gains.astype(kind, copy=False)


def not_valuated() -> InputError:
    return bad_input("the values break the exchange axiom; check the function that gives them.")
