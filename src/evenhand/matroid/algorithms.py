"""Murota's augmenting paths, and Shigeno's scaling with Hara's speed-up.

Our source for the scaling algorithms is the abstract of Hara's thesis, so their details are
derived from it and from the works it cites.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from evenhand.base.arrays import Bools
from evenhand.base.feedback import Task, progress
from evenhand.base.messages import Message
from evenhand.matroid.paths import PathSearch, augment, buffered, every_arc
from evenhand.matroid.protocol import IntegerType, OracleCalls, fitted, not_valuated
from evenhand.matroid.side import Side, Sides

AlgorithmName: TypeAlias = Literal["murota", "shigeno", "hara"]


@dataclass(frozen=True)
class Tuning:
    """How a scaling algorithm divides its work between weight adjustment and paths.

    Both are constants, so they leave the thesis's bound as it is. The defaults were measured on
    assignments and spanning trees, for few calls to the max-marginal-gain oracle.

    Attributes
    ----------
    factor
        ε is divided by this from one scale to the next.
    adjustments
        In one scale, an element is adjusted at most this multiple of r^exponent times.
    """

    factor: int = 4
    adjustments: float = 1


@dataclass(frozen=True)
class Algorithm:
    """A path search, and for a scaling algorithm the exponent of its cap on adjustments."""

    search: PathSearch
    exponent: float | None = None

    def scale(self, rank: int) -> int:
        """At ε = 1 a base misses the optimum by r at most, which r + 1 makes less than a unit."""
        return 1 if self.exponent is None else rank + 1


ALGORITHMS: dict[AlgorithmName, Algorithm] = {
    "murota": Algorithm(every_arc),
    "shigeno": Algorithm(every_arc, 1 / 2),
    "hara": Algorithm(buffered, 3 / 4),
}


class Run:
    """Brings both sides to one best common base.

    Attributes
    ----------
    witness
        If there is none: the elements that the last search reached.
    """

    def __init__(self, algorithm: Algorithm, tuning: Tuning, sides: Sides, task: Task) -> None:
        self._search, self.sides, self._task = algorithm.search, sides, task
        self.augmentations = 0
        self.witness: Bools | None = None
        if algorithm.exponent is None:
            for side in sides:
                side.make_best()
            self._augment_all()
        else:
            cap = tuning.adjustments * len(sides[0].base) ** algorithm.exponent
            self._scale_down(tuning.factor, math.ceil(cap))

    @property
    def calls(self) -> OracleCalls:
        first, second = self.sides
        values, gains = (
            first.value_calls + second.value_calls,
            first.max_gain_calls + second.max_gain_calls,
        )
        return OracleCalls(values, gains, self.augmentations)

    def _augment_all(self) -> None:
        first, second = self.sides
        while first.base != second.base:
            self._task.update(len(first.base & second.base))
            self.witness = augment(self.sides, self._search)
            if self.witness is not None:
                return
            self.augmentations += 1
            for side in self.sides:
                side.value_calls += 1
                if side.matroid.value(side.base) is None:
                    raise not_valuated()

    def _scale_down(self, factor: int, cap: int) -> None:
        """Start from a common base, which is best on both sides to within some ε, and lower ε.

        Weight adjustment leaves few elements to augment only if some common base is within
        O(rε) of the two best bases. Each scale's answer is that base for the next. The first
        comes from a scale in which values count for nothing, and is best once its own elements
        have a bonus as large as any exchange gains.
        """
        first, second = self.sides
        if first.base != second.base:
            scale, first.scale, second.scale = first.scale, 0, 0
            self._refine(1, cap)
            if self.witness is not None:
                return
            for side in self.sides:
                side.scale = scale
                side.set_potentials(np.zeros_like(side.potentials))
        epsilon = -min(first.least_loss(), second.least_loss())
        bonus = fitted(np.array([epsilon], dtype=object), cap + 1, first.potentials.dtype)
        first.set_potentials(first.inside * bonus)
        while epsilon > 1:
            epsilon = -(-epsilon // factor)
            self._task.update(
                detail=Message(
                    "{count} scales to go", count=math.ceil(math.log(epsilon, factor)) + 1
                )
            )
            self._refine(epsilon, cap)
            if self.witness is not None:  # A common base was there a moment ago.
                raise not_valuated()

    def _refine(self, epsilon: int, cap: int) -> None:
        """One scale. Each element's two potentials add up to 0 or ε throughout."""
        first, second = self.sides
        second.set_potentials(epsilon - first.potentials)
        second.make_best()
        _adjust(first, second, epsilon, cap)
        self._augment_all()


def run_algorithm(
    name: AlgorithmName, tuning: Tuning, rank: int, *makers: Callable[[int, IntegerType], Side]
) -> Run:
    """In 64 bits, or failing that in Python's integers. A maker takes the scale and that type."""
    algorithm = ALGORITHMS[name]

    def attempt(kind: IntegerType) -> Run:
        first, second = (make(algorithm.scale(rank), kind) for make in makers)
        with progress("Intersecting", rank) as task:
            return Run(algorithm, tuning, (first, second), task)

    try:
        return attempt(np.dtype(np.int64))
    except OverflowError:
        return attempt(np.dtype(np.object_))


def _adjust(first: Side, second: Side, epsilon: int, cap: int) -> None:
    """Shigeno and Iwata's weight adjustment, which leaves O(r / cap) elements to augment."""
    raised: Counter[int] = Counter()
    waiting = sorted(first.base - second.base)
    while waiting:
        element = waiting.pop()
        while first.inside[element] and not second.inside[element] and raised[element] < cap:
            if first.potentials[element] + second.potentials[element] == epsilon:
                first.raise_potential(element, -epsilon)
                partner = first.improve(element)
            else:
                second.raise_potential(element, epsilon)
                raised[element] += 1
                partner = second.improve(element)
            if partner is not None:
                waiting.append(partner)


def exact_splitting(first: Side, second: Side) -> list[int]:
    """Scaled potentials are approximate: round them, then raise them until no loss is negative."""
    if first.scale == 1:
        return list(first.potentials.tolist())
    first.set_potentials(first.potentials.astype(object) // first.scale)
    second.set_potentials(-first.potentials)
    first.scale = second.scale = 1
    for _ in range(len(first.base) + 2):
        settled = True
        for side, elements in ((first, first.inside), (second, ~first.inside)):
            for element in np.flatnonzero(elements).tolist():
                found = side.best_partner(element)
                if found is not None and found[1] < 0:
                    first.raise_potential(element, -found[1])
                    second.raise_potential(element, found[1])
                    settled = False
        if settled:
            return list(first.potentials.tolist())
    raise not_valuated()
