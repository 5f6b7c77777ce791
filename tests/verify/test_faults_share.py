"""A fault inside a solver of ``share`` never gets a wrong answer accepted as complete."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest

from evenhand import ImpossibleError, InputError, share_items, verify
from evenhand.allocation.methods import share_estate
from evenhand.allocation.share import build, ceiling, cutoffs, estate_cutoffs, lots, trades
from evenhand.allocation.share.money import Money
from tests.share.estates import case
from tests.share.reference import is_true, table

BOUND, SPLIT, LOTS = ceiling.weighted_bound, Money.split, lots.Lots.__init__


def lopsided(money, pot, totals, *rest):
    return SPLIT(money, pot, [0] * len(totals), *rest)


def without_maximums(self, problem):
    LOTS(self, problem)
    self.upper = self.upper + 9


def give_up(cutoff, deadline):
    cutoff.slack = -1.0


def none_exists(*_):
    raise share_estate.InfeasibleError


@pytest.mark.parametrize(
    "fault",
    [
        (ceiling, "weighted_bound", lambda *given: (BOUND(*given) or 0) * Fraction(1, 2)),
        (cutoffs.PlainCutoff, "weigh", give_up),
        (cutoffs.PlainCutoff, "admits", lambda _, totals, items: np.zeros(len(totals), bool)),
    ],
    ids=lambda fault: fault[1],
)
def test_a_fault_in_the_plain_search(fault, monkeypatch):
    monkeypatch.setattr(trades, "polish", lambda *_: None)
    monkeypatch.setattr(*fault)
    wrong = 0
    for seed in range(12):
        values = table("points", seed)
        result = share_items(values, 60)
        if not is_true(values, result.to_dict()):
            wrong += 1
            assert not verify(values, result).complete
    assert wrong


@pytest.mark.parametrize(
    "fault",
    [
        (Money, "split", lopsided),
        (Money, "limits", lambda money, _: ([-99] * len(money.budgets), [99] * len(money.budgets))),
        (lots.Lots, "__init__", without_maximums),
        (lots.Division, "is_ideal", lambda _: True),
        (estate_cutoffs.ReachFloors, "weigh", give_up),
        (build, "SameOwner", lambda items: lots.SameOwner(items[:1])),
        (share_estate, "_first", none_exists),
    ],
    ids=lambda fault: fault[1],
)
def test_a_fault_in_the_search_of_an_estate(fault, monkeypatch):
    monkeypatch.setattr(*fault)
    wrong = 0
    for seed in range(80):
        own = case(seed, "leximin")
        with suppress(InputError):
            try:
                document = share_items(own.table, 60, **own.options).to_dict()
            except ImpossibleError as error:
                document = error.to_dict()
            if not own.is_true(document):
                wrong += 1
                assert not verify(own.table, document).complete
        if wrong == 3:
            break
    assert wrong
