"""The policies. To add one, write its class and register it here."""

import inspect
import math
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeAlias, TypedDict, Unpack, cast

import numpy as np

from evenhand.allocation.entitlements import Entitlements, entitlements_of, read_entitlements
from evenhand.base.arrays import Floats, frozen
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message, bad_input, listed, message_of, quoted
from evenhand.base.options import note_no_effect, one_of, option, positive_number, whole_number
from evenhand.base.seeds import derived_seed
from evenhand.base.text import counted
from evenhand.errors import InputError
from evenhand.stream.policies.adaptive import Adaptive
from evenhand.stream.policies.baselines import Highest, Pace, Poorest, Random, RoundRobin
from evenhand.stream.policies.discount import Discount
from evenhand.stream.policies.floor import Floored, Proportional, unfloored
from evenhand.stream.policies.give_way import GiveWay
from evenhand.stream.policies.plan import Plan
from evenhand.stream.policy import Policy
from evenhand.stream.problem import barred, checked_stream, positions_of, worth_of

#: A name, a ``Policy`` subclass or any function from the number of agents to a policy, or a policy.
PolicyLike: TypeAlias = str | Callable[..., Policy] | Policy

POLICIES: dict[str, Callable[..., Policy]] = {
    "adaptive": Adaptive,
    "plan": Plan,
    "discount": Discount,
    "give-way": GiveWay,
    "proportional": Proportional,
    "random": Random,
    "round-robin": RoundRobin,
    "highest": Highest,
    "poorest": Poorest,
    "pace": Pace,
}

_NUMBERS = ("epsilon", "expected_items", "expected_optimum", "max_value", "floor", "seed")
_DEFAULT_EPSILON = 0.1
_LARGEST_EPSILON = 0.99


class PolicyKeywords(TypedDict, total=False):
    """The fields of ``PolicyOptions``, for a function that takes them as keywords."""

    epsilon: float | None
    expected_items: int | None
    expected_optimum: float | None
    max_value: float
    floor: float | None
    seed: int | None
    entitlements: Entitlements | None
    history: object


