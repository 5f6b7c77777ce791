"""The last step of a search that was stopped: every move and swap that helps and harms nobody."""

from collections.abc import Iterator

import numpy as np

from evenhand.allocation.matrix import ConstraintMatrix, grouped, spans
from evenhand.allocation.methods.side_rows import SideRows
from evenhand.allocation.model.objectives.goals import Profile, Sum
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem, other
from evenhand.allocation.moves import SIGNS, as_moves, change_in, keeping_rows
from evenhand.base.arrays import Bools, Ints
from evenhand.base.deadline import Deadline

_AT_ONCE = 300_000
#: The seconds for moves that only a constraint's own definition can judge.
_PATIENCE = 0.5


def without_free_gains(
    matrix: ConstraintMatrix, side: SideRows, objective: Objective, chosen: Ints
) -> Ints:
    """No judged member is worse off in it, and no priority or wish suffers."""
    problem, patience = matrix.problem, Deadline(_PATIENCE)
    goals = [goal for goal in objective.all_goals(problem) if isinstance(goal, Sum | Profile)]
    held, is_open = np.zeros(len(problem.person) + 1, bool), True
    held[chosen] = True
    while is_open:
        is_open = False
        for moves in _gaining_moves(problem, held[:-1].copy()):
            now = np.flatnonzero(held)
            tally, rising = matrix.tally(now), []
            moves = moves[side.keeps(now, moves)]
            moves = moves[keeping_rows(matrix, tally, moves)]
            for goal in goals:
                change = change_in(goal, problem, now, moves)
                rising.append(moves[change > 0])
                moves = moves[change == 0]
            moves = np.concatenate([*rising, moves])
            moves = moves[np.argsort(-(problem.value[moves] * (moves >= 0)) @ SIGNS, kind="stable")]
            is_open |= _make(matrix, side, moves, held, tally, patience)
    return max(np.flatnonzero(held), chosen, key=lambda each: objective.full_key(problem, each))


def _make(
    matrix: ConstraintMatrix,
    side: SideRows,
    moves: Ints,
    held: Bools,
    tally: Ints,
    patience: Deadline,
) -> bool:
    """Make the moves in turn, where they are still possible. Returns whether any was."""
    problem, people, is_changed = matrix.problem, len(matrix.problem.people), False
    is_plain = ~np.append(side.touched, False)[moves].any(axis=1)
    firsts = np.unique(
        np.where(moves[:, 0] < 0, moves[:, 2], moves[:, 0])[is_plain], return_index=True
    )[1]
    tried = np.sort(np.append(np.flatnonzero(is_plain)[firsts], np.flatnonzero(~is_plain)))
    for move, plain in zip(moves[tried].tolist(), is_plain[tried].tolist(), strict=True):
        pairs = [pair for pair in move if pair >= 0]
        signs = [sign for pair, sign in zip(move, SIGNS.tolist(), strict=True) if pair >= 0]
        if any(held[pair] == (sign > 0) for pair, sign in zip(pairs, signs, strict=True)):
            continue
        counts: dict[int, int] = {}
        for pair, sign in zip(pairs, signs, strict=True):
            for row in (
                problem.person[pair],
                people + problem.item[pair],
                *matrix.rule_rows_of(pair),
            ):
                counts[row] = counts.get(row, tally[row]) + sign
        rows = np.array(list(counts))
        if matrix.outside(np.array(list(counts.values())), rows).any():
            continue
        if not plain and (patience.expired or not side.allows(np.flatnonzero(held), pairs)):
            continue
        held[pairs], tally[rows], is_changed = ~held[pairs], list(counts.values()), True
    return is_changed


def _gaining_moves(problem: Problem, held: Bools) -> Iterator[Ints]:
    """Those in which some judged member gains and none loses, whatever the limits."""
    sides, value, chosen = (
        (problem.fair_to, other(problem.fair_to)),
        problem.value,
        np.flatnonzero(held),
    )
    member, end = map(problem.members, sides)
    own, holders = (grouped(problem.members(s)[chosen], len(problem.names(s))) for s in sides)
    worst = np.full(len(own[0]), 2**62)
    np.minimum.at(worst, member[chosen], value[chosen])
    loads = (problem.loads(chosen, side) < problem.ranges(side).upper for side in sides)
    has_room, end_has_room = loads
    yield as_moves(chosen[value[chosen] < 0], -1, -1, -1)
    takers = np.flatnonzero(~held & (value >= 0) & has_room[member])
    yield as_moves(-1, -1, takers[(value[takers] > 0) & end_has_room[end[takers]]], -1)
    idle = chosen[value[chosen] <= 0]
    starts, order = grouped(end[idle], len(end_has_room))
    for some in np.array_split(takers, len(takers) * np.diff(starts).max() // _AT_ONCE + 1):
        which, place = spans(starts, end[some])
        leaves, comes = idle[order[place]], some[which]
        yield as_moves(leaves, -1, comes, -1)[value[comes] > value[leaves]]
    better = np.flatnonzero(~held & (value > worst[member]))
    busiest = np.prod([np.diff(starts).max(initial=1) for starts, _ in (own, holders)])
    for some in np.array_split(
        better, min(len(better) * busiest // (4 * _AT_ONCE), len(better)) + 1
    ):
        which, place = spans(own[0], member[some])
        leaves, comes = chosen[own[1][place]], some[which]
        leaves, comes = (each[value[comes] > value[leaves]] for each in (leaves, comes))
        single = as_moves(leaves, -1, comes, -1)[end_has_room[end[comes]]]
        which, place = spans(holders[0], end[comes])
        leaves, comes, second = leaves[which], comes[which], chosen[holders[1][place]]
        ends = (member[second], end[leaves])
        back = problem.find(*(ends if problem.fair_to == "people" else ends[::-1]))
        is_fair = (back >= 0) & ~held[back] & (value[back] >= value[second])
        yield np.vstack(
            [single, as_moves(*(each[is_fair] for each in (leaves, second, comes, back)))]
        )
