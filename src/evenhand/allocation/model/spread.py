"""The wish that a number, such as a grade, has the same mean in every item."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Spread:
    """``amounts[k]`` is the number of ``people[k]``. Nobody else counts towards a mean."""

    people: Ints
    amounts: Ints
    numbers: tuple[int, ...] = ()

    @property
    def width(self) -> int:
        """The range of the amounts, and at least 1. Gaps are compared as parts of it."""
        return max(int(np.ptp(self.amounts)), 1) if len(self.amounts) else 1

    def means(self, problem: "Problem", chosen: Ints) -> dict[int, Fraction]:
        """For each item that holds any of the people."""
        amount = dict(zip(self.people.tolist(), self.amounts.tolist(), strict=True))
        held: dict[int, list[int]] = {}
        people, items = problem.person[chosen].tolist(), problem.item[chosen].tolist()
        for person, item in zip(people, items, strict=True):
            if person in amount:
                held.setdefault(item, []).append(amount[person])
        return {item: Fraction(sum(own), len(own)) for item, own in sorted(held.items())}

    def gap(self, problem: "Problem", chosen: Ints) -> Fraction:
        """The highest mean less the lowest."""
        means = self.means(problem, chosen).values()
        return max(means) - min(means) if means else Fraction(0)

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        order = np.argsort(people := new_person[self.people])
        return replace(self, people=people[order], amounts=self.amounts[order])
