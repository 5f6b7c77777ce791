"""A bound on a sum of the members' own amounts, such as the credits of a student's courses."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.allocation.model.constraints.rule import Block
from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem, Side


@dataclass(frozen=True, eq=False)
class SumRule(Block):
    """A block in which a pair adds the amount of its member on ``side``, which may be negative."""

    side: "Side"
    amounts: Ints

    def weights(self, problem: "Problem", pairs: Ints) -> Ints:
        return self.amounts[problem.members(self.side)[pairs]]

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        old = np.argsort(new_person if self.side == "people" else new_item)
        return replace(super().renumbered(new_person, new_item), amounts=self.amounts[old])
