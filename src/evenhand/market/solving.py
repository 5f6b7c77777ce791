"""Choosing a method, running it, and pricing what it finds."""

from dataclasses import dataclass

from evenhand.base.deadline import Deadline
from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.base.options import option
from evenhand.errors import InputError
from evenhand.market.feasibility import any_allocation
from evenhand.market.methods import BY_SPEED, METHODS
from evenhand.market.methods.method import Request, Solution, TooLargeError
from evenhand.market.prices import PriceSide, Pricing
from evenhand.market.prices.exchanges import exchange_prices
from evenhand.market.prices.paths import NotOptimalError
from evenhand.market.prices.splits import split_prices
from evenhand.market.problem import Problem

_UNPROVEN = Message(
    "The allocation is not proven optimal, and only an optimal one can have Walrasian prices."
)
_TOO_LARGE = Message(
    "The items are not gross substitutes, so Walrasian prices may not exist, and the market is "
    "too large for the LP that would decide."
)
#: The LP for prices gets this long even if the search has used up the time.
_PRICING_SECONDS = 0.4


@dataclass(frozen=True)
class Clearing:
    """A solution, the method that found it, and its welfare and bound in the problem's scale."""

    method: str
    solution: Solution
    values: list[int]
    bound: int

    @classmethod
    def of(cls, problem: Problem, method: str, solution: Solution) -> "Clearing":
        values = problem.values(solution.held)
        return cls(
            method, solution, values, sum(values) if solution.bound is None else solution.bound
        )

    @property
    def welfare(self) -> int:
        return sum(self.values)

    @property
    def is_optimal(self) -> bool:
        return self.welfare >= self.bound


def solve(problem: Problem, method: str, deadline: Deadline, seed: int) -> Clearing:
    """By the named method, or for ``auto`` the fastest that declares all that the market has."""
    request = Request(problem, any_allocation(problem), deadline, seed)
    for name in BY_SPEED if method == "auto" else [method]:
        if (objection := METHODS[name].objection(problem)) is None:
            try:
                return Clearing.of(problem, name, METHODS[name].solve(request))
            except TooLargeError:
                objection = Message("these amounts are too large for it to stay exact")
    remedy = (
        Message("no other does either")
        if method == "auto"
        else Message("use {option}", option=option("method", "auto"))
    )
    raise bad_input(
        "{method} does not apply: {objection}; {remedy}.",
        method=option("method", name),
        objection=objection,
        remedy=remedy,
        field="method",
    )


def price(problem: Problem, clearing: Clearing, side: PriceSide, deadline: Deadline) -> Pricing:
    solution = clearing.solution
    if not clearing.is_optimal:
        return Pricing(None, _UNPROVEN)
    if problem.non_substitutes_bidder is None:
        try:
            return (
                solution.pricing(side)
                if solution.pricing
                else exchange_prices(problem, solution.held, side)
            )
        except NotOptimalError:
            raise _broken_word(problem) from None
    from evenhand.market.prices.configuration import configuration_prices

    time = Deadline(max(deadline.remaining, _PRICING_SECONDS))
    if found := configuration_prices(problem, solution.held, side, time):
        return found
    if solution.splits is not None:
        return split_prices(problem, solution.held, solution.splits, side)
    return Pricing(None, _TOO_LARGE)


def _broken_word(problem: Problem) -> InputError:
    trusted = [bidder.name for bidder in problem.bidders if bidder.substitutes.basis == "word"]
    whose = (
        Message("of {name:quoted}", name=trusted[0])
        if len(trusted) == 1
        else Message("of some bidder")
    )
    return bad_input(
        "the valuation {whose} was taken to be gross substitutes, and is not; correct it, give it "
        "as Quadratic or Bundles, or, if it rounds floats, make it exact.",
        whose=whose,
    )
