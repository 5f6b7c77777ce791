"""``adaptive``: this project's default policy. It is a heuristic, and claims no theorem.

Like ``discount`` it gives the item to the largest weight × value, and an agent's weight falls
with their lead over the worst-off. Three things are learned from the stream rather than given:

- How steeply the weight falls. A steep fall wastes value and a gentle one leaves totals uneven,
  so the slope follows the recent spread of the totals, relative to their size.
- Each agent's standing weight. Whoever is always ahead has it lowered, so that they need not
  stay ahead to be held back. Small standing weights are mostly noise, and are shrunk.
- Each agent's appetite: their usual share of all the values put on an item. It shows after a few
  items, won or not, so a modest valuer is favoured before falling behind.

All amounts are measured in typical gains, so the unit of value does not matter, and per unit of
entitlement. The constants were fitted on the kinds of stream in ``benchmarks/streams.py``, with
other seeds. A ledger's audit replays its decisions, so a different constant, or even a different
order of arithmetic, needs a policy with a different name.
"""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.solvers.compiled import kernel
from evenhand.stream.policies.kernels import (
    OPEN,
    CompiledPolicy,
    guarded,
    index_mask,
    weighted_argmax,
)

# The rows of ``table``, which has a column for each agent.
_SQUARES = 0  # The sum of the squares of their gains.
_WINS = 1  # How many gains they have had.
_STANDING = 2  # The logarithm of their standing weight.
_SLOPE = 3  # How fast their weight falls with a gain, until the next refresh.
_TYPICAL = 4  # Their typical gain, weighted by size.
_DISCOUNT = 5  # What their lead and their appetite take off the logarithm of their weight.
_STALE_BELOW = 6  # A weight under this calls for a refresh.
_APPETITE = 7  # The sum of their shares of the sampled items' values.

# The entries of ``clock``.
_LAST_REFRESH, _NEXT_REFRESH = 0, 1  # Counts of items.
_SPREAD = 2  # The recent mean lead over the worst-off, in typical gains.
_SAMPLES = 3  # How many items have been sampled for appetites.
_SHARE_SQUARES = 4  # The sum of the squares of every share of those.

#: An agent with nothing yet gets the first item they want at all.
_EMPTY_HANDED = 1e150
_LEAST_WEIGHT = 1e-130

# Weights are refreshed when the stream has grown by a 200th, or by 64 items for each agent, or
# when one of them has fallen to 0.7 of what it was.
_REFRESH_GROWTH, _REFRESH_ROUNDS, _REFRESH_FALL = 200, 64, 0.7

# Age is the worst-off's total in typical gains, plus a start, over that of a middling stream.
_AGE_START, _AGE_UNIT = 5, 30
# Crowd is the number of agents, up to a most, over a middling number.
_CROWD_MOST, _CROWD_UNIT = 20, 8
# The spread moves this many times as fast as the stream grows. It gains a start and has a unit.
_SPREAD_RATE, _SPREAD_START, _SPREAD_UNIT = 6.7, 0.17, 3

# Steepness is this at middling values, and is at most the second.
_STEEPNESS, _STEEPEST = 0.088, 5.0
# It rises with these powers of the spread and of the tail's weight, and falls with this of age.
_SPREAD_POWER, _TAIL_POWER, _AGE_POWER = 1.1, 0.55, 0.62
#: Its logarithm rises by this much when appetites surely differ.
_UNLIKE_STEEPNESS = 0.68

# A standing weight's logarithm falls at this rate with a discount, which counts up to the second.
_STANDING_RATE, _STANDING_STEP = 0.38, 1.3
# The variance that luck gives to standing weights: its scale, and its powers of steepness × tail,
# of age and of 1 ÷ crowd.
_NOISE, _NOISE_STEEPNESS_POWER, _NOISE_AGE_POWER, _NOISE_CROWD_POWER = 0.12, 0.65, 0.27, 0.7
# It is this many times as large when appetites are alike, less the second when they differ.
_NOISE_ALIKE, _NOISE_UNLIKE = 5.6, 4.6

