"""A division of rooms and rent."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from types import MappingProxyType
from typing import cast

from evenhand.base.amounts import decimal_places, format_amount, format_money
from evenhand.base.documents import FORMAT, Document
from evenhand.base.messages import Message, bad_input, in_context, sentences
from evenhand.base.results import Bundles, Result, Status
from evenhand.base.text import counted
from evenhand.rent.documents import (
    Certificate,
    DivisionDocument,
    PropertiesDocument,
    TenantDocument,
)
from evenhand.rent.options import RentOptions
from evenhand.rent.problem import RentProblem
from evenhand.rent.thesis_steps import Step

#: An explanation goes through this many other rooms, the most tempting first.
_ROOMS_TOLD = 8


@dataclass(frozen=True)
class Tenancy:
    """One person's room. They pay ``rent``; ``surplus`` is their bid less ``exact_rent``."""

    name: str
    room: str
    rent: Fraction
    exact_rent: Fraction
    surplus: Fraction


@dataclass(frozen=True)
class Properties:
    """What holds of the exact rents, among the beds in use.

    Attributes
    ----------
    envy_free
        Nobody prefers another's bed at its rent.
    proportional
        Everyone's surplus is at least their average over all the beds.
    equitable
        Everyone has the same surplus.
    exact
        Everyone is indifferent between all the beds.
    """

    envy_free: bool
    proportional: bool
    equitable: bool
    exact: bool
    non_negative: bool


@dataclass(frozen=True)
class Deal:
    """A bed as one person sees it: its worth to them, and the rent that is paid for it."""

    room: str
    bid: Fraction
    rent: Fraction
    own: bool

    @property
    def surplus(self) -> Fraction:
        return self.bid - self.rent


