"""Long amounts, what a stopped search leaves, and the shortcuts for many rules."""

import itertools
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from evenhand import assign_items, share_items, verify
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods import choose, circulation, fair_stages, timetable
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.methods.pareto import without_free_gains
from evenhand.allocation.methods.side_rows import SideRows
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.model.problem import Problem, Ranges
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.allocation.share import solving
from evenhand.base.deadline import Deadline
from tests.assign.test_methods import assert_best, every_valid, random_problem
from tests.support import CASES


def test_nine_decimals_are_proven(cli):
    flags = "--per-person 1-4 --per-item 2 --objective leximin --time-limit 100 --json"
    found = cli("assign", CASES / "wrong" / "nine-decimals.csv", *flags.split()).json
    assert (found["fully_proven"], found["proven_levels"]) == (True, 10)


def test_eleven_decimals_do_not_overflow(cli):
    table, rules = (CASES / "wrong" / f"eleven-decimals{end}.csv" for end in ("", "-rules"))
    found = cli("assign", table, "--per-item", 3, "--rules", rules, "--json").json
    assert found["status"] == "optimal"


@pytest.mark.parametrize("shortcuts", [True, False])
def test_sharing_amounts_of_0_to_15_digits(shortcuts, monkeypatch):
    if not shortcuts:
        monkeypatch.setattr(solving, "_FEW_ALLOCATIONS", 1)
        monkeypatch.setattr(solving, "best_matching", lambda *_: None)
    owners = np.array(list(itertools.product(range(3), repeat=5)))
    for digits in range(16):
        whole = np.random.default_rng(digits).integers(1, 3 * 10**digits, (3, 5))
        table = [[Decimal(cell).scaleb(-digits) for cell in row] for row in whole.tolist()]
        every = np.column_stack([(owners == k) @ whole[k] for k in range(3)]).tolist()
        keys = {"leximin": sorted, "maximin": min, "nash": lambda own: own[0] * own[1] * own[2]}
        for objective, key in keys.items():
            result = share_items(table, objective=objective, rows="people")
            totals = [sum(whole[k, result.owners == k].tolist()) for k in range(3)]
            assert key(totals) == max(map(key, every)), (digits, objective)


