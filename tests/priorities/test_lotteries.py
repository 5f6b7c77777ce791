"""Probabilistic serial, the best lottery under a cap, and draws from their chances."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from evenhand import InputError, assign_items, verify
from tests.priorities.by_hand import Case, pairs_of
from tests.support import public_data, seeds

EATING = {"mechanism": "probabilistic-serial"}
FOUR = dict(zip("PQRS", map(list, ("abcd", "abcd", "badc", "badc")), strict=True))


def test_bogomolnaia_and_moulins_example():
    half = Fraction(1, 2)
    result = assign_items(FOUR, ranks=True, **EATING)
    assert result.chances["P"] == result.chances["Q"] == {"a": half, "c": half}
    assert result.to_dict()["chances"]["R"] == {"b": "0.5", "d": "0.5"}
    drafts = Counter(
        assign_items(FOUR, ranks=True, mechanism="draft", seed=seed).bundles["P"][0]
        for seed in range(240)
    )
    assert [drafts[item] / 240 for item in "abcd"] == pytest.approx([5 / 12, 1 / 12] * 2, abs=0.07)


def eaten_in_small_steps(case, steps=600):
    eaten = Counter()
    for _ in range(steps * 3):
        people, items = Counter(), Counter()
        for (person, item), amount in eaten.items():
            people[person] += amount
            items[item] += amount
        gone = {item for item, (_, most) in case.per_item.items() if items[item] >= most * steps}
        for own, most in case.groups.values():
            gone |= set(own) if sum(items[item] for item in own) >= most * steps else set()
        for person, ranks in case.ranks.items():
            left = [
                (r, item)
                for item, r in ranks.items()
                if item not in gone and eaten[person, item] < steps
            ]
            if left and people[person] < case.per_person[person][1] * steps:
                eaten[person, min(left)[1]] += 1
    return {pair: amount / steps for pair, amount in eaten.items()}


def test_eating_agrees_with_a_simulation():
    for seed in range(15):
        case = Case.drawn(seed, most=1 + seed % 3, supervisors=seed % 2 == 0, size=6)
        result = case.solve(priorities=None, priority_ranks=False, **EATING)
        for (person, item), chance in eaten_in_small_steps(case, 200).items():
            assert result.chances[person].get(item, 0) == pytest.approx(chance, abs=0.03)
        assert verify(case.values(), result).complete


def best_by_linear_program(case, cap):
    pairs = [(person, item) for person, own in case.ranks.items() for item in own]
    rows = [([p == name for p, _ in pairs], ends) for name, ends in case.per_person.items()]
    rows += [([i == name for _, i in pairs], ends) for name, ends in case.per_item.items()]
    rows += [([i in own for _, i in pairs], (0, most)) for own, most in case.groups.values()]
    matrix, ends = (np.array(part, float) for part in zip(*rows, strict=True))
    gains = [-case.value(*pair) for pair in pairs]
    found = linprog(gains, np.r_[matrix, -matrix], np.r_[ends[:, 1], -ends[:, 0]], bounds=(0, cap))
    return None if found.status else -found.fun


def test_the_best_lottery_is_that_of_a_linear_program():
    for seed in seeds(40):
        case = Case.drawn(seed, most=2, supervisors=seed % 2 == 0, minimums=seed % 4 == 1, size=7)
        case.scored, cap = True, Fraction(1 + seed % 3, 3 + seed % 5)
        if (expected := best_by_linear_program(case, float(cap))) is None:
            with pytest.raises(InputError, match="raise"):
                case.solve(priorities=None, max_chance=cap)
            continue
        result = case.solve(priorities=None, priority_ranks=False, max_chance=cap)
        assert result.expected_total == pytest.approx(expected)
        assert max(chance for own in result.chances.values() for chance in own.values()) <= cap
        assert verify(case.values(), result).complete


@pytest.mark.parametrize("way", [EATING, {"max_chance": "3/7"}], ids=["eating", "capped"])
def test_draws_follow_their_chances_and_keep_the_limits(way):
    case, draws, won = Case.drawn(3, most=2, supervisors=True, size=6), 250, Counter()
    for seed in range(draws):
        result = case.solve(priorities=None, priority_ranks=False, seed=seed, **way)
        assert case.within_maximums(pairs_of(result))
        won.update(pairs_of(result))
    for person, own in case.ranks.items():
        for item in own:
            chance = float(result.chances[person].get(item, 0))
            spread = (chance * (1 - chance) / draws) ** 0.5
            assert abs(won[person, item] / draws - chance) <= 3.5 * spread


def test_a_fixed_pair_is_exempt_from_the_cap():
    scores = {name: {"P": 3, "Q": 2, "R": 1} for name in ("Ann", "Bo", "Cy")}
    result = assign_items(scores, max_chance=0.5, fix="Ann=R")
    assert result.chances["Ann"] == {"R": 1}
    assert verify(scores, result).complete


def test_a_lottery_over_ranks_gives_out_as_few_unlisted_items_as_it_can():
    choices = {"Ann": ["Art", "Chess"], "Bo": ["Chess"], "Cy": ["Judo", "Art"]}
    result = assign_items(choices, ranks=True, max_chance="75%")
    assert result.chances["Bo"]["Chess"] == Fraction(3, 4)
    assert verify(choices, result).complete


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("assign/midl.csv", "--per-person 0-4 --max-chance 0.5", "171.0785045"),
        ("assign/midl.csv", "--per-person 0-4 --max-chance 0.25", "141.651071"),
        ("market/aamas-2015.cat", "--per-person 0-10 --max-chance 0.5", "3785"),
    ],
)
def test_published_expected_totals(cli, file, options, expected):
    scores = ["--scores", "yes=3,maybe=2,no answer=1,no=0"] if file.endswith("cat") else []
    result = cli("assign", public_data(file), "--per-item", 3, *options.split(), *scores, "--json")
    assert Fraction(result.json["expected_total"]) == pytest.approx(Fraction(expected), abs=1e-6)
