"""People placed in beds by a max-sum assignment, and the envy-free rents that it allows.

Envy-free rents form a lattice, and are the same for every max-sum assignment (the thesis's
Proposition 2.4). Its least and greatest members under a bound are longest paths.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, product

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.rent.problem import RentProblem
from evenhand.solvers.assignment import best_assignment

#: Stands for "no bound", and still leaves room to add a slack to it.
UNBOUNDED = 2**62


@dataclass(frozen=True)
class ExtremeRents:
    """Extreme envy-free rents, by person, and the chains of envy that force them.

    ``parents[i]`` is the person whose rent forces person i's, or -1 where i's own bound does.
    """

    rents: Ints
    parents: Ints


@dataclass(frozen=True, eq=False)
class RoomAssignment:
    """A max-sum assignment. Arrays are by person, and a person's rent is that of their bed.

    Attributes
    ----------
    room_prices
        For a bed in each room: nobody prefers another at these, and a spare bed's is 0.
    uses_best_beds
        False if other beds would give a larger sum. The sum is then the largest in these beds,
        and the prices speak of them alone.
    """

    problem: RentProblem
    room_of: Ints
    room_prices: Ints
    uses_best_beds: bool = True

    @property
    def size(self) -> int:
        return len(self.room_of)

    @cached_property
    def bids(self) -> Ints:
        """What each person's own bed is worth to them."""
        return self.problem.values[np.arange(self.size), self.room_of]

    @cached_property
    def bid_sum(self) -> int:
        return sum(self.bids.tolist())

    @cached_property
    def occupancy(self) -> Ints:
        """How many people each room holds."""
        return np.bincount(self.room_of, minlength=len(self.problem.rooms))

    @cached_property
    def reference(self) -> Ints:
        """Some envy-free rents, of any sum."""
        return self.room_prices[self.room_of]

    @cached_property
    def slack(self) -> Ints:
        """``slack[i, j]``: by how much i prefers their own bed to j's, at the reference rents."""
        slack = self.problem.values.take(self.room_of, axis=1)
        slack -= self.reference
        np.subtract((self.bids - self.reference)[:, None], slack, out=slack)
        return slack

    @cached_property
    def swap_groups(self) -> list[Ints]:
        """The sets of people who can trade beds and keep the sum of bids.

        They are the strongly connected components of the graph of indifferences, and inside one
        the differences between envy-free rents are fixed.
        """
        content = self.slack == 0
        if self.size > 40:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import connected_components

            arcs = np.divmod(np.flatnonzero(content), self.size)
            graph = csr_array((np.ones(len(arcs[0])), arcs), shape=content.shape)
            labels = connected_components(graph, connection="strong")[1]
        else:  # Too small to wait for SciPy.
            for via in range(self.size):
                content |= content[:, [via]] & content[via]
            labels = (content & content.T).argmax(axis=1)
        return [np.flatnonzero(labels == own) for own in np.flatnonzero(np.bincount(labels) > 1)]

    def least_above(self, lower: Ints) -> ExtremeRents:
        """The least envy-free rents that are at least ``lower``."""
        drop, parents = _shortest_paths(self.slack, self.reference - lower)
        return ExtremeRents(self.reference - drop, parents)

    def greatest_below(self, upper: Ints) -> ExtremeRents:
        """The greatest envy-free rents that are at most ``upper``."""
        rise, parents = _shortest_paths(self.slack.T, upper - self.reference)
        return ExtremeRents(self.reference + rise, parents)

    @cached_property
    def floor(self) -> ExtremeRents:
        """The least envy-free rents with none negative."""
        return self.least_above(np.zeros(self.size, dtype=np.int64))

    @cached_property
    def budgets(self) -> Ints:
        return np.array([UNBOUNDED if b is None else b for b in self.problem.budgets])

    @cached_property
    def ceiling(self) -> ExtremeRents | None:
        """The greatest envy-free rents within the budgets, if anyone has one."""
        return self.greatest_below(self.budgets) if self.problem.has_budgets else None

    @cached_property
    def no_surplus(self) -> ExtremeRents:
        """The least envy-free rents that leave nobody a surplus."""
        return self.least_above(self.bids)

    @cached_property
    def no_loss(self) -> ExtremeRents:
        """The greatest envy-free rents that leave nobody a loss."""
        return self.greatest_below(self.bids)

    def moved(self, beds: Ints) -> "RoomAssignment":
        """The assignment after each person i takes the bed of person ``beds[i]``."""
        if (beds == np.arange(self.size)).all():
            return self
        return replace(self, room_of=self.room_of[beds])


