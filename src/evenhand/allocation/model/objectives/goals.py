"""The steps that an objective is made of, in the terms that flows and integer programs know.

Each goal is made as large as it can be, among the allocations that are best by those before it.
An objective's first goal is the first level of its key.
"""

from dataclasses import dataclass
from typing import TypeAlias

from evenhand.allocation.model.problem import Side
from evenhand.base.arrays import Ints


@dataclass(frozen=True, eq=False)
class Sum:
    """The sum of each chosen pair's gain."""

    gains: Ints


@dataclass(frozen=True)
class EvenLoads:
    """The sum of the squares of one side's loads, negated."""

    side: Side


@dataclass(frozen=True, eq=False)
class Profile:
    """The number of chosen pairs at level 1, then at level 2, and so on, each times ``sign``.

    A pair at level 0 is never counted.
    """

    level: Ints
    sign: int


@dataclass(frozen=True)
class Floor:
    """The least standing of a judged member."""


@dataclass(frozen=True)
class SortedTotals:
    """The judged members' standings, from the least up."""


@dataclass(frozen=True)
class LogSum:
    """The sum of the logarithms of the running totals above 0, each times its entitlement."""


@dataclass(frozen=True)
class AboveZero:
    """The number of judged members whose running total is above 0."""


@dataclass(frozen=True)
class Wishes:
    """The number of broken wishes, negated."""


@dataclass(frozen=True)
class Gaps:
    """The sum of the spreads' gaps, each as a part of its range, negated."""


Goal: TypeAlias = (
    Sum | EvenLoads | Profile | Floor | SortedTotals | LogSum | AboveZero | Wishes | Gaps
)
