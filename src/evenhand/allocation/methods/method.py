"""What a method declares, what it is given, and what it gives back."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from fractions import Fraction

from evenhand.allocation.model.constraints import CONSTRAINTS, Constraint
from evenhand.allocation.model.objectives.goals import Goal
from evenhand.allocation.model.objectives.objective import Evidence, Objective
from evenhand.allocation.model.problem import Feature, Problem
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import listed

#: What a flow network, with or without a search on top of it, takes into account.
FLOW_FEATURES = frozenset(
    {Feature.PERSON_LIMITS, Feature.ITEM_LIMITS, Feature.FORBIDDEN_PAIRS, Feature.RULES}
    | {Feature.PRIORITIES, Feature.FAIR_TO_ITEMS, Feature.NEGATIVE_VALUES}
)
#: What the general methods take into account.
GENERAL_FEATURES = FLOW_FEATURES.union(
    {Feature.CLOSING, Feature.ENTITLEMENTS, Feature.START, Feature.WISHES, Feature.SPREADS}
)


class InfeasibleError(Exception):
    """A method has proved that no allocation keeps the limits and rules."""


@dataclass(frozen=True)
class Request:
    """``start`` is an allocation that keeps every constraint, if one is known."""

    problem: Problem
    objective: Objective
    deadline: Deadline
    seed: int
    start: Ints | None = None


@dataclass(frozen=True)
class Solution:
    """An allocation that keeps every limit and rule.

    Attributes
    ----------
    proven
        How many leading levels of the objective's key are proven to be the best. It is 0 unless
        all that comes before the objective is proven too.
    bound
        On the first level of the key, where that is not proven and the method has one.
    second_bound
        On the second level, among allocations that are as good by the first, in units of 1 / scale.
        For a sum it is the sum's, and for a product the geometric mean's.
    wishes_proven
        Whether no allocation that is as good by what comes before them does better by the wishes.
    fewest_broken
        How many wishes such an allocation must break at least, if the method knows.
    """

    chosen: Ints
    proven: int
    bound: int | Fraction | None = None
    evidence: Evidence = field(default_factory=dict)
    wishes_proven: bool = False
    fewest_broken: int | None = None
    second_bound: int | Fraction | None = None


@dataclass(frozen=True)
class Method:
    """One way to solve. It is never given a goal or a constraint that it does not list.

    Attributes
    ----------
    goals
        The kinds that it can meet, or None for a method that needs only an objective's key.
    honours
        The features of a problem, and the kinds of constraint, that it takes into account.
    unsuited
        Why it cannot take a problem all the same, or None.
    by_rows
        Whether it also honours every kind in ``CONSTRAINTS``, by its rows or its violations.
    """

    name: str
    goals: Collection[type[Goal]] | None
    honours: Collection[Feature | type[Constraint]]
    solve: Callable[[Request], Solution]
    unsuited: Callable[[Problem, Objective], str | None] = lambda problem, objective: None
    by_rows: bool = False

    def objection(self, problem: Problem, objective: Objective) -> str | None:
        """Why this method cannot be chosen, in words for a developer, or None."""
        if self.goals is not None:
            kinds = {type(goal) for goal in objective.goals(problem)}
            if not kinds or not kinds.issubset(self.goals):
                return f"it does not know the goals of {objective.name}"
        if unknown := problem.features.difference(self.honours, CONSTRAINTS * self.by_rows):
            return f"it does not honour {listed(names_of(unknown))}"
        return self.unsuited(problem, objective)


def names_of(features: Collection[Feature | type[Constraint]]) -> list[str]:
    return sorted(each.value if isinstance(each, Feature) else each.__name__ for each in features)
