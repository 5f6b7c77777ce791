"""What keeps ``plan`` from starving an agent until the end of the stream.

Falling behind pays only if later items will suit the agent better than they suit the others. Where
all value the items much alike it gains nothing, and the plan has no reason to feed anyone early.
So ``adaptive`` runs beside ``plan`` as a pacer, and an agent's score rises with their lag behind
the pacer's worst-off: gently at first, which costs little, and then steeply.
"""

import math

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.solvers.compiled import kernel

# The entries of ``pacing``.
LARGEST = 0  # The largest value so far.
URGENCY = 1  # What a lag of one such value counts as. With 0, nobody is hurried.

# Spreads of an item's values, as fractions. Urgency is 1 between the first two, and 0 at the last.
_IDENTICAL, _ALIKE, _UNLIKE = 0.04, 0.15, 0.35
#: Urgency when the values are identical, so that hurrying is free.
_MOST_URGENT = 3.0
#: A score rises by this fraction for each unit of lag, from a lead of one unit.
_GENTLE = 0.03
#: At this lag the steep part doubles a score.
_STEEP = 1.5


@kernel(inline="always")
def boost(lag: float, pacing: Floats) -> float:
    """The factor on the score of an agent who is this far behind the pacer's worst-off."""
    units = lag / pacing[LARGEST] * pacing[URGENCY]
    steep = max(units, 0.0) / _STEEP
    gentle = _GENTLE * min(pacing[URGENCY], 1.0) * max(units + 1, 0.0)
    return float(1 + gentle + steep * steep * steep * steep)


@kernel
def urgency(sample: Floats) -> float:
    """From the spread of an item's values among those who want it, each on their own scale."""
    agents = sample.shape[1]
    sums, wanted = np.zeros(agents), np.zeros(agents)
    for item in range(len(sample)):
        for agent in range(agents):
            sums[agent] += sample[item, agent]
            wanted[agent] += int(sample[item, agent] > 0)
    squares, freedom = 0.0, 0
    for item in range(len(sample)):
        count, total, square = 0, 0.0, 0.0
        for agent in range(agents):
            if sample[item, agent] > 0:
                scaled = sample[item, agent] / sums[agent] * wanted[agent]
                count, total, square = count + 1, total + scaled, square + scaled * scaled
        if count > 1 and total * total > 0:
            squares += max(square * count * count / (total * total) - count, 0.0)
            freedom += count - 1
    freedom -= agents - 1  # Fitting the scales took these.
    if freedom <= 0:
        return 0.0
    spread = math.sqrt(squares / freedom)
    if spread < _IDENTICAL:
        return _MOST_URGENT - (_MOST_URGENT - 1) * spread / _IDENTICAL
    return min(max((_UNLIKE - spread) / (_UNLIKE - _ALIKE), 0.0), 1.0)
