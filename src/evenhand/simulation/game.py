"""One policy against one input, which may watch its decisions and adapt."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from evenhand.allocation.entitlements import Entitlements
from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.grid import Counting
from evenhand.base.options import option, whole_number
from evenhand.stream.policies import PolicyLike, PolicyOptions, wanted_by
from evenhand.stream.policy import Policy
from evenhand.stream.problem import gains_of
from evenhand.stream.scaling import Scaling

Random: TypeAlias = np.random.Generator


class PlayKeywords(TypedDict, total=False):
    """A policy's options, except its seed, which each run draws."""

    epsilon: float | None
    expected_items: int | None
    expected_optimum: float | None
    max_value: float
    floor: float | None
    entitlements: Entitlements | None
    history: object


@dataclass(frozen=True)
class Proven:
    """A theorem's bound on a ratio."""

    relation: Literal["≤", "≥"]
    ratio: float
    source: str

    def __str__(self) -> str:
        return f"{self.relation} {self.ratio:.4g} ({self.source})"


class Game:
    """What an input may do: offer items, and see who got them."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._values: list[Floats] = []
        self._owners: list[Ints] = []

    def offer(self, values: ArrayLike) -> Ints:
        """The owners of these items × agents, with -1 for an item that nobody can take."""
        block = np.array(values, dtype=np.float64, ndmin=2)
        self._owners.append(self._policy.decide_block(block))
        self._values.append(block)
        return self._owners[-1]

    def offer_blind(self, reveal: Callable[[int], Floats]) -> None:
        """One item that looks alike to all, whose values come out once its owner is chosen."""
        owner = self._policy._checked_choice(frozen(np.ones(self._policy.agents)))
        values = reveal(owner)
        self._policy.record(values, owner)
        self._values.append(values[None])
        self._owners.append(np.array([owner]))


class Input(ABC):
    """Subclass this and write ``send``.

    Attributes
    ----------
    max_value
        No value that it offers is larger.
    ceiling
        What a theorem says cannot be beaten on it. It is shown beside the policies that the
        theorem covers.
    """

    name: str
    max_value = 1.0
    ceiling: Proven | None = None
    #: False if its length follows from the number of agents.
    has_length = True
    #: What a user's own table says of its agents.
    _names: Sequence[str] | None = None
    _entitlements: Entitlements | None = None

    def __init__(self, agents: int = 3) -> None:
        self.agents = whole_number(agents, option("agents"), 2)

    @abstractmethod
    def send(self, game: Game, items: int, random: Random) -> float | None:
        """Offer about so many items. Returns the best minimum in hindsight, if that is known."""

    @property
    def _agent_names(self) -> Sequence[str]:
        return self._names or Counting(self.agents)

    def _covers(self, policy: Policy) -> bool:
        """Whether the ceiling's theorem speaks of this policy."""
        return True

    def _policy_options(
        self, policy: PolicyLike, items: int, given: PlayKeywords, seed: int = 0
    ) -> PolicyOptions:
        """The given options, completed from what this input knows."""
        known: PlayKeywords = {"max_value": self.max_value, "entitlements": self._entitlements}
        if "expected_items" in wanted_by(policy):
            known["expected_items"] = items
        known.update(given)
        return PolicyOptions(**known, seed=seed).for_agents(self._agent_names)


@dataclass(frozen=True, eq=False)
class Play:
    """The items that were sent and their owners.

    Attributes
    ----------
    minimum
        The worst-off agent's total, per unit of entitlement.
    best
        The best minimum in hindsight where the input knows it, else the hindsight bound.
    """

    values: Floats
    owners: Ints
    minimum: float
    best: float


def play(
    source: Input,
    policy: PolicyLike,
    items: int = 1000,
    seed: int = 0,
    **options: Unpack[PlayKeywords],
) -> Play:
    """Run one policy on one stream from an input.

    Parameters
    ----------
    source
        The input, which offers the items.
    policy
        A name, or a ``Policy`` class or object, as for ``allocate_stream``.
    items
        About how long the stream is. A policy that takes ``expected_items`` is told so.
    seed
        For the input's draws and the policy's.
    **options
        Those of ``allocate_stream``, such as ``epsilon``, ``floor`` and ``entitlements``.

    Returns
    -------
    Play
        The items and their owners, with the minimum and the best that was possible.

    Examples
    --------
    >>> from evenhand.simulation import LeftOut
    >>> found = play(LeftOut(agents=2), "round-robin", items=100)
    >>> found.minimum, found.best
    (25.0, 50)

    References
    ----------
    Yasushi Kawase and Hanna Sumita, Online Max-min Fair Allocation, for the competitive ratio.
    """
    random = np.random.default_rng(whole_number(seed, option("seed")))
    items = whole_number(items, option("items"), 1)
    settings = source._policy_options(policy, items, options, int(random.integers(2**62)))
    game = Game(settings.build(policy, source.agents))
    best = source.send(game, items, random)
    values, owners = np.concatenate(game._values), np.concatenate(game._owners)
    scaling = Scaling.of(source.agents, settings.entitlements)
    if best is None or not scaling.is_plain:  # An input knows its best for equal shares only.
        best = scaling.bound(values, tolerance=1e-5).value
    utilities = np.bincount(np.maximum(owners, 0), gains_of(values, owners), source.agents)
    return Play(frozen(values), frozen(owners), scaling.minimum(utilities.astype(float)), best)
