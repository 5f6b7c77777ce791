"""What a constraint provides: its violations, which define it, and its rows, for the solvers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from evenhand.base.arrays import Ints

if TYPE_CHECKING:
    from evenhand.allocation.model.problem import Problem


@dataclass(frozen=True)
class Violation:
    """One way in which a constraint is broken. It counts as one broken wish.

    Attributes
    ----------
    person, item
        The member that it concerns, if there is one.
    amount
        The count or the sum that is out of its bounds.
    """

    constraint: "Constraint"
    person: int | None = None
    item: int | None = None
    amount: int = 0


@dataclass(frozen=True, eq=False)
class Rows:
    """Linear inequalities over columns that are 0 or 1: the pairs, and then any helpers.

    Attributes
    ----------
    row, column, weight
        The entries, sorted by row.
    lower, upper
        Each row's bounds.
    part
        Rows with the same number from 0 make one violation. Rows at -1 only define helpers.
    """

    row: Ints
    column: Ints
    weight: Ints
    lower: Ints
    upper: Ints
    part: Ints

    @classmethod
    def of(cls, rows: Sequence[tuple[dict[int, int], int, int, int]]) -> Self:
        """From each row's weights by column, its two bounds and its part."""
        entries = [(k, *entry) for k, (own, *_) in enumerate(rows) for entry in own.items()]
        parts = entries, [row[1:] for row in rows]
        return cls(*(each for part in parts for each in np.array(part, np.int64).reshape(-1, 3).T))


class Constraint(ABC):
    """A condition on an allocation. A problem holds it as a hard one, or as a wish.

    Attributes
    ----------
    numbers
        The places, from 1, of what it stands for in the user's list.
    """

    numbers: tuple[int, ...]

    @abstractmethod
    def violations(self, problem: "Problem", chosen: Ints) -> list[Violation]:
        """The definition, in plain loops. Searches, reports and tests rest on it."""

    @abstractmethod
    def rows(self, problem: "Problem") -> Rows:
        """The same condition, for integer programs."""

    @abstractmethod
    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        """The same condition, once each person and each item has a new index."""