#: At the very start, a weight falls with this power of the agent's total over the least.
_HASTE = 0.7
#: A weight falls with this power of appetite, when appetites surely differ.
_APPETITE_POWER = 0.75
#: A weight rises with this power of entitlement, since a larger share takes less wanted items too.
_ENTITLEMENT_POWER = 0.15
#: Added to an appetite and to the variance within agents, so that a few samples prove little.
_APPETITE_PRIOR = 0.3
#: Appetites are half believed to differ when the variance between is this many times that within.
_HALF_SURE = 3.2


class Adaptive(CompiledPolicy):
    """No parameter, and O(n) time and memory."""

    label = "adaptive"
    state_fields = ("weights", "table", "clock")

    def __init__(self, agents: int, entitlements: Floats | None = None) -> None:
        super().__init__(agents, entitlements)
        self.weights = np.full(agents, _EMPTY_HANDED)
        self.table = np.zeros((8, agents))
        self.clock = np.zeros(5)

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        """A newcomer is taken to be like the others, until their own gains say otherwise."""
        super().take_over(previous, places, utilities)
        if not self.utilities.any():
            return
        self.clock, table = previous.clock.copy(), self.table
        samples, wins = self.clock[_SAMPLES], math.fsum(previous.table[_WINS]) / previous.agents
        for agent, place in enumerate(places):
            if place is not None:
                table[:, agent] = previous.table[:, place]
            else:
                table[_APPETITE, agent] = samples / previous.agents
            if (total := self.utilities[agent]) and not table[_WINS, agent]:
                table[_WINS, agent] = max(wins, 1)
                table[_SQUARES, agent] = total * total / table[_WINS, agent]
        # Appetites add up to the number of samples, and the variance within agents is unchanged.
        table[_APPETITE] += _APPETITE_PRIOR
        table[_APPETITE] *= samples / math.fsum(table[_APPETITE])
        old, new = (math.fsum(own[_APPETITE] * own[_APPETITE]) for own in (previous.table, table))
        self.clock[_SHARE_SQUARES] += (new - old) / samples
        _refresh(self.utilities, self.entitlements, self.weights, table, self.clock, self.seen)

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        _run(
            values,
            owners,
            potential,
            self.utilities,
            self.entitlements,
            self.weights,
            self.table,
            self.clock,
            self.seen,
        )

    def _scores(self, values: Floats) -> Floats | None:
        scores: Floats = values * self.weights
        return scores


@kernel
def _run(
    values: Floats,
    owners: Ints,
    potential: Floats,
    utilities: Floats,
    entitlements: Floats,
    weights: Floats,
    table: Floats,
    clock: Floats,
    seen: int,
) -> None:
    """Every agent with a gain has a weight within a refresh's fall of what ``_refresh`` gives."""
    mask = index_mask(len(weights))
    for item in range(len(values)):
        owner = owners[item]
        if owner == OPEN:
            owner = weighted_argmax(values, item, weights, mask)
        if len(potential):
            owner = guarded(potential, values[item], owner)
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
            _sample_appetites(values[item], table[_APPETITE], clock)
            _refresh(utilities, entitlements, weights, table, clock, seen + item + 1)


@kernel
def _sample_appetites(row: Floats, appetites: Floats, clock: Floats) -> None:
    """Count one item's shares, so that the appetites add up to the number of samples."""
    total = 0.0
    for agent in range(len(row)):
        total += row[agent]
    for agent in range(len(row)):
        share = row[agent] / total
        appetites[agent] += share
        clock[_SHARE_SQUARES] += share * share
    clock[_SAMPLES] += 1


@kernel
def _unlikeness(appetites: Floats, clock: Floats) -> float:
    """From 0 to 1, how surely appetites differ by more than chance, by an analysis of variance."""
    samples, squares = clock[_SAMPLES], 0.0
    for appetite in appetites:
        squares += appetite * appetite
    between = max(squares / samples - samples / len(appetites), 0.0)
    chance = _HALF_SURE * ((clock[_SHARE_SQUARES] - squares / samples + _APPETITE_PRIOR) / samples)
    return float(between * between / (between * between + chance * chance))


