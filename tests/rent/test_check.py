import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import evenhand
from evenhand.rent import compare_rules
from evenhand.rent.rules import RULES
from evenhand.rent.rules.rule import OwnBidRule, Pricing
from tests.rent.reference import random_house, rooms_of, surpluses
from tests.support import seeds

BIDS = [[28, 31, 41], [28, 21, 51], [31, 14, 55]]
NEEDS_NEGATIVE = [[36, 34, 30, 0], [31, 36, 33, 0], [34, 30, 36, 0], [32, 33, 35, 0]]


def failure(bids, document):
    verdict = evenhand.verify(bids, document)
    assert not verdict
    return verdict.failures[0]


@pytest.mark.parametrize(
    ("doctor", "message"),
    [
        (lambda d: d["people"].pop(), "not the input's"),
        (lambda d: d["people"][0].update(room=d["people"][1]["room"]), "more people than beds"),
        (lambda d: d["people"][0].update(room="9"), "does not exist"),
        (lambda d: d["people"][0].update(rent="1"), "do not add up"),
        (lambda d: d["people"][0].update(exact_rent="1"), "do not add up"),
        (lambda d: d["people"][0].update(surplus="9"), "surplus"),
        (lambda d: d["people"][0].update(rent="lots"), "not an exact amount"),
        (
            lambda d: [d["people"][i].update(rent=r) for i, r in enumerate(["30", "22", "48"])],
            "rounded",
        ),
        (lambda d: d.update(total="99"), "not the rent"),
        (lambda d: d.update(gap="0"), "gap"),
        (lambda d: d.update(rounding_envy="5"), "misstated"),
        (lambda d: d.update(status="perfect"), "unknown"),
        (lambda d: d.update(status="impossible"), "does not belong"),
        (lambda d: d["properties"].update(equitable=True), "equitable"),
        (lambda d: d["certificate"].update(prices=["0", "0", "0"]), "largest sum"),
        (lambda d: d["certificate"]["chains"].update(no_loss=[1, 0, 0]), "broken"),
        (lambda d: d.pop("certificate"), "lacks"),
        (lambda d: d.update(people=7), "wrong form"),
    ],
)
def test_a_doctored_division_is_rejected(doctor, message):
    document = evenhand.divide_rent(BIDS).to_dict()
    doctor(document)
    assert message in failure(BIDS, document)


@pytest.mark.parametrize("rule", RULES)
def test_one_rules_division_does_not_pass_for_anothers(rule):
    rejected = 0
    for seed in seeds(40):
        bids, _ = random_house(seed, (3, 5))
        divisions = compare_rules(bids).divisions
        own = divisions[rule]
        for other in divisions.values():
            document = {**other.to_dict(), "rule": rule, "status": "optimal"}
            document["options"]["rule"] = rule
            document["certificate"] = own.to_dict()["certificate"]
            verdict = evenhand.verify(bids, document)
            rejected += not verdict
            if verdict and not verdict.unproved and rule in ("fairest", "min-gap"):
                assert other.gap == own.gap
            if verdict and rule == "fairest":
                assert min(p.surplus for p in other.people) == min(p.surplus for p in own.people)
    assert rejected > 40


def test_an_impossibility_needs_its_proof():
    with pytest.raises(evenhand.ImpossibleError) as raised:
        evenhand.divide_rent(NEEDS_NEGATIVE, negative="never")
    document = raised.value.to_dict()
    document["certificate"]["chains"]["floor"] = [-1] * 4
    assert "chains are broken" in failure(NEEDS_NEGATIVE, document)
    document["certificate"] = evenhand.divide_rent(BIDS).to_dict()["certificate"]
    assert "does not rule out" in failure(BIDS, document)


def test_budgets_cannot_be_blamed_on_the_wrong_tied_assignment():
    bids = [[250, 750], [250, 750]]
    with pytest.raises(evenhand.ImpossibleError) as raised:
        evenhand.divide_rent(bids, budgets=[600, 500])
    document = raised.value.to_dict()
    assert Fraction(document["budget_raise"]) == 150
    assert "that far short" in failure(bids, {**document, "budget_raise": "151"})
    document["options"]["budgets"] = ["600", "800"]
    assert "tied assignment" in failure(bids, document)


def test_a_comparison_cannot_deny_what_exists():
    document = compare_rules(BIDS).to_dict()
    question = document["questions"]["envy_free_non_negative"]
    question.update(answer="no", evidence=question["division"])
    assert "contradicts" in failure(BIDS, document)


def spare_house(seed):
    random = np.random.default_rng(seed)
    bids = random.integers(0, 4, (3, 5)) * 6
    budgets = [None, None, int(random.integers(3, 12))] if seed % 2 else None
    return bids, {"total": int(random.integers(30)), "budgets": budgets}


