"""The best for the worst-off, and then the best total."""

from evenhand.allocation.model.objectives.goals import Floor, Goal, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message


def key(problem: Problem, chosen: Ints) -> Key:
    totals = problem.totals(chosen)
    return (min(problem.standings(totals)), int(totals.sum()))


def bound(problem: Problem) -> Key:
    best = problem.best_alone
    return (min(problem.standings(best)), int(best.sum()))


def goals(problem: Problem) -> list[Goal]:
    return [Floor(), Sum(problem.value)]


MAXIMIN = Objective(
    "maximin",
    key,
    bound,
    goals=goals,
    aim=Message(
        "to do the best for the {worst}, and then for the best total", worst=Message("worst-off")
    ),
    first_level=Message("what the {worst} has", worst=Message("worst-off")),
    in_amounts=True,
    counted_levels=1,
)
