"""Simple policies to compare with, and ``random``, which has the best worst-case ratio."""

import math
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.messages import Message, sentences
from evenhand.solvers.compiled import kernel
from evenhand.stream.policies.kernels import OPEN, CompiledPolicy, follow, guarded
from evenhand.stream.policy import Guarantee, Policy
from evenhand.stream.tally import Tally

#: For a kernel, in place of a mask that allows everything.
_ANYONE: Bools = np.empty((0, 0), dtype=bool)


class _Oblivious(CompiledPolicy):
    """Chooses without looking at who got what before. It refuses entitlements."""

    def __init__(self, agents: int) -> None:
        super().__init__(agents)

    @abstractmethod
    def _propose(self, values: Floats, allowed: Bools | None) -> Ints: ...

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        np.copyto(owners, self._propose(values, allowed), where=owners == OPEN)
        follow(values, owners, potential, self.utilities)


class RoundRobin(_Oblivious):
    """Take turns. An item that the agent in turn cannot take goes to the next who can."""

    label = "round-robin"
    state_fields = ()

    def _propose(self, values: Floats, allowed: Bools | None) -> Ints:
        turns = np.arange(self.seen, self.seen + len(values)) % self.agents
        if allowed is None:
            return turns
        waits = (np.arange(self.agents) - turns[:, None]) % self.agents
        owners: Ints = np.where(allowed, waits, self.agents).argmin(axis=1)
        return owners


class Highest(_Oblivious):
    """Give the item to whoever values it most."""

    label = "highest"
    state_fields = ()

    def _propose(self, values: Floats, allowed: Bools | None) -> Ints:
        owners: Ints = values.argmax(axis=1)
        return owners


class Random(_Oblivious):
    """Draw among those who can take the item, in proportion to entitlement (the paper's RANDOM)."""

    label = "random"
    state_fields = ("seed",)

    def __init__(self, agents: int, seed: int = 0, entitlements: Floats | None = None) -> None:
        CompiledPolicy.__init__(self, agents, entitlements)
        self.seed = seed

    def guarantee(self, tally: Tally, best: float) -> Guarantee:
        share = tally.shares.min()
        promise = Message(
            "Each agent can expect their proportional share, here at least {share:,.6g}.",
            share=share,
        )
        if (self.entitlements == 1).all():
            promise = Message(
                "Each agent can expect their proportional share, here at least {share:,.6g}, and "
                "the expected minimum approaches 1/{agents} of the optimum on any long stream "
                "(Theorem 3.1).",
                share=share,
                agents=self.agents,
            )
        statement = sentences([promise, Message("One run can fall short.")])
        return Guarantee(statement, "expected", vacuous=bool(share == 0))

    def _propose(self, values: Floats, allowed: Bools | None) -> Ints:
        # A counter-based generator: the draw for an item depends only on the seed and its number.
        draws = np.random.Philox(key=self.seed, counter=self.seen).random_raw(4 * len(values))[::4]
        owners = (draws % self.agents).astype(np.int64)
        if allowed is None and (self.entitlements == 1).all():
            return owners
        tickets = self.entitlements * (np.ones(values.shape) if allowed is None else allowed)
        ends = tickets.cumsum(axis=1)
        drawn = (ends > ((draws >> 12) * 2.0**-52 * ends[:, -1])[:, None]).argmax(axis=1)
        return np.where((tickets == 1).all(axis=1), owners, drawn)


class Poorest(CompiledPolicy):
    """Give the item to whoever has least per entitlement, whatever it is worth to them."""

    label = "poorest"
    state_fields = ()

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        mask = _ANYONE if allowed is None else allowed
        _run_poorest(values, mask, owners, potential, self.utilities, self.entitlements)


class Pace(CompiledPolicy):
    """Give the item to the largest value ÷ utility (Gao, Kroer and Peysakhovich 2021).

    It aims at the product of the utilities rather than their minimum. Entitlements are the
    paper's budgets.
    """

    label = "pace"
    state_fields = ()

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        _run_pace(values, owners, potential, self.utilities, self.entitlements)


class Greedy(Policy):
    """Give the item to the largest φ(utility + value) − φ(utility) (the paper's Appendix A).

    Parameters
    ----------
    agents
        How many agents there are.
    phi
        An increasing function of one float. ``math.log`` may be used as it is.

    Examples
    --------
    >>> Greedy(2, math.sqrt).decide_block([[4, 1], [2, 1]]).tolist()
    [0, 1]

    References
    ----------
    Yasushi Kawase and Hanna Sumita, Online Max-min Fair Allocation, Appendix A.
    """

    state_fields = ()

    def __init__(self, agents: int, phi: Callable[[float], float]) -> None:
        super().__init__(agents)
        self.phi = phi

    def choose(self, values: Floats) -> int:
        gains = list(map(self._gain, self.utilities.tolist(), values.tolist()))
        return gains.index(max(gains))

    def _gain(self, utility: float, value: float) -> float:
        if value == 0:
            return 0.0
        try:
            with np.errstate(divide="ignore"):
                return self.phi(utility + value) - self.phi(utility)
        except (ValueError, ZeroDivisionError):
            if utility:
                raise
            return math.inf  # φ falls without limit towards 0.


@kernel
def _run_poorest(
    values: Floats,
    allowed: Bools,
    owners: Ints,
    potential: Floats,
    utilities: Floats,
    entitlements: Floats,
) -> None:
    """``utilities`` holds the totals of the items so far. The first of equals is chosen."""
    for item in range(len(values)):
        owner = owners[item]
        if owner == OPEN:
            least = math.inf
            for agent in range(len(utilities)):
                level = utilities[agent] / entitlements[agent]
                if level < least and (len(allowed) == 0 or allowed[item, agent]):
                    owner, least = agent, level
        if len(potential):
            owner = guarded(potential, values[item], owner)
        owners[item] = owner
        utilities[owner] += values[item, owner]


@kernel
def _run_pace(
    values: Floats, owners: Ints, potential: Floats, utilities: Floats, entitlements: Floats
) -> None:
    """Among agents who have nothing yet, whose ratios are all infinite, the value decides."""
    for item in range(len(values)):
        row, owner = values[item], owners[item]
        if owner == OPEN:
            owner, best = 0, (False, 0.0)
            for agent in range(len(row)):
                empty, bid = utilities[agent] == 0, row[agent] * entitlements[agent]
                score = (empty, bid if empty else bid / utilities[agent])
                if row[agent] > 0 and score > best:
                    owner, best = agent, score
        if len(potential):
            owner = guarded(potential, row, owner)
        owners[item] = owner
        utilities[owner] += row[owner]
