"""A large, dense stage in which everyone has one partner at most, for the assignment solver."""

import numpy as np

from evenhand.allocation.model.problem import SIDES, Side, other
from evenhand.allocation.restricted import RestrictedProblem, Stage
from evenhand.base.arrays import Ints
from evenhand.solvers.assignment import LARGEST_VALUE, solve_assignment

#: With fewer pairs, a flow is done before the solver's machine code is loaded.
_LEAST_PAIRS = 2_000_000


def choosing_side(restricted: RestrictedProblem, stage: Stage) -> Side | None:
    """The side whose members each take exactly one pair, if the stage is such an assignment."""
    matrix, people, items = (
        restricted.matrix,
        restricted.matrix.problem.people,
        restricted.matrix.problem.items,
    )
    if (
        stage.even
        or len(restricted.free) < max(_LEAST_PAIRS, len(people) * len(items) // 2)
        or len(matrix) > matrix.first_rule_row
        or (restricted.upper != 1).any()
    ):
        return None
    for side in SIDES:
        own, others = (
            restricted.lower[matrix.rows(side)],
            restricted.lower[matrix.rows(other(side))],
        )
        if own.all() and (len(own) == len(others) or (len(own) < len(others) and not others.any())):
            return side
    return None


def best_one_to_one(
    restricted: RestrictedProblem, stage: Stage, side: Side
) -> tuple[Ints, Ints] | None:
    """The best allocation, and each row's price. None if there is no allocation."""
    matrix, problem = restricted.matrix, restricted.matrix.problem
    rows, columns = (problem.members(each)[restricted.free] for each in (side, other(side)))
    table = np.full((len(problem.names(side)), len(problem.names(other(side)))), -LARGEST_VALUE)
    table[rows, columns] = stage.gains
    choices, column_prices = solve_assignment(table)
    gains = table[np.arange(len(table)), choices]
    if gains.min() == -LARGEST_VALUE:
        return None
    prices = np.empty(len(matrix), np.int64)
    prices[matrix.rows(side)] = gains - column_prices[choices]
    prices[matrix.rows(other(side))] = column_prices
    return restricted.allocation(choices[rows] == columns), prices
