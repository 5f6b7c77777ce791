"""A division that is settled with money, so that nobody envies anybody.

Each item goes to someone who values it most, which gives the largest total. Payments then leave
everyone with exactly their entitlement's part of that total. No allocation with payments does
better by any of the objectives. It is envy-free too (compare Halpern and Shah 2019): nobody
values another's items above their owner, so nobody sees more there than the owner's own part.
"""

import math
from fractions import Fraction

import numpy as np

from evenhand.allocation.methods.method import Request, Solution
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.climbing import Climb
from evenhand.allocation.share.scaled import Incumbent, ScaledInstance, chosen_pairs
from evenhand.allocation.share.trades import first_allocation, with_worthless_spread
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline

#: The work spent on ties, which change only how much money moves: rounds, and cells searched.
_ROUNDS, _CELLS = 2, 5000


def solve(request: Request, unit: int) -> Solution:
    """Its evidence holds what each person receives, in the problem's units."""
    problem = request.problem
    entitlements = problem.entitlements or (Fraction(1),) * len(problem.people)
    chosen = chosen_pairs(_to_highest_bidders(problem, request.deadline, request.seed))
    paid = _payments(problem.totals(chosen).tolist(), entitlements, unit)
    weights = np.array([float(each / sum(entitlements)) for each in entitlements])
    evidence = {"money": -np.array(paid, object), "weights": weights, "cap": None}
    return Solution(chosen, len(paid), None, evidence)


def _to_highest_bidders(problem: Problem, deadline: Deadline, seed: int) -> Ints:
    """Ties go where they even out the totals, so that less money moves."""
    values = problem.value.reshape(len(problem.people), -1).T
    prices = values.max(axis=1, keepdims=True)
    instance, random = (
        ScaledInstance(problem, values == prices),
        np.random.default_rng(seed),
    )
    start = first_allocation(instance, np.ones(instance.people), random)
    best = Incumbent(instance, OBJECTIVES["leximin"], start)
    if instance.allowed.sum() > instance.items:
        climb = Climb(
            best, int(sum(prices.ravel().tolist())) / sum(instance.entitlements, Fraction()), random
        )
        climb.limit(_ROUNDS, _CELLS / instance.values.size)
        climb.raise_levels(instance.people, deadline)
    return with_worthless_spread(instance, best.owners, random)


def _payments(totals: list[int], entitlements: tuple[Fraction, ...], unit: int) -> list[int]:
    """What each pays, in whole units that add up to 0.

    Everyone's payment is rounded up, and the units that this collects go back one at a time to
    whoever then has least for their entitlement (Jefferson's method). So one more unit would end
    anyone's envy.
    """
    part = sum(totals) / sum(entitlements)
    paid = [
        math.ceil((total - part * due) / unit)
        for total, due in zip(totals, entitlements, strict=True)
    ]
    for _ in range(sum(paid)):
        refunded = min(
            range(len(paid)), key=lambda k: (totals[k] - (paid[k] - 1) * unit) / entitlements[k]
        )
        paid[refunded] -= 1
    return [count * unit for count in paid]
