"""Linear programs, by OR-Tools' simplex method, which loads far sooner than SciPy's."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from ortools.linear_solver.pywraplp import Constraint, Solver, Variable

from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline, run_until

Failure: TypeAlias = Literal["infeasible", "unbounded", "unsolved"]

# Presolve cannot tell unbounded from infeasible, and callers check every answer exactly.
_SETTINGS = "use_preprocessing: false change_status_to_imprecise: false"
_FAILURES: dict[int, Failure] = {Solver.INFEASIBLE: "infeasible", Solver.UNBOUNDED: "unbounded"}
#: With more variables a solve may be long, so it gets a thread, and Ctrl-C can stop it.
_FEW_VARIABLES = 2000


class LinearProgram:
    """Rows and variables may be added between solves. Each starts from where the last one ended.

    ``many_ties`` perturbs the costs of the dual simplex method, so that it does not stall.
    """

    def __init__(
        self, costs: Floats, *, dual_simplex: bool = False, many_ties: bool = False
    ) -> None:
        self._solver = Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(
            f"{_SETTINGS} use_dual_simplex: {str(dual_simplex).lower()} "
            f"perturb_costs_in_dual_simplex: {str(many_ties).lower()}"
        )
        self._variables: list[Variable] = []
        self._ranges = np.zeros((0, 2))
        self._rows: list[Constraint] = []
        self.add_variables(costs)

    def add_variables(self, costs: Floats) -> int:
        """Returns the position of the first."""
        first, objective = len(self._variables), self._solver.Objective()
        for cost in costs.tolist():
            self._variables.append(variable := self._solver.NumVar(0, 1, ""))
            objective.SetCoefficient(variable, cost)
        self._ranges = np.vstack([self._ranges, np.tile([0, 1], (len(costs), 1))])
        return first

    def add_row(
        self, variables: Sequence[int], weights: Sequence[float], low: float, high: float
    ) -> None:
        row = self._solver.Constraint(float(low), float(high))
        for variable, weight in zip(variables, weights, strict=True):
            row.SetCoefficient(self._variables[variable], weight)
        self._rows.append(row)

    def add_empty_rows(self, lower: Floats | Ints, upper: Floats | Ints) -> None:
        self._rows += map(self._solver.Constraint, (1.0 * lower).tolist(), (1.0 * upper).tolist())

    def set_entries(self, rows: Ints, variables: Ints, weights: Floats | Ints) -> None:
        entries = zip(rows.tolist(), variables.tolist(), (1.0 * weights).tolist(), strict=True)
        for row, variable, weight in entries:
            self._rows[row].SetCoefficient(self._variables[variable], weight)

    def minimise(
        self, lower: Floats | Ints | float, upper: Floats | Ints | float, deadline: Deadline
    ) -> Floats | Failure:
        """A best vertex with every variable in its range."""
        ranges, solver = np.empty_like(self._ranges), self._solver
        ranges[:, 0], ranges[:, 1] = lower, upper
        for changed in np.flatnonzero((ranges != self._ranges).any(axis=1)).tolist():
            self._variables[changed].SetBounds(*ranges[changed].tolist())
        self._ranges = ranges
        solver.SetTimeLimit(1 + int(1000 * min(deadline.remaining, 1e6)))
        is_long = len(ranges) > _FEW_VARIABLES
        status = (
            run_until(deadline, solver.Solve, solver.InterruptSolve) if is_long else solver.Solve()
        )
        if status != Solver.OPTIMAL:
            return _FAILURES.get(status, "unsolved")
        return np.array([variable.SolutionValue() for variable in self._variables])

    def duals(self) -> Floats:
        """Each row's, at the last vertex."""
        return np.array([row.DualValue() for row in self._rows])
