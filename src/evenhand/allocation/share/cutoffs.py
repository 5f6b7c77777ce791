"""What a better allocation must achieve, in the one form that the branch and bound searches.

Given weights, an item's *price* is its largest weighted value, and a pair's *reduced cost* is what
it falls short of that. A person's *waste* says how far their total is from where the weights want
it. Each cutoff has a *slack*, and every allocation that meets the cutoff has

    reduced costs of its pairs + waste of its people ≤ slack.

Floats only ever discard what is beyond the slack by more than their own error. Whole numbers
decide the rest.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.share.scaled import Incumbent
from evenhand.allocation.share.weights import Dual
from evenhand.allocation.share.whole import logarithms, ratios
from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.deadline import Deadline

#: Some hundred times the rounding error of a sum, relative to the size of its terms.
ERROR = 1e-13


class Cutoff(ABC):
    """Arrays of totals have one column for each person.

    Attributes
    ----------
    marks, quotas
        Exactly ``quotas[k]`` people end below their total in ``marks[k]``. Fewer is impossible,
        by what has been proven before.
    spans, fractions
        A size for each person's values, and the values as fractions of it.
    twins
        The groups of people who could change places without anyone noticing.
    enough
        A total beyond which more is no use, or None.
    counted
        Items × people × rules: what each pair adds to each rule's count, or None. In a search,
        those counts follow the totals as further columns.
    """

    values: Ints
    allowed: Bools
    marks: Ints
    quotas: Ints
    spans: Ints
    fractions: Floats
    twins: list[list[int]]
    weights: Floats
    slack: float
    enough: Ints | None = None
    counted: Ints | None = None

    def bids(self, weights: Floats) -> Floats:
        return np.where(self.allowed, self.fractions * weights, -np.inf)

    @abstractmethod
    def weigh(self, deadline: Deadline) -> None:
        """Find the weights and the slack."""

    @abstractmethod
    def admits(self, totals: Ints, items: Ints) -> Bools:
        """Which rows of totals could still meet the cutoff, with these items left to give."""

    @abstractmethod
    def waste(self, low: Ints, high: Ints) -> Floats:
        """The least waste of any total from ``low`` to ``high``."""

    @abstractmethod
    def shortlist(self, totals: Ints) -> Ints:
        """Of final totals that are admitted, the rows to compare by the objective's exact key."""


class PlainCutoff(Cutoff):
    """For a table with no money and no rules, whose weights need no linear program."""

    def __init__(
        self, best: Incumbent, marks: Sequence[Sequence[int]], quotas: Sequence[int]
    ) -> None:
        self.instance, self.quotas = best.instance, np.array(quotas)
        values = np.where(self.instance.allowed, self.instance.values, 0)
        gains, losses = np.maximum(values, 0).sum(axis=0), np.minimum(values, 0).sum(axis=0)
        marks = np.clip(np.array(marks, object), losses.tolist(), (gains + 1).tolist()).tolist()
        self.marks = np.array(marks, values.dtype)
        self.twins = self.instance.twins
        self.allowed = self.instance.allowed
        if quotas[0] == 0:
            self.allowed = self.allowed & (values >= self.marks[0] - gains)
        self.values = self._useful(np.where(self.allowed, values, 0), losses)
        self.spans = np.maximum(np.abs(self.values).sum(axis=0), 1)
        self.spans = np.maximum(self.spans, np.abs(self.marks).max(axis=0))
        self.fractions = ratios(self.values, self.spans)
        self.weights, self.slack = np.ones(len(gains)), -math.inf

    def weigh(self, deadline: Deadline) -> None:
        """Stop once better ones would make little difference to the slack."""
        if not self.allowed.any(axis=1).all():
            return
        dual, start = self._dual()
        best, self.slack = start, self._slack(start)
        for weights, error in dual.path(start, deadline):
            slack = self._slack(weights)
            if slack < self.slack:
                best, self.slack = weights, slack
            if self.slack < 0 or error < self.slack / 30:
                break
        self.weights = best

    def admits(self, totals: Ints, items: Ints) -> Bools:
        most = totals + np.maximum(self.values[items], 0).sum(axis=0)
        hopeful = np.ones(len(totals), bool)
        for marks, quota in zip(self.marks, self.quotas, strict=True):
            hopeful &= (most < marks).sum(axis=1) <= quota
        return hopeful

    @abstractmethod
    def _dual(self) -> tuple[Dual, Floats]:
        """The problem that gives the weights, and where to start it."""

    @abstractmethod
    def _terms(self, weights: Floats) -> Floats:
        """The terms that, with the prices, add up to the slack."""

    def _useful(self, values: Ints, losses: Ints) -> Ints:
        return values

    def _slack(self, weights: Floats) -> float:
        terms = self._terms(weights)
        size = weights.sum() + np.abs(terms).sum()
        return float(self.bids(weights).max(axis=1).sum() + terms.sum() + ERROR * size)


