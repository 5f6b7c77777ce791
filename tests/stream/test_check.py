"""``verify`` rejects each kind of doctored stream or share result."""

import numpy as np
import pytest

from evenhand import allocate_stream, share_items, verify

VALUES = np.random.default_rng(0).integers(1, 10, (400, 3)) / 10


def other_owner(result):
    result["owners"][0] = "1" if result["owners"][0] != "1" else "2"


DOCTORS = {
    "owner": other_owner,
    "stranger": lambda result: result["owners"].__setitem__(0, "nobody"),
    "missing item": lambda result: result["owners"].pop(),
    "total": lambda result: result["utilities"].update({"1": result["utilities"]["1"] + 0.01}),
    "minimum": lambda result: result.update(minimum=result["minimum"] + 0.01),
    "low bound": lambda result: result.update(bound=result["minimum"] - 1),
    "weights": lambda result: result.update(weights=dict.fromkeys("123", 0.2)),
    "no weights": lambda result: result.pop("weights"),
}
STREAM_DOCTORS = {
    "ratio": lambda result: result.update(ratio=1.0),
    "bound": lambda result: result.update(bound=result["minimum"], ratio=1.0),
    "optimal": lambda result: result.update(status="optimal"),
    "envy": lambda result: result.update(max_envy=result["max_envy"] + 1),
    "share": lambda result: result["proportional_shares"].update({"2": 0}),
    "floors": lambda result: result["guarantee"].update(floors=[1e6] * 3),
}


@pytest.mark.parametrize("name", [*DOCTORS, *STREAM_DOCTORS])
def test_a_doctored_stream_is_rejected(name):
    result = allocate_stream(VALUES, "proportional").to_dict()
    assert verify(VALUES, result)
    {**DOCTORS, **STREAM_DOCTORS}[name](result)
    assert not verify(VALUES, result)


@pytest.mark.parametrize("name", DOCTORS)
def test_a_doctored_share_is_rejected(name):
    result = share_items(VALUES[:12]).to_dict()
    assert verify(VALUES[:12], result)
    DOCTORS[name](result)
    assert not verify(VALUES[:12], result)


def test_a_bound_from_a_search_is_not_called_proved():
    values = [[80, 70], [19, 1], [1, 29], [3, 3], [40, 45]]
    result = share_items(values).to_dict()
    assert result["bound_source"] == "search"
    assert any("search" in claim for claim in verify(values, result).unproved)
    assert not verify(values, {**result, "bound_source": "weights"})
    assert not verify(values, {**result, "step": 7.0})
