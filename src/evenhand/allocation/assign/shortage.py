"""A Hall violator in its user's terms: whose minimums outnumber whose maximums."""

from collections.abc import Sequence

import numpy as np

from evenhand.allocation.assign.documents import Party, Shortage
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.model.problem import SIDES, Problem, other
from evenhand.allocation.potentials import by_name
from evenhand.base.arrays import Ints

_MOST_PLACES = 1_000_000


def shortage_of(matrix: ConstraintMatrix, prices: Ints) -> Shortage:
    """``prices`` are -1 on the rows that need, 1 on those that offer, and 0 elsewhere."""
    reduced = matrix.column_prices(prices, np.arange(len(matrix.problem.person)))
    pairs = int(np.maximum(-reduced, 0).sum())
    return Shortage(
        needing=_party(matrix, np.flatnonzero((prices < 0) & (matrix.lower > 0))),
        offering=_party(matrix, np.flatnonzero(prices > 0)),
        needed=int(matrix.lower[prices < 0].sum()),
        available=int(matrix.upper[prices > 0].sum()) + pairs,
        pairs=pairs,
        potentials=by_name(matrix, prices),
    )


def plainest(matrix: ConstraintMatrix, violators: Sequence[Ints]) -> list[Shortage]:
    """The shortages in the order and the grouping in which people would count them."""
    problem, found = matrix.problem, []
    for side in SIDES:
        # A maximum that lets everyone in is not what is short.
        if (problem.ranges(other(side)).upper < len(problem.names(side))).any():
            prices = np.zeros(len(matrix), np.int64)
            prices[matrix.rows(side)], prices[matrix.rows(other(side))] = -1, 1
            if _lack(whole := shortage_of(matrix, prices)) > 0:
                found.append(whole)
    rest = list(violators)
    for side in SIDES:
        # Those who lack allowed pairs, whatever the others do, make one shortage.
        rows = matrix.rows(side)
        alone = matrix.lower[rows] > matrix.tally(np.arange(len(problem.person)))[rows]
        if alone.any():
            prices = np.zeros(len(matrix), np.int64)
            prices[rows] -= alone
            rest = [prices, *(own for own in rest if own[prices == 0].any())]
    least = max(map(_lack, found), default=0)
    others = [shortage_of(matrix, prices) for prices in rest]
    return found + [each for each in others if _lack(each) > least]


def _lack(shortage: Shortage) -> int:
    return shortage["needed"] - shortage["available"]


def closing_gap(problem: Problem) -> tuple[int, int] | None:
    """The nearest numbers of pairs below and above what the people take, that open items can hold.

    None means that some set of open items holds a number that the people can take.
    """
    least, most = (int(ends.sum()) for ends in (problem.per_person.lower, problem.per_person.upper))
    spans = list(zip(problem.per_item.lower.tolist(), problem.per_item.upper.tolist(), strict=True))
    if not problem.may_close or sum(upper for _, upper in spans) > _MOST_PLACES:
        return None
    sums = 1  # Bit k is set if some of the items can hold exactly k people.
    for lower, upper in spans:
        opened, width = sums << lower, 1
        while step := min(width, upper - lower + 1 - width):
            opened, width = opened | opened << step, width + step
        sums |= opened
    if not (enough := sums >> least):
        return None
    above = least + (enough & -enough).bit_length() - 1
    return ((sums % (1 << least)).bit_length() - 1, above) if above > most else None


def _party(matrix: ConstraintMatrix, rows: Ints) -> Party:
    party, numbers = Party(people=[], items=[], rules=[]), set[int]()
    for rule, side, name in map(matrix.describe, rows.tolist()):
        if rule:
            numbers.update(rule.numbers)
        elif side:
            party[side].append(name)
    party["rules"] = sorted(numbers)
    return party
