"""The most first choices, then the most second choices, and so on: a rank-maximal allocation."""

import numpy as np

from evenhand.allocation.model.objectives.goals import Goal, Profile, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message


def key(problem: Problem, chosen: Ints) -> Key:
    places = int(problem.choice.max(initial=1))
    return tuple(np.bincount(problem.choice[chosen], minlength=places + 1)[1:].tolist())


def bound(problem: Problem) -> Key:
    firsts = problem.loads(np.flatnonzero(problem.choice == 1), "people")
    return (int(np.minimum(firsts, problem.per_person.upper).sum()),)


def goals(problem: Problem) -> list[Goal]:
    first = problem.choice == 1
    return [Sum(first.astype(np.int64)), Profile(problem.choice * ~first, 1)]


FIRST_CHOICES = Objective(
    "first-choices",
    key,
    bound,
    goals=goals,
    aim=Message("for the most first choices, then the most second choices, and so on"),
    first_level=Message("the number of first choices"),
)
