"""Bundles that a bidder may want whole, though no single item of them pays."""

from collections.abc import Iterator

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.effort import Effort
from evenhand.market.valuations.bidder import NO_ITEMS, Bidder, PairTerms

#: SciPy's flows are 32-bit, so amounts are scaled to at most this.
_FLOW_UNITS = 2**29
#: A bundle is grown to at most so many items.
_MOST_GROWN = 16


def promising_bundles(
    bidder: Bidder, is_open: Bools, costs: Ints, effort: Effort
) -> Iterator[Ints]:
    """Guesses at the best buy among the open items, at these costs."""
    for items, amount in bidder.bids() or ():
        if is_open[items].all() and amount > costs[items].sum():
            yield items
    terms = bidder.pair_terms()
    if terms is None:
        if not bidder.bids():
            yield np.flatnonzero(is_open)
        return
    kept = is_open[terms.first] & is_open[terms.second]
    values = np.where(is_open, terms.values - costs, 0)
    net = PairTerms(values, terms.first[kept], terms.second[kept], terms.amounts[kept])
    if net.amounts.max(initial=0) > 0:
        best = (values[net.first] + values[net.second] + net.amounts).argmax()
        yield np.array([net.first[best], net.second[best]])
        effort.spend(50 * len(net.amounts), 40)
        yield _peeled(net, _best_without_rivalry(net) & is_open, bidder.capacity, effort)


def grown_bundles(bidder: Bidder, is_open: Bools, effort: Effort) -> Iterator[Ints]:
    """From each pair of complements, add the item that adds most until none fits, even at a loss.

    This finds a few complements among many rivals, which a cut that ignores rivalry does not.
    """
    terms = bidder.pair_terms()
    if terms is None or bidder.capacity < 3:
        return
    size, kept = len(is_open), is_open[terms.first] & is_open[terms.second]
    first, second, amounts = terms.first[kept], terms.second[kept], terms.amounts[kept]
    gains = terms.values[first] + terms.values[second] + amounts
    for pair in (k for k in np.argsort(-gains, kind="stable") if amounts[k] > 0):
        chosen, best, worth = np.zeros(size, dtype=bool), (0, NO_ITEMS), int(gains[pair])
        chosen[[first[pair], second[pair]]] = True
        for _ in range(min(bidder.capacity, int(is_open.sum()), _MOST_GROWN) - 2):
            effort.spend(20 * len(terms.amounts) + 5 * size, 3)
            others = np.flatnonzero(is_open & ~chosen)
            adds = bidder.additions(np.flatnonzero(chosen), others)
            chosen[others[adds.argmax()]] = True
            if (worth := worth + int(adds.max())) > best[0]:
                best = worth, np.flatnonzero(chosen)
        if best[0]:
            yield best[1]


def _best_without_rivalry(terms: PairTerms) -> Bools:
    """The best bundle if no pair were worth less together: one side of a minimum cut."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    size, amounts = len(terms.values), np.maximum(terms.amounts, 0)
    gains, items = terms.per_item(amounts, 0 * amounts), np.arange(size)
    source, sink = size, size + 1
    tails = np.append(terms.first, np.where(gains > 0, source, items))
    heads = np.append(terms.second, np.where(gains > 0, items, sink))
    # No flow exceeds what leaves the source, so a larger capacity only wastes digits.
    widths = np.append(amounts, np.abs(gains)).astype(float).clip(max=gains[gains > 0].sum() + 1.0)
    widths *= min(1.0, _FLOW_UNITS / widths.max())
    graph = csr_array((widths.astype(np.int32), (tails, heads)), shape=(size + 2, size + 2))
    unused = graph - maximum_flow(graph, source, sink).flow
    reached = breadth_first_order(unused > 0, source, return_predecessors=False)
    return np.isin(items, reached)


def _peeled(terms: PairTerms, chosen: Bools, capacity: int, effort: Effort) -> Ints:
    """Drop the item that adds least until the rest fit and each of them adds something."""
    while chosen.any():
        adds = terms.per_item(
            terms.amounts * chosen[terms.second], terms.amounts * chosen[terms.first]
        )
        items = np.flatnonzero(chosen)
        least = items[adds[items].argmin()]
        if len(items) <= capacity and adds[least] >= 0:
            break
        effort.spend(8 * len(terms.amounts) + 3 * len(chosen), 2)
        chosen[least] = False
    return np.flatnonzero(chosen)
