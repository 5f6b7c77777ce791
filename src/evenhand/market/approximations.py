"""The two approximation algorithms that ``search`` starts from, each on its own."""

import math

from evenhand.base.arrays import Bools
from evenhand.base.deadline import Deadline
from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.base.options import option, whole_number
from evenhand.market.build import with_problem
from evenhand.market.documents import Settings
from evenhand.market.feasibility import any_allocation
from evenhand.market.methods.hard.greedy import greedy, upper_bound
from evenhand.market.methods.hard.pairs import PairMarket
from evenhand.market.methods.method import Solution
from evenhand.market.problem import Problem
from evenhand.market.result import MarketResult
from evenhand.market.solving import Clearing, price
from evenhand.market.terms import Terms
from evenhand.market.valuations.bidder import MIXED, SUPERMODULAR


def greedy_allocation(market: object) -> MarketResult:
    """Give each item in turn to whoever gains most from it.

    For monotone submodular bidders without capacities, that reaches half the optimum.

    Parameters
    ----------
    market
        Anything that ``clear_market`` takes as ``values``.

    Returns
    -------
    MarketResult
        Its ``notes`` say whether the guarantee covers this market.

    Examples
    --------
    >>> from evenhand.market import Market, Quadratic, greedy_allocation
    >>> ann = Quadratic({"bus": 6, "bike": 5}, pairs=[("bus", "bike", -4)])
    >>> result = greedy_allocation(Market(["bus", "bike"], {"Ann": ann, "Bo": Quadratic([4, 3])}))
    >>> dict(result.bundles), result.notes
    ({'Ann': ('bus',), 'Bo': ('bike',)}, ('The welfare is at least half the optimum.',))

    References
    ----------
    The algorithm is that of Lehmann, Lehmann and Nisan (2006). For pair terms, see
    Akiyoshi Shioura, Shunya Suzuki and Takuji Yoshida, Optimal Allocation of Indivisible Goods with
    Second-Order Utility Functions.
    """

    def allocate(problem: Problem) -> MarketResult:
        held = greedy(problem, any_allocation(problem), Deadline(math.inf))
        covered = problem.kind not in (SUPERMODULAR, MIXED) and _is_unhindered(problem)
        promise = Message("The welfare is at least half the optimum.") if covered else None
        return _result(problem, "greedy", held, upper_bound(problem), promise, 0)

    return with_problem(market, Terms(), allocate)


def lp_rounding(market: object, seed: int = 0) -> MarketResult:
    """Solve the LP for complements, and round it by random thresholds.

    For monotone supermodular bidders, each draw reaches half the optimum in expectation, and the
    best of 20 is kept.

    Parameters
    ----------
    market
        Anything that ``clear_market`` takes as ``values``. Bidders must be ``Quadratic`` or
        ``Additive``, with no negative pair and no capacity, and each item must have one copy.
    seed
        For the thresholds.

    Returns
    -------
    MarketResult
        Its ``bound`` is the LP's, and its ``notes`` say whether the guarantee covers this market.

    Examples
    --------
    >>> from evenhand.market import Market, Quadratic, lp_rounding
    >>> ann = Quadratic([1, 1], pairs=[("desk", "lamp", 6)])
    >>> result = lp_rounding(Market(["desk", "lamp"], {"Ann": ann, "Bo": Quadratic([4, 3])}))
    >>> dict(result.bundles), result.status
    ({'Ann': ('desk', 'lamp'), 'Bo': ()}, 'optimal')

    References
    ----------
    Akiyoshi Shioura, Shunya Suzuki and Takuji Yoshida, Optimal Allocation of Indivisible Goods with
    Second-Order Utility Functions, for this class of markets. The rounding is not the paper's.
    """
    from evenhand.market.methods.hard.relaxation import relax, rounded

    def allocate(problem: Problem) -> MarketResult:
        pairs = PairMarket.of(problem)
        if not (pairs and pairs.is_supermodular and pairs.is_partition):
            raise bad_input(
                "lp_rounding needs pair terms of 0 or more, single copies and no capacities; use "
                "clear_market."
            )
        found = relax(pairs, Deadline(math.inf))
        if found is None:
            raise bad_input("the amounts differ too much in size for the LP; use clear_market.")
        covered = _is_unhindered(problem)
        promise = Message("The expected welfare is at least half the optimum.") if covered else None
        held = rounded(pairs, found.fractions, whole_number(seed, option("seed")))
        return _result(problem, "lp-rounding", held, found.bound, promise, seed)

    return with_problem(market, Terms(), allocate)


def _is_unhindered(problem: Problem) -> bool:
    return all(bidder.monotone and not bidder.is_capped for bidder in problem.bidders)


def _result(
    problem: Problem, name: str, held: Bools, bound: int, promise: str | None, seed: int
) -> MarketResult:
    clearing = Clearing.of(problem, name, Solution(held, bound))
    options: Settings = {
        "prices": "lowest",
        "vcg": False,
        "method": name,
        "seed": seed,
        "explain": False,
    }
    pricing = price(problem, clearing, "lowest", Deadline(math.inf))
    remark = promise or Message("The guarantee of this algorithm does not cover this market.")
    return MarketResult(problem, clearing, pricing, None, Terms(), options, (remark,))
