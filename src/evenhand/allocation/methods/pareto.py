"""The last step of a search that was stopped: every move and swap that helps and harms nobody."""

from collections.abc import Iterator

import numpy as np

from evenhand.allocation.matrix import ConstraintMatrix, grouped, spans
from evenhand.allocation.methods.side_rows import SideRows
from evenhand.allocation.model.objectives.goals import Profile, Sum
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import other
from evenhand.allocation.moves import SIGNS, as_moves, change_in, keeping_rows
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.base.arrays import Bools, Ints
from evenhand.base.deadline import Deadline

_AT_ONCE = 300_000
#: The seconds for moves that only a constraint's own definition can judge.
_PATIENCE = 0.5


def without_free_gains(
    restricted: RestrictedProblem, side: SideRows, objective: Objective, chosen: Ints
) -> Ints:
    """No judged member is worse off in it, and no priority or wish suffers."""
    matrix, problem, patience = restricted.matrix, side.problem, Deadline(_PATIENCE)
    goals = [goal for goal in objective.all_goals(problem) if isinstance(goal, Sum | Profile)]
    held, is_open = np.zeros(len(problem.person) + 1, bool), True
    held[chosen] = True
    while is_open:
        is_open = False
        for moves in _gaining_moves(restricted, np.flatnonzero(held)):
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
    is_plain = np.append(side.touched, False)[moves].sum(axis=1) == 0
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


def _gaining_moves(restricted: RestrictedProblem, chosen: Ints) -> Iterator[Ints]:
    """Those in which some judged member gains and none loses. Not all of them keep the rows."""
    matrix, problem = restricted.matrix, restricted.matrix.problem
    sides, value, tally = (
        (problem.fair_to, other(problem.fair_to)),
        problem.value,
        matrix.tally(chosen),
    )
    member, end = map(problem.members, sides)
    has_room, end_has_room = ((tally < matrix.upper)[matrix.rows(side)] for side in sides)
    is_held = restricted.held(chosen)
    held, spare = restricted.free[is_held], restricted.free[~is_held]
    own, holders = (grouped(problem.members(s)[held], len(problem.names(s))) for s in sides)
    yield as_moves(held[value[held] < 0], -1, -1, -1)
    takers = spare[(value[spare] >= 0) & has_room[member[spare]]]
    yield as_moves(-1, -1, takers[(value[takers] > 0) & end_has_room[end[takers]]], -1)
    idle = held[value[held] <= 0]
    starts, order = grouped(end[idle], len(end_has_room))
    for some in _batches(takers, np.diff(starts)[end[takers]]):
        which, place = spans(starts, end[some])
        leaves, comes = idle[order[place]], some[which]
        yield as_moves(leaves, -1, comes, -1)[value[comes] > value[leaves]]
    worst, is_spare = np.full(len(has_room), 2**62), np.zeros(len(value) + 1, bool)
    np.minimum.at(worst, member[held], value[held])
    is_spare[spare] = True
    better = spare[value[spare] > worst[member[spare]]]
    for some in _batches(
        better, np.diff(own[0])[member[better]] * np.diff(holders[0])[end[better]] // 4
    ):
        which, place = spans(own[0], member[some])
        moves = as_moves(held[own[1][place]], -1, some[which], -1)
        moves = moves[value[moves[:, 2]] > value[moves[:, 0]]]
        single = moves[_keeping_own_rules(matrix, tally, moves)]
        which, place = spans(holders[0], end[single[:, 2]])
        leaves, comes, second = single[which, 0], single[which, 2], held[holders[1][place]]
        ends = (member[second], end[leaves])
        back = problem.find(*(ends if problem.fair_to == "people" else ends[::-1]))
        is_fair = is_spare[back] & (value[back] >= value[second])
        swaps = as_moves(*(each[is_fair] for each in (leaves, second, comes, back)))
        yield np.vstack([single[end_has_room[end[single[:, 2]]]], swaps])


def _keeping_own_rules(matrix: ConstraintMatrix, tally: Ints, moves: Ints) -> Bools:
    """Whether each exchange keeps its member's own rules, which no partner could make good."""
    problem = matrix.problem
    is_own = np.array([rule.each == problem.fair_to for rule in problem.rules], bool)[matrix.rule]
    is_own = np.concatenate([np.zeros(matrix.first_rule_row, bool), is_own, [False]])
    given, taken = (matrix.padded(moves[:, k]) for k in (0, 2))
    kept = np.ones(len(moves), bool)
    for rows, others, ends in ((given, taken, matrix.lower), (taken, given, matrix.upper)):
        is_stuck = is_own & np.append(tally == ends, False)
        for row in rows.T[2:]:
            kept &= ~is_stuck[row] | (others == row[:, None]).any(axis=1)
    return kept


def _batches(pairs: Ints, sizes: Ints) -> list[Ints]:
    return np.array_split(pairs, min(int(sizes.sum()) // _AT_ONCE, len(pairs)) + 1)
