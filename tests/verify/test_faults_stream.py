"""A fault inside the stream's solver never gives a wrong result that ``verify`` accepts."""

import numpy as np
import pytest

from benchmarks.stream import whole_lp
from evenhand import allocate_stream, verify
from evenhand.allocation.hindsight import HindsightBound
from evenhand.stream.policies.kernels import CompiledPolicy
from evenhand.stream.scaling import Scaling
from evenhand.stream.tally import Tally

SHARES = np.array([2, 1, 1])


def low_bound(real):
    def bound(*arguments):
        found = real(*arguments)
        return HindsightBound(found.value * 0.97, found.weights)

    return bound


FAULTS = {
    "a bound too tight": (Scaling, "bound", low_bound),
    "entitlements dropped": (Scaling, "standings", lambda real: lambda self, totals: totals),
    "an item not counted": (
        Tally,
        "add",
        lambda real: lambda self, values, owners: real(self, values[1:], owners[1:]),
    ),
    "an x ignored": (
        CompiledPolicy,
        "_assign",
        lambda real: lambda self, values, allowed, imposed: real(self, values, None, imposed),
    ),
}


def is_right(values, result):
    owners, worth = [int(owner) - 1 for owner in result["owners"]], np.maximum(values, 0)
    gains = values[np.arange(len(values)), owners]
    totals = np.bincount(owners, np.maximum(gains, 0), 3)
    return (
        (gains >= 0).all()
        and np.allclose(list(result["utilities"].values()), totals)
        and np.isclose(result["minimum"], (totals / SHARES).min())
        and result["bound"] > whole_lp(worth / SHARES) - 1e-6
    )


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_result_is_rejected(monkeypatch, fault):
    holder, name, spoil = FAULTS[fault]
    monkeypatch.setattr(holder, name, spoil(getattr(holder, name)))
    draw, wrong = np.random.default_rng(0), 0
    for _ in range(8):
        values = draw.integers(0, 9, (12, 3)).astype(float)
        values[draw.random(12) < 0.3, 0] = -np.inf
        result = allocate_stream(values, "poorest", entitlements=SHARES.tolist()).to_dict()
        if not is_right(values, result):
            wrong += 1
            assert not verify(values, result)
    assert wrong
