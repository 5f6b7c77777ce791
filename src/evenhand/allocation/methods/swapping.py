"""A search by swaps for the fewest broken wishes, the closest means, and then the best total.

It is a heuristic, from which the integer program starts. Rounds of annealing grow longer, and give
the total more or less weight beside the wishes.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle, pairwise

import numpy as np

from evenhand.allocation.matrix import grouped
from evenhand.allocation.methods.swapping_kernels import (
    FINES,
    LONGEST_CHAIN,
    UNEVEN,
    Seats,
    Tables,
    anneal,
    settle,
)
from evenhand.allocation.model.constraints import Friends, Rows, Together
from evenhand.allocation.model.objectives.goals import Gaps, Profile, Sum, Wishes
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem, Side
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.splitmix import State, new_state

#: Below this, the integer program ends sooner than the kernels can load.
_FEWEST_CELLS = 60
_MOST_CELLS, _NO_LIMIT = 20_000_000, 2**62
#: The chains in one turn, and for each chosen pair in the first round and in the longest.
_TURN, _FIRST_ROUND, _LONGEST_ROUND = 100_000, 500, 16_000
#: What one step in the total weighs, where a wish weighs 1.
_GAIN_WEIGHTS = (0.02, 0.06, 0.2)
#: In so many rounds the total weighs its least, unless every wish is met.
_FOR_WISHES = 16
_PATIENCE, _OVERFILL = 12, 6
_POOL, _GROWTH = 14, 1.1
_HOT, _COOL = 0.3, 0.08


def swap_search(
    problem: Problem,
    objective: Objective,
    chosen: Ints,
    deadline: Deadline,
    random: np.random.Generator,
    recombine: Callable[[Ints], Ints] | None = None,
) -> Iterator[Ints]:
    """The best allocation so far, after each fixed amount of work, until rounds stop helping.

    ``chosen`` keeps every hard constraint. No goal that comes before the wishes gets worse.
    ``recombine`` gives the best that it can make of the pairs of several rounds.
    """
    if not len(chosen) or (tables := _tables(problem, objective, chosen)) is None:
        return
    key, state, idle = objective.full_key(problem, chosen), new_state(random), 0
    seats, length, pool = _seats(tables, chosen), _FIRST_ROUND, deque[Ints](maxlen=_POOL)
    for number, gain in enumerate(cycle(_GAIN_WEIGHTS)):
        if number < _FOR_WISHES and any(problem.wish_key(chosen)):
            gain = _GAIN_WEIGHTS[0]
        gain *= bool(tables.gain.any()) * (0.001 if problem.spreads else 1)
        idle, found = idle + 1, chosen
        for found in _round(tables, seats, chosen.copy(), gain, length, state):
            if (own := objective.full_key(problem, found)) > key:
                chosen, key, idle = found, own, 0
            yield chosen
            if deadline.expired:
                return
        pool.append(found)
        if recombine and len(pool) > 2:
            found = recombine(np.concatenate([chosen, *pool]))
            if (own := objective.full_key(problem, found)) > key:
                chosen, key, idle = found, own, 0
        if idle >= _PATIENCE or not (gain or any(problem.wish_key(chosen))):
            return
        length = min(int(_GROWTH * length), _LONGEST_ROUND)


def _round(
    tables: Tables, seats: Seats, best: Ints, gain: float, length: int, state: State
) -> Iterator[Ints]:
    """Heat and cool once. Gives the round's own best after each turn."""
    size, steps = len(best) / len(seats.holders), length * len(best)
    weights = np.array([0, 0.7, 0.3, 2 * size * size * bool(len(tables.amounts)), -gain, 0, 1])
    coldest = min(_COOL, weights[UNEVEN] * 1e-6 or 1, gain / 8 or 1)
    # It cools slowly while wishes still change, and then faster for the finer weights.
    part = np.linspace(0, 1, -(-steps // _TURN) + 1)
    heats = _HOT * (_COOL / _HOT) ** part * (coldest / _COOL) ** part**4
    record = np.full(len(weights), np.inf)
    for ends in pairwise(heats.tolist()):
        anneal(tables, seats, best, record, weights, ends, steps // (len(heats) - 1), state)
        yield np.sort(best)


def _tables(problem: Problem, objective: Objective, chosen: Ints) -> Tables | None:
    """None if the table is too small or too large, or a constraint needs unknown helpers."""
    people, items, pairs = len(problem.people), len(problem.items), len(problem.person)
    if not _FEWEST_CELLS < people * items <= _MOST_CELLS:
        return None
    friends = [each for each in problem.wishes if isinstance(each, Friends)]
    hard = [
        _limits(problem, "items"),
        _limits(problem, "people"),
        *_kept(problem, objective, chosen),
    ]
    hard += (each.rows(problem) for each in (*problem.rules, *problem.constraints))
    soft = [each.rows(problem) for each in problem.wishes if not isinstance(each, Friends)]
    soft += [Rows.of([({}, 1, _NO_LIMIT, 0)])] * len(friends)
    blocks = [*hard, *soft]
    if any(each.column.max(initial=0) >= pairs for each in blocks):
        return None
    first_row = np.cumsum([0, *(len(each.lower) for each in blocks)])
    row = np.concatenate([each.row + first for each, first in zip(blocks, first_row, strict=False)])
    column, weight, lower, upper, part = (
        np.concatenate([getattr(each, name) for each in blocks])
        for name in ("column", "weight", "lower", "upper", "part")
    )
    # A wish has the number of its block's first row, plus its part.
    wish = part + np.repeat(first_row[:-1], np.diff(first_row))
    wish[: first_row[len(hard)]] = -1
    upper[:items] += _OVERFILL * bool(friends)
    unit = np.ones(len(lower))
    np.maximum.at(unit, row, np.abs(weight))
    links = [
        (*ends, wish_row)
        for wish_row, each in enumerate(friends, len(lower) - len(friends))
        for named in each.named.tolist()
        for ends in ((each.person, named), (named, each.person))
    ]
    owner, link, link_row = np.array(sorted(links), np.int64).reshape(-1, 3).T.copy()
    pair_of, (row_starts, order) = np.full((people, items), -1), grouped(column, pairs)
    pair_of[problem.person, problem.item] = np.arange(pairs)
    is_liked = _liked(problem, chosen)
    amounts, counted = np.zeros((2, len(problem.spreads), people))
    for k, spread in enumerate(problem.spreads):
        amounts[k, spread.people] = (spread.amounts - spread.amounts.mean()) / spread.width
        counted[k, spread.people] = 1
    return Tables(
        person=problem.person.copy(),
        item=problem.item.copy(),
        pair_of=pair_of,
        gain=_gains(problem, is_liked),
        row_starts=row_starts,
        row=row[order],
        weight=weight[order],
        lower=lower,
        upper=upper,
        unit=unit,
        wish=wish,
        link_starts=grouped(owner, people)[0],
        link=link,
        link_row=link_row,
        liked_starts=grouped(problem.person[is_liked], people)[0],
        liked=np.flatnonzero(is_liked),
        is_liked=is_liked,
        mate=_mates(problem),
        amounts=amounts,
        counted=counted,
        most=problem.per_item.upper.copy(),
        closable_rows=items * problem.may_close,
        has_loose_loads=bool((problem.per_person.lower < problem.per_person.upper).any()),
    )


def _seats(tables: Tables, chosen: Ints) -> Seats:
    (people, items), rows = tables.pair_of.shape, len(tables.lower)
    most = min(int(tables.upper[:items].max()), people)
    means = len(tables.amounts), items
    seats = Seats(
        chosen=chosen.copy(),
        seat_of=np.full((people, items), -1),
        holders=np.zeros((items, most), np.int64),
        place=np.zeros(len(chosen), np.int64),
        home=np.zeros(people, np.int64),
        held=np.zeros(len(tables.person), bool),
        tally=np.zeros(rows, np.int64),
        rows_out=np.zeros(rows, np.int64),
        sums=np.zeros(means),
        counts=np.zeros(means),
        fine=np.ones(items),
        meters=np.zeros(FINES + 1),
        moved=np.zeros(LONGEST_CHAIN, np.int64),
        coming=np.zeros(LONGEST_CHAIN, np.int64),
        net=np.zeros(items, np.int64),
        before=np.zeros(FINES + 1),
    )
    settle(tables, seats)
    return seats


def _limits(problem: Problem, side: Side) -> Rows:
    limits = problem.ranges(side)
    return _by(problem.members(side), np.ones_like(problem.person), limits.lower, limits.upper)


def _by(row: Ints, weight: Ints, lower: Ints, upper: Ints | None = None) -> Rows:
    """Rows that each pair adds to exactly one of."""
    column = np.flatnonzero(weight)
    upper = np.full(len(lower), _NO_LIMIT) if upper is None else upper
    return Rows(row[column], column, weight[column], lower, upper, np.arange(len(lower)))


def _kept(problem: Problem, objective: Objective, chosen: Ints) -> Iterator[Rows]:
    """Rows under which no goal that comes before the wishes can get worse."""
    ones = np.ones_like(problem.person)
    for goal in objective.all_goals(problem):
        if isinstance(goal, Wishes | Gaps):
            return
        if isinstance(goal, Sum):
            yield _by(ones * 0, goal.gains, goal.gains[chosen].sum(keepdims=True))
        elif isinstance(goal, Profile):
            counts = np.bincount(goal.level[chosen], minlength=goal.level.max() + 1)
            yield _by(goal.level, ones, counts, counts)
        else:
            yield _by(problem.members(problem.fair_to), problem.value, problem.totals(chosen))


def _liked(problem: Problem, chosen: Ints) -> Bools:
    """The pairs that are worth trying: not the unlisted ones, where those are avoided first."""
    if problem.listed is None or all(each.name != "unlisted" for each in problem.priorities):
        return np.ones(len(problem.person), bool)
    stranded = problem.person[chosen[~problem.listed[chosen]]]
    return problem.listed | np.isin(problem.person, stranded)


def _gains(problem: Problem, is_liked: Bools) -> Floats:
    """The values, in steps of about what separates a person's neighbouring choices."""
    spread = float(problem.value[is_liked].std())
    return problem.value.astype(np.float64) * (1.2 / spread if spread else 0.0)


def _mates(problem: Problem) -> Ints:
    """A permutation whose cycles are the sets of people who must go together."""
    mate, group = np.arange(len(problem.people)), np.arange(len(problem.people))
    for people in (each.people for each in problem.constraints if isinstance(each, Together)):
        for first, other in pairwise(people.tolist()):
            if group[first] != group[other]:
                mate[[first, other]] = mate[[other, first]]
                group[group == group[other]] = group[first]
    return mate
