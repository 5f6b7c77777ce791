"""``verify`` rejects each kind of doctored market result."""

import json
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from evenhand import ImpossibleError, Market, clear_market, verify
from evenhand.examples import example
from evenhand.market import Function, Quadratic
from tests.market.markets import OTHERS, random_market
from tests.support import seeds
from tests.verify.market_truth import restated

TABLE = {
    "A": {"a": 12, "b": 4, "c": 2, "d": "x"},
    "B": {"a": 8, "b": 7, "c": 6},
    "C": {"a": 7, "b": 5, "c": 2},
}
STUDIO = json.loads(example("studio.json"))
NO_PRICES = {
    "items": ["a", "b"],
    "bidders": {
        "both": {"type": "bundles", "bids": [[["a", "b"], 3]]},
        "either": {"type": "additive", "values": {"a": 2, "b": 2}, "capacity": 1},
    },
}


def changed(result, **changes):
    """Dicts are merged, so that a test names only what it doctors."""
    merged = {
        k: result[k] | v if isinstance(v, dict) and result[k] else v for k, v in changes.items()
    }
    return {**result, **merged}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"welfare": "24", "bound": "24"}, "not the sum"),
        ({"bound": "22"}, "below the welfare"),
        ({"bound": "25"}, "optimal below its bound"),
        ({"values": {"A": "13"}}, "not worth what is stated"),
        ({"bundles": {"A": ["d"]}}, "forbidden"),
        ({"bundles": {"B": ["a"]}}, "too often"),
        ({"bundles": {"B": ["c", "d"]}}, "over their capacity"),
        ({"bundles": {"B": ["c", "c"]}}, "two copies"),
        ({"bundles": {"B": ["z"]}}, "unknown item"),
        ({"bundles": {"Z": []}}, "not the input's"),
        ({"unsold": {"a": 1}}, "unsold items"),
        (
            {
                "bundles": {"B": ["b"], "C": ["c"]},
                "values": {"B": "7", "C": "2"},
                "welfare": "21",
                "bound": "21",
            },
            "rather have",
        ),
        ({"prices": {"a": "2.99"}}, "rather have"),
        ({"prices": {"a": "4"}}, "not the lowest"),
        ({"prices": {"d": "1"}}, "unsold item has a price"),
        ({"prices": {"c": "-1"}}, "negative"),
        ({"prices": {"a": "three"}}, "not an exact amount"),
        ({"prices": None}, "must have prices"),
        ({"options": {"prices": "highest"}}, "not the highest"),
        ({"options": {"allocate_all": True}}, "left over"),
        ({"payments": {"A": "2"}}, "payment of"),
        ({"class": "mixed"}, "class is wrong"),
    ],
    ids=str,
)
def test_a_doctored_table_result(changes, reason):
    result = clear_market(TABLE, capacity=1, vcg=True).to_dict()
    assert verify(TABLE, result)
    assert reason in verify(TABLE, changed(result, **changes)).failures[0]


@pytest.mark.parametrize("side", ["lowest", "highest"])
def test_no_price_can_move_either_way(side):
    result = clear_market(STUDIO, prices=side).to_dict()
    assert verify(STUDIO, result)
    for item, price in result["prices"].items():
        for step in (-0.5, 0.5):
            assert not verify(STUDIO, changed(result, prices={item: str(int(price) + step)}))


def test_doctored_results_without_gross_substitutes():
    result = clear_market(NO_PRICES).to_dict()
    assert verify(NO_PRICES, result)
    priced = {**result, "prices": {"a": "2", "b": "2"}, "certificate": {}}
    assert "rather have" in verify(NO_PRICES, priced).failures[0]
    poor_mix = changed(result, certificate={"mix": [[0, [0, 1], "1"]]})
    assert "worth no more" in verify(NO_PRICES, poor_mix).failures[0]
    greedy_mix = changed(result, certificate={"mix": [[0, [0, 1], "1"], [1, [0], "1"]]})
    assert "does not fit" in verify(NO_PRICES, greedy_mix).failures[0]
    worse = {"bundles": {"both": ["b"], "either": ["a"]}, "values": {"both": "0", "either": "2"}}
    assert (
        "beats the bound"
        in verify(NO_PRICES, changed(result, **worse, welfare="2", bound="2")).failures[0]
    )
    result["bidder_classes"]["either"]["violation"] = {"bundle": [], "items": ["a"]}
    assert not verify(NO_PRICES, result)


