"""Some people get the same items."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.allocation.model.constraints.constraint import Constraint, Rows, Violation
from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Together(Constraint):
    people: Ints
    numbers: tuple[int, ...] = ()

    def violations(self, problem: "Problem", chosen: Ints) -> list[Violation]:
        bundles = {problem.bundle(chosen, person) for person in self.people.tolist()}
        return [Violation(self)] if len(bundles) > 1 else []

    def rows(self, problem: "Problem") -> Rows:
        """For each item, each person's pair equals the next one's. A forbidden pair is 0."""
        rows = []
        for first, second in pairwise(map(problem.pairs_of, self.people.tolist())):
            for item in sorted(first.keys() | second.keys()):
                ends = ((first, 1), (second, -1))
                rows.append(({own[item]: sign for own, sign in ends if item in own}, 0, 0, 0))
        return Rows.of(rows)

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        return replace(self, people=np.unique(new_person[self.people]))
