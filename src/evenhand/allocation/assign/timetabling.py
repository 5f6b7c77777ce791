"""A timetable from one ranking: first who does what, by a smaller problem, and then when.

If the periods are alike, nothing is lost. By de Werra's theorem, the edges of a bipartite graph can
be coloured so that each vertex has the same number of every colour, give or take one. So any
choice of items that fits the places of all periods together can be dealt out among them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evenhand.allocation.assign.question import Question
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.circulation import best_flow
from evenhand.allocation.methods.method import Request, Solution
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives.goals import EvenLoads, Profile, Sum
from evenhand.allocation.model.problem import Problem, Ranges
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import RestrictedProblem, Stage
from evenhand.base.arrays import Ints

_DEALINGS = 12


def timetabled(
    question: Question, request: Request, solve: Callable[[Request], Solution]
) -> Solution:
    """What ``solve`` would find for a problem with periods, and far sooner if they are alike."""
    problem, objective = request.problem, request.objective
    if (found := _by_items_first(question, request)) is None:
        return solve(request)
    if not is_a_sum(request):
        return found
    # Without the periods' own limits it is a flow, whose prices prove whatever does as well.
    rules = (
        replace(own, lower=0, upper=None) if _is_timed(own, question) else own
        for own in problem.rules
    )
    relaxed = replace(problem, rules=tuple(rules))
    if (flow := choose(relaxed, objective)).name == "flow":
        best = flow.solve(replace(request, problem=relaxed))
        if objective.full_key(problem, best.chosen) == objective.full_key(problem, found.chosen):
            return replace(best, chosen=found.chosen)
    return solve(replace(request, start=found.chosen))


def is_a_sum(request: Request) -> bool:
    """Whether it asks only for sums over the pairs, which flows can give and prove."""
    goals = request.objective.all_goals(request.problem)
    return bool(goals) and all(isinstance(goal, Sum | EvenLoads | Profile) for goal in goals)


def _is_timed(rule: Rule, question: Question) -> bool:
    """Whether it is a period's limits, or counts each slot apart."""
    return rule.each == "items" or rule.numbers[0] in question.conditions.of_periods


def _by_items_first(question: Question, request: Request) -> Solution | None:
    """None if the periods differ in more than their places, or no dealing keeps the rules.

    The smaller problem is a relaxation, so what is proven of its people's totals still holds.
    """
    problem, slots = request.problem, question.slots
    if slots is None or "repeats" in question.terms or problem.may_close or problem.constraints:
        return None
    if problem.wishes or problem.spreads or problem.fair_to == "items":
        return None
    own = [question.items.add(name) for name in problem.items]
    titles = {title: k for k, title in enumerate(dict.fromkeys(slots.item[slot] for slot in own))}
    item = np.array([titles[slots.item[slot]] for slot in own])
    if (merged := _merged(problem, item, list(titles))) is None:
        return None
    slot_of = np.full((len(titles), len(slots.periods)), -1)
    slot_of[item, slots.period[own]] = np.arange(len(item))
    ends = problem.per_item.lower, problem.per_item.upper
    places = Ranges(*(np.append(each, 0)[slot_of] for each in ends))
    merged = replace(merged, per_item=Ranges(places.lower.sum(axis=1), places.upper.sum(axis=1)))
    is_sure = (places.upper == places.upper[:, :1]).all() and "apart" not in question.terms
    deadline = request.deadline.part(1 if is_sure and not question.terms["rules"] else 0.5)
    smaller = replace(request, problem=merged, deadline=deadline)
    found = choose(merged, request.objective).solve(smaller)
    matrix, random = ConstraintMatrix(problem), np.random.default_rng(request.seed)
    for _ in range(_DEALINGS):
        chosen = _dealt(problem, merged, found.chosen, slot_of, places, random)
        if chosen is not None and not len(matrix.broken(chosen)):
            return replace(found, chosen=chosen, evidence={})
    return None


def _merged(problem: Problem, item: Ints, titles: list[str]) -> Problem | None:
    """The problem with one item for all of its slots, unless they are worth different amounts."""
    cells = problem.person * len(titles) + item[problem.item]
    cells, first, pair = np.unique(cells, return_index=True, return_inverse=True)
    worths = [problem.value, *(each.gains for each in problem.priorities)]
    worths += [] if problem.listed is None else [problem.listed.astype(np.int64)]
    if any((own != own[first][pair]).any() for own in worths):
        return None
    rules = []
    for rule in problem.rules:
        named = np.unique(item[slots := rule.among("items", problem)])
        is_whole = rule.each != "items" and np.isin(item, named).sum() == len(slots)
        if is_whole and (rule.lower, rule.upper, len(named), rule.each) != (0, 1, 1, "people"):
            rules.append(replace(rule, items=named))
    return replace(
        problem,
        items=titles,
        person=cells // len(titles),
        item=cells % len(titles),
        value=problem.value[first],
        listed=None if problem.listed is None else problem.listed[first],
        priorities=tuple(replace(each, gains=each.gains[first]) for each in problem.priorities),
        rules=tuple(rules),
    )


def _dealt(
    problem: Problem,
    merged: Problem,
    left: Ints,
    slot_of: Ints,
    places: Ranges,
    random: np.random.Generator,
) -> Ints | None:
    """One period after another, each by a flow that gives every member its part of what is left."""
    chosen, periods = [], random.permutation(slot_of.shape[1])
    for turn, period in enumerate(periods.tolist()):
        of_people, of_items = merged.loads(left, "people"), merged.loads(left, "items")
        room, needed = (
            ends[:, periods[turn:]].sum(axis=1) for ends in (places.upper, places.lower)
        )
        least, most = places.lower[:, period], places.upper[:, period]
        limits = (
            np.maximum(least, of_items - room + most),
            np.minimum(most, of_items - needed + least),
        )
        part = of_items * most / np.maximum(room, 1)
        slot = slot_of[merged.item[left], period]
        pair = np.where(slot >= 0, problem.find(merged.person[left], np.maximum(slot, 0)), -1)
        usable, waiting = np.flatnonzero(pair >= 0), len(periods) - turn
        matrix = ConstraintMatrix(
            Problem(
                *(
                    merged.people,
                    merged.items,
                    merged.person[left[usable]],
                    merged.item[left[usable]],
                ),
                *(random.integers(100, size=len(usable)), 1),
                Ranges(of_people // waiting, -(-of_people // waiting)),
                Ranges(
                    *(np.clip(end(part).astype(np.int64), *limits) for end in (np.floor, np.ceil))
                ),
            )
        )
        # Gains by lot, so that another dealing is a different one.
        taken = best_flow(
            Network(matrix), RestrictedProblem.whole(matrix), Stage(matrix.problem.value)
        )
        if taken is None:
            return None
        chosen.append(pair[usable[taken.chosen]])
        left = np.delete(left, usable[taken.chosen])
    return np.sort(np.concatenate(chosen))
