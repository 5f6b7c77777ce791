"""Turning a rule's exact rents into a ``Division``: rounded, with its properties and notes."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.base.amounts import format_money
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message, listed, plural
from evenhand.base.results import Status
from evenhand.rent.assignment import RoomAssignment
from evenhand.rent.documents import Certificate
from evenhand.rent.options import RentOptions
from evenhand.rent.problem import RentProblem
from evenhand.rent.result import Division, Properties, Tenancy
from evenhand.rent.rounding import largest_envy, round_rents
from evenhand.rent.rules.rule import Pricing
from evenhand.rent.thesis_steps import Step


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
    groups = assignment.swap_groups if sum(bids) == assignment.bid_sum else []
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
        *_part_filled(problem, room_of),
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
    notes: list[str] = []
    if paid := [
        Message(
            "{name} is paid {amount} to take {room}",
            name=p.name,
            amount=format_money(-p.rent),
            room=p.room,
        )
        for p in people
        if p.rent < 0
    ]:
        notes.append(Message("A rent is negative: {payments:and}.", payments=paid))
    if losers := [person.name for person in people if person.surplus < 0]:
        who = Message("everyone") if len(losers) == len(people) else listed(losers)
        notes.append(
            Message("The surplus is negative for {who}: the rent is above their own bid.", who=who)
        )
    if not properties.envy_free:
        notes.append(
            Message("This division has envy: someone would rather have another room at its rent.")
        )
    if envy:
        notes.append(
            Message(
                "Rounding lets someone gain {gain} by a swap; the exact rents do not.",
                gain=format_money(envy),
            )
        )
    rents = {person.room: person.rent for person in people}
    if uneven := dict.fromkeys(p.room for p in people if p.rent != rents[p.room]):
        notes.append(
            Message(
                "The room-mates in {rooms:and} have the same exact rent, and differ by one "
                "unit so that the payments add up.",
                rooms=list(uneven),
            )
        )
    if empty:
        notes.append(
            plural("{rooms:and} stays empty.", "{rooms:and} stay empty.", len(empty), rooms=empty)
        )
    return notes


def _part_filled(problem: RentProblem, room_of: Ints) -> list[str]:
    """What a division by beds assumes of a shared room that it does not fill."""
    sleeping = np.bincount(room_of, minlength=len(problem.rooms))
    rooms = [
        problem.rooms[room] for room in np.flatnonzero((sleeping > 0) & (sleeping < problem.beds))
    ]
    assumed = Message(
        "A bed stays empty in {rooms:and}. Whoever sleeps there values and pays for one bed, as if "
        "someone else could take the other, and nobody's wish for the whole room is counted. To "
        "price a room by who does sleep in it, use {option.whole_rooms}.",
        rooms=rooms,
    )
    return [assumed] if rooms else []


def _tie_notes(ties: Sequence[Sequence[str]], seed: int | None) -> list[str]:
    tied = Message(
        "Other assignments are tied with this one, for {groups}. Seed {seed} drew this one.",
        groups=listed(map(listed, ties), "semicolon"),
        seed=seed,
    )
    return [tied] if ties else []
