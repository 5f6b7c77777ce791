"""Sharing with starts, bequests and ``x`` but no money or rules, as a plain table of lots.

A start becomes an item that only its person values, and a forbidden pair a value so poor that the
searches never try it. Leximin and maximin do not change if every score rises by the same amount,
so the starts are first raised to 0 or more.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import InfeasibleError, Method, Request, Solution
from evenhand.allocation.model.constraints.same_owner import SameOwner
from evenhand.allocation.model.objectives.goals import AboveZero, Floor, LogSum, SortedTotals, Sum
from evenhand.allocation.model.objectives.nash import exponents
from evenhand.allocation.model.problem import Feature, Problem
from evenhand.allocation.share.build import owners_of
from evenhand.allocation.share.lots import Lots
from evenhand.allocation.share.table import POT
from evenhand.base.grid import Counting


def _solve(request: Request) -> Solution:
    problem, lots = request.problem, Lots(request.problem)
    values, allowed = lots.values[:, :POT].astype(object), lots.allowed[:, :POT]
    if not allowed.any(axis=1).all():
        raise InfeasibleError
    # What only one person may take is part of their start.
    settled, powers = allowed.sum(axis=1) == 1, np.array(exponents(problem), object)
    start = values[settled].sum(axis=0)
    rise = max(0, -min(start // powers))
    tops = np.where(allowed, values, -lots.span).max(axis=1, keepdims=True)
    dreadful = -2 * lots.span * (max(powers) // min(powers) + 1)
    values = np.where(allowed, values, np.where(tops > 0, 0, np.array(dreadful, object)))
    searched = np.flatnonzero(~settled & (tops[:, 0] != 0))
    table = np.vstack([values[searched], np.diag(start + rise * powers)])
    table = table.astype(np.int64) if np.abs(table).sum() < 2**62 else table
    plain = Problem.of_sharing(
        problem.people, Counting(len(table)), table.T, problem.scale, problem.entitlements
    )
    method = choose(plain, request.objective, ("share_portfolio", "share_branching"))
    solution = method.solve(replace(request, problem=plain))
    takers = np.where(allowed, values == tops, False).argmax(axis=1)
    found = owners_of(plain, solution.chosen)[: len(searched)]
    takers[searched] = np.where(allowed[searched, found], found, takers[searched])
    shift = rise * powers[0] / Fraction(lots.entitlements[0])
    bound = None if solution.bound is None else solution.bound - shift
    return Solution(lots.chosen(takers), solution.proven, bound, {**solution.evidence, "cap": None})


METHOD = Method(
    "reduction",
    (Floor, SortedTotals, Sum, AboveZero, LogSum),
    (
        *(SameOwner, Feature.FORBIDDEN_PAIRS, Feature.START, Feature.ENTITLEMENTS),
        *(Feature.NEGATIVE_VALUES, Feature.HUGE_VALUES),
    ),
    _solve,
)
