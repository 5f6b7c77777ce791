"""Leximin by value, for problems with few distinct standings, as with ranks.

Each member gets a variable for each bundle that they could take. The number of members at the
worst standing is made least, then the number at the next, and so on. The linear program over
bundles is nearly whole, so its bound is usually met. Its prices also rule out most bundles.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from evenhand.allocation.matrix import grouped, spans
from evenhand.allocation.methods.program_model import LP_FIRST
from evenhand.allocation.model.problem import other
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.cpsat import FAR, IntegerProgram
from evenhand.solvers.linear import LinearProgram

MOST_VALUES, _MOST_BUNDLES, _MOST_FOR_CP_SAT = 64, 6_000_000, 100_000
#: Far more than the error in a sum of prices, and far less than one member.
_MARGIN = 1e-6


def fairest_bundles(
    restricted: RestrictedProblem,
    standings: Standings,
    kept: Sequence[tuple[Ints, int]],
    start: Ints,
    deadline: Deadline,
    offer: Callable[[Ints], object],
) -> bool:
    """Offer ever fairer allocations, and say whether the last is proven best by leximin.

    ``kept`` has the gains of sums, each with the least that it may be.
    """
    if (found := every_bundle(restricted)) is None:
        return False
    levels = _Levels(restricted, standings, *found, kept, start)
    if len(values := np.unique(levels.standing)) > MOST_VALUES:
        return False
    return all(levels.minimise(value, deadline, offer) for value in values[:-1].tolist())


def every_bundle(restricted: RestrictedProblem) -> tuple[Ints, Ints] | None:
    """Each bundle's member, and its positions among the free pairs, filled up with -1.

    A bundle keeps every maximum, and the minimum of each row that is its member's alone.
    """
    matrix, problem = restricted.matrix, restricted.matrix.problem
    own, member = matrix.rows(problem.fair_to), problem.members(problem.fair_to)[restricted.free]
    starts, order = grouped(member, own.stop - own.start)
    sizes, lower, upper = np.diff(starts), restricted.lower[own], restricted.upper[own]
    rules = matrix.padded(restricted.free[order])[:, 2:].astype(np.int32)
    owners = _owners(restricted)
    least = np.append(restricted.lower * (owners >= 0), 0)
    most = np.append(restricted.upper, FAR)
    ruled = np.flatnonzero(owners >= 0)[np.flatnonzero(owners >= 0) >= matrix.first_rule_row]
    needed = np.bincount(owners[ruled], least[ruled], len(sizes)).astype(np.int64)
    whose, parts = np.arange(len(sizes)), np.zeros((len(sizes), 0), np.int32)
    found, tried = [], 0
    while len(whose):
        is_whole = (lower[whose] <= parts.shape[1]) & (needed == 0)
        found.append((whose[is_whole], order[parts[is_whole]]))
        first = parts[:, -1] + 1 if parts.shape[1] else starts[whose]
        more = (starts[whose + 1] - first) * (upper[whose] > parts.shape[1])
        if (tried := tried + int(more.sum())) > _MOST_BUNDLES:
            return None
        old = np.repeat(np.arange(len(whose)), more)
        new = (np.arange(len(old)) + (first - more.cumsum() + more)[old]).astype(np.int32)
        fits, needed = np.ones(len(old), bool), needed[old]
        earlier = rules[parts].reshape(len(parts), -1)
        for row in rules[new].T:
            count = sum((each[old] == row).view(np.int8) for each in earlier.T)
            fits &= count < most[row]
            needed -= count < least[row]
        whose, needed = whose[old[fits]], needed[fits]
        parts = np.column_stack([parts[old[fits]], new[fits]])
    width = max(part.shape[1] for members, part in found if len(members))
    padded = [
        np.pad(part, ((0, 0), (0, width - part.shape[1])), constant_values=-1)
        for _, part in found[: width + 1]
    ]
    whose = np.concatenate([members for members, _ in found])
    order = np.argsort(whose, kind="stable")
    return whose[order], np.concatenate(padded)[order]


def _owners(restricted: RestrictedProblem) -> Ints:
    """For each row, the one judged member whose free pairs it counts, or else -1."""
    matrix, problem = restricted.matrix, restricted.matrix.problem
    row, position = matrix.entries(restricted.free)
    member = problem.members(problem.fair_to)[restricted.free][position]
    owners = np.full(len(matrix), -1)
    owners[row] = member
    owners[row[owners[row] != member]] = -1
    owners[matrix.rows(other(problem.fair_to))] = -1
    return owners


class _Levels:
    """The bundles that are still in the running, and the rows that their members share."""

    def __init__(
        self,
        restricted: RestrictedProblem,
        standings: Standings,
        member: Ints,
        pairs: Ints,
        kept: Sequence[tuple[Ints, int]],
        start: Ints,
    ) -> None:
        self._restricted, self._member, self._pairs = restricted, member, pairs
        free, settled = restricted.free, standings.of(restricted.taken)
        self._members = len(settled)
        self.standing = settled[member] + self._summed(standings.value[free])
        row, position = restricted.matrix.entries(free)
        shared = np.unique(row[_owners(restricted)[row] < 0])
        inside = np.isin(row, shared)
        rows, positions = [np.searchsorted(shared, row[inside])], [position[inside]]
        weights = [np.ones_like(rows[0])]
        self._lower, self._upper = (
            restricted.lower[shared].tolist(),
            restricted.upper[shared].tolist(),
        )
        for gains, value in kept:
            positions.append(np.flatnonzero(gains[free]))
            rows.append(np.full(len(positions[-1]), len(self._lower)))
            weights.append(gains[free][positions[-1]])
            self._lower.append(value - int(gains[restricted.taken].sum()))
            self._upper.append(int(np.abs(gains[free]).sum()))
        self._row, self._position, self._weight = map(np.concatenate, (rows, positions, weights))
        self._noise = np.random.default_rng(0).random(len(member)) * _MARGIN / 10  # It breaks ties.
        self._counted: dict[int, int] = {}
        held = restricted.held(start)
        sizes = np.bincount(standings.member[free][held], minlength=self._members)
        self._best = (self._summed(held * 1) == sizes[member]) & (
            (pairs >= 0).sum(axis=1) == sizes[member]
        )

    def minimise(self, value: int, deadline: Deadline, offer: Callable[[Ints], object]) -> bool:
        """Have the fewest members at this standing, and say whether that is proven."""
        if self._count(value):
            if (relaxed := self._relax(value, deadline)) is None:
                return False
            shares, loss, bound = relaxed
            least, used = math.ceil(bound - _MARGIN), (shares > _MARGIN) | self._best
            place = np.argsort(np.argsort(loss + self._noise[: len(loss)]))
            for more in (0, 3000, 20_000, len(loss)):
                if self._count(value) <= least:
                    break
                within = loss <= self._count(value) - 1 - bound + _MARGIN
                usable = within & (used | (place < more))
                is_all = np.array_equal(usable, within)
                finished = self._search(value, usable, least, math.inf if is_all else 1, deadline)
                pairs = self._pairs[self._best]
                offer(
                    self._restricted.allocation(
                        np.isin(np.arange(len(self._restricted.free)), pairs)
                    )
                )
                if is_all and not finished:
                    return False
                if is_all:
                    break
            self._keep(loss <= self._count(value) - bound + _MARGIN)
        if count := self._count(value):
            self._counted[value] = count
            self._lower.append(0)
            self._upper.append(count)
        else:
            self._keep(self.standing != value)
        return True

    def _relax(self, value: int, deadline: Deadline) -> tuple[Floats, Floats, float] | None:
        """Each bundle's share, the least that it adds to the bound, and the bound on the count."""
        cost, members = (self.standing == value) * 1.0, self._members
        lower, upper = np.array(self._lower), np.array(self._upper)
        program = LinearProgram(np.zeros(0))
        program.add_empty_rows(
            np.append(np.ones(members), lower), np.append(np.ones(members), upper)
        )
        new, active = np.flatnonzero(self._best), np.zeros(0, np.int64)
        starts = grouped(self._member, members)[0][:-1]
        while len(new):
            row, column, weight = self._entries(new)
            program.set_entries(row, column + program.add_variables(cost[new]), weight)
            active = np.append(active, new)
            if isinstance(point := program.minimise(0, np.inf, deadline), str):
                return None
            own, prices = np.split(program.duals(), [members])
            reduced = cost - self._prices(prices)
            lowest = np.minimum.reduceat(reduced, starts)
            bound = lowest.sum() + prices @ np.where(prices > 0, lower, upper)
            shaken = reduced + self._noise[: len(cost)]
            new = np.flatnonzero(shaken == np.minimum.reduceat(shaken, starts)[self._member])
            new = np.setdiff1d(new[reduced[new] < own[self._member[new]] - _MARGIN / 10], active)
        shares = np.zeros(len(cost))
        shares[active] = point
        return shares, reduced - lowest[self._member], float(bound)

    def _search(
        self, value: int, usable: Bools, least: int, effort: float, deadline: Deadline
    ) -> bool:
        """Look among these bundles for fewer members at the value. Returns whether it finished."""
        if len(bundles := np.flatnonzero(usable)) > _MOST_FOR_CP_SAT:
            return False
        program, (row, column, weight) = IntegerProgram(), self._entries(bundles)
        program.variables(len(bundles))
        ends = zip(
            [1] * self._members + self._lower, [1] * self._members + self._upper, strict=True
        )
        starts, order = grouped(row, self._members + len(self._lower))
        for own, (low, high) in zip(np.split(order, starts[1:-1]), ends, strict=True):
            program.add_row(column[own], weight[own], low, high)
        counted = self.standing[bundles] == value
        program.gains = (-1 * counted).tolist()
        program.add_sum(np.flatnonzero(counted), low=least, high=self._count(value) - 1)
        answer = program.solve(deadline, max_deterministic_time=effort, **LP_FIRST)
        if answer.values is not None:
            self._best = np.isin(np.arange(len(usable)), bundles[answer.values == 1])
        return answer.finished

    def _entries(self, bundles: Ints) -> tuple[Ints, Ints, Ints]:
        """The members' rows, then the shared ones, then one for each standing that is counted."""
        column, place = np.nonzero(self._pairs[bundles] >= 0)
        starts, order = grouped(self._position, len(self._restricted.free))
        which, entry = spans(starts, self._pairs[bundles][column, place])
        rows, columns = [self._member[bundles]], [np.arange(len(bundles))]
        for row, value in enumerate(self._counted, len(self._lower) - len(self._counted)):
            columns.append(np.flatnonzero(self.standing[bundles] == value))
            rows.append(np.full(len(columns[-1]), self._members + row))
        weights = np.append(np.ones(sum(map(len, rows))), self._weight[order[entry]])
        rows.append(self._members + self._row[order[entry]])
        cells = np.concatenate(rows) * len(bundles) + np.concatenate([*columns, column[which]])
        cells, cell = np.unique(cells, return_inverse=True)
        return (
            cells // len(bundles),
            cells % len(bundles),
            np.bincount(cell, weights).astype(np.int64),
        )

    def _prices(self, prices: Floats) -> Floats:
        """Each bundle's sum of the prices of the shared rows."""
        free = len(self._restricted.free)
        summed: Floats = self._summed(
            np.bincount(self._position, prices[self._row] * self._weight, free)
        )
        for price, value in zip(prices[::-1], reversed(self._counted), strict=False):
            summed = summed + price * (self.standing == value)
        return summed

    def _summed(self, amounts: Any) -> Any:
        return np.append(amounts, 0)[self._pairs].sum(axis=1)

    def _count(self, value: int) -> int:
        return int(np.count_nonzero(self.standing[self._best] == value))

    def _keep(self, kept: Bools) -> None:
        kept = kept | self._best
        self._member, self._pairs = self._member[kept], self._pairs[kept]
        self.standing, self._best = self.standing[kept], self._best[kept]
