import dataclasses
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import evenhand
from evenhand import ImpossibleError, InputError, divide_rent
from tests.rent.reference import (
    best_over_assignments,
    max_sum_assignments,
    random_house,
    rooms_of,
    surpluses,
    verified,
)
from tests.support import seeds

ENVY_FREE = ["fairest", "min-gap", "envy-free", "robust"]


def random_budgets(seed, size, total):
    random = np.random.default_rng(seed + 10**6)
    amounts = random.integers(0, 2 * total // size + 2, size).tolist()
    return [None if random.random() < 0.2 else amount for amount in amounts]


def test_budgets_are_honoured_over_all_max_sum_assignments():
    outcomes = Counter()
    for seed in seeds(200):
        bids, total = random_house(seed, (2, 5))
        budgets = random_budgets(seed, len(bids), total)
        for lowest in (0, None):
            if (bottom := best_over_assignments(bids, total, (-1, 0), lowest, budgets)) is not None:
                break
        outcomes["impossible" if bottom is None else lowest] += 1
        if bottom is None:
            with pytest.raises(ImpossibleError) as raised:
                divide_rent(bids, budgets=budgets)
            assert_least_raise(bids, total, budgets, raised.value, None)
            continue
        assert min(surpluses(verified(bids, budgets=budgets))) == pytest.approx(-bottom, abs=1e-6)
        gap = best_over_assignments(bids, total, (-1, 1), lowest, budgets)
        assert verified(bids, budgets=budgets, rule="min-gap").gap == pytest.approx(gap, abs=1e-6)
        for rule in ("envy-free", "robust"):
            verified(bids, budgets=budgets, rule=rule, seed=seed)
    assert min(outcomes[0], outcomes["impossible"]) > 20


def assert_least_raise(bids, total, budgets, error, lowest):
    assert evenhand.verify(bids, error).failures == ()
    document = error.to_dict()
    needed = float(Fraction(document["budget_raise"]))
    for extra, fits in ((needed + 1e-6, True), (needed - 1e-3, False)):
        raised = [None if budget is None else budget + extra for budget in budgets]
        assert (best_over_assignments(bids, total, (0, 0), lowest, raised) is not None) == fits
    named = [
        b if str(i + 1) in document["conflicting_budgets"] else None for i, b in enumerate(budgets)
    ]
    assert best_over_assignments(bids, total, (0, 0), lowest, named) is None


def test_budgets_that_would_need_a_negative_rent():
    bids, budgets = [[90, 10], [90, 10]], [80, 85]
    with pytest.raises(ImpossibleError, match=r"budgets of 1 and 2\. Raising every budget by 5 "):
        divide_rent(bids, budgets=budgets)
    bids, budgets = [[10, 0, 0], [0, 10, 0], [0, 9, 1]], [None, 6, 6]
    assert not verified(bids, budgets=budgets).properties.non_negative
    with pytest.raises(ImpossibleError) as raised:
        divide_rent(bids, budgets=budgets, negative="never")
    assert_least_raise(np.array(bids), 10, budgets, raised.value, 0)


@pytest.mark.parametrize("rule", ["gap", "proportional", "equitable"])
@pytest.mark.parametrize(
    ("bids", "options"),
    [
        ([[6, 4], [5, 5]], {"budgets": [9, 9]}),
        ([[6, 4], [5, 4]], {"total": 10, "unbalanced": "keep"}),
        ([[6, 4], [5, 5], [7, 3]], {"beds": [2, 1]}),
        ([[6, 4]], {"total": 6}),
        ([[11, -1], [5, 5]], {}),
    ],
)
def test_a_rule_refuses_what_it_cannot_honour(rule, bids, options):
    with pytest.raises(InputError, match=f"the {rule} rule .*; choose fairest"):
        divide_rent(bids, rule=rule, **options)


@pytest.mark.parametrize("rule", ENVY_FREE)
def test_shared_rooms(rule):
    for seed in seeds(60):
        random = np.random.default_rng(seed)
        beds = random.integers(1, 3, random.integers(1, 4))
        size = int(beds.sum()) - (seed % 3 == 0 and beds.max() > 1)
        bids = random.multinomial(24, beds / beds.sum(), size=size)
        division = verified(bids, beds=beds.tolist(), rule=rule)
        assert len({(p.room, p.exact_rent) for p in division.people}) == len(
            set(rooms_of(division))
        )
        if rule == "fairest" and division.properties.non_negative:
            bottom = best_over_assignments(np.repeat(bids / beds, beds, axis=1), 24, (-1, 0), 0)
            assert min(surpluses(division)) == pytest.approx(-bottom, abs=1e-6)


def test_room_mates_round_together_when_they_can():
    division = verified([[62, 38], [62, 38], [60, 40]], beds={"1": 2}, unit=1, rule="envy-free")
    assert division.people[0].rent == division.people[1].rent
    division = verified([[101], [101]], beds={"1": 2}, unit=1)
    assert sorted(person.rent for person in division.people) == [50, 51]
    assert any("differ by one unit" in note for note in division.notes)


def test_spare_rooms_agree_with_the_lp_over_every_best_choice():
    for seed in seeds(120):
        bids, total = random_house(seed, (3, 6))
        bids = bids[: 2 + seed % 2 * (len(bids) > 3)]
        budgets = random_budgets(seed, len(bids), total) if seed % 3 else None
        bottom = best_over_assignments(bids, total, (-1, 0), 0, budgets)
        if bottom is None:  # Other rooms are then tried: see test_spare_rooms.py.
            continue
        division = verified(bids, total, budgets=budgets, seed=seed)
        assert rooms_of(division) in max_sum_assignments(bids)
        assert len(division.empty_rooms) == bids.shape[1] - len(bids)
        assert min(surpluses(division)) == pytest.approx(-bottom, abs=1e-6)


def test_rounding_keeps_every_promise():
    refused = rounded_envy = 0
    for seed in seeds(300):
        bids, total = random_house(seed, (2, 16))
        rents = [person.exact_rent for person in divide_rent(bids * 5).people]
        budgets = [max(0, int(rent) + 1 + 9 * (i % 4 == 3)) for i, rent in enumerate(rents)]
        try:
            division = verified(bids * 5, unit=5, budgets=budgets if seed % 2 else None)
        except InputError as error:
            assert seed % 2 and "smaller unit" in str(error)
            refused += 1
            continue
        assert sum(person.rent for person in division.people) == total * 5
        assert division.rounding_envy <= 5
        assert bool(division.rounding_envy) == any("Rounding" in note for note in division.notes)
        rounded_envy += bool(division.rounding_envy)
    assert 0 < refused < 120 and rounded_envy


def test_shift_moves_a_persons_bids_equally():
    shifted = verified([[60, 40], [40, 30]], 100, unbalanced="shift")
    assert shifted.people == divide_rent([[60, 40], [55, 45]]).people


def test_scale_keeps_a_persons_proportions():
    scaled = verified([[3, 2], [55, 45]], 1000, unbalanced="scale")
    assert scaled.people == divide_rent([[600, 400], [550, 450]]).people
    thirds = verified([[2, 1], [1, 6]], 100, unbalanced="scale")
    assert [p.exact_rent + p.surplus for p in thirds.people] == [Fraction(200, 3), Fraction(600, 7)]
    with pytest.raises(InputError, match="unbalanced='scale' to take them as points"):
        divide_rent([[60, 40], [55, 45]], 1000)
    with pytest.raises(InputError, match="1's bids add up to 0"):
        divide_rent([[0, 0], [55, 45]], 1000, unbalanced="scale")


def test_scale_copes_with_sums_that_share_no_factor():
    bids = np.random.default_rng(0).integers(300, 900, (12, 12))
    division = verified(bids, 7000, unbalanced="scale", rule="proportional")
    for row, room, person in zip(bids, rooms_of(division), division.people, strict=True):
        bid = Fraction(int(row[room]) * 7000, int(row.sum()))
        assert abs(person.exact_rent + person.surplus - bid) <= Fraction(1, 10**6)


@pytest.mark.parametrize(
    "options",
    [
        {"seed": 1},
        {"unbalanced": "shift"},
        {"time_limit": 3},
        {"negative": "never", "rule": "gap"},
    ],
    ids=str,
)
def test_an_option_with_no_effect_says_so(notes, options):
    divide_rent([[7, 3], [3, 7]])
    assert notes == []
    divide_rent([[7, 3], [3, 7]], **options)
    assert [note.split(",")[0] for note in notes] == [f"{next(iter(options))} has no effect"]


def test_a_series_goes_by_its_labels():
    frame = pd.DataFrame({"Big": [60, 60, 60], "Box": [40, 40, 40]}, index=["Ann", "Bo", "Cy"])
    budgets = pd.Series({"Cy": 30, "Bo": None, "Ann": 30})
    division = verified(frame, budgets=budgets, beds=pd.Series({"Box": 1, "Big": 2}))
    assert dict(division.bundles) == {"Ann": ("Big",), "Bo": ("Box",), "Cy": ("Big",)}


def test_a_seed_draws_among_ties_whatever_the_order_of_rows():
    bids = {name: {"big": 70, "mid": 20, "small": 10} for name in ("Ann", "Bo", "Cy")}
    assert verified(bids).ties == (("Ann", "Bo", "Cy"),)
    draws = Counter()
    for seed in range(120):
        rooms = {p.name: p.room for p in verified(bids, seed=seed).people}
        backwards = dict(reversed(bids.items()))
        assert {p.name: p.room for p in divide_rent(backwards, seed=seed).people} == rooms
        draws[tuple(rooms.values())] += 1
    assert len(draws) == 6 and min(draws.values()) >= 8
    assert divide_rent([[7, 3], [3, 7]]).ties == ()


def test_explanations_use_the_persons_numbers_and_admit_envy():
    bids = {"Ann": {"Attic": 90, "Box": 10}, "Bo": {"Attic": 80, "Box": 20}}
    text = divide_rent(bids).explain("Bo")
    assert "worth 20 to you and costs 15" in text and "no other room is a better deal" in text
    bids = [[36, 34, 30, 0], [31, 36, 33, 0], [34, 30, 36, 0], [32, 33, 35, 0]]
    assert "rule allows such envy" in divide_rent(bids, rule="proportional").explain("4")
    assert "is paid 2 to take 4" in " ".join(divide_rent(bids).notes)


def test_every_kind_of_table_gives_the_same_division():
    rows = [[0.1, 0.2], [0.25, 0.05]]
    expected = [Fraction(1, 8), Fraction(7, 40)]
    for table in (
        rows,
        np.array(rows),
        np.array(rows, dtype=np.float32),
        pd.DataFrame(rows),
        [[Decimal("0.1"), "0.2"], [Fraction(1, 4), 0.05]],
        {"1": {"1": 0.1, "2": 0.2}, "2": {"2": 0.05, "1": 0.25}},
    ):
        assert [person.exact_rent for person in verified(table).people] == expected
    frame = pd.DataFrame({"a": [6, 5], "b": [4, 5], "Budget": [5, None]}, index=["Ann", "Bo"])
    assert verified(frame).people[0].rent == 5


def test_a_division_is_immutable():
    division = divide_rent([[6, 4], [5, 5]])
    with pytest.raises(dataclasses.FrozenInstanceError):
        division.total = 0
    division.to_dict()["certificate"]["rooms"].clear()
    assert division.to_dict()["certificate"]["rooms"] == [0, 1]


@pytest.mark.parametrize(
    ("bids", "options", "message"),
    [
        ([[1, float("nan")], [1, 1]], {}, 'row "1", column "2" is "nan"; enter a finite'),
        ([[1, float("inf")], [1, 1]], {}, "finite"),
        ([[1, None], [1, 1]], {}, "is blank"),
        ([[1, "x"], [1, 1]], {}, "not a number"),
        ([[1, 2], [3]], {}, "row 2 has 1 values"),
        ([], {}, "empty"),
        ("house.csv", {}, "not a table"),
        ([[10**30, 0], [0, 10**30]], {}, "too large"),
        ([[10**16, 0], [0, 10**16]], {}, "too large"),
        ([[6, 4], [5, 4], [1, 2]], {}, "3 people but only 2 beds"),
        ([[6, 4]], {}, "give it with total"),
        ([[6, 4], [5, 4]], {}, "10 for 1 and 9 for 2"),
        ([[6, 5], [5, 4]], {"total": 10}, r"1's add up to 11 \(1 too much\) and 2's .* too little"),
        ([[6, 4], [5, 5]], {"unit": 3}, "not a multiple of 3"),
        ([[6, 4], [5, 5]], {"unit": 0}, "above 0"),
        ([[6, 4], [5, 5]], {"rule": "best"}, "choose fairest"),
        ([[6, 4], [5, 5]], {"beds": {"3": 2}}, "no room"),
        ([[6, 4], [5, 5]], {"budgets": [1]}, "one for each person"),
        ([[6, 4], [5, 5]], {"budgets": [-1, 9]}, "0 or more"),
        ([[6, 4], [5, 5]], {"seed": -1}, "^seed is"),
    ],
)
def test_bad_input_names_the_place_and_the_remedy(bids, options, message):
    with pytest.raises(InputError, match=message):
        divide_rent(bids, **options)
