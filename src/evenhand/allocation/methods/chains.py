"""Chains of exchanges that lift the worst-off, and push nobody down to where they were.

A member takes a better pair. If its other end is then over its limit, one of its holders takes
another pair instead, and so on until there is room. The pair that was given up is made good in
the same way. Dijkstra's search finds the chain that costs the others least, where a loss counts
for more the less that member has. Each chain is a gain by leximin. It is a heuristic.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from evenhand.allocation.matrix import grouped
from evenhand.allocation.model.problem import best_first
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.allocation.standings import Standings
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.solvers.compiled import kernel

#: The ends that one search may visit, and the members who are tried between two yields.
_VISITS, _BATCH, _BATCHES = 12, 100, 20
_MEMBER, _END = 0, 1


class _Graph(NamedTuple):
    """The free pairs, by member and best first. Both ends of a pair are given as rows.

    ``rows`` has a line for each pair, with all the rows that count it, and a last line for no
    pair. Lines are filled up with a row that has no limits.
    """

    rows: Ints
    value: Ints
    member_starts: Ints
    end_starts: Ints
    by_end: Ints
    lower: Ints
    upper: Ints


class _State(NamedTuple):
    """``trail`` lists the pairs that the chain at hand has changed, after their number."""

    held: Bools
    tally: Ints
    standing: Ints
    before: Ints
    waiting: Bools
    trail: Ints
    cost: Floats
    steps: Ints
    frontier: Ints


def lift(
    restricted: RestrictedProblem,
    standings: Standings,
    chosen: Ints,
    softness: float,
    floor: float = math.inf,
) -> Iterator[Ints]:
    """Ever fairer allocations, until no chain is found for anyone who is below the floor.

    A loss counts e times less for each ``softness`` × the largest value that a member has more.
    """
    matrix, pairs = restricted.matrix, restricted.free
    own, size = matrix.rows(standings.problem.fair_to), len(matrix) + 1
    pairs = pairs[best_first(standings.member[pairs], standings.value[pairs])]
    rows = matrix.padded(pairs)
    rows[:, :2] = rows[:, [1, 0] if own.start else [0, 1]]
    graph = _Graph(
        *(
            np.vstack([rows, np.full(rows.shape[1], size - 1)]),
            np.append(standings.value[pairs], 0),
        ),
        *(grouped(rows[:, _MEMBER], size)[0], *grouped(rows[:, _END], size)),
        *(np.append(restricted.lower, -(2**62)), np.append(restricted.upper, 2**62)),
    )
    held, (standing, best) = np.isin(pairs, chosen), np.zeros((2, size), np.int64)
    standing[own], best[own] = standings.of(chosen), np.minimum(standings.best, min(floor, 2**62))
    state = _State(
        *(
            held,
            np.append(matrix.tally(pairs[held]), 0),
            standing,
            standing.copy(),
            standing < best,
        ),
        *(np.zeros(4 * _VISITS + 9, np.int64), np.full(size, np.inf)),
        *(np.zeros((size, 2), np.int64), np.zeros(size, np.int64)),
    )
    width = softness * float(np.abs(graph.value).max(initial=1))
    while state.waiting.any():
        for _ in range(_BATCHES):
            waiting = np.flatnonzero(state.waiting & (standing < best))
            if len(waiting):
                _lift_each(
                    graph,
                    state,
                    waiting[np.argsort(standing[waiting], kind="stable")[:_BATCH]],
                    width,
                )
        state.waiting[standing >= best] = False
        yield np.sort(np.concatenate([restricted.taken, pairs[held]]))


@kernel(_nrt=False)
def _lift_each(graph: _Graph, state: _State, members: Ints, width: float) -> None:
    """Each member tries to give up their worst pair, then the next, and at last none, or -1."""
    rows, value, member_starts, _, _, lower, upper = graph
    held, tally, standing, before, waiting, trail, cost, steps, frontier = state
    for member in members:
        waiting[member], level = False, standing[member]
        first, last = member_starts[member], member_starts[member + 1]
        for step in range(last - 1, first - 2, -1):
            given, size = step if step >= first else -1, np.int64(0)
            if waiting[member] or (given >= 0 and not held[given]):
                continue
            for taken in range(first, last):
                gain, end = value[taken] - value[given], rows[taken, _END]
                if (
                    gain > 0
                    and not held[taken]
                    and _allows(rows, tally, lower, upper, taken, given)
                ):
                    cost[end], frontier[size] = math.exp(-gain / width), end
                    steps[end, 0], steps[end, 1], size = taken, -1, size + 1
            if size == 0 and value[given] >= 0:
                continue
            trail[0], end = 0, rows[given, _END]
            _toggle(graph, state, given)
            is_mended = size == 0 or _mend(graph, state, member, width, size, np.int64(1))
            if is_mended and tally[end] < lower[end]:
                cost[end], frontier[0], steps[end, 0], steps[end, 1] = 0.0, end, -1, -1
                is_mended = _mend(graph, state, member, width, np.int64(1), np.int64(-1))
            count = trail[0]
            for k in range(1, count + 1):
                other = rows[trail[k], _MEMBER]
                is_mended = is_mended and standing[other] >= min(before[other], level + 1)
                for place in range(rows.shape[1]):
                    row = rows[trail[k], place]
                    is_mended = is_mended and lower[row] <= tally[row] <= upper[row]
            for k in range(1, count + 1):
                other = rows[trail[k], _MEMBER]
                if is_mended:
                    before[other], waiting[other] = standing[other], True
                else:
                    trail[0] = k - 1
                    _toggle(graph, state, trail[k])


@kernel(_nrt=False)
def _mend(graph: _Graph, state: _State, lifted: int, width: float, size: Any, sign: Any) -> bool:
    """Follow the cheapest chain from the frontier, whose ends go over (1) or are under (-1)."""
    rows, value, member_starts, end_starts, by_end, lower, upper = graph
    held, tally, standing, before, _, _, cost, steps, frontier = state
    level, is_over = before[lifted], sign > 0
    least, last, closing = math.inf, -1, -1
    for k in range(size):
        end = frontier[k]
        if cost[end] < least and lower[end] <= tally[end] + sign <= upper[end]:
            least, last = cost[end], end
    for done in range(_VISITS):
        for k in range(done + 1, size):
            if cost[frontier[k]] < cost[frontier[done]]:
                frontier[k], frontier[done] = frontier[done], frontier[k]
        if done == size or cost[frontier[done]] >= least:
            break
        end = frontier[done]
        for k in range(end_starts[end], end_starts[end + 1]):
            pair = by_end[k]
            member = rows[pair, _MEMBER]
            if held[pair] != is_over or member == lifted:
                continue
            now, first = standing[member], member_starts[member]
            worth = math.exp(min((level - now) / width, 50.0))
            for step in range(first - 1, member_starts[member + 1]):
                partner = step if step >= first else -1
                after, onward = now + sign * (value[partner] - value[pair]), rows[partner, _END]
                if after < min(now, level + 1) or (partner >= 0 and held[partner] == is_over):
                    continue
                total = cost[end] + (
                    math.exp((level - after) / width) - worth if after < now else 0
                )
                if is_over and partner >= 0 and total >= least:
                    break  # The rest are worse still.
                taken, given = (partner, pair) if is_over else (pair, partner)
                if total >= min(least, cost[onward]) or not _allows(
                    rows, tally, lower, upper, taken, given
                ):
                    continue
                if partner < 0:
                    least, last, closing = total, end, pair
                    continue
                frontier[size] = onward
                size += int(cost[onward] == math.inf)
                cost[onward], steps[onward, 0], steps[onward, 1] = total, partner, pair
                if lower[onward] <= tally[onward] + sign <= upper[onward]:
                    least, last, closing = total, onward, -1
    for k in range(size):
        cost[frontier[k]] = math.inf
    _toggle(graph, state, closing)
    while last >= 0:
        _toggle(graph, state, steps[last, 0])
        _toggle(graph, state, steps[last, 1])
        last = rows[steps[last, 1], _END] if steps[last, 1] >= 0 else -1
    return least < math.inf


@kernel(_nrt=False, forceinline=True)
def _allows(rows: Ints, tally: Ints, lower: Ints, upper: Ints, taken: int, given: int) -> bool:
    """Whether one pair in place of another keeps every row but those of their other ends."""
    for k in range(rows.shape[1]):
        gaining, losing = rows[taken, k], rows[given, k]
        has_room, has_spare = tally[gaining] < upper[gaining], tally[losing] > lower[losing]
        for j in range(rows.shape[1]):
            has_room = has_room or rows[given, j] == gaining
            has_spare = has_spare or rows[taken, j] == losing
        if k != _END and not (has_room and has_spare):
            return False
    return True


@kernel(_nrt=False)
def _toggle(graph: _Graph, state: _State, pair: int) -> None:
    if pair >= 0:
        change = -1 if state.held[pair] else 1
        state.held[pair] = change > 0
        state.standing[graph.rows[pair, _MEMBER]] += change * graph.value[pair]
        for place in range(graph.rows.shape[1]):
            state.tally[graph.rows[pair, place]] += change
        state.trail[0] += 1
        state.trail[state.trail[0]] = pair
