"""The terms that every policy meets, ours and a user's, with and without a floor."""

import json
import math
from functools import partial

import numpy as np
import pytest

from evenhand import InputError, allocate_stream, verify
from evenhand.stream import Greedy, Policy, make_policy
from evenhand.stream.policies import POLICIES
from evenhand.stream.policies.floor import unfloored
from tests.stream.streams import Lottery, streams, with_x

ALL = {**{name: name for name in POLICIES}, "own": Lottery, "phi": partial(Greedy, phi=math.log)}


@pytest.fixture(params=[(name, floor) for name in ALL for floor in (None, 0.9)], ids=str)
def options(request):
    name, floor = request.param
    return {"policy": ALL[name], "floor": floor, "seed": 3, "epsilon": 0.6} | (
        {"expected_items": 80} if name == "plan" else {}
    )


def insides(policy):
    return {name: insides(x) if isinstance(x, Policy) else x for name, x in vars(policy).items()}


def new(options, values):
    return make_policy(agents=values.shape[1], **options)


def test_no_look_ahead_and_blocks_equal_single_items(options):
    draw = np.random.default_rng(0)
    for values in streams(12):
        whole = allocate_stream(values, **options).owners.tolist()
        assert allocate_stream(values[:50], **options).owners.tolist() == whole[:50]
        policy = new(options, values)
        assert [policy.decide(row) for row in values] == whole
        policy = new(options, values)
        blocks = np.split(values, np.sort(draw.integers(len(values), size=5)))
        assert np.concatenate([policy.decide_block(block) for block in blocks]).tolist() == whole


def test_choose_and_record_equal_decide(options):
    for values in streams(6, items=60):
        policy, owners = new(options, values), []
        for row in values:
            owners.append(policy.choose(row))
            policy.record(row, owners[-1])
        assert owners == allocate_stream(values, **options).owners.tolist()


def test_state_survives_json_at_any_point(options):
    for values in streams(6):
        owners, state = [], None
        for block in np.split(values, [0, 1, 7, 60]):
            policy = new(options, values)
            if state:
                policy.restore(json.loads(state))
            owners += policy.decide_block(block).tolist()
            state = json.dumps(policy.state(), allow_nan=False)
        whole = allocate_stream(values, **options)
        assert owners == whole.owners.tolist()
        assert policy.utilities == pytest.approx(whole.utilities)


def test_state_is_what_is_declared_and_all_that_changes(options):
    values = next(streams(1))
    policy, other = new(options, values), new(options, values)
    policy.decide_block(values)
    state = policy.state()
    other.restore(state)
    if options["policy"] is not Lottery:  # It declares nothing, so all of it is saved.
        assert repr(insides(unfloored(other))) == repr(insides(unfloored(policy)))
        unfloored(policy).added_later = 1
        assert policy.state() == state
    assert other.state() == state


def test_nobody_gets_what_they_cannot_take(options):
    for values in map(with_x, streams(6, items=60)):
        result, barred = allocate_stream(values, **options), np.isinf(values)
        owners, lost = result.owners, barred.all(axis=1)
        assert ((owners == -1) == lost).all()
        assert not barred[np.arange(len(values)), owners][~lost].any()
        assert result.unallocated == tuple(str(row + 1) for row in np.flatnonzero(lost))
        assert verify(values, result)
        assert allocate_stream(np.where(barred, np.nan, values), **options).to_dict() == (
            result.to_dict()
        )
        policy = new(options, values)
        assert [policy.decide(row) for row in values] == owners.tolist()
        if not lost.all():
            assert (allocate_stream(values[~lost], **options).owners == owners[~lost]).all()


def test_entitlements_are_honoured_or_refused(options):
    values = np.ones((600, 3))
    alike = allocate_stream(values[:50], **options, entitlements=[7, 7, 7])
    assert (alike.owners == allocate_stream(values[:50], **options).owners).all()
    if options["policy"] in ("give-way", "round-robin", "highest", Lottery, ALL["phi"]):
        with pytest.raises(InputError, match="cannot honour unequal entitlements"):
            allocate_stream(values, **options, entitlements=[3, 1, 2])
        return
    result = allocate_stream(values, **options | {"epsilon": 0.1}, entitlements=[3, 1, 2])
    assert result.utilities == pytest.approx([300, 100, 200], abs=25)
    assert result.minimum == min(result.utilities / [3, 1, 2])
    assert verify(values, result)


def test_a_refused_item_changes_nothing(options):
    values = next(streams(1))
    policy = new(options, values)
    policy.decide_block(values)
    before = policy.state()
    for bad in (-1, "nan", math.inf):
        with pytest.raises(InputError):
            policy.decide_block([values[0], np.full(values.shape[1], bad)])
    assert policy.state() == before


def test_the_checker_accepts_the_result(options):
    for values in streams(6):
        verdict = verify(values, allocate_stream(values, **options))
        assert verdict, verdict.failures


@pytest.mark.parametrize("name", ALL)
def test_only_random_policies_depend_on_the_seed(name):
    values = np.random.default_rng(0).random((200, 3))
    first, again, other = (allocate_stream(values, ALL[name], seed=s).owners for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any() == (name in ("random", "own"))


def test_a_choice_out_of_range_is_named():
    class Wrong(Policy):
        def choose(self, values):
            return self.agents

    with pytest.raises(InputError, match="Wrong policy chose 2"):
        allocate_stream([[1, 1]], Wrong)
