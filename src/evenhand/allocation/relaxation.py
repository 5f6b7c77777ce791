"""The max-min LP over chosen item–agent pairs."""

from dataclasses import dataclass

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.linear import LinearProgram

#: With so few pairs, Glop has the answer long before SciPy's HiGHS could be loaded. With many
#: more, HiGHS's interior-point method is several times as fast as Glop's simplex.
_FEW_PAIRS = 3000


@dataclass(frozen=True)
class Relaxation:
    """A fractional allocation's minimum, and the agents' dual weights."""

    minimum: float
    weights: Floats


def solve_relaxation(
    values: Floats, pairs: Bools, size: float, deadline: Deadline
) -> Relaxation | None:
    """None if time runs out. ``size`` is near the answer, and scales the LP to about 1."""
    agents = values.shape[1]
    contested = np.count_nonzero(pairs, axis=1) > 1
    settled_items, settled_agents = np.nonzero(pairs & ~contested[:, None])
    settled = np.bincount(settled_agents, values[settled_items, settled_agents], agents)
    # Real streams repeat a few kinds of item, and each kind needs only one row.
    kinds, counts = np.unique((values[contested] * pairs[contested]), axis=0, return_counts=True)
    kind, agent = np.nonzero(kinds)
    # The unit is a typical item, and the origin ``size``, so that tolerances apply to the rest.
    unit = float(np.median(kinds[kind, agent])) if len(kind) else size
    program = _Program(kind, agent, kinds[kind, agent] / unit, (settled - size) / unit, counts)
    found = program.by_glop(deadline) if len(kind) <= _FEW_PAIRS else None
    if (found := found or program.by_highs(deadline)) is None:
        return None
    weights = np.maximum(found.weights, 0)
    return Relaxation(size + found.minimum * unit, weights / weights.sum())


@dataclass(frozen=True)
class _Program:
    """Pair k gives ``gains[k]`` to ``agent[k]`` for each item of ``kind[k]`` that it takes."""

    kind: Ints
    agent: Ints
    gains: Floats
    starts: Floats
    counts: Ints

    @property
    def _costs(self) -> Floats:
        """The variables are the pairs, and then the minimum."""
        return np.append(np.zeros(len(self.kind)), -1)

    def by_glop(self, deadline: Deadline) -> Relaxation | None:
        program, last = LinearProgram(self._costs), len(self.kind)
        for agent, start in enumerate(self.starts):
            own = np.flatnonzero(self.agent == agent)
            program.add_row([*own, last], [*-self.gains[own], 1], -np.inf, start)
        for kind, count in enumerate(self.counts):
            own = np.flatnonzero(self.kind == kind)
            program.add_row(own.tolist(), [1] * len(own), -np.inf, count)
        lower = np.append(np.zeros(last), -np.inf)
        found = program.minimise(lower, np.full(last + 1, np.inf), deadline)
        if isinstance(found, str):
            return None
        return Relaxation(found[last], -program.duals()[: len(self.starts)])

    def by_highs(self, deadline: Deadline) -> Relaxation | None:
        from scipy import sparse
        from scipy.optimize import linprog

        agents, pairs, columns = len(self.starts), len(self.kind), np.arange(len(self.kind))
        gains = sparse.coo_array((self.gains, (self.agent, columns)), (agents, pairs))
        supply = sparse.coo_array((np.ones(pairs), (self.kind, columns)), (len(self.counts), pairs))
        seconds = min(deadline.remaining, 1e9)
        found = linprog(
            self._costs,
            A_ub=sparse.block_array([[-gains, np.ones((agents, 1))], [supply, None]]),
            b_ub=np.append(self.starts, self.counts),
            bounds=[(0, None)] * pairs + [(None, None)],
            method="highs-ds" if pairs < 5000 else "highs-ipm",
            options={"time_limit": seconds, "dual_feasibility_tolerance": 1e-10},
        )
        if found.status != 0:
            return None
        return Relaxation(-found.fun, -found.ineqlin.marginals[:agents])
