"""What a policy is: a small stateful object that decides each item as it comes."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from evenhand.base.arrays import Bools, Floats, Ints, frozen
from evenhand.base.documents import Document
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import whole_number
from evenhand.stream.document import GuaranteeDocument
from evenhand.stream.problem import CANNOT_TAKE, NOBODY, checked_stream, worth_of

if TYPE_CHECKING:
    from evenhand.stream.tally import Tally


@dataclass(frozen=True)
class Guarantee:
    """What a theorem promises on one input.

    Attributes
    ----------
    statement
        The promise in words.
    kind
        ``"worst-case"``, ``"expected"`` or ``"none"``.
    vacuous
        Whether the theorem applies and yet says nothing about an input this small.
    floors
        For a worst-case guarantee, the total that each agent is sure of.
    """

    statement: str
    kind: Literal["worst-case", "expected", "none"] = "none"
    vacuous: bool = False
    floors: tuple[float, ...] | None = None

    def to_dict(self) -> GuaranteeDocument:
        """The JSON form."""
        return {
            "statement": self.statement,
            "kind": self.kind,
            "vacuous": self.vacuous,
            "floors": None if self.floors is None else list(self.floors),
        }


class Policy(ABC):
    """Subclass this and write ``choose``. Extend ``record`` to learn from each decision.

    A constructor may also take any of ``epsilon``, ``max_value``, ``seed``, ``expected_items``,
    ``history`` and ``entitlements``, and is then given those options. Unequal entitlements come
    as an array whose least is 1, and a class that does not take them is refused them.

    Where an agent cannot take an item, ``choose`` sees a 0. If it picks them all the same, the
    item goes to the worst-off of those who can use it.

    Parameters
    ----------
    agents
        How many agents there are.

    Attributes
    ----------
    utilities
        What each agent has received so far, by their own values.
    seen
        How many items have been decided.
    state_fields
        The attributes that ``state`` saves, besides those that the base classes declare. They
        may be JSON values, arrays or random generators. A class that declares nothing has all
        of its attributes saved.

    Examples
    --------
    >>> class Neediest(Policy):
    ...     def choose(self, values):
    ...         return int((values / (1 + self.utilities) ** 2).argmax())
    >>> Neediest(2).decide_block([[6, 2], [5, 4], [9, "x"]]).tolist()
    [0, 1, 0]
    """

    state_fields: ClassVar[tuple[str, ...]] = ("agents", "utilities", "seen")

    def __init__(self, agents: int) -> None:
        self.agents = whole_number(agents, Message("the number of agents"), 1)
        self.utilities: Floats = np.zeros(self.agents)
        self.seen = 0

    @property
    def name(self) -> str:
        """What results call this policy."""
        return type(self).__name__

    @property
    def value_cap(self) -> float:
        """A value above this is refused, because it would void the guarantee."""
        return math.inf

    @abstractmethod
    def choose(self, values: Floats) -> int:
        """The agent who should get an item with these values. A floor may overrule it."""

    def record(self, values: Floats, owner: int) -> None:
        """Take note of who did get the item."""
        self.utilities[owner] += values[owner]
        self.seen += 1

    def guarantee(self, tally: "Tally", best: float) -> Guarantee:
        """What is promised for the tallied items, whose best minimum is at most ``best``."""
        return Guarantee(Message("The {name} policy has no guarantee.", name=self.name))

    def decide(self, values: ArrayLike) -> int:
        """The agent who gets one item, given its value to each, or -1 if none can take it."""
        return int(self.decide_block([values])[0])  # type: ignore[arg-type]

    def decide_block(self, values: ArrayLike) -> Ints:
        """Decide items × agents in order, exactly as one by one. Bad input changes nothing."""
        if isinstance(values, list | tuple | np.ndarray) and len(values) == 0:
            return np.empty(0, dtype=np.int64)
        cells = checked_stream(values, self.value_cap).cells
        if cells.shape[1] != self.agents:
            raise bad_input(
                "an item has {count} values for {agents} agents; give one for each.",
                count=cells.shape[1],
                agents=self.agents,
            )
        return self._decide(frozen(cells))

    def state(self) -> Document:
        """Everything that later decisions depend on, as JSON values."""
        if "state_fields" in vars(type(self)):
            keys = _declared(type(self))
        else:
            keys = [key for key, value in vars(self).items() if not callable(value)]
        return {key: _saved(getattr(self, key)) for key in keys}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state saved by a policy of this class with the same options."""
        if state.get("agents") != self.agents:
            raise bad_input("the state was saved for other agents; restore it into a like policy.")
        for key, saved in state.items():
            setattr(self, key, _restored(getattr(self, key, None), saved))

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        """Carry on, as a new policy, after an agent has joined or left a ledger.

        Extend this to keep more of what ``previous`` had learned than the totals.

        Parameters
        ----------
        previous
            The policy for the agents as they were.
        places
            Each agent's index in ``previous``, or None for the one who has just joined.
        utilities
            What each agent counts as having received, with any head start.
        """
        self.utilities, self.seen = np.array(utilities), previous.seen

    def _decide(self, cells: Floats, imposed: Ints | None = None) -> Ints:
        """``decide_block`` for checked cells. The policy never sees an item that none can take.

        With ``imposed`` owners it is consulted and then overruled, so that imposing its own
        choices leaves it just as deciding does.
        """
        values = worth_of(cells)
        if values is cells:
            return self._assign(values, None, imposed)
        allowed = cells != CANNOT_TAKE
        wanted = allowed.any(axis=1)
        owners = np.full(len(cells), NOBODY)
        if wanted.any():
            settled = None if imposed is None else imposed[wanted]
            owners[wanted] = self._assign(frozen(values[wanted]), allowed[wanted], settled)
        return owners

    def _assign(self, values: Floats, allowed: Bools | None, imposed: Ints | None) -> Ints:
        """Decide and record items that someone can take. No mask means that anyone can."""
        owners = np.empty(len(values), dtype=np.int64)
        for item, row in enumerate(values):
            owner = self._allowed_choice(row, None if allowed is None else allowed[item])
            owners[item] = owner = owner if imposed is None else int(imposed[item])
            self.record(row, owner)
        return owners

    def _allowed_choice(self, values: Floats, allowed: Bools | None) -> int:
        owner = self._checked_choice(values)
        if allowed is None or allowed[owner]:
            return owner
        takers = np.flatnonzero(allowed).tolist()
        return int(min(takers, key=lambda agent: (values[agent] == 0, self.utilities[agent])))

    def _scores(self, values: Floats) -> Floats | None:
        """For an explanation: what the policy compares, if it gives the item to the largest."""
        return None

    def _checked_choice(self, values: Floats) -> int:
        owner = self.choose(values)
        if not isinstance(owner, Integral) or not 0 <= int(owner) < self.agents:
            raise bad_input(
                "the {name} policy chose {owner}; choose() must return an agent's index, from 0 "
                "to {last}.",
                name=self.name,
                owner=repr(owner),
                last=self.agents - 1,
            )
        return int(owner)


@cache
def _declared(kind: type) -> list[str]:
    return [key for base in reversed(kind.__mro__) for key in vars(base).get("state_fields", ())]


def _saved(value: Any) -> Any:
    if isinstance(value, int | float | str) and not isinstance(value, np.generic):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Policy):
        return value.state()
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    return value.getstate() if isinstance(value, random.Random) else deepcopy(value)


def _restored(current: Any, saved: Any) -> Any:
    if isinstance(current, np.ndarray):
        return np.array(saved, dtype=current.dtype)
    if isinstance(current, Policy):
        current.restore(saved)
    elif isinstance(current, np.random.Generator):
        current.bit_generator.state = saved
    elif isinstance(current, random.Random):
        current.setstate((saved[0], tuple(saved[1]), saved[2]))
    else:
        return deepcopy(saved)
    return current