@dataclass(frozen=True, eq=False)
class PolicyOptions:
    """The options of ``allocate_stream`` that shape a policy, validated on creation.

    ``entitlements`` and ``history`` go by the agents' names, so ``for_agents`` validates those.
    """

    epsilon: float | None = None
    expected_items: int | None = None
    expected_optimum: float | None = None
    max_value: float = 1.0
    floor: float | None = None
    seed: int | None = None
    entitlements: Entitlements | None = None
    history: object = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in _NUMBERS:
            value, place = getattr(self, name), option(name)
            if name == "seed":
                value = None if value is None else whole_number(value or 0, place)
            elif value is not None or name == "max_value":
                whole = name == "expected_items"
                value = whole_number(value, place, 1) if whole else positive_number(value, place)
            object.__setattr__(self, name, value)
        if self.epsilon is not None and not 1e-12 <= self.epsilon < 1:
            raise self._refusal("epsilon", Message("enter a number between 0 and 1"))
        if self.floor is not None and self.floor > 1:
            raise self._refusal("floor", Message("enter a share above 0 and at most 1"))
        if not 1e-100 <= self.max_value <= 1e100:
            raise self._refusal("max_value", Message("use a unit nearer to 1"))

    @property
    def chosen_epsilon(self) -> float | None:
        """As given, or the paper's semi-online 2√(ln x / x), kept below 1."""
        size = (self.expected_optimum or 0) / self.max_value or self.expected_items
        if self.epsilon or not size:
            return self.epsilon
        size = min(max(size, math.e), 1e24)
        return min(2 * math.sqrt(math.log(size) / size), _LARGEST_EPSILON)

    def for_agents(self, agents: int | Sequence[str]) -> Self:
        """With ``entitlements`` as a tuple of floats and ``history`` as an array, in this order."""
        if not isinstance(agents, Sequence):
            agents = Counting(whole_number(agents, Message("the number of agents"), 1))
        entitlements, history = self.entitlements, self.history
        if entitlements is not None:
            entitlements = tuple(map(float, read_entitlements(entitlements, agents)))
        if history is not None:
            history = _history_of(history, agents)
        return replace(self, entitlements=entitlements, history=history)

    def seeded(self, policy: PolicyLike, items: Grid | None = None) -> Self:
        """With a seed, if none was given: one of its own for ``random``, and otherwise 0.

        It comes from the agents and the first of the items, since later items must not change an
        earlier draw. With no items it is drawn afresh.
        """
        if self.seed is not None or policy != "random":
            return replace(self, seed=self.seed or 0)
        if items is None:
            return replace(self, seed=secrets.randbits(31))
        first, date = worth_of(barred(items.cells[:1])), items.dates and items.dates[0]
        seed = derived_seed(items.rows[:1], items.columns, first, terms=date or None)
        return replace(self, seed=seed)

    def to_dict(self) -> Document:
        """The options that are plain numbers."""
        return {name: getattr(self, name) for name in _NUMBERS}

    def build(self, policy: PolicyLike, agents: int | Sequence[str]) -> Policy:
        """The policy for these agents, or for this many, under the floor if there is one."""
        count = len(agents) if isinstance(agents, Sequence) else agents
        settled, wanted = self.for_agents(agents), wanted_by(policy)
        self._require_one_epsilon(wanted)
        entitlements = _relative(settled.entitlements)
        if not isinstance(policy, Policy):
            offered = {
                "epsilon": self.chosen_epsilon,
                "max_value": self.max_value,
                "seed": self.seed,
                "expected_items": self.expected_items,
                "entitlements": entitlements,
                "history": settled.history,
            }
            given = {k: v for k, v in offered.items() if k in wanted and v is not None}
            policy = _factory(policy)(count, **given)
        if not isinstance(policy, Policy):
            raise bad_input(
                "{policy:quoted} is not a policy; subclass evenhand.stream.Policy.",
                policy=policy,
                field="policy",
            )
        if policy.agents != count:
            raise bad_input(
                "the policy is for {agents} agents; make one for {count}.",
                agents=policy.agents,
                count=count,
                field="policy",
            )
        if entitlements is not None and "entitlements" not in wanted:
            _require_made_with(entitlements, policy)
        if self.floor is None:
            return policy
        if policy.seen:
            raise bad_input(
                "a floor must hold from the first item; start with a new policy.", field="floor"
            )
        epsilon = self.chosen_epsilon or _DEFAULT_EPSILON
        return Floored(policy, self.floor, epsilon, self.max_value, entitlements)

    def remark_on(self, policy: PolicyLike, name: str) -> None:
        """Note each option that was given, and that the policy of this name has no use for."""
        used = wanted_by(policy) | ({"epsilon", "max_value"} if self.floor else set())
        if "epsilon" in used:
            used |= {"expected_items", "expected_optimum"}
        for keyword, default in vars(PolicyOptions()).items():
            value = getattr(self, keyword)
            given = value is not None if default is None else value != default
            given = bool(value) if keyword == "seed" else given
            if given and keyword not in {*used, "floor", "entitlements"}:
                note_no_effect(keyword, "the {name} policy does not use it", name=name)
        if policy == "plan" and self.expected_items is None:
            if self.history is None:
                note(
                    "Without {option.expected_items}, plan goes on as if any item might be the "
                    "last, which adaptive does better."
                )
            else:
                note(
                    "Without {option.expected_items}, plan expects as many items as "
                    "{option.history} has."
                )

    def _require_one_epsilon(self, wanted: set[str]) -> None:
        setters = {"epsilon", "expected_items", "expected_optimum"} - wanted.difference({"epsilon"})
        given = [name for name in _NUMBERS if name in setters and getattr(self, name) is not None]
        if len(given) > 1:
            raise bad_input(
                "{given} each set ε; keep one.", given=listed(map(option, given)), field=given[0]
            )

    def _refusal(self, name: str, remedy: str) -> InputError:
        return bad_input(
            "{option} is {value:quoted}; {remedy}.",
            option=option(name),
            value=getattr(self, name),
            remedy=remedy,
            field=name,
        )


