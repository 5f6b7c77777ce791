"""A bound that knows that items cannot be cut: one knapsack for each person.

Let everyone take whichever of the remaining items they like, for its reduced cost plus a Lagrange
multiplier, and then pay their waste. A real allocation gives each item out once, so it costs at
least the sum of everyone's cheapest choice, less the multipliers. That holds for any multipliers,
and subgradient steps raise them on the items that several people take.

One table holds each person's cheapest choice from every depth and total, so a node of the search
is bounded by looking up one number for each person. Where totals are too many, a cell of the table
stands for a range of them, and holds the least cost of any.
"""

import numpy as np

from evenhand.allocation.share.cutoffs import Cutoff
from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline

#: Costs are in units of the slack. Whatever costs more than this cannot meet the cutoff.
LIMIT = 1 + 1e-6
#: The cost of a total that is ruled out. It is finite, so that it can be subtracted again.
_DEAD = 1e6
#: The subgradient aims this far beyond the slack, keeps this much of its last direction, and
#: shortens its steps after so many that brought nothing.
_AIM, _MOMENTUM, _PATIENCE = 1.1, 0.7, 5
_LARGEST_MULTIPLIER = 100.0


class Knapsacks:
    """The tables for some items in order.

    Attributes
    ----------
    takers, costs
        For each depth, the people who may take its item, and the reduced cost to each.
    start, paid
        The totals and the reduced costs of the other items, which stay with their ``owners``.
    multipliers
        One for each item, and then one for each mark that some people may stay below.
    """

    def __init__(
        self, cutoff: Cutoff, items: Ints, costs: Floats, owners: Ints, cells: int
    ) -> None:
        settled = np.delete(np.arange(len(owners)), items)
        start = np.zeros(cutoff.values.shape[1], cutoff.values.dtype)
        np.add.at(start, owners[settled], cutoff.values[settled, owners[settled]])
        self.cutoff, self.items, self.start = cutoff, items, start
        self.paid, costs = float(costs[settled, owners[settled]].sum()), costs[items]
        possible = costs <= LIMIT
        values = np.where(possible, cutoff.values[items], 0)
        self.takers = [np.flatnonzero(row) for row in possible]
        self.costs = [row[takers] for row, takers in zip(costs, self.takers, strict=True)]
        self._low, self._step, low, high = _grid(cutoff, values, start, cells)
        self._width = len(low) + 2  # A dead cell stands at each end.
        self._rows = np.arange(len(start)) * self._width
        waste = cutoff.waste(low, high).T / cutoff.slack
        self._waste = np.where(waste <= LIMIT, waste, _DEAD)
        open_marks = cutoff.quotas > 0
        self._quotas = cutoff.quotas[open_marks]
        marks = cutoff.marks[open_marks][:, :, None]
        self._surely_below, self._maybe_below = marks > high.T, marks > low.T
        self._shifts = np.clip(values // self._step, -self._width, self._width).astype(np.int64)
        self._straddles = np.asarray(values % self._step != 0)
        self._targets = [self._steps(depth, 1) for depth in range(len(items))]
        self._table = np.full((len(items) + 1, len(start), self._width), _DEAD)
        self.multipliers = np.zeros(len(items) + len(self._quotas))
        self._refunds = np.zeros(len(items) + 1)
        self._fill()

    @property
    def least_cost(self) -> float:
        """Of any way to give out the items."""
        return self.paid + float(self.ahead(0, self.start[None]).sum() - self.refund(0))

    def ahead(self, depth: int, totals: Ints, people: Ints | slice = slice(None)) -> Floats:
        """What these people must still pay from these totals, multipliers included."""
        return np.asarray(self._table[depth].take(self._cells(totals, people) + self._rows[people]))

    def refund(self, depth: int) -> float:
        """The multipliers that a real allocation pays from this depth on."""
        return float(self._refunds[depth])

    def try_multipliers(self, multipliers: Floats) -> None:
        """Take these if they give a higher ``least_cost``."""
        before, cost = self.multipliers, self.least_cost
        self.multipliers = np.clip(multipliers, -_LARGEST_MULTIPLIER, _LARGEST_MULTIPLIER)
        self._fill()
        if not self.least_cost > cost:
            self.multipliers = before
            self._fill()

    def pair_bounds(self) -> Floats:
        """Depths × people: the least cost of any way in which that person takes that item.

        ``behind`` holds each person's cheapest way to each cell, with the items before the depth.
        """
        people, least = len(self.start), self.least_cost
        bounds = np.full((len(self.items), people), np.inf)
        behind = np.full((people, self._width), _DEAD)
        behind[np.arange(people), self._cells(self.start, slice(None))] = 0
        cheapest = self.ahead(0, self.start[None])[0]
        for depth, takers in enumerate(self.takers):
            taking = np.minimum.reduce([behind.take(end) for end in self._steps(depth, -1)])
            taking += (self.costs[depth] + self.multipliers[depth])[:, None]
            leaving, later = behind[takers, 1:-1], self._table[depth + 1, takers, 1:-1]
            without = (leaving + later).min(axis=1) - cheapest[takers]
            within = (taking + later).min(axis=1) - cheapest[takers]
            bounds[depth, takers] = least + within + without.sum() - without
            behind[takers, 1:-1] = np.minimum(taking, leaving)
        return bounds

    def tune(self, steps: int, length: float, deadline: Deadline) -> float:
        """Raise ``least_cost`` by changing the multipliers. Return the last step length."""
        cost = record = self.least_cost
        best, direction, idle = self.multipliers, np.zeros(len(self.multipliers)), 0
        for _ in range(steps):
            if record > LIMIT or deadline.expired or not (excess := self._excess()).any():
                break
            direction = excess + _MOMENTUM * direction
            change = length * (_AIM - cost) / max(float(direction @ direction), 1) * direction
            self.multipliers = np.clip(
                self.multipliers + change, -_LARGEST_MULTIPLIER, _LARGEST_MULTIPLIER
            )
            self._fill()
            cost, idle = self.least_cost, idle + 1
            if cost > record:
                best, record, idle, length = self.multipliers, cost, 0, min(length * 1.1, 1)
            elif idle == _PATIENCE:
                length, idle = length * 0.5, 0
        if best is not self.multipliers:
            self.multipliers = best
            self._fill()
        return length

    def _cells(self, totals: Ints, people: Ints | slice) -> Ints:
        cells = (totals - self._low[people]) // self._step[people] + 1
        return np.asarray(np.minimum(np.maximum(cells, 0), self._width - 1), np.int64)

    def _steps(self, depth: int, direction: int) -> list[Ints]:
        """Where taking the item leads from each cell, or giving it back: to one cell or two."""
        takers = self.takers[depth]
        first = np.arange(1, self._width - 1) + direction * self._shifts[depth, takers, None]
        straddles = self._straddles[depth, takers, None]
        ends = [first, first + direction * straddles] if straddles.any() else [first]
        return [np.clip(end, 0, self._width - 1) + self._rows[takers, None] for end in ends]

    def _below(self) -> Floats:
        """Whether each cell counts as below each mark. A cell across one takes the cheaper side."""
        multipliers = self.multipliers[len(self.items) :, None, None]
        return np.where(multipliers < 0, self._maybe_below, self._surely_below).astype(np.float64)

    def _fill(self) -> None:
        table, depths = self._table, len(self.items)
        multipliers, mark_multipliers = self.multipliers[:depths], self.multipliers[depths:]
        table[depths, :, 1:-1] = self._waste + np.tensordot(mark_multipliers, self._below(), 1)
        for depth in reversed(range(depths)):
            later, takers, targets = table[depth + 1], self.takers[depth], self._targets[depth]
            taking = later.take(targets[0])
            if len(targets) > 1:
                np.minimum(taking, later.take(targets[1]), out=taking)
            taking += (self.costs[depth] + multipliers[depth])[:, None]
            table[depth] = later
            table[depth, takers, 1:-1] = np.minimum(taking, later[takers, 1:-1], out=taking)
        self._refunds = (
            np.append(multipliers[::-1].cumsum()[::-1], 0) + mark_multipliers @ self._quotas
        )

    def _excess(self) -> Floats:
        """In everyone's cheapest choice, how many too many take each item or miss each mark."""
        table, depths, last = self._table, len(self.items), self._width - 1
        cells = self._cells(self.start, slice(None)).tolist()
        excess = np.full(depths, -1.0)
        for depth, takers in enumerate(self.takers):
            for person in takers.tolist():
                cell = cells[person]
                if table.item(depth, person, cell) < table.item(depth + 1, person, cell):
                    excess[depth] += 1
                    cell = min(max(cell + self._shifts.item(depth, person), 0), last - 1)
                    if self._straddles.item(depth, person):
                        later = table[depth + 1, person]
                        cell += later.item(cell + 1) < later.item(cell)
                    cells[person] = cell
        ends = np.clip(np.array(cells) - 1, 0, last - 2)
        below = self._below()[:, np.arange(len(ends)), ends].sum(axis=1)
        return np.append(excess, below - self._quotas)


def _grid(cutoff: Cutoff, values: Ints, start: Ints, cells: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Cells for every total on the way to one whose waste is within the slack.

    Returns each person's first total and step, and the ends of each cell as cells × people.
    """
    gains, losses = np.maximum(values, 0).sum(axis=0), np.minimum(values, 0).sum(axis=0)
    first, last = least, most = start + losses, start + gains
    people = np.arange(len(start))
    for _ in range(2):
        _, low, high = _divided(first, last, 64)
        alive = cutoff.waste(low, high) <= cutoff.slack * LIMIT
        first = low[alive.argmax(axis=0), people]
        last = high[len(high) - 1 - alive[::-1].argmax(axis=0), people]
    first, last = np.maximum(first - gains, least), np.minimum(last - losses, most)
    return first, *_divided(first, last, cells)


def _divided(first: Ints, last: Ints, cells: int) -> tuple[Ints, Ints, Ints]:
    """The step and the ends of equal cells that cover a range. Spare cells repeat its end."""
    step = (last - first) // cells + 1
    count = int(((last - first) // step).max()) + 1
    low = np.minimum(first + np.arange(count)[:, None] * step, last)
    return step, low, np.minimum(low + step - 1, last)
