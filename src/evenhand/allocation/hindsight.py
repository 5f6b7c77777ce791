"""The hindsight bound: the best minimum if items could be cut.

For weights w ≥ 0 that add up to 1, Σⱼ maxᵢ wᵢ vᵢⱼ bounds the best minimum, and the least such sum
is the LP's value. That is a problem in n variables, however many items there are. Newton's
method solves it with each maximum softened to a p-norm, which treats all scales alike, while p
grows. A small LP over the items that are still contested then finishes exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from evenhand.base.arrays import Bools, Floats, frozen
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import progress
from evenhand.solvers.compiled import kernel

#: p runs through these powers of two.
_SOFTNESS = (2, 4, 6, 8, 10, 12, 14)
_NEWTON_STEPS = 12
#: An agent whose term in the norm is below exp(-this) has no share of the item.
_NEGLIGIBLE = 18.0
#: A table of so few cells goes to the LP whole, as Newton's steps would wait for the compiler.
_FEW_CELLS = 3000


@dataclass(frozen=True, eq=False)
class HindsightBound:
    """No allocation has a minimum above ``value``.

    Attributes
    ----------
    weights
        One for each agent: the proof, since ``value == (values * weights).max(axis=1).sum()``.
    """

    value: float
    weights: Floats

    def to_dict(self) -> dict[str, object]:
        """The JSON form."""
        return {"value": self.value, "weights": self.weights.tolist()}


def bound_of(
    values: Floats, tolerance: float = 1e-9, deadline: Deadline | None = None
) -> HindsightBound:
    """``hindsight_bound`` for checked values. At the deadline it gives the best so far."""
    values = frozen(values)
    totals = np.einsum("ij->j", values)
    if not totals.all():
        return HindsightBound(0.0, frozen(np.eye(1, len(totals), int(totals.argmin()))[0]))
    search = _WeightSearch(values, totals.min() / totals, tolerance, deadline or Deadline(np.inf))
    if values.size <= _FEW_CELLS:
        search.finish(0.0)
    with progress("Finding the hindsight bound", len(_SOFTNESS) + 1) as task:
        for done, squarings in enumerate(_SOFTNESS):
            if search.is_open:
                search.soften(squarings)
            task.update(done + 1)
        if search.is_open:
            search.finish(1 - 4 / 2.0 ** _SOFTNESS[-1])
    return HindsightBound(search.upper, frozen(search.best_weights))


class _WeightSearch:
    """Weights, the best bound that any have given, and the best fractional minimum seen."""

    def __init__(
        self, values: Floats, weights: Floats, tolerance: float, deadline: Deadline
    ) -> None:
        self.values, self.tolerance, self.deadline = values, tolerance, deadline
        self.weights = self.best_weights = weights / weights.sum()
        self.lower, self.upper = 0.0, np.inf
        self._evaluate(self.weights, 0)

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper * (1 - self.tolerance) and not self.deadline.expired

    def soften(self, squarings: int) -> None:
        """Minimise the sum of p-norms, for p = 2 ** squarings, by damped Newton steps."""
        power = 2.0**squarings
        objective, gradient, hessian = self._evaluate(self.weights, squarings)
        reach = 8 / power  # Further than this, the curvature seen here says little.
        for _ in range(_NEWTON_STEPS):
            excess = gradient - objective * self.weights
            scale = gradient + objective * self.weights
            if not self.is_open or np.abs(excess / scale).max() < 0.1 / power:
                return
            root = np.sqrt(scale)
            damping = np.diag(np.abs(excess / scale) / reach + 1e-9)
            step = (
                -np.linalg.solve(
                    (power - 1) * hessian / root / root[:, None] + damping, excess / root
                )
                / root
            )
            trial = self.weights * np.exp(np.clip(step, -30, 30))
            trial /= trial.sum()
            found = self._evaluate(trial, squarings)
            if found[0] < objective:
                self.weights, (objective, gradient, hessian) = trial, found
                reach *= 2
            else:
                reach /= 8

    def finish(self, fraction: float) -> None:
        """Solve the LP over the nearly best pairs, adding those that its duals call for."""
        from evenhand.allocation.relaxation import solve_relaxation

        pairs = near_best(self.values, self.best_weights, fraction)
        while self.is_open:
            found = solve_relaxation(self.values, pairs, self.upper, self.deadline)
            if found is None:
                return
            self.lower = max(self.lower, found.minimum)
            centre, known = self.best_weights, np.count_nonzero(pairs)
            self._evaluate(found.weights, _SOFTNESS[-1])
            # Where few pairs tie the agents together the duals are extreme, and would call for
            # most of the table. So go towards them only as far as adds a pair.
            for share in (1e-4, 1e-3, 1e-2, 0.1, 1) if self.is_open else ():
                pairs |= near_best(self.values, share * found.weights + (1 - share) * centre, 1.0)
                if np.count_nonzero(pairs) > known + len(centre):
                    break
            if np.count_nonzero(pairs) == known:
                return

    def _evaluate(self, weights: Floats, squarings: int) -> tuple[float, Floats, Floats]:
        agents = len(weights)
        gradient, utilities, coupling = (
            np.zeros(agents),
            np.zeros(agents),
            np.zeros((agents, agents)),
        )
        soft, hard = _softened(self.values, weights, squarings, gradient, utilities, coupling)
        self.lower = max(self.lower, float(utilities.min()))
        if hard < self.upper:
            self.upper, self.best_weights = hard, weights
        coupling = np.maximum(coupling, coupling.T)  # The kernel skips the rows of tiny shares.
        return soft, gradient, np.diag(coupling.sum(axis=1)) - coupling


def near_best(values: Floats, weights: Floats, fraction: float) -> Bools:
    """The pairs whose weighted value is positive and within a fraction of the item's best."""
    pairs = np.empty(values.shape, dtype=bool)
    _mark_near_best(values, weights, fraction, pairs)
    return pairs


