"""The linear program of a restricted problem, which keeps the rows that the network leaves out.

Its optimum is usually whole, and its duals are prices like a flow's, only in fractions of a unit.
Floats merely propose them: the bound is worked out again in integers.
"""

from dataclasses import dataclass

import numpy as np

from evenhand.allocation.restricted import RestrictedProblem, Stage, largest_gain
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.linear import LinearProgram

#: Tried in turn, so that the evidence is short where it can be.
_SCALES = (1, 2, 12, 720_720, 2**10 * 720_720)
#: The first columns, for each pair of an allocation. More join as the duals ask for them.
_COLUMNS = 3


@dataclass(frozen=True)
class Fractional:
    """How much of each free pair is taken, and prices in units of 1 / ``scale``."""

    shares: Floats
    prices: Ints
    scale: int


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
    active[np.argsort(-merit)[:more]] = True
    program, new, found = _Program(restricted, stage), np.flatnonzero(active), None
    while (solved := program.solve_with(new, deadline)) is not None:
        found = solved
        reduced = np.where(active, -np.inf, stage.gains - program.column_prices(solved[1]))
        wanted = np.count_nonzero(reduced > 1e-9 * max(np.abs(stage.gains).max(), 1))
        if not wanted:
            break
        # Those that nearly pay come too, which saves most later rounds.
        new = np.argsort(-reduced)[: min(2 * wanted, more) + more // 3]
        active[new := new[~active[new]]] = True
    if found is None:
        return None
    shares, duals = found
    top = max(float(np.abs(stage.gains).max()), float(np.abs(duals).max()), 1)
    scales = [
        s for s in _SCALES[: 1 if stage.even else None] if s * top < largest_gain(restricted.matrix)
    ]
    tried = [Fractional(shares, np.rint(duals * s).astype(np.int64), s) for s in scales]
    return min(
        tried,
        key=lambda f: restricted.bound(stage.scaled(f.scale), f.prices) // f.scale,
        default=None,
    )


class _Program:
    """The rows that can bind, and the pairs that have joined so far."""

    def __init__(self, restricted: RestrictedProblem, stage: Stage) -> None:
        matrix, gains, upper = restricted.matrix, stage.gains, restricted.upper.copy()
        self._restricted, self._columns = restricted, np.zeros(0, np.int64)
        self._unit = float(np.median(np.abs(gains[gains != 0]))) if gains.any() else 1.0
        self._costs = -gains / self._unit
        self._binds = (restricted.lower > 0) | (matrix.tally(restricted.free) > upper)
        member = load = np.zeros(0, np.int64)
        if stage.even:  # Each step of a load above its least is a column, which costs its square.
            own, (member, load) = matrix.rows(stage.even), restricted.load_steps(stage.even)
            upper[own], self._binds[own], member = restricted.lower[own], True, own.start + member
        self._place, self._steps = self._binds.cumsum() - 1, len(load)
        self._lp = LinearProgram(2.0 * load - 1, dual_simplex=True, many_ties=True)
        self._lp.add_empty_rows(restricted.lower[self._binds], upper[self._binds])
        self._lp.set_entries(self._place[member], np.arange(len(load)), -np.ones(len(load)))
        self._row, self._position = matrix.entries(restricted.free)

    def solve_with(self, new: Ints, deadline: Deadline) -> tuple[Floats, Floats] | None:
        """Each free pair's share and each row's dual, once these pairs have joined."""
        row, column = self._restricted.matrix.entries(self._restricted.free[new])
        column, kept = column + self._lp.add_variables(self._costs[new]), self._binds[row]
        self._lp.set_entries(self._place[row[kept]], column[kept], np.ones(kept.sum()))
        self._columns = np.append(self._columns, new)
        if isinstance(point := self._lp.minimise(0, 1, deadline), str):
            return None
        shares, duals = np.zeros(len(self._costs)), np.zeros(len(self._binds))
        shares[self._columns], duals[self._binds] = point[self._steps :], self._lp.duals()
        return shares, -self._unit * duals

    def column_prices(self, duals: Floats) -> Floats:
        return np.bincount(self._position, duals[self._row], len(self._costs)).astype(np.float64)