@kernel
def _refresh(
    utilities: Floats,
    entitlements: Floats,
    weights: Floats,
    table: Floats,
    clock: Floats,
    seen: int,
) -> None:
    """Recompute every weight. Agents with nothing yet, who may want nothing, are left out."""
    active, levels = np.flatnonzero(utilities), utilities / entitlements
    count, unlike = len(active), _unlikeness(table[_APPETITE], clock)
    typical, standing, discount = table[_TYPICAL], table[_STANDING], table[_DISCOUNT]
    least = levels[active].min()
    unit = tail = spread = 0.0
    for agent in active:
        mean = levels[agent] / table[_WINS, agent]
        typical[agent] = max(table[_SQUARES, agent] / utilities[agent] / entitlements[agent], mean)
        unit += 1 / typical[agent] / count
        tail += typical[agent] / mean / count
        spread += (levels[agent] - least) / typical[agent] / count
    unit = 1 / unit

    fresh = (seen - clock[_LAST_REFRESH]) / seen  # The share of the stream that is new.
    clock[_LAST_REFRESH] = seen
    clock[_NEXT_REFRESH] = seen + min(seen // _REFRESH_GROWTH, _REFRESH_ROUNDS * count)
    clock[_SPREAD] += min(1.0, _SPREAD_RATE * fresh) * (spread - clock[_SPREAD])
    age, crowd = (_AGE_START + least / unit) / _AGE_UNIT, min(count, _CROWD_MOST) / _CROWD_UNIT
    spread = (clock[_SPREAD] + _SPREAD_START) / _SPREAD_UNIT
    steepness = _STEEPNESS * spread**_SPREAD_POWER / age**_AGE_POWER
    steepness = steepness * math.sqrt(crowd) * tail**_TAIL_POWER
    steepness = min(steepness * math.exp(_UNLIKE_STEEPNESS * unlike), _STEEPEST)

    for agent in active:
        slope = steepness / (unit * math.sqrt(math.sqrt(typical[agent] / unit)))
        lead = slope * (levels[agent] - least)
        discount[agent] = 2 * math.log1p(lead / 2)
        table[_SLOPE, agent] = slope / (1 + lead / 2) / entitlements[agent]
        standing[agent] -= _STANDING_RATE * fresh * min(discount[agent], _STANDING_STEP)
    standing[active] -= sum(standing[active]) / count
    # A lead is more often luck when tails are heavy and appetites are alike.
    noise = _NOISE * (steepness * tail) ** _NOISE_STEEPNESS_POWER * age**_NOISE_AGE_POWER
    noise = noise / crowd**_NOISE_CROWD_POWER * (_NOISE_ALIKE - _NOISE_UNLIKE * unlike)
    signal = _variance(standing[active]) / noise
    trust = signal * signal / (signal * signal + 1)
    # The stream may end at any moment, so in its first few rounds evenness counts for more.
    rounds = _AGE_UNIT / _AGE_START * age
    haste = _HASTE / (rounds * (rounds * rounds))

    highest = -math.inf
    for agent in active:
        appetite = table[_APPETITE, agent] + _APPETITE_PRIOR
        discount[agent] += haste * math.log(levels[agent] / least)
        discount[agent] += _APPETITE_POWER * unlike * math.log(appetite)
        discount[agent] -= _ENTITLEMENT_POWER * math.log(entitlements[agent])
        weights[agent] = trust * standing[agent] - discount[agent]
        highest = max(highest, weights[agent])
    for agent in active:
        weights[agent] = max(math.exp(weights[agent] - highest), _LEAST_WEIGHT)
        table[_STALE_BELOW, agent] = _REFRESH_FALL * weights[agent]


@kernel
def _variance(numbers: Floats) -> float:
    mean, squares = sum(numbers) / len(numbers), 0.0
    for number in numbers:
        squares += (number - mean) * (number - mean)
    return squares / len(numbers)
