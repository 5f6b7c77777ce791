"""A restricted problem of the problem as a circulation, and what flows can say about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evenhand.allocation.matrix import distinct
from evenhand.allocation.methods.one_to_one import best_one_to_one, choosing_side
from evenhand.allocation.model.objectives.goals import Profile
from evenhand.allocation.model.problem import SIDES, Side
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import Floors, RestrictedProblem, Stage
from evenhand.base.arrays import Bools, Ints
from evenhand.solvers.flow import (
    Graph,
    any_circulation,
    cheapest_circulation,
    cheapest_in_each_group,
    violated_cuts,
)

#: With more rows of rules than this, a flow leaves out those that cannot bind.
_MANY_RULES = 20_000


@dataclass(frozen=True)
class Optimum:
    """The best allocation in the network, and the prices that prove it."""

    chosen: Ints
    prices: Ints


def best_flow(
    network: Network,
    restricted: RestrictedProblem,
    stage: Stage,
    known: Ints | None = None,
    pruned: bool = True,
) -> Optimum | None:
    """``known`` is an allocation in the restricted problem. None means that it has none."""
    if side := choosing_side(restricted, stage):
        paired = best_one_to_one(restricted, stage, side)
        return paired and Optimum(*paired)
    if network.nodes - network.matrix.first_rule_row > _MANY_RULES:
        return _best_by_shortlist(network, restricted, stage, known)
    return _best_in_graph(network, restricted, stage, known, pruned)


def _best_by_shortlist(
    network: Network, restricted: RestrictedProblem, stage: Stage, known: Ints | None
) -> Optimum | None:
    """Few of many rules bind among the pairs that are favoured if their maximums are ignored."""
    matrix, has_minimum = network.matrix, restricted.lower > 0
    is_short = len(restricted.free) < 20 * matrix.first_rule_row
    kept = has_minimum | (is_short and matrix.tally(restricted.free) > restricted.upper)
    found = _best_in_graph(network.keeping(kept), restricted, stage, known, True)
    if found is None or is_short or restricted.contains(found.chosen):
        return found
    first, reduced, times = found.chosen, restricted.reduced(stage, found.prices), 2
    listed = restricted.held(first if known is None else np.append(first, known))
    listed |= best_of_each(restricted, reduced, first, times, SIDES)
    while True:
        part = restricted.fixed(~listed)
        smaller = network.keeping(has_minimum | (matrix.tally(part.free) > part.upper))
        found = _best_in_graph(
            smaller, part, replace(stage, gains=stage.gains[listed]), None, False
        )
        if found is None:
            wanted = best_of_each(restricted, reduced, first, times := 4 * times, SIDES)
        else:
            wanted = restricted.reduced(stage, found.prices) > 0
        if listed.all() or (found and listed[wanted].all()):
            return found
        listed |= wanted | (times > len(matrix))


def _best_in_graph(
    network: Network, restricted: RestrictedProblem, stage: Stage, known: Ints | None, pruned: bool
) -> Optimum | None:
    start = None if known is None else np.flatnonzero(restricted.held(known))
    graph = _graph(network, restricted, stage)
    if (
        found := cheapest_circulation(graph if pruned else replace(graph, optional=0), start)
    ) is None:
        return None
    (flow, potential), is_served = found, restricted.matrix.tally(restricted.free) > 0
    # A row with no free pair is cut off, so its price would only lengthen the evidence.
    prices = network.prices(potential) * is_served
    return Optimum(restricted.allocation(flow[: len(restricted.free)] > 0), prices)


def some_flow(network: Network, restricted: RestrictedProblem) -> Ints | None:
    flow = any_circulation(_graph(network, restricted))
    return None if flow is None else restricted.allocation(flow[: len(restricted.free)] > 0)


def hall_violators(network: Network, restricted: RestrictedProblem) -> list[Ints]:
    """Prices of -1 on rows whose minimums outnumber the maximums of the rows priced 1."""
    cuts = violated_cuts(_graph(network, restricted))
    return [network.prices(-cut.astype(np.int64)) for cut in cuts]


def highest_floor(network: Network, floors: Floors) -> tuple[int, Ints] | None:
    """The highest floor that leaves a flow, and that flow. None if no floor does."""
    steps = floors.steps().tolist()
    low, high, stride, found = -1, len(steps), 1, None
    while high - low > 1:
        # Down from the top in growing strides, since a high floor leaves a small graph.
        step = max(high - stride, (low + high) // 2)
        restricted = floors.at(steps[step])
        if restricted and (flow := some_flow(network, restricted)) is not None:
            low, found = step, (steps[step], flow)
        else:
            high, stride = step, stride * 4
    return found


def avoiding_most(
    network: Network, restricted: RestrictedProblem, goal: Profile, first: int, known: Ints
) -> Ints:
    """A flow that avoids the levels from ``first`` on, for about as far as any flow can."""
    level = goal.level[restricted.free]
    levels, low, stride = distinct(level[level >= first]).tolist(), 0, 64
    while stride >= 32:
        fits = low + stride < len(levels)
        part = restricted.avoiding(goal, first, levels[low + stride]) if fits else None
        if part and (flow := some_flow(network, part)) is not None:
            known, low, stride = flow, low + stride, 2 * stride
        else:
            stride //= 4
    return known


def best_of_each(
    restricted: RestrictedProblem, merit: Ints, chosen: Ints, times: int, sides: Sequence[Side]
) -> Bools:
    """Each member's free pairs of most merit: so many times what they hold, and two more."""
    problem, picked = restricted.matrix.problem, np.zeros(len(merit), bool)
    for side in sides if len(merit) else ():
        members, width = problem.members(side)[restricted.free], times * problem.loads(chosen, side)
        picked |= cheapest_in_each_group(members, -merit, width + 2)
    return picked


def _graph(network: Network, restricted: RestrictedProblem, stage: Stage | None = None) -> Graph:
    """The free pairs' arcs, then the rows', then one for each step in a load that is squared."""
    rows, count = network.rows, len(restricted.free)
    tail = [network.ends["people"][restricted.free], network.tail]
    head = [network.ends["items"][restricted.free], network.head]
    lower = [np.zeros(count, np.int64), restricted.lower[rows]]
    upper = [np.ones(count, np.int64), restricted.upper[rows]]
    cost = [-stage.gains if stage else lower[0], np.zeros(len(rows), np.int64)]
    if stage and stage.even:
        own = restricted.matrix.rows(stage.even)
        member, load = restricted.load_steps(stage.even)
        upper[1][own] = restricted.lower[own]
        tail.append(network.tail[own][member])
        head.append(network.head[own][member])
        lower.append(np.zeros_like(load))
        upper.append(np.ones_like(load))
        cost.append(2 * load - 1)
    join = np.concatenate
    return Graph(network.nodes, join(tail), join(head), join(lower), join(upper), join(cost), count)
