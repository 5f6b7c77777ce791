"""Branch and bound on who gets each item, the largest first, many nodes at a time.

A node is everyone's totals so far, so nodes with the same totals are merged. Each depth keeps the
most promising nodes, up to a width. If it never has to drop one, the search is a proof. Working
on whole arrays of nodes needs no compiler, and serves integers of any size.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from evenhand.allocation.share.cutoffs import Cutoff
from evenhand.allocation.share.knapsacks import LIMIT, Knapsacks
from evenhand.allocation.share.narrowing import Multipliers, Narrowing, SearchRound
from evenhand.allocation.share.whole import ratios
from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline

#: A limit on memory: the numbers in the nodes of all depths.
_SEARCH_SIZE = 2**25


class Best(Protocol):
    """The best allocation so far, which takes an offer only if it is better."""

    @property
    def owners(self) -> Ints: ...
    @property
    def totals(self) -> Ints: ...
    def offer(self, owners: Ints) -> bool: ...


def search(
    cutoff: Cutoff,
    best: Best,
    effort: SearchRound,
    multipliers: Multipliers,
    deadline: Deadline,
) -> bool:
    """Offer the incumbent what meets the cutoff, and say whether nothing was left untried."""
    cutoff.weigh(deadline)
    if cutoff.slack <= 0:
        return True
    narrowing = Narrowing(cutoff, best.owners, effort)
    if knapsacks := narrowing.run(multipliers, deadline):
        people = cutoff.values.shape[1]
        widest = max(_SEARCH_SIZE // (people * max(len(knapsacks.items), 4 * people)), 16)
        tree = _Beam(knapsacks, best, narrowing.owners, deadline)
        if not tree.explore(min(effort.width, widest), backtrack=effort.width > widest):
            return False
    return narrowing.is_safe


@dataclass(frozen=True)
class _Nodes:
    """Nodes of one depth: their totals, the reduced costs paid, and the step that led to each."""

    depth: int
    totals: Ints
    paid: Floats
    branches: Ints
    parents: Self | None


class _Beam:
    def __init__(self, knapsacks: Knapsacks, best: Best, owners: Ints, deadline: Deadline) -> None:
        self._knapsacks, self._cutoff, self._items = knapsacks, knapsacks.cutoff, knapsacks.items
        self._best, self._owners, self._deadline = best, owners, deadline
        self._root, self._people = knapsacks.start, len(knapsacks.start)
        if (counted := self._cutoff.counted) is not None:
            settled = np.delete(np.arange(len(owners)), self._items)
            self._root = np.append(self._root, counted[settled, owners[settled]].sum(axis=0))
        self._mixers = np.random.default_rng(0).integers(2**62, size=len(self._root))
        self._aims = ratios(np.minimum(best.totals, self._cutoff.spans), self._cutoff.spans)

    def explore(self, width: int, backtrack: bool) -> bool:
        """Whether every node was tried. A branch is ``parent × takers + taker``."""
        if self._knapsacks.least_cost > LIMIT:
            return True
        paid = np.array([self._knapsacks.paid])
        nodes = _Nodes(0, self._root[None], paid, np.zeros(1, np.int64), None)
        waiting: list[tuple[_Nodes, Ints]] = []
        complete = True
        while not self._deadline.expired:
            if nodes.depth == len(self._items):
                if self._offer(nodes) and waiting:
                    return False  # The cutoff is out of date.
            elif len(branches := self._branches(nodes, width)):
                starts = range(0, len(branches) if backtrack else 1, width)
                waiting += [(nodes, branches[at : at + width]) for at in reversed(starts)]
                complete &= backtrack or len(branches) <= width
            if not waiting:
                return complete and not self._deadline.expired
            nodes = self._children(*waiting.pop())
        return False

    def _branches(self, nodes: _Nodes, width: int) -> Ints:
        """List the branches within the slack, the most promising first if there are too many."""
        knapsacks, depth, cutoff = self._knapsacks, nodes.depth, self._cutoff
        takers, item = knapsacks.takers[depth], self._items[depth]
        totals = nodes.totals[:, : self._people]
        without = knapsacks.ahead(depth + 1, totals)
        held = totals[:, takers]
        taking = knapsacks.ahead(depth + 1, held + cutoff.values[item, takers], takers)
        paid = nodes.paid[:, None] + knapsacks.costs[depth]
        others = without.sum(axis=1, keepdims=True) - without[:, takers]
        bounds = paid + np.maximum(others + taking - knapsacks.refund(depth + 1), 0)
        branches = np.flatnonzero(bounds <= LIMIT)
        if len(branches) <= width:
            return branches
        # Among equals, prefer the nodes in which everyone is about as far from their aim.
        gaps = (ratios(totals, cutoff.spans) - self._aims) * cutoff.weights
        gains = (cutoff.fractions[item] * cutoff.weights)[takers]
        spread = (gaps * gaps).sum(axis=1, keepdims=True) + gains * (2 * gaps[:, takers] + gains)
        spread = spread.take(branches)
        order = bounds.take(branches) + 1e-3 * (spread - spread.min()) / (np.ptp(spread) or 1)
        return branches[np.argsort(order)]

    def _children(self, parents: _Nodes, branches: Ints) -> _Nodes:
        depth = parents.depth
        takers = self._knapsacks.takers[depth]
        rows, places = np.divmod(branches, len(takers))
        totals = parents.totals[rows]
        people = takers[places]
        totals[np.arange(len(rows)), people] += self._cutoff.values[self._items[depth], people]
        if self._cutoff.counted is not None:
            totals[:, self._people :] += self._cutoff.counted[self._items[depth], people]
        kept = self._distinct(totals, self._items[depth + 1 :])
        kept = kept[self._cutoff.admits(totals[kept], self._items[depth + 1 :])]
        paid = parents.paid[rows[kept]] + self._knapsacks.costs[depth][places[kept]]
        return _Nodes(depth + 1, totals[kept], paid, branches[kept], parents)

    def _distinct(self, totals: Ints, items: Ints) -> Ints:
        """One row for each set of rows that the same remaining items would serve equally well."""
        cutoff, keys = self._cutoff, totals.copy()
        if cutoff.enough is not None:
            keys = np.minimum(keys, cutoff.enough - np.minimum(cutoff.values[items], 0).sum(axis=0))
        for group in cutoff.twins:
            keys[:, group] = np.sort(keys[:, group], axis=1)
        short = (keys % (2**61 - 1)).astype(np.int64) if keys.dtype == object else keys
        hashes = short @ self._mixers
        order = np.argsort(hashes)
        same = np.flatnonzero(np.diff(hashes[order]) == 0)
        same = same[(keys[order[same]] == keys[order[same + 1]]).all(axis=1)]
        return np.delete(order, same + 1)

    def _offer(self, leaves: _Nodes) -> bool:
        admitted = np.flatnonzero(self._cutoff.admits(leaves.totals, self._items[:0]))
        if not len(admitted):
            return False
        rows = admitted[self._cutoff.shortlist(leaves.totals[admitted])]
        choices, nodes = np.empty((len(rows), len(self._items)), np.int64), leaves
        while nodes.parents is not None:
            takers = self._knapsacks.takers[nodes.depth - 1]
            rows, places = np.divmod(nodes.branches[rows], len(takers))
            choices[:, nodes.depth - 1], nodes = takers[places], nodes.parents
        improved = False
        for choice in choices:
            self._owners[self._items] = choice
            improved |= self._best.offer(self._owners)
            if self._deadline.expired:
                break
        return improved
