"""Turning a rule's exact rents into a ``Division``: rounded, with its properties and notes."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.base.amounts import format_money
from evenhand.base.arrays import Ints
from evenhand.base.messages import listed
from evenhand.base.options import option
from evenhand.base.results import Status
from evenhand.rent.assignment import RoomAssignment
from evenhand.rent.documents import Certificate
from evenhand.rent.options import RentOptions
from evenhand.rent.problem import RentProblem
from evenhand.rent.result import Division, Properties, Tenancy
from evenhand.rent.rounding import largest_envy, round_rents
from evenhand.rent.rules.rule import Pricing
from evenhand.rent.thesis_steps import Step
from evenhand.rent.ties import swap_groups


def describe(
    assignment: RoomAssignment,
    pricing: Pricing,
    options: RentOptions,
    certificate: Certificate,
    *,
    status: Status,
    envy_free: bool,
    notes: Sequence[str] = (),
    steps: tuple[Step, ...] = (),
    passed_over: tuple[str, ...] = (),
) -> Division:
    """``envy_free`` says that the rents are so by construction, which saves checking it."""
    problem, room_of, rents = assignment.problem, pricing.room_of, pricing.rents
    bids: list[int] = problem.values[np.arange(assignment.size), room_of].tolist()
    surpluses = [bid - rent for bid, rent in zip(bids, rents, strict=True)]
    properties = _properties(problem, room_of, rents, surpluses, envy_free)
    paid = round_rents(problem, room_of, rents, properties.envy_free)
    people = tuple(
        Tenancy(name, problem.rooms[room], *map(problem.money, amounts))
        for name, room, *amounts in zip(
            problem.people, room_of.tolist(), paid.tolist(), rents, surpluses, strict=True
        )
    )
    envy = problem.money(largest_envy(problem, room_of, paid) if properties.envy_free else 0)
    groups = swap_groups(assignment) if sum(bids) == assignment.bid_sum else []
    ties = tuple(
        tuple(problem.people[person] for person in group)
        for group in groups
        if len(set(assignment.room_of[group].tolist())) > 1
    )
    used = {person.room for person in people}
    empty = tuple(room for room in problem.rooms if room not in used)
    said = [
        *notes,
        *_notes(people, properties, envy, [r for r in empty if r not in passed_over]),
        *_tie_notes(ties, options["seed"]),
    ]
    return Division(
        status,
        options["rule"],
        problem.money(problem.total),
        people,
        properties,
        empty,
        passed_over,
        ties,
        envy,
        tuple(said),
        steps,
        problem,
        options,
        certificate,
    )


def _properties(
    problem: RentProblem,
    room_of: Ints,
    rents: list[Fraction],
    surpluses: list[Fraction],
    envy_free: bool,
) -> Properties:
    count = len(rents)
    if not envy_free:
        # With beds in order of their rents' fractional parts, whole numbers find the best one.
        order = sorted(range(count), key=lambda i: rents[i] % 1)
        whole = np.array([rents[i] // 1 for i in order])
        favourites = np.array(order)[(problem.values[:, room_of[order]] - whole).argmax(axis=1)]
        envy_free = all(
            int(problem.values[i, room_of[j]]) - rents[j] <= surpluses[i]
            for i, j in enumerate(favourites)
        )
    occupancy = np.bincount(room_of, minlength=len(problem.rooms))
    worth: list[int] = (problem.values @ occupancy).tolist()
    excess = [count * s - (w - problem.total) for s, w in zip(surpluses, worth, strict=True)]
    return Properties(
        envy_free=envy_free,
        proportional=min(excess) >= 0,
        equitable=min(surpluses) == max(surpluses),
        exact=envy_free and not any(excess),  # The best of the beds is only their average.
        non_negative=min(rents) >= 0,
    )


def _notes(
    people: Sequence[Tenancy], properties: Properties, envy: Fraction, empty: Sequence[str]
) -> list[str]:
    notes = []
    if paid := [
        f"{p.name} is paid {format_money(-p.rent)} to take {p.room}" for p in people if p.rent < 0
    ]:
        notes.append(f"A rent is negative: {listed(paid)}.")
    if losers := [person.name for person in people if person.surplus < 0]:
        who = "everyone" if len(losers) == len(people) else listed(losers)
        notes.append(f"The surplus is negative for {who}: the rent is above their own bid.")
    if not properties.envy_free:
        notes.append("This division has envy: someone would rather have another room at its rent.")
    if envy:
        notes.append(
            f"Rounding lets someone gain {format_money(envy)} by a swap; the exact rents do not."
        )
    rents = {person.room: person.rent for person in people}
    if uneven := dict.fromkeys(p.room for p in people if p.rent != rents[p.room]):
        notes.append(
            f"The room-mates in {listed(uneven)} have the same exact rent, and differ by one "
            "unit so that the payments add up."
        )
    if empty:
        notes.append(f"{listed(empty)} {'stays' if len(empty) == 1 else 'stay'} empty.")
    return notes


def _tie_notes(ties: Sequence[Sequence[str]], seed: int | None) -> list[str]:
    if not ties:
        return []
    groups = "; ".join(listed(group) for group in ties[:10]) + "; and others" * (len(ties) > 10)
    choice = (
        f"Use {option('seed')} to draw lots." if seed is None else f"Seed {seed} drew this one."
    )
    return [f"Other assignments are tied with this one, for {groups}. {choice}"]
