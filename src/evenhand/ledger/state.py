"""Where a ledger stands after some of its history: who its agents are, and what its policy knows.

A policy only ever knows the agents who are present. When one joins or leaves, a new policy takes
over from the old, and counts each agent's head start as part of what they have received.
"""

import json
import math
from collections.abc import Callable, Collection, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median_low
from typing import Self

import numpy as np

from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.messages import Message, bad_input, listed, message_of, quoted
from evenhand.base.text import suggestion
from evenhand.errors import InputError
from evenhand.ledger.records import LedgerError, Member
from evenhand.stream.policies import POLICIES, PolicyOptions
from evenhand.stream.policies.floor import unfloored
from evenhand.stream.policies.give_way import GiveWay
from evenhand.stream.policies.plan import Plan
from evenhand.stream.policy import Policy
from evenhand.stream.problem import NOBODY, positions_of
from evenhand.stream.scaling import Scaling

#: Before the stored name of a policy that is the user's own class.
OWN = "own:"


@dataclass
class Roster:
    """Everyone who has been an agent, in the order in which they came. It is stored as JSON.

    Attributes
    ----------
    items
        How many items there are, without the voided ones.
    largest
        The largest value among those.
    rules
        By name, the tags of the items that an agent cannot take.
    former
        The position of each agent who has been renamed, by an old name, which a log may still use.
    """

    names: list[str]
    entitlements: list[float]
    present: list[bool]
    totals: list[float]
    head_starts: list[float]
    items: int = 0
    largest: float = 0.0
    rules: dict[str, list[str]] = field(default_factory=dict)
    former: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, names: Sequence[str], entitlements: object) -> Self:
        amounts, count = Scaling.of(len(names), entitlements).entitlements.tolist(), len(names)
        return cls(list(names), amounts, [True] * count, [0.0] * count, [0.0] * count)

    @property
    def places(self) -> list[int]:
        """The positions of those who are present."""
        return [place for place, present in enumerate(self.present) if present]

    @property
    def agents(self) -> tuple[str, ...]:
        return tuple(self.names[place] for place in self.places)

    @property
    def scaling(self) -> Scaling:
        return Scaling(*map(np.array, (self.entitlements, self.head_starts, self.present)))

    def member(self, place: int) -> Member:
        columns = self.names, self.entitlements, self.present, self.totals, self.head_starts
        rule = tuple(self.rules.get(self.names[place], ()))
        return Member(*(column[place] for column in columns), rule)  # type: ignore[arg-type, call-arg]

    def ruled_out(self, tags: Collection[str]) -> list[int]:
        """The positions of those whose standing rules forbid an item with these tags."""
        return [
            self.names.index(name) for name, rule in self.rules.items() if set(rule) & set(tags)
        ]

    def find(self, name: str) -> int | None:
        return positions_of([name], self.names)[0]

    def place_of(self, name: str, field: str) -> int:
        place = self.find(str(name).strip())
        if place is None:
            message = Message(
                "{name:quoted}{guess} is not an agent of this ledger; choose {agents}.",
                name=name,
                guess=suggestion(str(name), self.agents),
                agents=listed(map(quoted, self.agents), "or"),
            )
            raise LedgerError(message, "no-such-agent", field)
        return place

    def place_of_present(self, name: str, field: str) -> int:
        place = self.place_of(name, field)
        if not self.present[place]:
            message = Message("{name:quoted} has left; have them join again first.", name=name)
            raise LedgerError(message, "agent-gone", field)
        return place

    def reweigh(self, place: int, entitlement: float) -> None:
        """Change an entitlement, and leave all as far ahead of their share, in value, as they were.

        So the past is not shared out again, and several changes agree in any order.
        """
        old, new = list(self.entitlements), self.entitlements
        new[place] = entitlement
        held = [self.totals[k] + self.head_starts[k] * old[k] for k in range(len(old))]
        total = math.fsum(held[k] for k in self.places)
        before, after = (total / math.fsum(own[k] for k in self.places) for own in (old, new))
        for k in range(len(old)):
            self.head_starts[k] = after + (held[k] - before * old[k] - self.totals[k]) / new[k]

    def count(self, cells: Floats, owners: Sequence[int]) -> None:
        """Take in decided items. Totals grow an item at a time, just as a policy's do."""
        for row, owner in enumerate(owners):
            if owner != NOBODY:
                self.totals[owner] += cells.item(row, owner)
        self.items += len(owners)
        if len(owners) == 1:  # NumPy takes longer to start than this does to finish.
            self.largest = max(self.largest, *cells.tolist()[0])
        else:
            self.largest = float(np.fmax.reduce(cells, axis=None, initial=self.largest))


