"""What a method declares, what it is given, and what it gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module

from evenhand.base.arrays import Bools, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import (
    Message,
)
from evenhand.market.constraints import Constraint
from evenhand.market.prices import PriceSide, Pricing
from evenhand.market.problem import Problem
from evenhand.market.valuations.additive import AdditiveBidder
from evenhand.market.valuations.bidder import Bidder
from evenhand.matroid.protocol import OracleCalls


@dataclass(frozen=True)
class Request:
    """``start`` is an allocation that keeps the rules. Polynomial methods ignore the deadline."""

    problem: Problem
    start: Bools
    deadline: Deadline
    seed: int


@dataclass(frozen=True)
class Solution:
    """An allocation.

    Attributes
    ----------
    bound
        On the welfare; None if the method is exact.
    pricing
        Gives the lowest or highest prices, where the method has a faster way than the oracle's.
    splits
        For each bidder, how much of each pair's amount goes to its first item: a cut's proof.
    """

    held: Bools
    bound: int | None = None
    pricing: Callable[[PriceSide], Pricing] | None = field(default=None, repr=False)
    splits: list[Ints] | None = None
    calls: OracleCalls | None = None


class TooLargeError(Exception):
    """The method multiplies amounts by the market's size, and these would overflow."""


@dataclass(frozen=True)
class Need:
    """What a method needs of every valuation, and the complaint about a bidder who lacks it."""

    is_met: Callable[[Bidder], object]
    complaint: Callable[[str], Message]


def _has_complements(bidder: Bidder) -> bool:
    terms = bidder.pair_terms()
    return terms is not None and bool(terms.amounts.min(initial=0) >= 0)


ADDITIVE_VALUES = Need(
    lambda bidder: isinstance(bidder, AdditiveBidder),
    lambda name: Message("it needs additive values, and those of {name:quoted} are not", name=name),
)
GROSS_SUBSTITUTES = Need(
    lambda bidder: bidder.substitutes.holds,
    lambda name: Message(
        "it needs gross substitutes, and the items of {name:quoted} cannot be shown to be",
        name=name,
    ),
)
NETWORK_FORM = Need(
    lambda bidder: bidder.network,
    lambda name: Message("the valuation of {name:quoted} has no network form", name=name),
)
COMPLEMENTS = Need(
    _has_complements,
    lambda name: Message(
        "it needs pair terms of 0 or more, which {name:quoted} does not have", name=name
    ),
)


@dataclass(frozen=True)
class Method:
    """A way to clear markets, and the markets that it is right for.

    Attributes
    ----------
    function
        ``module.function`` in this package. It is loaded only once the method is chosen.
    valuations
        What it needs of every bidder.
    constraints
        The kinds that it honours.
    is_polynomial
        Such a method runs to its end, and has no use for a time limit or a seed.
    """

    function: str
    valuations: Sequence[Need]
    constraints: tuple[type[Constraint], ...] = ()
    most_bidders: float = math.inf
    is_polynomial: bool = True

    def objection(self, problem: Problem) -> str | None:
        """Why the method does not apply to the market, or None."""
        if (count := len(problem.bidders)) > self.most_bidders:
            return Message(
                "it takes {most} bidders, and there are {count:,}",
                most=self.most_bidders,
                count=count,
            )
        for need in self.valuations:
            for bidder in problem.distinct_bidders:
                if not need.is_met(bidder):
                    return need.complaint(bidder.name)
        for constraint in problem.constraints:
            if type(constraint) not in self.constraints:
                return Message("it cannot honour {constraint}", constraint=constraint.description())
        return None

    def solve(self, request: Request) -> Solution:
        module, _, name = self.function.rpartition(".")
        solution: Solution = getattr(import_module(f"{__package__}.{module}"), name)(request)
        return solution
