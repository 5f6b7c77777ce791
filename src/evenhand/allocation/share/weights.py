"""Weights for people, which turn a bound on each item into a bound on the whole allocation.

For any weights w ≥ 0, Σᵢ wᵢ uᵢ is at most Σⱼ maxᵢ wᵢ vᵢⱼ. Every objective's bound is that sum less
a term for each person. Any weights give a valid bound, so these need only be good. Newton's
method finds them with each maximum softened, while the temperature falls.

``hindsight`` does the same for long tables of goods. This takes chores too, and needs no compiler.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenhand.base.arrays import Bools, Floats
from evenhand.base.deadline import Deadline

_COOLING, _STAGES, _NEWTON_STEPS = 8, 11, 12


@dataclass(frozen=True)
class Dual:
    """Minimise Σⱼ maxᵢ wᵢ vᵢⱼ − Σᵢ wᵢ targetᵢ − Σᵢ powerᵢ log wᵢ, with each wᵢ above ``least``.

    With no powers and no least weights the function has no scale, so the weights keep their sum.
    """

    values: Floats
    allowed: Bools
    targets: Floats
    powers: Floats | float = 0.0
    least: Floats | float = 0.0

    def path(self, start: Floats, deadline: Deadline) -> Iterator[tuple[Floats, float]]:
        """Ever better weights, each with about how far its bound is from the best."""
        weights = start
        typical = np.abs(np.where(self.allowed, self.values * start, 0)).max(axis=1).mean()
        temperature = float(typical) / 4
        for _ in range(_STAGES if temperature > 0 else 0):
            with np.errstate(all="ignore"):
                weights = self._descend(weights, temperature, deadline)
            yield weights, temperature * len(weights)
            if deadline.expired:
                return
            temperature /= _COOLING

    def _descend(self, weights: Floats, temperature: float, deadline: Deadline) -> Floats:
        fixed_sum = not (np.any(self.powers) or self._has_least)
        height, split = self._softened(weights, temperature)
        for _ in range(_NEWTON_STEPS):
            room, push = weights - self.least, self.powers + temperature
            gains = split * self.values
            # Steps are relative to each weight's room, which treats all scales alike.
            slope = (gains.sum(axis=0) - self._targets(temperature)) * room - push
            pulls = gains * room
            own = (pulls * self.values).sum(axis=0) * room / temperature
            curvature = np.diag(own * (1 + 1e-13) + push) - pulls.T @ pulls / temperature
            try:
                step, along = np.linalg.solve(curvature, np.stack([-slope, room], axis=1)).T
            except np.linalg.LinAlgError:
                break
            if fixed_sum:
                step = step - along * (room @ step) / (room @ along)
            expected = -slope @ step
            if not expected > temperature / 20 or deadline.expired:
                break
            length = 0.9 / max(0.9, -step.min())
            for _ in range(12):
                trial = weights + length * step * room
                found = self._softened(trial, temperature)
                if found[0] <= height - length * expected / 10:
                    weights, (height, split) = trial, found
                    break
                length /= 3
            else:
                break
        return weights

    @cached_property
    def _has_least(self) -> bool:
        return bool(np.any(self.least))

    def _targets(self, temperature: float) -> Floats:
        """Eased a little where the weights have a scale, so that none grows without end."""
        return self.targets - temperature if self._has_least else self.targets

    def _softened(self, weights: Floats, temperature: float) -> tuple[float, Floats]:
        """The function, and how each item is split among the people."""
        bids = np.where(self.allowed, self.values * weights, -np.inf)
        top = bids.max(axis=1, keepdims=True)
        split = np.exp(np.maximum((bids - top) / temperature, -200))
        sums = split.sum(axis=1, keepdims=True)
        barrier = ((self.powers + temperature) * np.log(weights - self.least)).sum()
        items = top.sum() + temperature * np.log(sums).sum()
        return float(items - weights @ self._targets(temperature) - barrier), split / sums
