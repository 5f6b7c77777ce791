"""Each result in ``forged/`` gets the outcome that its README gives."""

import json
from pathlib import Path

import pytest

FORGED = Path(__file__).with_name("forged")


@pytest.mark.parametrize(
    ("table", "result", "term", "flag"),
    [
        ("market.csv", "market-forbidden-injected", '[["Ann", "a"], ["Ann", "b"]]', "forbidden"),
        ("house.csv", "rent-budget-injected", '{"Ann": "600"}', "budgets"),
        ("house.csv", "rent-impossible-injected", '{"Ann": "1", "Bo": "1"}', "budgets"),
    ],
)
def test_an_injected_term_is_shown_and_fails_the_strict_check(cli, table, result, term, flag):
    files = FORGED / table, FORGED / f"{result}.json"
    outcome = cli("verify", *files)
    assert outcome.status == 0
    assert "accepted on its own terms" in outcome.out
    assert f"From the result, not the input: {flag}: {term}" in outcome.out
    assert cli("verify", *files, "--json").json["terms"] == {flag: json.loads(term)}
    assert cli("verify", *files, "--strict").status == 1


@pytest.mark.parametrize(
    ("table", "result", "flags", "reason"),
    [
        ("house.csv", "rent-compare-flag", [], "does not belong"),
        ("house.csv", "rent-proportional-optimal", [], "optimises nothing"),
        ("spare.csv", "rent-spare-worse", ["--total", 400], "X and Y are tied with these rooms"),
        ("spare-budget.csv", "rent-false-impossible", [], "division of S1 and S2 fits"),
        ("share.csv", "share-zero-optimal", [], ""),
        ("share.csv", "share-step-inf", [], ""),
        ("thirteen-items.json", "market-empty-optimal", [], "beats the bound"),
        ("market.csv", "market-vcg-no-cert", [], "It is 2"),
    ],
)
def test_a_false_claim_is_rejected(cli, table, result, flags, reason):
    outcome = cli("verify", FORGED / table, FORGED / f"{result}.json", *flags, "--json")
    assert (outcome.status, outcome.json["complete"]) == (1, False)
    assert reason in outcome.json["failures"][0]
