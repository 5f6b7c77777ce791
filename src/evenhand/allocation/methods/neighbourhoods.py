"""Small parts of a problem, in which a few people choose again while the rest stay as they are."""

import numpy as np

from evenhand.allocation.restricted import RestrictedProblem
from evenhand.base.arrays import Ints


class Neighbourhoods:
    """Their size follows what the solver can finish."""

    def __init__(self, restricted: RestrictedProblem, random: np.random.Generator) -> None:
        self._restricted, self._random, self._pairs = restricted, random, 150.0

    def around(self, chosen: Ints) -> RestrictedProblem:
        """Some people with all their pairs, or some items with all who hold one of them."""
        restricted, problem = self._restricted, self._restricted.matrix.problem
        person, item = problem.person[restricted.free], problem.item[restricted.free]
        held = restricted.held(chosen)
        turn = self._random.permutation(len(problem.people))[person]
        if self._random.random() < 0.7:
            turn = self._random.permutation(len(problem.items))[item]
            joins = np.full(len(problem.people), len(problem.items))
            np.minimum.at(joins, person[held], turn[held])
            turn = np.maximum(turn, joins[person])
        ordered = np.sort(np.append(turn, 1))
        is_free = turn <= max(ordered[min(int(self._pairs), len(turn))], 1)
        return restricted.fixed(~is_free & ~held, ~is_free & held)

    def adapt(self, finished: bool) -> None:
        self._pairs = min(max(self._pairs * (1.1 if finished else 0.8), 20), 1e6)
