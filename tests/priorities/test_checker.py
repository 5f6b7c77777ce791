"""The checker rejects forged results, and results of a solver with a fault in it."""

import json
from fractions import Fraction

import numpy as np
import pytest

from evenhand import assign_items, verify
from evenhand.allocation.priorities import best, contest, mechanisms, solving
from evenhand.allocation.priorities.rankings import Ranking, rank

ORDERS = (["Art", "Chess", "Judo"], ["Art", "Judo", "Chess"], ["Chess", "Art", "Judo"])
CHOICES = {name: ORDERS[k % 3] for k, name in enumerate(("Ann", "Bo", "Cy", "Di", "Ed"))}
YEARS = {"Ann": 7, "Bo": 9, "Cy": 8, "Di": 8, "Ed": 8}
WAYS = {
    "stable": {"priorities": YEARS},
    "nearest": {"priorities": YEARS, "per_item": {"Art": (0, 4), "Judo": (2, 2)}},
    "deferred": {"priorities": YEARS, "mechanism": "deferred-acceptance"},
    "draft": {"priorities": YEARS, "mechanism": "draft"},
    "eating": {"mechanism": "probabilistic-serial"},
    "capped": {"max_chance": 0.5},
    "promote": {"priorities": YEARS, "promote": True, "previous": {"Ann": ["Judo"], "Bo": ["Art"]}},
}


def solved(way, **terms):
    terms = {"per_item": (0, 2), "ranks": True, "seed": "x", "waiting_list": 2} | WAYS[way] | terms
    return json.loads(json.dumps(assign_items(CHOICES, **terms).to_dict()))


def forgeries(document):
    """Changes to each key that priorities add, none of which leaves it true."""
    lots = document["lots"]
    item = next(name for name, own in document["waiting"].items() if own)
    yield {"lots": [lots[1], lots[0], *lots[2:]]}
    yield {"options": document["options"] | {"seed": "y"}}
    yield {"waiting": document["waiting"] | {item: document["waiting"][item][1:]}}
    yield {"waiting": None}
    yield {"stable": not document["stable"]}
    yield {"blocking": document["blocking"][1:] if document["blocking"] else [["Ann", "Art"]]}
    yield {"nearest_proven": not document["nearest_proven"]}
    yield {"cutoffs": (document["cutoffs"] or {}) | {"Art": "6"}}
    yield {"expected_total": str(Fraction(document["expected_total"] or 0) - 1)}
    yield {"mechanisms": {}}
    if document["status"] == "feasible":
        yield {"bound": document["total"], "status": "optimal", "proven_levels": 1}
    if document["chances"]:
        yield {"chances": document["chances"] | {"Ann": {"Art": "1/7"}}}
        yield {"chances": None}
    if free := document["ignoring_priorities"]:
        yield {"ignoring_priorities": free | {"total": "4"}}
    if document["potentials"]:
        yield {"potentials": [{}]}


@pytest.mark.parametrize("way", WAYS)
def test_every_forgery_is_rejected(way):
    document = solved(way)
    assert verify(CHOICES, document).complete
    for change in forgeries(document):
        assert not verify(CHOICES, document | change), change


def test_one_mechanism_is_not_taken_for_another():
    eaten, capped = solved("eating"), solved("capped")
    assert not verify(CHOICES, capped | {"options": capped["options"] | {"max_chance": "0.75"}})
    assert not verify(CHOICES, capped | {"options": capped["options"] | {"max_chance": "0.25"}})
    modest = {
        key: eaten[key] for key in ("options", "status", "bound", "proven_levels", "potentials")
    }
    assert "simultaneous eating" in verify(CHOICES, capped | modest).failures[0]


def upside_down(*arguments):
    ranking = rank(*arguments)
    return Ranking(4 - ranking.level, ranking.numbers[::-1])


def other_luck(rivalry):
    from evenhand.allocation.priorities.deferred import deferred_acceptance

    return deferred_acceptance(rivalry, luck=-rivalry.lot[rivalry.problem.person])


def worst_stable(rivalry, objective, free, deadline):
    chosen = min(
        (mechanisms.deferred_acceptance(rivalry, luck=sign * np.arange(15)) for sign in (1, -1)),
        key=lambda own: objective.key(rivalry.problem, own),
    )
    return mechanisms.Solution(chosen, 1), True


def backwards_in_line(rivalry, before, waiting, swapping):
    from evenhand.allocation.priorities.waiting import promoted

    return promoted(rivalry, before, waiting[::-1], swapping)


@pytest.mark.parametrize(
    ("way", "owner", "name", "fault", "failure"),
    [
        ("stable", solving, "rank", upside_down, "It is not stable"),
        ("stable", best, "best_stable", worst_stable, "This is false"),
        ("nearest", contest.Contest, "blocking", lambda _, chosen: chosen[:0], "It is not stable"),
        ("deferred", mechanisms, "deferred_acceptance", other_luck, "another assignment"),
        ("deferred", contest, "lot_of", lambda _, name: name.encode().ljust(32), "Its lots"),
        ("draft", mechanisms, "turns", lambda own, _: own.by_lot[::-1], "another assignment"),
        ("promote", mechanisms, "promoted", backwards_in_line, "passed over"),
    ],
)
def test_a_fault_in_the_solver_is_caught(way, owner, name, fault, failure, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    assert failure in verify(CHOICES, solved(way)).failures[0]
