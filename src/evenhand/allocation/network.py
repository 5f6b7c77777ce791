"""The rows that form a flow network: those whose sets of pairs nest, on each of the two sides.

Node 0 is both source and sink, and node ``row + 1`` is a row. A pair's unit of flow runs from
node 0 down the people's tree, along the pair's own arc, and up the items' tree to node 0.
"""

from copy import copy
from typing import Self

import numpy as np

from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.model.objectives.goals import EvenLoads, Profile, Sum
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import SIDES, Problem, Side
from evenhand.base.arrays import Bools, Ints


class Network:
    """Rows that cross those in it are left out, and the network is then a relaxation.

    Attributes
    ----------
    rows, tail, head
        The rows that are in it, and the ends of each one's arc.
    ends
        For each side, each pair's node.
    exact
        Whether its circulations are exactly the problem's allocations.
    """

    def __init__(self, matrix: ConstraintMatrix, without: Bools | None = None) -> None:
        """``without`` marks rules that are to be left out in any case."""
        self.matrix, problem = matrix, matrix.problem
        self.nodes = len(matrix) + 1
        self.ends: dict[Side, Ints] = {}
        of_people = np.zeros(len(matrix), bool)
        of_people[matrix.rows("people")] = True
        of_people[matrix.first_rule_row :] = self._rules_of_people()[matrix.rule]
        self._parent = np.zeros(len(matrix), np.int64)
        inside = np.ones(len(matrix), bool)
        if without is not None:
            inside[matrix.first_rule_row :] = ~without[matrix.rule]
        for side, own in zip(SIDES, (of_people & inside, ~of_people & inside), strict=True):
            self.ends[side] = problem.members(side) + matrix.rows(side).start + 1
            own[: matrix.first_rule_row] = False
            if not self._nest(side, own):
                inside[own] = self._nest_some(side, own)[own]
        self.rows = np.flatnonzero(inside)
        down, parent = of_people[self.rows], self._parent[self.rows]
        self.tail = np.where(down, parent, self.rows + 1)
        self.head = np.where(down, self.rows + 1, parent)
        closing = problem.may_close and (problem.per_item.lower > 1).any()
        self.exact = bool(inside.all() and not closing)

    def prices(self, potential: Ints) -> Ints:
        """Each row's price: the rise in potential along its arc."""
        prices = np.zeros(len(self.matrix), np.int64)
        prices[self.rows] = potential[self.head] - potential[self.tail]
        return prices

    def keeping(self, rows: Bools) -> Self:
        """The relaxation with only these of the rules' rows. Others merge with their parents."""
        kept = np.append(True, rows)
        kept[: self.matrix.first_rule_row + 1] = True
        node = np.where(kept, np.arange(self.nodes), np.append(0, self._parent))
        while not kept[node].all():
            node = node[node]
        smaller, arcs, node = copy(self), kept[self.rows + 1], (kept.cumsum() - 1)[node]
        smaller.nodes = int(kept.sum())
        smaller.ends = {side: node[ends] for side, ends in self.ends.items()}
        smaller.rows, smaller.tail, smaller.head = (
            self.rows[arcs],
            node[self.tail[arcs]],
            node[self.head[arcs]],
        )
        return smaller

    def _rules_of_people(self) -> Bools:
        """Whether each rule counts within one person, or counts all that some people hold."""
        problem, found = self.matrix.problem, []
        for rule in problem.rules:
            people, items = (len(rule.among(side, problem)) for side in SIDES)
            whole = people == 1 or items == len(problem.items)
            found.append(rule.each == "people" or (rule.each is None and whole))
        return np.array(found, bool)

    def _nest(self, side: Side, own: Bools) -> bool:
        """Sets nest if, taken from the largest, each follows the same one in a pair's list."""
        matrix = self.matrix
        entries = np.flatnonzero(own[matrix.row])
        if not len(entries):
            return True
        touched = np.flatnonzero(np.bincount(matrix.pair[entries]))
        row = np.concatenate([self.ends[side][touched] - 1, matrix.row[entries]])
        pair = np.concatenate([touched, matrix.pair[entries]])
        sizes = matrix.tally(np.arange(len(self.ends[side])))
        largest_first, bits = np.argsort(-sizes, kind="stable"), len(matrix).bit_length()
        keys = np.sort(pair << bits | np.argsort(largest_first)[row])
        row, pair = largest_first[keys & (1 << bits) - 1], keys >> bits
        first = np.append(True, pair[1:] != pair[:-1])
        above = np.where(first, 0, np.roll(row, 1) + 1)
        parent = self._parent.copy()
        parent[row] = above
        # A member under a rule must be wholly under it, with its pairs that no rule counts.
        whole = np.bincount(row, minlength=len(matrix)) == sizes
        if (parent[row] != above).any() or not whole[row[above > 0]].all():
            return False
        self._parent = parent
        self.ends[side][touched] = row[np.roll(first, -1)] + 1
        return True

    def _nest_some(self, side: Side, own: Bools) -> Bools:
        """The rows that are taken: minimums first, which are harder to mend, then the largest."""
        matrix, ends, first = self.matrix, self.ends[side], self.matrix.first_rule_row
        taken = own & np.append(np.zeros(first, bool), matrix.member < 0)
        if not self._nest(side, taken):
            taken[:] = False
        rules = matrix.rule[matrix.row - first]
        entries = np.flatnonzero((own & ~taken)[matrix.row])
        parts = np.split(entries, np.flatnonzero(np.diff(rules[entries])) + 1)
        for part in sorted(parts, key=lambda k: (not matrix.lower[matrix.row[k[0]]], -len(k))):
            row, pair = matrix.row[part], matrix.pair[part]
            starts = np.flatnonzero(np.diff(row, prepend=-1))
            low, high = (end.reduceat(ends[pair], starts) for end in (np.minimum, np.maximum))
            fitting = row[starts][low == high]
            taken[fitting], self._parent[fitting] = True, low[low == high]
            ends[pair[taken[row]]] = row[taken[row]] + 1
        # A row that counts no pair crosses nothing.
        taken[np.bincount(matrix.row, minlength=len(matrix)) == 0] = True
        return taken


def network_of(problem: Problem) -> Network:
    """It is kept with the problem, since choosing a method and solving both need it."""
    if "_network" not in (kept := vars(problem)):
        kept["_network"] = Network(ConstraintMatrix(problem))
    network: Network = kept["_network"]
    return network


def why_no_flow(problem: Problem, objective: Objective) -> str | None:
    """Why flows alone cannot meet the objective's goals, or None if they can."""
    goals = objective.goals(problem)
    linear = all(isinstance(goal, Sum | EvenLoads | Profile) for goal in goals)
    if not goals or not (linear or problem.one_each):
        return "the objective is not a sum over the pairs"
    if (problem.rules or problem.may_close) and not network_of(problem).exact:
        return "the limits and rules do not nest"
    return None
