"""Every objective, on both sides and by every method, against enumeration."""

import json
from functools import partial

import pytest

from evenhand import ImpossibleError, assign_items, verify
from evenhand.allocation.assign import solving
from evenhand.allocation.check.assign import optimum
from evenhand.allocation.methods import choose, dynamic
from tests.assign.reference import pairs_of, random_case
from tests.support import seeds


def assert_agrees(case):
    """Returns the verdicts, of which there is one for an impossible case."""
    if not case.assignments:
        with pytest.raises(ImpossibleError) as refusal:
            assign_items(case.table, **case.options)
        return [verify(case.table, json.loads(json.dumps(refusal.value.to_dict())))]
    verdicts = []
    for objective in case.objectives:
        result = assign_items(case.table, objective=objective, **case.options)
        pairs = pairs_of(result.bundles)
        assert pairs in case.assignments, (case, objective)
        assert case.full_key(pairs, objective) == case.best(objective), (case, objective)
        assert (result.status, result.fully_proven) == ("optimal", True), (case, objective)
        assert result.total == case.sign * sum(case.totals(pairs))
        assert result.minimum == case.sign * min(case.totals(pairs))
        verdicts.append(verify(case.table, json.loads(json.dumps(result.to_dict()))))
    return verdicts


@pytest.mark.parametrize("with_rules", [False, True])
def test_the_answer_is_the_best_and_is_proved(with_rules):
    for seed in seeds(75):
        case = random_case(seed, with_rules)
        for verdict in assert_agrees(case):
            assert verdict.complete, (case, verdict)


@pytest.mark.parametrize(("with_rules", "merges"), [(False, False), (True, False), (True, True)])
def test_the_integer_program_alone(with_rules, merges, monkeypatch):
    """Tiny cases would otherwise be enumerated, and never reach it."""
    if not merges:
        monkeypatch.setattr(dynamic, "_PAIRS", 0)
    monkeypatch.setattr(solving, "choose", partial(choose, prefer=["program"]))
    for seed in range(1000, 1000 + 30):
        case = random_case(seed, with_rules)
        for verdict in assert_agrees(case):
            assert verdict.complete, (case, verdict)


def test_potentials_alone_prove_a_flow(monkeypatch):
    monkeypatch.setattr(optimum, "best_assignment", lambda *_: None)
    proved = 0
    for seed in range(2000, 2000 + 60):
        case = random_case(seed, with_rules=seed % 2)
        for objective in case.objectives if case.assignments else ():
            result = assign_items(case.table, objective=objective, **case.options)
            verdict = verify(case.table, result)
            assert verdict.accepted, (case, objective, verdict)
            if result.to_dict()["potentials"]:
                assert verdict.complete, (case, objective, verdict)
                proved += 1
    assert proved > 50
