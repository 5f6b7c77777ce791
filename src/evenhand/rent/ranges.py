"""The range that envy-free rents must stay in, or the proof that it is empty."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from evenhand.base.messages import Message, listed
from evenhand.rent.assignment import RoomAssignment

Rents = list[Fraction]

_CHAINS_TOLD = 6


@dataclass(frozen=True)
class RentRange:
    """The least and greatest envy-free rents allowed, by person. None is no limit."""

    lower: list[int] | None
    upper: list[int] | None


def rent_range(assignment: RoomAssignment, allow_negative: bool) -> RentRange:
    lower = None if allow_negative else assignment.floor.rents.tolist()
    return RentRange(lower, assignment.ceiling.rents.tolist() if assignment.ceiling else None)


def budget_raise(assignment: RoomAssignment, allowed: RentRange) -> Fraction:
    """The least amount that, added to every budget, lets the rents reach the total."""
    if allowed.upper is None:
        return Fraction(0)
    needs = [Fraction(0), Fraction(assignment.problem.total - sum(allowed.upper), assignment.size)]
    if allowed.lower is not None:
        needs += [
            Fraction(low - high) for low, high in zip(allowed.lower, allowed.upper, strict=True)
        ]
    return max(needs)


def floor_is_too_high(assignment: RoomAssignment, allowed: RentRange) -> bool:
    return allowed.lower is not None and sum(allowed.lower) > assignment.problem.total


def floor_reason(assignment: RoomAssignment, where: str) -> str:
    """The chains of envy that push rents of 0 or more past the total."""
    problem, floor = assignment.problem, assignment.floor
    chains: list[str] = []
    for person in sorted(range(assignment.size), key=lambda i: floor.rents[i]):
        if (parent := floor.parents[person]) >= 0 and len(chains) >= _CHAINS_TOLD:
            chains.append("")  # It is only counted.
        elif parent >= 0:
            chains.append(
                Message(
                    "{room} must cost at least {rent} or {rival} would leave {theirs} for it",
                    room=problem.rooms[assignment.room_of[person]],
                    rent=problem.format(floor.rents[person]),
                    rival=problem.people[parent],
                    theirs=problem.rooms[assignment.room_of[parent]],
                )
            )
    return Message(
        "No envy-free division{where} avoids a negative rent: {chains}. That makes {sum}, and the "
        "rent is {rent}.",
        where=where,
        chains=listed(chains, most=_CHAINS_TOLD),
        sum=problem.format(sum(floor.rents.tolist())),
        rent=problem.format(problem.total),
    )


def conflicting_budgets(
    assignment: RoomAssignment, allowed: RentRange, hall_violator: Sequence[int]
) -> list[int]:
    """The people whose budgets hold the rents down where they need to be higher."""
    assert assignment.ceiling is not None and allowed.upper is not None
    pressed = list(range(assignment.size))
    if allowed.lower is not None and sum(allowed.upper) >= assignment.problem.total:
        pressed = [i for i in pressed if allowed.lower[i] > allowed.upper[i]]
    roots = set()
    for person in pressed:
        while assignment.ceiling.parents[person] >= 0:
            person = int(assignment.ceiling.parents[person])
        roots.add(person)
    # Those who could trade beds with one of these, to no avail, are part of the conflict.
    for group in map(set, assignment.swap_groups):
        if group & roots:
            roots |= group.intersection(hall_violator)
    return sorted(person for person in roots if assignment.problem.budgets[person] is not None)


def level(base: Sequence[int], caps: Sequence[int] | None, total: int) -> Fraction:
    """The least x at which ``sum(min(base + x, caps))`` reaches ``total``, found by one sort."""
    rest, free = total - sum(base), len(base)
    for room in sorted(cap - start for cap, start in zip(caps, base, strict=True)) if caps else ():
        if room * free >= rest:
            break
        rest, free = rest - room, free - 1
    return Fraction(rest, free)


def blend(low: Rents, high: Rents, total: int) -> Rents:
    """The point between two envy-free rents that adds up to the total. It favours no order."""
    low_sum, high_sum = sum(low), sum(high)
    if total in (low_sum, high_sum):
        return low if total == low_sum else high
    share = Fraction(total - low_sum) / (high_sum - low_sum)
    return [a + share * (b - a) for a, b in zip(low, high, strict=True)]
