"""The rows of a problem's other constraints and of its wishes, which no flow knows."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from evenhand.allocation.matrix import grouped, spans
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.moves import SIGNS
from evenhand.base.arrays import Bools, Ints


class SideRows:
    """As ``Rows``, with the helpers and the wishes' parts numbered throughout.

    Attributes
    ----------
    conditions, source
        The constraints and then the wishes, and each row's place among them.
    part
        The wish that is broken if the row does not hold, or -1 for a row that must.
    columns, parts
        How many there are.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.conditions = problem, (*problem.constraints, *problem.wishes)
        pairs = self.columns = len(problem.person)
        self.parts, count = 0, 0
        pieces = [[np.zeros(0, np.int64)] * 7]
        for place, condition in enumerate(self.conditions):
            rows = condition.rows(problem)
            column = np.where(rows.column < pairs, rows.column, rows.column + self.columns - pairs)
            is_soft = (rows.part >= 0) & (place >= len(problem.constraints))
            part, source = (
                np.where(is_soft, rows.part + self.parts, -1),
                np.full(len(is_soft), place),
            )
            pieces.append(
                [rows.row + count, column, rows.weight, rows.lower, rows.upper, part, source]
            )
            self.columns = max(self.columns, int(column.max(initial=0)) + 1)
            self.parts, count = max(self.parts, int(part.max(initial=-1)) + 1), count + len(part)
        self.row, self.column, self.weight, self.lower, self.upper, self.part, self.source = (
            np.concatenate(each) for each in zip(*pieces, strict=True)
        )

    def sums(self, terms: Ints) -> Ints:
        """Each row's sum, given a term for each entry."""
        ends = np.searchsorted(self.row, np.arange(len(self.lower) + 1))
        return np.diff(np.append(0, terms.cumsum())[ends])

    @cached_property
    def touched(self) -> Bools:
        """Whether each pair has a part in a row or in a spread."""
        problem, touched = self.problem, np.zeros(self.columns, bool)
        touched[self.column] = True
        touched = touched[: len(problem.person)]
        for spread in problem.spreads:
            touched |= np.isin(problem.person, spread.people)
        return touched

    def keeps(self, chosen: Ints, moves: Ints) -> Bools:
        """Whether each move keeps every row that now holds and that has no helper."""
        kept, pairs = np.ones(len(moves), bool), len(self.problem.person)
        if len(self.row) and len(moves):
            sums = self.sums(self.weight * np.isin(self.column, chosen))
            binds = (
                (self.sums(self.column // max(pairs, 1)) == 0)
                & (self.lower <= sums)
                & (sums <= self.upper)
            )
            move, place = np.nonzero(moves >= 0)
            which, entry = spans(self._by_column[0], moves[move, place])
            entry = self._by_column[1][entry]
            cells, cell = np.unique(move[which] * len(sums) + self.row[entry], return_inverse=True)
            move, row = np.divmod(cells, len(sums))
            after = sums[row]
            np.add.at(after, cell, self.weight[entry] * SIGNS[place[which]])
            kept[move[binds[row] & ((after < self.lower[row]) | (after > self.upper[row]))]] = False
        return kept

    def allows(self, chosen: Ints, pairs: Sequence[int]) -> bool:
        """Whether changing these pairs breaks nothing more, and widens no spread's gap."""
        problem, (starts, order), moved = self.problem, self._by_column, np.setxor1d(chosen, pairs)
        for source in np.unique(self.source[self.row[order[spans(starts, np.array(pairs))[1]]]]):
            violations = self.conditions[source].violations
            if (after := violations(problem, moved)) and not set(after) <= set(
                violations(problem, chosen)
            ):
                return False
        return all(
            each.gap(problem, moved) <= each.gap(problem, chosen) for each in problem.spreads
        )

    @cached_property
    def _by_column(self) -> tuple[Ints, Ints]:
        return grouped(self.column, self.columns)
