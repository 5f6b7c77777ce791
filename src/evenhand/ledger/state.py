"""Where a ledger stands after some of its history: who its agents are, and what its policy knows.

A policy only ever knows the agents who are present. When one joins or leaves, a new policy takes
over from the old, and counts each agent's head start as part of what they have received.
"""

from collections.abc import Callable, MutableMapping, Sequence
from dataclasses import dataclass, replace
from statistics import median_low
from typing import Self

import numpy as np

from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.text import suggestion
from evenhand.errors import InputError
from evenhand.ledger.records import LedgerError, Member
from evenhand.stream.scaling import Scaling
from evenhand.stream.policies import POLICIES, PolicyOptions
from evenhand.stream.policies.floor import unfloored
from evenhand.stream.policies.give_way import GiveWay
from evenhand.stream.policy import Policy
from evenhand.stream.problem import NOBODY, positions_of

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
    """

    names: list[str]
    entitlements: list[float]
    present: list[bool]
    totals: list[float]
    head_starts: list[float]
    items: int = 0
    largest: float = 0.0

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
        return Member(*(column[place] for column in columns))  # type: ignore[arg-type]

    def find(self, name: str) -> int | None:
        return positions_of([name], self.names)[0]

    def place_of_present(self, name: str, field: str) -> int:
        place = self.find(name)
        if place is None:
            raise LedgerError(
                f"{quoted(name)}{suggestion(name, self.agents)} is not an agent of this ledger; "
                f"choose {listed(map(quoted, self.agents), 'or')}.",
                "no-such-agent",
                field,
            )
        if not self.present[place]:
            raise LedgerError(
                f"{quoted(name)} has left; have them join again first.", "agent-gone", field
            )
        return place

    def count(self, cells: Floats, owners: Sequence[int]) -> None:
        """Take in decided items. Totals grow an item at a time, just as a policy's do."""
        for row, owner in enumerate(owners):
            if owner != NOBODY:
                self.totals[owner] += cells.item(row, owner)
        self.items += len(owners)
        self.largest = float(np.fmax.reduce(cells, axis=None, initial=self.largest))


@dataclass(frozen=True)
class Recipe:
    """How to make a ledger's policy. ``own`` is the user's class, since a file never names code."""

    label: str
    options: PolicyOptions
    founders: tuple[str, ...]
    own: Callable[..., Policy] | None = None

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

    def take(self, cells: Floats, imposed: Ints | None = None) -> list[int]:
        """Decide items × members, or have their owners imposed, and count them."""
        places, policy = self.roster.places, self.policy
        if len(places) == cells.shape[1]:
            owners = policy._decide(frozen(cells), imposed)
        else:
            if imposed is not None:
                imposed = np.where(imposed == NOBODY, NOBODY, np.searchsorted(places, imposed))
            chosen = policy._decide(frozen(np.ascontiguousarray(cells[:, places])), imposed)
            owners = np.array([*places, NOBODY])[chosen]
        self.roster.count(cells, decided := owners.tolist())
        return list(decided)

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
            raise LedgerError(
                f"{quoted(name)} is an agent already; to change their entitlement, have them "
                "leave and join again.",
                "agent-present",
                "agent",
            )
        level = max(level, roster.member(place).standing)  # Going away never wipes out a lead.
        roster.present[place] = True
        roster.entitlements[place] = entitlement or roster.entitlements[place]
        roster.head_starts[place] = level - roster.totals[place] / roster.entitlements[place]
        try:
            self._regroup(before)
        except InputError as error:
            if error.field != "entitlements":
                raise
            raise bad_input(
                "the {name} policy treats all agents alike; give {other_name:quoted} the "
                "entitlement that the others have, {entitlement:.15g}.",
                name=self.policy.name,
                other_name=name,
                entitlement=roster.entitlements[before[0]],
                field="entitlement",
            ) from None
        return place

    def leave(self, name: str) -> int:
        place, before = self.roster.place_of_present(name, "agent"), self.roster.places
        if len(before) == 1:
            raise LedgerError(
                f"{quoted(name)} is the only agent; have another join first.", "last-agent", "agent"
            )
        self.roster.present[place] = False
        self._regroup(before)
        return place

    def _regroup(self, before: list[int]) -> None:
        members = [self.roster.member(place) for place in self.roster.places]
        utilities = [max(m.total + m.head_start * m.entitlement, 0.0) for m in members]
        places = [before.index(k) if k in before else None for k in self.roster.places]
        previous, self.policy = self.policy, self.recipe.policy_for(self.roster, None)
        self.policy.take_over(previous, places, np.array(utilities))
