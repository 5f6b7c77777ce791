"""Valuated matroids whose value is not a sum of weights."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate

import numpy as np

from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.base.options import whole_number
from evenhand.matroid.families import elements_of, integers, is_non_increasing, nesting
from evenhand.matroid.protocol import Base, ValuatedMatroid
from evenhand.solvers.assignment import any_best_matching, best_matching


class LaminarConcave(ValuatedMatroid):
    """Any ``rank`` elements. Each group, given as (elements, marginals), adds a concave amount.

    ``marginals`` is what the first, second, … element from the group adds: non-increasing, and 0
    past its end. Groups nest.
    """

    def __init__(
        self, size: int, rank: int, groups: Iterable[tuple[Iterable[int], Iterable[int]]]
    ) -> None:
        self.size, self.rank = whole_number(size, "size"), whole_number(rank, "rank")
        if rank > size:
            raise bad_input(
                "the rank is {rank}; with {size} elements it must be at most that.",
                rank=rank,
                size=size,
            )
        given = [(elements_of(members, size), integers(m, "marginals")) for members, m in groups]
        nesting([members for members, _ in given], size)
        if not all(is_non_increasing(marginals, len(members)) for members, marginals in given):
            raise bad_input("a group's marginals rise; make each at most the one before.")
        self._groups = [(frozenset(members), [0, *accumulate(m)]) for members, m in given]

    def some_base(self) -> Base:
        return frozenset(range(self.rank))

    def value(self, base: Base) -> int | None:
        if len(base) != self.rank:
            return None
        return sum(sums[min(len(base & members), len(sums) - 1)] for members, sums in self._groups)


class Assignment(ValuatedMatroid):
    """A base fills every slot, and is worth the best way to do so.

    ``weights[slot][element]`` is an integer, or None where the slot does not accept the element.
    """

    def __init__(self, weights: Sequence[Sequence[int | None]]) -> None:
        self.size = len(weights[0]) if len(weights) else 0
        if any(len(row) != self.size for row in weights):
            raise bad_input("the rows of weights differ in length; give one for each element.")
        given = integers(
            (w for row in weights for w in row if w is not None), Message("the weights")
        )
        # One refused pair outweighs any difference between matchings.
        self._refused = -2 * (len(weights) + 1) * (max(map(abs, given), default=0) + 1)
        if -self._refused * (len(weights) + 1) >= 2**61:
            raise bad_input("the weights are too large to stay exact; use a larger unit.")
        rows = [[self._refused if w is None else w for w in row] for row in weights]
        self._weights = np.array(rows, dtype=np.int64).reshape(len(rows), self.size)
        if self.value(self.some_base()) is None:
            raise bad_input("no set of elements fills every slot; accept more, or drop a slot.")

    def some_base(self) -> Base:
        return frozenset(best_matching(self._weights)[1].tolist())

    def value(self, base: Base) -> int | None:
        chosen = self._weights[:, list(base)]
        matched = chosen[any_best_matching(chosen)]
        fills = len(base) == len(self._weights) and (matched != self._refused).all()
        return int(matched.sum()) if fills else None


class FromFunction(ValuatedMatroid):
    """Your own function of a frozenset: an integer for a base, None for any other set.

    It is taken on your word to satisfy the exchange axiom. ``base`` is any one base.
    """

    def __init__(
        self, size: int, function: Callable[[Base], int | None], base: Iterable[int]
    ) -> None:
        self.size = whole_number(size, "size")
        self._function, self._base = function, frozenset(elements_of(base, size))

    def some_base(self) -> Base:
        return self._base

    def value(self, base: Base) -> int | None:
        value = self._function(base)
        return (
            value
            if value is None or type(value) is int
            else integers([value], Message("the values"))[0]
        )
