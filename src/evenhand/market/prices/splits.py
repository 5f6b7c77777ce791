"""Prices from a cut's splits: any between the losing and the winning bid on each item."""

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.messages import Message
from evenhand.market.prices import PriceSide, Pricing
from evenhand.market.problem import Problem

_NOT_EXTREME = {
    "lowest": Message(
        "These Walrasian prices come from the cut's flow, and may not be the lowest."
    ),
    "highest": Message(
        "These Walrasian prices come from the cut's flow, and may not be the highest."
    ),
}
_FAR = 2**63 - 1


def split_prices(problem: Problem, held: Bools, splits: list[Ints], side: PriceSide) -> Pricing:
    bids = np.zeros(held.shape, dtype=np.int64)
    for row, bidder, own in zip(bids, problem.bidders, splits, strict=True):
        if terms := bidder.pair_terms():
            row[:] = terms.per_item(own, terms.amounts - own)
    highest = np.where(
        (problem.unsold(held) > 0) | (problem.copies == 0),
        0,
        bids.min(axis=0, where=held, initial=_FAR),
    )
    floor = -_FAR if problem.allocate_all else 0
    lowest = bids.max(axis=0, where=problem.allowed & ~held, initial=floor)
    prices = highest if side == "highest" else np.where(lowest == -_FAR, highest, lowest)
    return Pricing(prices, _NOT_EXTREME[side])
