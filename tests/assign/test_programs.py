"""Cases too large to enumerate, against HiGHS; and the known answers on public data."""

import csv
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

from evenhand import ImpossibleError, assign_items, verify
from tests.support import public_data


def highs(values, per_person, per_item, rules, floor_first=False, may_close=False):
    """The best total, or the best minimum of the people; None if there is no assignment."""
    people, items = values.shape
    extra, rows = 1 + items, []

    def add(cells, least, most, tail=None):
        rows.append(
            (np.append(cells.ravel(), np.zeros(extra) if tail is None else tail), least, most)
        )

    def block(these, those):
        cells = np.zeros(values.shape)
        cells[np.ix_(these, those)] = 1
        return cells

    for person in range(people):
        add(block([person], range(items)), *per_person)
        add(block([person], range(items)) * values, 0, np.inf, -np.eye(extra)[0])
    for item in range(items):
        is_open = np.eye(extra)[1 + item]
        add(block(range(people), [item]), 0, np.inf, -per_item[0] * is_open)
        add(block(range(people), [item]), -np.inf, 0, -per_item[1] * is_open)
    for rule in rules:
        these, those = (
            [int(name) - 1 for name in rule.get(side, [])] for side in ("people", "items")
        )
        for member in range(people if rule["each"] == "person" else items):
            cells = block([member], those) if rule["each"] == "person" else block(these, [member])
            add(cells, rule.get("min", 0), rule.get("max", np.inf))
    gains = np.append(values.ravel() * (not floor_first), np.eye(extra)[0] * floor_first)
    lower = np.concatenate([np.zeros(values.size + 1), np.full(items, not may_close)])
    upper = np.concatenate([np.ones(values.size), [values.sum()], np.ones(items)])
    found = milp(
        -gains,
        integrality=np.ones(len(gains)),
        bounds=Bounds(lower, upper),
        constraints=LinearConstraint(*map(np.array, zip(*rows, strict=True))),
        options={"mip_rel_gap": 0},
    )
    return round(-found.fun) if found.success else None


def crossing_rules(random, people, items):
    """Odd cycles of clashes, which make the linear program fractional, and groups that overlap."""
    names = [[str(k + 1) for k in range(count)] for count in (people, items)]
    clashes = random.permutation(list(combinations(names[1], 2)))[: items + 3].tolist()
    groups = [random.choice(names[0], size, replace=False).tolist() for size in (9, 3, 3, 2)]
    return [
        *({"items": clash, "each": "person", "max": 1} for clash in clashes),
        {"people": groups[0], "each": "item", "min": 1},
        *({"people": group, "each": "item", "max": 1} for group in groups[1:]),
    ]


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 7, 8])
def test_crossing_rules_and_closing_agree_with_highs(seed):
    random = np.random.default_rng(seed)
    values = random.integers(0, random.choice([3, 30]), (14, 8))
    may_close, objective = seed % 3 == 2, "maximin" if seed % 4 == 3 else "total"
    limits = (1, 3), (5, 7) if may_close else (2, 5)
    rules = crossing_rules(random, *values.shape)
    rules = [rule for rule in rules if not (may_close and "min" in rule)]
    best = highs(values, *limits, rules, objective == "maximin", may_close)
    options = {"rules": rules, "may_close": may_close, "objective": objective, "time_limit": 120}
    result = assign_items(values, *limits, **options)
    assert (result.status, result.bound) == ("optimal", best)
    assert best == (result.total if objective == "total" else result.minimum)
    assert verify(values, result).accepted


@pytest.mark.parametrize("seed", range(4))
def test_later_levels_never_undo_the_first(seed):
    random = np.random.default_rng(seed)
    ranks = np.argsort(random.random((14, 8)) + np.arange(8) / 9).argsort() + 1
    rules = crossing_rules(random, *ranks.shape)
    result = assign_items(
        ranks, 2, (1, 5), ranks=True, rules=rules, objective="first-choices", time_limit=120
    )
    weights = 29 ** np.maximum(3 - ranks, 0) * (ranks <= 3)
    assert result.fully_proven
    assert np.dot(result.profile[:3], [29**2, 29, 1]) == highs(weights, (2, 2), (1, 5), rules)


