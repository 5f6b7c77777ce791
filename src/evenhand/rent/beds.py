"""Which beds to fill: the best ones in which an envy-free division fits, or why none does.

Envy is between people, so an empty bed is never envied. With spare beds, a division that the
best beds rule out may therefore exist in worse ones.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, islice
from operator import attrgetter
from typing import Self

import numpy as np

from evenhand.base.amounts import format_amount
from evenhand.base.deadline import Deadline
from evenhand.base.documents import header
from evenhand.base.feedback import progress
from evenhand.base.messages import Message, plural, sentences
from evenhand.base.options import option
from evenhand.errors import ImpossibleError
from evenhand.rent.assignment import (
    ExtremeRents,
    RoomAssignment,
    assignments_by_sum,
    best_assignments,
)
from evenhand.rent.documents import Certificate
from evenhand.rent.options import RentOptions
from evenhand.rent.problem import RentProblem
from evenhand.rent.ranges import (
    budget_raise,
    conflicting_budgets,
    floor_is_too_high,
    floor_reason,
    rent_range,
)
from evenhand.rent.ties import kindest_to_budgets

#: This many equally good choices of beds are compared.
MOST_CHOICES = 500


def assignment_certificate(assignment: RoomAssignment) -> Certificate:
    """A max-sum assignment with the prices that prove it one."""
    money = assignment.problem.money
    certificate: Certificate = {
        "rooms": assignment.room_of.tolist(),
        "prices": [format_amount(money(price)) for price in assignment.room_prices.tolist()],
    }
    if not assignment.uses_best_beds:
        certificate["beds"] = assignment.occupancy.tolist()
    return certificate


@dataclass(frozen=True)
class Candidate:
    """One choice of beds, assigned so as to be kindest to budgets."""

    assignment: RoomAssignment
    hall_violator: list[int]

    @classmethod
    def of(cls, assignment: RoomAssignment) -> Self:
        has_budgets = assignment.problem.has_budgets
        return cls(*kindest_to_budgets(assignment)) if has_budgets else cls(assignment, [])

    def misfit(self, allow_negative: bool) -> tuple[bool, Fraction]:
        """Whether these beds need a negative rent that is not allowed, and the budgets' raise."""
        allowed = rent_range(self.assignment, allow_negative)
        return floor_is_too_high(self.assignment, allowed), budget_raise(self.assignment, allowed)

    def certificate(self, chains: Mapping[str, ExtremeRents]) -> Certificate:
        bounds = {"floor": self.assignment.floor, "ceiling": self.assignment.ceiling, **chains}
        return {
            **assignment_certificate(self.assignment),
            "chains": {name: bound.parents.tolist() for name, bound in bounds.items() if bound},
            "squeezed": self.hall_violator,
        }


@dataclass(frozen=True)
class Choice:
    """The choices of beds that fit and have the largest sum of bids.

    Attributes
    ----------
    best
        An assignment with the largest sum of all, whether it fits or not.
    complete
        False if more choices are tied than were compared.
    """

    fitting: list[Candidate]
    allow_negative: bool
    best: RoomAssignment
    complete: bool

    def passed_over(self, chosen: RoomAssignment) -> tuple[str, ...]:
        """The rooms in which the best assignment fills more beds."""
        if chosen.uses_best_beds:
            return ()
        emptier = np.flatnonzero(chosen.occupancy < self.best.occupancy)
        return tuple(chosen.problem.rooms[room] for room in emptier)

    def notes(self, chosen: RoomAssignment) -> list[str]:
        """Why the division is not the one that the household might have expected."""
        problem = chosen.problem
        notes: list[str] = []
        if rooms := self.passed_over(chosen):
            is_used = dict(zip(problem.rooms, chosen.occupancy > 0, strict=True))
            beds = [
                Message("a bed in {room}", room=room) if is_used[room] else room for room in rooms
            ]
            why = (
                Message("No envy-free division that fills the best rooms fits the budgets.")
                if problem.has_budgets
                else Message(
                    "No envy-free division that fills the best rooms avoids a negative rent."
                )
            )
            notes.append(
                sentences([Message("A better room stays empty: {beds:and}.", beds=beds), why])
            )
        if self.allow_negative:
            where = Message(" of these rooms") if problem.has_spare_beds else ""
            notes.append(
                floor_reason(chosen, where)
                if floor_is_too_high(chosen, rent_range(chosen, allow_negative=False))
                else Message(
                    "No envy-free division{where} within the budgets avoids a negative rent.",
                    where=where,
                )
            )
        if not self.complete:
            notes.append(
                Message("More choices of rooms are tied with this one than could be compared.")
            )
        return notes


def choose_beds(problem: RentProblem, options: RentOptions) -> Choice:
    """Try the choices of beds from the best down. Among equals, no negative rent comes first.

    Raises
    ------
    ImpossibleError
        If none fits, or none of those that there was time for.
    """
    may_be_negative = options["negative"] == "if-needed"
    search = _Search(problem, Deadline(math.inf if problem.is_small else options["time_limit"]))
    refusal = _Refusal(options, may_be_negative)
    with progress("Trying other rooms", options["time_limit"]) as task:
        for tied, complete in search.levels():
            task.update(search.deadline.elapsed)
            candidates = list(map(Candidate.of, tied))
            for allow_negative in (False, True) if may_be_negative else (False,):
                if fitting := [c for c in candidates if not any(c.misfit(allow_negative))]:
                    return Choice(fitting, allow_negative, search.best, complete)
            refusal.add(candidates)
            if refusal.is_settled:
                break
    raise refusal.error(covers_all=not search.cut_short)


