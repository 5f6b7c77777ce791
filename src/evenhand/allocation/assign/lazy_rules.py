"""Row generation: of very many maximums, only those that may bind are given to the solver.

"One reviewer of an institution on a paper" is a count for every paper and institution, and hardly
any of them binds. Leaving counts out only relaxes the problem, so a best assignment that keeps them
all is best for the whole, and its prices prove that as they stand.
"""

from dataclasses import replace

import numpy as np

from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import Request, Solution
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives.goals import EvenLoads, Profile, Sum
from evenhand.allocation.model.problem import Problem, other
from evenhand.base.arrays import Ints

#: With fewer counts or fewer pairs than these, solving twice costs more than it saves.
_MANY_COUNTS, _MANY_PAIRS = 10_000, 100_000
#: So many pairs are taken to be in the running, for each that is chosen.
_NEAR = 12


def solved_lazily(request: Request) -> Solution:
    """Solve again with more of the counts, until none that was left out is broken."""
    problem, near = request.problem, np.zeros(0, np.int64)
    while _is_worth_it(request) and not request.deadline.expired:
        rules = tuple(_binding(rule, problem, near) for rule in problem.rules)
        # The first answer only shows which pairs are in the running, so it needs no minimums.
        rules = rules if len(near) else ()
        found = _solved(replace(request, problem=replace(problem, rules=rules)))
        if not any(rule.violations(problem, found.chosen) for rule in problem.rules):
            return found
        near = np.union1d(near, _near(problem, found.chosen))
    return _solved(request)


def _solved(request: Request) -> Solution:
    return choose(request.problem, request.objective).solve(request)


def _is_worth_it(request: Request) -> bool:
    """Not for the fair objectives, which would spend all their time on the first attempt."""
    problem = request.problem
    maximums = (own for own in problem.rules if not own.lower)
    counts = sum(len(own.among(own.each, problem)) for own in maximums if own.each)
    if len(problem.person) <= _MANY_PAIRS or counts <= _MANY_COUNTS:
        return False
    goals = request.objective.all_goals(problem)
    return bool(goals) and all(isinstance(goal, Sum | EvenLoads | Profile) for goal in goals)


def _binding(rule: Rule, problem: Problem, pairs: Ints) -> Rule:
    """The rule for only those members whose count these pairs could take above its maximum."""
    if rule.each is None or rule.lower or rule.upper is None:
        return rule
    side, counted = rule.each, np.zeros(len(problem.names(other(rule.each))), bool)
    counted[rule.among(other(side), problem)] = True
    loads = problem.loads(pairs[counted[problem.members(other(side))[pairs]]], side)
    members = rule.among(side, problem)
    members = members[loads[members] > rule.upper]
    return replace(rule, people=members) if side == "people" else replace(rule, items=members)


def _near(problem: Problem, chosen: Ints) -> Ints:
    """The chosen pairs, and those that come closest to the worst that their two ends hold."""
    margin = problem.value.astype(np.float64)
    for members in (problem.person, problem.item):
        worst = np.full(members.max() + 1, np.inf)
        np.minimum.at(worst, members[chosen], margin[chosen])
        margin -= np.where(np.isinf(worst), worst.min(), worst)[members]
    count = min(_NEAR * len(chosen), len(margin))
    return np.union1d(chosen, np.argpartition(-margin, count - 1)[:count])