def test_many_pairs_agree_with_scipy():
    """Enough pairs that the flow starts on a few of them, and calls in the rest by their prices."""
    random = np.random.default_rng(0)
    values = random.integers(0, 1000, (300, 300)) + 30 * np.outer(*random.integers(0, 9, (2, 300)))
    result = assign_items(values)
    assert result.total == values[linear_sum_assignment(values, maximize=True)].sum()
    assert verify(values, result).complete


def test_an_odd_cycle_of_clashes_is_impossible_and_is_named():
    """No Hall violator shows it: half of each of the five items would do."""
    cycle = [{"items": [k, k % 5 + 1], "each": "person", "max": 1} for k in range(1, 6)]
    rules = [{"people": [1, 2], "items": [6], "max": 1}, *cycle]
    values = np.ones((30, 6))
    values[0, 5] = np.nan
    with pytest.raises(ImpossibleError) as refusal:
        assign_items(values, {"1": 3}, (0, 30), rules=rules)
    conflict = refusal.value.to_dict()["conflict"]
    assert set(conflict) <= {2, 3, 4, 5, 6}
    assert verify(values, refusal.value).accepted


KNOWN = [
    ("market/aamas-2015.cat", "--per-person 8-10", {"total": "4308"}),
    ("market/aamas-2015.cat", "--per-person 9-10", {"total": "4278"}),
    ("market/aamas-2021.cat", "--per-person 1-3", {"total": "4633"}),
    ("market/aamas-2021.cat", "--per-person 2-3", {"total": "4595"}),
    ("market/student-projects.soi", "", {"total": "75"}),
    ("market/student-projects.soi", "--objective leximin", {"profile": [30, 17, 4]}),
    ("market/student-projects.soi", "--objective first-choices", {"profile": [35, 10, 2, 3, 1]}),
    ("assign/midl.csv", "--per-item 3 --per-person 0-4", {"total": "201.884878"}),
    ("assign/midl.csv", "--per-item 3 --per-person 2-4", {"total": "150.043126"}),
    (
        "assign/midl.csv",
        "--per-item 3 --per-person 0-4 --objective maximin --fair-to items --time-limit 200",
        {"minimum": "0.944839", "total": "201.768731"},
    ),
]


@pytest.mark.parametrize(("name", "flags", "expected"), KNOWN)
def test_known_answers(name, flags, expected, cli, tmp_path):
    path, answer = public_data(name), tmp_path / "answer.json"
    scores = "yes=3,maybe=2,no=0" + ",no answer=1" * ("2015" in name)
    bids = ["--scores", scores, "--per-item", "3"] * ("aamas" in name)
    found = cli("assign", path, *flags.split(), *bids, "--json", "-o", answer).json
    assert {key: found[key] for key in ("status", *expected)} == {"status": "optimal", **expected}
    verdict = cli("verify", path, answer, "--json").json
    assert verdict["accepted"]
    assert verdict["complete"] or "maximin" in flags


def test_the_timetable_is_proved_and_has_no_clash(cli, tmp_path):
    path, rules = public_data("assign/timetable.csv"), public_data("assign/timetable-rules.csv")
    answer = tmp_path / "answer.json"
    found = cli("assign", path, "--rules", rules, "--time-limit", 200, "--json", "-o", answer).json
    assert (found["status"], Fraction(found["total"])) == ("optimal", 1548)
    for rule in csv.DictReader(rules.read_text().splitlines()):
        clash = set(rule["items"].split(";"))
        assert all(len(clash.intersection(own)) <= 1 for own in found["bundles"].values())
    assert cli("verify", path, answer, "--rules", rules, "--strict").status == 0
