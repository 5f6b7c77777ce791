"""``equitable``: the largest equal surplus with no negative rent (thesis, 3.2 and 3.3).

An assignment allows one when its bids add up to at most ``total + n × its least bid`` (Lemma
3.1), and the surplus grows with that sum. The best is NP-hard (Corollary 1); the search is ours.
"""

from bisect import bisect_left
from fractions import Fraction
from itertools import combinations, count, permutations, takewhile

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import progress
from evenhand.rent.assignment import RoomAssignment
from evenhand.rent.rules.rule import Pricing
from evenhand.solvers.assignment import best_assignment

#: Meeting in the middle covers every assignment of this many people in about a second.
_ENUMERATE_UP_TO = 13
_NEIGHBOURHOOD = 10
_NEIGHBOURHOOD_STEPS = 60
#: Beyond this, building the integer program would take the time meant for solving it.
_PROGRAM_UP_TO = 80


def divide(assignment: RoomAssignment, deadline: Deadline) -> Pricing:
    """Always a valid equitable division, and ``proven`` only when no better one exists."""
    search = _Search(assignment, deadline)
    with progress("Searching for the largest equal surplus", deadline.seconds) as task:
        search.narrow_by_least_bid()
        if assignment.size <= _ENUMERATE_UP_TO:
            if search.is_open and search.rearrange(np.arange(assignment.size), search.room_of):
                search.bound = search.best
        else:
            random = np.random.default_rng(0)
            steps = range(_NEIGHBOURHOOD_STEPS) if assignment.size <= _PROGRAM_UP_TO else count()
            for _ in takewhile(lambda _: search.is_open, steps):
                task.update(deadline.elapsed)
                search.step(random)
            if search.is_open:
                search.solve_program()
    surplus = Fraction(search.best - search.total, assignment.size)
    rents = [bid - surplus for bid in search.bids(search.room_of).tolist()]
    bound = Fraction(search.bound - search.total, assignment.size)
    return Pricing(search.room_of, rents, search.best >= search.bound, bound)


