from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

import evenhand
from evenhand.rent import compare_rules
from evenhand.rent.rules import RULES, equitable
from evenhand.solvers.assignment import best_assignment
from tests.rent.reference import (
    best_over_assignments,
    envy_rows,
    fractions,
    max_sum_assignments,
    random_house,
    room_prices,
    rooms_of,
    surpluses,
    verified,
)
from tests.support import EXAMPLES, seeds


@pytest.mark.parametrize("case", EXAMPLES["rent"], ids=lambda case: case["note"])
def test_worked_examples(case):
    options = {"total": case["total"], "budgets": case.get("budgets"), **case.get("options", {})}
    if case.get("status") == "impossible":
        with pytest.raises(evenhand.ImpossibleError) as raised:
            evenhand.divide_rent(case["bids"], **options)
        assert evenhand.verify(case["bids"], raised.value)
    else:
        division = verified(case["bids"], **options)
        assert room_prices(division) == fractions(case["room_prices"])
        assert sum(person.rent for person in division.people) == case["total"]


def test_fairest_and_min_gap_agree_with_the_lp():
    negative = 0
    for seed in seeds(250):
        bids, total = random_house(seed)
        lowest = 0 if best_over_assignments(bids, total, (0, 0), 0) is not None else None
        fairest = verified(bids)
        assert fairest.properties.non_negative == (lowest == 0)
        negative += lowest is None
        bottom = -best_over_assignments(bids, total, (-1, 0), lowest)
        top = best_over_assignments(bids, total, (0, 1), lowest, least=bottom - 1e-9)
        assert (min(surpluses(fairest)), max(surpluses(fairest))) == pytest.approx(
            (bottom, top), abs=1e-6
        )
        gap = best_over_assignments(bids, total, (-1, 1), lowest)
        assert verified(bids, rule="min-gap").gap == fairest.gap == pytest.approx(gap, abs=1e-6)
    assert negative > 0


def test_the_thesis_steps_end_at_the_closed_form():
    for seed in seeds(400):
        division = evenhand.divide_rent(random_house(seed, (2, 9))[0], rule="min-gap", explain=True)
        assert bool(division.steps) == division.properties.non_negative
        if division.steps:
            assert [rent for _, rent in division.steps[-1].rents] == room_prices(division)


def test_envy_free_rule_is_sung_and_vlachs_lp():
    for seed in seeds(100):
        bids, total = random_house(seed, (2, 6))
        division = verified(bids, rule="envy-free")
        matrix, bound = envy_rows(bids, rooms_of(division))
        least = linprog(np.ones(len(bids)), A_ub=matrix, b_ub=bound).x
        expected = least + (total - least.sum()) / len(bids)
        assert [float(each.exact_rent) for each in division.people] == pytest.approx(expected)


def test_proposition_2_1_three_people_never_need_a_negative_rent():
    for seed in seeds(300):
        assert verified(random_house(seed, (1, 4))[0], negative="never").properties.non_negative


def test_propositions_2_3_and_2_4_envy_free_rents_suit_exactly_the_max_sum_assignments():
    for seed in seeds(100):
        bids, _ = random_house(seed)
        deals = bids - np.array(room_prices(verified(bids)))
        content = deals == deals.max(axis=1, keepdims=True)
        people = range(len(bids))
        suited = [rooms for rooms in permutations(people) if content[people, rooms].all()]
        assert suited == max_sum_assignments(bids)


def test_questions_agree_with_propositions_2_6_and_3_1_and_enumeration():
    seen = set()
    for seed in seeds(120):
        bids, total = random_house(seed, (2, 6))
        comparison = compare_rules(bids)
        assert evenhand.verify(bids, comparison).failures == ()
        rooms = list(max_sum_assignments(bids)[0])
        own = bids[np.arange(len(bids)), rooms]
        expected = {
            "envy_free_non_negative": best_over_assignments(bids, total, (0, 0), 0) is not None,
            "exact": (bids == bids[0]).all(),
            "equitable_envy_free": (own >= bids[:, rooms].max(axis=0)).all()
            and own.min() * len(bids) >= own.sum() - total,
            "equitable_proportional": largest_equal_surplus(bids, total) >= 0,
        }
        for question, holds in expected.items():
            answer = comparison.questions[question]
            assert answer.answer == ("yes" if holds else "no")
            assert (answer.division is not None) == holds
            seen.add((question, answer.answer))
    assert len(seen) >= 7


@pytest.mark.parametrize("rule", ["gap", "proportional"])
def test_proportional_rules_charge_nobody_above_their_bid(rule):
    for seed in seeds(200):
        bids, _ = random_house(seed)
        division = verified(bids, rule=rule)
        assert rooms_of(division) in max_sum_assignments(bids)
        assert min(surpluses(division)) >= 0 and division.properties.non_negative
        assert division.status == "feasible"


def largest_equal_surplus(bids, total):
    size = len(bids)
    own = bids[np.arange(size), np.array(list(permutations(range(size))))]
    valid = own.min(axis=1) * size >= own.sum(axis=1) - total
    return Fraction(int(own.sum(axis=1)[valid].max()) - total, size)


def hard_house(seed, size, total=10**6):
    """One room that nobody wants caps the sum of bids, which leaves a subset-sum problem."""
    random = np.random.default_rng(seed)
    appeal = np.append(np.full(size - 1, 3.0), 0.02)
    return np.array(
        [random.multinomial(total, random.dirichlet(appeal)) for _ in range(size)]
    ), total


