"""``verify`` refutes a false claim about a share, even one whose every field agrees."""

import numpy as np
import pytest

from evenhand import share_items, verify
from evenhand.allocation.methods import share_branching, share_portfolio
from evenhand.allocation.methods.method import Solution
from evenhand.allocation.share.scaled import chosen_pairs

FIRST_FIELDS = "format problem status owners utilities minimum bound bound_source weights step cap"
#: The worst-off has 1 whatever happens, and the other two should have 5 each.
LEVELS = [[1, 0, 0], [0, 5, 2], [0, 2, 5]]


@pytest.fixture
def forged(monkeypatch):
    """What a solver would return if it called these owners the best."""

    def forge(values, owners, objective):
        weights = np.full(len(values[0]), 1 / len(values[0]))
        evidence = {"weights": weights, "nash_weights": weights, "cap": None}
        levels = len(weights) if objective == "leximin" else 2
        solution = Solution(chosen_pairs(np.array(owners)), levels, None, evidence)
        for module in (share_branching, share_portfolio):
            monkeypatch.setitem(vars(module.METHOD), "solve", lambda request: solution)
        return share_items(values, objective=objective, seed=0).to_dict()

    return forge


@pytest.mark.parametrize("objective", ["leximin", "maximin", "nash"])
@pytest.mark.parametrize("shape", [(6, 3), (60, 12), (3000, 40)], ids=str)
def test_a_poor_allocation_called_optimal_is_rejected_at_any_size(forged, objective, shape):
    values = np.random.default_rng(0).integers(1, 100, shape)
    for owners in (np.zeros(shape[0], int), values.argmin(axis=1)):
        assert "Another allocation" in verify(values, forged(values, owners, objective)).failures[0]


@pytest.mark.parametrize(("objective", "reason"), [("leximin", "the next"), ("maximin", "total")])
def test_the_right_minimum_is_not_enough(forged, objective, reason):
    assert verify(LEVELS, forged(LEVELS, [0, 1, 2], objective)).complete
    assert reason in verify(LEVELS, forged(LEVELS, [0, 2, 1], objective)).failures[0]


def test_enumeration_finds_what_no_swap_does(forged):
    values = [[2, 3, 0], [0, 2, 3], [3, 0, 2]]
    for objective in ("leximin", "maximin", "nash"):
        assert not verify(values, forged(values, [0, 1, 2], objective))


def test_a_minimum_of_0_is_settled_by_a_matching(forged):
    too_few = np.random.default_rng(0).integers(1, 9, (20, 25))
    verdict = verify(too_few, share_items(too_few, 0.1))
    assert "No allocation has a minimum above the bound." in verdict.proved
    chain = np.eye(60, dtype=int) + np.eye(60, k=1, dtype=int)
    owners = np.minimum(np.arange(60) + 1, 59)
    assert "minimum above" in verify(chain, forged(chain, owners, "maximin")).failures[0]


def test_the_first_form_does_not_pass_for_leximin(forged):
    document = forged(LEVELS, [0, 2, 1], "leximin")
    first = {key: document[key] for key in FIRST_FIELDS.split()}
    assert not verify(LEVELS, first | {"options": document["options"]})
    first["options"] = {"time_limit": 10.0, "seed": 0}
    assert verify(LEVELS, first).complete
    assert not verify(LEVELS, first, {"objective": "leximin"})


def test_a_proof_that_cannot_be_repeated_is_not_called_proved():
    values = np.random.default_rng(0).integers(1, 100, (450, 2))
    verdict = verify(values, share_items(values, 60, objective="nash"))
    assert (verdict.accepted, verdict.complete) == (True, False)
    assert "rests on a search" in verdict.unproved[0]


def test_terms_from_the_result_are_shown_and_those_of_the_file_are_not():
    table = {"entitlement": {"A": 2, "B": 1}, "x": {"A": 1, "B": 2}, "y": {"A": 3, "B": 1}}
    assert verify(table, share_items(table), strict=True)
    other = share_items(table, entitlements="A=1,B=9", chores=True)
    assert verify(table, other).terms == {"entitlements": {"A": "1", "B": "9"}, "chores": True}
    assert not verify(table, other, strict=True)
    assert verify(table, other, {"entitlements": [1, 9], "chores": True}, strict=True)
