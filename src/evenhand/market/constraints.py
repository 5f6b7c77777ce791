"""The rules that an allocation must keep, as data on the problem.

A method lists the kinds that it honours, and is refused for a market with any other. So a new
kind is safe from the start: no method takes such a market until it has been taught the rule.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from evenhand.base.messages import (
    Message,
)


class Constraint(ABC):
    """One rule. Every market also has these: one copy each at most, and no more than there are."""

    @abstractmethod
    def description(self) -> str:
        """The words that complete "it cannot honour …"."""


@dataclass(frozen=True)
class Capacities(Constraint):
    """Some bidders may hold fewer items than they are allowed to choose from."""

    first_bidder: str

    def description(self) -> str:
        return Message("the capacity of {name:quoted}", name=self.first_bidder)


@dataclass(frozen=True)
class Copies(Constraint):
    """Some items can go to several bidders."""

    first_item: str

    def description(self) -> str:
        return Message("the copies of {name:quoted}", name=self.first_item)


@dataclass(frozen=True)
class ForbiddenPairs(Constraint):
    """Some bidders must not get some items."""

    def description(self) -> str:
        return Message("forbidden pairs")


@dataclass(frozen=True)
class AllocateAll(Constraint):
    """No copy may stay unsold."""

    def description(self) -> str:
        return Message("the rule that everything be allocated")
