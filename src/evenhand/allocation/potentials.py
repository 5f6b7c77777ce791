"""The rows' prices as a result document holds them: by name, and only those that are not 0."""

import numpy as np

from evenhand.allocation.assign.documents import Potentials
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.model.problem import SIDES
from evenhand.base.arrays import Ints


def by_name(matrix: ConstraintMatrix, prices: Ints) -> Potentials:
    """A rule's row is named by the rule's place among the merged rules, and by its member."""
    written: Potentials = {}
    for side in SIDES:
        own, names = prices[matrix.rows(side)], matrix.problem.names(side)
        if own.any():
            written[side] = {names[k]: int(own[k]) for k in np.flatnonzero(own).tolist()}
    for place in np.flatnonzero(prices[matrix.first_rule_row :]).tolist():
        row = matrix.first_rule_row + place
        name = f"{matrix.rule[place] + 1} {matrix.describe(row)[2]}".rstrip(" ")
        written.setdefault("rules", {})[name] = int(prices[row])
    return written
