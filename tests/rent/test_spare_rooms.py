"""Budgets with spare rooms and beds, against an LP for every way to seat everyone."""

from collections import Counter
from fractions import Fraction
from itertools import groupby, product

import numpy as np
import pytest

import evenhand
from evenhand import ImpossibleError, divide_rent
from tests.rent.reference import best_spread, rooms_of, surpluses, verified


def household(seed):
    random = np.random.default_rng(seed)
    people = int(random.integers(2, 4))
    beds = random.integers(1, 2 + seed % 2, random.integers(3, 5))
    beds[0] += beds.sum() == people
    quality = random.choice([0, 0, 2, 6, 12], len(beds))
    values = quality + random.integers(0, 3, (people, len(beds)))
    total = int(random.choice([2, 6, 12]))
    budgets = [
        None if random.random() < 0.1 else total // people + int(random.integers(3)) for _ in values
    ]
    return values, beds, total, budgets if seed % 5 else None


def seatings(values, beds):
    """Every seating that has the largest sum in its own beds, from the largest sum down."""
    best = {}
    for rooms in product(range(len(beds)), repeat=len(values)):
        if (np.bincount(rooms, minlength=len(beds)) <= beds).all():
            found = int(values[range(len(values)), rooms].sum())
            best.setdefault(tuple(sorted(rooms)), []).append((found, rooms))
    tops = [pair for pairs in best.values() for pair in pairs if pair[0] == max(pairs)[0]]
    return sorted(tops, reverse=True)


def fairest(values, beds, total, budgets, lowests):
    """The largest sum of bids that has a division, and the largest least surplus with it."""
    for found, level in groupby(seatings(values, beds), key=lambda pair: pair[0]):
        tied = [rooms for _, rooms in level]
        for lowest in lowests:
            spreads = [best_spread(values, total, r, (-1, 0), lowest, budgets) for r in tied]
            if fitting := [-spread for spread in spreads if spread is not None]:
                return found, max(fitting)
    return None


def test_the_best_rooms_that_fit_are_found():
    outcomes = Counter()
    for seed in range(150):
        values, beds, total, budgets = household(seed)
        negative, lowests = ("never", [0]) if seed % 3 else ("if-needed", [0, None])
        options = {"budgets": budgets, "beds": beds.tolist(), "negative": negative, "unit": "0.001"}
        bids = values * beds
        if (expected := fairest(values, beds, total, budgets, lowests)) is None:
            with pytest.raises(ImpossibleError) as raised:
                divide_rent(bids, total, unbalanced="keep", **options)
            assert evenhand.verify(bids, raised.value).failures == ()
            assert_least_raise(values, beds, total, budgets, lowests, raised.value.to_dict())
            outcomes["impossible"] += 1
            continue
        division = verified(bids, total, unbalanced="keep", **options)
        assert values[range(len(values)), rooms_of(division)].sum() == expected[0]
        assert min(surpluses(division)) == pytest.approx(expected[1], abs=1e-6)
        is_worse = expected[0] < seatings(values, beds)[0][0]
        assert is_worse == bool(division.passed_over)
        assert is_worse == any("A better room stays empty" in note for note in division.notes)
        outcomes["worse" if is_worse else "best"] += 1
    assert min(outcomes[kind] for kind in ("impossible", "worse", "best")) >= 10, outcomes


def assert_least_raise(values, beds, total, budgets, lowests, document):
    assert document["rooms"] is None
    if "budget_raise" not in document:
        assert fairest(values, beds, total, None, lowests) is None
        return
    needed = float(Fraction(document["budget_raise"]))
    for extra, fits in ((needed + 1e-6, True), (needed - 1e-3, False)):
        raised = [None if budget is None else budget + extra for budget in budgets]
        assert (fairest(values, beds, total, raised, lowests) is not None) == fits
    names = document["conflicting_budgets"]
    named = [budget if str(i) in names else None for i, budget in enumerate(budgets, 1)]
    assert fairest(values, beds, total, named, lowests) is None


def test_two_small_rooms_fit_where_the_large_one_does_not(cli, write):
    path = write("house.csv", "person,Large,S1,S2,budget\nAnn,700,400,400,500\nBo,700,400,400,500")
    outcome = cli("rent", path, "--total", 1000, "--json")
    assert sorted((p["room"], p["rent"]) for p in outcome.json["people"]) == [
        ("S1", "500.00"),
        ("S2", "500.00"),
    ]
    assert outcome.json["passed_over"] == ["Large"]
    assert cli("verify", path, write("result.json", outcome.out)).status == 0


def test_a_search_that_is_cut_short_names_the_rooms_that_it_speaks_of():
    boxes = {f"Box {k}": 200 - k for k in range(9)}
    bids = {name: {"Large": 700, "Mid": 500, **boxes} for name in ("Ann", "Bo")}
    with pytest.raises(
        ImpossibleError, match=r"division of Large and Mid fits.*Time ran out"
    ) as raised:
        divide_rent(bids, 1000, budgets=[550, 550], time_limit=1e-9)
    assert raised.value.to_dict()["rooms"] == ["Large", "Mid"]
    assert evenhand.verify(bids, raised.value).failures == ()


def test_budgets_below_the_rent_need_no_search():
    bids = np.full((10, 60), 400)
    with pytest.raises(ImpossibleError, match="No other choice of rooms does better"):
        divide_rent(bids, 4000, budgets=[300] * 10)
