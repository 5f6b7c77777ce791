"""The best assignment of a problem that is too large to list, if it has few distinct counts.

The judged members choose in turn. Two partial assignments with the same counts in every row that
is still open can be completed in the same ways, so only the better of them is kept.
"""

import math
from itertools import combinations

import numpy as np

from evenhand.allocation.counts import Counts
from evenhand.allocation.model.objectives.goals import EvenLoads
from evenhand.allocation.model.objectives.leximin import LEXIMIN
from evenhand.allocation.model.objectives.maximin import MAXIMIN
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.base.arrays import Ints

_MOST_PAIRS, _MOST_STEPS = 120, 150_000


def best_by_turns(counts: Counts, objective: Objective) -> Ints | None:
    """None means that it would take too long, or that the objective does not allow it."""
    if objective is not MAXIMIN:
        return _best(counts, objective, -math.inf) if objective.separable else None
    fairest = _best(counts, LEXIMIN, -math.inf)
    return None if fairest is None else _best(counts, TOTAL, counts.problem.totals(fairest).min())


def _best(counts: Counts, objective: Objective, floor: float) -> Ints | None:
    """Among the assignments in which every judged member reaches the floor."""
    problem, steps = counts.problem, 0
    if len(problem.person) > _MOST_PAIRS:
        return None
    left, judged = counts.tally(np.arange(len(problem.person))), counts.rows(problem.fair_to)
    least, loads_matter = counts.lower.copy(), np.zeros(len(counts), bool)
    least[counts.rows("items")] = problem.per_item.lower
    evens = any(isinstance(goal, EvenLoads) for goal in objective.goals(problem))
    # After a floor, only the total is wanted, and not its tie-break.
    loads_matter[: counts.first_rule_row] = evens and floor == -math.inf
    states: dict[bytes, tuple[Key, Ints, Ints]] = {b"": ((), left * 0, left[:0])}
    for member, row in enumerate(range(judged.start, judged.stop)):
        own = np.flatnonzero(problem.members(problem.fair_to) == member)
        sizes = range(counts.lower[row], min(counts.upper[row], len(own)) + 1)
        steps += len(states) * sum(math.comb(len(own), size) for size in sizes)
        if steps > _MOST_STEPS:
            return None
        ending = left > 0
        left = left - counts.tally(own)
        ending &= left == 0
        before, states = list(states.values()), {}
        tallies = np.array([tally for _, tally, _ in before]).reshape(-1, len(counts))
        for bundle in (np.array(b, np.int64) for size in sizes for b in combinations(own, size)):
            grown = tallies + counts.tally(bundle)
            broken = np.where(ending, counts.outside(grown), grown > counts.upper).any(axis=1)
            # A count that no completion can take out of its bounds tells no states apart.
            idle = (grown >= least) & (grown + left <= counts.upper) & ~loads_matter
            marks = np.where(idle | (left == 0), -1, grown)
            for k in np.flatnonzero(~broken & (problem.value[bundle].sum() >= floor)).tolist():
                chosen = np.append(before[k][2], bundle)
                key, state = objective.full_key(problem, chosen), marks[k].tobytes()
                if state not in states or key > states[state][0]:
                    states[state] = (key, grown[k], chosen)
    return next((np.sort(chosen) for _, _, chosen in states.values()), None)
