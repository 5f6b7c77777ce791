"""A restricted problem as an integer program.

No two variables of wide range bound each other in a cycle. CP-SAT would follow such a cycle one
unit at a time, which with nine decimals never ends.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evenhand.allocation.matrix import grouped
from evenhand.allocation.methods.measures import (
    Dominance,
    Lowest,
    Measure,
    RoundedGaps,
    Shortfall,
)
from evenhand.allocation.methods.side_rows import SideRows
from evenhand.allocation.model.objectives.goals import AboveZero, EvenLoads, Floor, Sum, Wishes
from evenhand.allocation.model.problem import Side
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.cpsat import Answer, IntegerProgram

#: These programs are flows with a few more rows, so the LP matters most, and presolve little.
LP_FIRST: dict[str, Any] = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}
#: Variables, their weights, and a constant.
Expression = tuple[list[int], list[int], int]


class Model:
    """A Boolean for each free pair, every row, and the measures that are settled."""

    def __init__(
        self,
        restricted: RestrictedProblem,
        standings: Standings,
        side: SideRows,
        settled: Sequence[tuple[Measure, int]],
    ) -> None:
        self.restricted, self.standings, self._side = restricted, standings, side
        self._problem, self._offset = standings.problem, 0
        self.program = IntegerProgram()
        self._reaching: dict[tuple[int, int], int] = {}
        self.program.variables(len(restricted.free))
        self._add_counts()
        self._broken = self._add_side_rows()
        for measure, value in settled:
            self._require(measure, value)

    def maximise(self, measure: Measure, at_least: int | None) -> None:
        variables, weights, self._offset = self._expression(measure)
        if at_least is not None:
            self.program.add_row(variables, weights, at_least - self._offset)
        for variable, weight in zip(variables, weights, strict=True):
            self.program.gains[variable] += weight

    def solve(
        self,
        deadline: Deadline,
        seed: int,
        effort: float,
        offer: Callable[[Ints], object],
        hint: Ints | None = None,
    ) -> Answer:
        """Any allocation found goes to ``offer``. ``effort`` is in deterministic seconds."""
        restricted = self.restricted

        def keep(values: Ints) -> None:
            offer(restricted.allocation(values[: len(restricted.free)] == 1))

        self.program.hint = () if hint is None else restricted.held(hint).astype(np.int64)
        answer = self.program.solve(
            deadline,
            seed,
            keep,
            max_deterministic_time=effort,
            **LP_FIRST,
        )
        if answer.values is not None:
            keep(answer.values)
        bound = None if answer.bound is None else answer.bound + self._offset
        return Answer(answer.values, answer.finished, bound)

    def reaching(self, member: int, level: int) -> int:
        """A Boolean that is 1 if and only if this member reaches the level."""
        if (member, level) not in self._reaching:
            flag = self._reaching[member, level] = self.program.variable()
            self.program.add_row([self.totals[member]], [1], low=level, only_if=flag)
            self.program.add_row([self.totals[member]], [1], high=level - 1, only_if=~flag)
        return self._reaching[member, level]

    def count_reaching(self, members: Sequence[int], level: int, least: int, only_if: int) -> None:
        flags = [self.reaching(member, level) for member in members]
        self.program.add_row([*flags, only_if], [*[1] * len(flags), -least], low=0)

    @cached_property
    def totals(self) -> list[int]:
        """Each member's standing."""
        ends = zip(self.standings.worst.tolist(), self.standings.best.tolist(), strict=True)
        return self.sums(self.standings.value, self.standings.of(self.restricted.taken), list(ends))

    def sums(self, values: Ints, bases: Ints, ranges: Sequence[tuple[int, int]]) -> list[int]:
        """For each judged member, a variable that is their base and the values of their pairs."""
        sums, values = (
            [self.program.variable(0, *ends) for ends in ranges],
            values[self.restricted.free],
        )
        for total, own, base in zip(
            sums, self._by_member(self._problem.fair_to), bases.tolist(), strict=True
        ):
            self.program.add_row(np.append(own, total), np.append(-values[own], 1), base, base)
        return sums

    def _require(self, measure: Measure, value: int) -> None:
        if isinstance(measure, Dominance):
            self._dominate(measure)
        elif isinstance(measure, Lowest):
            for level in set(measure.levels.tolist()):
                self._require(Shortfall(level), int(np.minimum(measure.levels - level, 0).sum()))
        elif isinstance(measure, Floor):
            for total in self.totals:
                self.program.ranges[total] = (value, self.program.ranges[total][1])
        else:
            variables, weights, base = self._expression(measure)
            self.program.add_row(variables, weights, value - base)

    def _add_counts(self) -> None:
        restricted, program = self.restricted, self.program
        matrix, settled = restricted.matrix, restricted.settled
        counted, sizes = dict(matrix.by_row(restricted.free)), matrix.tally(restricted.free)
        least = np.zeros(len(matrix), np.int64)
        if self._problem.may_close:
            least[matrix.rows("items")] = self._problem.per_item.lower
        binds = (restricted.lower > 0) | (restricted.upper < sizes) | (least > 1)
        for k in np.flatnonzero(binds).tolist():
            takes = counted[k].tolist()
            lower, upper, ones = (
                int(restricted.lower[k]),
                int(restricted.upper[k]),
                [1] * len(takes),
            )
            if least[k] > 1 and (lower or settled[k]):
                lower = max(lower, int(least[k] - settled[k]))
            elif least[k] > 1:
                is_open = program.variable()
                program.add_row([*takes, is_open], [*ones, -int(least[k])], low=0)
                program.add_row([*takes, is_open], [*ones, -min(upper, len(takes))], high=0)
                for take in takes:
                    program.add_sum([is_open], [take], low=0)
            program.add_row(takes, ones, lower, upper)

    def _add_side_rows(self) -> list[int]:
        """Returns a Boolean for each wish that may be broken."""
        side, free, program = self._side, self.restricted.free, self.program
        if not len(side.lower):
            return []
        is_open, is_taken = np.zeros((2, side.columns), bool)
        is_open[free] = is_open[len(self._problem.person) :] = is_taken[self.restricted.taken] = (
            True
        )
        base = side.sums(side.weight * is_taken[side.column])
        most = base + side.sums(np.maximum(side.weight, 0) * is_open[side.column])
        # A helper that would break its own row is 0, which most are when few pairs are free.
        slack = np.where(side.part < 0, most - side.lower, 2**62)[side.row]
        is_open[side.column[(slack < -side.weight) & (side.weight < 0)]] = False
        is_open[free] = True
        weight = side.weight * is_open[side.column]
        least, most = (base + side.sums(end(weight, 0)) for end in (np.minimum, np.maximum))
        variable = is_open.cumsum() - 1
        helpers = int(is_open.sum()) - len(free)
        variable[len(self._problem.person) :] += len(program.gains) - len(free)
        program.variables(helpers)
        rows = np.flatnonzero((least < side.lower) | (most > side.upper))
        live = np.flatnonzero(weight)
        firsts, ends = np.searchsorted(side.row[live], [rows, rows + 1])
        broken = {
            part: program.variable() for part in np.unique(side.part[rows]).tolist() if part >= 0
        }
        for row, first, end in zip(rows.tolist(), firsts.tolist(), ends.tolist(), strict=True):
            own, part = live[first:end], int(side.part[row])
            low, high = int(side.lower[row] - base[row]), int(side.upper[row] - base[row])
            only_if = None if part < 0 else ~broken[part]
            program.add_row(variable[side.column[own]], weight[own], low, high, only_if)
        return list(broken.values())

    def _expression(self, measure: Measure) -> Expression:
        """Something that is never above the measure, and that can equal it."""
        restricted = self.restricted
        match measure:
            case Sum(gains):
                own = np.flatnonzero(free := gains[restricted.free])
                return own.tolist(), free[own].tolist(), int(gains[restricted.taken].sum())
            case EvenLoads(side):
                return _sum(self._squares(side), -1)
            case AboveZero():
                return _sum([self.reaching(member, 1) for member in range(len(self.totals))], 1)
            case Wishes():
                return _sum(self._broken, -1)
            case RoundedGaps():
                return self._gaps(measure), [-weight for weight in measure.weights], 0
            case Shortfall(level):
                return _sum(self._shortfalls(level), -1)
        lowest, highest = (int(each.min()) for each in (self.standings.worst, self.standings.best))
        floor = self.program.variable(0, lowest, highest)
        for total in self.totals:
            self.program.add_sum([total], [floor], low=0)
        return [floor], [1], 0

    def _shortfalls(self, level: int) -> list[int]:
        gaps = []
        for total in self.totals:
            if (most := level - self.program.ranges[total][0]) > 0:
                gaps.append(self.program.variable(0, 0, most))
                self.program.add_sum([total, gaps[-1]], low=level)
        return gaps

    def _squares(self, side: Side) -> list[int]:
        """Each square lies on or above the chords between whole loads."""
        restricted, program, squares = self.restricted, self.program, []
        for row, own in enumerate(self._by_member(side), restricted.matrix.rows(side).start):
            settled = int(restricted.settled[row])
            least = settled + int(restricted.lower[row])
            most = max(settled + min(int(restricted.upper[row]), len(own)), least)
            load = program.variable(0, least, most)
            program.add_sum([load], own, low=settled, high=settled)
            squares.append(program.variable(0, least**2, most**2))
            for step in range(least, most):
                program.add_row([squares[-1], load], [1, -2 * step - 1], -step * (step + 1))
        return squares

    def _gaps(self, measure: RoundedGaps) -> list[int]:
        """Whatever its size, each item's mean lies from ``low`` to ``low + gap``."""
        problem, restricted, program, gaps = self._problem, self.restricted, self.program, []
        for spread in problem.spreads:
            amounts = np.full(len(problem.people), -1)
            amounts[spread.people] = (
                spread.amounts - spread.amounts.min(initial=2**62)
            ) * measure.unit
            low, gap = program.variables(2, 0, spread.width * measure.unit).tolist()
            taken = restricted.taken[amounts[problem.person[restricted.taken]] >= 0]
            for item, free in enumerate(self._by_member("items")):
                own = free[amounts[problem.person[restricted.free[free]]] >= 0]
                weights = amounts[problem.person[restricted.free[own]]].tolist()
                had = amounts[problem.person[taken[problem.item[taken] == item]]].tolist()
                row = len(problem.people) + item
                least = max(int(restricted.lower[row]) - len(free) + len(own), 0)
                more = range(least, min(int(restricted.upper[row]), len(own)) + 1)
                flags = program.variables(len(more)).tolist()
                program.add_sum(flags, low=1, high=1)
                program.add_row([*own, *flags], [*[-1] * len(own), *more], 0, 0)
                for flag, size in zip(flags, (len(had) + k for k in more), strict=True):
                    terms = [*own.tolist(), low], [*weights, -size]
                    program.add_row(*terms, low=-sum(had), only_if=flag)
                    program.add_row(
                        [*terms[0], gap], [*terms[1], -size], high=-sum(had), only_if=flag
                    )
            gaps.append(gap)
        return gaps

    def _dominate(self, measure: Dominance) -> None:
        picks = self.program.variables(len(measure.options)).tolist()
        self.program.add_sum(picks, low=1)
        for pick, option in zip(picks, measure.options, strict=True):
            for members, level in levels_by_kind(option, measure.kind):
                self.count_reaching(members, level, int((option[members] >= level).sum()), pick)

    def _by_member(self, side: Side) -> list[Ints]:
        """Each member's variables."""
        problem = self._problem
        members = problem.members(side)[self.restricted.free]
        starts, order = grouped(members, len(problem.names(side)))
        return np.split(order, starts[1:-1])


def levels_by_kind(totals: Ints, kind: Ints) -> list[tuple[list[int], int]]:
    """The members of each kind, with each distinct total among them."""
    kinds = (np.flatnonzero(kind == each) for each in np.unique(kind))
    return [(own.tolist(), level) for own in kinds for level in np.unique(totals[own]).tolist()]


def _sum(variables: list[int], weight: int) -> Expression:
    return variables, [weight] * len(variables), 0
