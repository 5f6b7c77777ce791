"""With one item each, the auction must agree with the flow, which shares no code with it."""

import numpy as np
import pytest

from evenhand import clear_market
from evenhand.base.exact import whole_table
from evenhand.errors import ImpossibleError
from evenhand.market.large_tables import in_one_pass


def outcome(values, capacity, **options):
    try:
        result = clear_market(values, capacity, **options)
    except ImpossibleError:
        return None
    assert all(len(bundle) <= 1 for bundle in result.bundles.values())
    return result.welfare, result.prices


@pytest.mark.parametrize("allocate_all", [False, True])
@pytest.mark.parametrize("prices", ["lowest", "highest"])
def test_welfare_and_extreme_prices_are_those_of_the_flow(allocate_all, prices):
    random = np.random.default_rng(0)
    shapes = [*random.integers(1, 6, (120, 2)), (50, 50), (70, 45), (45, 70)]
    for shape in shapes:
        values = random.integers(random.choice([-3, 0]), random.choice([2, 4, 1000]), shape)
        capacity = (random.random(len(values)) < 0.9).astype(int).tolist()
        forbidden = random.random(shape) < random.choice([0, 0.3])
        options = {"allocate_all": allocate_all, "prices": prices, "forbidden": forbidden}
        expected = outcome(values, capacity, method="flow", **options)
        assert outcome(values, capacity, method="auction", **options) == expected


def test_amounts_beyond_the_assignment_solver_go_to_another_method():
    result = clear_market([[2**60, 2**60 - 1], [2**60 - 1, 5]], capacity=1)
    assert result.welfare == 2**61 - 2


@pytest.mark.parametrize("step", [1, 0.25, 0.07])
def test_a_large_table_is_taken_in_exactly_or_left_to_the_careful_way(step):
    cells = np.round(np.random.default_rng(0).integers(-5, 50, (1000, 1000)) * step, 2)
    quick, careful = in_one_pass(cells), whole_table(cells, str)
    assert quick[1:] == careful[1:]
    assert (quick.values == careful.values).all()
    for odd in (np.nan, -np.inf, 0.001, 1e300) if step != 1 else ():
        cells[500, 1] = odd
        assert in_one_pass(cells) is None
