"""Who wants which place, and who has the better claim to it.

Every maximum is a row of the matrix. A *personal* row counts the pairs of one person, who orders
them by liking. A *shared* row, such as an item's or a supervisor's, orders people by priority.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Bools, Ints

#: Above every liking and every level.
TOP = 2**62


def lot_of(seed: int | str, name: str) -> bytes:
    """The SHA-256 of ``SEED:NAME``. The lower lot wins."""
    return hashlib.sha256(f"{seed}:{name}".encode(errors="backslashreplace")).digest()


@dataclass(frozen=True, eq=False)
class Contest:
    """A problem with priorities and lots.

    Attributes
    ----------
    level
        Each pair's priority, as a whole number from 0. The higher wins.
    scored
        Whether the values are scores, and not ranks or costs.
    """

    problem: Problem
    level: Ints
    scored: bool
    seed: int | str

    def reordered(self, problem: Problem, pairs: Ints) -> Self:
        """The same contest for a shuffled problem, whose pairs had these indexes before."""
        return replace(self, problem=problem, level=self.level[pairs])

    @cached_property
    def matrix(self) -> ConstraintMatrix:
        return ConstraintMatrix(self.problem)

    @cached_property
    def liking(self) -> Ints:
        """Each pair's value, except that an unlisted pair is worse than any rank or cost."""
        problem = self.problem
        if self.scored or problem.listed is None:
            return problem.value
        return np.where(problem.listed, problem.value, problem.value.min(initial=0) - 1)

    @cached_property
    def welcome(self) -> Bools:
        """Whether each pair is better than nothing."""
        problem = self.problem
        if self.scored:
            return problem.value > 0
        return np.ones(len(problem.value), bool) if problem.listed is None else problem.listed

    @cached_property
    def by_lot(self) -> Ints:
        """The people, from the earliest lot."""
        return np.lexsort(self._lots.T[::-1])

    @cached_property
    def lot(self) -> Ints:
        """Each person's place in the order of the lots, from 0."""
        return np.argsort(self.by_lot)

    @cached_property
    def by_liking(self) -> Ints:
        """The pairs, person by person, from the best liked down.

        Of two items that a person likes equally, the one whose lot is nearer theirs comes first.
        """
        problem, below = self.problem, self.liking.max(initial=0) - self.liking
        keys = problem.person * (below.max(initial=0) + 1) + below
        order = np.argsort(keys, kind="stable")
        if np.diff(keys[order]).all():
            return order
        items = self._lots_of(problem.items)[:, 0]
        return np.lexsort((self._lots[problem.person, 0] ^ items[problem.item], keys))

    @cached_property
    def starts(self) -> Ints:
        """Person ``p`` has the pairs from ``starts[p]`` up to ``starts[p + 1]``."""
        return np.searchsorted(self.problem.person, np.arange(len(self.problem.people) + 1))

    @cached_property
    def personal(self) -> Bools:
        """Whether each row is personal. So is a rule that allows nothing, since nobody competes."""
        matrix = self.matrix
        person = self.problem.person[matrix.pair]
        personal = np.ones(len(matrix), bool)
        personal[matrix.row[1:][(np.diff(matrix.row) == 0) & (np.diff(person) != 0)]] = False
        personal |= matrix.upper == 0
        personal[matrix.rows("items")] = False
        return personal

    @cached_property
    def sizes(self) -> Ints:
        """How many pairs each row counts."""
        return self.matrix.tally(np.arange(len(self.problem.person)))

    @cached_property
    def rule_rows(self) -> dict[int, list[int]]:
        """The rules' rows that count each pair, for the pairs that have any."""
        rows: dict[int, list[int]] = {}
        for row, pair in zip(self.matrix.row.tolist(), self.matrix.pair.tolist(), strict=True):
            rows.setdefault(pair, []).append(row)
        return rows

    def rows_of(self, pair: int) -> list[int]:
        """The person's row, the item's, and then those of the rules."""
        problem = self.problem
        item_row = len(problem.people) + int(problem.item[pair])
        return [int(problem.person[pair]), item_row, *self.rule_rows.get(pair, ())]

    def held(self, chosen: Ints) -> Bools:
        held = np.zeros(len(self.problem.person), bool)
        held[chosen] = True
        return held

    def wanted(self, chosen: Ints) -> Bools:
        """Whether each pair is one that its person would rather have, within their own limits."""
        problem, matrix, held = self.problem, self.matrix, self.held(chosen)
        worst = least(problem.person[chosen], self.liking[chosen], len(problem.people))
        loads = problem.loads(chosen, "people")
        room, short = loads < problem.per_person.upper, loads < problem.per_person.lower
        wanted = (self.liking > worst[problem.person]) | (self.welcome & room[problem.person])
        wanted = (wanted | short[problem.person]) & ~held
        if len(matrix.row):
            wanted[matrix.pair[self._barring(chosen, held) & self.personal[matrix.row]]] = False
        return wanted

    def blocking(self, chosen: Ints) -> Ints:
        """The wanted pairs that no full limit keeps out with claims that are at least as good."""
        problem, matrix, blocks = self.problem, self.matrix, self.wanted(chosen)
        loads, limits = problem.loads(chosen, "items"), problem.per_item
        lowest = least(problem.item[chosen], self.level[chosen], len(problem.items))
        shut = (loads >= limits.upper) | self.closed(loads)
        blocks &= self.level > np.where(shut, lowest, -1)[problem.item]
        if len(matrix.row):
            blocks[matrix.pair[self._barring(chosen, self.held(chosen))]] = False
        return np.flatnonzero(blocks)

    def blocked(self, chosen: Ints) -> Ints:
        """The people who are in a blocking pair."""
        return np.unique(self.problem.person[self.blocking(chosen)])

    def closed(self, loads: Ints) -> Bools:
        """Whether each item, at these loads, is closed to anyone who comes alone."""
        closed: Bools = (loads == 0) & (self.problem.per_item.lower > 1) & self.problem.may_close
        return closed

    def likes_own_less(self, held: Bools) -> Bools:
        """For each entry of the rules' rows, whether its person holds a worse pair in that row."""
        pair, cell = self.matrix.pair, self.cells
        worst = least(cell[held[pair]], self.liking[pair[held[pair]]], len(cell))
        return worst[cell] < self.liking[pair]

    def _barring(self, chosen: Ints, held: Bools) -> Bools:
        """For each entry of the rules' rows, whether the row is full and holds no weaker claim."""
        matrix = self.matrix
        row, pair = matrix.row, matrix.pair
        lowest = least(row[held[pair]], self.level[pair[held[pair]]], len(matrix))
        outranks = ~self.personal[row] & (self.level[pair] > lowest[row])
        return (matrix.tally(chosen) >= matrix.upper)[row] & ~outranks & ~self.likes_own_less(held)

    @cached_property
    def cells(self) -> Ints:
        """A number for each entry, which the entries of one person in one row share."""
        keys = self.matrix.row * len(self.problem.people) + self.problem.person[self.matrix.pair]
        return np.unique(keys, return_inverse=True)[1]

    def row_without_one_order(self) -> int | None:
        """A shared row whose items give some person different priorities, if there is one."""
        matrix = self.matrix
        contested = ~self.personal[matrix.row] & (matrix.upper < self.sizes)[matrix.row]
        contested &= ~np.isin(matrix.pair, matrix.pair[matrix.upper[matrix.row] == 0])
        cell, level = self.cells[contested], self.level[matrix.pair[contested]]
        differing = matrix.row[contested][level != least(cell, level, len(contested))[cell]]
        return int(differing[0]) if len(differing) else None

    def crossing_row(self) -> int | None:
        """A rule's row that crosses another of its kind, personal or shared, if there is one.

        Rows nest if, from the largest down, each follows the same row in the list of every pair.
        """
        matrix, problem = self.matrix, self.problem
        if not len(matrix.row):
            return None
        pairs = np.arange(len(problem.person))
        row = np.concatenate([problem.person, len(problem.people) + problem.item, matrix.row])
        pair = np.concatenate([pairs, pairs, matrix.pair])
        binds = (matrix.upper[row] < self.sizes[row]) & (matrix.upper[row] > 0)
        row, chain = row[binds], (2 * pair + self.personal[row])[binds]
        order = np.lexsort((row, -self.sizes[row], chain))
        row, chain = row[order], chain[order]
        above = np.where(np.diff(chain, prepend=-1) == 0, np.roll(row, 1), -1)
        torn = row[above != least(row, above, len(matrix))[row]]
        return int(max(torn[0], above[row == torn[0]].max())) if len(torn) else None

    @cached_property
    def _lots(self) -> NDArray[np.uint64]:
        return self._lots_of(self.problem.people)

    def _lots_of(self, names: Sequence[str]) -> NDArray[np.uint64]:
        """Each lot as four numbers, the most significant first."""
        lots = b"".join([lot_of(self.seed, name) for name in names])
        return np.frombuffer(lots, ">u8").astype(np.uint64).reshape(-1, 4)


def least(groups: Ints, values: Ints, count: int) -> Ints:
    """The least value in each group, or ``TOP`` for a group with none."""
    found = np.full(count, TOP)
    np.minimum.at(found, groups, values)
    return found
