"""An objective is one definition and one registration, and methods declare their scope."""

from dataclasses import replace

import numpy as np
import pytest

from evenhand import InputError, assign_items, verify
from evenhand.allocation.methods import choose, flow
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Constraint, Problem, Rule


def key(problem, chosen):
    totals = problem.totals(chosen)
    return (int(totals.min() - totals.max()), int(totals.sum()))


LEAST_SPREAD = Objective("least-spread", key, bound=lambda problem: (0,), in_amounts=True)


def test_an_objective_is_one_definition_and_one_registration(monkeypatch, cli, write):
    monkeypatch.setitem(OBJECTIVES, LEAST_SPREAD.name, LEAST_SPREAD)
    table = write("values.csv", "name,Art,Chess\nAnn,9,4\nBo,5,7\n")
    answer = table.with_name("answer.json")
    outcome = cli("assign", table, "--objective", "least-spread", "--compare", "-o", answer)
    assert "Ann      Chess       4" in outcome.out
    assert outcome.out.count("\nleast-spread ") == 1
    assert cli("verify", table, answer, "--json").json["complete"]
    forged = cli("assign", table, "--json").json
    forged["objective"] = forged["options"]["objective"] = "least-spread"
    assert cli("verify", table, write("forged.json", forged | {"bound": "-2"})).status == 1


def test_such_an_objective_is_searched_where_it_cannot_be_enumerated(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, LEAST_SPREAD.name, LEAST_SPREAD)
    values = np.random.default_rng(0).integers(0, 30, (9, 9))
    results = [assign_items(values, objective=name) for name in ("least-spread", "total")]
    spreads = [np.ptp(list(result.person_totals.values())) for result in results]
    assert spreads[0] < spreads[1]
    assert (results[0].status == "optimal") == (spreads[0] == 0)
    assert verify(values, results[0]).accepted


def test_a_method_is_refused_for_a_constraint_that_it_does_not_declare():
    plain = Problem.of_sharing(["Ann", "Bo"], ["Art", "Chess"], np.ones((2, 2), np.int64), 1)
    assert choose(plain, OBJECTIVES["maximin"], ["share_branching"])
    with_rule = replace(plain, rules=(Rule(None, None, "people", 0, 1, (1,)),))
    with pytest.raises(InputError, match="is refused, because it does not honour rules"):
        choose(with_rule, OBJECTIVES["maximin"], ["share_branching"])


def test_the_next_method_takes_what_one_does_not_declare(monkeypatch):
    plain = Problem.of_sharing(["Ann", "Bo"], ["Art", "Chess"], np.ones((2, 2), np.int64), 1)
    problem = replace(plain, rules=(Rule(None, None, "people", 0, 1, (1,)),))
    assert choose(problem, OBJECTIVES["total"]).name == "flow"
    narrower = replace(flow.METHOD, constraints=flow.METHOD.constraints - {Constraint.RULES})
    monkeypatch.setattr(flow, "METHOD", narrower)
    assert choose(problem, OBJECTIVES["total"]).name != "flow"
    assert (
        flow.METHOD.objection(plain, LEAST_SPREAD) == "it does not know the objective least-spread"
    )
