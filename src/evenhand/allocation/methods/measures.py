"""The whole numbers that an integer program maximises: most goals, and the steps of leximin."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from evenhand.allocation.model.objectives.goals import AboveZero, EvenLoads, Floor, Sum, Wishes
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.model.spread import Spread
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Ints


@dataclass(frozen=True)
class Shortfall:
    """How far the standings fall below a level, in all, negated."""

    level: int


@dataclass(frozen=True, eq=False)
class Lowest:
    """0 if the lowest standings are at least these, and else -1. All but the last are the best."""

    levels: Ints


@dataclass(frozen=True, eq=False)
class Dominance:
    """0 if the standings are at least those of one of the ``options``, and otherwise -1.

    Members of one ``kind`` may change places.
    """

    options: list[Ints]
    kind: Ints


class RoundedGaps:
    """The spreads' gaps in units of 1 / ``unit``, each times its weight, negated.

    It is ``exact`` if every mean is a whole number of units, and no weight was rounded.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, widths = problem, [spread.width for spread in problem.spreads]
        fullest = min(int(problem.per_item.upper.max()), len(problem.people))
        unit, common = math.lcm(*range(1, min(fullest, 50) + 1)), math.lcm(*widths)
        self.exact = unit * common * len(problem.people) < 2**58
        if not self.exact:
            common = max(widths) * (256 if max(widths) < 2**40 else 1)
            unit = max(2**50 // (common * len(problem.people)), 1)
        self.unit, self.weights = unit, [common // width for width in widths]

    def of(self, chosen: Ints) -> int:
        problem = self._problem
        means = (
            spread.means(problem, chosen).values() or [Fraction(0)] for spread in problem.spreads
        )
        return self._rounded([(min(own), max(own)) for own in means])

    def bound(self) -> int:
        return self._rounded([self._nearest_means(spread) for spread in self._problem.spreads])

    def _nearest_means(self, spread: Spread) -> tuple[Fraction, Fraction]:
        """Some item's mean is at most the first, and some item's at least the second.

        If everyone takes equally many items, the mean of them all lies between the items' means.
        """
        problem, people = self._problem, spread.people
        loads = {
            *problem.per_person.lower[people].tolist(),
            *problem.per_person.upper[people].tolist(),
        }
        if len(loads) != 1 or loads == {0}:
            return Fraction(0), Fraction(0)
        mean = Fraction(sum(spread.amounts.tolist()), len(people))
        least = int(problem.per_item.lower.min()) if len(people) == len(problem.people) else 1
        sizes = range(max(least, 1), min(int(problem.per_item.upper.max()), len(people)) + 1)
        return (
            max(Fraction(math.floor(mean * size), size) for size in sizes),
            min(Fraction(math.ceil(mean * size), size) for size in sizes),
        )

    def _rounded(self, ends: list[tuple[Fraction, Fraction]]) -> int:
        gaps = (math.ceil(high * self.unit) - math.floor(low * self.unit) for low, high in ends)
        return -sum(weight * gap for weight, gap in zip(self.weights, gaps, strict=True))


Measure: TypeAlias = (
    Sum | EvenLoads | Floor | AboveZero | Wishes | RoundedGaps | Shortfall | Lowest | Dominance
)


def score(measure: Measure, standings: Standings, chosen: Ints) -> int:
    problem = standings.problem
    match measure:
        case Sum(gains):
            return int(gains[chosen].sum())
        case EvenLoads(side):
            return -int((problem.loads(chosen, side) ** 2).sum())
        case Wishes():
            return -len(problem.broken_wishes(chosen))
        case RoundedGaps():
            return measure.of(chosen)
        case Floor():
            return int(standings.of(chosen).min())
        case AboveZero():
            return int(np.count_nonzero(standings.of(chosen) > 0))
        case Shortfall(level):
            return int(np.minimum(standings.of(chosen) - level, 0).sum())
        case Lowest(levels):
            return bool((np.sort(standings.of(chosen))[: len(levels)] >= levels).all()) - 1
        case Dominance(options, kind):
            own, *others = (
                each[np.lexsort((each, kind))] for each in (standings.of(chosen), *options)
            )
            return any((own >= other).all() for other in others) - 1
