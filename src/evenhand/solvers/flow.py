"""Circulations with lower bounds: any one, the cheapest with its potentials, or a cut.

OR-Tools finds the flows. It gives no potentials, so they come from shortest paths in the residual
graph, and they also say which arcs a first solve on a few cheap arcs should not have left out.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from evenhand.base.arrays import Bools, Ints

#: With fewer optional arcs than this, solving on all of them at once is quickest.
_PRUNED_FROM = 20_000


@dataclass(frozen=True)
class Graph:
    """Arcs with bounds on their flow. The first ``optional`` arcs have a lower bound of 0."""

    nodes: int
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    cost: Ints
    optional: int = 0

    def only(self, arcs: Ints) -> Self:
        parts = ("tail", "head", "lower", "upper", "cost")
        return replace(self, optional=0, **{part: getattr(self, part)[arcs] for part in parts})

    def excess(self) -> Ints:
        """What each node must send on, once every arc carries its lower bound."""
        excess, forced = np.zeros(self.nodes, np.int64), np.flatnonzero(self.lower)
        np.add.at(excess, self.head[forced], self.lower[forced])
        np.subtract.at(excess, self.tail[forced], self.lower[forced])
        return excess


def any_circulation(graph: Graph) -> Ints | None:
    """Each arc's flow, or None if the bounds cannot be met."""
    solver, routed = _route(graph)
    return graph.lower + solver.flows(np.arange(len(graph.tail))) if routed else None


def violated_cuts(graph: Graph) -> list[Bools]:
    """Sets of nodes that must take in more than they can send out (Hoffman's condition).

    Each is a connected set that avoids node 0, or the complement of one.
    """
    solver, routed = _route(graph)
    cuts: list[Bools] = []
    for side, flip in (("source", False), ("sink", True)) if not routed else ():
        inside = np.zeros(graph.nodes + 2, bool)
        inside[getattr(solver, f"get_{side}_side_min_cut")()] = True
        if not inside[0]:
            labels = _components(graph, inside := inside[: graph.nodes])
            cuts += [(labels == label) ^ flip for label in np.unique(labels[inside])[:20]]
    return cuts


def cheapest_circulation(graph: Graph, known: Ints | None = None) -> tuple[Ints, Ints] | None:
    """The flows of least cost and node potentials that prove it, or None if there is no flow.

    ``cost + potential[tail] - potential[head]`` is at least 0 on an arc with room, and at most 0
    on an arc above its lower bound. ``known`` lists the optional arcs of some circulation.
    """
    optional = graph.optional
    active = np.arange(len(graph.tail)) >= optional
    active[known if known is not None else []] = True
    # A node needs a few arcs for each unit that can pass through it.
    width, most = np.ones(graph.nodes, np.int64), graph.upper[:optional].max(initial=1)
    for end in (graph.tail, graph.head):
        np.maximum.at(width, end[optional:], np.minimum(graph.upper[optional:] // most, optional))
    width, reduced = 2 * width + 2, graph.cost[:optional]
    while True:
        if optional < max(_PRUNED_FROM, 2 * int(width[1:].sum())):
            active[:] = True
        else:
            for end in (graph.tail, graph.head):
                active[:optional] |= cheapest_in_each_group(end[:optional], reduced, width)
        arcs = np.flatnonzero(active)
        part = graph.only(arcs)
        if (flow := cheapest_flow(part)) is not None:
            potential = _potentials(part, flow)
            reduced = (graph.cost + potential[graph.tail] - potential[graph.head])[:optional]
            if not (missed := (reduced < 0) & ~active[:optional]).any():
                whole = np.zeros(len(active), np.int64)
                whole[arcs] = flow
                return whole, potential
            if np.count_nonzero(missed) < len(arcs):
                active[:optional] |= missed
            width = width * 3 // 2
        elif active.all() or (some := any_circulation(graph)) is None:
            return None
        else:
            active |= some > 0


def cheapest_in_each_group(group: Ints, cost: Ints, width: Ints) -> Bools:
    """About so many of the cheapest members of each group, whatever their order."""
    # One integer holds the group, the cost to 24 bits, and a scrambled number that breaks ties.
    shift = max(int(np.ptp(cost)).bit_length() - 24, 0)
    scrambled = (np.arange(len(cost), dtype=np.uint32) * np.uint32(0x9E3779B1)) >> 19
    keys = group << 37 | (cost - cost.min()) >> shift << 13 | scrambled
    sizes = np.bincount(group, minlength=len(width))
    last = sizes.cumsum() - sizes + np.minimum(sizes, width) - 1
    picked: Bools = keys <= np.sort(keys)[last][group]
    return picked


def cheapest_flow(graph: Graph) -> Ints | None:
    """The flows of least cost alone, on all the arcs at once."""
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        graph.tail, graph.head, graph.upper - graph.lower, graph.cost
    )
    solver.set_nodes_supplies(np.arange(graph.nodes), graph.excess())
    status = solver.solve()
    if status == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:
        raise OverflowError(f"min-cost flow ended with {status.name}")
    flow: Ints = graph.lower + solver.flows(arcs)
    return flow


def _potentials(graph: Graph, flow: Ints) -> Ints:
    """Bellman and Ford's distances. The flow is cheapest, so no residual cycle is negative."""
    room, used = flow < graph.upper, flow > graph.lower
    tail = np.concatenate([graph.tail[room], graph.head[used]])
    head = np.concatenate([graph.head[room], graph.tail[used]])
    cost = np.concatenate([graph.cost[room], -graph.cost[used]])
    distance = np.zeros(graph.nodes, np.int64)
    arcs = np.flatnonzero(cost < 0)
    while len(arcs):
        before = distance.copy()
        np.minimum.at(distance, head[arcs], before[tail[arcs]] + cost[arcs])
        arcs = np.flatnonzero((distance < before)[tail])
    return distance


def _route(graph: Graph) -> tuple[SimpleMaxFlow, bool]:
    """A maximum flow from the excesses to the deficits, and whether it carries them all."""
    excess, nodes = graph.excess(), np.arange(graph.nodes)
    source, sink = graph.nodes, graph.nodes + 1
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(graph.tail, graph.head, graph.upper - graph.lower)
    solver.add_arcs_with_capacity(np.full_like(nodes, source), nodes, np.maximum(excess, 0))
    solver.add_arcs_with_capacity(nodes, np.full_like(nodes, sink), np.maximum(-excess, 0))
    solver.solve(source, sink)
    return solver, solver.optimal_flow() == excess[excess > 0].sum()


def _components(graph: Graph, inside: Bools) -> Ints:
    """For each node inside, the least node that the arcs inside join it to."""
    within = inside[graph.tail] & inside[graph.head]
    tail, head, labels = graph.tail[within], graph.head[within], np.arange(graph.nodes)
    while (labels[tail] != labels[head]).any():
        least = np.minimum(labels[tail], labels[head])
        np.minimum.at(labels, tail, least)
        np.minimum.at(labels, head, least)
        labels = labels[labels]
    return labels