def test_theorem_1_and_equitable_against_enumeration():
    houses = [random_house(seed, (1, 8)) for seed in seeds(200)]
    for bids, total in houses + [hard_house(seed, 3 + seed % 6) for seed in seeds(60)]:
        division = verified(bids, rule="equitable")
        assert division.status == "optimal"
        assert set(surpluses(division)) == {largest_equal_surplus(bids, total)}


def test_equitable_beyond_enumeration_agrees_with_it(monkeypatch):
    monkeypatch.setattr(equitable, "_ENUMERATE_UP_TO", 0)
    monkeypatch.setattr(equitable, "_NEIGHBOURHOOD", 2)
    monkeypatch.setattr(equitable, "_NEIGHBOURHOOD_STEPS", 3)
    for seed in range(8):
        bids, total = hard_house(seed, 6)
        division = verified(bids, rule="equitable", time_limit=60)
        assert division.status == "optimal"
        assert division.people[0].surplus == largest_equal_surplus(bids, total)


@pytest.mark.parametrize(
    "sizes",
    [(1, 2, 3, 4), (1, 2, 3, 8), (3, 1, 1, 2, 2, 1), (1, 1, 1, 1, 1, 7), (2, 4, 6, 8, 10, 12)],
)
def test_partition_reduction(sizes):
    half, large = len(sizes) // 2, sum(sizes) + 1
    bids = [[size] * half + [large - size] * half + [0] for size in sizes]
    bids.append([large] * half + [0] * (half + 1))
    splits = any(2 * sum(part) == sum(sizes) for part in combinations(sizes, half))
    answer = compare_rules(bids).questions["equitable_proportional"].answer
    assert answer == ("yes" if splits else "no")


def test_equitable_out_of_time_is_valid_and_claims_nothing():
    bids, _ = hard_house(0, 30, 10**12)
    division = verified(bids, rule="equitable", time_limit=1e-9)
    assert division.status == "feasible" and division.properties.equitable
    assert any("Time ran out" in note for note in division.notes)
    assert any("surplus is negative" in note for note in division.notes)
    assert any("has envy" in note for note in division.notes)
    answer = compare_rules(bids, time_limit=1e-9).questions["equitable_proportional"]
    assert answer.answer == "undecided"


def lexislack_margins(bids, total, rooms, lowest, budgets):
    """The k-th LP maximises the sum of the k least margins, holding the earlier sums."""
    matrix, bound = envy_rows(bids, rooms)
    count, size = matrix.shape
    block = count + 1  # For each k: a threshold, and every margin's shortfall below it.
    rows, limits, sums = [], [], [0.0]
    width = size + block * count
    bounds = [(lowest, b) for b in budgets or [None] * size]
    bounds += ([(None, None)] + [(0, None)] * count) * count
    for k in range(count):
        start = size + k * block
        for pair in range(count):
            row = np.zeros(width)
            row[:size], row[start], row[start + 1 + pair] = matrix[pair], 1, -1
            rows.append(row)
            limits.append(bound[pair])
        cost = np.zeros(width)
        cost[start], cost[start + 1 : start + block] = -(k + 1), 1
        equal = [[1] * size + [0] * (width - size)]
        found = linprog(cost, rows, limits, equal, [total], bounds)
        rows.append(cost)
        limits.append(found.fun + 1e-8)
        sums.append(-found.fun)
    return np.diff(sums)


def test_robust_agrees_with_a_sequence_of_lps():
    for seed in seeds(70):
        bids, total = random_house(seed, (2, 5))
        budgets = None
        if seed % 2:
            rents = [person.exact_rent for person in evenhand.divide_rent(bids).people]
            budgets = [max(0, int(rent) + 1) for rent in rents]
        division = verified(bids, rule="robust", budgets=budgets)
        rooms = rooms_of(division)
        matrix, bound = envy_rows(bids, rooms)
        margins = np.sort(bound - matrix @ [float(p.exact_rent) for p in division.people])
        lowest = 0 if division.properties.non_negative else None
        assert margins == pytest.approx(
            lexislack_margins(bids, total, rooms, lowest, budgets), abs=1e-5
        )


@pytest.mark.parametrize("rule", ["fairest", "min-gap", "envy-free", "robust"])
def test_rents_do_not_depend_on_the_order_of_rows_or_columns(rule):
    for seed in seeds(100):
        bids, _ = random_house(seed, (2, 8))
        random = np.random.default_rng(seed)
        people, rooms = random.permutation(len(bids)), random.permutation(len(bids))
        prices = room_prices(verified(bids, rule=rule))
        assert room_prices(verified(bids[people][:, rooms], rule=rule)) == [
            prices[r] for r in rooms
        ]


@pytest.mark.parametrize("rule", RULES)
def test_large_houses_verify(rule):
    verified(random_house(3, (60, 61))[0] * 7, rule=rule, time_limit=0.2)


def test_an_assignment_that_floats_get_wrong_is_corrected():
    random = np.random.default_rng(0)
    small = random.integers(0, 4, (50, 50))
    values = small + 2**56 * (np.arange(50) == 0)[:, None] * np.ones(50, dtype=np.int64)
    rows, columns = linear_sum_assignment(small, maximize=True)
    assert small[rows, best_assignment(values)[0]].sum() == small[rows, columns].sum()
