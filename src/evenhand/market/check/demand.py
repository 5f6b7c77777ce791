"""Whether each bundle is its holder's best buy at some prices, and what comes as close."""

from dataclasses import dataclass, field

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.feedback import progress
from evenhand.base.verdict import require
from evenhand.market.check.claims import Amounts
from evenhand.market.check.optimum import every_bundle
from evenhand.market.problem import Problem
from evenhand.market.valuations.additive import AdditiveBidder
from evenhand.market.valuations.bidder import NO_ITEMS, Bidder


@dataclass
class Demand:
    """What holds the prices in place. The index after the items is "nothing", whose price is 0.

    Attributes
    ----------
    exchanges
        Items taken and items given up: someone would make any such swap at the slightest gain.
    ties
        A bidder's own bundle and another that is as good a buy, for those who are not content
        with single exchanges.
    is_certain
        Whether every bundle was shown to be a best buy.
    has_every_tie
        Whether nothing else holds the prices.
    """

    prices: Amounts
    exchanges: list[tuple[Ints, Ints]] = field(default_factory=list)
    ties: list[tuple[Ints, Ints]] = field(default_factory=list)
    is_certain: bool = True
    has_every_tie: bool = True

    @property
    def nothing(self) -> Ints:
        return np.array([len(self.prices)])


def check_demand(
    problem: Problem, held: Bools, prices: Amounts, bids: Amounts | None = None
) -> Demand:
    """Reject prices at which anyone would change. ``bids`` bound the values from above."""
    require(len(prices) == len(problem.items), "The prices do not match the items.")
    demand, unsold = Demand(prices), np.flatnonzero(problem.unsold(held) | (problem.copies == 0))
    require(not prices[unsold].any(), "An unsold item has a price above 0.")
    demand.exchanges += [(demand.nothing, unsold), (unsold, demand.nothing)]
    if not problem.allocate_all:
        require(prices.min() >= 0, "A price is negative, though items may stay unsold.")
        demand.exchanges.append((np.flatnonzero(prices == 0), demand.nothing))
    with progress("Checking bundles", len(held)) as task:
        for number, (bidder, row) in enumerate(zip(problem.bidders, held, strict=True)):
            if isinstance(bidder, AdditiveBidder):
                best_buy = _additive_best_buy(bidder, row, demand)
            elif bidder.substitutes.holds and bidder.substitutes.basis != "word":
                best_buy = _no_exchange_pays(bidder, row, demand)
            else:
                own_bids = None if bids is None else bids[number]
                best_buy = _no_bundle_pays(problem, bidder, row, demand, own_bids)
            require(
                best_buy,
                "{name:quoted} would rather have another bundle at the prices.",
                name=bidder.name,
            )
            task.update(number + 1)
    return demand


def _additive_best_buy(bidder: AdditiveBidder, row: Bools, demand: Demand) -> bool:
    """The worst item held is at least as good as the best one not held, counting "nothing"."""
    surpluses = np.append(bidder.values - demand.prices, 0)
    has_room = row.sum() < bidder.capacity
    given_up, taken = np.append(row, has_room), np.append(bidder.allowed & ~row, True)
    if not given_up.any():
        return True
    worst, best = surpluses[given_up].min(), surpluses[taken].max()
    if worst == best:
        is_tied = surpluses == best
        demand.exchanges.append(
            (np.flatnonzero(taken & is_tied), np.flatnonzero(given_up & is_tied))
        )
    return bool(worst >= best)


def _no_exchange_pays(bidder: Bidder, row: Bools, demand: Demand) -> bool:
    """For gross substitutes it is enough to try each addition, removal and swap."""
    bundle, others = np.flatnonzero(row), np.flatnonzero(bidder.allowed & ~row)
    prices, taken = demand.prices, np.append(others, demand.nothing)
    surplus = bidder.value(bundle) - prices[bundle].sum()
    for given_up in np.append(bundle, demand.nothing)[: bidder.capacity]:
        rest = bundle[bundle != given_up]
        changes = np.append(bidder.additions(rest, others) - prices[others], 0)
        changes += bidder.value(rest) - prices[rest].sum() - surplus
        if changes.max() > 0:
            return False
        demand.exchanges.append((taken[changes == 0], np.array([given_up])))
    return True


def _no_bundle_pays(
    problem: Problem, bidder: Bidder, row: Bools, demand: Demand, bids: Amounts | None
) -> bool:
    """Try every bundle that could matter. Where they are too many, try what can be tried."""
    prices, own = demand.prices, np.flatnonzero(row)
    surplus, offers = bidder.value(own) - prices[own].sum(), bidder.bids()
    # Beyond its bids a bundle only costs more, unless a price can be negative.
    is_whole = offers is not None and not problem.allocate_all
    if not is_whole and (bundles := every_bundle(bidder)) is not None:
        offers, is_whole = [(bundle, bidder.value(bundle)) for bundle in bundles], True
    for bundle, value in [(NO_ITEMS, 0), *(offers or ())]:
        if (rival := value - prices[bundle].sum()) > surplus:
            return False
        if rival == surplus:
            demand.ties.append((own, bundle))
    if is_whole:
        return True
    demand.has_every_tie = False
    if offers is not None and prices.min() >= 0:
        return True
    if bids is not None and np.maximum(bids - prices, 0)[bidder.allowed].sum() <= surplus:
        return True
    demand.is_certain = False
    return _no_exchange_pays(bidder, row, demand)
