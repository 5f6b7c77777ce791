"""Searches, approximations, the two reductions, and what happens when time runs out."""

import _thread
import signal
from contextlib import nullcontext
from itertools import combinations, islice, product

import numpy as np
import pytest

from benchmarks.quadratic import max_cut_market, multiway_cut_market, random_bidders
from evenhand import ImpossibleError, Market, clear_market, verify
from evenhand.base.feedback import NoteCollector, Task, listening
from evenhand.market import greedy_allocation, lp_rounding
from evenhand.market.build import with_problem
from evenhand.market.check.claims import allocation
from evenhand.market.feasibility import any_allocation
from evenhand.market.methods.hard import annealing
from evenhand.market.methods.hard.cut_moves import cut_search
from evenhand.market.methods.hard.oracle_moves import oracle_search
from evenhand.market.methods.hard.pairs import PairMarket
from evenhand.market.terms import Terms
from tests.market import markets
from tests.market.markets import OTHERS, SUBSTITUTES, random_market
from tests.support import seeds


def random_graph(seed, nodes):
    draw = np.random.default_rng(seed)
    edges = np.array([(*ends, draw.integers(1, 4)) for ends in combinations(range(nodes), 2)])
    return edges[draw.random(len(edges)) < 0.6]


def cuts(edges, labelings):
    labels = np.array(list(labelings))
    return (labels[:, edges[:, 0]] != labels[:, edges[:, 1]]) @ edges[:, 2]


@pytest.mark.parametrize("seed", range(6))
def test_the_reduction_from_max_cut(seed):
    edges = random_graph(seed, 9)
    result = clear_market(max_cut_market(9, edges), allocate_all=True, time_limit=60)
    assert (result.status, result.market_class) == ("optimal", "submodular")
    assert result.welfare - edges[:, 2].sum() == cuts(edges, product((0, 1), repeat=9)).max()


@pytest.mark.parametrize("seed", range(6))
def test_the_reduction_from_multiway_cut(seed):
    edges = random_graph(seed, 9)
    result = clear_market(
        multiway_cut_market(9, edges, [0, 1, 2]), allocate_all=True, time_limit=60
    )
    least = cuts(edges, ((0, 1, 2, *rest) for rest in product(range(3), repeat=6))).min()
    assert (result.status, edges[:, 2].sum() - result.welfare) == ("optimal", least)


@pytest.mark.parametrize(
    ("search", "kinds", "rules", "steps"),
    [
        (annealing.anneal, ["rivals", "mixed", "complements"], {}, 14),
        (cut_search, ["complements"], {"capacities": False, "copies": False}, 40),
        (oracle_search, OTHERS + SUBSTITUTES, {}, 20),
    ],
    ids=["annealing", "cuts", "oracle"],
)
def test_each_search_alone_keeps_the_rules_and_finds_small_optima(search, kinds, rules, steps):
    def best_found(problem):
        market = problem if search is oracle_search else PairMarket.of(problem)
        for found in islice(search(market, any_allocation(problem), [0]), steps):
            held = allocation(problem, [np.flatnonzero(row) for row in found.solution])
            assert problem.welfare(held) == found.value
        return found.value

    for seed in seeds(30):
        market, allocate_all = random_market(seed, kinds, 4, 6, **rules), seed % 2
        try:
            found = with_problem(market, Terms(allocate_all=allocate_all), best_found)
        except ImpossibleError:
            found = None
        assert found == markets.optimum(market, allocate_all), seed


def test_the_search_method_gives_a_valid_bound():
    for seed in range(12):
        market = random_market(seed, OTHERS, 4, 6)
        result = clear_market(market, method="search", time_limit=0.15)
        assert result.welfare <= markets.optimum(market) <= result.bound
        assert verify(market, result)


def made_monotone(market):
    for own in market["bidders"].values():
        for item in market["items"]:
            losses = sum(min(amount, 0) for *two, amount in own["pairs"] if item in two)
            own["values"][item] = max(own["values"].get(item, 0), -losses)
    return market


@pytest.mark.parametrize(
    ("algorithm", "kind"), [(greedy_allocation, "rivals"), (lp_rounding, "complements")]
)
def test_the_approximations_reach_half(algorithm, kind):
    for seed in seeds(40):
        market = made_monotone(random_market(seed, [kind], 4, 6, capacities=False, copies=False))
        result, best = algorithm(market), markets.optimum(market)
        assert best / 2 <= result.welfare <= best <= result.bound
        assert "at least half" in result.notes[0]
        assert verify(market, result)


def test_an_approximation_claims_nothing_outside_its_class():
    assert "does not cover" in greedy_allocation(random_market(1, ["mixed"], size=8)).notes[0]


def test_a_proven_optimum_is_the_same_every_time():
    market = max_cut_market(16, random_graph(0, 16))
    results = [clear_market(market, time_limit=60).to_dict() for _ in range(3)]
    assert results[0]["status"] == "optimal"
    assert results[0] == results[1] == results[2]


@pytest.fixture
def ctrl_c_works():
    """A shell that starts the tests in the background has them ignore SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_works")
def test_progress_shows_the_gap_and_ctrl_c_returns_the_best_so_far():
    class Impatient(NoteCollector, Task):
        detail = None

        def task(self, title, total):
            return nullcontext(self)

        def update(self, done=None, detail=None):
            if self.detail is None:
                self.detail = detail
                _thread.interrupt_main()

    market = Market(range(200), random_bidders("mixed", 0.1))
    with listening(user := Impatient()):
        result = clear_market(market, time_limit=15)
    assert all(word in user.detail for word in ("best", "bound", "gap"))
    assert any("Interrupted" in note for note in user.notes)
    assert (result.status, result.prices) == ("feasible", None)
    assert 0 < result.gap < 1
    assert verify(market, result)
