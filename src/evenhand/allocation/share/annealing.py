"""Local search for a larger minimum.

It looks for an allocation in which everyone reaches a target above the best minimum so far, by
annealing on total reduced cost plus a penalty for each shortfall. An agent's penalty rises while
they fall short and sinks while they do not, so the search keeps crossing between efficient and
balanced allocations.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from evenhand.allocation.share.reduced import ReducedProblem
from evenhand.base.arrays import Floats, Ints
from evenhand.solvers.compiled import kernel
from evenhand.solvers.portfolio import Candidate
from evenhand.solvers.splitmix import State, accepts, below, new_state, uniform

_MOVES_PER_STEP = 1_000_000
# Fitted on the kinds of table in benchmarks/share.py, with other seeds.
_HEAT, _FIRST_PENALTY, _PENALTY_RISE, _PENALTY_FALL, _PASS_ON = 0.014, 0.2, 1.17, 0.989, 0.63


def anneal(reduced: ReducedProblem, start: Ints, seed: Sequence[int]) -> Iterator[Candidate]:
    random = np.random.default_rng(seed)
    state = new_state(random)
    items, agents = reduced.values.shape
    best, minimum = start.copy(), reduced.minimum(start)
    small_costs = reduced.costs[(reduced.costs > 0) & (reduced.costs <= reduced.allowance(minimum))]
    kept = min(len(small_costs), 400 * agents)
    small_costs = np.sort(np.partition(small_costs, kept - 1)[:kept]) if kept else np.zeros(1)
    typical = reduced.values.sum(axis=0) / np.count_nonzero(reduced.values, axis=0)
    penalties = np.maximum(reduced.weights, 0.1 * reduced.bound / items / typical)
    while True:
        # Each step draws its own settings, since no one choice suits every kind of table.
        allowance = reduced.allowance(minimum)
        size = int(agents * 4 * 15 ** random.random())
        wide = items <= 20 * agents and random.random() < 0.1
        most_cost = (
            allowance if wide else min(small_costs[min(size, len(small_costs) - 1)], allowance)
        )
        pairs = reduced.pairs(most_cost, best)
        if len(pairs.items):
            owners = best[pairs.items]
            minimum = _run(
                reduced.values[pairs.items],
                reduced.costs[pairs.items],
                pairs.starts,
                pairs.agents,
                owners,
                reduced.utilities(best),
                minimum + 1 + int(allowance * random.random() ** 3),
                penalties * _FIRST_PENALTY,
                allowance / agents * _HEAT * 4 ** random.uniform(-1, 1),
                min(_MOVES_PER_STEP, 200 * len(pairs.agents) ** 2),
                state,
            )
            best = best.copy()
            best[pairs.items] = owners
        yield Candidate(minimum, best)


@kernel
def _run(
    values: Ints,
    costs: Floats,
    starts: Ints,
    takers: Ints,
    best: Ints,
    utilities: Ints,
    target: int,
    first_penalties: Floats,
    temperature: float,
    moves: int,
    state: State,
) -> int:
    """Leaves the best allocation seen in ``best``, and returns its minimum.

    ``takers[starts[k]:starts[k + 1]]`` may own item k. Throughout, ``utilities`` are the totals of
    ``owners``, ``held[a, :counts[a]]`` lists agent a's items, and item k is at ``slot[k]`` there.
    """
    items, agents = values.shape
    owners, penalties = best.copy(), first_penalties.copy()
    held, counts, slot = (
        np.empty((agents, items), np.int64),
        np.zeros(agents, np.int64),
        best.copy(),
    )
    for item in range(items):
        _give(item, owners[item], owners, held, counts, slot)
    record = utilities.min()
    period = max(20, len(takers))
    for _ in range(moves // period + 1):
        for _ in range(period):
            # One item goes from ``giver`` to ``taker``, who may pass another on to ``last``.
            item = below(state, items)
            giver, taker = (
                owners[item],
                takers[starts[item] + below(state, starts[item + 1] - starts[item])],
            )
            if taker == giver:
                taker = takers[starts[item] + below(state, starts[item + 1] - starts[item])]
                if taker == giver:
                    continue
            loss = costs[item, taker] - costs[item, giver]
            to_giver, to_taker, to_last = -values[item, giver], values[item, taker], 0
            other, last = -1, taker
            if counts[taker] and uniform(state) < _PASS_ON:
                other = held[taker, below(state, counts[taker])]
                last = takers[starts[other] + below(state, starts[other + 1] - starts[other])]
                if last == taker:
                    last = giver
                loss += costs[other, last] - costs[other, taker]
                to_taker -= values[other, taker]
                if last == giver:
                    to_giver += values[other, last]
                else:
                    to_last = values[other, last]
            loss += penalties[giver] * _worsening(target - utilities[giver], to_giver)
            loss += penalties[taker] * _worsening(target - utilities[taker], to_taker)
            loss += penalties[last] * _worsening(target - utilities[last], to_last)
            if not accepts(state, loss, temperature):
                continue
            utilities[giver] += to_giver
            utilities[taker] += to_taker
            utilities[last] += to_last
            _move(item, taker, owners, held, counts, slot)
            if other >= 0:
                _move(other, last, owners, held, counts, slot)
            if min(utilities[giver], utilities[taker]) > record and utilities.min() > record:
                best[:], record = owners, utilities.min()
                target = max(target, record + 1)
        for agent in range(agents):
            change = _PENALTY_RISE if utilities[agent] < target else _PENALTY_FALL
            penalties[agent] = min(
                max(penalties[agent] * change, 1e-4 * first_penalties[agent]),
                1e4 * first_penalties[agent],
            )
    return int(record)


@kernel(inline="always")
def _worsening(shortfall: int, gain: int) -> int:
    return max(shortfall - gain, 0) - max(shortfall, 0)


@kernel
def _give(item: int, agent: int, owners: Ints, held: Ints, counts: Ints, slot: Ints) -> None:
    """Add an item to the end of an agent's list."""
    owners[item], slot[item] = agent, counts[agent]
    held[agent, counts[agent]] = item
    counts[agent] += 1


@kernel
def _move(item: int, agent: int, owners: Ints, held: Ints, counts: Ints, slot: Ints) -> None:
    """The owner's last item fills the gap, so every list stays packed."""
    owner = owners[item]
    counts[owner] -= 1
    filler = held[owner, counts[owner]]
    held[owner, slot[item]], slot[filler] = filler, slot[item]
    _give(item, agent, owners, held, counts, slot)
