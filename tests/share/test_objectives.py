"""Every objective against enumeration, on small tables that are rich in ties and zeros."""

import random
from fractions import Fraction

import pytest

from evenhand import share_items, verify
from evenhand.allocation.share import trades
from tests.share import reference
from tests.share.reference import KINDS, best_key, is_true, judged, key, table, totals_of
from tests.support import EXAMPLES

CHORES = ("chores", "mixed", "wide mixed")
CASES = [
    (objective, kind)
    for objective in ("leximin", "maximin", "nash")
    for kind in KINDS
    if objective != "nash" or kind not in CHORES
]


def dues_for(values, seed):
    """Equal for an even seed."""
    draw = random.Random(seed)
    choices = [1, 1, 2, 3, Fraction(1, 2)] if seed % 2 else [1]
    return [draw.choice(choices) for _ in values[0]]


def assert_is_best(values, objective, dues, normalise=False, seed=0):
    result = share_items(
        values, 60, objective=objective, entitlements=dues, normalise=normalise, seed=seed
    )
    compared = judged(values, normalise)
    found = key(objective, totals_of(compared, result.owners), dues)
    assert found == best_key(objective, compared, dues), (values, dues)
    assert result.status == "optimal"
    assert result.proven_levels == {"leximin": len(dues), "maximin": 1, "nash": 0}[objective]
    assert result.total_proven is not False
    assert is_true(values, result.to_dict()), (values, dues)
    verdict = verify(values, result)
    assert verdict.complete, (values, dues, verdict)


@pytest.mark.parametrize(("objective", "kind"), CASES)
def test_it_is_the_best_and_is_proved_in_full(objective, kind):
    for seed in range(10):
        values = table(kind, seed)
        assert_is_best(values, objective, dues_for(values, seed), seed % 5 == 4, seed)


@pytest.mark.parametrize(("objective", "kind"), CASES)
def test_branch_and_bound_needs_no_good_start(objective, kind, monkeypatch):
    """Trades find most small optima, which would hide a bound that cuts off too much."""
    monkeypatch.setattr(trades, "polish", lambda *arguments: None)
    for seed in range(100, 106):
        values = table(kind, seed)
        assert_is_best(values, objective, dues_for(values, seed))


@pytest.mark.parametrize("kind", KINDS)
def test_cash_adds_up_and_leaves_no_envy(kind):
    for seed in range(10):
        values, unit = table(kind, seed), ("0.01", "1", "5")[seed % 3]
        result = share_items(values, entitlements=dues_for(values, seed), cash=True, unit=unit)
        assert is_true(values, result.to_dict()), (values, seed)
        assert verify(values, result).complete


def test_nash_is_envy_free_up_to_one_good():
    """The theorem of Caragiannis and others, judged from the definition."""
    for kind in ("ties", "zeros", "points", "twins"):
        for seed in range(10):
            values = table(kind, seed)
            owners = share_items(values, objective="nash").owners
            assert reference.properties(values, owners, [1] * len(values[0]))["ef1"]


@pytest.mark.parametrize("case", EXAMPLES["share"])
def test_worked_examples(case):
    result = share_items(case["values"])
    assert (result.status, result.minimum) == ("optimal", case["minimum"])