def test_a_cuts_flow_is_the_proof():
    draw = np.random.default_rng(0)
    matrices = np.triu(draw.integers(9, size=(2, 60, 60)) * (draw.random((2, 60, 60)) < 0.05), 1)
    market = Market(range(60), [Quadratic(draw.integers(-25, 20, 60), matrix=m) for m in matrices])
    result = clear_market(market).to_dict()
    verdict = verify(market, result)
    assert any("cut's flow" in claim for claim in verdict.proved)
    assert any("best buy" in claim for claim in verdict.proved)
    assert result["unsold"]
    for share, reason in (("0", "does not prove"), ("99", "beyond"), ("-1", "beyond")):
        shares = [[share] * len(own) for own in result["certificate"]["shares"]]
        assert reason in verify(market, changed(result, certificate={"shares": shares})).failures[0]


def test_an_impossibility_names_the_items_and_is_checked():
    table = {
        "A": {"a": 1, "b": 1, "c": 1},
        "B": {"a": "x", "b": "x", "c": 1},
        "C": {"a": "x", "b": "x"},
    }
    with pytest.raises(ImpossibleError, match='"a" and "b" lack takers') as raised:
        clear_market(table, capacity=1, allocate_all=True)
    assert verify(table, raised.value)
    assert not verify(table, changed(raised.value.to_dict(), items=["a", "c"]))
    assert not verify(table, changed(raised.value.to_dict(), options={"allocate_all": False}))


def test_only_prices_with_the_extreme_total_pass_without_gross_substitutes():
    outcomes = Counter()
    for seed in seeds(60):
        market = random_market(seed, OTHERS)
        lowest, highest = (clear_market(market, prices=side) for side in ("lowest", "highest"))
        assert verify(market, lowest).complete and verify(market, highest).complete
        if lowest.prices and lowest.market_class != "additive":
            is_same = sum(lowest.prices.values()) == sum(highest.prices.values())
            relabelled = changed(highest.to_dict(), options={"prices": "lowest"})
            assert verify(market, relabelled).accepted == is_same
            outcomes[is_same] += 1
    assert min(outcomes[True], outcomes[False]) >= 3, outcomes


def large(**bidders):
    """A market that is too large to enumerate, with a result whose classes are right."""
    market = {"items": {f"i{k}": 1 for k in range(40)}, "bidders": bidders}
    return market, clear_market(market, time_limit=0.01, method="search").to_dict() | {
        "options": clear_market([[1]]).to_dict()["options"]
    }


def quadratic(values, pairs, rest=-1, **more):
    every = {f"i{k}": values.get(k, rest) for k in range(40)}
    rows = [[f"i{a}", f"i{b}", amount] for (a, b), amount in pairs.items()]
    return {"type": "quadratic", "values": every, "pairs": rows, **more}


RING = {(k, (k + 1) % 9): 4 for k in range(9)}
TRIO = dict.fromkeys(combinations(range(3), 2), 4)
#: Each item is drawn to half of the others, and no three of them go together.
RIVALS = {(a, b): 5 if (a + b) % 2 else -30 for a, b in combinations(range(3, 40), 2)} | {
    (a, b): -9 for a in range(3) for b in range(3, 40)
}


@pytest.mark.parametrize(
    "bidder",
    [
        quadratic({7: 1}, {(0, 1): 1}),
        quadratic({}, {(0, 1): 3, (1, 2): -5}),
        quadratic({}, RING | {(20, 21): -1}, rest=-3),
        quadratic({}, dict.fromkeys(combinations(range(6), 2), 2), rest=-2, capacity=4),
        quadratic({}, TRIO | RIVALS, rest=-3),
        {"type": "bundles", "bids": [[[f"i{k}" for k in range(30)], 1]]},
    ],
    ids=["an item", "a pair", "a ring", "part of a clique", "a trio among rivals", "a bid"],
)
def test_an_empty_allocation_is_not_optimal_at_any_size(bidder):
    market, result = large(A=bidder)
    verdict = verify(market, restated(market, result, {"A": []}))
    assert "beats the bound" in verdict.failures[0]


