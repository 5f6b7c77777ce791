"""A kernel gives the same bits whether it is interpreted or compiled."""

from contextlib import suppress
from copy import deepcopy
from itertools import islice, pairwise

import numpy as np
import pytest

import evenhand
from evenhand.allocation.share.annealing import anneal
from evenhand.allocation.share.reduced import ReducedProblem
from evenhand.errors import ImpossibleError
from evenhand.market.methods.hard.annealing import anneal as market_anneal
from evenhand.market.methods.hard.pairs import PairMarket
from evenhand.solvers import compiled, interpreter, splitmix
from evenhand.solvers.compiled import forced
from evenhand.stream.policies import POLICIES, make_policy, wanted_by
from tests.market.markets import random_market
from tests.stream.streams import streams


def awkward_streams():
    """Ties and zeros, and values so far apart that weights underflow."""
    random = np.random.default_rng(1)
    yield from streams(6, items=150)
    yield 10.0 ** random.uniform(-300, 0, (100, 3))
    yield np.where(random.random((100, 9)) < 0.3, 0, random.random((100, 9)) ** 8)


@pytest.mark.parametrize("floor", [None, 0.9])
@pytest.mark.parametrize("name", POLICIES)
def test_a_policy_decides_and_remembers_the_same(name, floor):
    wanted = wanted_by(name)
    for number, values in enumerate(awkward_streams()):
        agents, options = values.shape[1], {"floor": floor}
        if "expected_items" in wanted:
            options["expected_items"] = len(values)
        if number % 2 and "entitlements" in wanted:
            options["entitlements"] = list(range(1, agents + 1))
        if number % 3 == 1:
            values = np.where((values < 0.2) & (np.arange(agents) > 0), -np.inf, values)
        if name == "random":
            options["seed"] = number
        outcomes = []
        # A ledger decides items one by one in Python, and its audit may replay them compiled.
        for form, blocks in (("interpreted", len(values)), ("compiled", 2)):
            with forced(form):
                policy = make_policy(name, agents, **options)
                owners = [policy.decide_block(part) for part in np.array_split(values, blocks)]
                outcomes.append((np.concatenate(owners).tolist(), repr(policy.state())))
        assert outcomes[0] == outcomes[1]


def bits(value):
    if isinstance(value, tuple):
        return [bits(part) for part in value]
    return (value.dtype, value.tobytes()) if isinstance(value, np.ndarray) else repr(value)


@pytest.fixture
def twinned(monkeypatch):
    """Makes each call of a kernel in both forms. Gives the modules whose kernels were compared."""
    compared, differing = set(), []

    def both(self, *arguments):
        copies = deepcopy(arguments)
        result = self._form("compiled")(*arguments)
        with suppress(interpreter.TooSlowError):
            twin = interpreter.Call(copies, {}).run(self._form("interpreted"), 1)
            compared.add(self.__module__.removeprefix("evenhand."))
            if bits((twin, copies)) != bits((result, arguments)):
                differing.append(f"{self.__module__}.{self.__name__}")
        return result

    monkeypatch.setattr(compiled._Kernel, "__call__", both)
    yield compared
    assert not set(differing)


def test_random_draws(twinned):
    state = splitmix.new_state(np.random.default_rng(0))
    for turn in range(200):
        assert 0 < splitmix.uniform(state) < 1
        assert 0 <= splitmix.below(state, 7) < 7
        splitmix.accepts(state, turn / 20, 1.5)
    assert twinned == {"solvers.splitmix"}


def test_a_streams_totals_and_bound(twinned):
    for values in [*streams(3), np.random.default_rng(0).random((800, 4))]:
        evenhand.allocate_stream(values).to_dict()
    assert twinned >= {"stream.tally", "allocation.hindsight"}


def test_a_markets_bids_and_prices(twinned):
    random = np.random.default_rng(0)
    for seed in range(12):
        values = random.integers(-2, random.choice([3, 10**9]), random.integers(1, 14, 2))
        with suppress(ImpossibleError):
            evenhand.clear_market(values, 1 + seed % 3, 1 + seed % 2, allocate_all=seed > 7)
        evenhand.clear_market(random_market(seed, ["laminar", "slots"]))
    assert twinned >= {
        "market.methods.auction_kernels",
        "market.feasibility",
        "market.prices.paths",
    }


def test_the_annealing_of_a_share(twinned):
    values = np.random.default_rng(0).integers(1, 50, (4, 2))
    reduced = ReducedProblem(values, evenhand.hindsight_bound(values).weights)
    list(islice(anneal(reduced, np.zeros(4, np.int64), [0]), 2))
    assert "allocation.share.annealing" in twinned


def test_the_annealing_of_a_market(twinned):
    random = np.random.default_rng(0)
    pairs = [(b, *pair, int(random.integers(-9, 9))) for b in "123" for pair in pairwise("12345")]
    values = random.integers(9, size=(3, 6))
    problem = evenhand.clear_market(values, 3, pairs=pairs, method="exact")._problem
    list(islice(market_anneal(PairMarket.of(problem), np.zeros((3, 6), bool), [0]), 3))
    assert "market.methods.hard.annealing" in twinned
