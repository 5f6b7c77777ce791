"""``verify`` rejects each kind of doctored market result."""

import json

import numpy as np
import pytest

from evenhand import ImpossibleError, Market, clear_market, verify
from evenhand.examples import example
from evenhand.market import Quadratic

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
    assert (
        "rather have" in verify(NO_PRICES, changed(result, prices={"a": "2", "b": "2"})).failures[0]
    )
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