class _Search:
    """The choices of beds, in groups with the same sum of bids."""

    def __init__(self, problem: RentProblem, deadline: Deadline) -> None:
        self.deadline = deadline
        self._best = list(islice(best_assignments(problem), MOST_CHOICES + 1))
        self.best = self._best[0]
        self.cut_short = False

    def levels(self) -> Iterator[tuple[list[RoomAssignment], bool]]:
        """Each group, and whether it holds every choice with its sum."""
        yield self._best[:MOST_CHOICES], len(self._best) <= MOST_CHOICES
        for _, level in groupby(self._others(), attrgetter("bid_sum")):
            complete = True
            while tied := list(islice(level, MOST_CHOICES)):
                complete = complete and len(tied) < MOST_CHOICES and not self.cut_short
                yield tied, complete and not tied[0].uses_best_beds

    def _others(self) -> Iterator[RoomAssignment]:
        tried = {assignment.occupancy.tobytes() for assignment in self._best[:MOST_CHOICES]}
        try:
            for assignment in assignments_by_sum(self.best, self.deadline):
                if assignment.occupancy.tobytes() not in tried:
                    yield assignment
        except TimeoutError:
            self.cut_short = True


class _Refusal:
    """What the choices that do not fit have shown so far."""

    def __init__(self, options: RentOptions, allow_negative: bool) -> None:
        self._options, self._allow_negative = options, allow_negative
        #: The nearest to fitting among the best choices, and then each that came nearer.
        self._nearest: list[tuple[tuple[bool, Fraction], Candidate]] = []
        self._conflicting: set[int] = set()
        #: Whether the budgets add up to so little that no choice of beds can come nearer.
        self.is_settled = False

    def add(self, candidates: Sequence[Candidate]) -> None:
        misfits = [(c.misfit(self._allow_negative), c) for c in candidates]
        nearest = min(misfits, key=lambda entry: entry[0])
        if not self._nearest or nearest[0] < self._nearest[-1][0]:
            self._nearest.append(nearest)
        for (too_high, _), candidate in misfits:
            if not too_high:
                self._conflicting.update(self._conflict(candidate))
        problem = candidates[0].assignment.problem
        budgets = [budget for budget in problem.budgets if budget is not None]
        if len(budgets) == len(problem.people) and problem.has_spare_beds:
            shortfall = Fraction(problem.total - sum(budgets), len(budgets))
            if nearest[0] == (False, shortfall):
                self.is_settled, self._conflicting = True, set(range(len(budgets)))

    def error(self, covers_all: bool) -> ImpossibleError:
        """The verdict on every choice of beds, or else on the best one alone."""
        (too_high, needed), nearest = self._nearest[-1 if covers_all else 0]
        assignment, problem = nearest.assignment, nearest.assignment.problem
        rooms = [problem.rooms[room] for room in np.flatnonzero(assignment.occupancy)]
        evidence = {
            **header("rent", self._options),
            "rule": self._options["rule"],
            "rooms": None if covers_all else rooms,
            "certificate": nearest.certificate({}),
        }
        others = Message("No other choice of rooms does better.") if problem.has_spare_beds else ""
        if not covers_all:
            others = Message(
                "Time ran out before every other choice of rooms was tried; raise "
                "{option.time_limit}, or leave out some rooms."
            )
        where = Message(" of {rooms:and}", rooms=rooms)
        if too_high:
            reason = floor_reason(assignment, where if problem.has_spare_beds else "")
            remedy = Message("Allow one with {option}.", option=option("negative", "if-needed"))
            return ImpossibleError(sentences([reason, others, remedy]), evidence)
        people = sorted(self._conflicting) if covers_all else self._conflict(nearest)
        names = [problem.people[person] for person in people]
        evidence["conflicting_budgets"] = names
        evidence["budget_raise"] = format_amount(problem.money(needed))
        payable = -(-needed // problem.unit) * problem.unit
        amount: str = problem.format(needed)
        if payable != needed:
            amount = Message(
                "{exact} ({rounded} in whole units)", exact=amount, rounded=problem.format(payable)
            )
        blame = plural(
            "No envy-free division{where}{sign} fits the budget of {names:and}.",
            "No envy-free division{where}{sign} fits the budgets of {names:and}.",
            len(names),
            where="" if covers_all else where,
            sign="" if self._allow_negative else Message(" with no negative rent"),
            names=names,
        )
        remedy = Message(
            "Raising every budget by {amount} is the least that would do.", amount=amount
        )
        return ImpossibleError(sentences([blame, remedy, others]), evidence)

    def _conflict(self, candidate: Candidate) -> list[int]:
        allowed = rent_range(candidate.assignment, self._allow_negative)
        return conflicting_budgets(candidate.assignment, allowed, candidate.hall_violator)
