"""Why a bidder's bundle is their best buy, in plain words and their own numbers."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.messages import Message, listed, sentences
from evenhand.market.neighbourhood import Neighbourhood
from evenhand.market.problem import Problem
from evenhand.market.valuations.bidder import Bidder


def explanation(
    problem: Problem, bidder: Bidder, bundle: Ints, prices: Ints | Sequence[Fraction] | None
) -> str:
    near, text = Neighbourhood(bidder, bundle), problem.text
    got = listed(problem.items[item] for item in bundle) or Message("nothing")
    own = {"name": bidder.name, "items": got, "value": text(near.value)}
    if prices is None:
        return Message(
            "{name}, you get {items}, which is worth {value} to you. There are no prices to "
            "compare it at.",
            **own,
        )
    cost = sum(prices[item] for item in bundle)
    said = [
        Message(
            "{name}, you get {items}, which is worth {value} to you and costs {cost}, leaving you "
            "{left}.",
            cost=text(cost),
            left=text(near.value - cost),
            **own,
        )
    ]
    for change, gain, extra in _closest_changes(problem, near, np.asarray(prices)):
        worth = {
            1: Message("add {amount} in value", amount=text(gain)),
            0: Message("add nothing in value"),
            -1: Message("lose {amount} in value", amount=text(-gain)),
        }[_sign(gain)]
        paid = {
            1: Message("cost {amount} more", amount=text(extra)),
            0: Message("cost the same"),
            -1: Message("save {amount}", amount=text(-extra)),
        }[_sign(extra)]
        said.append(
            Message("{change} would {worth} and {paid}.", change=change, worth=worth, paid=paid)
        )
    if len(said) > 1:
        said.append(Message("No other change of one item comes closer to paying."))
    return sentences(
        [*said, Message("So no other bundle is a better buy for you at these prices.")]
    )


def _sign(amount: int) -> int:
    return int(amount > 0) - int(amount < 0)


def _closest_changes(
    problem: Problem, near: Neighbourhood, prices: Ints
) -> list[tuple[Message, int, int]]:
    """The best addition, swap and removal: each in words, with its gain and its extra cost."""
    names, bundle, items = problem.items, near.bundle, np.flatnonzero(near.open)
    additions, swaps = [], []
    for position in range(near.positions if len(items) else 0):
        gains = near.giving_up(position, items)
        best = int((gains - prices[items]).argmax())
        name, price = names[items[best]], prices[items[best]]
        if position == len(bundle):
            additions.append((Message("Adding {item}", item=name), gains[best], price))
        else:
            own = bundle[position]
            swap = Message("Swapping {own} for {item}", own=names[own], item=name)
            swaps.append((swap, gains[best], price - prices[own]))
    removals = [
        (Message("Giving up {item}", item=names[j]), near.drops[k], -prices[j])
        for k, j in enumerate(bundle)
    ]
    kinds = filter(None, (additions, swaps, removals))
    return [max(changes, key=lambda change: change[1] - change[2]) for changes in kinds]
