"""Scores as floats, and the bound on the least of them with which the searches work."""

import math
from fractions import Fraction

import numpy as np

from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.whole import divisor, ratios
from evenhand.base.arrays import Floats


def score_table(problem: Problem) -> Floats:
    """Items × people: each amount for a unit of its person's entitlement."""
    amounts = ratios(problem.value.reshape(len(problem.people), -1), problem.scale).T
    shares = np.array(problem.entitlements or [1], dtype=np.float64)
    return np.ascontiguousarray(amounts / shares)


def weighted_bound(scores: Floats, weights: Floats, cap: float | None) -> Fraction | None:
    """No minimum is above this, with rounding errors allowed for. None if the cap spoils it.

    The minimum is at most any weighted mean, to which an item adds its best weighted score.
    Among goods, a minimum at or above the cap would survive capping every score, so a bound below
    the cap holds for the real scores too.
    """
    capped = scores if cap is None else np.minimum(scores, cap)
    blocks = np.array_split(capped, capped.size // 2**20 + 1)
    prices = np.concatenate([(block * weights).max(axis=1) for block in blocks])
    error = 1e-14 * float(np.abs(prices).sum())
    bound = (float(prices.sum()) + error) / math.fsum(weights)
    if not prices.any() and not scores[:, weights > 0].any():
        return Fraction(0)
    if cap is not None and not (scores.min() >= 0 and bound < cap):
        return None
    return Fraction(bound) + Fraction(len(prices), 2**1070)  # Products may underflow.


def common_step(problem: Problem) -> Fraction:
    """The largest score, in the problem's units, that divides every score."""
    steps = _steps(problem)
    numerator = math.gcd(*(step.numerator for step in steps))
    return Fraction(numerator, math.lcm(*(step.denominator for step in steps)))


def _steps(problem: Problem) -> list[Fraction]:
    table = problem.value.reshape(len(problem.people), -1)
    entitlements = problem.entitlements or [Fraction(1)] * len(table)
    steps = [divisor(row) / due for row, due in zip(table, entitlements, strict=True) if row.any()]
    return steps or [Fraction(1)]
