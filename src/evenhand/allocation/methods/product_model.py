"""The largest product as an integer program, which proposes what the exact key then judges."""

import math
from collections.abc import Sequence

import numpy as np

from evenhand.allocation.methods.program_model import Model, levels_by_kind
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Ints


def kinds_by_power(standings: Standings) -> Ints:
    return np.unique(np.array(standings.powers, object), return_inverse=True)[1]


def beat_product(model: Model, best: Ints, seen: Sequence[Ints]) -> None:
    """Allow all totals whose product could reach that of ``best``, unless one seen dominates.

    Tangents, rounded up, bound each logarithm from above, so nothing better is cut off.
    """
    standings, program, unit = model.standings, model.program, 2**24
    step = -(-max(int(standings.best.max()), 1) // 2**28)  # Totals are counted in such steps.
    totals, top, scale = model.totals, int(standings.best.max()), standings.problem.scale
    if step > 1:
        top, bases = top // step + len(standings.value) + 1, standings.of(model.restricted.taken)
        totals = model.sums(
            -(-standings.value // step), -(-bases // step), [(0, top)] * len(totals)
        )
    points = set(np.rint(np.geomspace(1, max(top, 1), 60)).astype(np.int64).tolist())
    shares = (unit * standings.shares).tolist()
    for member, (total, above, share) in enumerate(
        zip(totals, model.above_zero, shares, strict=True)
    ):
        program.gains[above] = math.ceil(share * (math.log(step) - math.log(scale))) + 1
        log = program.variable(1, 0, math.ceil(share * math.log(max(top, 1))) + 1)
        for point in points | {max(int(other[member]) // step, 1) for other in seen}:
            # A total of 0 counts as 1, whose logarithm is 0.
            slope, height = math.ceil(share), math.floor(share * (math.log(point) - 1)) + 2
            program.add_row(
                [log, total, above], [point, -slope, slope], high=point * height + slope
            )
    logs = (math.log(total) - math.log(scale) if total else 0 for total in best.tolist())
    reached = math.floor(math.fsum(map(math.prod, zip(shares, logs, strict=True)))) - 1
    program.add_row(range(len(program.gains)), program.gains.copy(), reached)
    for other in seen:
        ways = []
        for members, level in levels_by_kind(other, kinds_by_power(standings)):
            flags, needed = model.reaching(level + 1, members), (other[members] > level).sum() + 1
            ways.append(program.variable())
            program.add_row([*flags, ways[-1]], [*[1] * len(flags), -int(needed)], low=0)
        program.add_sum(ways, low=1)
