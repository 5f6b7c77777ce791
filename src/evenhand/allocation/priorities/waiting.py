"""Waiting lists, a paper's alternates, and promotion down those lists."""

from collections import defaultdict
from heapq import heappop, heappush

import numpy as np

from evenhand.allocation.priorities.contest import Contest
from evenhand.base.arrays import Ints


def queue(contest: Contest, chosen: Ints) -> Ints:
    """The pairs that their people would rather have, by priority, by lot and then by liking."""
    pairs = contest.by_liking[contest.wanted(chosen)[contest.by_liking]]
    return pairs[np.lexsort((contest.lot[contest.problem.person[pairs]], -contest.level[pairs]))]


def alternates(contest: Contest, chosen: Ints) -> Ints:
    """The pairs whose people could still take them, by score and then by lot.

    A full limit bars them, unless it counts everyone on the item, as the item's own does.
    """
    problem, matrix = contest.problem, contest.matrix
    full = matrix.tally(chosen) >= matrix.upper
    free = ~contest.held(chosen) & ~full[problem.person]
    everyone = len(problem.people)
    of_some = np.array(
        [r.each == "people" or len(r.among("people", problem)) < everyone for r in problem.rules],
        bool,
    )
    rule = matrix.rule[matrix.row - matrix.first_rule_row]
    free[matrix.pair[full[matrix.row] & (of_some[rule] | (matrix.upper[matrix.row] == 0))]] = False
    pairs = contest.by_liking[free[contest.by_liking]]
    return pairs[np.lexsort((contest.lot[problem.person[pairs]], -problem.value[pairs]))]


def promoted(contest: Contest, before: Ints, waiting: Ints, swapping: bool) -> Ints:
    """Give free places to the first of the waiting pairs that fits, until none does.

    With ``swapping``, someone who has no room gives up their worst item for a better one, unless
    that would break a minimum. Their place is then free in its turn.
    """
    problem, matrix, liking = contest.problem, contest.matrix, contest.liking
    tally, upper, lower = (a.tolist() for a in (matrix.tally(before), matrix.upper, matrix.lower))
    lower[matrix.rows("items")] = problem.per_item.lower.tolist()
    bundles: dict[int, list[int]] = defaultdict(list)
    for pair in contest.by_liking[contest.held(before)[contest.by_liking]].tolist():
        bundles[int(problem.person[pair])].append(pair)

    def obstacles(pair: int, given_up: int | None) -> list[int]:
        entered = contest.rows_of(pair)
        left = [] if given_up is None else contest.rows_of(given_up)
        who, item = entered[:2]
        needed = tally[who] < lower[who] or (not swapping and tally[item] < lower[item])
        if given_up is None and not (contest.welcome[pair] or needed):
            return [who]
        if problem.may_close and not tally[item] and lower[item] > 1:
            return [item]
        full = [row for row in entered if row not in left and tally[row] >= upper[row]]
        return full or [row for row in left if row not in entered and tally[row] <= lower[row]]

    # A pair that does not fit is set aside until one of the rows in its way changes.
    ready, aside = list(range(len(waiting))), defaultdict(set)
    while ready:
        pair = int(waiting[place := heappop(ready)])
        own = bundles[who := int(problem.person[pair])]
        if pair in own:
            continue
        worse = [each for each in reversed(own) if swapping and liking[each] < liking[pair]]
        in_the_way = [who]
        for given_up in (None, *worse):
            if not (rows := obstacles(pair, given_up)):
                break
            in_the_way += rows
        else:
            for row in in_the_way:
                aside[row].add(place)
            continue
        own[:] = sorted(
            [*(each for each in own if each != given_up), pair], key=lambda k: -liking[k]
        )
        for step, moved in ((1, pair), (-1, given_up)):
            for row in () if moved is None else contest.rows_of(moved):
                tally[row] += step
                for waiter in aside.pop(row, ()):
                    heappush(ready, waiter)
    return np.sort(np.array([pair for own in bundles.values() for pair in own], np.int64))
