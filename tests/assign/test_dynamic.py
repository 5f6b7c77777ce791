"""The dynamic program for small problems, against every allocation's own key."""

from dataclasses import replace

import numpy as np
import pytest

from evenhand.allocation.enumeration import every_allocation
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods.dynamic import best_by_dynamic_programming
from evenhand.allocation.methods.method import InfeasibleError
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.problem import SIDES, Priority, Problem, Ranges


def random_problem(random, people, items):
    def ranges(members):
        lower = random.integers(2, size=members) * random.integers(1, 3)
        return Ranges(lower, lower + random.integers(1, 3, members))

    def some(members):
        return np.flatnonzero(np.append(True, random.random(members - 1) < 0.6))

    person, item = np.nonzero(random.random((people, items)) < 0.9)
    value = random.integers(random.choice([-2, 0, 0]), random.choice([3, 9, 2**40]), len(item))
    rules = tuple(
        Rule(some(people), some(items), (*SIDES, None)[random.integers(3)], least, least + 1, (1,))
        for least in random.choice([0, 0, 1], random.integers(3))
    )
    return Problem(
        *([str(k) for k in range(count)] for count in (people, items)),
        *(person, item, value, 1, ranges(people), ranges(items), rules),
        may_close=random.random() < 0.3,
        priorities=(Priority("previous", random.integers(2, size=len(item))),) * random.integers(2),
        fair_to=SIDES[random.integers(2)],
    )


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_whole_key_is_the_best(name):
    random, objective, solved = np.random.default_rng(0), OBJECTIVES[name], 0
    for _ in range(120):
        problem = random_problem(random, *random.integers(2, 5, 2))
        if objective.objection(problem):
            problem = replace(problem, value=np.abs(problem.value))
        matrix, goals = ConstraintMatrix(problem), objective.all_goals(problem)
        allocations = every_allocation(problem, 1000)
        if allocations is not None and len(allocations):
            found, solved = best_by_dynamic_programming(matrix, goals), solved + 1
            keys = (objective.full_key(problem, np.flatnonzero(held)) for held in allocations)
            assert not len(matrix.broken(found))
            assert objective.full_key(problem, found) == max(keys)
        elif allocations is not None:
            with pytest.raises(InfeasibleError):
                best_by_dynamic_programming(matrix, goals)
    assert solved > 50


def test_a_large_problem_is_declined():
    problem = Problem.of_sharing(list("abcde"), list(map(str, range(30))), np.ones((5, 30), int), 1)
    assert (
        best_by_dynamic_programming(
            ConstraintMatrix(problem), OBJECTIVES["leximin"].all_goals(problem)
        )
        is None
    )
