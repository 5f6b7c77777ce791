"""Every method against enumeration on its class of market, and against the others."""

import json
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from benchmarks.market import min_cost_flow
from evenhand import ImpossibleError, InputError, Market, clear_market, verify
from evenhand.market import Function, Quadratic
from tests.market import markets
from tests.market.markets import OTHERS, SUBSTITUTES, random_market
from tests.support import EXAMPLES, public_data, seeds

ORACLES = ("incremental", "murota", "shigeno", "hara")


def check(market, seed, method, as_given=None, **options):
    """Welfare by enumeration, prices by an LP over all bundles, and the checker's consent."""
    allocate_all, side = seed % 3 == 0, ("lowest", "highest")[seed % 2]
    given = as_given or market
    run = partial(
        clear_market, given, allocate_all=allocate_all, prices=side, method=method, **options
    )
    best = markets.optimum(market, allocate_all)
    if best is None:
        with pytest.raises(ImpossibleError) as raised:
            run()
        assert verify(given, raised.value)
        return None
    result = run()
    assert result.welfare == best <= result.bound, seed
    assert best == sum(
        markets.worth(market["bidders"][n], own) for n, own in result.bundles.items()
    )
    verdict = verify(given, json.loads(json.dumps(result.to_dict())))
    assert verdict, (seed, verdict.failures)
    if method != "search":
        assert result.status == "optimal", seed
        total = markets.extreme_total(market, result.bundles, side, allocate_all)
        assert (result.prices and sum(result.prices.values())) == pytest.approx(total, abs=1e-6), (
            seed
        )
        assert "no exact answer" not in (result.prices_note or ""), seed
    return result


@pytest.mark.parametrize("method", ["auction", "flow", "cut", *ORACLES])
def test_additive_markets(method):
    for seed in range(150 if method == "auction" else 40):
        two = {"bidders": 2, "capacities": False} if method == "cut" else {"bidders": 4}
        check(random_market(seed, ["additive"], **two), seed, method)


@pytest.mark.parametrize("method", ["auto", "flow", *ORACLES, "exact"])
def test_gross_substitutes(method):
    for seed in range(150 if method == "flow" else 60):
        check(random_market(seed, SUBSTITUTES), seed, method)


def test_two_bidders_with_complements():
    for seed in seeds(150):
        market = random_market(seed, ["complements"] * 3 + ["additive"], 2, 6, capacities=False)
        check(market, seed, "cut")


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    "kinds", [["complements"], ["rivals", "mixed"], ["bundles"], OTHERS + SUBSTITUTES], ids=str
)
def test_hard_markets(method, kinds):
    for seed in seeds(36):
        check(random_market(seed, kinds, 4), seed, method, time_limit=60)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_functions_equal_the_valuations_that_they_compute(method):
    for seed in seeds(30):
        market = random_market(seed, OTHERS + SUBSTITUTES)
        functions = {
            name: Function(
                partial(markets.worth, own),
                capacity=own.get("capacity"),
                forbidden=own.get("forbidden", ()),
            )
            for name, own in market["bidders"].items()
        }
        check(market, seed, method, Market(market["items"], functions), time_limit=60)


@pytest.mark.parametrize("seed", range(8))
def test_gross_substitutes_methods_agree_on_larger_markets_with_ties(seed):
    market = random_market(seed, SUBSTITUTES, bidders=7, size=22)
    results = [clear_market(market, method=method) for method in ("flow", *ORACLES)]
    assert all(verify(market, result) for result in results)
    assert len({(result.welfare, *result.prices.values()) for result in results}) == 1


@pytest.mark.parametrize("seed", seeds(60))
def test_the_auction_equals_min_cost_flow_on_larger_tables(seed):
    draw = np.random.default_rng(seed)
    bidders, items = draw.integers(5, 120, 2)
    top = draw.choice([2, 4, 1000])
    values = draw.integers(-1, top, (bidders, items)) + draw.integers(top, size=items) * (seed % 2)
    forbidden = draw.random(values.shape) < draw.choice([0, 0.3, 0.9])
    rules = {
        "capacity": draw.integers(draw.choice([2, 5, 60]), size=bidders) + (seed % 5 > 0),
        "copies": draw.integers(1, draw.choice([2, 4, 40]), items),
        "allocate_all": seed % 3 == 0,
    }
    expected = min_cost_flow(values, ~forbidden, **rules)
    for side in ("lowest", "highest"):
        try:
            result = clear_market(values, forbidden=forbidden, prices=side, **rules)
        except ImpossibleError as error:
            result = error
        assert getattr(result, "welfare", None) == expected
        verdict = verify(values, result)
        assert verdict, verdict.failures


@pytest.mark.parametrize("case", EXAMPLES["market"], ids=lambda case: case["note"])
def test_worked_examples(case):
    result = clear_market(case.get("values") or case["market"], **case.get("options", {}))
    assert (result.status, result.welfare) == ("optimal", case["welfare"])
    assert (result.prices and list(result.prices.values())) == case["lowest_prices"]


@pytest.mark.parametrize(("name", "cost"), [("assign100", 305), ("assign400", 804)])
def test_published_assignment_optima(name, cost):
    size, *costs = map(int, public_data(f"market/{name}.txt").read_text().split())
    costs = np.reshape(costs, (size, size))
    assert costs[linear_sum_assignment(costs)].sum() == cost
    result = clear_market(-costs, capacity=1, allocate_all=True)
    assert result.welfare == -cost
    assert verify(-costs, result)


@pytest.mark.parametrize("method", ["auto", *ORACLES])
def test_amounts_near_64_bits_stay_exact(method):
    big = 2**59
    values = [[big + 1, big, 3], [big, big + 2, 1], [5, big + 1, 0]]
    result = clear_market(values, capacity=1, method=method)
    assert result.welfare == 3 + big + (big + 1)
    assert verify(values, result)


def test_a_cut_with_64_bit_values():
    big = 2**59
    one = Quadratic([-big, 5, -7], [("a", "b", big + 3)])
    market = Market(["a", "b", "c"], [one, Quadratic([2, 3, -big], [("b", "c", big)])])
    result = clear_market(market)
    assert (result.method, result.welfare, dict(result.unsold)) == ("cut", 8, {"c": 1})
    assert verify(market, result)


@pytest.mark.parametrize(
    ("method", "kinds", "reason"),
    [
        ("auction", ["slots"], "needs additive values"),
        *((method, ["mixed"], "needs gross substitutes") for method in ("flow", *ORACLES)),
        ("cut", ["mixed"], "pair terms of 0 or more"),
    ],
)
def test_a_method_that_does_not_apply_says_why(method, kinds, reason):
    with pytest.raises(InputError, match=reason):
        clear_market(random_market(1, kinds, 2, 8, capacities=False), method=method)


def test_vcg_payments_equal_their_definition():
    for seed in seeds(60):
        market = random_market(seed, SUBSTITUTES + OTHERS * (seed % 2))
        allocate_all = seed % 3 == 0 and markets.optimum(market, True) is not None
        result = clear_market(market, vcg=True, allocate_all=allocate_all, time_limit=60)
        expected = {}
        for name in market["bidders"]:
            others = {other: own for other, own in market["bidders"].items() if other != name}
            best = markets.optimum({**market, "bidders": others}, allocate_all)
            expected[name] = None if best is None else best - result.welfare + result.values[name]
        assert result.payments == (None if None in expected.values() else expected)
        verdict = verify(market, result)
        assert verdict, verdict.failures
        assert not any("VCG" in claim for claim in verdict.unproved)