def merit(division, bids):
    rooms, own = list(rooms_of(division)), surpluses(division)
    if division.rule == "robust":
        views = bids[:, rooms] - np.array([person.exact_rent for person in division.people])
        return sorted((views.diagonal()[:, None] - views).flat)
    return (min(own) if division.rule == "fairest" else -division.gap), -max(own)


@pytest.mark.parametrize("rule", ["fairest", "min-gap", "robust"])
def test_the_worst_of_the_tied_rooms_passes_only_if_it_is_as_good(rule, monkeypatch):
    outcomes, honest = Counter(), RULES[rule]
    perverse = replace(honest, merit=lambda *both: [-x for x in honest.merit(*both)])
    for seed in range(80):
        bids, options = spare_house(seed)
        try:
            monkeypatch.setitem(RULES, rule, honest)
            best = evenhand.divide_rent(bids, rule=rule, **options)
        except evenhand.ImpossibleError:
            continue
        monkeypatch.setitem(RULES, rule, perverse)
        worst = evenhand.divide_rent(bids, rule=rule, **options)
        assert evenhand.verify(bids, best).complete
        is_as_good = merit(worst, bids) == merit(best, bids)
        assert evenhand.verify(bids, worst).accepted == is_as_good
        modest = evenhand.verify(bids, {**worst.to_dict(), "status": "feasible"})
        assert modest.complete == is_as_good
        outcomes[is_as_good] += 1
    assert min(outcomes[True], outcomes[False]) >= 8, outcomes


def test_margins_that_a_limit_cuts_short_are_proved_or_refuted():
    outcomes = Counter()
    for seed in range(80):
        bids, total = random_house(seed, (3, 5))
        budgets = [None] * (len(bids) - 1) + [total // len(bids)]
        try:
            widest, other = (
                evenhand.divide_rent(bids, rule=rule, budgets=budgets)
                for rule in ("robust", "fairest")
            )
        except evenhand.EvenhandError:
            continue
        assert evenhand.verify(bids, widest).complete
        document = {**other.to_dict(), "rule": "robust", "options": widest.to_dict()["options"]}
        is_as_wide = merit(replace(other, rule="robust"), bids) == merit(widest, bids)
        assert evenhand.verify(bids, document).accepted == is_as_wide
        outcomes[is_as_wide] += 1
    assert min(outcomes[True], outcomes[False]) >= 8, outcomes


def test_only_the_largest_equal_surplus_is_optimal(monkeypatch):
    searched = 0
    for seed in range(40):
        bids, total = random_house(seed, (4, 5))
        every = {rooms: bids[range(4), rooms] for rooms in permutations(range(4))}
        valid = {rooms: own for rooms, own in every.items() if own.sum() <= total + 4 * own.min()}
        best = max(map(sum, valid.values()))
        searched += best < max(map(sum, every.values()))
        for rooms, own in sorted(valid.items(), key=lambda entry: -entry[1].sum())[:4]:
            rents = [bid - Fraction(int(own.sum()) - total, 4) for bid in own.tolist()]
            pricing = Pricing(np.array(rooms), rents, proven=True)
            monkeypatch.setitem(RULES, "equitable", OwnBidRule(lambda *_, fixed=pricing: fixed))
            verdict = evenhand.verify(bids, evenhand.divide_rent(bids, rule="equitable", unit=1))
            assert verdict.accepted == verdict.complete == (own.sum() == best)
    assert searched >= 10


def test_an_impossibility_for_some_rooms_says_when_others_fit():
    forged = Path(__file__).parents[1] / "verify" / "forged" / "rent-false-impossible.json"
    document = json.loads(forged.read_text())
    row = {"Large": 700, "S1": 400, "S2": 400, "budget": 500}
    bids = {"Ann": row, "Bo": row}
    assert "It is not impossible" in failure(bids, {**document, "rooms": None})
    rooms = [list(row)[room] for room in sorted(document["certificate"]["rooms"])]
    assert "It is not impossible" in failure(bids, {**document, "rooms": rooms})

    bids = dict.fromkeys(bids, row | {f"Box {k}": 0 for k in range(8)})
    assert evenhand.divide_rent(bids, 1000).passed_over == ("Large",)
    with pytest.raises(evenhand.ImpossibleError) as cut_short:
        evenhand.divide_rent(bids, 1000, time_limit=1e-9)
    verdict = evenhand.verify(bids, cut_short.value)
    assert verdict.accepted
    assert "division of S1 and S2 fits" in verdict.unproved[0]


def test_a_part_of_a_comparison_cannot_bring_its_own_terms_or_go_missing():
    document = compare_rules(BIDS).to_dict()
    document["rules"]["gap"] = {"status": "refused", "reason": "It cannot honour budgets."}
    assert "does apply" in failure(BIDS, document)
    document["rules"]["gap"] = evenhand.divide_rent(BIDS, rule="gap", unit=1).to_dict()
    assert "other options" in failure(BIDS, document)
    del document["rules"]["gap"]
    assert "lacks" in failure(BIDS, document)
