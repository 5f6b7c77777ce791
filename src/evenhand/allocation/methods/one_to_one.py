"""A large, dense stage in which everyone has one partner at most, for the assignment solver."""

import numpy as np

from evenhand.allocation.face import Face, Stage
from evenhand.allocation.model.problem import SIDES, Side, other
from evenhand.base.arrays import Ints
from evenhand.solvers.assignment import LARGEST_VALUE, solve_assignment

#: With fewer pairs, a flow is done before the solver's machine code is loaded.
_LEAST_PAIRS = 2_000_000


def choosing_side(face: Face, stage: Stage) -> Side | None:
    """The side whose members each take exactly one pair, if the stage is such an assignment."""
    counts, people, items = face.counts, face.counts.problem.people, face.counts.problem.items
    if (
        stage.even
        or len(face.free) < max(_LEAST_PAIRS, len(people) * len(items) // 2)
        or len(counts) > counts.first_rule_row
        or (face.upper != 1).any()
    ):
        return None
    for side in SIDES:
        own, others = face.lower[counts.rows(side)], face.lower[counts.rows(other(side))]
        if own.all() and (len(own) == len(others) or (len(own) < len(others) and not others.any())):
            return side
    return None


def best_one_to_one(face: Face, stage: Stage, side: Side) -> tuple[Ints, Ints] | None:
    """The best allocation, and each row's price. None if there is no allocation."""
    counts, problem = face.counts, face.counts.problem
    rows, columns = (problem.members(each)[face.free] for each in (side, other(side)))
    table = np.full((len(problem.names(side)), len(problem.names(other(side)))), -LARGEST_VALUE)
    table[rows, columns] = stage.gains
    choices, column_prices = solve_assignment(table)
    gains = table[np.arange(len(table)), choices]
    if gains.min() == -LARGEST_VALUE:
        return None
    prices = np.empty(len(counts), np.int64)
    prices[counts.rows(side)] = gains - column_prices[choices]
    prices[counts.rows(other(side))] = column_prices
    return face.allocation(choices[rows] == columns), prices
