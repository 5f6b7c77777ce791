"""Assignments that may refute a claim which the checker cannot prove.

They come from single moves and swaps, from a flow, and from greedy picks. The work is counted and
not timed, so a verdict never varies.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import numpy as np

from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods import flow
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.model.objectives.leximin import LEXIMIN
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.moves import better_neighbour
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.effort import Effort, ExhaustedError

_ATTEMPTS = 40
#: What a search of the neighbours costs, in array operations and in cells for each pair.
_STEP_OPERATIONS, _STEP_CELLS = 600, 4_000


def counterexamples(problem: Problem, objective: Objective, chosen: Ints | None) -> Iterator[Ints]:
    """Assignments that may well beat the one chosen, or any at all if none is."""
    problem = with_cliques(problem)
    matrix = ConstraintMatrix(problem)
    if chosen is not None and (better := better_neighbour(matrix, objective, chosen)) is not None:
        yield better
    if flow.METHOD.objection(problem, objective) is None:
        # With no time at all, a flow does a fixed number of stages.
        with suppress(InfeasibleError):
            yield flow.solve(Request(problem, objective, Deadline(0), 0)).chosen
    starts = [*islice(_greedy_assignments(matrix), 1), *([] if chosen is None else [chosen])]
    yield from starts
    # No one move lifts a minimum that many share, but each of them is a gain by leximin.
    guides = [LEXIMIN] * (objective.counted_levels == 1) + [objective]
    for guide, start in product(guides, [] if chosen is None else starts):
        yield from _climb(matrix, guide, start)


def _greedy_assignments(matrix: ConstraintMatrix) -> Iterator[Ints]:
    """The first attempt goes by value, and later ones more and more by chance."""
    problem, random, effort = matrix.problem, np.random.default_rng(0), Effort()
    merit = (problem.value - problem.value.min(initial=0)) / (
        np.ptp(np.append(problem.value, 0)) + 1
    )
    for priority in reversed(problem.priorities):
        merit = (merit + priority.gains - priority.gains.min(initial=0)) / 2
    items, closed = matrix.rows("items"), np.zeros(len(problem.items), bool)
    with suppress(ExhaustedError):
        for attempt in range(_ATTEMPTS):
            chance = attempt / _ATTEMPTS
            picks = _Picks(
                matrix, (1 - chance) * merit + chance * random.random(len(merit)), closed, effort
            )
            picks.meet_minimums()
            picks.add_for_the_poorest()
            if not (broken := matrix.outside(picks.tally)).any():
                yield np.flatnonzero(picks.held)
            short = np.flatnonzero(broken[items] & problem.may_close)
            closed = closed & bool(len(short))
            closed[short[np.argsort(picks.tally[items][short])[: len(short) // 3 + 1]]] = True


def _climb(matrix: ConstraintMatrix, guide: Objective, chosen: Ints | None) -> Iterator[Ints]:
    effort = Effort()
    with suppress(ExhaustedError):
        while chosen is not None:
            yield chosen
            effort.spend(_STEP_CELLS * len(matrix.problem.person), _STEP_OPERATIONS)
            chosen = better_neighbour(matrix, guide, chosen)


class _Picks:
    """One greedy attempt. ``merit`` is below 1, so a pair that serves more minimums comes first."""

    def __init__(
        self, matrix: ConstraintMatrix, merit: Floats, closed: Bools, effort: Effort
    ) -> None:
        self._counts, self._merit, self._effort = matrix, merit, effort
        self._pairs = dict(matrix.by_row())
        self._least, self._most = matrix.lower.copy(), matrix.upper.copy()
        self._least[matrix.rows("items")] = matrix.problem.per_item.lower
        self._most[matrix.rows("items")] *= ~closed
        self.tally = np.zeros(len(matrix), np.int64)
        self.held = np.zeros(len(merit), bool)
        effort.spend(len(merit), len(matrix) // 5)

    def meet_minimums(self) -> None:
        """One pair at a time for each row that is short, starting with those of least choice."""
        lower = self._counts.lower
        needy = sorted(np.flatnonzero(lower).tolist(), key=lambda row: len(self._pairs[row]))
        while needy:
            needy = [r for r in needy if self.tally[r] < lower[r] and self._pick(self._pairs[r])]

    def add_for_the_poorest(self) -> None:
        problem = self._counts.problem
        helps = problem.value > 0
        for priority in problem.priorities:
            helps = (helps | (priority.gains > 0)) & (priority.gains >= 0)
        first = self._counts.rows(problem.fair_to).start
        queue = [
            (total, k) for k, total in enumerate(problem.totals(np.flatnonzero(self.held)).tolist())
        ]
        heapq.heapify(queue)
        while queue:
            member = heapq.heappop(queue)[1]
            own = self._pairs[first + member]
            if self._pick(own[helps[own]]):
                heapq.heappush(queue, (int(problem.value[own[self.held[own]]].sum()), member))

    def _pick(self, own: Ints) -> bool:
        """Take the best of these pairs for which every row has room, if there is one."""
        matrix, problem, tally = self._counts, self._counts.problem, self.tally
        self._effort.spend(5 * (len(matrix) + len(matrix.row)), 4)
        wanting = ((tally > 0) | (matrix.lower > 0)) & (tally < self._least)
        worth = matrix.column_prices(np.where(tally >= self._most, -(2**30), wanting), own)
        worth = np.where(self.held[own], -1, worth + self._merit[own])
        if worth.max(initial=-1) < 0:
            return False
        self.held[pair := own[worth.argmax()]] = True
        tally[[problem.person[pair], matrix.rows("items").start + problem.item[pair]]] += 1
        tally[matrix.rule_rows_of(pair)] += 1
        return True
