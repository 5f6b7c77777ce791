"""A bound on the number of chosen pairs among some people and some items."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.allocation.model.constraints.constraint import Constraint, Rows, Violation
from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem, Side


@dataclass(frozen=True, eq=False)
class Block(Constraint):
    """Bounds a sum over the chosen pairs among some people and some items.

    Attributes
    ----------
    people, items
        Indexes in increasing order, or None for all.
    each
        The side whose members each have a sum of their own, or None for one sum in all.
    """

    people: Ints | None
    items: Ints | None
    each: "Side | None"
    lower: int | None
    upper: int | None
    numbers: tuple[int, ...]

    def among(self, side: "Side", problem: "Problem") -> Ints:
        named = self.people if side == "people" else self.items
        return np.arange(len(problem.names(side))) if named is None else named

    def weights(self, problem: "Problem", pairs: Ints) -> Ints:
        """What each of these pairs adds to its sum."""
        return np.ones_like(pairs)

    def violations(self, problem: "Problem", chosen: Ints) -> list[Violation]:
        if self.people is not None:
            chosen = chosen[np.isin(problem.person[chosen], self.people)]
        if self.items is not None:
            chosen = chosen[np.isin(problem.item[chosen], self.items)]
        sums = dict.fromkeys(self.among(self.each, problem).tolist() if self.each else [0], 0)
        members = problem.members(self.each)[chosen] if self.each else np.zeros_like(chosen)
        weights = self.weights(problem, chosen)
        for member, weight in zip(members.tolist(), weights.tolist(), strict=True):
            sums[member] += weight
        people, items = self.each == "people", self.each == "items"
        return [
            Violation(self, member if people else None, member if items else None, amount)
            for member, amount in sums.items()
            if (self.lower is not None and amount < self.lower)
            or (self.upper is not None and amount > self.upper)
        ]

    def rows(self, problem: "Problem") -> Rows:
        """A row for each member in order, or one in all. A missing bound is out of reach."""
        pairs = problem.pairs_among(self.among("people", problem), self.among("items", problem))
        count, row = 1, np.zeros_like(pairs)
        if self.each:
            members = self.among(self.each, problem)
            count, row = len(members), np.searchsorted(members, problem.members(self.each)[pairs])
        order = np.argsort(row, kind="stable")
        weights = self.weights(problem, pairs[order])
        reach = int(np.abs(weights).sum()) + 1
        ends = (
            np.full(count, missing if end is None else max(min(end, 2**62), -(2**62)))
            for end, missing in ((self.lower, -reach), (self.upper, reach))
        )
        return Rows(row[order], pairs[order], weights, next(ends), next(ends), np.arange(count))

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        people = None if self.people is None else np.sort(new_person[self.people])
        items = None if self.items is None else np.sort(new_item[self.items])
        return replace(self, people=people, items=items)


@dataclass(frozen=True, eq=False)
class Rule(Block):
    """A block in which each pair counts as 1. Flows honour rules that nest."""

    lower: int
