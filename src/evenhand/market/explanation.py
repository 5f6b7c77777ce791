"""Why a bidder's bundle is their best buy, in plain words and their own numbers."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.messages import listed
from evenhand.market.neighbourhood import Neighbourhood
from evenhand.market.problem import Problem
from evenhand.market.valuations.bidder import Bidder


def explanation(
    problem: Problem, bidder: Bidder, bundle: Ints, prices: Ints | Sequence[Fraction] | None
) -> str:
    near, text = Neighbourhood(bidder, bundle), problem.text
    got = listed(problem.items[item] for item in bundle) or "nothing"
    opening = f"{bidder.name}, you get {got}, which is worth {text(near.value)} to you"
    if prices is None:
        return f"{opening}. There are no prices to compare it at."
    cost = sum(prices[item] for item in bundle)
    sentences = [f"{opening} and costs {text(cost)}, leaving you {text(near.value - cost)}."]
    for change, gain, extra in _closest_changes(problem, near, np.asarray(prices)):
        worth = (
            f"{'add' if gain >= 0 else 'lose'} {text(abs(gain)) if gain else 'nothing'} in value"
        )
        paid = f"cost {text(extra)} more" if extra > 0 else f"save {text(-extra)}"
        sentences.append(f"{change} would {worth} and {paid if extra else 'cost the same'}.")
    if len(sentences) > 1:
        sentences.append("No other change of one item comes closer to paying.")
    return " ".join([*sentences, "So no other bundle is a better buy for you at these prices."])


def _closest_changes(
    problem: Problem, near: Neighbourhood, prices: Ints
) -> list[tuple[str, int, int]]:
    """The best addition, swap and removal: each in words, with its gain and its extra cost."""
    names, bundle, items = problem.items, near.bundle, np.flatnonzero(near.open)
    additions, swaps = [], []
    for position in range(near.positions if len(items) else 0):
        gains = near.giving_up(position, items)
        best = int((gains - prices[items]).argmax())
        name, price = names[items[best]], prices[items[best]]
        if position == len(bundle):
            additions.append((f"Adding {name}", gains[best], price))
        else:
            own = bundle[position]
            swaps.append((f"Swapping {names[own]} for {name}", gains[best], price - prices[own]))
    removals = [(f"Giving up {names[j]}", near.drops[k], -prices[j]) for k, j in enumerate(bundle)]
    kinds = filter(None, (additions, swaps, removals))
    return [max(changes, key=lambda change: change[1] - change[2]) for changes in kinds]
