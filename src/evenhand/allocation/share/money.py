"""The pot of savings, debts and proceeds, and its fairest split once the items are given out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self, TypeAlias

import numpy as np

from evenhand.allocation.model.constraints import Constraint, Rows, Violation
from evenhand.allocation.model.problem import Problem
from evenhand.base.amounts import LARGEST, format_amount, too_large
from evenhand.base.arrays import Ints
from evenhand.base.options import option
from evenhand.base.products import Product

#: How much one more unit helps a person who has this total. It falls as the total grows.
Urgency: TypeAlias = Callable[[int, int], Any]


@dataclass(frozen=True, eq=False)
class Money(Constraint):
    """An item that nobody takes adds its price to a pot, and people's parts of it are in their
    totals. Only a method that lists this kind knows that. The fields are those of ``Estate``.
    """

    prices: Ints
    cash: bool
    budgets: tuple[int | None, ...]
    unit: int
    numbers: tuple[int, ...] = ()

    def limits(self, in_debt: bool) -> tuple[list[float], list[float]]:
        """The least and the most of each person's part."""
        people = len(self.budgets)
        if in_debt and not self.cash:
            return [-math.inf] * people, [0] * people
        return [-math.inf if most is None else -most for most in self.budgets], [math.inf] * people

    def violations(self, problem: Problem, chosen: Ints) -> list[Violation]:
        """The budgets must cover a debt."""
        pot = self.prices.sum() - self.prices[problem.item[chosen]].sum()
        return [Violation(self, amount=pot)] if pot < sum(self.limits(True)[0]) else []

    def rows(self, problem: Problem) -> Rows:
        units = dict(enumerate((self.prices[problem.item] // self.unit).tolist()))
        reach = sum(map(abs, units.values()))
        spare = self.prices.sum() - sum(self.limits(True)[0])
        if spare >= reach * self.unit:
            return Rows.of([])
        if reach > LARGEST // 4:
            raise too_large(option("unit"), format_amount(Fraction(self.unit, problem.scale)))
        return Rows.of([(units, -reach, spare // self.unit, 0)])

    def renumbered(self, new_person: Ints, new_item: Ints) -> Self:
        budgets = tuple(self.budgets[person] for person in np.argsort(new_person))
        return replace(self, prices=self.prices[np.argsort(new_item)], budgets=budgets)

    def split(
        self, pot: int, totals: Sequence[int], powers: Sequence[int], urgency: Urgency
    ) -> list[int]:
        """Water-filling: raise the lowest totals together, in the ratio of ``powers``.

        The parts are rounded down, and single units then go where they are most urgent.
        """
        (low, high), unit, people = self.limits(pot < 0), self.unit, range(len(totals))
        held: dict[int, Any] = {}
        while free := [k for k in people if k not in held]:
            left = pot - sum(held.values()) + sum(totals[k] for k in free)
            level = Fraction(left, sum(powers[k] for k in free))
            wanted = {k: level * powers[k] - totals[k] for k in free}
            stopped = {k: low[k] for k in free if wanted[k] < low[k]}
            held |= stopped | {k: high[k] for k in free if wanted[k] > high[k]} or wanted
        parts = [int(held[k] // unit * unit) for k in people]
        while takers := [k for k in people if parts[k] < high[k]]:
            taker = max(takers, key=lambda k: urgency(k, totals[k] + parts[k]))
            if sum(parts) == pot:
                last = {
                    k: urgency(k, totals[k] + parts[k] - unit) for k in people if parts[k] > low[k]
                }
                giver = min(last, key=last.__getitem__, default=taker)
                if giver == taker or urgency(taker, totals[taker] + parts[taker]) <= last[giver]:
                    break
                parts[giver] -= unit
            parts[taker] += unit
        return parts


def leximin_urgency(powers: Sequence[int]) -> Urgency:
    """The poorest comes first, and among equals whoever the unit lifts furthest."""
    return lambda person, total: (-Fraction(total, powers[person]), -powers[person])


def nash_urgency(powers: Sequence[int], unit: int, scale: int) -> Urgency:
    """Whoever is below 0 comes first, then whoever is at 0, and then the largest factor."""

    def urgency(person: int, total: int) -> tuple[int, object]:
        if total < 0:
            return 2, -total
        power = powers[person]
        return int(total == 0), Product([(total + unit, power), (total or scale, -power)])

    return urgency