class _Search:
    """The best valid assignment so far, and a bound on the sum of bids in any valid one."""

    def __init__(self, assignment: RoomAssignment, deadline: Deadline) -> None:
        self.values, self.total, self.size = (
            assignment.problem.values,
            assignment.problem.total,
            assignment.size,
        )
        self.deadline = deadline
        self.room_of, self.best, self.bound = assignment.room_of, -1, int(assignment.bids.sum())
        #: An assignment whose sum is too large for its least bid, to work down from.
        self._too_high = assignment.room_of
        self._levels = np.unique(self.values)
        if not self.offer(assignment.room_of):
            self.offer(best_assignment(-self.values)[0])  # Always valid: Theorem 1.

    @property
    def is_open(self) -> bool:
        return self.best < self.bound and not self.deadline.expired

    def bids(self, room_of: Ints) -> Ints:
        return self.values[np.arange(self.size), room_of]

    def cap(self, least_bid: int) -> int:
        return self.total + self.size * int(least_bid)

    def offer(self, room_of: Ints) -> bool:
        """Keep the assignment if it is valid and better. Returns whether it is valid."""
        bids = self.bids(room_of)
        valid = int(bids.sum()) <= self.cap(bids.min())
        if valid and bids.sum() > self.best:
            self.room_of, self.best = room_of, int(bids.sum())
        return valid

    def narrow_by_least_bid(self) -> None:
        """Bisect on the least bid: raising it lowers the best sum, and raises the sum allowed."""
        if not self.is_open:
            return
        penalty = self.size * int(self.values.max()) + 1

        def is_settled(level: int) -> bool:
            if self.deadline.expired:
                raise TimeoutError
            room_of = best_assignment(np.where(self.values >= level, self.values, -penalty))[0]
            bids = self.bids(room_of)
            if bids.min() < level:
                return True
            self.offer(room_of)
            if bids.sum() > self.cap(level):
                self._too_high = room_of
            return int(bids.sum()) <= self.cap(level)

        try:
            self._levels = self._levels[: bisect_left(self._levels, True, key=is_settled)]
        except TimeoutError:
            return
        # Any two assignments' sums differ by a multiple of this.
        stride = int(
            np.gcd.reduce(
                (self.values - self.values[0] - self.values[:, [0]] + self.values[0, 0]).ravel()
            )
        )
        room = max(0, min(self.bound, self.cap(self._levels[-1])) - self.best)
        self.bound = self.best + (room - room % stride if stride else 0)

    def step(self, random: np.random.Generator) -> None:
        """Rearrange a few people, in the best assignment or in one that wanders near the cap."""
        people = random.choice(self.size, _NEIGHBOURHOOD, replace=False)
        self.rearrange(people, self.room_of)
        level, start = self._levels[-1], self._too_high
        for _ in range(self.size):
            bids = self.bids(start)
            person = random.integers(self.size)
            takes, gives = self.values[person, start], self.values[:, start[person]]
            miss = np.abs(bids.sum() + takes + gives - bids - bids[person] - self.cap(level))
            others = np.flatnonzero((takes >= level) & (gives >= level))
            other = (
                others[miss[others].argmin()] if random.random() < 0.9 else random.choice(others)
            )
            start = start.copy()
            start[[person, other]] = start[[other, person]]
        self._too_high = start
        self.offer(start)
        self.rearrange(people, start)

    def rearrange(self, people: Ints, room_of: Ints) -> bool:
        """Try every way to seat these people in their rooms. False if time ran out first.

        For each half of the rooms, the sums of the two halves of the people meet in the middle.
        """
        rooms, half = room_of[people], len(people) // 2
        others = np.delete(self.bids(room_of), people)
        levels = self._levels[self._levels <= others.min()] if len(others) else self._levels
        sides = (people[:half], people[half:])
        orders = [np.array(list(permutations(range(len(side)))), dtype=int) for side in sides]
        for chosen in combinations(range(len(people)), half):
            if not self.is_open:
                return self.best >= self.bound
            parts = (rooms[list(chosen)], np.delete(rooms, chosen))
            seats = [part[order] for part, order in zip(parts, orders, strict=True)]
            bids = [
                self.values[side[:, None], seat.T] for side, seat in zip(sides, seats, strict=True)
            ]
            sums, lows = [b.sum(axis=0) for b in bids], [b.min(axis=0) for b in bids]
            largest_sum = int(others.sum() + sums[0].max() + sums[1].max())
            highest = np.searchsorted(levels, min(lows[0].max(), lows[1].max()), side="right")
            for level in levels[:highest][::-1]:
                if min(self.cap(level), largest_sum) <= self.best:
                    break
                left, right = (np.flatnonzero(low >= level) for low in lows)
                right = right[np.argsort(sums[1][right])]
                room = self.cap(level) - others.sum() - sums[0][left]
                partner = np.searchsorted(sums[1][right], room, side="right") - 1
                if partner.max() >= 0:
                    found = np.where(partner >= 0, sums[0][left] + sums[1][right[partner]], -1)
                    seated, k = room_of.copy(), found.argmax()
                    seated[people] = np.append(seats[0][left[k]], seats[1][right[partner[k]]])
                    self.offer(seated)
        return True

    def solve_program(self) -> None:
        """Ask CP-SAT for a better assignment, or for the proof that there is none."""
        from evenhand.solvers.cpsat import IntegerProgram

        program = IntegerProgram()
        takes = program.variables(self.size**2).reshape(self.size, -1)
        for line in (*takes, *takes.T):
            program.add_sum(line, low=1, high=1)
        total = program.variable(1, self.best + 1, self.bound)
        program.add_row(np.append(takes, total), np.append(self.values, -1), 0, 0)
        for own, bids in zip(takes, self.values, strict=True):
            program.add_row(np.append(own, total), np.append(-self.size * bids, 1), high=self.total)
        answer = program.solve(self.deadline)
        if answer.values is not None:
            self.offer(answer.values[: self.size**2].reshape(self.size, -1).argmax(axis=1))
        if answer.finished:
            self.bound = self.best
