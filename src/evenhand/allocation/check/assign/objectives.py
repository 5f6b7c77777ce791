"""What each objective means: a key that ranks assignments, and the same order as linear goals.

A key's levels are exact, and are compared in turn. Larger is better.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Literal, TypeAlias

import numpy as np

from evenhand.allocation.check.assign.instance import SIDES, Instance, Side
from evenhand.allocation.check.assign.region import best_alone
from evenhand.allocation.check.assign.wishes import wish_key
from evenhand.base.arrays import Ints
from evenhand.base.products import Product

Key: TypeAlias = tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Linear:
    """The sum of a gain for each chosen pair."""

    gains: Ints


@dataclass(frozen=True, eq=False)
class ByLevel:
    """``sign`` × the number of chosen pairs at level 1, then at level 2, and so on."""

    level: Ints
    sign: int


#: A side stands for the evenness of its loads. No prices prove ``"other"``.
Goal: TypeAlias = Linear | ByLevel | Side | Literal["floor", "product", "other"]


@dataclass(frozen=True)
class Criterion:
    """An objective on one instance.

    Attributes
    ----------
    ceiling
        The first levels of a key that no assignment's exceeds, seen without any evidence.
    goals
        To be made largest in turn. The first is the key's first level.
    in_amounts
        Whether the first level is an amount, of which alone "optimal" then speaks.
    counted_levels
        How many levels a result counts as proven, if not all.
    tie_breaks
        How many of the last levels and goals only break ties.
    second
        The second level as an amount, from the totals, if a result may state a bound on it.
    separable
        Whether two assignments keep their order when the other members take the same in both.
    """

    name: str
    key: Callable[[Ints], Key]
    ceiling: Callable[[], Key]
    goals: Callable[[], Sequence[Goal]]
    in_amounts: bool = True
    counted_levels: int | None = None
    tie_breaks: int = 0
    separable: bool = False
    has_meaning: bool = True
    second: Callable[[Ints], float] | None = None


def total(instance: Instance) -> Criterion:
    """The total, and then the least sum of squares of the people's loads, and of the items'."""

    def key(chosen: Ints) -> Key:
        squares = (int((instance.loads(chosen, side) ** 2).sum()) for side in SIDES)
        return (int(instance.value[chosen].sum()), *(-square for square in squares))

    return Criterion(
        "total",
        key,
        lambda: (int(best_alone(instance).sum()),),
        lambda: [Linear(instance.value), *SIDES],
        tie_breaks=2,
        separable=True,
    )


def maximin(instance: Instance) -> Criterion:
    """The least standing, and then the total."""

    def of(totals: Ints) -> Key:
        return min(instance.standings(totals)), int(totals.sum())

    return Criterion(
        "maximin",
        lambda chosen: of(instance.totals(chosen)),
        lambda: of(best_alone(instance)),
        lambda: ["floor", Linear(instance.value)],
        counted_levels=1,
        second=lambda totals: int(totals.sum()),
    )


def leximin(instance: Instance) -> Criterion:
    """The standings, from the least up."""

    def goals() -> list[Goal]:
        if not (instance.one_each and instance.is_level):
            return ["floor", "other"]
        # The fewest at the lowest value, and so on up. Whoever has no pair is at 0.
        value, level = instance.value, np.unique(instance.value, return_inverse=True)[1] + 1
        not_zero = Linear((value != 0).astype(np.int64))
        return [
            "floor",
            ByLevel(level * (value < 0), -1),
            not_zero,
            ByLevel(level * (value > 0), -1),
        ]

    return Criterion(
        "leximin",
        lambda chosen: tuple(sorted(instance.standings(instance.totals(chosen)))),
        lambda: tuple(sorted(instance.standings(best_alone(instance)))),
        goals,
        separable=True,
    )


def nash(instance: Instance) -> Criterion:
    """The number who are above 0, and then the product of (start + total) ** entitlement."""
    dues = instance.entitlements or [Fraction(1)] * len(instance.names(instance.fair_to))
    unit = math.lcm(*(due.denominator for due in dues))
    powers = [int(due * unit) for due in dues]

    def factors(totals: Ints) -> list[tuple[int, int]]:
        running = instance.running(totals).tolist()
        return [(running[k], powers[k]) for k in instance.judged.tolist() if running[k] > 0]

    def geometric_mean(totals: Ints) -> float:
        above = factors(totals)
        return math.exp(Product(above).log / sum(power for _, power in above)) if above else 0

    def of(totals: Ints) -> Key:
        above = factors(totals)
        return len(above), Product([*above, (instance.scale, -sum(power for _, power in above))])

    above = Linear((instance.value > 0).astype(np.int64))
    return Criterion(
        "nash",
        lambda chosen: of(instance.totals(chosen)),
        lambda: of(best_alone(instance)),
        lambda: [above if instance.one_each and instance.is_level else "other", "product"],
        in_amounts=False,
        separable=True,
        second=geometric_mean,
        has_meaning=instance.value.min(initial=0) >= 0 <= instance.running(np.zeros(1, int)).min(),
    )


def first_choices(instance: Instance) -> Criterion:
    """The number of first choices, then of second choices, and so on."""
    places = cache(lambda: instance.choices(np.arange(len(instance.value))))
    last = cache(lambda: int(places().max(initial=1)))

    def ceiling() -> Key:
        firsts = instance.loads(np.flatnonzero(places() == 1), "people")
        return (int(np.minimum(firsts, instance.most["people"]).sum()),)

    return Criterion(
        "first-choices",
        lambda chosen: tuple(np.bincount(places()[chosen], minlength=last() + 1)[1:].tolist()),
        ceiling,
        lambda: [Linear((places() == 1).astype(np.int64)), ByLevel(places() * (places() > 1), 1)],
        in_amounts=False,
        separable=True,
    )


CRITERIA = {
    "total": total,
    "maximin": maximin,
    "leximin": leximin,
    "nash": nash,
    "first-choices": first_choices,
}


def full_key(instance: Instance, criterion: Criterion, chosen: Ints) -> Key:
    """The priorities, and then the objective's key, with the wishes in their place."""
    first = (int(gains[chosen].sum()) for gains in instance.priorities.values())
    key = criterion.key(chosen)
    place = place_of_wishes(instance, criterion, len(key))
    return (*first, *key[:place], *wish_key(instance, chosen), *key[place:])


def place_of_wishes(instance: Instance, criterion: Criterion, levels: int) -> int:
    """How many of the objective's levels come before the wishes."""
    return levels - criterion.tie_breaks if instance.options.get("wishes") == "last" else 0
