"""The rows that form a flow network: those whose sets of pairs nest, on each of the two sides.

Node 0 is both source and sink, and node ``row + 1`` is a row. A pair's unit of flow runs from
node 0 down the people's tree, along the pair's own arc, and up the items' tree to node 0.
"""

import numpy as np

from evenhand.allocation.counts import Counts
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

    def __init__(self, counts: Counts) -> None:
        self.counts, problem = counts, counts.problem
        self.nodes = len(counts) + 1
        self.ends: dict[Side, Ints] = {}
        of_people = np.zeros(len(counts), bool)
        of_people[counts.rows("people")] = True
        of_people[counts.first_rule_row :] = self._rules_of_people()[counts.rule]
        self._parent = np.zeros(len(counts), np.int64)
        inside = np.ones(len(counts), bool)
        for side, own in zip(SIDES, (of_people.copy(), ~of_people), strict=True):
            self.ends[side] = problem.members(side) + counts.rows(side).start + 1
            own[: counts.first_rule_row] = False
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
        prices = np.zeros(len(self.counts), np.int64)
        prices[self.rows] = potential[self.head] - potential[self.tail]
        return prices

    def _rules_of_people(self) -> Bools:
        """Whether each rule counts within one person, or counts all that some people hold."""
        problem, found = self.counts.problem, []
        for rule in problem.rules:
            people, items = (len(rule.among(side, problem)) for side in SIDES)
            whole = people == 1 or items == len(problem.items)
            found.append(rule.each == "people" or (rule.each is None and whole))
        return np.array(found, bool)

    def _nest(self, side: Side, own: Bools) -> bool:
        """Sets nest if, taken from the largest, each follows the same one in a pair's list."""
        counts = self.counts
        entries = np.flatnonzero(own[counts.row])
        if not len(entries):
            return True
        touched = np.unique(counts.pair[entries])
        row = np.concatenate([self.ends[side][touched] - 1, counts.row[entries]])
        pair = np.concatenate([touched, counts.pair[entries]])
        sizes = counts.tally(np.arange(len(self.ends[side])))
        order = np.lexsort((row, -sizes[row], pair))
        row, pair = row[order], pair[order]
        first = np.append(True, pair[1:] != pair[:-1])
        above = np.where(first, 0, np.roll(row, 1) + 1)
        parent = self._parent.copy()
        parent[row] = above
        # A member under a rule must be wholly under it, with its pairs that no rule counts.
        whole = np.bincount(row, minlength=len(counts)) == sizes
        if (parent[row] != above).any() or not whole[row[above > 0]].all():
            return False
        self._parent = parent
        self.ends[side][touched] = row[np.roll(first, -1)] + 1
        return True

    def _nest_some(self, side: Side, own: Bools) -> Bools:
        """The rows that are taken: minimums first, which are harder to mend, then the largest."""
        counts, ends, first = self.counts, self.ends[side], self.counts.first_rule_row
        taken = own & np.append(np.zeros(first, bool), counts.member < 0)
        if not self._nest(side, taken):
            taken[:] = False
        rules = counts.rule[counts.row - first]
        entries = np.flatnonzero((own & ~taken)[counts.row])
        parts = np.split(entries, np.flatnonzero(np.diff(rules[entries])) + 1)
        for part in sorted(parts, key=lambda k: (not counts.lower[counts.row[k[0]]], -len(k))):
            row, pair = counts.row[part], counts.pair[part]
            starts = np.flatnonzero(np.diff(row, prepend=-1))
            low, high = (end.reduceat(ends[pair], starts) for end in (np.minimum, np.maximum))
            fitting = row[starts][low == high]
            taken[fitting], self._parent[fitting] = True, low[low == high]
            ends[pair[taken[row]]] = row[taken[row]] + 1
        # A row that counts no pair crosses nothing.
        taken[np.bincount(counts.row, minlength=len(counts)) == 0] = True
        return taken


def why_no_flow(problem: Problem, objective: Objective) -> str | None:
    """Why flows alone cannot meet the objective's goals, or None if they can."""
    goals = objective.goals(problem)
    linear = all(isinstance(goal, Sum | EvenLoads | Profile) for goal in goals)
    if not goals or not (linear or problem.one_each):
        return "the objective is not a sum over the pairs"
    if (problem.rules or problem.may_close) and not Network(Counts(problem)).exact:
        return "the limits and rules do not nest"
    return None
