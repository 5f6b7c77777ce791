"""``adaptive``: this project's default policy. It is a heuristic, and claims no theorem.

Like ``discount`` it gives the item to the largest weight × value, and an agent's weight falls
with their lead over the worst-off. Two things are learned from the stream rather than given:

- How steeply the weight falls. A steep fall wastes value and a gentle one leaves totals uneven,
  so the slope follows the recent spread of the totals, relative to their size.
- Each agent's standing weight. Whoever is always ahead has it lowered, so that they need not
  stay ahead to be held back. Small standing weights are mostly noise, and are shrunk.

All amounts are measured in typical gains, so the unit of value does not matter. The constants
were fitted on the kinds of stream in ``benchmarks/streams.py``, with other seeds.
"""

import math

import numpy as np

from evenhand.common.arrays import Floats, Ints
from evenhand.common.compiled import kernel
from evenhand.stream.policies.kernels import (
    OPEN,
    CompiledPolicy,
    guarded,
    index_mask,
    weighted_argmax,
)

# Rows of the table kept for each agent, and the entries of the clock.
_SQUARES, _WINS, _STANDING, _SLOPE, _TYPICAL, _DISCOUNT, _STALE_BELOW = range(7)
_LAST_REFRESH, _NEXT_REFRESH, _SPREAD = range(3)

#: An agent with nothing yet gets the first item they want at all.
_EMPTY_HANDED = 1e150
_LEAST_WEIGHT = 1e-130


class Adaptive(CompiledPolicy):
    """No parameter, and O(n) time and memory."""

    label = "adaptive"

    def __init__(self, agents: int) -> None:
        super().__init__(agents)
        self.weights = np.full(agents, _EMPTY_HANDED)
        self.table = np.zeros((7, agents))
        self.clock = np.zeros(3)

    def _run(self, values: Floats, owners: Ints, guard: Floats) -> None:
        _run(values, owners, guard, self.utilities, self.weights, self.table, self.clock, self.seen)


@kernel(error_model="numpy")
def _run(
    values: Floats,
    owners: Ints,
    guard: Floats,
    utilities: Floats,
    weights: Floats,
    table: Floats,
    clock: Floats,
    seen: int,
) -> None:
    mask = index_mask(len(weights))
    for item in range(len(values)):
        owner = owners[item]
        if owner == OPEN:
            owner = weighted_argmax(values, item, weights, mask)
        if len(guard):
            owner = guarded(guard, values[item], owner)
        owners[item] = owner
        gain = values[item, owner]
        if gain == 0:
            continue
        is_first = utilities[owner] == 0
        utilities[owner] += gain
        table[_SQUARES, owner] += gain * gain
        table[_WINS, owner] += 1
        # Between refreshes only the winner's weight moves, which holds until it has moved far.
        weights[owner] /= 1 + table[_SLOPE, owner] * gain
        is_stale = (
            weights[owner] < table[_STALE_BELOW, owner] or seen + item >= clock[_NEXT_REFRESH]
        )
        if is_first or is_stale:
            _refresh(utilities, weights, table, clock, seen + item + 1)


@kernel(error_model="numpy")
def _refresh(utilities: Floats, weights: Floats, table: Floats, clock: Floats, seen: int) -> None:
    """Recompute every weight. Agents with nothing yet, who may want nothing, are left out."""
    active = np.flatnonzero(utilities)
    count = len(active)
    typical, standing, discount = table[_TYPICAL], table[_STANDING], table[_DISCOUNT]
    least = utilities[active].min()
    unit = tail = spread = 0.0
    for agent in active:
        mean = utilities[agent] / table[_WINS, agent]
        typical[agent] = max(table[_SQUARES, agent] / utilities[agent], mean)  # Weighted by size.
        unit += 1 / typical[agent] / count
        tail += typical[agent] / mean / count
        spread += (utilities[agent] - least) / typical[agent] / count
    unit = 1 / unit

    # The share of the stream that is new since the last refresh.
    fresh = (seen - clock[_LAST_REFRESH]) / (seen + 1.3 * count)
    clock[_LAST_REFRESH], clock[_NEXT_REFRESH] = seen, seen + min(seen // 200, 64 * count)
    clock[_SPREAD] += min(1.0, 5.2 * fresh) * (spread - clock[_SPREAD])
    age = 17 + least / unit
    steepness = 0.47 * ((clock[_SPREAD] + 0.1) / 3) ** 1.8 / (age / 30) ** 0.86
    # With heavy tails a lead is often one lucky item, which is not worth correcting quickly.
    steepness = min(steepness / tail ** (0.8 * (1 - 17 / age)), 5.0)

    for agent in active:
        slope = steepness / (unit * (typical[agent] / unit) ** 0.4)
        lead = slope * (utilities[agent] - least)
        discount[agent] = 2 * math.log1p(lead / 2)
        table[_SLOPE, agent] = slope / (1 + lead / 2)
        standing[agent] -= 0.63 * fresh * min(discount[agent], 2.4)
    centre, variance = standing[active].mean(), standing[active].var()
    noise = 0.53 * steepness**0.26
    highest = -math.inf
    for agent in active:
        standing[agent] -= centre
        signal = (variance + standing[agent] ** 2) / 2
        discount[agent] += 0.08 * math.log(utilities[agent] / least)
        weights[agent] = standing[agent] * signal / (signal + noise) - discount[agent]
        highest = max(highest, weights[agent])
    for agent in active:
        weights[agent] = max(math.exp(weights[agent] - highest), _LEAST_WEIGHT)
        table[_STALE_BELOW, agent] = 0.7 * weights[agent]
