"""Pair terms so negative that they are clashes."""

import random
from itertools import combinations, islice

import pytest

from benchmarks.timetables import timetable
from evenhand import clear_market, verify
from evenhand.market.build import with_problem
from evenhand.market.methods.hard.annealing import anneal
from evenhand.market.methods.hard.clashes import ReducedTerms
from evenhand.market.methods.hard.pairs import PairMarket
from evenhand.market.terms import Terms
from tests.market import markets
from tests.support import public_data, seeds


def with_clashes(seed):
    """Half of the pairs lose about as much as an item is worth, or far more. The rest are soft."""
    draw, market = random.Random(seed), markets.random_market(seed, ["mixed"], 4, 6)
    for own in market["bidders"].values():
        for pair in own["pairs"]:
            near = -max(own["values"].get(pair[0], 0), 0) + draw.randint(-1, 1)
            pair[2] = draw.choice([pair[2], pair[2], near, -(10**6)])
    return market


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_clashes_beside_soft_pairs_equal_enumeration(method):
    for seed in seeds(50):
        market = with_clashes(seed)
        allocate_all = seed % 4 == 0 and markets.optimum(market, True) is not None
        result = clear_market(market, allocate_all=allocate_all, method=method, time_limit=60)
        assert (result.status, result.welfare) == ("optimal", markets.optimum(market, allocate_all))
        assert verify(market, result), seed


def test_cliques_cover_the_clashes_and_nothing_else():
    def sizes(problem):
        for bidder in problem.bidders:
            reduced = ReducedTerms.of(bidder.pair_terms(), bidder.allowed, may_stay_unsold=True)
            ends = reduced.terms.first[reduced.is_clash], reduced.terms.second[reduced.is_clash]
            cliques = reduced.cliques()
            covered = {frozenset(two) for clique in cliques for two in combinations(clique, 2)}
            assert covered == set(map(frozenset, zip(*ends, strict=True)))
            yield from map(len, cliques)

    assert max(with_problem(timetable(20, 60).market(), Terms(), sizes)) > 3


@pytest.mark.parametrize(("seed", "penalty"), [(1, 7), (2, 50), (3, 10**9)])
def test_generated_timetables_equal_highs_whatever_the_penalty(seed, penalty):
    table = timetable(50, 60, seed)
    result = clear_market(table.market(penalty), time_limit=60)
    assert (result.welfare, result.status == "optimal") == table.by_highs(60)


def test_the_search_alone_is_not_stuck_on_clashes():
    table = timetable(50, 60)
    steps = with_problem(
        table.market(10**6),
        Terms(),
        lambda problem: islice(anneal(PairMarket.of(problem), problem.allowed < 0, [0]), 12),
    )
    assert max(step.value for step in steps) >= 0.98 * table.by_highs(60)[0]


def test_the_public_timetable(cli):
    table, pairs = (public_data(f"assign/timetable{end}.csv") for end in ("", "-pairs"))
    result = cli("market", table, "--pairs", pairs, "--json").json
    assert (result["status"], result["welfare"]) == ("optimal", "1548")
