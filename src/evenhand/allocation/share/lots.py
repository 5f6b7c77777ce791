"""An estate as its search sees it, and the best division that the search has found."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from evenhand.allocation.model.constraints.same_owner import SameOwner
from evenhand.allocation.model.objectives.goals import LogSum
from evenhand.allocation.model.objectives.nash import exponents
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.build import of_totals
from evenhand.allocation.share.money import Money, leximin_urgency, nash_urgency
from evenhand.allocation.share.table import POT
from evenhand.allocation.share.whole import divisor
from evenhand.base.arrays import Bools, Ints


class Case(NamedTuple):
    """Whether the pot is in debt, which sets the limits on its parts, and the pairs allowed."""

    in_debt: bool
    allowed: Bools


class Lots:
    """Lots × takers. A lot is the items that go together, and the last taker is the pot.

    What someone starts with is one more lot, which only they may take.

    Attributes
    ----------
    counted, lower, upper
        Lots × takers × rules: what each choice adds to each rule's count, and the counts' bounds.
    steps
        Each person's total is a multiple of theirs.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.people = problem, len(problem.people)
        self.entitlements = problem.entitlements or (Fraction(1),) * self.people
        items, everyone = np.arange(len(problem.items)), np.arange(self.people)
        self.money = Money(0 * items, False, (0,) * self.people, 1)
        for constraint in problem.constraints:
            if isinstance(constraint, SameOwner):
                items[constraint.items] = constraint.items[0]
            elif isinstance(constraint, Money):
                self.money = constraint
        self.lot = np.unique(items, return_inverse=True)[1]
        sizes = np.append(np.bincount(self.lot), np.ones_like(everyone))
        starts = len(sizes) - self.people + everyone
        sold = np.flatnonzero(problem.per_item.lower == 0)
        rows = np.concatenate([self.lot[problem.item], self.lot[sold], starts])
        cells: Any = rows, np.concatenate([problem.person, np.full_like(sold, POT), everyone])
        gains = problem.value, self.money.prices[sold], problem.running(0 * everyone)
        values, found = np.zeros((2, len(sizes), self.people + 1), object)
        np.add.at(values, cells, np.concatenate(gains, dtype=object))
        np.add.at(found, cells, 1)
        self.allowed = found == sizes[:, None]
        values *= self.allowed
        self.span = int(np.abs(values).sum()) + self.money.unit
        self.values: Ints = values.astype(np.int64) if self.span * self.people < 2**58 else values
        unit = self.money.unit if self.money in problem.constraints else 0
        self.steps = [divisor(np.append(own, unit)) for own in values.T[:POT]]
        self.counted = np.zeros((*values.shape, len(problem.rules)), np.int64)
        for row, rule in enumerate(problem.rules):
            pairs = rule.rows(problem).column
            cells = self.lot[problem.item[pairs]], problem.person[pairs]
            np.add.at(self.counted[:, :, row], cells, 1)
        self.lower = np.array([rule.lower for rule in problem.rules], np.int64)
        self.upper = np.array([rule.upper for rule in problem.rules], np.int64)

    def cases(self, fixed: int = 0) -> Iterator[Case]:
        """Every division is in one of these. Up to ``fixed`` large lots have a case for each taker.

        Weights that are found by cutting a house in pieces say little once someone has all of it.
        """
        sizes = np.abs(self.values).max(axis=1) * (self.allowed.sum(axis=1) > 1)
        share = np.abs(self.values).max(axis=1).sum() // self.people
        large = [lot for lot in np.argsort(-sizes)[:fixed] if 2 * sizes[lot] > share]
        for takers in product(*(np.flatnonzero(self.allowed[lot]) for lot in large)):
            allowed = self.allowed.copy()
            allowed[large] = np.eye(self.people + 1, dtype=bool)[list(takers)]
            pot, forced = self.values[:, POT] * allowed[:, POT], allowed.sum(axis=1) == 1
            ends = {
                np.where(forced, pot, end(pot, 0)).sum() < 0 for end in (np.minimum, np.maximum)
            }
            yield from (
                Case(bool(x), allowed) for x in ([False] if self.money.cash else sorted(ends))
            )

    @property
    def twins(self) -> list[list[int]]:
        """The groups of people who could change places without anyone noticing."""
        groups: dict[object, list[int]] = {}
        for k in range(self.people):
            items = slice(-self.people)
            traits = self.values[items, k].tolist(), self.allowed[items, k].tolist()
            terms = self.entitlements[k], self.money.budgets[k], self.values[k - self.people, k]
            groups.setdefault((*map(tuple, traits), *terms), []).append(k)
        return [] if self.problem.rules else [own for own in groups.values() if len(own) > 1]

    def totals(self, takers: Ints) -> Ints:
        """Each person's total before any money, and then the pot."""
        totals = np.zeros(self.people + 1, self.values.dtype)
        np.add.at(totals, takers, self.values[np.arange(len(takers)), takers])
        return totals

    def needs(self, person: int, score: Fraction, beyond: bool = False) -> int:
        """The least total with which a person reaches a score, or goes beyond it."""
        steps = score * self.entitlements[person] / self.steps[person]
        return (math.floor(steps) + 1 if beyond else math.ceil(steps)) * self.steps[person]

    def chosen(self, takers: Ints) -> Ints:
        owners = takers[self.lot]
        kept = np.flatnonzero(owners < self.people)
        return np.sort(self.problem.find(owners[kept], kept))

    def takers(self, chosen: Ints) -> Ints:
        takers: Ints = self.allowed.argmax(axis=1)
        takers[self.lot] = self.people
        takers[self.lot[self.problem.item[chosen]]] = self.problem.person[chosen]
        return takers


