"""Exact rents as amounts that people can pay, still adding up to the total."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.messages import bad_input
from evenhand.rent.problem import RentProblem

#: For a household this small, every way of rounding up or down is tried.
_TRY_ALL_UP_TO = 12


def round_rents(
    problem: RentProblem, room_of: Ints, rents: Sequence[Fraction], envy_free: bool
) -> Ints:
    """Multiples of the unit, within budgets, and not negative unless the exact rent is.

    Envy-free rents gain at most one unit of envy. Where there is a choice, room-mates pay the
    same, then envy is least, then the largest remainders are the ones rounded up.
    """
    unit, people = problem.unit, range(len(rents))
    down = np.array([rent // unit * unit for rent in rents])
    left = [rent % unit for rent in rents]
    missing = (problem.total - sum(down.tolist())) // unit
    if not missing:
        return down
    order = sorted(people, key=left.__getitem__, reverse=True)
    able = [i for i in order if left[i] and _affords(problem, i, int(down[i]) + unit)]
    if envy_free and len(rents) <= _TRY_ALL_UP_TO:
        choices = list(combinations(able, missing))
    else:
        choices = list(dict.fromkeys([_whole_rooms(able, room_of, missing), tuple(able[:missing])]))
    ranked: list[tuple[tuple[int, int, Fraction | int], Ints]] = []
    for choice in choices:
        paid = down + unit * np.isin(people, choice)
        envy = largest_envy(problem, room_of, paid) if envy_free else 0
        if len(choice) == missing and envy <= unit:
            levels = len(set(zip(room_of.tolist(), paid.tolist(), strict=True)))
            ranked.append(((levels, envy, -sum(left[i] for i in choice)), paid))
    if ranked:
        return min(ranked, key=lambda entry: entry[0])[1]
    return _climb(problem, room_of, rents, down, missing)


def largest_envy(problem: RentProblem, room_of: Ints, paid: Ints) -> int:
    """The most that anyone would gain by taking another's bed at its rent."""
    cheapest = np.full(len(problem.rooms), 2**62)
    np.minimum.at(cheapest, room_of, paid)
    own = problem.values[np.arange(len(paid)), room_of] - paid
    # In slices that stay in the processor's cache.
    slices = np.array_split(problem.values, problem.values.size // 2**16 + 1)
    best = np.concatenate([(rows - cheapest).max(axis=1) for rows in slices])
    return int((best - own).max())


def _affords(problem: RentProblem, person: int, rent: int) -> bool:
    budget = problem.budgets[person]
    return budget is None or rent <= budget


def _whole_rooms(able: list[int], room_of: Ints, count: int) -> tuple[int, ...]:
    """The first people in order who make up the count without parting room-mates."""
    sizes = Counter(room_of[able].tolist())
    reachable = [1]  # As bits: the counts that the last so many rooms can make.
    for size in reversed(sizes.values()):
        reachable.append(reachable[-1] | reachable[-1] << size)
    rooms = set()
    for (room, size), later in zip(sizes.items(), reachable[-2::-1], strict=True):
        if size <= count and later >> (count - size) & 1:
            rooms.add(room)
            count -= size
    return tuple(person for person in able if room_of[person] in rooms)


def _climb(
    problem: RentProblem, room_of: Ints, rents: Sequence[Fraction], paid: Ints, missing: int
) -> Ints:
    """When budgets forbid rounding up, add units one by one wherever envy stays within one.

    Such rents form a lattice in which single steps reach the top, so failing here is a proof.
    """
    values = problem.values[:, room_of]
    for _ in range(missing):
        content = values.diagonal() - paid >= (values - paid).max(axis=1)
        people: list[int] = np.flatnonzero(content).tolist()
        able = [i for i in people if _affords(problem, i, paid[i] + problem.unit)]
        if not able:
            raise bad_input(
                "an envy-free division fits the budgets, but not in multiples of {format}; choose "
                "a smaller {option.unit}.",
                format=problem.format(problem.unit),
                field="unit",
            )
        paid[max(able, key=lambda i: rents[i] - int(paid[i]))] += problem.unit
    return paid
