"""Exact chances for pairs, and a draw that follows them and keeps every limit that nests.

The chances are a fractional circulation. While some arcs are fractional they hold a cycle, and
flow is pushed round it one way or the other until an arc is whole, with the odds that keep every
expectation (Budish, Che, Kojima and Milgrom, 2013).
"""

from collections import defaultdict
from dataclasses import dataclass
from random import Random

import numpy as np

from evenhand.allocation.network import Network
from evenhand.base.arrays import Ints


@dataclass(frozen=True, eq=False)
class Lottery:
    """Pair ``pairs[k]`` has the chance ``shares[k] / denominator``, and other pairs have none."""

    pairs: Ints
    shares: list[int]
    denominator: int

    def tally(self, network: Network) -> list[int]:
        """Each row's expected count, times the denominator."""
        matrix, problem = network.matrix, network.matrix.problem
        shares, tally = np.array(self.shares, object), np.zeros(len(matrix), object)
        np.add.at(tally, problem.person[self.pairs], shares)
        np.add.at(tally, len(problem.people) + problem.item[self.pairs], shares)
        entries = np.isin(matrix.pair, self.pairs)
        counted = shares[np.searchsorted(self.pairs, matrix.pair[entries])]
        np.add.at(tally, matrix.row[entries], counted)
        return list(tally)

    def draw(self, network: Network, seed: int | str) -> Ints:
        """The chosen pairs."""
        tally = self.tally(network)
        flow = [*self.shares, *(tally[row] for row in network.rows.tolist())]
        tail = np.append(network.ends["people"][self.pairs], network.tail).tolist()
        head = np.append(network.ends["items"][self.pairs], network.head).tolist()
        random = Random(str(seed).encode(errors="backslashreplace"))
        _round(tail, head, flow, self.denominator, random)
        return np.compress([share > 0 for share in flow[: len(self.pairs)]], self.pairs)


def _round(tail: list[int], head: list[int], flow: list[int], unit: int, random: Random) -> None:
    """Make every flow a multiple of the unit. No node has just one arc that is not."""
    arcs_at: dict[int, dict[int, None]] = defaultdict(dict)
    for arc, amount in enumerate(flow):
        if amount % unit:
            arcs_at[tail[arc]][arc] = arcs_at[head[arc]][arc] = None
    for start in list(arcs_at):
        # A walk, of which all that a push leaves fractional is kept for the next cycle.
        nodes, arcs, place = [start], [-1], {start: 0}
        while arcs_at[node := nodes[-1]]:
            arc = next(each for each in reversed(arcs_at[node]) if each != arcs[-1])
            end = tail[arc] + head[arc] - node
            if end not in place:
                place[end] = len(nodes)
                nodes.append(end)
                arcs.append(arc)
                continue
            first = place[end]
            steps = zip(nodes[first:], [*arcs[first + 1 :], arc], strict=True)
            cycle = [(each, 1 if tail[each] == origin else -1) for origin, each in steps]
            rests = [sign * flow[each] % unit for each, sign in cycle]
            up, down = unit - max(rests), min(rests)
            push = up if random.randrange(up + down) < down else -down
            kept = len(nodes)
            for step, (each, sign) in enumerate(cycle, first + 1):
                flow[each] += sign * push
                if not flow[each] % unit:
                    del arcs_at[tail[each]][each], arcs_at[head[each]][each]
                    kept = min(kept, step)
            for dropped in nodes[kept:]:
                del place[dropped]
            del nodes[kept:], arcs[kept:]
