"""The checker's own enumeration and limits, against the manual's definitions."""

import numpy as np

from evenhand.allocation.check.assign.enumeration import best_by_merging, every_assignment
from evenhand.allocation.check.assign.objectives import CRITERIA
from evenhand.allocation.check.assign.result import instance_of
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.jobs import job_named
from tests.assign.reference import random_case


def instance_for(case):
    defaults = {name: own.default for name, own in job_named("assign").recorded.items()}
    return instance_of(case.table, defaults | case.options)


def named(instance, chosen):
    return frozenset((instance.people[p], instance.items[i]) for p, i in instance.pairs(chosen))


def test_it_lists_exactly_the_assignments_and_merges_its_way_to_the_best():
    for seed in range(3000, 3070):
        case = random_case(seed, with_rules=seed % 2)
        rows = Rows(instance := instance_for(case))
        found = [named(instance, np.flatnonzero(held)) for held in every_assignment(rows)]
        assert sorted(map(sorted, found)) == sorted(map(sorted, case.assignments)), case
        for objective in case.objectives if found else ():
            pairs = named(instance, best_by_merging(rows, CRITERIA[objective](instance)))
            assert pairs in case.assignments, (case, objective)
            assert case.full_key(pairs, objective) == case.best(objective), (case, objective)


def test_it_finds_a_violation_in_exactly_the_other_sets_of_pairs():
    random, outcomes = np.random.default_rng(0), []
    for seed in range(3200, 3300):
        case = random_case(seed, with_rules=True)
        instance = instance_for(case)
        for _ in range(30):
            chosen = np.flatnonzero(random.random(len(instance.value)) < 0.3)
            outcomes.append(is_feasible(instance, chosen))
            assert outcomes[-1] == (named(instance, chosen) in case.assignments), case
    assert sum(outcomes) > 50
