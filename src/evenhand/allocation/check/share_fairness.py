"""Checks what a result of ``share`` says of envy and of proportional shares."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.check.fairness import Views
from evenhand.allocation.share.table import ShareTable
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message
from evenhand.base.verdict import Audit, require

#: What to say of each property if it fails, and if it holds.
_FINDINGS = {
    "envy_free": (Message("It is not envy-free."), Message("It is envy-free.")),
    "ef1": (
        Message("It is not envy-free up to one item."),
        Message("It is envy-free up to one item."),
    ),
    "proportional": (Message("It is not proportional."), Message("It is proportional.")),
}


def worth(table: ShareTable, owners: Ints, combine: np.ufunc = np.add) -> Ints:
    """Who is looking × whose bundle it is: the sum of its values, or the largest or the least."""
    people = len(table.people)
    found = np.zeros((people, people + 1), table.values.dtype)
    for own, values in zip(found, table.values.T, strict=True):
        combine.at(own, owners, values)
    return found[:, :people].astype(object)


def check_properties(
    table: ShareTable,
    owners: Ints,
    received: Sequence[Fraction],
    stated: Mapping[str, bool],
    audit: Audit,
) -> None:
    """A lot is someone's start, items and money. Where money moves, one unit short will do."""
    table = table.judged
    estate, entitlements = table.estate, table.ratios
    beside = [start + int(x * table.scale) for start, x in zip(estate.start, received, strict=True)]
    lots = worth(table, owners) + np.array(beside, object)
    rounding = estate.unit if estate.cash or any(received) else 0
    views = Views(lots.diagonal() + rounding, entitlements, lots, entitlements)
    goods, chores = worth(table, owners, np.maximum), worth(table, owners, np.minimum).diagonal()
    wronged = {
        "envy_free": views.envy(),
        "ef1": views.envy_beyond_one(goods, chores),
        "proportional": views.below_share(lots.sum(axis=1), entitlements.sum()),
    }
    for key, who in wronged.items():
        finding = _FINDINGS[key][not who.any()]
        require(stated[key] != who.any(), "{finding} The result says otherwise.", finding=finding)
        audit.proved(finding)
