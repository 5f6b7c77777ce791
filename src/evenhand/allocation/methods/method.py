"""What a method declares, what it is given, and what it gives back."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from fractions import Fraction

from evenhand.allocation.model.objectives.objective import Evidence, Objective
from evenhand.allocation.model.problem import Constraint, Problem
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import listed

#: What a method honours if it works from the problem's rows and priorities, and its plain totals.
COUNTED = frozenset(Constraint) - {Constraint.ENTITLEMENTS, Constraint.HUGE_VALUES}


class InfeasibleError(Exception):
    """A method has proved that no allocation keeps the limits and rules."""


@dataclass(frozen=True)
class Request:
    problem: Problem
    objective: Objective
    deadline: Deadline
    seed: int


@dataclass(frozen=True)
class Solution:
    """An allocation that keeps every limit and rule.

    Attributes
    ----------
    proven
        How many leading levels of the objective's key are proven to be the best. It is 0 unless
        the problem's priorities are proven too.
    bound
        On the first level of the key, where that is not proven and the method has one.
    """

    chosen: Ints
    proven: int
    bound: int | Fraction | None = None
    evidence: Evidence = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """One way to solve. It is never given a constraint or an objective that it does not declare.

    Attributes
    ----------
    objectives
        Their names, or None for a general method, which needs only an objective's key.
    unsuited
        Why it cannot take a problem whose objective and constraints it knows, or None.
    """

    name: str
    objectives: Collection[str] | None
    constraints: Collection[Constraint]
    solve: Callable[[Request], Solution]
    unsuited: Callable[[Problem, Objective], str | None] = lambda problem, objective: None

    def objection(self, problem: Problem, objective: Objective) -> str | None:
        """Why this method cannot be chosen, or None."""
        if self.objectives is not None and objective.name not in self.objectives:
            return f"it does not know the objective {objective.name}"
        if unknown := problem.constraints.difference(self.constraints):
            return f"it does not honour {listed(sorted(each.value for each in unknown))}"
        return self.unsuited(problem, objective)
