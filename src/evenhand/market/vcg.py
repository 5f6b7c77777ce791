"""VCG payments: each bidder pays what their presence costs the others."""

from dataclasses import dataclass

import numpy as np

from evenhand.base.deadline import Deadline
from evenhand.base.feedback import progress
from evenhand.base.messages import (
    Message,
)
from evenhand.errors import ImpossibleError
from evenhand.market.documents import SmallerMarket
from evenhand.market.evidence import bundle_lists, price_texts
from evenhand.market.feasibility import any_allocation
from evenhand.market.problem import Problem
from evenhand.market.solving import Clearing, price, solve

#: Each payment comes with a solved market as its proof, while bidders × items is within this.
_PROVEN_UP_TO = 50_000


@dataclass(frozen=True)
class Payments:
    """Amounts in the problem's scale, or why there are none."""

    amounts: list[int] | None
    note: str | None = None
    evidence: dict[str, SmallerMarket] | None = None


def vcg_payments(problem: Problem, clearing: Clearing, deadline: Deadline, seed: int) -> Payments:
    """Solves the market again without each bidder who gets something."""
    unproven = Payments(
        None,
        Message("VCG payments need proven optima, and time ran out; raise {option.time_limit}."),
    )
    if not clearing.is_optimal:
        return unproven
    amounts = [0] * len(problem.bidders)
    evidence: dict[str, SmallerMarket] = {}
    winners = np.flatnonzero(clearing.solution.held.any(axis=1)).tolist()
    with progress("Finding VCG payments", len(winners)) as task:
        for done, absent in enumerate(winners):
            name, rest = problem.bidders[absent].name, problem.without(absent)
            try:
                any_allocation(rest)
            except ImpossibleError:
                reason = Message(
                    "There are no VCG payments: without {name:quoted} not everything can be "
                    "allocated.",
                    name=name,
                )
                return Payments(None, reason)
            if not rest.bidders:
                continue
            without = solve(rest, "auto", deadline, seed)
            if not without.is_optimal:
                return unproven
            amounts[absent] = without.welfare - (clearing.welfare - clearing.values[absent])
            if problem.allowed.size <= _PROVEN_UP_TO:
                prices = price(rest, without, "highest", deadline).prices
                evidence[name] = {
                    "bundles": bundle_lists(without.solution.held),
                    "prices": None if prices is None else price_texts(problem, prices),
                }
            task.update(done + 1)
    return Payments(amounts, None, evidence)