@dataclass(frozen=True)
class Recipe:
    """How to make a ledger's policy. ``own`` is the user's class, since a file never names code."""

    label: str
    options: PolicyOptions
    founders: tuple[str, ...]
    own: Callable[..., Policy] | None = None

    @property
    def can_resume(self) -> bool:
        """Whether its items may be replayed on an older state. Counters on disk are never older."""
        return self.own is None and self.label != "give-way"

    def start(self, counters: MutableMapping[str, int] | None = None) -> "State":
        """The state before the first item."""
        roster = Roster.of(self.founders, self.options.entitlements)
        return State(self, roster, self.policy_for(roster, counters, self.options.history))

    def policy_for(
        self, roster: Roster, counters: MutableMapping[str, int] | None, history: object = None
    ) -> Policy:
        entitlements = [roster.entitlements[place] for place in roster.places]
        options = replace(self.options, entitlements=entitlements, history=history)
        policy = options.build(self.own or POLICIES[self.label], len(entitlements))
        if counters is not None and isinstance(inner := unfloored(policy), GiveWay):
            inner.trie = counters
        return policy


@dataclass
class State:
    """A method that raises may leave this half changed, so its caller then throws it away."""

    recipe: Recipe
    roster: Roster
    policy: Policy

    def as_json(self) -> tuple[str, str]:
        """The policy's state, and the roster."""
        try:
            return json.dumps(self.policy.state()), json.dumps(vars(self.roster))
        except TypeError as error:
            raise bad_input(
                "the {name} policy's state cannot be stored ({error}); give it a state() and a "
                "restore() that use JSON values.",
                name=self.policy.name,
                error=message_of(error),
            ) from error

    def pace(self, paced: bool) -> None:
        """Have ``plan`` decide as it does now, or as it did before it had a pacer."""
        if isinstance(inner := unfloored(self.policy), Plan):
            inner.paced = paced

    def take(self, cells: Floats, imposed: Ints | None = None) -> list[int]:
        """Decide items × members, or have their owners imposed, and count them."""
        policy = self.policy
        if all(self.roster.present):
            owners = policy._decide(frozen(cells), imposed)
        else:
            places = self.roster.places
            if imposed is not None:
                imposed = np.where(imposed == NOBODY, NOBODY, np.searchsorted(places, imposed))
            chosen = policy._decide(frozen(np.ascontiguousarray(cells[:, places])), imposed)
            owners = np.array([*places, NOBODY])[chosen]
        decided: list[int] = owners.tolist()
        self.roster.count(cells, decided)
        return decided

    def join(self, name: str, entitlement: float | None) -> int:
        """Add an agent, level with the others, and return their position."""
        roster, before = self.roster, self.roster.places
        # The middle standing, since one agent who wants little may be far behind all the rest.
        standings = [roster.member(place).standing for place in before]
        level = median_low([standing for standing in standings if standing > 0] or [0.0])
        place = roster.find(name)
        if place is None:
            place = len(roster.names)
            roster.names.append(name)
            roster.entitlements.append(1.0)
            roster.present.append(False)
            roster.totals.append(0.0)
            roster.head_starts.append(0.0)
        if roster.present[place]:
            raise _taken(name, "agent")
        level = max(level, roster.member(place).standing)  # Going away never wipes out a lead.
        roster.present[place] = True
        roster.entitlements[place] = entitlement or roster.entitlements[place]
        roster.head_starts[place] = level - roster.totals[place] / roster.entitlements[place]
        self._regroup(before, place)
        return place

    def leave(self, name: str) -> int:
        place, before = self.roster.place_of_present(name, "agent"), self.roster.places
        if len(before) == 1:
            message = Message(
                "{name:quoted} is the only agent; have another join first.", name=name
            )
            raise LedgerError(message, "last-agent", "agent")
        self.roster.present[place] = False
        self._regroup(before, place)
        return place

    def update(
        self, agent: str, entitlement: float | None, name: str | None, tags: list[str] | None
    ) -> int:
        """Change whichever of these are given, and return the agent's position."""
        roster = self.roster
        place = roster.place_of(agent, "agent")
        old = roster.names[place]
        rule = roster.rules.pop(old, [])
        if name is not None:
            if roster.find(name) not in (None, place):
                raise _taken(name, "name")
            roster.names[place], roster.former[old] = name, place
        if rule := rule if tags is None else tags:
            roster.rules[roster.names[place]] = rule
        if entitlement is not None:
            roster.reweigh(place, entitlement)
            self._regroup(roster.places, place)
        return place

    def _regroup(self, before: list[int], changed: int) -> None:
        roster = self.roster
        members = [roster.member(place) for place in roster.places]
        utilities = [max(m.total + m.head_start * m.entitlement, 0.0) for m in members]
        places = [before.index(k) if k in before else None for k in roster.places]
        try:
            previous, self.policy = self.policy, self.recipe.policy_for(roster, None)
        except InputError as error:
            if error.field != "entitlements":
                raise
            raise bad_input(
                "the {policy} policy treats all agents alike; give {name:quoted} the "
                "entitlement that the others have, {entitlement:.15g}.",
                policy=self.policy.name,
                name=roster.names[changed],
                entitlement=next(roster.entitlements[k] for k in before if k != changed),
                field="entitlement",
            ) from None
        self.policy.take_over(previous, places, np.array(utilities))


def _taken(name: str, field: str) -> LedgerError:
    message = Message("{name:quoted} is an agent already; choose another name.", name=name)
    return LedgerError(message, "agent-present", field)
