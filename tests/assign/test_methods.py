"""Every method against enumeration: each constraint and wish, and amounts of any length."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from evenhand.allocation.methods import choose, dynamic, fair_stages
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.model.constraints import Friends, Rule, SumRule, Together
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.problem import SIDES, Priority, Problem, Ranges
from evenhand.allocation.model.spread import Spread
from evenhand.allocation.reorder import reordered
from evenhand.base.deadline import Deadline


def random_constraint(random, people, items):
    def some(members):
        return np.sort(random.choice(members, random.integers(2, members + 1), replace=False))

    block = some(people), some(items), (*SIDES, None)[random.integers(3)]
    least, side = int(random.integers(2)), int(random.integers(2))
    amounts = random.integers(-1, 4, (people, items)[side])
    named = random.permutation(people)
    return (
        Rule(*block, least, least + int(random.integers(2)) + (not least), (1,)),
        SumRule(*block, (None, 0, 1)[random.integers(3)], 3, (1,), SIDES[side], amounts),
        Together(np.sort(named[:2])),
        Friends(int(named[0]), np.sort(named[1 : random.integers(2, 4)])),
    )[random.integers(4)]


def random_problem(seed, digits=0, plain=False):
    """At most 12 pairs, rich in ties and zeros."""
    random = np.random.default_rng(seed)
    people, items = ((4, 3), (3, 4), (5, 2))[random.integers(3)]

    def ranges(members, most):
        lower = random.integers(2, size=members) * random.integers(2)
        lower += random.integers(2, size=members) * (random.random() < 0.2)
        return Ranges(
            lower, lower + random.choice(most + 1, members, p=[0.1] + [0.9 / most] * most)
        )

    def maybe(chance):
        return not plain and random.random() < chance

    def constraints(most):
        return tuple(
            random_constraint(random, people, items) for _ in range(random.integers(1, most))
        )

    person, item = np.nonzero(random.random((people, items)) < 0.92)
    value = random.integers(random.choice([-2, 0, 0, 0]), 5, len(item)) * 10**digits
    value += random.integers(10**digits, size=len(item)) * (random.random(len(item)) < 0.7)
    fair_to = SIDES[random.random() < 0.3]
    judged = people if fair_to == "people" else items
    dues = [Fraction(int(due), 2) for due in random.integers(1, 5, judged)]
    rules = tuple(each for each in constraints(9) if isinstance(each, Rule))
    spreads = [Spread(np.arange(k, people), random.integers(9, size=people - k)) for k in (0, 1)]
    return Problem(
        *([str(k) for k in range(count)] for count in (people, items)),
        *(person, item, value, 10**digits, ranges(people, 1 + seed % 3), ranges(items, 3)),
        rules=rules if random.random() < 0.4 else (),
        may_close=random.random() < 0.2,
        priorities=(Priority("previous", random.integers(2, size=len(item))),) * maybe(0.2),
        entitlements=tuple(dues) if maybe(0.3) else None,
        fair_to=fair_to,
        constraints=constraints(3) if maybe(0.3) else (),
        wishes=constraints(5) if maybe(0.5) else (),
        spreads=tuple(spreads[: random.integers(1, 3)]) if maybe(0.25) else (),
        wishes_first=random.random() < 0.5,
        start=random.integers(4, size=judged) * 10**digits if maybe(0.3) else None,
    )


def is_valid(problem, chosen):
    for side in SIDES:
        loads, limits = problem.loads(chosen, side), problem.ranges(side)
        closed = (loads == 0) & (side == "items" and problem.may_close)
        if not (closed | ((limits.lower <= loads) & (loads <= limits.upper))).all():
            return False
    return not problem.violations(chosen)


def every_valid(problem):
    subsets = np.array(list(itertools.product((0, 1), repeat=len(problem.person))))
    loads = subsets @ (problem.person[:, None] == range(len(problem.people)))
    fits = ((problem.per_person.lower <= loads) & (loads <= problem.per_person.upper)).all(axis=1)
    return [each for each in map(np.flatnonzero, subsets[fits]) if is_valid(problem, each)]


def assert_best(problem, prefer, objectives):
    allocations = every_valid(problem)
    for objective in (OBJECTIVES[name] for name in objectives):
        if objective.objection(problem):
            continue
        request = Request(problem, objective, Deadline(60), 0)
        solve = choose(problem, objective, prefer).solve
        if not allocations:
            with pytest.raises(InfeasibleError):
                solve(request)
            return
        found = solve(request)
        best = max(objective.full_key(problem, each) for each in allocations)
        assert is_valid(problem, found.chosen), objective.name
        assert objective.full_key(problem, found.chosen) == best, objective.name
        assert found.proven == len(objective.key(problem, found.chosen)), objective.name
        assert found.wishes_proven or not problem.wishes + problem.spreads, objective.name


@pytest.fixture(params=["shortcuts", "program", "large"])
def prefer(request, monkeypatch):
    """As chosen; with no small-case shortcut; and with the searches that large problems get."""
    if request.param == "shortcuts":
        return []
    monkeypatch.setattr(dynamic, "_PAIRS", 0)
    if request.param == "large":
        monkeypatch.setattr(fair_stages, "_LARGE", 0)
        monkeypatch.setattr(fair_stages, "fairest_bundles", lambda *_: False)
    monkeypatch.setattr(fair_stages, "_FLOWS", 2)
    monkeypatch.setattr(fair_stages, "_REWEIGHTINGS", 3)
    return ["program"]


SEEDS = 8


def test_constraints_wishes_and_starts(prefer):
    for seed in range(SEEDS):
        assert_best(random_problem(seed), prefer, OBJECTIVES)


def test_amounts_of_0_to_15_digits(prefer):
    for digits in range(16):
        assert_best(random_problem(1000 + digits, digits, plain=True), prefer, OBJECTIVES)


def test_reordering_changes_no_key():
    random = np.random.default_rng(0)
    for problem in map(random_problem, range(60)):
        orders = (random.permutation(len(problem.names(side))) for side in SIDES)
        other, before = reordered(problem, *orders)
        chosen = np.flatnonzero(random.random(len(before)) < 0.4)
        assert len(other.violations(chosen)) == len(problem.violations(before[chosen]))
        key = OBJECTIVES["leximin"].full_key
        assert key(other, chosen) == key(problem, before[chosen])
