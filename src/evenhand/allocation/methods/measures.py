"""The whole numbers that an integer program maximises: most goals, and the steps of leximin."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from evenhand.allocation.model.objectives.goals import AboveZero, EvenLoads, Floor, Sum
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Ints


@dataclass(frozen=True)
class Smallest:
    """The sum of so many of the least totals."""

    count: int


@dataclass(frozen=True)
class Shortfall:
    """How far the totals fall below a level, in all, negated."""

    level: int


Measure: TypeAlias = Sum | EvenLoads | Floor | AboveZero | Smallest | Shortfall


def score(measure: Measure, problem: Problem, chosen: Ints) -> int:
    if isinstance(measure, Sum):
        return int(measure.gains[chosen].sum())
    if isinstance(measure, EvenLoads):
        return -int((problem.loads(chosen, measure.side) ** 2).sum())
    totals = problem.totals(chosen)
    if isinstance(measure, AboveZero):
        return int(np.count_nonzero(totals > 0))
    if isinstance(measure, Shortfall):
        return int(np.minimum(totals - measure.level, 0).sum())
    return int(np.sort(totals)[: measure.count if isinstance(measure, Smallest) else 1].sum())
