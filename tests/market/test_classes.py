"""The gross-substitutes test against the exchange axiom, and each bidder's oracles."""

import random
from functools import partial
from itertools import combinations

import numpy as np
import pytest

from evenhand import InputError, Market, clear_market, matroid, verify
from evenhand.market import Additive, Bundles, Function, Quadratic, WeightedRank, check_substitutes
from evenhand.market.build import with_problem
from evenhand.market.schema import parse_market
from evenhand.market.terms import Terms
from tests.market import markets
from tests.market.markets import OTHERS, SUBSTITUTES, random_market
from tests.support import seeds


def exchange_axiom_holds(menu):
    """M♮-concavity, from its definition."""

    def value(bundle):
        return menu.get(bundle, -np.inf)

    return all(
        any(
            value(x - {a} | b) + value((y | {a}) - b) >= menu[x] + menu[y]
            for b in [set(), *({b} for b in y - x)]
        )
        for x in menu
        for y in menu
        for a in x - y
    )


def nearly_a_tree(seed):
    market = random_market(seed, ["tree"], 1, 6)
    for pair in market["bidders"]["b0"]["pairs"][seed % 7 :][:1]:
        pair[2] = min(0, pair[2] + random.Random(seed).choice([-1, 1]))
    return market


@pytest.mark.parametrize("kind", [*OTHERS, *SUBSTITUTES, "nearly a tree"])
def test_classes_follow_their_definitions(kind):
    found = set()
    for seed in range(120 if kind in ("rivals", "bundles", "nearly a tree") else 25):
        market = nearly_a_tree(seed) if kind == "nearly a tree" else random_market(seed, [kind], 1)
        own, items = market["bidders"]["b0"], list(market["items"])
        menu = markets.menu(market, own)
        limits = {key: own[key] for key in ("capacity", "forbidden") if key in own}
        holds = exchange_axiom_holds(menu)
        found.add(holds)
        for valuation in (
            parse_market(market).bidders["b0"],
            Function(partial(markets.worth, own), **limits),
        ):
            test = check_substitutes(valuation, items)
            assert test.holds == holds, seed
            if not holds:
                near = {
                    b: v
                    for b, v in menu.items()
                    if set(test.bundle) <= b <= {*test.bundle, *test.items}
                }
                assert not exchange_axiom_holds(near), seed
        stated = clear_market(market).bidder_classes["b0"]
        if "capacity" not in own:
            assert stated.monotone == all(menu[b] >= menu[b - {a}] for b in menu for a in b), seed
        signs = {
            np.sign(menu[b] - menu[b - {x}] - menu[b - {y}] + menu[b - {x, y}])
            for b in menu
            for x, y in combinations(b, 2)
        } - {0}
        fitting = {(): "additive", (1,): "supermodular", (-1,): "submodular", (-1, 1): "mixed"}
        if not holds or (kind in ("tree", "additive") and not signs):
            assert stated.kind == fitting[tuple(sorted(signs))], seed
    assert found == ({True} if kind in SUBSTITUTES else {True, False})


def test_values_additions_and_item_bounds_follow_the_format():
    def compare(market, problem):
        for bidder, own in zip(problem.bidders, market["bidders"].values(), strict=True):
            menu = markets.menu(market, own)
            for names, value in menu.items():
                bundle = np.array([problem.items.index(name) for name in names], dtype=np.int64)
                assert bidder.value(bundle) == value <= bidder.item_bounds()[bundle].sum()
                more = [
                    j
                    for j, item in enumerate(problem.items)
                    if item not in names and names | {item} in menu
                ]
                added = bidder.additions(bundle, np.array(more, dtype=np.int64))
                assert added.tolist() == [menu[names | {problem.items[j]}] - value for j in more]

    for seed in seeds(80):
        market = random_market(seed, SUBSTITUTES + OTHERS)
        with_problem(market, Terms(), partial(compare, market))


@pytest.mark.parametrize("seed", range(4))
def test_the_rank_of_any_matroid(seed):
    draw = np.random.default_rng(seed)
    rules = [
        matroid.Graphic(draw.integers(5, size=(14, 2)).tolist()),
        matroid.Transversal(14, draw.integers(14, size=(3, 4)).tolist()),
        matroid.Partition(draw.integers(3, size=14).tolist()),
    ]
    weights = draw.integers(5, size=(3, 14))

    def by_greedy(rule, own, bundle):
        return int(own[rule.greedy(sorted(bundle, key=lambda j: -own[j]))].sum())

    ranks = Market(
        range(14), [WeightedRank(own, rule) for own, rule in zip(weights, rules, strict=True)]
    )
    functions = Market(
        range(14), [partial(by_greedy, *pair) for pair in zip(rules, weights, strict=True)]
    )
    result = clear_market(ranks)
    assert (result.method, result.prices) == ("incremental", clear_market(functions).prices)
    assert clear_market(ranks, method="exact", time_limit=60).welfare == result.welfare
    with pytest.raises(InputError, match="no network form"):
        clear_market(ranks, method="flow")


def test_a_large_function_is_taken_on_the_callers_word():
    market = Market(
        range(40), {"Ann": lambda bundle: min(len(bundle), 4) * 2.5, "Bo": Additive([1] * 40)}
    )
    result = clear_market(market)
    assert (result.welfare, result.bidder_classes["Ann"].substitutes.basis) == (46, "word")
    assert any("caller's word" in note for note in result.notes)
    assert any("too large to test" in claim for claim in verify(market, result).unproved)


def test_a_broken_word_is_reported():
    def wants_a_pair(bundle):
        return 100 * ({3, 14} <= bundle) + 3 * (14 in bundle)

    market = Market(range(15), {"Ann": wants_a_pair, "Bo": Additive([2] * 15)})
    with pytest.raises(InputError, match='"Ann" was taken to be gross substitutes'):
        clear_market(market)


def test_a_market_without_gross_substitutes_never_reaches_a_method_that_assumes_them():
    for valuation in (
        Bundles([(["a", "b"], 3)]),
        Quadratic(pairs=[("a", "b", 3)]),
        lambda bundle: 3 * (len(bundle) == 2),
    ):
        market = Market(["a", "b"], [valuation, Additive([2, 2], capacity=1)])
        result = clear_market(market)
        assert (result.method, result.welfare, result.prices) == ("search+exact", 3, None)
        assert result.prices_note.startswith("No Walrasian prices exist")
        assert any("mix of bundles" in claim for claim in verify(market, result).proved)
