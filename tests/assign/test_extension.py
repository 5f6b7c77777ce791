"""An objective or a constraint is one definition and one registration."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from evenhand import InputError, assign_items, verify
from evenhand.allocation.methods import branching, choose, flow
from evenhand.allocation.methods.method import Request
from evenhand.allocation.model.constraints import CONSTRAINTS, Constraint, Rows, Rule, Violation
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.objectives.total import TOTAL
from evenhand.allocation.model.problem import Feature, Problem, Ranges
from evenhand.base.deadline import Deadline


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


def renamed(objective):
    return replace(objective, name=f"{objective.name}-again")


@pytest.mark.parametrize("name", list(OBJECTIVES))
def test_a_renamed_objective_is_solved_by_a_flow_and_proven(name, monkeypatch):
    again = renamed(OBJECTIVES[name])
    monkeypatch.setitem(OBJECTIVES, again.name, again)
    values = np.random.default_rng(0).integers(1, 30, (40, 40))
    square = replace(plain(40), per_person=Ranges.alike(40, 1, 1))
    assert choose(square, again).name == "flow"
    result = assign_items(values, objective=again.name)
    assert result.fully_proven
    assert result.total == assign_items(values, objective=name).total
    assert verify(values, result).complete


def plain(size):
    names = [str(k) for k in range(size)]
    return Problem.of_sharing(names, names, np.arange(size**2).reshape(size, size), 1)


@dataclass(frozen=True, eq=False)
class NothingFor(Constraint):
    person: int

    def violations(self, problem, chosen):
        return [Violation(self, self.person)] if problem.bundle(chosen, self.person) else []

    def rows(self, problem):
        return Rows.of([(dict.fromkeys(problem.pairs_of(self.person).values(), 1), 0, 0, 0)])

    def renumbered(self, new_person, new_item):
        return NothingFor(int(new_person[self.person]))


@pytest.mark.parametrize("field", ["constraints", "wishes"])
@pytest.mark.parametrize("size", [3, 9])
def test_a_constraint_is_refused_until_it_is_registered(field, size):
    problem = replace(plain(size), **{field: (NothingFor(size - 1),)})
    with pytest.raises(InputError, match=r"No method .* NothingFor"):
        choose(problem, TOTAL)
    CONSTRAINTS.append(NothingFor)
    try:
        solution = choose(problem, TOTAL).solve(Request(problem, TOTAL, Deadline(60), 0))
    finally:
        CONSTRAINTS.remove(NothingFor)
    assert solution.proven
    assert problem.bundle(solution.chosen, size - 2) == set(range(size))


def test_the_next_method_takes_what_one_does_not_list(monkeypatch):
    maximin, sharing = OBJECTIVES["maximin"], ["share_branching"]
    assert choose(plain(2), maximin, sharing).name == "branching"
    problem = replace(plain(2), rules=(Rule(None, None, "people", 0, 1, (1,)),))
    assert choose(problem, maximin, sharing).name == "exhaustive"
    assert choose(problem, TOTAL).name == "flow"
    narrower = replace(flow.METHOD, honours=flow.METHOD.honours - {Feature.RULES})
    monkeypatch.setattr(flow, "METHOD", narrower)
    assert choose(problem, TOTAL).name != "flow"
    assert "does not know the goals" in flow.METHOD.objection(plain(2), LEAST_SPREAD)


@pytest.mark.parametrize("name", ["maximin", "leximin", "nash"])
def test_an_assignment_with_no_limits_reaches_the_method_for_sharing(name, monkeypatch):
    monkeypatch.setattr(branching, "_PAIRS", range(100))
    values = np.random.default_rng(0).integers(0, 9, (4, 9))
    problem = Problem.of_sharing([*"abcd"], [*map(str, range(9))], values, 1)
    assert choose(problem, OBJECTIVES[name]).name == "branching"
    found = assign_items(values, (0, None), 1, objective=name, ranks=False, time_limit=60)
    assert verify(values, found).accepted
    monkeypatch.setattr(branching, "_PAIRS", ())
    other = assign_items(values, (0, None), 1, objective=name, ranks=False, time_limit=60)
    keys = [OBJECTIVES[name].key(each._question.problem, each._chosen) for each in (found, other)]
    assert (keys[0], found.fully_proven) == (keys[1], True)