def best_assignments(problem: RentProblem) -> Iterator[RoomAssignment]:
    """A max-sum assignment for each choice of beds that has one: several only with spare beds."""
    size = len(problem.people)
    rooms = np.repeat(np.arange(len(problem.rooms)), np.minimum(problem.beds, size))
    values = problem.values if len(rooms) == len(problem.rooms) else problem.values[:, rooms]
    bed_of, bed_prices = best_assignment(values)
    room_prices = bed_prices[np.searchsorted(rooms, np.arange(len(problem.rooms)))]
    if problem.has_spare_beds:  # A room with more beds than there are people is never full.
        room_prices = room_prices - room_prices.min() * (len(rooms) == size)
    found = [RoomAssignment(problem, rooms[bed_of], room_prices)]
    seen = {tuple(sorted(found[0].room_of))}
    for assignment in found:
        yield assignment
        for room_of in _other_beds(assignment) if problem.has_spare_beds else ():
            if (key := tuple(sorted(room_of))) not in seen:
                seen.add(key)
                found.append(RoomAssignment(problem, room_of, room_prices))


def assignments_by_sum(best: RoomAssignment, deadline: Deadline) -> Iterator[RoomAssignment]:
    """A max-sum assignment for every choice of beds, from ``best`` down, until the deadline.

    The best sum in a set of beds is a valuated matroid, so every set but a best one has a better
    set one exchange away, and the best sets are linked by exchanges. A best-first search over
    exchanges therefore meets the sets in order.

    Raises
    ------
    TimeoutError
        If the deadline comes first.
    """
    problem, order = best.problem, count()
    waiting = [(-best.bid_sum, next(order), best)]
    seen = {best.occupancy.tobytes()}
    while waiting:
        found = heappop(waiting)[2]
        yield found
        spare = np.flatnonzero(found.occupancy < problem.beds)
        for left, taken in product(np.flatnonzero(found.occupancy), spare):
            if deadline.expired:
                raise TimeoutError
            occupancy = found.occupancy.copy()
            occupancy[left] -= 1
            occupancy[taken] += 1
            if (key := occupancy.tobytes()) not in seen:
                seen.add(key)
                other = _in_beds(best, occupancy)
                heappush(waiting, (-other.bid_sum, next(order), other))


def _in_beds(best: RoomAssignment, occupancy: Ints) -> RoomAssignment:
    """The max-sum assignment that fills so many beds in each room."""
    rooms = np.repeat(np.arange(len(occupancy)), occupancy)
    bed_of, bed_prices = best_assignment(best.problem.values[:, rooms])
    room_prices = np.zeros_like(occupancy)
    room_prices[rooms] = bed_prices
    found = RoomAssignment(best.problem, rooms[bed_of], room_prices, uses_best_beds=False)
    # The prices of one best assignment support them all.
    return replace(best, room_of=found.room_of) if found.bid_sum == best.bid_sum else found


def _other_beds(assignment: RoomAssignment) -> Iterator[Ints]:
    """Assignments as good, in which a chain of moves fills a spare bed and frees another."""
    problem, room_of = assignment.problem, assignment.room_of
    content = (
        problem.values - assignment.room_prices == (assignment.bids - assignment.reference)[:, None]
    )
    for spare in np.flatnonzero(assignment.occupancy < problem.beds).tolist():
        chains, reached = [(spare, room_of)], {spare}
        for free, before in chains:
            for person in np.flatnonzero(content[:, free]).tolist():
                if (left := int(room_of[person])) not in reached:
                    reached.add(left)
                    after = before.copy()
                    after[person] = free
                    chains.append((left, after))
                    if assignment.room_prices[left] == 0:
                        yield after


def _shortest_paths(lengths: Ints, start: Ints) -> tuple[Ints, Ints]:
    """Dijkstra's method on a dense matrix, from every node at its own starting distance."""
    distance = start.copy()
    waiting = start.copy()
    parents = np.full(len(start), -1)
    onward = np.empty_like(start)
    for _ in range(len(start)):
        node = waiting.argmin()
        waiting[node] = np.iinfo(np.int64).max
        np.add(lengths[node], distance[node], out=onward)
        closer = (onward < distance).nonzero()[0]
        if len(closer):
            distance[closer] = waiting[closer] = onward[closer]
            parents[closer] = node
    return distance, parents
