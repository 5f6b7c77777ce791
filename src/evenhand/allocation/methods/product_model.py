"""The largest product as an integer program, which proposes what the exact key then judges."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from evenhand.allocation.methods.program_model import Model, levels_by_kind
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Ints

#: A logarithm of 1, in whole numbers; and the most totals that each get a Boolean.
_UNIT, _FEW_TOTALS = 2**24, 64
#: Where the tangents touch, as logarithms of a multiple of the best total so far.
_SPACING = np.sinh(np.linspace(-4.5, 4.5, 31)) / 15


def kinds_by_power(standings: Standings) -> Ints:
    return np.unique(np.array(standings.powers, object), return_inverse=True)[1]


def beat_product(model: Model, best: Ints, seen: Sequence[Ints]) -> None:
    """Allow all totals whose product could reach that of ``best``, unless one seen dominates.

    The logarithms are rounded up, so nothing better is cut off.
    """
    standings, program, scale = model.standings, model.program, model.standings.problem.scale
    shares = (_UNIT * standings.shares).tolist()
    is_small = standings.best.max() <= _FEW_TOTALS
    step = _step_by_step(model, shares) if is_small else _by_tangents(model, shares, best, seen)
    for member, share in enumerate(shares):
        program.gains[model.reaching(member, 1)] = math.ceil(share * math.log(step / scale) + 1e-3)
    logs = (math.log(total) - math.log(scale) if total else 0 for total in best.tolist())
    reached = math.floor(math.fsum(map(math.prod, zip(shares, logs, strict=True)))) - 1
    program.add_row(range(len(program.gains)), program.gains.copy(), reached)
    recurring = Counter(np.sort(other).tobytes() for other in seen)
    for other in seen:
        # Ruling out the same totals in any order takes far more Booleans, so it waits for a need.
        any_order, ways = is_small or recurring[np.sort(other).tobytes()] > 1, []
        kind = kinds_by_power(standings) if any_order else np.arange(len(other))
        for members, level in levels_by_kind(other, kind):
            ways.append(program.variable())
            more = int((other[members] > level).sum()) + 1
            model.count_reaching(members, level + 1, more, ways[-1])
        program.add_sum(ways, low=1)


def _step_by_step(model: Model, shares: list[float]) -> int:
    """Each unit of a total gains its rise in the logarithm. The LP then sees how many have each."""
    for member, most in enumerate(model.standings.best.tolist()):
        flags = [model.reaching(member, level) for level in range(1, most + 1)]
        model.program.add_sum(flags, [model.totals[member]], low=0, high=0)
        for below, (lower, upper) in enumerate(pairwise(flags), 1):
            model.program.add_sum([lower], [upper], low=0)
            model.program.gains[upper] = math.ceil(shares[member] * math.log1p(1 / below) + 1e-3)
    return 1


def _by_tangents(model: Model, shares: list[float], best: Ints, seen: Sequence[Ints]) -> int:
    """Tangents bound each logarithm from above. Returns the step in which totals are counted."""
    standings, program, totals = model.standings, model.program, model.totals
    top = int(standings.best.max())
    if (step := -(-top // 2**28)) > 1:
        top, bases = top // step + len(standings.value) + 1, standings.of(model.restricted.taken)
        steps = -(-standings.value // step)
        totals = model.sums(steps, -(-bases // step), [(0, top)] * len(totals))
    for member, (total, share) in enumerate(zip(totals, shares, strict=True)):
        log, above = (
            program.variable(1, 0, math.ceil(share * math.log(top)) + 1),
            model.reaching(member, 1),
        )
        near = np.append(best[member] * np.exp(_SPACING), [other[member] for other in seen]) // step
        for point in {1, *np.clip(near, 1, top).astype(np.int64).tolist()}:
            # A total of 0 counts as 1, whose logarithm is 0.
            slope, height = math.ceil(share), math.floor(share * (math.log(point) - 1)) + 2
            program.add_row(
                [log, total, above], [point, -slope, slope], high=point * height + slope
            )
    return step
