"""Someone shares an item with at least one of those whom they named."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.allocation.model.constraints.constraint import Constraint, Rows, Violation
from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Friends(Constraint):
    person: int
    named: Ints
    numbers: tuple[int, ...] = ()

    def violations(self, problem: "Problem", chosen: Ints) -> list[Violation]:
        own = problem.bundle(chosen, self.person)
        met = any(own & problem.bundle(chosen, friend) for friend in self.named.tolist())
        return [] if met else [Violation(self, self.person)]

    def rows(self, problem: "Problem") -> Rows:
        """A helper for each item may be 1 only if the person and a friend both have that item."""
        friends = [problem.pairs_of(friend) for friend in self.named.tolist()]
        helpers: dict[int, int] = {}
        rows = []
        for item, pair in problem.pairs_of(self.person).items():
            if theirs := {own[item]: 1 for own in friends if item in own}:
                helper = len(problem.person) + len(helpers)
                helpers[helper] = 1
                rows += [({**some, helper: -1}, 0, len(some), -1) for some in ({pair: 1}, theirs)]
        return Rows.of([*rows, (helpers, 1, len(helpers) + 1, 0)])

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        named = np.sort(new_person[self.named])
        return replace(self, person=int(new_person[self.person]), named=named)
