"""A first allocation for rows outside the network: mend what a flow breaks, and solve again.

Each round fixes a few pairs for good, so a dive ends. It proves nothing, and it may end on an
empty restricted problem although the problem has an answer.
"""

from dataclasses import replace

import numpy as np

from evenhand.allocation.methods.circulation import best_flow
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import RestrictedProblem, Stage, largest_gain
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline

#: For so many rounds a row that is over its maximum only loses its excess. Then it is settled.
_GENTLE_ROUNDS = 12
#: A unit of gain is worth so many times as much as leaving a pair where it is.
_UNIT = 64


def dive(
    network: Network,
    restricted: RestrictedProblem,
    gains: Ints,
    deadline: Deadline,
    random: np.random.Generator,
) -> Ints | None:
    """An allocation with a good sum of ``gains``, which are for all pairs; or None."""
    matrix = restricted.matrix
    top = max(int(np.abs(gains).max(initial=0)), 1)
    scaled = np.rint(gains * min(_UNIT, (largest_gain(matrix) - 1) / top)).astype(np.int64)
    chosen, rounds = restricted.taken, 0
    while not deadline.expired:
        # Without the extra unit, ties would move pairs that break nothing.
        stage = Stage(scaled[restricted.free] + restricted.held(chosen))
        if (found := best_flow(network, restricted, stage)) is None:
            return None
        chosen, rounds = found.chosen, rounds + 1
        if not len(broken := matrix.broken(chosen)):
            return chosen
        merit = restricted.reduced(stage, found.prices) + random.random(len(restricted.free))
        if (broken < matrix.first_rule_row).any():
            mended = _open_or_close(restricted, chosen, broken[broken < matrix.first_rule_row])
        else:
            mended = _mend_rules(
                restricted, restricted.held(chosen), merit, broken, rounds > _GENTLE_ROUNDS
            )
        if mended is None:
            return None
        restricted = mended
    return None


def _open_or_close(
    restricted: RestrictedProblem, chosen: Ints, short: Ints
) -> RestrictedProblem | None:
    """Of the items below their minimum, close the emptiest few, or else fill the fullest few."""
    matrix, items = restricted.matrix, restricted.matrix.rows("items")
    problem, lower, upper = matrix.problem, restricted.lower.copy(), restricted.upper.copy()
    least = problem.per_item.lower[short - items.start]
    fullness = matrix.tally(chosen)[short] / least
    order, few = np.argsort(fullness, kind="stable"), len(short) // 4 + 1
    needed = restricted.lower[matrix.rows("people")].sum()
    for row in short[order[:few]][fullness[order[:few]] < 0.6].tolist():
        if (
            not (lower[row] or restricted.settled[row])
            and upper[items].sum() - upper[row] >= needed
        ):
            upper[row] = 0
    if (upper == restricted.upper).all():
        lower[short[order[-few:]]] = (least - restricted.settled[short])[order[-few:]]
    return replace(restricted, lower=lower, upper=upper) if (lower <= upper).all() else None


def _mend_rules(
    restricted: RestrictedProblem, held: Bools, merit: Floats, broken: Ints, settle: bool
) -> RestrictedProblem | None:
    """Rule out each row's excess of least merit, and take the best pairs for each shortfall."""
    matrix, problem = restricted.matrix, restricted.matrix.problem
    place = np.full(len(problem.person), -1)
    place[restricted.free] = np.arange(len(restricted.free))
    drop, take = np.zeros((2, len(restricted.free)), bool)
    room, first_item = restricted.upper.copy(), matrix.rows("items").start

    def try_to_take(k: int) -> bool:
        pair = restricted.free[k]
        rows = [problem.person[pair], first_item + problem.item[pair], *matrix.rule_rows_of(pair)]
        if not take[k] and room[rows].all():
            room[rows] -= 1
            take[k] = True
        return bool(take[k])

    for row, start, end in zip(
        broken, *np.searchsorted(matrix.row, [broken, broken + 1]), strict=True
    ):
        own = place[matrix.pair[start:end]]
        own = own[own >= 0]
        own = own[np.lexsort((-merit[own], ~held[own], ~take[own]))]
        own = own[~drop[own]]
        inside = own[held[own] | take[own]]
        if len(inside) > restricted.upper[row]:
            drop[inside[restricted.upper[row] :]] = True
            for k in inside[: restricted.upper[row] * settle].tolist():
                try_to_take(k)
        elif len(inside) < restricted.lower[row]:
            wanted = restricted.lower[row]
            for k in own.tolist():
                if not (wanted := wanted - try_to_take(k)):
                    break
    drop |= (matrix.column_prices((room == 0).astype(np.int64), restricted.free) > 0) & ~take
    return restricted.fixed(drop, take) if drop.any() or take.any() else None