class Division:
    """The best so far, with its pot split as the objective wants. Only a better key replaces it."""

    def __init__(self, lots: Lots, objective: Objective, owners: Ints) -> None:
        self.lots, self._objective, self._powers = lots, objective, exponents(lots.problem)
        self._nash = LogSum() in objective.goals(lots.problem)
        self._urgency = (
            nash_urgency(self._powers, lots.money.unit, lots.problem.scale)
            if self._nash
            else leximin_urgency(self._powers)
        )
        self._best = self._judged(owners)

    @property
    def key(self) -> Key:
        return self._best[0]

    @property
    def owners(self) -> Ints:
        return self._best[1]

    @property
    def finals(self) -> list[int]:
        """Each person's total, with their part of the pot."""
        return self._best[2]

    @property
    def totals(self) -> Ints:
        return self.lots.totals(self.owners)

    @property
    def levels(self) -> list[Fraction]:
        """Everyone's score, from the worst-off up."""
        return sorted(x / e for x, e in zip(self.finals, self.lots.entitlements, strict=True))

    def offer(self, owners: Ints) -> bool:
        """Take this allocation, which keeps the rules, if it is better. Say whether it was."""
        judged = self._judged(owners)
        if better := judged[0] > self.key:
            self._best = judged  # One step, which Ctrl-C cannot split.
        return better

    def is_ideal(self) -> bool:
        """Whether it is as good as the largest sum would be, if all of that were money."""
        lots, money = self.lots, self.lots.money
        if (lots.values % money.unit).any():
            return False
        most = np.where(lots.allowed, lots.values, -lots.span).max(axis=1).sum()
        free = replace(money, cash=True, budgets=(None,) * lots.people)
        ideal = free.split(int(most), [0] * lots.people, self._powers, self._urgency)
        return self._key(ideal) == self.key

    def _judged(self, owners: Ints) -> tuple[Key, Ints, list[int]]:
        *totals, pot = self.lots.totals(owners).tolist()
        parts = self.lots.money.split(pot, totals, self._powers, self._urgency)
        finals = [total + part for total, part in zip(totals, parts, strict=True)]
        return self._key(finals), owners.copy(), finals

    def _key(self, finals: Sequence[int]) -> Key:
        """A product has a meaning only if nobody is below 0, so for Nash that comes first."""
        key = self._objective.key(*of_totals(self.lots.problem, list(finals)))
        return (min(*finals, 0), *key) if self._nash else key
