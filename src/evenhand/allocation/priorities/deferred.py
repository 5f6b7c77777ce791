"""Deferred acceptance, with people proposing and ties broken by lot.

After Gale and Shapley (1962), with limits over several items as in Abraham, Irving and Manlove
(2007): a limit that overflows turns away its weakest claim. If the limits nest, the outcome is
stable. It looks at no minimum of an item or a rule.
"""

from heapq import heappop, heappush

import numpy as np

from evenhand.allocation.priorities.contest import Contest, least
from evenhand.base.arrays import Ints

_OPEN, _HELD, _REFUSED = 0, 1, 2


def deferred_acceptance(
    contest: Contest, closed: Ints | None = None, luck: Ints | None = None
) -> Ints:
    """The chosen pairs. ``closed`` lists items that take nobody.

    In place of the lots, ``luck`` may put the pairs in one order that breaks both sides' ties.
    """
    problem, order = contest.problem, contest.by_liking
    people, size = len(problem.people), len(order)
    if luck is not None:
        order = np.lexsort((luck, -contest.liking, problem.person))
    lot = contest.lot[problem.person] if luck is None else luck[order]
    room = contest.matrix.upper.copy()
    if closed is not None:
        room[people + closed] = 0
    room, starts = room.tolist(), contest.starts.tolist()
    optional = (problem.per_person.upper - problem.per_person.lower).tolist()
    # Proposals are numbered in the order of liking. Views spare millions of Python integers.
    person, item_row = problem.person.data, (people + problem.item[order]).data
    claim = (contest.level[order] * (people + size) - lot).data
    welcome, state = contest.welcome[order].data, bytearray(size)
    personal, shared = _rule_rows(contest, order)
    heaps: dict[int, list[int]] = {row: [] for row in np.flatnonzero(~contest.personal).tolist()}

    def turn_away(heap: list[int]) -> None:
        while state[weakest := -heappop(heap) % size] != _HELD:
            pass
        release(weakest, _REFUSED)
        proposers.append(loser := person[weakest])
        if weakest in personal:  # What a rule of their own kept them from may fit now.
            following[loser] = min(weakest, following[loser])
            for k in range(weakest, starts[loser + 1]):
                if state[k] == _HELD:
                    release(k, _OPEN)

    def release(k: int, becomes: int) -> None:
        state[k] = becomes
        for row in (person[k], *personal.get(k, ()), *shared.get(k, (item_row[k],))):
            room[row] += 1

    # The order changes nothing if the limits nest, but the strongest first are seldom turned away.
    strength = -least(problem.person, -np.asarray(claim), people)
    following, proposers = starts[:-1], np.argsort(strength).tolist()
    while proposers:
        who = proposers.pop()
        while room[who] and (k := following[who]) < starts[who + 1]:
            if not welcome[k] and room[who] <= optional[who]:
                break
            following[who] = k + 1
            own = personal.get(k, ())
            if state[k] != _OPEN or (own and not all(room[row] for row in own)):
                continue
            if not (room[row := item_row[k]] or shared) and heaps[row][:1] > [claim[k] * size - k]:
                state[k] = _REFUSED  # A shortcut: it would be the first to be turned away.
                continue
            state[k], rows = _HELD, shared.get(k, (row,))
            for row in (who, *own, *rows):
                room[row] -= 1
            for row in rows:
                heappush(heaps[row], claim[k] * size - k)
            for row in rows:
                if room[row] < 0:
                    turn_away(heaps[row])
    return np.sort(order[np.frombuffer(state, np.uint8) == _HELD])


def _rule_rows(contest: Contest, order: Ints) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """For each proposal that a rule counts, its personal rows and its shared, smallest first."""
    personal: dict[int, list[int]] = {}
    shared: dict[int, list[int]] = {}
    if contest.rule_rows:
        number, sizes = np.argsort(order).tolist(), contest.sizes.tolist()
        for pair in contest.rule_rows:
            for row in sorted(contest.rows_of(pair)[1:], key=sizes.__getitem__):
                kind = personal if contest.personal[row] else shared
                kind.setdefault(number[pair], []).append(row)
    return personal, shared


def is_best_for_all(contest: Contest, chosen: Ints) -> bool:
    """Whether no tie had a part in this outcome of deferred acceptance.

    Every stable assignment is stable under some way of breaking the ties, and each person likes
    the outcome for that way at least as well. Here that outcome is always this one.
    """
    problem, matrix = contest.problem, contest.matrix
    worst = least(problem.person[chosen], contest.liking[chosen], len(problem.people))
    room = problem.loads(chosen, "people") < problem.per_person.upper
    reached = (contest.liking >= worst[problem.person]) | (contest.welcome & room[problem.person])
    shared = reached[matrix.pair] & ~contest.personal[matrix.row]
    pair = np.append(np.flatnonzero(reached), matrix.pair[shared])
    row = np.append(len(problem.people) + problem.item[reached], matrix.row[shared])
    contested = np.bincount(row, minlength=len(matrix))[row] > matrix.upper[row]
    pair, row = pair[contested], row[contested]
    return not (
        _has_tie(problem.person[reached], contest.liking[reached], problem.item[reached])
        or _has_tie(row, contest.level[pair], problem.person[pair])
    )


def _has_tie(judge: Ints, merit: Ints, judged: Ints) -> bool:
    order = np.lexsort((merit, judge))
    alike = (np.diff(judge[order]) == 0) & (np.diff(merit[order]) == 0)
    return bool((alike & (np.diff(judged[order]) != 0)).any())
