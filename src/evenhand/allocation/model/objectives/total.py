"""The best total, and then the most even loads: first the people's, and then the items'."""

from evenhand.allocation.model.objectives.goals import EvenLoads, Goal, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import SIDES, Problem
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message


def key(problem: Problem, chosen: Ints) -> Key:
    squares = (-int((problem.loads(chosen, side) ** 2).sum()) for side in SIDES)
    return (int(problem.value[chosen].sum()), *squares)


def bound(problem: Problem) -> Key:
    return (int(problem.best_alone.sum()),)


def goals(problem: Problem) -> list[Goal]:
    return [Sum(problem.value), *map(EvenLoads, SIDES)]


TOTAL = Objective(
    "total",
    key,
    bound,
    goals=goals,
    aim=Message("for the best total over everyone"),
    first_level=Message("the total"),
    in_amounts=True,
    tie_breaks=2,
)
