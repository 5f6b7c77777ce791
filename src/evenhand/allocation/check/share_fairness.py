"""Checks bundles, envy, proportional shares and payments, each straight from its definition."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.share.table import ShareTable
from evenhand.base.arrays import Ints
from evenhand.base.verdict import Audit, require

_NAMES = {
    "envy_free": "envy-free",
    "ef1": "envy-free up to one item",
    "proportional": "proportional",
}


def worth(table: ShareTable, owners: Ints, combine: np.ufunc = np.add) -> Ints:
    """Who is looking × whose bundle it is: the sum of its values, or the largest or the least."""
    people = len(table.people)
    found = np.zeros((people, people), table.values.dtype)
    for own, values in zip(found, table.values.T, strict=True):
        combine.at(own, owners, values)
    return found.astype(object)


def check_bundles(table: ShareTable, owners: Ints, stated: Mapping[str, Sequence[str]]) -> None:
    bundles: dict[str, list[str]] = {name: [] for name in table.people}
    for item, owner in zip(table.items, owners.tolist(), strict=True):
        bundles[table.people[owner]].append(item)
    same = {name: list(items) for name, items in stated.items()} == bundles
    require(same, "The bundles do not agree with the owners.")


def check_properties(
    table: ShareTable, owners: Ints, stated: Mapping[str, bool], audit: Audit
) -> None:
    sums, dues = worth(table, owners), np.array(table.dues, object)
    goods, chores = worth(table, owners, np.maximum), worth(table, owners, np.minimum).diagonal()
    own, theirs = (sums.diagonal() / dues)[:, None], sums / dues
    relieved = own - (chores / dues)[:, None]
    found = {
        "envy_free": (own >= theirs).all(),
        "ef1": ((own >= theirs - goods / dues) | (relieved >= theirs)).all(),
        "proportional": (own[:, 0] >= sums.sum(axis=1) / dues.sum()).all(),
    }
    for key, holds in found.items():
        truth = f"It is {'' if holds else 'not '}{_NAMES[key]}"
        require(stated[key] == holds, "{truth}, and the result says otherwise.", truth=truth)
        audit.proved("{truth}.", truth=truth)


def check_settlement(
    table: ShareTable, owners: Ints, payments: Sequence[Fraction], unit: Fraction, audit: Audit
) -> None:
    require(unit > 0, "The unit is not above 0.")
    require(sum(payments) == 0, "The payments do not add up to 0.")
    require(all(payment % unit == 0 for payment in payments), "A payment is not in whole units.")
    audit.proved("The payments are in whole units, and add up to 0.")
    held = table.values[np.arange(len(owners)), owners]
    require((held == table.values.max(axis=1)).all(), "An item is worth more to someone else.")
    lots = worth(table, owners) / np.array(Fraction(table.scale)) - np.array(payments, object)
    dues = np.array(table.dues, object)
    own = (lots.diagonal() + unit) / dues
    require((own[:, None] >= lots / dues).all(), "Someone envies another by more than one unit.")
    # A part of the largest total is at least that part of anyone's own value for everything.
    part = lots.diagonal().sum() / dues.sum()
    require((own >= part).all(), "Someone is more than one unit short of their part of the total.")
    audit.proved("No allocation has a larger total, and everyone has their part, to one unit.")
    audit.proved("After the payments it is envy-free and proportional, to one unit.")
