"""Estates with money, bequests and rules: against enumeration, and as a mediator meets them."""

import csv
import json
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from benchmarks.share import estate, estate_by_highs
from evenhand import ImpossibleError, InputError, share_items, verify
from evenhand.allocation.methods import share_estate
from evenhand.allocation.share.narrowing import SearchRound
from evenhand.allocation.share.settlement import Settlement
from tests.share.estates import case
from tests.support import seeds

DIVORCE = """item,Alex,Sam,divisible,with,price
House,420000,380000,,,400000
Mortgage,-250000,-250000,,House,
Savings,60000,60000,yes,,
Car,14000,18000,,,
Car loan,-6000,-6000,,Car,
budget,15000,,,,
"""


def assert_is_best(own):
    best = own.best()
    if best is None:
        with pytest.raises(ImpossibleError) as caught:
            share_items(own.table, 60, **own.options)
        assert verify(own.table, caught.value).complete
    elif best == ():
        with pytest.raises(InputError, match="no meaning"):
            share_items(own.table, 60, **own.options)
    else:
        result = share_items(own.table, 60, **own.options)
        assert own.key(own.finals(result.to_dict())) == best, own
        assert result.status == "optimal"
        assert result.total_proven is not False
        assert result.objective != "leximin" or result.proven_levels == len(own.people)
        assert verify(own.table, result).complete, own


@pytest.mark.parametrize("objective", ["leximin", "maximin", "nash"])
def test_tiny_estates_agree_with_enumeration(objective):
    for seed in seeds(40):
        assert_is_best(case(seed, objective))


@pytest.mark.parametrize("objective", ["leximin", "maximin", "nash"])
def test_they_still_do_when_no_search_sees_much_at_once(objective, monkeypatch):
    """So that ties are settled by naming who is worst off, and large lots are branched on."""
    monkeypatch.setattr(share_estate, "_MOST_LEAVES", 2)
    monkeypatch.setattr(SearchRound, "width", property(lambda effort: 2**effort.round))
    monkeypatch.setattr(SearchRound, "turns", 1)
    monkeypatch.setattr(SearchRound, "cells", 4)
    for seed in range(100, 115):
        own = case(seed, objective)
        if best := own.best():
            result = share_items(own.table, 0.5, **own.options)
            assert (
                result.status == "feasible" or own.key(own.finals(result.to_dict()))[0] == best[0]
            )
            if result.proven_levels == len(own.people) or result.total_proven:
                assert own.key(own.finals(result.to_dict())) == best, own


def test_five_heirs_with_forty_items_get_the_minimum_that_highs_finds():
    table = estate(0, 0.3, 0.1, house=True)
    result = share_items(table, 60, unit=1)
    assert (result.proven_levels, result.minimum) == (5, estate_by_highs(table, 60))
    assert verify(table, result).complete


def test_a_divorce_goes_from_one_sheet_to_a_settlement(cli, write, tmp_path):
    path, saved = write("divorce.csv", DIVORCE), tmp_path / "r.json"
    told = " ".join(cli("share", path, "--cash", "-o", saved).out.split())
    result = json.loads(saved.read_text())
    # Alex keeping the house would leave Sam 87,000, since Alex can pay only 15,000.
    assert result["bundles"] == {"Alex": [], "Sam": ["Car", "Car loan"]}
    assert (result["sold"], result["running"]) == (
        ["House", "Mortgage"],
        {"Alex": 111000, "Sam": 111000},
    )
    assert "The estate pays Alex 111000. The estate pays Sam 99000." in told
    assert cli("verify", path, saved, "--cash", "--strict").status == 0
    richer = write("richer.csv", DIVORCE.replace("budget,15000", "budget,45000"))
    result = cli("share", richer, "--cash", "--json", "-o", tmp_path / "r.csv").json
    assert (result["sold"], result["payments"]) == ([], {"Alex": "45000", "Sam": "-45000"})
    ends = {}
    for row in csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()):
        ends[row["agent"]] = ends.get(row["agent"], 0) + Fraction(row["value"])
    assert ends == {"Alex": 125000, "Sam": 117000, "(divided)": 60000}


def test_money_adds_up_to_the_cent():
    table = {"Savings": {"A": "100.01", "divisible": "yes"}, "Rug": {"A": 0.1, "B": 0.2, "C": 0}}
    result = share_items(table)
    assert sum(result.money.values()) == Fraction("100.01")
    assert sorted(result.running.values()) == [33.4, 33.4, 33.41]


