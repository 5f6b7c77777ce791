"""The linear program of a restricted problem, which keeps the rows that the network leaves out.

Its optimum is usually whole, and its duals are prices like a flow's, only in fractions of a unit.
Floats merely propose them: the bound is worked out again in integers.
"""

import math
from dataclasses import dataclass

import numpy as np

from evenhand.allocation.restricted import RestrictedProblem, Stage, largest_gain
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.linear import LinearProgram

#: Tried in turn, so that the evidence is short where it can be.
_SCALES = (1, 2, 12, 720_720, 2**10 * 720_720)
#: The first columns, for each pair of an allocation. More join as the duals ask for them.
_COLUMNS = 2


@dataclass(frozen=True)
class Fractional:
    """How much of each free pair is taken, prices in units of 1 / ``scale``, and their bound."""

    shares: Floats
    prices: Ints
    scale: int
    bound: int


def best_fraction(
    restricted: RestrictedProblem,
    stage: Stage,
    merit: Floats,
    known: Bools | None,
    deadline: Deadline,
) -> Fractional | None:
    """``known`` holds the free pairs of an allocation. None means no optimum in time."""
    active = np.ones(len(restricted.free), bool) if known is None else known.copy()
    more = max(_COLUMNS * int(active.sum()), 2_000)
    active[_largest(merit, more)] = True
    program, new, found = _Program(restricted, stage), np.flatnonzero(active), None
    while (solved := program.solve_with(new, deadline)) is not None:
        found = solved
        reduced = np.where(
            active,
            -np.inf,
            stage.gains - restricted.matrix.column_prices(solved[1], restricted.free),
        )
        wanted = int((reduced > 1e-9 * max(np.abs(stage.gains).max(), 1)).sum())
        if not wanted:
            break
        # Those that nearly pay come too, which saves most later rounds.
        new = _largest(reduced, min(2 * wanted, more) + min(20 * wanted, more // 3))
        active[new := new[~active[new]]] = True
    if found is None:
        return None
    shares, duals = found
    top = max(float(np.abs(stage.gains).max()), float(np.abs(duals).max()), 1)
    scales = [
        s for s in _SCALES[: 1 if stage.even else None] if s * top < largest_gain(restricted.matrix)
    ]
    best, target = None, math.floor(stage.gains @ shares + 1e-6)
    for scale in scales:
        prices = np.rint(duals * scale).astype(np.int64)
        bound = restricted.bound(stage.scaled(scale), prices) // scale
        if best is None or bound < best.bound:
            best = Fractional(shares, prices, scale, bound)
        if bound <= target and not stage.even:
            break
    return best


def _largest(merit: Floats, count: int) -> Ints:
    return np.sort(np.argpartition(-merit, min(count, len(merit) - 1))[:count])


class _Program:
    """The pairs that have joined so far, and the rows that they could break."""

    def __init__(self, restricted: RestrictedProblem, stage: Stage) -> None:
        matrix, gains = restricted.matrix, stage.gains
        self._restricted, self._columns = restricted, np.zeros(0, np.int64)
        self._unit = float(np.median(np.abs(gains[gains != 0]))) if gains.any() else 1.0
        self._costs, self._upper = -gains / self._unit, restricted.upper.copy()
        self._place, is_needed = np.full(len(matrix), -1), restricted.lower > 0
        member = load = np.zeros(0, np.int64)
        if stage.even:  # Each step of a load above its least is a column, which costs its square.
            own, (member, load) = matrix.rows(stage.even), restricted.load_steps(stage.even)
            self._upper[own], is_needed[own], member = (
                restricted.lower[own],
                True,
                own.start + member,
            )
        self._lp, self._steps = (
            LinearProgram(2.0 * load - 1, dual_simplex=True, many_ties=True),
            len(load),
        )
        self._add_rows(is_needed)
        self._lp.set_entries(self._place[member], np.arange(len(load)), -np.ones(len(load)))

    def solve_with(self, new: Ints, deadline: Deadline) -> tuple[Floats, Floats] | None:
        """Each free pair's share and each row's dual, once these pairs have joined."""
        known, self._columns = len(self._columns), np.append(self._columns, new)
        row, column = self._restricted.matrix.entries(self._restricted.free[self._columns])
        is_new = (np.bincount(row, minlength=len(self._place)) > self._upper) & (self._place < 0)
        self._add_rows(is_new)
        self._lp.add_variables(self._costs[new])
        kept = is_new[row] | ((column >= known) & (self._place[row] >= 0))
        self._lp.set_entries(
            self._place[row[kept]], self._steps + column[kept], np.ones(kept.sum())
        )
        if isinstance(point := self._lp.minimise(0, 1, deadline), str):
            return None
        shares = np.zeros(len(self._costs))
        shares[self._columns] = point[self._steps :]
        return shares, -self._unit * np.append(self._lp.duals(), 0)[self._place]

    def _add_rows(self, rows: Bools) -> None:
        self._place[rows] = self._place.max() + 1 + np.arange(np.count_nonzero(rows))
        self._lp.add_empty_rows(self._restricted.lower[rows], self._upper[rows])
