"""What a ledger tells its callers, and the names that it takes from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from evenhand.base.grid import require_distinct
from evenhand.base.messages import Message, bad_input, quoted
from evenhand.base.options import option
from evenhand.base.text import normalised
from evenhand.errors import InputError

ITEM_NAME, _TAG = Message("the item's name"), Message("a tag")

Refusal: TypeAlias = Literal[
    "name-taken",
    "no-such-item",
    "several-items",
    "no-such-agent",
    "agent-present",
    "agent-gone",
    "last-agent",
    "cannot-take",
    "one-each",
    "not-theirs",
]


class LedgerError(InputError):
    """A request does not fit what the ledger holds, which is left unchanged.

    Attributes
    ----------
    kind
        What is wrong, for a program to tell: ``"name-taken"``, ``"no-such-item"``,
        ``"several-items"``, ``"no-such-agent"``, ``"agent-present"``, ``"agent-gone"``,
        ``"last-agent"``, ``"cannot-take"``, ``"one-each"`` or ``"not-theirs"``.
    """

    def __init__(self, message: str, kind: Refusal | None = None, field: str | None = None) -> None:
        super().__init__(message, field=field)
        self.kind = kind


@dataclass(frozen=True)
class Decision:
    """An item, its value to each agent, and who got it.

    Attributes
    ----------
    number
        Its place in the order of arrival, from 1. A voided item keeps its number.
    values
        One for each of the ledger's ``members``: ``"x"`` if they could not take it, or were away.
    agent
        None if nobody could take it.
    date
        The date that it was offered with, if any.
    time
        When it was stored, in ISO 8601. Ledgers of format 1 kept no times.
    by_hand
        Whether a person chose the agent, and not the policy.
    key, tags
        What it was offered with, if anything.
    declined
        The agents who have turned it down, in order.
    revision
        How many times it has been corrected.
    """

    number: int
    item: str
    values: tuple[float | Literal["x"], ...]
    agent: str | None
    date: str | None = None
    time: str | None = None
    by_hand: bool = False
    voided: bool = False
    key: str | None = None
    tags: tuple[str, ...] = ()
    declined: tuple[str, ...] = ()
    revision: int = 0


@dataclass(frozen=True)
class Member:
    """Someone who is, or once was, an agent of a ledger.

    Attributes
    ----------
    total
        The value to them of the items that they have.
    head_start
        What was added to their standing when they joined, so that they started level, or when an
        entitlement changed, so that only later items follow the new one.
    cannot_take
        Their standing rule: they get no item with any of these tags.
    """

    name: str
    entitlement: float
    present: bool
    total: float
    head_start: float
    cannot_take: tuple[str, ...] = ()

    @property
    def standing(self) -> float:
        """What the policy evens out: total ÷ entitlement + head start."""
        return self.total / self.entitlement + self.head_start


@dataclass(frozen=True)
class Event:
    """One step in a ledger's history.

    Attributes
    ----------
    agent
        Who has the item after it, or who joined, left or was changed.
    decision
        The item, as this event left it. An offer's also says whether it has been voided since.
    before
        For a correction, the item as it was.
    entitlement, name, cannot_take
        For a join, the agent's entitlement. For a set, whichever of these it changed.
    """

    kind: Literal["offer", "void", "amend", "decline", "move", "join", "leave", "set"]
    time: str | None
    agent: str | None
    decision: Decision | None = None
    entitlement: float | None = None
    before: Decision | None = None
    name: str | None = None
    cannot_take: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Outlier:
    """A value so far above ``largest``, the largest before it, that it may be a slip."""

    item: str
    date: str | None
    agent: str
    value: float
    largest: float
    key: str | None = None

    @property
    def message(self) -> Message:
        """As a sentence, which ``str()`` gives too."""
        return Message(
            "{item} is worth {value:,.15g} to {agent:quoted}, and no earlier value is above "
            "{largest:,.15g}.",
            item=named(self.item, self.date),
            value=self.value,
            agent=self.agent,
            largest=self.largest,
        )

    def __str__(self) -> str:
        return str(self.message)


@dataclass(frozen=True)
class Receipt:
    """The answer to one offer. ``is_new`` is False if the ledger had the item already."""

    decision: Decision
    is_new: bool
    outlier: Outlier | None


@dataclass(frozen=True)
class Batch:
    """Rows of a table that have been stored.

    Attributes
    ----------
    agents
        Who has each item. None if nobody could take it, or if the row is of a voided item.
    repeated
        How many of the rows added nothing, because the ledger had them already.
    voided
        The names of the voided items among those, which a table never brings back.
    unallocated
        The names of the items that nobody can take.
    """

    items: Sequence[str]
    agents: Sequence[str | None]
    repeated: int
    voided: Sequence[str]
    unallocated: Sequence[str]
    outliers: Sequence[Outlier]


def named(item: str, date: str | None) -> str:
    """An item as a message names it: ``"rice" of 2026-03-02``."""
    return Message("{item:quoted} of {date}", item=item, date=date) if date else quoted(item)


def checked_agents(agents: Sequence[object]) -> list[str]:
    if isinstance(agents, str) or not len(agents):
        raise bad_input(
            "{option.agents} is {agents:quoted}; list some names, as in Ann,Bo.",
            agents=agents,
            field="agents",
        )
    names = [checked_name(agent, Message("an agent's name"), "agents") for agent in agents]
    require_distinct(names, "agent")
    return names


def checked_tags(given: str | Iterable[str], field: str) -> list[str]:
    """Such as ``"chilled, pork"``, in one spelling and one order."""
    texts = [given] if isinstance(given, str) else map(str, given)
    parts = [part for text in texts for part in text.replace("、", ",").split(",") if part.strip()]
    return sorted({normalised(checked_name(part, _TAG, field)) for part in parts})


def checked_labels(name: str | None, unit: str | None) -> list[str | None]:
    """A ledger's name and its unit, either of which may be missing or empty."""
    given = {"name": name, "unit": unit}
    return [text and checked_name(text, option(field), field) for field, text in given.items()]


def item_name(given: object) -> str:
    return checked_name(given, ITEM_NAME, "item")


def checked_name(given: object, what: str, field: str | None = None) -> str:
    name = str(given).strip()
    if not is_storable(name):
        raise bad_input(
            "{what} is {given:quoted}; enter some text.", what=what, given=given, field=field
        )
    return name


def is_storable(name: str) -> bool:
    return bool(name) and (
        name.isprintable() or ("\0" not in name and name.encode(errors="replace").decode() == name)
    )
