"""Sharing many goods: annealing and CP-SAT race for the minimum, over the items in doubt."""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from evenhand.allocation.methods.method import Method
from evenhand.allocation.model.objectives.goals import Floor, SortedTotals, Sum
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Feature, Problem
from evenhand.allocation.share.ceiling import Ceiling
from evenhand.allocation.share.climbing import Climb
from evenhand.allocation.share.documents import EXACT_CELLS, TOLERANCE
from evenhand.allocation.share.scores import common_step, score_table
from evenhand.allocation.share.solving import solve
from evenhand.base.deadline import Deadline
from evenhand.base.memory import has_room

#: Scores with no common step as large as this fraction of the bound are rounded up to it.
_FINEST_STEP = Fraction(1, 2**40)
#: With more pairs than this a proof is unlikely, so a second search takes the second core.
_SECOND_SEARCH_FROM = 3000
#: Up to so many pairs, branch and bound gets so many rounds first, which spare most households
#: the compiler and CP-SAT.
_BRANCHING_CELLS, _BRANCHING_ROUNDS = 800, 4

#: What the compiler and the threads take. With less, branch and bound goes on alone.
_RACE_MEGABYTES = 500


def _raise_minimum(climb: Climb, ceiling: Ceiling, deadline: Deadline, seed: int) -> None:
    if climb.best.instance.values.size <= _BRANCHING_CELLS:
        climb.limit(_BRANCHING_ROUNDS)
        climb.raise_levels(1, deadline.part(0.5))
    if climb.best.levels[0] < climb.ceiling and not deadline.expired:
        if has_room(_RACE_MEGABYTES):
            _race(climb, ceiling, deadline, seed)
        else:
            climb.limit(math.inf)
            climb.raise_levels(1, deadline)
    if climb.ceiling <= climb.best.levels[0] * (1 + Fraction(TOLERANCE)):
        climb.proven = 1


def _race(climb: Climb, ceiling: Ceiling, deadline: Deadline, seed: int) -> None:
    from evenhand.allocation.share.annealing import anneal
    from evenhand.allocation.share.program import prove
    from evenhand.allocation.share.reduced import ReducedProblem
    from evenhand.solvers.portfolio import Candidate, maximise

    problem = climb.best.instance.problem
    whole_step = common_step(problem)
    step = max(whole_step, climb.ceiling * _FINEST_STEP)
    limit, size = math.ceil(climb.ceiling / step), float(step / problem.scale)
    steps = np.minimum(score_table(problem), (limit + 1) * size) / size
    steps = np.rint(steps) if step == whole_step else np.ceil(steps * (1 + 1e-15))
    reduced = ReducedProblem(steps.astype(np.int64), ceiling.weights)
    start = climb.best.owners.copy()
    searches = 1 + (steps.size > _SECOND_SEARCH_FROM)
    best, limit = maximise(
        Candidate(reduced.minimum(start), start),
        min(limit, math.floor(reduced.bound * (1 + 1e-12))),
        [anneal(reduced, start, [seed, number]) for number in range(searches)],
        partial(prove, reduced, seed),
        deadline,
        lambda amount: f"{amount * size:.8g}",
    )
    climb.best.offer(best.solution)
    climb.lower_ceiling(climb.best.instance.score_within(limit * step))


def _unsuited(problem: Problem, objective: Objective) -> str | None:
    return "the table is small" if len(problem.value) <= EXACT_CELLS else None


METHOD = Method(
    "portfolio",
    (Floor, SortedTotals, Sum),
    (Feature.ENTITLEMENTS, Feature.HUGE_VALUES),
    partial(solve, raise_minimum=_raise_minimum),
    _unsuited,
)