class RaiseLevel(PlainCutoff):
    """Keep the lowest scores, which are proven, and bring everyone else to a target."""

    def __init__(self, best: Incumbent, level: int, target: Fraction) -> None:
        wanted = [*best.levels[:level], *[target] * (best.instance.people - level)]
        scores = sorted(set(wanted))
        super().__init__(
            best, list(map(best.instance.needs, scores)), list(map(wanted.index, scores))
        )
        self._costs = ratios(self.marks, self.spans)
        self._target, self._level = target, level
        # The weights are found as if the people kept their order, but hold for any order.
        current = best.instance.scores(best.totals)
        self._order = sorted(range(len(current)), key=current.__getitem__)
        self._aims = np.empty(len(current))
        self._aims[self._order] = self._costs[list(map(scores.index, wanted)), self._order]

    def estimate(self) -> Fraction:
        """About the highest target that the weights leave possible."""
        rates, spans = self.instance.rates, self.spans.tolist()
        raised = self._order[self._level :]
        pace = sum(Fraction(self.weights[k]) / (rates[k] * spans[k]) for k in raised)
        return self._target + Fraction(max(self.slack, 0)) / pace

    def waste(self, low: Ints, high: Ints) -> Floats:
        rewards, least = self._rewards(self.weights)
        waste = np.full(low.shape, np.inf)
        for marks, reward in zip(self.marks, rewards, strict=True):
            cost = ratios(np.maximum(low, marks), self.spans) * self.weights - reward - least
            waste = np.where(high >= marks, np.minimum(waste, cost), waste)
        return np.asarray(np.maximum(waste, 0))

    def shortlist(self, totals: Ints) -> Ints:
        """Pick the four rows that pass the cutoff by most."""
        spare = np.sort(ratios(totals - self.marks[-1], self.spans) * self.weights, axis=1)
        return np.argsort(-spare[:, self._level], kind="stable")[:4]

    def _useful(self, values: Ints, losses: Ints) -> Ints:
        """Cap each value at what would reach the target on its own."""
        self.enough = self.marks[-1]
        return np.asarray(np.minimum(values, self.enough - losses))

    def _dual(self) -> tuple[Dual, Floats]:
        return Dual(self.fractions, self.allowed, self._aims), np.ones(len(self._aims))

    def _terms(self, weights: Floats) -> Floats:
        rewards, least = self._rewards(weights)
        return -np.append(least, rewards * np.diff(self.quotas, append=len(weights)))

    def _rewards(self, weights: Floats) -> tuple[Floats, Floats]:
        """What reaching each mark earns, and each person's least cost net of that.

        A mark's reward tempts as many people as must reach it. Any rewards would be valid.
        """
        costs = self._costs * weights
        rises = -np.sort(-np.diff(costs, axis=0), axis=1)
        rows, quotas = np.arange(len(rises)), self.quotas[1:]
        rewards = np.append(0, (rises[rows, quotas - 1] + rises[rows, quotas]).cumsum() / 2)
        return rewards, (costs - rewards[:, None]).min(axis=0)


