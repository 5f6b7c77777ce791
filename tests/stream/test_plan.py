"""``plan``: its weights against a general optimiser, and its decisions against the bound."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import softmax

from benchmarks import streams as kinds
from evenhand import InputError, allocate_stream
from evenhand.solvers.compiled import forced
from evenhand.stream import make_policy
from evenhand.stream.policies import planner
from tests.stream.streams import streams
from tests.support import public_data


def least(values, policy="plan", **options):
    """Among the agents who value anything."""
    return allocate_stream(values, policy, **options).utilities[values.any(axis=0)].min()


def test_the_weights_minimise_the_planners_function():
    draw = np.random.default_rng(0)
    for agents in (2, 3, 6):
        sample = draw.random((200, agents)) * 10 ** draw.random(agents)
        outlook = planner.Outlook(sample, 20 * draw.random(agents), sample.sum(axis=0), 80.0, 200.0)
        weights, gains, margins = np.ones(agents), np.zeros(agents), np.zeros(agents)
        planner.solve(outlook, weights, matrix := np.zeros((agents, agents)), gains)
        planner.softened(sample, weights, squarings := planner.squarings_for(200.0), gains, matrix)
        eta = planner._margins(outlook, weights, matrix, margins) * margins

        def function(logs, outlook=outlook, power=2**squarings, eta=eta):
            w = softmax(logs)
            norms = np.linalg.norm(outlook.sample * w, power, axis=1)
            return w @ outlook.leads + outlook.horizon * norms.mean() - eta @ np.log(w)

        assert weights == pytest.approx(softmax(minimize(function, np.zeros(agents)).x), rel=0.01)


@pytest.mark.parametrize("kind", [name for name in kinds.KINDS if name != "survey"])
def test_it_beats_adaptive_and_a_history_helps(kind):
    draw, minima = np.random.default_rng(5), []
    for _ in range(120):
        past, values = np.split(kinds.KINDS[kind](draw, 100, 3), 2)
        told = {"expected_items": 50}
        found = (
            least(values, "adaptive"),
            least(values, **told),
            least(values, **told, history=past),
        )
        minima.append(np.array(found) / (max(found) or 1))
    adaptive, plan, informed = np.mean(minima, axis=0)
    assert adaptive < plan < informed


@pytest.mark.parametrize("spread", [0, 0.03, 0.1, 0.2])
def test_nobody_starves_on_the_way_and_the_end_is_as_good(spread):
    draw, shares = np.random.default_rng(8), [3, 2, 1.5, 1]
    for _ in range(8):
        values = kinds.alike(draw, 1000, 4, spread)
        plan = allocate_stream(values, "plan", expected_items=1000, entitlements=shares)
        adaptive = allocate_stream(values, entitlements=shares)
        own, paced = (kinds.worst_off(values, run.owners, shares) for run in (plan, adaptive))
        assert (paced - own).max() <= 2 * values.max()
        assert set(plan.owners[:20]) == {0, 1, 2, 3}
        assert own[-1] > 0.995 * paced[-1]


def test_the_household_arrivals(cli):
    path = public_data("stream/household-arrivals.csv")
    told = ("--policy", "plan", "--expected-items", 10_000)
    assert cli("stream", path, *told, "--json").json["ratio"] >= 0.995


@pytest.mark.parametrize("told", [None, 1, 200, 800])
def test_a_wrong_count_costs_little(told):
    draw = np.random.default_rng(1)
    runs = [allocate_stream(draw.random((400, 4)), "plan", expected_items=told) for _ in range(15)]
    assert np.mean([run.ratio for run in runs]) > 0.9


def test_a_long_stream_keeps_a_fixed_sample_and_survives_a_restore():
    values = np.random.default_rng(2).random((12_000, 3)) * [1, 0.2, 5]
    whole = allocate_stream(values, "plan", expected_items=len(values))
    assert whole.ratio > 0.997
    state, owners, sizes = None, [], []
    for block in np.split(values, [1000, 1050, 6000]):
        policy = make_policy("plan", 3, expected_items=len(values))
        if state:
            policy.restore(json.loads(state))
        owners += policy.decide_block(block).tolist()
        sizes.append(len(state := json.dumps(policy.state())))
    assert owners == whole.owners.tolist()
    assert sizes[-1] < 1.01 * sizes[1]


def test_neither_the_unit_nor_the_form_of_the_kernels_matters():
    for values in streams(6, items=25):
        with forced("interpreted"):
            owners = allocate_stream(values, "plan", expected_items=20).owners
        for unit in (2.0**-100, 1, 2.0**100):
            with forced("compiled"):
                scaled = allocate_stream(values * unit, "plan", expected_items=20)
            assert (scaled.owners == owners).all()


def test_values_of_any_size_go_to_someone_who_wants_them():
    draw = np.random.default_rng(0)
    for _ in range(20):
        values = 10.0 ** draw.integers(-320, 100, (40, 3)) * (draw.random((40, 3)) < 0.7)
        policy = make_policy("plan", 3, expected_items=40)
        gains = values[np.arange(40), policy.decide_block(values)]
        assert ((gains > 0) == values.any(axis=1)).all()


def test_a_history_goes_by_name_and_gives_the_count(notes):
    draw = np.random.default_rng(0)
    past, now = (pd.DataFrame(draw.random((30, 2)) * [1, 9], columns=["Ann", "Bo"]) for _ in "ab")
    owners = allocate_stream(now, "plan", expected_items=30, history=past).owners
    assert not notes
    assert (allocate_stream(now, "plan", history=past[["Bo", "Ann"]]).owners == owners).all()
    assert notes == ["Without expected_items, plan expects as many items as history has."]
    for bad, fault in ((past[["Bo"]], 'no column for "Ann"'), (-past, "negative")):
        with pytest.raises(InputError, match=fault) as caught:
            allocate_stream(now, "plan", history=bad)
        assert caught.value.field == "history"


@pytest.mark.parametrize("length", [300, 3000])
@pytest.mark.parametrize("unit", [[100, 100, 100], [0.01, 0.01, 0.01], [3, 1, 1], [0, 1, 1]])
def test_a_history_that_misleads_is_dropped_with_a_note(notes, length, unit):
    draw = np.random.default_rng(4)
    past, values = draw.random((length, 3)), draw.random((300, 3))
    assert allocate_stream(values, "plan", expected_items=300, history=past).ratio > 0.97
    assert not notes
    whole = allocate_stream(values, "plan", expected_items=300, history=past * unit)
    assert whole.ratio > 0.95
    assert notes == ["These items are clearly unlike the history's, so plan goes on without it."]
    policy = make_policy("plan", 3, expected_items=300, history=past * unit)
    assert [policy.decide(row) for row in values] == whole.owners.tolist()
