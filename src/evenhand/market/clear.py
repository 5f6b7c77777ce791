"""``clear_market``: from bids to an allocation and its prices."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

from evenhand.base.deadline import Deadline
from evenhand.base.documents import header
from evenhand.base.messages import Message
from evenhand.base.options import note_no_effect, one_of, option, positive_number, whole_number
from evenhand.base.scores import Scores
from evenhand.errors import ImpossibleError
from evenhand.market.build import with_problem
from evenhand.market.documents import Settings
from evenhand.market.evidence import price_texts
from evenhand.market.methods import METHODS, MethodName
from evenhand.market.prices import NO_LOWEST, PriceSide, Pricing
from evenhand.market.problem import Problem
from evenhand.market.result import MarketResult
from evenhand.market.solving import Clearing, price, solve
from evenhand.market.terms import Counts, Forbidden, PairRows, Terms
from evenhand.market.valuations.bidder import ADDITIVE
from evenhand.market.vcg import vcg_payments

_SECONDS = 10


def clear_market(
    values: object,
    capacity: Counts = None,
    copies: Counts = 1,
    *,
    allocate_all: bool = False,
    forbidden: Forbidden = None,
    scores: Scores = None,
    pairs: PairRows = None,
    prices: PriceSide | None = None,
    vcg: bool = False,
    method: MethodName = "auto",
    time_limit: float | None = None,
    seed: int | None = None,
    explain: bool = False,
) -> MarketResult:
    """Find the allocation with the most total value, and prices that support it.

    For gross substitutes, and for two bidders with complements, the answer is exact and takes
    polynomial time. Any other market is searched until proof, the time limit or Ctrl-C.

    Parameters
    ----------
    values
        Bidders × items, where a blank is 0 and ``"x"`` forbids the pair; or a ``Market``; or the
        market JSON as a dict.
    capacity, copies
        How many items a bidder may hold, and how many there are of an item: one number, one for
        each, or some by name, in a dict or a pandas Series. They apply wherever ``values`` does not
        say.
    allocate_all
        Leave nothing unsold. Prices may then be negative.
    forbidden
        A Boolean array of bidders × items, or a list of (bidder, item).
    scores
        Points for the words in a table, such as ``{"yes": 3, "maybe": 2}``.
    pairs
        With a table: (bidder, item, item, amount) for items worth more or less together.
    prices
        ``lowest`` or ``highest``. By default the lowest, or under ``allocate_all`` the highest.
    vcg
        Also find VCG payments, by solving again without each bidder.
    method
        ``auto``, ``auction``, ``incremental``, ``murota``, ``shigeno``, ``hara``, ``flow``,
        ``cut``, ``search``, ``exact`` or ``search+exact``.
    time_limit
        Seconds for ``search`` and ``exact``: 10 by default.
    seed
        For the search's random moves: 0 by default.
    explain
        Adds each bidder's explanation to ``to_dict()``.

    Returns
    -------
    MarketResult
        With ``bundles``, ``welfare`` and ``prices``. ``status`` is ``"optimal"`` once that is
        proven, and ``bound`` says how much more any allocation could be worth.

    Raises
    ------
    InputError
        For bad input, or a method that does not apply.
    ImpossibleError
        When not everything can be allocated.

    Examples
    --------
    >>> from evenhand import clear_market
    >>> bids = {"Ann": {"desk": 9, "easel": 7}, "Bo": {"desk": 8, "easel": 3}}
    >>> result = clear_market(bids, capacity=1)
    >>> dict(result.bundles)
    {'Ann': ('easel',), 'Bo': ('desk',)}
    >>> print(result.welfare, result.prices["desk"], result.prices["easel"])
    15 2 0

    References
    ----------
    原 慶伍 (Hara), 付値マトロイド交差アルゴリズムの高速化と社会的厚生最大化問題への応用 (thesis
    abstract), for gross substitutes.

    Akiyoshi Shioura, Shunya Suzuki and Takuji Yoshida, Optimal Allocation of Indivisible Goods with
    Second-Order Utility Functions, for pair terms.
    """
    seconds = _SECONDS if time_limit is None else positive_number(time_limit, option("time_limit"))
    deadline, draw = Deadline(seconds), 0 if seed is None else whole_number(seed, option("seed"))
    sides: tuple[PriceSide, ...] = ("lowest", "highest")
    side = one_of(prices or sides[bool(allocate_all)], sides, option("prices"))
    options: Settings = {
        "prices": side,
        "vcg": bool(vcg),
        "method": one_of(method, ("auto", *METHODS), option("method")),
        "time_limit": float(seconds),
        "seed": draw,
        "explain": bool(explain),
    }
    given = dict(capacity=capacity, pairs=pairs, prices=prices, time_limit=time_limit, seed=seed)  # noqa: C408
    terms = deepcopy(Terms(capacity, copies, allocate_all, scores, pairs, forbidden))

    def clear(problem: Problem) -> MarketResult:
        try:
            clearing = solve(problem, method, deadline, draw)
        except ImpossibleError as error:
            recorded = terms.recorded([bidder.name for bidder in problem.bidders], problem.items)
            evidence = {**header("market", {**recorded, **options}), **error.to_dict()}
            raise ImpossibleError(error.reason, evidence) from None
        pricing = price(problem, clearing, side, deadline)
        if (
            pricing.prices is None
            and clearing.is_optimal
            and problem.non_substitutes_bidder is None
        ):
            highest = price(problem, clearing, "highest", deadline).prices  # They prove as much.
            if highest is not None:
                pricing = replace(pricing, evidence={"prices": price_texts(problem, highest)})
        payments = vcg_payments(problem, clearing, deadline, draw) if vcg else None
        for keyword, reason in _idle_options(problem, clearing, pricing):
            if given[keyword] is not None:
                note_no_effect(keyword, reason)
        return MarketResult(problem, clearing, pricing, payments, terms, options)

    return with_problem(values, terms, clear)


def _idle_options(
    problem: Problem, clearing: Clearing, pricing: Pricing
) -> Iterator[tuple[str, str]]:
    """Each option that could change nothing in this market, with the reason."""
    if METHODS[clearing.method].is_polynomial:
        yield "seed", Message("the {method} method draws nothing at random", method=clearing.method)
        if problem.non_substitutes_bidder is None:  # Otherwise the LP for prices heeds it.
            yield (
                "time_limit",
                Message("the {method} method always runs to its end", method=clearing.method),
            )
    if (problem.capacities == len(problem.items)).all():
        yield "capacity", Message("it leaves every bidder room for every item")
    if problem.kind == ADDITIVE:
        yield "pairs", Message("no bidder can hold both items of a pair that has an amount")
    if pricing.prices is None and pricing.note != NO_LOWEST:
        yield "prices", Message("the result has no prices")
