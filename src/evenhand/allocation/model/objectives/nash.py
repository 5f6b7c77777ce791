"""The most members above 0, and then the largest product of their totals.

With entitlements, each total is raised to the power of its member's entitlement.
"""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal, localcontext
from functools import total_ordering

import numpy as np

from evenhand.allocation.model.objectives.goals import AboveZero, Goal, LogSum, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import Feature, Problem
from evenhand.base.arrays import Ints
from evenhand.base.options import option

#: Products of more bits than this are compared by logarithms of many digits, and not multiplied.
_MOST_BITS = 1_000_000


@total_ordering
class Product:
    """A product of whole powers of positive integers. Floats decide only what is far from a tie."""

    def __init__(self, factors: Iterable[tuple[int, int]]) -> None:
        self.powers: Counter[int] = Counter()
        for base, power in factors:
            self.powers[base] += power
        terms = [power * math.log(base) for base, power in self.powers.items()]
        self.log = math.fsum(terms)
        self._error = 1e-14 * math.fsum(map(abs, terms))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Product) and self._compare(other) == 0

    def __lt__(self, other: "Product") -> bool:
        return self._compare(other) < 0

    def _compare(self, other: "Product") -> int:
        if abs(self.log - other.log) > self._error + other._error:
            return 1 if self.log > other.log else -1
        ratio = self.powers.copy()
        ratio.subtract(other.powers)
        common = math.gcd(*ratio.values()) or 1
        powers = [(base, power // common) for base, power in ratio.items() if power]
        if sum(abs(power) * base.bit_length() for base, power in powers) > _MOST_BITS:
            with localcontext(Context(prec=200)):
                gap = sum(power * Decimal(base).ln() for base, power in powers)
            return (gap > Decimal("1e-150")) - (gap < Decimal("-1e-150"))
        above: int = math.prod(base**power for base, power in powers if power > 0)
        below: int = math.prod(base**-power for base, power in powers if power < 0)
        return (above > below) - (above < below)


def exponents(problem: Problem) -> list[int]:
    """The least whole numbers that are in the ratio of the entitlements."""
    if problem.entitlements is None:
        return [1] * len(problem.names(problem.fair_to))
    scale = math.lcm(*(due.denominator for due in problem.entitlements))
    whole = [int(due * scale) for due in problem.entitlements]
    common = math.gcd(*whole)
    return [number // common for number in whole]


def key_of_totals(problem: Problem, totals: Ints) -> Key:
    running = (problem.running(totals) * problem.judged).tolist()
    factors = [pair for pair in zip(running, exponents(problem), strict=True) if pair[0] > 0]
    # The product is of amounts, so that it does not depend on how finely they are counted.
    unit = (problem.scale, -sum(power for _, power in factors))
    return (len(factors), Product([*factors, unit]))


def key(problem: Problem, chosen: Ints) -> Key:
    return key_of_totals(problem, problem.totals(chosen))


def bound(problem: Problem) -> Key:
    return key_of_totals(problem, problem.best_alone)


def objection(problem: Problem) -> str | None:
    owing = problem.start is not None and (problem.start < 0).any()
    if Feature.NEGATIVE_VALUES not in problem.features and not owing:
        return None
    return (
        "a product of totals has no meaning for ranks, costs, chores or other negative values; "
        f"use {option('objective', 'leximin')}"
    )


def goals(problem: Problem) -> list[Goal]:
    by_pairs = problem.one_each and problem.level_start
    above = Sum((problem.value > 0).astype(np.int64)) if by_pairs else AboveZero()
    return [above, LogSum()]


NASH = Objective(
    "nash",
    key,
    bound,
    goals=goals,
    aim="for the largest product of the totals, which favours those who have less",
    first_level="the number who are above 0",
    objection=objection,
    separable=True,
)
