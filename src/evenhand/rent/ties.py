"""Choosing among max-sum assignments: the one kindest to budgets, or one drawn by lot."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.rent.assignment import UNBOUNDED, RoomAssignment
from evenhand.solvers.assignment import best_assignment


def kindest_to_budgets(assignment: RoomAssignment) -> tuple[RoomAssignment, list[int]]:
    """The assignment that lets every rent rise furthest (after Procaccia, Velez and Yu 2018).

    Also returns the people who prove it: in each swap group, some with too few beds between
    them that would leave more room under their budgets.
    """
    beds = np.arange(assignment.size)
    hall_violator: list[int] = []
    for group in assignment.swap_groups:
        content = assignment.slack[np.ix_(group, group)] == 0
        budgets = assignment.budgets[group, None]
        headroom = np.where(budgets == UNBOUNDED, UNBOUNDED, budgets - assignment.reference[group])
        level = _bottleneck(content, headroom)
        beds[group] = group[_matching(content & (headroom >= level))]
        if level < UNBOUNDED:
            hall_violator += group[_hall_violator(content & (headroom > level))].tolist()
    return assignment.moved(beds), hall_violator


def drawn_beds(
    assignment: RoomAssignment, seed: int, rents: Sequence[Fraction] | None = None
) -> Ints:
    """Whose bed each person takes in a tied assignment drawn by lot, within budgets at ``rents``.

    Lots go to people and rooms in the order of their names, so the table's order has no say.
    """
    problem = assignment.problem
    random = np.random.default_rng(seed)
    beds = np.arange(assignment.size)
    groups = [sorted(group, key=problem.people.__getitem__) for group in assignment.swap_groups]
    for people in sorted(groups, key=lambda group: problem.people[group[0]]):
        holders = np.array(sorted(people, key=lambda i: problem.rooms[assignment.room_of[i]]))
        allowed = assignment.slack[np.ix_(people, holders)] == 0
        if rents is not None:
            due = np.array([-(-rents[holder] // 1) for holder in holders])
            allowed &= assignment.budgets[people, None] >= due
        lots = random.integers(2**30, size=allowed.shape)
        beds[people] = holders[best_assignment(np.where(allowed, lots, -(2**30) * len(people)))[0]]
    return beds


def _bottleneck(allowed: Bools, scores: Ints) -> int:
    """The largest score that a perfect matching can keep every pair at or above."""
    levels = np.unique(scores[allowed])
    failing = bisect_left(
        levels, True, key=lambda level: bool((_matching(allowed & (scores >= level)) < 0).any())
    )
    return int(levels[failing - 1])


def _matching(allowed: Bools) -> Ints:
    """Each row's column in a largest matching, or -1."""
    choice = best_assignment(allowed.astype(np.int64))[0]
    return np.where(allowed[np.arange(len(choice)), choice], choice, -1)


def _hall_violator(allowed: Bools) -> Bools:
    """Rows that have fewer columns between them than they number (Hall's condition fails)."""
    choice = _matching(allowed)
    rows = choice < 0
    while True:
        grown = rows | np.isin(choice, allowed[rows].nonzero()[1])
        if (grown == rows).all():
            return rows
        rows = grown
