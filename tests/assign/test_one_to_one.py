"""One-to-one problems by the assignment solver must agree with the flow, and be proved as fully."""

from contextlib import suppress

import numpy as np
import pytest

from evenhand import ImpossibleError, assign_items, verify
from evenhand.allocation.check.assign import optimum
from evenhand.allocation.methods import circulation, one_to_one


@pytest.mark.parametrize("objective", ["total", "leximin", "nash", "first-choices"])
def test_the_solver_agrees_with_the_flow(objective, monkeypatch):
    random, used = np.random.default_rng(0), []

    def counted(*arguments):
        used.append(arguments)
        return one_to_one.best_one_to_one(*arguments)

    monkeypatch.setattr(circulation, "best_one_to_one", counted)
    monkeypatch.setattr(optimum, "best_assignment", lambda *_: None)
    for _ in range(25):
        shape = random.integers(2, 6) + random.integers(2, size=2)
        values = random.integers(1, random.choice([3, 1000]), shape).astype(float)
        values[random.random(shape) < 0.25] = np.nan
        limits = ((0, 1), 1) if shape[0] > shape[1] else (1, (0, 1))
        outcomes = []
        for least in (0, 10**6):
            monkeypatch.setattr(one_to_one, "_LEAST_PAIRS", least)
            with suppress(ImpossibleError):
                result = assign_items(values, *limits, objective=objective, ranks=False)
                assert verify(values, result).complete
                outcomes.append(result._objective.key(result._question.problem, result._chosen))
        assert not outcomes or outcomes[0] == outcomes[1]
    assert used