@dataclass(frozen=True, repr=False)
class Division(Result):
    """Who gets which room, at what rent.

    Attributes
    ----------
    status
        ``"optimal"`` when proven. ``"feasible"`` when a search stopped early, or the rule is a
        procedure that optimises nothing.
    people
        In the order of the input.
    empty_rooms
        The rooms that nobody takes.
    passed_over
        The rooms with a bed that the best assignment would fill, and that stays empty because no
        division with it fits the budgets or avoids a negative rent.
    ties
        Groups of people who could trade rooms with no loss in the sum of bids.
    rounding_envy
        The most that rounding lets anyone gain by a swap, in a division that is envy-free.
    notes
        What the household should know, in plain words.
    steps
        The thesis's procedure, for ``min-gap`` with ``explain``.

    Examples
    --------
    >>> from evenhand import divide_rent
    >>> bids = {"Ann": {"Attic": 600, "Box": 400}, "Bo": {"Attic": 525, "Box": 475}}
    >>> division = divide_rent(bids)
    >>> division
    <Division: optimal, 2 people, rent 1000, by the fairest rule>
    >>> dict(division.bundles)
    {'Ann': ('Attic',), 'Bo': ('Box',)}
    """

    status: Status
    rule: str
    total: Fraction
    people: tuple[Tenancy, ...]
    properties: Properties
    empty_rooms: tuple[str, ...]
    passed_over: tuple[str, ...]
    ties: tuple[tuple[str, ...], ...]
    rounding_envy: Fraction
    notes: tuple[str, ...]
    steps: tuple[Step, ...]
    _problem: RentProblem = field(repr=False, compare=False)
    _options: RentOptions = field(repr=False)
    _certificate: Certificate = field(repr=False)
    _other_layouts: Sequence[Document] = field(default=(), repr=False)

    @property
    def bundles(self) -> Bundles:
        """Each person's room, in the form that the results of every job share."""
        return MappingProxyType({person.name: (person.room,) for person in self.people})

    @property
    def gap(self) -> Fraction:
        """The largest surplus less the smallest."""
        surpluses = [person.surplus for person in self.people]
        return max(surpluses) - min(surpluses)

    @property
    def places(self) -> int:
        """How many decimal places the rents are paid in."""
        return decimal_places(self._problem.money(self._problem.unit)) or 0

    @property
    def _leaves_couples_aside(self) -> bool:
        """Whether there is a room that some couple is not compared with."""
        return bool(self._problem.couples) and max(self._problem.beds) > 1

    def deals(self, name: str) -> tuple[Deal, ...]:
        """Every room in use that this person could have: their own first, then the next best."""
        problem = self._problem
        if name not in problem.people:
            raise bad_input("nobody is called {name:quoted}; use a name from the bids.", name=name)
        index = problem.people.index(name)
        own = self.people[index]
        rents = {p.room: p.rent for p in sorted(self.people, key=lambda p: p.rent, reverse=True)}
        rents[own.room] = own.rent
        deals = [
            Deal(room, problem.money(value), rents[room], room == own.room)
            for k, (room, value) in enumerate(
                zip(problem.rooms, problem.values[index], strict=True)
            )
            if room in rents and problem.may_take(index, k)
        ]
        return tuple(sorted(deals, key=lambda deal: (not deal.own, -deal.surplus)))

    def explain(self, name: str) -> str:
        """Why no other room is a better deal for this person, or by how much one is."""
        own, *others = self.deals(name)
        said = [Message("{name}, you get {room}.", name=name, room=own.room)]
        said += map(self._describe, [own, *others[:_ROOMS_TOLD]])
        if len(others) > _ROOMS_TOLD:
            said.append(Message("Every other room would leave you with no more than that."))
        if (
            self._problem.people.index(name) in self._problem.couples
            and max(self._problem.beds) > 1
        ):
            said.append(Message("As a couple, you are not offered a room that others share."))
        gain = others[0].surplus - own.surplus if others else Fraction(0)
        if gain <= 0:
            return sentences([*said, Message("So no other room is a better deal for you.")])
        parts = {"gain": format_money(gain), "room": others[0].room, "rule": self.rule}
        envy = (
            Message(
                "So you would gain {gain} in {room}; that comes only from rounding the rents.",
                **parts,
            )
            if self.properties.envy_free
            else Message(
                "So you would gain {gain} in {room}; the {rule} rule allows such envy.", **parts
            )
        )
        return sentences([*said, envy])

    def to_dict(self) -> DivisionDocument:
        """The JSON form, which ``verify`` checks."""
        places = self.places
        people: list[TenantDocument] = [
            {
                "name": person.name,
                "room": person.room,
                "rent": format_amount(person.rent, places),
                "exact_rent": format_amount(person.exact_rent),
                "surplus": format_amount(person.surplus),
            }
            for person in self.people
        ]
        document: DivisionDocument = {
            "format": FORMAT,
            "problem": "rent",
            "options": deepcopy(self._options),
            "status": self.status,
            "rule": self.rule,
            "total": format_amount(self.total),
            "people": people,
            "properties": cast(PropertiesDocument, asdict(self.properties)),
            "gap": format_amount(self.gap),
            "empty_rooms": list(self.empty_rooms),
            "passed_over": list(self.passed_over),
            "ties": [list(group) for group in self.ties],
            "rounding_envy": format_amount(self.rounding_envy),
            "notes": list(self.notes),
            "certificate": deepcopy(self._certificate),
        }
        if self._other_layouts:
            document["layout"] = list(self._problem.beds)
            document["other_layouts"] = deepcopy(list(self._other_layouts))
        if self._options.get("explain"):
            document["explanations"] = {p.name: self.explain(p.name) for p in self.people}
            document["steps"] = [step.to_dict() for step in self.steps]
        return document

    def _frame_columns(self) -> tuple[str, ...]:
        return (*super()._frame_columns(), "rent", "surplus")

    def _frame_rows(self) -> Iterator[tuple[object, ...]]:
        for person in self.people:
            bid = person.exact_rent + person.surplus
            yield person.name, person.room, *map(float, (bid, person.rent, bid - person.rent))

    def _headline(self) -> str:
        people = counted(len(self.people), "person", "people")
        return f"{people}, rent {format_money(self.total)}, by the {self.rule} rule"

    def _report_function(self) -> str:
        return "rent.division_report"

    def _describe(self, deal: Deal) -> Message:
        subject: str = Message("It") if deal.own else deal.room
        if self._problem.beds[self._problem.rooms.index(deal.room)] > 1:
            subject = (
                Message("A bed there") if deal.own else Message("A bed in {room}", room=deal.room)
            )
        amount = format_money(abs(deal.surplus))
        outcome = (
            Message("{amount} ahead", amount=amount)
            if deal.surplus > 0
            else Message("{amount} behind", amount=amount)
            if deal.surplus
            else in_context("neither ahead nor behind", "even")
        )
        parts = {
            "it": subject,
            "bid": format_money(deal.bid),
            "rent": format_money(deal.rent),
            "outcome": outcome,
        }
        if deal.own:
            return Message(
                "{it} is worth {bid} to you and costs {rent}, which leaves you {outcome}.", **parts
            )
        return Message(
            "{it} is worth {bid} to you and costs {rent}, which would leave you {outcome}.", **parts
        )
