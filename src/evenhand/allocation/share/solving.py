"""What the methods for sharing have in common: a start, a bound, and the objective's goals."""

import math
from collections.abc import Callable

import numpy as np

from evenhand.allocation.methods.method import Request, Solution
from evenhand.allocation.model.objectives.goals import AboveZero, Floor, LogSum, SortedTotals, Sum
from evenhand.allocation.share.ceiling import Ceiling, find_ceiling
from evenhand.allocation.share.climbing import Climb
from evenhand.allocation.share.cutoffs import RaiseProduct
from evenhand.allocation.share.matching import best_matching
from evenhand.allocation.share.scaled import Incumbent, ScaledInstance, chosen_pairs
from evenhand.allocation.share.trades import first_allocation, with_worthless_spread
from evenhand.allocation.share.whole import ratios
from evenhand.base.arrays import Floats
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import note

#: Raises the minimum, and sets ``Climb.proven`` if it proves it.
MinimumSearch = Callable[[Climb, Ceiling, Deadline, int], None]

#: The share of the time for the minimum. The rest is kept for everyone else.
_MINIMUM_TIME = 0.97
#: Neither the search nor the checker needs a tight ceiling to rule out so few.
_FEW_ALLOCATIONS = 100_000


def solve(request: Request, raise_minimum: MinimumSearch) -> Solution:
    instance, deadline = ScaledInstance(request.problem), request.deadline
    random = np.random.default_rng(request.seed)
    goals = request.objective.goals(request.problem)
    product = LogSum() in goals
    tiny = instance.items * math.log(instance.people) <= math.log(_FEW_ALLOCATIONS)
    ceiling = find_ceiling(instance, deadline.part(0.4), rough=product or tiny)
    start = first_allocation(instance, ceiling.weights / instance.shares, random)
    best = Incumbent(instance, request.objective, start)
    evidence: dict[str, object] = {"weights": ceiling.weights, "cap": ceiling.cap}
    if product:
        evidence["nash_weights"] = weights = _product_weights(best, deadline.part(0.4))
        best.offer(first_allocation(instance, weights, random))
    climb = Climb(best, ceiling.score, random)
    try:
        if not tiny and (product or SortedTotals() in goals):
            matched = best_matching(best, product, deadline.part(0.7))
            if matched is not None:
                best.offer(matched)
                climb.proven, goals = 2 if product else instance.people, []
        for goal in goals:
            match goal:
                case Floor():
                    raise_minimum(climb, ceiling, deadline.part(_MINIMUM_TIME), request.seed)
                    climb.limit_after_minimum(deadline.seconds)
                case SortedTotals():
                    climb.raise_later_levels(deadline)
                case Sum():
                    climb.raise_total(deadline)
                case AboveZero():
                    climb.proven = 1  # The first allocation has the most people above 0.
                case LogSum():
                    climb.raise_product(deadline)
    except KeyboardInterrupt:
        note("Interrupted; this is the best found so far.")
    owners = with_worthless_spread(instance, best.owners, random)
    return Solution(chosen_pairs(owners), climb.proven, climb.ceiling, evidence)


def _product_weights(best: Incumbent, deadline: Deadline) -> Floats:
    """Return a weight for each person's amounts, with sum 1, that bounds the Nash product."""
    cutoff = RaiseProduct(best)
    cutoff.weigh(deadline)
    spans = cutoff.spans.astype(object) * np.array(best.instance.units, object)
    weights = np.maximum(cutoff.weights * ratios(np.full(len(spans), min(spans)), spans), 1e-300)
    return np.asarray(weights / weights.sum())