@pytest.mark.parametrize(
    ("bundles", "is_optimal"),
    [
        ({"A": ["i0"], "B": ["i1"]}, True),
        ({"A": ["i1"], "B": ["i0"]}, False),
        ({"A": ["i0"], "B": ["i2"]}, False),
        ({"A": ["i0"], "B": ["i1", "i9"]}, False),
        ({"A": [], "B": ["i0", "i1"]}, False),
    ],
    ids=["the optimum", "a swap", "an unsold item", "a removal", "a move"],
)
def test_a_large_allocation_is_tried_by_moves_and_swaps(bundles, is_optimal):
    market, result = large(
        A=quadratic({0: 9, 1: 8}, {(3, 4): 1}, capacity=1),
        B=quadratic({0: 8, 1: 9, 2: 1}, {(0, 1): -8, (1, 2): -2, (0, 2): -2, (3, 4): 1}),
    )
    verdict = verify(market, restated(market, result, bundles))
    assert (verdict.accepted, verdict.complete) == (is_optimal, False)


def test_removing_the_evidence_for_payments_does_not_help():
    values = np.random.default_rng(0).integers(1, 99, (8, 30))
    result = clear_market(values, capacity=3, vcg=True).to_dict()
    assert verify(values, result).complete
    assert "lacks its evidence" in verify(values, {**result, "certificate": {}}).failures[0]
    assert (
        "though they exist"
        in verify(values, {**result, "certificate": {}, "payments": None}).failures[0]
    )


@pytest.mark.parametrize(("capacity", "is_complete"), [(None, True), (1, True), (2, False)])
def test_payments_that_are_too_many_to_carry_evidence(capacity, is_complete, monkeypatch):
    monkeypatch.setattr("evenhand.market.vcg._PROVEN_UP_TO", 0)
    monkeypatch.setattr("evenhand.market.check.payments._WITH_EVIDENCE", 0)
    values = np.random.default_rng(0).integers(1, 99, (40, 30))
    result = clear_market(values, capacity, vcg=True).to_dict()
    verdict = verify(values, result)
    assert (verdict.accepted, verdict.complete) == (True, is_complete)
    name = max(result["payments"], key=lambda name: int(result["payments"][name]))
    for payment in (0, int(result["values"][name]) + 1):
        assert not verify(values, changed(result, payments={name: str(payment)}))


def test_an_empty_allocation_is_not_optimal_for_a_function_of_everything():
    items = list(range(20))
    market = Market(items, {"A": Function(lambda own: int(len(own) == len(items)))})
    nothing = clear_market(Market(items, {"A": Function(lambda own: 0)}))
    assert "a welfare of 1 is possible" in verify(market, nothing).failures[0]


def test_a_note_does_not_pass_prices_off_as_the_lowest():
    market = random_market(1, ("complements",), bidders=2, size=30, capacities=False, copies=False)
    highest = clear_market(market, prices="highest").to_dict()
    assert highest["method"] == "cut"
    assert highest["prices"] != clear_market(market).to_dict()["prices"]
    relabelled = changed(highest, options={"prices": "lowest"}, prices_note="Trust me.")
    assert not verify(market, relabelled).complete


def test_a_bound_is_proved_at_any_size_if_the_items_cannot_add_more():
    market, result = large(A=quadratic({0: 5, 1: 4}, {(0, 1): -6, (2, 3): 2}))
    poor = restated(market, result, {"A": ["i1"]}) | {"status": "feasible"}
    verdicts = [
        verify(market, poor | {"bound": str(bound), "gap": 1 - 4 / bound}) for bound in (9, 8, 4.5)
    ]
    assert [(v.accepted, v.complete) for v in verdicts] == [
        (True, True),
        (True, False),
        (False, False),
    ]