def make_policy(policy: PolicyLike, agents: int, **options: Unpack[PolicyKeywords]) -> Policy:
    """A policy to feed items to yourself.

    Parameters
    ----------
    policy
        A name, or a ``Policy`` class, as for ``allocate_stream``.
    agents
        How many agents there are.
    **options
        Those of ``allocate_stream``. The agents have no names, so give entitlements as a list.

    Returns
    -------
    Policy
        One that has seen no item. Its ``decide`` gives the index of an item's agent.

    Examples
    --------
    >>> policy = make_policy("poorest", 2, entitlements=[2, 1])
    >>> [policy.decide([1, 1]) for _ in range(6)]
    [0, 1, 0, 0, 1, 0]

    References
    ----------
    Yasushi Kawase and Hanna Sumita, Online Max-min Fair Allocation.
    """
    settings = PolicyOptions(**options).seeded(policy)
    made = settings.build(policy, agents)
    settings.remark_on(policy, made.name)
    return made


def _factory(policy: str | Callable[..., Policy]) -> Callable[..., Policy]:
    return policy if callable(policy) else POLICIES[one_of(policy, POLICIES, option("policy"))]


def wanted_by(policy: PolicyLike) -> set[str]:
    """The options that a policy's constructor takes, less those that a partial has settled."""
    if isinstance(policy, Policy):
        return set()
    factory = _factory(policy)
    return set(inspect.signature(factory).parameters) - set(getattr(factory, "keywords", ()))


def _relative(entitlements: object) -> Floats | None:
    """Over the least, so that dividing by one never enlarges a value. None if they are equal."""
    amounts = np.array(entitlements or [1], dtype=np.float64)
    return None if amounts.min() == amounts.max() else amounts / amounts.min()


def _require_made_with(entitlements: Floats, policy: Policy) -> None:
    if not np.array_equal(getattr(unfloored(policy), "entitlements", ()), entitlements):
        able = [name for name in POLICIES if "entitlements" in wanted_by(name)]
        raise bad_input(
            "this {name} policy treats all agents alike, so it cannot honour unequal "
            "entitlements; choose {able}.",
            name=policy.name,
            able=listed(able, "or"),
            field="entitlements",
        )


def _history_of(table: object, agents: Sequence[str]) -> Floats:
    """Past items × these agents. Named columns may come in any order, and others may be there."""
    place = option("history")
    try:
        with listening(NoteCollector()):  # A row of entitlements in it is neither used nor an item.
            grid, _ = entitlements_of(checked_stream(table))
    except InputError as error:
        raise bad_input(
            "{place}: {error}", place=place, error=message_of(error), field="history"
        ) from None
    if isinstance(grid.columns, Counting) or isinstance(agents, Counting):
        if len(grid.columns) == len(agents):
            return frozen(worth_of(grid.cells))
        fault = Message(
            "{columns} for {agents}",
            columns=counted(len(grid.columns), "column"),
            agents=counted(len(agents), "agent"),
        )
    else:
        positions = positions_of(agents, grid.columns)
        missing = [name for name, k in zip(agents, positions, strict=True) if k is None]
        if not missing:
            if others := [name for k, name in enumerate(grid.columns) if k not in positions]:
                note(
                    "{place}: left out the past values of {others}.",
                    place=place,
                    others=listed(others),
                )
            return frozen(worth_of(np.ascontiguousarray(grid.cells[:, cast(list[int], positions)])))
        fault = Message("no column for {names}", names=listed(map(quoted, missing)))
    raise bad_input(
        "{place} has {fault}; give each agent a column, if need be by copying a similar one's.",
        place=place,
        fault=fault,
        field="history",
    )
