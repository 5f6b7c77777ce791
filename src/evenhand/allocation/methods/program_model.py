"""A face of the problem as a CP-SAT model. Importing this module loads that solver."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from evenhand.allocation.counts import grouped
from evenhand.allocation.face import Face
from evenhand.allocation.methods.measures import Measure, Shortfall, Smallest
from evenhand.allocation.model.objectives.goals import AboveZero, EvenLoads, Floor, Sum
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.cpsat import Answer, solve


class Model:
    """A Boolean for each free pair, the face's rows, and the measures that are settled."""

    def __init__(self, face: Face, settled: Sequence[tuple[Measure, int]]) -> None:
        self._face, self._problem = face, face.counts.problem
        self._model = model = CpModel()
        self._takes = [model.new_bool_var("") for _ in range(len(face.free))]
        self._variable = np.full(len(self._problem.person), -1)
        self._variable[face.free] = np.arange(len(face.free))
        sizes = face.counts.tally(face.free)
        binds = (face.lower > 0) | (face.upper < sizes)
        least = np.zeros(len(sizes), np.int64)
        if self._problem.may_close:
            least[face.counts.rows("items")] = self._problem.per_item.lower
        for row, pairs in face.counts.by_row():
            if binds[row] or least[row] > 1:
                self._add_row(row, self._own(pairs), int(least[row]))
        for measure, value in settled:
            self.require(measure, value)

    def require(self, measure: Measure, value: int) -> None:
        if isinstance(measure, Floor):
            for total in self._totals:
                self._model.add(total >= value)
        else:
            self._model.add(self._expression(measure) >= value)

    def maximise(self, measure: Measure, at_least: int | None) -> None:
        expression = self._expression(measure)
        if at_least is not None:
            self._model.add(expression >= at_least)
        self._model.maximize(expression)

    def beat_product(self, best: Ints, seen: Sequence[Ints]) -> None:
        """Allow every set of totals whose product could exceed that of ``best``, but those seen.

        Tangents, rounded up, bound each logarithm from above, so nothing better is cut off.
        """
        model, top = self._model, max(self._range[1], 1)
        unit = min(2**54 // top, 2**24)
        points = np.rint(np.geomspace(1, top, 60)).astype(np.int64)
        logs = []
        for member, (total, above) in enumerate(zip(self._totals, self._above, strict=True)):
            model.add(total == 0).only_enforce_if(~above)
            logs.append(log := model.new_int_var(0, math.ceil(unit * math.log(top)) + 1, ""))
            for point in {*points.tolist(), *(max(int(other[member]), 1) for other in seen)}:
                height = math.floor(unit * math.log(point)) + 2
                model.add(
                    point * log <= point * height + unit * (total + 1 - above - point) + point
                )
        model.add(sum(logs) >= math.floor(unit * np.log(np.maximum(best, 1)).sum()) - 1)
        model.maximize(sum(logs))
        for totals in seen:
            self._exclude(totals)

    def hint(self, chosen: Ints) -> None:
        for take, held in zip(self._takes, self._face.held(chosen).tolist(), strict=True):
            self._model.add_hint(take, held)

    def solve(
        self, deadline: Deadline, seed: int, effort: float = math.inf
    ) -> tuple[Ints | None, Answer]:
        """The allocation that was found, if any. ``effort`` is in deterministic seconds."""
        answer = solve(
            self._model,
            deadline,
            seed,
            max_deterministic_time=effort,
            linearization_level=2,
            add_lp_constraints_lazily=False,
            cp_model_probing_level=0,
            symmetry_level=0,
            max_presolve_iterations=1,
        )
        if answer.values is None:
            return None, answer
        return self._face.allocation(answer.values[: len(self._takes)] == 1), answer

    def _own(self, pairs: Ints) -> list[Any]:
        places = self._variable[pairs]
        return [self._takes[place] for place in places[places >= 0].tolist()]

    def _add_row(self, row: int, takes: list[Any], least_if_open: int) -> None:
        face, model, count = self._face, self._model, LinearExpr.sum(takes)
        lower, upper = int(face.lower[row]), int(face.upper[row])
        if least_if_open > 1 and (lower or face.settled[row]):
            lower = max(lower, least_if_open - int(face.settled[row]))
        elif least_if_open > 1:
            is_open = model.new_bool_var("")
            model.add(count >= least_if_open * is_open)
            model.add(count <= min(upper, len(takes)) * is_open)
            for take in takes:
                model.add_implication(take, is_open)
        model.add(count >= lower)
        model.add(count <= upper)

    def _expression(self, measure: Measure) -> Any:
        """Something that is never above the measure, and that can equal it."""
        model, face = self._model, self._face
        if isinstance(measure, Sum):
            gains = measure.gains[face.free].tolist()
            return LinearExpr.weighted_sum(self._takes, gains) + int(
                measure.gains[face.taken].sum()
            )
        if isinstance(measure, EvenLoads):
            return -LinearExpr.sum(self._squares(measure))
        if isinstance(measure, AboveZero):
            return LinearExpr.sum(self._above)
        if isinstance(measure, Shortfall):
            return -self._shortfall(measure.level)
        level = model.new_int_var(*self._range, "")
        if isinstance(measure, Smallest):  # After Ogryczak and Tamir (2003).
            return measure.count * level - self._shortfall(level)
        for total in self._totals:
            model.add(total >= level)
        return level

    def _shortfall(self, level: Any) -> Any:
        least, most = self._range
        gaps = [self._model.new_int_var(0, most - least + 1, "") for _ in self._totals]
        for gap, total in zip(gaps, self._totals, strict=True):
            self._model.add(gap + total >= level)
        return LinearExpr.sum(gaps)

    def _squares(self, goal: EvenLoads) -> list[Any]:
        """Each square lies on or above the chords between whole loads."""
        face, model, squares = self._face, self._model, []
        own = face.counts.rows(goal.side)
        starts, order = grouped(self._problem.members(goal.side)[face.free], own.stop - own.start)
        for row, places in enumerate(np.split(order, starts[1:-1]), own.start):
            settled = int(face.settled[row])
            least, most = settled + int(face.lower[row]), settled + int(face.upper[row])
            most = max(min(most, settled + len(places)), least)
            load = model.new_int_var(least, most, "")
            model.add(load == LinearExpr.sum(self._own(face.free[places])) + settled)
            squares.append(square := model.new_int_var(least**2, most**2, ""))
            for step in range(least, most):
                model.add(square >= (2 * step + 1) * load - step * (step + 1))
        return squares

    def _exclude(self, totals: Ints) -> None:
        """Rule out these totals, whoever has which."""
        model, fewer = self._model, []
        for value, count in Counter(totals.tolist()).items():
            equal = [model.new_bool_var("") for _ in self._totals]
            for total, is_equal in zip(self._totals, equal, strict=True):
                model.add(total != value).only_enforce_if(~is_equal)
            fewer.append(model.new_bool_var(""))
            model.add(LinearExpr.sum(equal) < count).only_enforce_if(fewer[-1])
        model.add_bool_or(fewer)

    @cached_property
    def _range(self) -> tuple[int, int]:
        """Of any judged member's total."""
        problem = self._problem
        worst = problem.totals(np.flatnonzero(problem.value < 0))
        return int(worst.min()), int(problem.best_alone.max())

    @cached_property
    def _totals(self) -> list[Any]:
        face, problem, totals = self._face, self._problem, []
        settled = problem.totals(face.taken).tolist()
        starts, order = grouped(problem.members(problem.fair_to)[face.free], len(settled))
        for base, places in zip(settled, np.split(order, starts[1:-1]), strict=True):
            pairs = face.free[places]
            gained = LinearExpr.weighted_sum(self._own(pairs), problem.value[pairs].tolist())
            totals.append(self._model.new_int_var(*self._range, ""))
            self._model.add(totals[-1] == gained + base)
        return totals

    @cached_property
    def _above(self) -> list[Any]:
        """For each judged member, a Boolean that may be true only if their total is above 0."""
        above = [self._model.new_bool_var("") for _ in self._totals]
        for total, is_above in zip(self._totals, above, strict=True):
            self._model.add(total >= is_above)
        return above
