"""No change to one field of a result of ``share`` gets a false claim accepted."""

from functools import partial

import pytest

from evenhand import share_items, verify
from tests.share.estates import Case
from tests.share.reference import is_true
from tests.verify.mutation import assert_mutants_are_caught

GOODS = [[8, 7, 0], [2, 1, 3], [1, 3, 3], [0, 0, 0], [4, 5, 1]]
MIXED = [[-3, -1], [-2, -2], [4, 1]]
TOO_FEW = [[5, 4, 1], [2, 2, 0]]


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (GOODS, {}),
        (GOODS, {"objective": "maximin", "entitlements": [2, 1, 1]}),
        (GOODS, {"objective": "nash", "entitlements": [1, 1, 3]}),
        (GOODS, {"cash": True, "unit": 1, "entitlements": [2, 1, 1]}),
        (MIXED, {"normalise": True}),
        (TOO_FEW, {"objective": "nash"}),
        (TOO_FEW, {"chores": True}),
    ],
    ids=str,
)
def test_a_share(values, options):
    others = ({"cash": True}, {"objective": "nash"}, {"objective": "maximin"})
    donors = [share_items(TOO_FEW, **other) for other in others]
    result = share_items(values, **options)
    assert verify(values, result).complete
    assert_mutants_are_caught(values, result, partial(is_true, values), donors=donors)


def test_an_estate():
    rows = {
        "Car": {"Ann": 9, "Bo": 3, "price": 4},
        "Loan": {"Ann": -2, "Bo": -2, "with": "Car", "price": -2},
        "Boat": {"Ann": "x", "Bo": 1, "price": 2},
        "Ring": {"Ann": 2, "Bo": 3, "to": "Ann"},
    }
    options = {"objective": "leximin", "cash": True, "unit": 1}
    own = Case(["Ann", "Bo"], rows, {"Ann": 1}, {"Ann": 2}, options)
    result = share_items(own.table, **options)
    assert (result.sold, result.payments["Ann"]) == (("Boat",), 2)
    assert_mutants_are_caught(own.table, result, own.is_true)
