"""Some items go to the same people, as a loan goes with its car."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.allocation.model.constraints.constraint import Constraint, Rows, Violation
from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem


@dataclass(frozen=True, eq=False)
class SameOwner(Constraint):
    items: Ints
    numbers: tuple[int, ...] = ()

    def violations(self, problem: "Problem", chosen: Ints) -> list[Violation]:
        owners = {tuple(problem.person[chosen[problem.item[chosen] == k]]) for k in self.items}
        return [Violation(self)] if len(owners) > 1 else []

    def rows(self, problem: "Problem") -> Rows:
        """For each person, each item's pair equals the next one's. A forbidden pair is 0."""
        rows = []
        for own in map(problem.pairs_of, range(len(problem.people))):
            for first, second in pairwise(self.items.tolist()):
                ends = ((first, 1), (second, -1))
                rows.append(({own[item]: sign for item, sign in ends if item in own}, 0, 0, 0))
        return Rows.of(rows)

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        return replace(self, items=np.sort(new_item[self.items]))