@kernel
def _mark_near_best(values: Floats, weights: Floats, fraction: float, pairs: Bools) -> None:
    for item in range(len(values)):
        top = 0.0
        for agent in range(len(weights)):
            top = max(top, values[item, agent] * weights[agent])
        for agent in range(len(weights)):
            value = values[item, agent]
            pairs[item, agent] = value > 0 and value * weights[agent] >= top * fraction


@kernel
def _softened(
    values: Floats,
    weights: Floats,
    squarings: int,
    gradient: Floats,
    utilities: Floats,
    coupling: Floats,
) -> tuple[float, float]:
    """The sums of the p-norms and of the maxima of the weighted values.

    Each item is shared in proportion to its terms in the norm, which gives ``utilities``. The
    gradient is by relative changes of the weights, and ``coupling`` sums norm × share × share.
    """
    power = 2.0**squarings
    cutoff = math.exp(-_NEGLIGIBLE / power)
    near, terms = np.empty(len(weights) + 1, np.int64), np.empty(len(weights))
    soft = hard = lost = 0.0
    for item in range(len(values)):
        top = 0.0
        for agent in range(len(weights)):
            top = max(top, values[item, agent] * weights[agent])
        if top == 0:
            continue
        # Kahan's sum, so that the bound is right to the last digits.
        summed = hard + (top - lost)
        lost, hard = (summed - hard) - (top - lost), summed
        count = 0
        for agent in range(len(weights)):
            near[count] = agent
            count += values[item, agent] * weights[agent] >= top * cutoff
        if count == 1:
            soft += top
            gradient[near[0]] += top
            utilities[near[0]] += values[item, near[0]]
            continue
        total = 0.0
        for k in range(count):
            term = values[item, near[k]] * weights[near[k]] / top
            for _ in range(squarings):
                term *= term
            terms[k] = term
            total += term
        norm = top * total ** (1 / power)
        soft += norm
        for k in range(count):
            share = terms[k] / total
            gradient[near[k]] += norm * share
            utilities[near[k]] += values[item, near[k]] * share
            if share > 1e-3:
                pull = norm * share / total
                for other in range(count):
                    coupling[near[k], near[other]] += pull * terms[other]
    return soft, hard
