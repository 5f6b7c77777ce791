"""Couples and rooms that are held whole, against enumeration and an LP; and the default draw."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from scipy.optimize import linprog

from evenhand import ImpossibleError, InputError, divide_rent, verify
from tests.support import seeds

ROOMS = ["Attic", "Garden", "Box"]
BIDS = {"Ann & Bo": [1300, 1100, 600], "Cy": [1400, 900, 700], "Di": [1300, 900, 800]}
HOUSE = {name: dict(zip(ROOMS, bids, strict=True)) for name, bids in BIDS.items()}


def best_by_enumeration(bids, total, beds, couples, budgets):
    """The largest sum of bids of any seating that has envy-free rents within the budgets."""
    people, sums = range(len(bids)), []
    for rooms in product(range(len(beds)), repeat=len(bids)):
        count = Counter(rooms)
        if len(count) < min(len(bids), len(beds)) or any(count[r] > beds[r] for r in count):
            continue
        if any(count[rooms[k]] > 1 for k in couples):
            continue
        worth = [[Fraction(bids[i][r], count[r]) for r in rooms] for i in people]
        envies = [
            ([(k == i) - (k == j) for k in people], float(worth[i][i] - worth[i][j]))
            for i, j in product(people, people)
            if i not in couples or count[rooms[j]] == 1
        ]
        bid_sum = sum(worth[i][i] for i in people)
        if sums and bid_sum <= max(sums):
            continue
        left, right = zip(*envies, strict=True)
        limits = [(None, budget) for budget in budgets]
        if linprog([0] * len(bids), left, right, [[1] * len(bids)], [total], limits).status == 0:
            sums.append(bid_sum)
    return max(sums, default=None)


@pytest.mark.parametrize("seed", seeds(40))
def test_the_best_way_to_share_the_rooms(seed):
    draw = random.Random(seed)
    beds = [draw.choice([1, 2, 2, 3]) for _ in range(3)]
    size = draw.randint(2, min(5, sum(beds)))
    bids = [[6 * draw.randint(0, 4) for _ in beds] for _ in range(size)]
    couples = [0] if draw.random() < 0.6 and size - 1 <= sum(beds) - min(beds) else []
    budgets = [draw.choice([None, None, 6, 12]) for _ in bids]
    terms = {"beds": beds, "couples": ["1"] * len(couples), "whole_rooms": True}
    try:
        result = divide_rent(bids, 36, budgets=budgets, unbalanced="keep", **terms)
        found = sum(person.surplus for person in result.people) + 36
    except ImpossibleError as error:
        result, found = error, None
    assert found == best_by_enumeration(bids, 36, beds, couples, budgets)
    assert verify(bids, result).complete


def test_a_double_that_one_person_has_is_priced_whole():
    division = divide_rent(HOUSE, budgets={"Di": 900}, beds={"Attic": 2}, couples=["Ann & Bo"])
    assert [(p.room, float(p.rent)) for p in division.people] == [
        ("Garden", 1000),
        ("Attic", 1300),
        ("Box", 700),
    ]
    assert "Each couple has a room to themselves" in " ".join(verify(HOUSE, division).proved)


def test_a_division_by_beds_says_what_it_assumed_and_is_not_one_for_a_couple():
    by_beds = divide_rent(HOUSE, budgets={"Di": 900}, beds={"Attic": 2})
    assert any("values and pays for one bed" in note for note in by_beds.notes)
    forged = by_beds.to_dict()
    forged["options"]["couples"] = ["Ann & Bo"]
    assert not verify(HOUSE, forged)


def test_a_worse_way_of_sharing_is_rejected():
    bids = [[1700, 1000, 300], [1200, 1200, 600], [1200, 1200, 600], [1000, 1000, 1000]]
    best = divide_rent(bids, beds=[2, 2, 1], couples=["1"]).to_dict()
    assert verify(bids, best).complete
    (other,) = best.pop("other_layouts")
    assert not verify(bids, best)
    header = {key: best.pop(key) for key in ("format", "problem", "options")}
    swapped = verify(bids, header | other | {"other_layouts": [best]})
    assert swapped.failures == ("Another way of sharing the rooms does better.",)


def test_a_couple_needs_a_room_and_a_name():
    with pytest.raises(InputError, match="too few beds"):
        divide_rent([[5, 5]] * 4, beds=[2, 2], couples=["1"])
    with pytest.raises(InputError, match='did you mean "Ann & Bo"'):
        divide_rent(HOUSE, couples=["Ann and Bo"])


def test_without_a_seed_neither_the_alphabet_nor_the_rows_decide_a_tie():
    draw, winners = random.Random(1), Counter()
    for _ in range(60):
        names = sorted(str(draw.random()) for _ in range(3))
        bids = {key: dict(zip(ROOMS, (5, 3, 1), strict=True)) for key in names}
        division = divide_rent(bids)
        assert divide_rent(dict(reversed(bids.items()))).bundles == division.bundles
        assert divide_rent(bids, seed=division.to_dict()["options"]["seed"]) == division
        winners[[person.room for person in division.people].index("Attic")] += 1
    assert min(winners[place] for place in range(3)) >= 10
