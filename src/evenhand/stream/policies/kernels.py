"""What the compiled policies share: the base class, the fast argmax, and the floor's step."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from copy import deepcopy
from statistics import median_low
from typing import ClassVar

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints, frozen
from evenhand.solvers.compiled import kernel
from evenhand.stream.policy import Policy

#: In ``owners`` before a kernel runs: the policy is to choose. Any other entry is imposed.
OPEN = -1

# The floor's potential is rows of one value for each agent, and a row of three settings. The last
# row is there only with entitlements: each agent's, over the mean. No rows at all: no floor.
_RECEIVED, _OFFERED, _EXPONENTS, _SETTINGS, _PORTIONS = range(5)
_DISCOUNT, _DEMAND, _LIMIT = range(3)
NO_FLOOR: Floats = np.empty((0, 0))


class CompiledPolicy(Policy):
    """A policy whose whole logic is one kernel over a block of items."""

    label: str
    state_fields: ClassVar[tuple[str, ...]] = ()
    # An option, not state: a slot keeps it from a subclass that saves all of its attributes.
    __slots__ = ("entitlements",)

    def __init__(self, agents: int, entitlements: Floats | None = None) -> None:
        super().__init__(agents)
        self.entitlements = np.ones(self.agents) if entitlements is None else entitlements

    @property
    def name(self) -> str:
        return self.label

    @abstractmethod
    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        """Fill the open owners, hold each to the floor, and update all state but ``seen``.

        A policy that passes over a value of 0 whenever there is a higher may ignore ``allowed``.
        """

    def choose(self, values: Floats) -> int:
        return self._allowed_choice(values, None)

    def record(self, values: Floats, owner: int) -> None:
        self._assign(_as_block(values), None, np.array([owner]))

    def _allowed_choice(self, values: Floats, allowed: Bools | None) -> int:
        mask = None if allowed is None else allowed[None]
        return int(deepcopy(self)._assign(_as_block(values), mask, None)[0])

    def _assign(
        self,
        values: Floats,
        allowed: Bools | None,
        imposed: Ints | None,
        potential: Floats = NO_FLOOR,
    ) -> Ints:
        owners = np.empty(len(values), dtype=np.int64)
        owners[:] = OPEN if imposed is None else imposed
        self._run(values, allowed, owners, potential)
        self.seen += len(values)
        if allowed is not None:  # What nobody values went to the first agent, and moved no total.
            barred = ~allowed[np.arange(len(owners)), owners]
            owners[barred] = allowed[barred].argmax(axis=1)
        return owners


def _as_block(values: Floats) -> Floats:
    return frozen(np.array([values], dtype=np.float64))


def new_potential(
    entitlements: Floats, floor: float, epsilon: float, max_value: float, limit: float
) -> Floats:
    """Φ = Σ (1 − ε)^uᵢ · exp(floor · ε · pᵢTᵢ), with pᵢ the agent's part of the entitlements.

    A ``limit`` of 0 is no limit.
    """
    agents, unequal = len(entitlements), bool((entitlements != 1).any())
    potential = np.zeros((_PORTIONS + unequal, max(agents, 3)))
    discount, demand = -math.log1p(-epsilon) / max_value, floor * epsilon / agents / max_value
    potential[_SETTINGS, :3] = discount, demand, limit
    if unequal:
        potential[_PORTIONS, :agents] = entitlements * agents / math.fsum(entitlements)
    return potential


def carry_potential(potential: Floats, previous: Floats, places: Sequence[int | None]) -> None:
    """Give each agent's term of Φ the value that it had, and a newcomer's the middle one."""
    discount, demand = previous[_SETTINGS, _DISCOUNT], previous[_SETTINGS, _DEMAND]
    portions = previous[_PORTIONS] if len(previous) > _PORTIONS else 1
    leads = previous[_RECEIVED] - demand / discount * portions * previous[_OFFERED]
    middle = median_low(leads[place] for place in places if place is not None)
    potential[_RECEIVED, : len(places)] = [middle if k is None else leads[k] for k in places]


@kernel
def impose(values: Floats, owners: Ints, potential: Floats) -> None:
    """Count items whose owners are settled into Φ, whatever that does to it."""
    for item in range(len(values)):
        for agent in range(values.shape[1]):
            potential[_OFFERED, agent] += values[item, agent]
        potential[_RECEIVED, owners[item]] += values[item, owners[item]]


@kernel
def guarded(potential: Floats, row: Floats, proposed: int) -> int:
    """The proposed owner if Φ stays within its limit, else the one who lowers Φ most.

    Either way the item is counted, so Φ never passes its limit unless an owner is imposed.
    """
    settings = potential[_SETTINGS]
    discount, demand, limit = settings[_DISCOUNT], settings[_DEMAND], settings[_LIMIT]
    total = 0.0
    for agent in range(len(row)):
        potential[_OFFERED, agent] += row[agent]
        owed = demand * potential[_OFFERED, agent]
        if len(potential) > _PORTIONS:
            owed *= potential[_PORTIONS, agent]
        potential[_EXPONENTS, agent] = owed - discount * potential[_RECEIVED, agent]
        if proposed != OPEN and limit > 0:
            gained = discount * row[agent] if agent == proposed else 0.0
            total += math.exp(potential[_EXPONENTS, agent] - gained)
    owner = proposed
    if proposed == OPEN or (limit > 0 and total > limit):
        owner, best = 0, -math.inf
        for agent in range(len(row)):
            if row[agent] > 0:  # In logarithms, since a term underflows for an agent far ahead.
                drop = potential[_EXPONENTS, agent] + math.log(-math.expm1(-discount * row[agent]))
                if drop > best:
                    owner, best = agent, drop
    potential[_RECEIVED, owner] += row[owner]
    return owner


@kernel
def follow(values: Floats, owners: Ints, potential: Floats, utilities: Floats) -> None:
    """Apply owners that were proposed without regard to who got what before."""
    for item in range(len(values)):
        if len(potential):
            owners[item] = guarded(potential, values[item], owners[item])
        utilities[owners[item]] += values[item, owners[item]]


@kernel(inline="always")
def index_mask(agents: int) -> int:
    """The fewest low bits that can hold every agent's index."""
    mask = 1
    while mask < agents - 1:
        mask = 2 * mask + 1
    return mask


@kernel(inline="always")
def weighted_argmax(values: Floats, item: int, weights: Floats, mask: int) -> int:
    """The first agent with the largest weight × value, to within the bits of ``mask``.

    Floats of one sign order as their bits do. With the index in the last bits, this is an
    integer maximum, which the compiler turns into vector instructions without a branch.
    """
    best = 0
    for agent in range(len(weights)):
        bits = np.float64(values[item, agent] * weights[agent]).view(np.int64)
        best = max(best, (bits | mask) - agent)  # type: ignore[assignment]
    return mask - (best & mask) if best > mask else 0