def test_no_move_or_swap_is_left_that_helps_and_harms_nobody():
    improved = 0
    for problem in (random_problem(seed, plain=True) for seed in range(2000, 2040)):
        allocations, whole = (
            every_valid(problem),
            RestrictedProblem.whole(ConstraintMatrix(problem)),
        )
        for start in allocations[:: len(allocations) // 3 + 1]:
            chosen = without_free_gains(whole, SideRows(problem), OBJECTIVES["leximin"], start)
            improved += not np.array_equal(chosen, start)
            assert any(np.array_equal(chosen, each) for each in allocations)
            assert (problem.totals(chosen) >= problem.totals(start)).all()
            for other in allocations:
                gains = problem.totals(other) - problem.totals(chosen)
                assert not (gains.min() >= 0 < gains.max() and is_near(problem, chosen, other))
    assert improved > 30


def is_near(problem, chosen, other):
    """Whether a pair is added, dropped or moved at one end, or two pairs trade their ends."""
    gone, new = np.setdiff1d(chosen, other), np.setdiff1d(other, chosen)
    same = [sorted(ends[gone]) == sorted(ends[new]) for ends in (problem.person, problem.item)]
    return {1: True, 2: any(same), 4: all(same)}.get(len(gone) + len(new), False)


@pytest.mark.parametrize("objective", ["leximin", "maximin", "nash"])
def test_ctrl_c_leaves_no_better_reviewer_free(objective, monkeypatch):
    def interrupt(stages, *_):
        stages.incumbent()
        raise KeyboardInterrupt

    monkeypatch.setattr(fair_stages.FairStages, "take", interrupt)
    scores = np.random.default_rng(0).integers(1, 1000, (40, 30))
    result = assign_items(scores, (0, 4), 3, objective=objective, fair_to="items")
    free = [int(name) - 1 for name, own in result.bundles.items() if len(own) < 4]
    for paper, names in result.holders.items():
        own, column = [int(name) - 1 for name in names], scores[:, int(paper) - 1]
        assert column[np.setdiff1d(free, own)].max() <= column[own].min()
    assert verify(scores, result).accepted


@pytest.mark.parametrize("objective", ["maximin", "nash"])
def test_reweighted_flows_bound_the_second_level(objective, monkeypatch):
    def second_level(chosen):
        totals = problem.totals(chosen)
        return totals.sum() if objective == "maximin" else np.exp(np.log(totals).mean())

    values = np.random.default_rng(1).integers(1, 100, (6, 10)) ** 2
    problem = Problem.of_sharing([*map(str, range(6))], [*map(str, range(10))], values, 1)
    problem = replace(problem, per_person=Ranges.alike(6, 1, 3))
    request = Request(problem, OBJECTIVES[objective], Deadline(100), 0)
    best = fair_stages.FairStages(request).solve()
    assert best.proven == 2
    monkeypatch.setattr(fair_stages, "_LARGE", 0)
    bounds = []
    record = fair_stages.FairStages.record_weights
    monkeypatch.setattr(
        fair_stages.FairStages,
        "record_weights",
        lambda self, *rest, **named: (bounds.append(1), record(self, *rest, **named)),
    )
    found = fair_stages.FairStages(request).solve()
    assert bounds
    assert second_level(found.chosen) == second_level(best.chosen) <= found.second_bound


def test_a_flow_that_leaves_out_idle_rules_is_still_the_best(monkeypatch):
    values = np.random.default_rng(0).integers(1, 1000, (60, 60))
    names = [*map(str, range(60))]
    rules = tuple(Rule(np.arange(k, 60, 6), None, "items", 0, 1, (k,)) for k in range(6))
    limits = {"per_person": Ranges.alike(60, 2, 5), "per_item": Ranges.alike(60, 3, 3)}
    problem = replace(Problem.of_sharing(names, names, values, 1), rules=rules, **limits)
    keys = []
    for many in (10**9, 0):
        monkeypatch.setattr(circulation, "_MANY_RULES", many)
        chosen = choose(problem, TOTAL).solve(Request(problem, TOTAL, Deadline(60), 0)).chosen
        assert not problem.violations(chosen)
        keys.append(TOTAL.key(problem, chosen))
    assert keys[0] == keys[1]


def camp(children, activities, periods, places, seed):
    slots = np.arange(activities * periods).reshape(activities, periods)
    values = np.random.default_rng(seed).integers(9, size=(children, activities))
    names = [[*map(str, range(count))] for count in (children, slots.size)]
    rules = [Rule(None, own, "people", 1, 1, (1,)) for own in slots.T]
    rules += [Rule(None, own, "people", 0, 1, (2,)) for own in slots]
    return replace(
        Problem.of_sharing(*names, values.repeat(periods, axis=1), 1),
        per_person=Ranges.alike(children, periods, periods),
        per_item=Ranges(0 * slots.ravel(), np.broadcast_to(places, slots.shape).ravel()),
        rules=tuple(rules),
    )


def test_timing_the_activities_afterwards_loses_nothing(monkeypatch):
    for seed in range(4):
        places = np.random.default_rng(seed).integers(0, 3, (3, 2))
        assert_best(camp(2, 3, 2, places, seed), ["program"], ["total", "leximin"])
    problem, keys = camp(40, 6, 3, 8, 0), []
    assert timetable.Timetable.of(problem)
    for _ in range(2):
        found = choose(problem, TOTAL).solve(Request(problem, TOTAL, Deadline(60), 0))
        keys.append((found.proven, TOTAL.key(problem, found.chosen)))
        monkeypatch.setattr(timetable.Timetable, "of", lambda _: None)
    assert keys[0] == keys[1]


def test_a_period_with_too_few_places_is_impossible():
    problem = camp(60, 6, 3, [20, 20, 9], 0)
    with pytest.raises(InfeasibleError):
        choose(problem, TOTAL).solve(Request(problem, TOTAL, Deadline(60), 0))
