"""The most members above 0, and then the largest product of their totals.

With entitlements, each total is raised to the power of its member's entitlement.
"""

import math

import numpy as np

from evenhand.allocation.model.objectives.goals import AboveZero, Goal, LogSum, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import Feature, Problem
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message
from evenhand.base.options import option
from evenhand.base.products import Product


def exponents(problem: Problem) -> list[int]:
    """The least whole numbers that are in the ratio of the entitlements."""
    if problem.entitlements is None:
        return [1] * len(problem.names(problem.fair_to))
    scale = math.lcm(*(due.denominator for due in problem.entitlements))
    whole = [int(due * scale) for due in problem.entitlements]
    common = math.gcd(*whole)
    return [number // common for number in whole]


def key_of_totals(problem: Problem, totals: Ints) -> Key:
    return key_of_standings(problem, problem.running(totals) * problem.judged)


def key_of_standings(problem: Problem, running: Ints) -> Key:
    powers = zip(running.tolist(), exponents(problem), strict=True)
    factors = [pair for pair in powers if pair[0] > 0]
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
    return Message(
        "a product of totals has no meaning for ranks, costs, chores or other negative values; "
        "use {leximin}",
        leximin=option("objective", "leximin"),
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
    aim=Message("for the largest product of the totals, which favours those who have less"),
    first_level=Message("the number who are above 0"),
    objection=objection,
)
