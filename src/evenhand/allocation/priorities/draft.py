"""A draft: people pick in turn, by priority and then by lot, and backwards every second round."""

import numpy as np

from evenhand.allocation.priorities.contest import Contest, least
from evenhand.base.arrays import Bools, Ints


def turns(contest: Contest, accepted: Bools) -> Ints | None:
    """The people's order in the first round, or None if the accepted pairs disagree about it."""
    person, levels = contest.problem.person[accepted], contest.level[accepted]
    level = least(person, levels, len(contest.problem.people))
    if (level[person] != levels).any():
        return None
    return np.lexsort((contest.lot, -level))


def draft(contest: Contest, order: Ints) -> Ints:
    """Each takes the best item that keeps every maximum, and stops when none is worth taking."""
    problem, by_liking = contest.problem, contest.by_liking.data
    room, starts = contest.matrix.upper.tolist(), contest.starts.tolist()
    optional = (problem.per_person.upper - problem.per_person.lower).tolist()
    following, chosen = starts[:-1], []

    def picks(who: int) -> bool:
        while room[who] and following[who] < starts[who + 1]:
            pair = by_liking[following[who]]
            following[who] += 1
            if not contest.welcome[pair] and room[who] <= optional[who]:
                break
            rows = contest.rows_of(pair)
            if all(room[row] for row in rows):
                for row in rows:
                    room[row] -= 1
                chosen.append(pair)
                return True
        return False

    picking = order.tolist()
    while picking:
        picking = [who for who in picking if picks(who)][::-1]
    return np.sort(np.array(chosen, np.int64))
