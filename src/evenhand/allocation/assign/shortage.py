"""A Hall violator in its user's terms: whose minimums outnumber whose maximums."""

from collections.abc import Sequence

import numpy as np

from evenhand.allocation.assign.documents import Party, Shortage
from evenhand.allocation.counts import Counts
from evenhand.allocation.model.problem import SIDES, Problem, other
from evenhand.allocation.potentials import RowNames
from evenhand.base.arrays import Ints

_MOST_PLACES = 1_000_000


def shortage_of(counts: Counts, prices: Ints) -> Shortage:
    """``prices`` are -1 on the rows that need, 1 on those that offer, and 0 elsewhere."""
    charges = counts.charges(prices, np.arange(len(counts.problem.person)))
    pairs = int(np.maximum(-charges, 0).sum())
    return Shortage(
        needing=_party(counts, np.flatnonzero((prices < 0) & (counts.lower > 0))),
        offering=_party(counts, np.flatnonzero(prices > 0)),
        needed=int(counts.lower[prices < 0].sum()),
        available=int(counts.upper[prices > 0].sum()) + pairs,
        pairs=pairs,
        potentials=RowNames(counts).written(prices),
    )


def plainest(counts: Counts, violators: Sequence[Ints]) -> list[Shortage]:
    """The shortages in the order and the grouping in which people would count them."""
    problem, found = counts.problem, []
    for side in SIDES:
        # A maximum that lets everyone in is not what is short.
        if (problem.ranges(other(side)).upper < len(problem.names(side))).any():
            prices = np.zeros(len(counts), np.int64)
            prices[counts.rows(side)], prices[counts.rows(other(side))] = -1, 1
            if _lack(whole := shortage_of(counts, prices)) > 0:
                found.append(whole)
    rest = list(violators)
    for side in SIDES:
        # Those who lack allowed pairs, whatever the others do, make one shortage.
        rows = counts.rows(side)
        alone = counts.lower[rows] > counts.tally(np.arange(len(problem.person)))[rows]
        if alone.any():
            prices = np.zeros(len(counts), np.int64)
            prices[rows] -= alone
            rest = [prices, *(own for own in rest if own[prices == 0].any())]
    least = max(map(_lack, found), default=0)
    others = [shortage_of(counts, prices) for prices in rest]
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


def _party(counts: Counts, rows: Ints) -> Party:
    party, numbers = Party(people=[], items=[], rules=[]), set[int]()
    for rule, side, name in map(counts.describe, rows.tolist()):
        if rule:
            numbers.update(rule.numbers)
        elif side:
            party[side].append(name)
    party["rules"] = sorted(numbers)
    return party