class RaiseTotal(PlainCutoff):
    """Keep the minimum, and raise the sum of everyone's totals."""

    def __init__(self, best: Incumbent) -> None:
        super().__init__(best, [best.instance.needs(best.levels[0])], [0])
        units = np.array(self.instance.units, object) // math.gcd(*self.instance.units)
        whole = units * self.spans.astype(object)
        self._target = int(best.totals.astype(object) @ units) + 1
        self._worth, self._wanted = ratios(whole, max(whole)), self._target / max(whole)
        self._floors = ratios(self.marks[0], self.spans)
        self._units = units.astype(np.int64) if whole.sum() < 2**62 else units
        worth = self.values * self._units
        self._tops = np.where(self.allowed, worth, worth.min()).max(axis=1)

    def admits(self, totals: Ints, items: Ints) -> Bools:
        most = totals @ self._units + self._tops[items].sum()
        return np.asarray(super().admits(totals, items) & (most >= self._target), bool)

    def waste(self, low: Ints, high: Ints) -> Floats:
        spare = ratios(np.maximum(low - self.marks[0], 0), self.spans)
        return np.where(high >= self.marks[0], spare * (self.weights - self._worth), np.inf)

    def shortlist(self, totals: Ints) -> Ints:
        return np.array([(totals @ self._units).argmax()])

    def _dual(self) -> tuple[Dual, Floats]:
        return Dual(self.fractions, self.allowed, self._floors, least=self._worth), self._worth + 1

    def _terms(self, weights: Floats) -> Floats:
        return np.append((self._worth - weights) * self._floors, -self._wanted)


class RaiseProduct(PlainCutoff):
    """Keep the number of people above 0, which is the most possible, and raise their product.

    The logarithm of the product is a sum over the people, in which a total of 0 counts as a
    constant that is below every other term.
    """

    def __init__(self, best: Incumbent) -> None:
        instance, totals = best.instance, best.totals
        super().__init__(best, [[1] * instance.people], [int((totals == 0).sum())])
        self._powers = instance.shares / instance.shares.mean()
        self._units = np.array(
            [math.log(u) - math.log(instance.problem.scale) for u in instance.units]
        )
        smallest = np.where(self.values > 0, self.values, self.spans).min(axis=0)
        lowest = (self._powers * (logarithms(smallest) + self._units)).min()
        self._nothing = float(lowest) if self.quotas[0] else -math.inf
        terms = self._logs(totals)
        self._wanted = float(terms.sum())
        self._error = ERROR * float(np.abs(terms).sum() + self._powers @ logarithms(self.spans))
        self._error += ERROR * float(self._powers @ np.abs(self._units))
        self._start = self._powers / np.maximum(
            ratios(np.maximum(totals, smallest), self.spans), 1e-100
        )

    def admits(self, totals: Ints, items: Ints) -> Bools:
        most = self._logs(totals + self.values[items].sum(axis=0)).sum(axis=1)
        return np.asarray(super().admits(totals, items) & (most >= self._wanted - self._error))

    def waste(self, low: Ints, high: Ints) -> Floats:
        """A tangent to the logarithm, less the logarithm, which is least where they touch."""
        spent = np.log(self.weights / self._powers) - logarithms(self.spans)
        nearest = np.clip(0, logarithms(low) + spent, logarithms(high) + spent)
        peaks, top = self._peaks(self.weights), self._tops(self.weights)
        waste = top - peaks + self._powers * (np.expm1(np.minimum(nearest, 500)) - nearest)
        waste = np.where(high > 0, waste, np.inf)
        return np.where(low <= 0, np.minimum(waste, top - self._nothing), waste)

    def shortlist(self, totals: Ints) -> Ints:
        logs = self._logs(totals).sum(axis=1)
        return np.flatnonzero(logs >= logs.max() - self._error)

    def _dual(self) -> tuple[Dual, Floats]:
        # Someone who values nothing has no best weight, so a target holds theirs in place.
        targets = np.where(self.values.any(axis=0), 0.0, -1.0)
        return Dual(self.fractions, self.allowed, targets, self._powers), self._start

    def _terms(self, weights: Floats) -> Floats:
        return np.append(self._tops(weights), [-self._wanted, self._error])

    def _tops(self, weights: Floats) -> Floats:
        peaks = np.where(self.values.any(axis=0), self._peaks(weights), -np.inf)
        return np.maximum(peaks, self._nothing)

    def _peaks(self, weights: Floats) -> Floats:
        """The most that each person's term exceeds their weighted total."""
        logs = np.log(self._powers / weights) + logarithms(self.spans) + self._units
        return np.asarray(self._powers * (logs - 1))

    def _logs(self, totals: Ints) -> Floats:
        return np.where(
            totals > 0, self._powers * (logarithms(totals) + self._units), self._nothing
        )
