"""``discount``: Kawase and Sumita's Algorithm 2."""

import math
from collections.abc import Sequence
from typing import Self

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.messages import Message, sentences
from evenhand.solvers.compiled import kernel
from evenhand.stream.policies.kernels import (
    OPEN,
    CompiledPolicy,
    guarded,
    index_mask,
    weighted_argmax,
)
from evenhand.stream.policy import Guarantee
from evenhand.stream.tally import Tally

# A winning score outside this range may owe its place to underflow or to the cap on weights.
_LOW, _HIGH = 1e-150, 1e120
_LARGEST_EXPONENT = 460.0


class Discount(CompiledPolicy):
    """Give the item to the largest (1 − ε)^utility × value, in O(n) time.

    Utilities count in units of ``max_value``. On independent, identically distributed items the
    expected minimum is within 1 − 2ε of the optimum, once that is large (Theorem 4.1). Each agent's
    values are divided by their entitlement, which gives another stream that the theorem covers.
    """

    label = "discount"
    state_fields = ("rate", "origin", "weights")

    def __init__(
        self,
        agents: int,
        epsilon: float = 0.1,
        max_value: float = 1.0,
        entitlements: Floats | None = None,
    ) -> None:
        super().__init__(agents, entitlements)
        self.rate = -math.log1p(-epsilon) / max_value
        #: Weights are relative to this utility, since (1 − ε)^utility itself underflows.
        self.origin = 0.0
        self.weights = 1 / self.entitlements

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        super().take_over(previous, places, utilities)
        scales = 1 / self.entitlements
        self.origin = float((self.utilities * scales).min())
        _reweigh(self.weights, self.utilities, scales, self.rate, self.origin)

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        scales = 1 / self.entitlements
        self.origin = float(
            _run(
                values,
                owners,
                potential,
                self.utilities,
                self.weights,
                scales,
                self.rate,
                self.origin,
            )
        )

    def guarantee(self, tally: Tally, best: float) -> Guarantee:
        # The paper's remark on values up to any η, which also sharpens the theorem for η < 1.
        epsilon = -math.expm1(-self.rate * tally.largest)
        if not 1e-100 < epsilon < 0.5:
            statement = Message(
                "Theorem 4.1 says nothing here: at this ε one item can discount an agent by "
                "{epsilon:.0%}.",
                epsilon=epsilon,
            )
            return Guarantee(statement, "expected", vacuous=True)
        needed = tally.largest * 2 / epsilon**2 * math.log(self.agents / epsilon)
        needed /= float(tally.entitlements.min())
        statement = Message(
            "If items are drawn independently from one distribution and the expected optimum is "
            "at least {needed:,.6g}, the expected minimum is at least {fraction:.4g} of it "
            "(Theorem 4.1).",
            needed=needed,
            fraction=1 - 2 * epsilon,
        )
        if best < needed:
            here = Message(
                "That says nothing here, where the optimum is at most {best:,.6g}.", best=best
            )
            statement = sentences([statement, here])
        return Guarantee(statement, "expected", vacuous=best < needed)


@kernel
def _run(
    values: Floats,
    owners: Ints,
    potential: Floats,
    utilities: Floats,
    weights: Floats,
    scales: Floats,
    rate: float,
    origin: float,
) -> float:
    """Keeps each weight at scale × exp(−rate × (scale × utility − origin)), and returns the origin.

    A scale is 1 ÷ entitlement.
    """
    mask = index_mask(len(weights))
    for item in range(len(values)):
        owner = owners[item]
        if owner == OPEN:
            owner = weighted_argmax(values, item, weights, mask)
            weight = weights[owner]
            if not (weight < _HIGH and values[item, owner] * weight > _LOW):
                owner = _by_logarithms(values[item], utilities, scales, rate)
                if values[item, owner] > 0:
                    origin = utilities[owner] * scales[owner]
                    _reweigh(weights, utilities, scales, rate, origin)
        if len(potential):
            owner = guarded(potential, values[item], owner)
        owners[item] = owner
        utilities[owner] += values[item, owner]
        weights[owner] = _weight(utilities[owner], scales[owner], rate, origin)
    return origin


@kernel(inline="always")
def _weight(utility: float, scale: float, rate: float, origin: float) -> float:
    return scale * math.exp(min(-rate * (utility * scale - origin), _LARGEST_EXPONENT))


@kernel
def _reweigh(
    weights: Floats, utilities: Floats, scales: Floats, rate: float, origin: float
) -> None:
    for agent in range(len(weights)):
        weights[agent] = _weight(utilities[agent], scales[agent], rate, origin)


@kernel
def _by_logarithms(row: Floats, utilities: Floats, scales: Floats, rate: float) -> int:
    """The same choice, made slowly but without underflow."""
    owner, best = 0, -math.inf
    for agent in range(len(row)):
        if row[agent] > 0:
            score = math.log(row[agent]) + math.log(scales[agent])
            score -= rate * (utilities[agent] * scales[agent])
            if score > best:
                owner, best = agent, score
    return owner
