"""One of the two matroids as the algorithms hold it: a base that is best for ``K ω + p``."""

from collections.abc import Iterable
from typing import Protocol, TypeAlias

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.messages import bad_input
from evenhand.matroid.protocol import IntegerType, Numbers, ValuatedMatroid, best_of, fitted


class Pool(Protocol):
    """The set that the max-marginal-gain oracle chooses from: all in the base, or all outside.

    The base and the potentials do not change while a pool is in use.
    """

    def discard(self, member: int) -> None: ...

    def nearest(self, element: int) -> tuple[int, int] | None:
        """The member with the least loss in an exchange with the element, and that loss."""


#: Elements, with a partner for each and the loss of their exchange.
Exchanges: TypeAlias = Iterable[tuple[int, int, int]]


class Side:
    """A base, its potentials, and the oracle calls spent on it.

    The loss of an exchange is how much it lowers ``scale × value + potentials``. No loss is
    negative while the base is a best one.

    This class asks the matroid afresh each time, in time linear in its size. A subclass that
    follows ``swap`` and the changes of potential can keep its answers ready.
    """

    def __init__(self, matroid: ValuatedMatroid, scale: int, kind: IntegerType) -> None:
        self.matroid, self.scale = matroid, scale
        self.base = frozenset(matroid.some_base())
        if not self.base <= set(range(matroid.size)) or matroid.value(self.base) is None:
            raise bad_input("some_base() gave a set that is not a base; correct it or value().")
        self.inside = np.isin(np.arange(matroid.size), list(self.base))
        self.potentials: Numbers = np.zeros(matroid.size, dtype=kind)
        self.value_calls, self.max_gain_calls = 1, 0

    def swap(self, *elements: int) -> None:
        self.base ^= set(elements)
        self.inside[list(elements)] ^= True

    def raise_potential(self, element: int, amount: int) -> None:
        self.potentials[element] += amount

    def set_potentials(self, potentials: Numbers) -> None:
        self.potentials = potentials

    def gains(self, element: int, partners: Ints) -> tuple[Ints, Numbers]:
        self.value_calls += len(partners)
        return self.matroid.exchanges(self.base, element, partners)

    def losses(self, element: int, partners: Ints) -> tuple[Ints, Numbers]:
        """Every possible exchange with the partners, by the value oracle."""
        partners, gains = self.gains(element, partners)
        return partners, self.losses_of(element, partners, gains)

    def losses_of(self, element: int, partners: Ints, gains: Numbers) -> Numbers:
        scaled = self.scale * fitted(gains, self.scale, self.potentials.dtype)
        change = self.potentials[element] - self.potentials[partners]
        losses: Numbers = (change if self.inside[element] else -change) - scaled
        return losses

    def pool(self, members: Ints) -> Pool:
        return _AskingPool(
            self, members, 1, np.where(self.inside, -self.potentials, self.potentials)
        )

    def nearest_each(
        self, elements: Ints, members: Ints, weight: int, labels: Numbers
    ) -> Exchanges:
        """For each element, the member with the least ``weight × loss + label``: one call each."""
        kind, own = self.potentials.dtype, self.potentials[members]
        signed = fitted(np.where(self.inside[members], -own, own), weight, kind)
        offsets = np.zeros_like(self.potentials)
        offsets[members] = signed * weight - fitted(labels, 1, kind)
        pool = _AskingPool(self, members, weight, offsets)
        return [(own, *found) for own in elements.tolist() if (found := pool.nearest(own))]

    def best_partner(self, element: int) -> tuple[int, int] | None:
        """Of all, the one whose exchange with the element loses least, and that loss."""
        return self.pool(np.flatnonzero(self.inside != self.inside[element])).nearest(element)

    def improve(self, element: int) -> int | None:
        """Make the element's best exchange if it gains. Returns the partner."""
        found = self.best_partner(element)
        if found is None or found[1] >= 0:
            return None
        self.swap(element, found[0])
        return found[0]

    def make_best(self) -> None:
        """One pass over the base is enough (Dress and Wenzel's greedy algorithm)."""
        for element in sorted(self.base):
            self.improve(element)

    def least_loss(self) -> int:
        """Of any one exchange, or 0 if that is less."""
        return min([0, *(found[1] for own in self.base if (found := self.best_partner(own)))])


Sides: TypeAlias = tuple[Side, Side]


class _AskingPool:
    """Puts each question to the matroid's ``best_exchange``."""

    def __init__(self, side: Side, members: Ints, weight: int, offsets: Numbers) -> None:
        self._side, self._members, self._weight, self._offsets = side, members, weight, offsets

    def discard(self, member: int) -> None:
        self._members = self._members[self._members != member]

    def nearest(self, element: int) -> tuple[int, int] | None:
        side, partners = self._side, self._members
        if not len(partners):
            return None
        side.max_gain_calls += 1
        scale = side.scale * self._weight
        if type(side.matroid).best_exchange is ValuatedMatroid.best_exchange:
            found = best_of(*side.gains(element, partners), scale, self._offsets)  # To count them.
        else:
            found = side.matroid.best_exchange(side.base, element, partners, scale, self._offsets)
        if found is None:
            return None
        partner, gain = found
        change = int(side.potentials[element]) - int(side.potentials[partner])
        return partner, (change if side.inside[element] else -change) - side.scale * gain
