"""The allocations that are one move or one swap away, and the search for a better one among them.

A move is a row of four pairs, with -1 for none: two that leave, and then two that come.
"""

from collections.abc import Iterator

import numpy as np

from evenhand.allocation.matrix import ConstraintMatrix, grouped, spans
from evenhand.allocation.model.objectives.goals import (
    AboveZero,
    EvenLoads,
    Floor,
    Goal,
    LogSum,
    Profile,
    Sum,
)
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import SIDES, Problem, Side, other
from evenhand.base.arrays import Floats, Ints

SIGNS = np.array([-1, -1, 1, 1])
_AT_ONCE = 200_000
_MOST_MOVES = 5_000_000
#: Each of these costs a pass over the whole allocation.
_MOST_TRIED = 2_000


def better_neighbour(matrix: ConstraintMatrix, objective: Objective, chosen: Ints) -> Ints | None:
    """One that keeps every constraint, and is better by the priorities and the key."""
    problem = matrix.problem
    key, tally = objective.full_key(problem, chosen), matrix.tally(chosen)
    # Goals say in bulk which moves gain. Without them, the key must judge each move.
    plain = problem.level_start and problem.judged.all() and not (problem.wishes or problem.spreads)
    goals = objective.all_goals(problem)[: None if plain else len(problem.priorities)]
    sure = plain and bool(objective.goals(problem))
    tried = 0
    for moves in _moves(problem, chosen):
        moves = moves[keeping_rows(matrix, tally, moves)]
        rising = []
        for goal in goals:
            change = change_in(goal, problem, chosen, moves)
            rising.append(moves[change > 0])
            moves = moves[change == 0]
        for move in np.concatenate([*rising, moves[: 0 if sure else None]]):
            moved = np.sort(np.append(chosen[~np.isin(chosen, move[:2])], move[2:][move[2:] >= 0]))
            if objective.full_key(problem, moved) > key and not any(
                each.violations(problem, moved) for each in problem.constraints
            ):
                return moved
            if (tried := tried + 1) > _MOST_TRIED * (1 if sure else 20):
                return None
    return None


def _moves(problem: Problem, chosen: Ints) -> Iterator[Ints]:
    """Drop a pair, add one, change one of a pair's ends, or let two pairs trade ends."""
    held = np.zeros(len(problem.person), bool)
    held[chosen] = True
    spare, made = np.flatnonzero(~held), 0
    yield as_moves(chosen, -1, -1, -1)
    yield as_moves(-1, -1, spare, -1)
    holders = {
        side: grouped(problem.members(side)[chosen], len(problem.names(side))) for side in SIDES
    }
    busiest = np.prod([np.diff(starts).max(initial=1) for starts, _ in holders.values()])
    for coming in np.array_split(spare, min(len(spare) * busiest // _AT_ONCE, len(spare)) + 1):
        for side in SIDES:
            starts, order = holders[side]
            which, place = spans(starts, problem.members(side)[coming])
            comes, leaves = coming[which], chosen[order[place]]
            yield as_moves(leaves, -1, comes, -1)
        starts, order = holders[other(side)]
        which, place = spans(starts, problem.members(other(side))[comes])
        comes, leaves, second = comes[which], leaves[which], chosen[order[place]]
        back = problem.find(problem.person[leaves], problem.item[second])
        yield as_moves(leaves, second, comes, back)[(back > comes) & ~held[back]]
        if (made := made + len(back)) > _MOST_MOVES:
            return


def as_moves(*columns: Ints | int) -> Ints:
    return np.column_stack(np.broadcast_arrays(*columns))


def _shifts(member: Ints, amounts: Ints, moves: Ints) -> tuple[Ints, Ints]:
    """Each pair's member, and the member's whole change, given at the first place that it has."""
    members = np.where(moves >= 0, member[moves], -1)
    shifts = np.where(moves >= 0, amounts * SIGNS, 0)
    for later in (3, 2, 1):
        for earlier in range(later):
            same = members[:, earlier] == members[:, later]
            shifts[same, earlier] += shifts[same, later]
            shifts[same, later], members[same, later] = 0, -1
    return members, shifts


def keeping_rows(matrix: ConstraintMatrix, tally: Ints, moves: Ints) -> Ints:
    """The positions of the moves that break no row."""
    kept = np.arange(len(moves))
    for side in SIDES:
        members, shifts = _shifts(matrix.problem.members(side), np.ones(4, np.int64), moves[kept])
        rows = members + matrix.rows(side).start
        kept = kept[~(matrix.outside(tally[rows] + shifts, rows) & (members >= 0)).any(axis=1)]
    starts, rule_rows = matrix.by_pair
    move, place = np.nonzero(moves[kept] >= 0)
    which, entry = spans(starts, moves[kept][move, place])
    cells, cell = np.unique(move[which] * len(matrix) + rule_rows[entry], return_inverse=True)
    move, rows = np.divmod(cells, len(matrix))
    shifts = np.bincount(cell, SIGNS[place[which]]).astype(np.int64)
    return np.delete(kept, move[matrix.outside(tally[rows] + shifts, rows)])


def change_in(goal: Goal, problem: Problem, chosen: Ints, moves: Ints) -> Ints | Floats:
    """For each move, a number with the sign of its change in the goal."""
    signs = (moves >= 0) * SIGNS
    if isinstance(goal, Sum):
        return _row_sums(goal.gains[moves] * signs)
    if isinstance(goal, Profile):
        levels = np.where((moves >= 0) & (goal.level[moves] > 0), goal.level[moves], 2**62)
        return goal.sign * _order(levels[:, 2:], levels[:, :2])
    side: Side = goal.side if isinstance(goal, EvenLoads) else problem.fair_to
    if isinstance(goal, EvenLoads):
        members, shifts = _shifts(problem.members(side), np.ones(4, np.int64), moves)
        return -_row_sums(shifts * (2 * problem.loads(chosen, side)[members] + shifts))
    members, shifts = _shifts(problem.members(side), problem.value[moves], moves)
    totals = problem.totals(chosen)
    before = np.where(members >= 0, totals[members], 2**62)
    after = before + shifts
    if isinstance(goal, Floor):
        lifted = (before == totals.min()).sum(axis=1) == np.count_nonzero(totals == totals.min())
        change = after.min(axis=1) - totals.min()
        return np.asarray(np.where(lifted, change, np.minimum(change, 0)))
    if isinstance(goal, AboveZero):
        return _row_sums((after > 0).astype(np.int64) - (before > 0))
    if isinstance(goal, LogSum):
        change = np.log(np.maximum(after, 1) / np.maximum(before, 1)).sum(axis=1)
        # Too close for floats to call, unless the totals are the same: the exact key decides.
        return np.where((np.abs(change) < 1e-13) & (_order(before, after) != 0), 1, change)
    return _order(before, after)


def _row_sums(numbers: Ints) -> Ints:
    sums: Ints = numbers.sum(axis=1)
    return sums


def _order(first: Ints, second: Ints) -> Ints:
    """For each row, the sorted ``second`` less the sorted ``first``, where they first differ."""
    gaps = np.sort(second, axis=1) - np.sort(first, axis=1)
    order: Ints = gaps[np.arange(len(gaps)), (gaps != 0).argmax(axis=1)]
    return order