def test_the_payments_are_the_fewest():
    draw = random.Random(0)
    for _ in range(60):
        parts = [Fraction(draw.randint(-3, 3)) for _ in range(5)]
        balances, transfers = [*parts, -sum(parts)], Settlement.of(parts).transfers
        net = [0] * 6
        for payer, payee, amount in transfers:
            net[payer], net[payee] = net[payer] - amount, net[payee] + amount
        assert net == balances
        for links in (
            combinations(combinations(range(6), 2), len(transfers) - 1) if transfers else ()
        ):
            groups = list(range(6))
            for a, b in links:
                groups = [groups[a] if group == groups[b] else group for group in groups]
            assert np.bincount(groups, list(map(int, balances))).any()


def test_months_of_chores_come_out_even():
    chores, last = {"Bins": dict.fromkeys("ABC", 2), "Dishes": dict.fromkeys("ABC", 1)}, None
    for _ in range(6):
        last = share_items(chores, chores=True, carry=last)
        assert verify(chores, last).complete
    assert last.running == {"A": -6, "B": -6, "C": -6}
    joined = {name: {**row, "D": row["A"]} for name, row in chores.items()}
    assert sum(share_items(joined, chores=True, carry=last.to_dict()).running.values()) == -27


def test_a_larger_table_with_starts_and_refusals_is_proven_at_every_level():
    random = np.random.default_rng(0)
    rows = random.integers(1, 6, (30, 8)).astype(object)
    rows[random.random(rows.shape) < 0.2] = "x"
    carry = {str(k + 1): -k for k in range(8)}
    result = share_items(rows, 60, chores=True, carry=carry)
    assert result.proven_levels == 8
    assert "x" not in rows[np.arange(30), result.owners]
    assert verify(rows, result)


MONEY = {"A": 10, "B": 10, "divisible": "yes"}


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        ({"Cash": MONEY}, {"normalise": True}, "normalise cannot be used"),
        ({"Cash": MONEY}, {"chores": True}, "chores cannot be used"),
        ({"Cash": MONEY}, {"unit": 4}, "unit='2'"),
        ({"Cash": MONEY | {"B": 9}}, {}, "one amount"),
        ({"Cash": MONEY | {"divisible": "half"}}, {}, 'write "yes"'),
        ({"Cash": MONEY, "Tax": {"A": -1, "B": -1, "with": "Cash"}}, {}, "money is split"),
        ({"Ring": {"Ann": 1, "Bo": 1, "to": "Anne"}}, {}, 'did you mean "Ann"'),
        ({"Loan": {"A": -1, "B": -1, "with": "Car"}}, {}, '"Car", which the table does not'),
        ({"Cash": MONEY, "budget": {"A": -1}}, {"cash": True}, "below 0"),
        ({"Cash": MONEY}, {"rules": [{"items": "Cash", "max": 1}]}, "whole items"),
        ({"Rug": {"A": 1}}, {"rules": [{"max": 0, "soft": "yes"}]}, "whole items"),
        ({"Rug": {"A": 1}}, {"carry": {"Z": 1}}, "none of them"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(table, options, said):
    with pytest.raises(InputError, match=said):
        share_items(table, **options)


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        ({"Cat": {"A": "x", "B": "x"}}, {}, "Nobody may take Cat"),
        ({"Cat": {"A": "x", "B": 1, "to": "A"}}, {}, "Nobody may take Cat"),
        (
            {"Debt": MONEY | {"A": -9, "B": -9}, "budget": {"A": 1, "B": 2}},
            {"cash": True},
            "owes 9",
        ),
        ([[1, 1]] * 3, {"per_person": 2}, "at least 4 items"),
        ([[1, 1]] * 3, {"per_person": "0-1"}, "at most 2 items"),
        ([[1, "x"]] * 2, {"per_person": 1}, "keeps per_person"),
    ],
)
def test_an_impossibility_names_its_cause_and_only_a_true_one_is_accepted(table, options, said):
    with pytest.raises(ImpossibleError, match=said) as caught:
        share_items(table, **options)
    assert verify(table, caught.value).complete
    assert not verify(
        [[1, 1]] * 2 if options.get("per_person") != 2 else [[1, 1]] * 4, caught.value
    )
