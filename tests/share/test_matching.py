"""With no more goods than people, the best allocation is a matching."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from evenhand import share_items
from evenhand.allocation.share import solving
from tests.share import reference
from tests.support import seeds


@pytest.mark.parametrize("objective", ["leximin", "nash"])
def test_it_agrees_with_enumeration(monkeypatch, objective):
    monkeypatch.setattr(solving, "_FEW_ALLOCATIONS", 1)
    for seed in seeds(80):
        draw = random.Random(seed)
        people = draw.randint(2, 5)
        cells = [0, 0, 1, 2, 3, 6, Fraction(1, 2), 0 if objective == "nash" else -1]
        values = [draw.choices(cells, k=people) for _ in range(draw.randint(1, min(people, 4)))]
        dues = draw.choices([1, 2, 3], k=people) if seed % 2 else None
        result = share_items(values, objective=objective, entitlements=dues, normalise=seed < 20)
        assert result.status == "optimal"
        assert result.proven_levels == (people if objective == "leximin" else 0)
        assert reference.is_true(values, result.to_dict()), seed


def test_twenty_goods_among_forty_people_are_proven():
    values = np.random.default_rng(0).integers(1, 100, (20, 40))
    nash = share_items(values, objective="nash")
    best = values[linear_sum_assignment(np.log(values), maximize=True)]
    assert nash.status == "optimal"
    assert math.prod(int(x) for x in nash.utilities if x) == math.prod(best.tolist())
    leximin = share_items(values)
    assert leximin.proven_levels == 40
    assert sorted(leximin.utilities) >= sorted(nash.utilities)
