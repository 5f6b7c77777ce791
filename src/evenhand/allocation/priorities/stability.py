"""Stability as a constraint, so that the general methods can prove the best stable assignment."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from evenhand.allocation.model.constraints import CONSTRAINTS, Constraint, Rows, Violation
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.priorities.contest import Contest
from evenhand.base.arrays import Ints

#: A shared row with up to so many pairs also gets the inequalities that tighten its relaxation.
_TIGHTENED = 150


@dataclass(frozen=True, eq=False)
class Stability(Constraint):
    """Nobody is in a blocking pair, apart from up to ``excused`` people."""

    contest: Contest
    excused: int = 0
    numbers: tuple[int, ...] = ()

    def violations(self, problem: Problem, chosen: Ints) -> list[Violation]:
        blocked = self.contest.blocked(chosen).tolist()
        return [Violation(self, person) for person in blocked[self.excused :]]

    def rows(self, problem: Problem) -> Rows:
        """Each pair is held, or some limit keeps it out, or its person is excused."""
        builder = _Builder(self.contest)
        excuses = [builder.helper() for _ in problem.people if self.excused]
        for pair, reasons in enumerate(builder.reasons()):
            person = int(problem.person[pair])
            if self.excused:
                reasons.append(excuses[person])
            builder.rows.append((dict.fromkeys(reasons, 1), 1, len(reasons), person))
        if self.excused:
            builder.rows.append((dict.fromkeys(excuses, 1), 0, self.excused, len(excuses)))
        return Rows.of(builder.rows)

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        raise TypeError("add stability to a problem after it is reordered")


CONSTRAINTS.append(Stability)


class _Builder:
    def __init__(self, contest: Contest) -> None:
        self._contest, self._columns = contest, len(contest.problem.person)
        self.rows: list[tuple[dict[int, int], int, int, int]] = []

    def helper(self) -> int:
        self._columns += 1
        return self._columns - 1

    def reasons(self) -> list[list[int]]:
        """For each pair, the columns of which any one shows that it does not block."""
        contest, problem = self._contest, self._contest.problem
        reasons = [[pair] for pair in range(len(problem.person))]
        for row, pairs in contest.matrix.by_row():
            of_person, most = row < len(problem.people), int(contest.matrix.upper[row])
            if of_person and most == 1:
                for pair in pairs.tolist():
                    as_good = pairs[contest.liking[pairs] >= contest.liking[pair]]
                    reasons[pair] = as_good.tolist()
                pairs = pairs[~contest.welcome[pairs] & (problem.per_person.lower[row] == 0)]
            elif not of_person and most >= len(pairs):
                continue
            for pair, column in self._cutoffs(row, pairs, of_person).items():
                reasons[pair].append(column)
        for item in np.flatnonzero(contest.closed(0 * problem.per_item.lower)).tolist():
            closed = self.helper()
            for pair in np.flatnonzero(problem.item == item).tolist():
                self._at_most_one(pair, closed)
                reasons[pair].append(closed)
        return reasons

    def _cutoffs(self, row: int, pairs: Ints, of_person: bool) -> dict[int, int]:
        """For each pair, a helper that says: the row is full, and holds no weaker claim.

        A person's own row need not be full to keep out a pair that is no better than nothing.
        """
        contest, personal = self._contest, self._contest.personal[row]
        claims = (contest.liking if personal else contest.level)[pairs]
        steps, step = np.unique(claims, return_inverse=True)
        helpers, most = [self.helper() for _ in steps], int(contest.matrix.upper[row])
        for lower, higher in pairwise(helpers):
            self.rows.append(({lower: 1, higher: -1}, 0, 1, -1))
        for pair, own in zip(pairs.tolist(), step.tolist(), strict=True):
            if own + 1 < len(helpers):
                self._at_most_one(pair, helpers[own + 1])
        filling = np.unique(step[contest.welcome[pairs]] if of_person else step)
        for own in filling[: None if len(pairs) <= _TIGHTENED else 1].tolist():
            above = dict.fromkeys(pairs[step >= own].tolist(), 1)
            self.rows.append(({**above, helpers[own]: -most}, 0, len(above), -1))
        columns = {pair: helpers[own] for pair, own in zip(pairs.tolist(), step, strict=True)}
        if not personal and row >= contest.matrix.first_rule_row:
            self._mind_own_pairs(pairs, columns)
        return columns

    def _mind_own_pairs(self, pairs: Ints, columns: dict[int, int]) -> None:
        """A full supervisor does not keep someone from a project if they hold a worse one there."""
        person, liking = self._contest.problem.person[pairs], self._contest.liking[pairs]
        for place, pair in enumerate(pairs.tolist()):
            if worse := pairs[(person == person[place]) & (liking < liking[place])].tolist():
                helper = self.helper()
                self.rows.append(({columns[pair]: 1, helper: -1}, 0, 1, -1))
                columns[pair] = helper
                for other in worse:
                    self._at_most_one(other, helper)

    def _at_most_one(self, *columns: int) -> None:
        self.rows.append((dict.fromkeys(columns, 1), 0, 1, -1))
