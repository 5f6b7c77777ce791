"""What a better division of an estate must achieve, in the form that the branch and bound searches.

Everyone must reach a *floor*, and the sum of their *merits* a target. Take any weights w for the
people, λ for the pot, and μ for the rules' counts. A division that meets the cutoff has

    target ≤ Σ lots (w · value + λ · price − μ · counts) + Σ people (merit − w · items − λ · money)
             + μ · bounds,

because all that was added cancels out, or is not negative. Each lot's term and each person's has a
largest value, which gives the reduced costs, the waste and the slack. A linear program supplies
the weights, and any others would be as valid.
"""

import math
from collections.abc import Sequence

import numpy as np

from evenhand.allocation.share.cutoffs import ERROR, Cutoff
from evenhand.allocation.share.lots import Case, Division
from evenhand.allocation.share.table import POT
from evenhand.allocation.share.whole import ratios
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.solvers.linear import LinearProgram

#: How much more a floor matters than a merit, or than the floor of someone who is held still.
_PRESSURE = 1000.0
_TANGENT_ROUNDS = 25


class ReachFloors(Cutoff):
    """Everyone reaches a floor, and nothing has any merit. Floats are fractions of ``Lots.span``.

    Attributes
    ----------
    rise
        About how much higher the scores of the ``raised`` people could be.
    rounded
        Each lot's taker, by who has most of it in the linear program.
    most_leaves, overflowed
        How many allocations may be compared by the exact key, and whether more met the cutoff.
    """

    most_leaves, _target = 64, 0.0

    def __init__(
        self, best: Division, floors: Sequence[int], case: Case, raised: Sequence[bool] = ()
    ) -> None:
        self._lots = lots = best.lots
        self.values, self.allowed = lots.values * case.allowed, case.allowed
        alike = [
            (floor, own.tobytes())
            for floor, own in zip(floors, case.allowed[: -lots.people].T, strict=False)
        ]
        self.twins = [own for own in lots.twins if len({alike[k] for k in own}) == 1]
        self.counted = lots.counted if lots.problem.rules else None
        self.spans = np.full(lots.people + 1, lots.span, lots.values.dtype)
        self.fractions = ratios(self.values, lots.span)
        self.marks, self.quotas = np.zeros((1, lots.people + 1), np.int64), np.zeros(1, np.int64)
        self.weights, self.slack = np.ones(lots.people + 1), -math.inf
        self.rise, self.overflowed, self.rounded = 0.0, False, best.owners
        self._floors = np.array(floors, lots.values.dtype)
        self._powers = np.array(lots.entitlements, np.float64)
        self._mean, self._powers = self._powers.mean(), self._powers / self._powers.mean()
        self._pace = self._powers * np.where(raised or True, 1, 1 / _PRESSURE)
        forced = self.allowed.sum(axis=1, keepdims=True) == 1
        self._least, self._most = (
            np.where(forced, self.values, end(self.values, 0)) for end in (np.minimum, np.maximum)
        )
        # Nobody pays more than their items could make up for, or gets more than there could be.
        low, high = lots.money.limits(case.in_debt)
        reach = self._most.sum(axis=0).tolist()
        low = [
            max(x, -lots.span * 2) if x > -math.inf else floors[k] - reach[k]
            for k, x in enumerate(low)
        ]
        high = [min(x, reach[POT] - sum(low) + low[k]) for k, x in enumerate(high)]
        self._low, self._high = np.array([low, high], lots.values.dtype)
        self._multipliers = np.zeros(len(lots.lower))

    def weigh(self, deadline: Deadline) -> None:
        lots = self._lots
        empty = np.zeros((1, lots.people + 1 + len(lots.lower)), self.values.dtype)
        if (self._low > self._high).any() or not self.admits(empty, np.arange(len(self.values)))[0]:
            return
        self._adopt(self.weights, self._multipliers)
        program, bounds = self._program()
        people, first = lots.people, len(bounds[0]) - 2 * lots.people - 1
        points = self._first_points()
        for _ in range(_TANGENT_ROUNDS):
            for point in points:
                merits, slopes = self._tangents(point)
                for k in range(people):
                    ends = [first + people + k, first + k]
                    program.add_row(
                        ends, [1, -slopes[k]], -np.inf, merits[k] - slopes[k] * point[k]
                    )
            if isinstance(found := program.minimise(*bounds, deadline), str):
                return
            duals = -program.duals()
            self._adopt(np.maximum(duals[: people + 1], 0), duals[people + 1 :][: len(lots.lower)])
            parts = np.full(self.allowed.shape, -1.0)
            parts[self.allowed] = found[: self.allowed.sum()]
            self.rounded = parts.argmax(axis=1)
            self.rise = found[-1] * lots.span / self._mean
            points = [found[first : first + people]]
            error = found[first + people : -1].sum() - self._tangents(points[0])[0].sum()
            if self.slack < 0 or error <= max(self.slack / 30, 1e-12):
                return

    def bids(self, weights: Floats) -> Floats:
        return np.asarray(super().bids(weights) - self._lots.counted @ self._multipliers)

    def admits(self, totals: Ints, items: Ints) -> Bools:
        lots, unit = self._lots, self._lots.money.unit
        most = totals[:, : lots.people + 1] + self._most[items].sum(axis=0)
        needs = -((most[:, :POT] - self._floors) // unit) * unit
        hopeful = (needs <= self._high).all(axis=1)
        hopeful &= np.maximum(needs, self._low).sum(axis=1) <= most[:, POT]
        if self.counted is not None:
            counts, counted = totals[:, lots.people + 1 :], self.counted[items]
            surely = np.where(self.allowed[items, :, None], counted, counted.max(initial=0))
            hopeful &= (counts + surely.min(axis=1).sum(axis=0) <= lots.upper).all(axis=1)
            short = np.maximum(lots.lower - counts, 0)
            hopeful &= (short <= counted.max(axis=1).sum(axis=0)).all(axis=1)
            hopeful &= short.sum(axis=1) <= (counted @ (lots.lower > 0)).max(axis=1).sum()
        return np.asarray(hopeful, bool)

    def waste(self, low: Ints, high: Ints) -> Floats:
        waste = self._tops - self._best_terms(low[:, :POT], high[:, :POT], self.weights)
        return np.column_stack([np.maximum(waste, 0), np.zeros(len(low))])

    def shortlist(self, totals: Ints) -> Ints:
        """Rank the rows by what people would have if money could be cut as finely as one likes."""
        rows = ratios(totals[:, : self._lots.people + 1], self._lots.span)
        low, high = (
            rows[:, :POT] + ratios(end, self._lots.span) for end in (self._low, self._high)
        )
        under, over = (low / self._powers).min(axis=1), (high / self._powers).max(axis=1)
        for _ in range(60):
            level = (under + over) / 2
            fits = np.clip(level[:, None] * self._powers, low, high).sum(axis=1) <= rows.sum(axis=1)
            under, over = np.where(fits, level, under), np.where(fits, over, level)
        order = self._ranked(np.clip(over[:, None] * self._powers, low, high))
        self.overflowed |= len(order) > self.most_leaves
        return order[:8] if self.overflowed else order

    def _ranked(self, finals: Floats) -> Ints:
        return np.lexsort(-np.sort(finals / self._powers, axis=1).round(12).T[::-1])

    def _merits(self, totals: Floats) -> Floats:
        return 0 * totals

    def _tangents(self, totals: Floats) -> tuple[Floats, Floats]:
        """The height and the slope of a line that lies above each person's merit."""
        return 0 * totals, 0 * totals

    def _first_points(self) -> list[Floats]:
        return [self._powers]

    def _peaks(self, weights: Floats) -> list[Floats]:
        """The totals at which a merit less its cost may peak, apart from ends and bends."""
        return []

    def _adopt(self, weights: Floats, multipliers: Floats) -> None:
        """Take these, and work out the slack that they leave."""
        lots = self._lots
        self.weights, self._multipliers = weights, multipliers
        least, most = (each.sum(axis=0)[None, :POT] for each in (self._least, self._most))
        self._tops = self._best_terms(least, most, weights)[0]
        bounds = np.maximum(multipliers * lots.lower, multipliers * lots.upper)
        terms = np.concatenate([self.bids(weights).max(axis=1), self._tops, bounds])
        size = np.abs(terms).sum() + weights.sum() + abs(self._target) + 1e-9
        self.slack = float(terms.sum() - self._target + ERROR * size)

    def _best_terms(self, low: Ints, high: Ints, weights: Floats) -> Floats:
        """Each person's largest merit less cost, with items worth from ``low`` to ``high``.

        The cheaper of items and money is used first, so the cost of a total has one bend.
        """
        own, pot, span = weights[:POT], weights[POT], self._lots.span
        ends = np.maximum(low + self._low, self._floors), high + self._high
        bend = np.where(own < pot, high + self._low, low + self._high)
        first, last, bend, least, most = (ratios(x, span) for x in (*ends, bend, low, high))
        paid, got = ratios(self._low, span), ratios(self._high, span)
        best = np.full(low.shape, -np.inf)
        for point in (first, last, bend, *self._peaks(weights)):
            total = np.clip(point, first, last)
            items = np.clip(total - np.where(own < pot, paid, got), least, most)
            best = np.maximum(best, self._merits(total) - own * items - pot * (total - items))
        return np.where(ends[0] <= ends[1], best, -np.inf)

    def _program(self) -> tuple[LinearProgram, tuple[Floats, Floats]]:
        """The linear relaxation, and its variables' ranges. The merits' rows are still to come.

        The variables are the pairs; each person's money, total and merit; and the common rise.
        """
        lots, people, (lot, taker) = self._lots, self._lots.people, np.nonzero(self.allowed)
        money, totals, merits = len(lot) + np.arange(3 * people).reshape(3, people)
        has_merit, rise, ones = type(self) is not ReachFloors, merits[-1] + 1, np.ones(people)
        costs, (lower, upper) = np.zeros(rise + 1), np.outer([-np.inf, np.inf], np.ones(rise + 1))
        costs[merits], costs[rise] = -1, -_PRESSURE * people if has_merit else -1
        lower[: len(lot)], upper[: len(lot)], upper[rise] = 0, 1, 0 if has_merit else np.inf
        lower[money], upper[money] = ratios(self._low, lots.span), ratios(self._high, lots.span)
        program, everyone = LinearProgram(costs), np.arange(people)
        program.add_empty_rows(np.full(people + 1, -np.inf), np.zeros(people + 1))
        program.set_entries(taker, np.arange(len(lot)), -self.fractions[lot, taker])
        program.set_entries(everyone, totals, ones)
        program.set_entries(everyone, money, -ones)
        program.set_entries(np.full(people, people), money, ones)
        program.add_empty_rows(lots.lower, lots.upper)
        pair, rule = np.nonzero(counted := lots.counted[lot, taker])
        program.set_entries(people + 1 + rule, pair, counted[pair, rule])
        program.add_empty_rows(*np.ones((2, len(self.values))))
        program.set_entries(people + 1 + len(lots.lower) + lot, np.arange(len(lot)), 1 + 0 * lot)
        for total, pace, floor in zip(
            totals, self._pace, ratios(self._floors, lots.span), strict=True
        ):
            program.add_row([total, rise], [1, -pace], floor, np.inf)
        return program, (lower, upper)


class ReachTotal(ReachFloors):
    """Keep the floors, and raise the sum of everyone's totals."""

    def __init__(self, best: Division, floors: Sequence[int], case: Case) -> None:
        super().__init__(best, floors, case)
        lots = best.lots
        self._sum = sum(best.finals) + math.gcd(*lots.steps)
        self._target = self._sum / lots.span
        self._highest = np.where(self.allowed, self.values, lots.values.min()).max(axis=1)

    def admits(self, totals: Ints, items: Ints) -> Bools:
        most = totals[:, : self._lots.people + 1].sum(axis=1) + self._highest[items].sum()
        return np.asarray(super().admits(totals, items) & (most >= self._sum), bool)

    def shortlist(self, totals: Ints) -> Ints:
        return np.array([totals[:, : self._lots.people + 1].sum(axis=1).argmax()])

    def _merits(self, totals: Floats) -> Floats:
        return totals

    def _tangents(self, totals: Floats) -> tuple[Floats, Floats]:
        return totals, np.ones(len(totals))


class ReachProduct(ReachFloors):
    """Keep the floors, and raise the product. A total of 0 loses more than any others can gain."""

    def __init__(self, best: Division, floors: Sequence[int], case: Case) -> None:
        super().__init__(best, floors, case)
        lots = best.lots
        self._one, self._shift = 1 / lots.span, math.log(lots.span) - math.log(lots.problem.scale)
        self._nothing = -2.0 * lots.people * (math.log(lots.span * lots.problem.scale) + 1)
        self._now = ratios(np.array(best.finals, object), lots.span)
        self._target = float(self._merits(self._now).sum())

    def _ranked(self, finals: Floats) -> Ints:
        merits = self._merits(finals * (1 + 1e-12) + 1e-15 * (finals > 0)).sum(axis=1)
        order: Ints = np.argsort(-merits, kind="stable")
        return order[: (merits >= self._target - ERROR * abs(self._target)).sum()]

    def _merits(self, totals: Floats) -> Floats:
        logs = self._powers * (np.log(np.maximum(totals, self._one)) + self._shift)
        return np.where(totals > self._one * 1e-3, logs, self._nothing)

    def _tangents(self, totals: Floats) -> tuple[Floats, Floats]:
        point = np.maximum(totals, max(self._one, 1e-6))
        return self._merits(point) + self._powers * (totals / point - 1), self._powers / point

    def _first_points(self) -> list[Floats]:
        return [self._now * factor for factor in (1 / 8, 1 / 2, 1, 2, 8)]

    def _peaks(self, weights: Floats) -> list[Floats]:
        slopes = np.maximum(weights, 1e-300)
        return [self._powers / slopes[:POT], self._powers / slopes[POT], np.array(self._one)]
