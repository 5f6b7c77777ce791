"""``proportional`` and ``--floor``: a share of everything, promised after every item.

Both are this project's, by derandomising the uniform draw with a potential function. If
Φ ≤ B throughout, then uᵢ ≥ F (1 − ε) pᵢTᵢ − ln(B) / ε, in units of the largest value allowed. Tᵢ is
the agent's value for everything so far, and pᵢ their part of the entitlements, 1/n by default.
"""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints, frozen
from evenhand.base.messages import Message, sentences
from evenhand.stream.policies.kernels import (
    CompiledPolicy,
    carry_potential,
    follow,
    guarded,
    impose,
    new_potential,
)
from evenhand.stream.policy import Guarantee, Policy
from evenhand.stream.tally import Tally


class Proportional(CompiledPolicy):
    """Give the item to whoever lowers Φ most, which never raises it. O(n) time and memory."""

    label = "proportional"
    state_fields = ("epsilon", "max_value", "potential")

    def __init__(
        self,
        agents: int,
        epsilon: float = 0.1,
        max_value: float = 1.0,
        entitlements: Floats | None = None,
    ) -> None:
        super().__init__(agents, entitlements)
        self.epsilon, self.max_value = epsilon, max_value
        self.potential = new_potential(self.entitlements, 1.0, epsilon, max_value, limit=0)

    @property
    def value_cap(self) -> float:
        return self.max_value

    def guarantee(self, tally: Tally, best: float) -> Guarantee:
        loss = self.max_value * math.log(self.agents) / self.epsilon
        return share_guarantee(tally, 1 - self.epsilon, loss)

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        super().take_over(previous, places, utilities)
        carry_potential(self.potential, previous.potential, places)

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        # A floor on top never overrules this policy, whose own potential is the larger.
        follow(values, owners, self.potential, self.utilities)


class Floored(Policy):
    """Follow another policy while Φ stays within n², and ``proportional``'s choice otherwise."""

    # Stored ledgers call the potential "guard".
    state_fields = ("inner", "floor", "epsilon", "max_value", "guard")

    def __init__(
        self,
        inner: Policy,
        floor: float,
        epsilon: float,
        max_value: float,
        entitlements: Floats | None = None,
    ) -> None:
        super().__init__(inner.agents)
        self.inner = inner
        self.floor, self.epsilon, self.max_value = floor, epsilon, max_value
        entitlements = np.ones(self.agents) if entitlements is None else entitlements
        self.guard = new_potential(entitlements, floor, epsilon, max_value, limit=self.agents**2)

    @property
    def name(self) -> str:
        return self.inner.name

    @property
    def value_cap(self) -> float:
        return min(self.max_value, self.inner.value_cap)

    def choose(self, values: Floats) -> int:
        return self._allowed_choice(values, None)

    def record(self, values: Floats, owner: int) -> None:
        super().record(values, owner)
        self.inner.record(values, owner)
        impose(frozen(np.array([values], dtype=np.float64)), np.array([owner]), self.guard)

    def guarantee(self, tally: Tally, best: float) -> Guarantee:
        loss = self.max_value * math.log(self.agents**2) / self.epsilon
        return share_guarantee(tally, self.floor * (1 - self.epsilon), loss)

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        super().take_over(previous, places, utilities)
        self.inner.take_over(previous.inner, places, utilities)
        carry_potential(self.guard, previous.guard, places)

    def _allowed_choice(self, values: Floats, allowed: Bools | None) -> int:
        proposed = self.inner._allowed_choice(values, allowed)
        owner = int(guarded(self.guard.copy(), values, proposed))
        return owner if allowed is None or allowed[owner] else proposed

    def _assign(self, values: Floats, allowed: Bools | None, imposed: Ints | None) -> Ints:
        if not isinstance(self.inner, CompiledPolicy):
            return super()._assign(values, allowed, imposed)
        if imposed is None:
            owners = self.inner._assign(values, allowed, None, self.guard)
        else:
            owners = self.inner._assign(values, allowed, imposed)
            impose(values, owners, self.guard)
        self.utilities, self.seen = np.array(self.inner.utilities), self.inner.seen
        return owners

    def _scores(self, values: Floats) -> Floats | None:
        return self.inner._scores(values)


def unfloored(policy: Policy) -> Policy:
    """The policy under the floor, if there is one."""
    return policy.inner if isinstance(policy, Floored) else policy


def share_guarantee(tally: Tally, fraction: float, loss: float, source: str = "") -> Guarantee:
    """That every agent gets a fraction of their proportional share, less a constant."""
    floors = np.maximum(fraction * tally.shares - loss, 0)
    promise = Message(
        "In any order of arrival, each agent gets at least {fraction:.4g} of their proportional "
        "share, less {loss}{source}.",
        fraction=fraction,
        loss=f"{loss:,.6g}" if math.isfinite(loss) else Message("more than any total"),
        source=source,
    )
    here = Message("That says nothing here, since no share is that large.")
    if floors.any():
        here = Message(
            "Here that is between {low:,.6g} and {high:,.6g}.", low=floors.min(), high=floors.max()
        )
    return Guarantee(
        sentences([promise, here]), "worst-case", not floors.any(), tuple(floors.tolist())
    )
