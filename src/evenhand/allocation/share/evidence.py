"""The bound on the minimum that a result's weights prove, in one pass over the table."""

import math
from fractions import Fraction

import numpy as np

from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.whole import divisor, logarithms, ratios
from evenhand.base.arrays import Floats, Ints

#: A minimum that is called optimal on a table of more cells than ``EXACT_CELLS`` may be this
#: fraction short, since the integer program rounds values with many digits.
TOLERANCE, EXACT_CELLS = 1e-9, 100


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


def minimum_bound(problem: Problem, weights: Floats, cap: float | None) -> Fraction | None:
    """``weighted_bound`` in the problem's units, lowered to a score that someone could have."""
    bound = weighted_bound(score_table(problem), weights, cap)
    if bound is None:
        return None
    return max(bound * problem.scale // step * step for step in set(_steps(problem)))


def common_step(problem: Problem) -> Fraction:
    """The largest score, in the problem's units, that divides every score."""
    steps = _steps(problem)
    numerator = math.gcd(*(step.numerator for step in steps))
    return Fraction(numerator, math.lcm(*(step.denominator for step in steps)))


def geometric_mean(problem: Problem, totals: Ints) -> float:
    """Of everyone's amounts, weighted by entitlement. It rises and falls with their product."""
    if totals.min() <= 0:
        return 0.0
    return math.exp(_parts(problem) @ (logarithms(totals) - math.log(problem.scale)))


def geometric_mean_bound(problem: Problem, weights: Floats) -> float:
    """A geometric mean is at most the arithmetic mean, which the items' prices bound."""
    parts = _parts(problem)
    amounts = ratios(problem.value.reshape(len(problem.people), -1), problem.scale).T
    prices = float((amounts * weights).max(axis=1).sum())
    if prices == 0:
        return float(amounts.sum(axis=0).max())
    logarithm = math.log(prices) + float(parts @ np.log(parts / weights))
    return math.exp(min(logarithm, 700)) * (1 + 1e-12)


def _parts(problem: Problem) -> Floats:
    shares = np.array(problem.entitlements or [1] * len(problem.people), dtype=np.float64)
    return np.asarray(shares / shares.sum())


def _steps(problem: Problem) -> list[Fraction]:
    table = problem.value.reshape(len(problem.people), -1)
    entitlements = problem.entitlements or [Fraction(1)] * len(table)
    steps = [divisor(row) / due for row, due in zip(table, entitlements, strict=True) if row.any()]
    return steps or [Fraction(1)]
