"""The best for the worst-off, then for the next worst-off, and so on."""

import numpy as np

from evenhand.allocation.model.objectives.goals import Floor, Goal, Profile, SortedTotals, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message


def key(problem: Problem, chosen: Ints) -> Key:
    return tuple(sorted(problem.standings(problem.totals(chosen))))


def bound(problem: Problem) -> Key:
    """Nobody has more than their best alone, so the same holds at each place in sorted order."""
    return tuple(sorted(problem.standings(problem.best_alone)))


def goals(problem: Problem) -> list[Goal]:
    """With one pair each: the fewest at the lowest value, then at the next, and so on.

    Whoever has no pair has 0, so the fewest at 0 means the most pairs of any other value.
    """
    if not (problem.one_each and problem.level_start):
        return [Floor(), SortedTotals()]
    value = problem.value
    level = np.unique(value, return_inverse=True)[1] + 1
    below, above = (Profile(level * part, -1) for part in (value < 0, value > 0))
    return [Floor(), below, Sum((value != 0).astype(np.int64)), above]


LEXIMIN = Objective(
    "leximin",
    key,
    bound,
    goals=goals,
    aim=Message(
        "to do the best for the {worst}, then for the next, and so on", worst=Message("worst-off")
    ),
    first_level=Message("what the {worst} has", worst=Message("worst-off")),
    in_amounts=True,
)
