"""Tables in which the best allocation gives nobody two goods, so that it is a matching.

Leximin and Nash both start by serving the most people. If every good can go to a different person
who wants it, each must, and what is left to choose is the best such matching.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from evenhand.allocation.model.objectives.nash import exponents
from evenhand.allocation.share.scaled import Incumbent, ScaledInstance
from evenhand.allocation.share.trades import with_most_served
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline

Cost: TypeAlias = Fraction | int
#: For each good, what it costs with each person who wants it.
Costs: TypeAlias = list[dict[int, Cost]]
Operation: TypeAlias = Callable[[Cost, Cost], Cost]

#: Beyond these, the exact costs have too many digits.
_MOST_CELLS, _MOST_EXPONENT = 20_000, 100


def best_matching(best: Incumbent, product: bool, deadline: Deadline) -> Ints | None:
    """The best allocation by Nash's product, or else by leximin, if it is found as a matching."""
    instance = best.instance
    tops = instance.values.max(axis=1)
    goods = np.flatnonzero(tops > 0)
    if len(goods) > instance.people or tops.min() < 0 or len(goods) * instance.people > _MOST_CELLS:
        return None
    owners = with_most_served(instance, best.owners)
    if len(set(owners[goods].tolist())) < len(goods):
        return None
    if not product:
        takers = _cheapest(_leximin_costs(instance, goods), 0, operator.add, operator.sub, deadline)
    elif max(exponents(instance.problem)) <= _MOST_EXPONENT:
        costs = _nash_costs(instance, goods)
        takers = _cheapest(costs, Fraction(1), operator.mul, operator.truediv, deadline)
    else:
        return None
    if takers is None:
        return None
    owners[goods] = takers
    return owners


def _wanted(instance: ScaledInstance, goods: Ints) -> list[dict[int, int]]:
    rows = instance.values[goods].tolist()
    return [{person: value for person, value in enumerate(row) if value > 0} for row in rows]


def _leximin_costs(instance: ScaledInstance, goods: Ints) -> Costs:
    """Price each pair so that a score costs more than any number of higher ones."""
    scores = [
        {k: x * instance.rates[k] for k, x in row.items()} for row in _wanted(instance, goods)
    ]
    levels = sorted({score for row in scores for score in row.values()}, reverse=True)
    bits = len(goods).bit_length()
    cost = {score: 1 << bits * rank for rank, score in enumerate(levels)}
    return [{person: cost[score] for person, score in row.items()} for row in scores]


def _nash_costs(instance: ScaledInstance, goods: Ints) -> Costs:
    """The reciprocal of each factor. They are multiplied, since logarithms would not be exact."""
    powers, scale = exponents(instance.problem), instance.problem.scale
    return [
        {k: Fraction(scale, x * instance.units[k]) ** powers[k] for k, x in row.items()}
        for row in _wanted(instance, goods)
    ]


def _cheapest(
    costs: Costs, nothing: Cost, plus: Operation, minus: Operation, deadline: Deadline
) -> list[int] | None:
    """Each good's person, by the Hungarian method. A matching of all the goods must exist."""
    prices: dict[int, Cost] = {}
    held: dict[int, int] = {}
    takers: list[int] = []
    for first in range(len(costs)):
        if deadline.expired:
            return None
        takers.append(-1)
        waiting: dict[int, Cost] = {}
        reached: dict[int, Cost] = {}
        offered: dict[int, int] = {}
        good, start = first, nothing
        while True:
            for person, cost in costs[good].items():
                if person not in reached:
                    distance = plus(plus(start, cost), prices.get(person, nothing))
                    if person not in waiting or distance < waiting[person]:
                        waiting[person], offered[person] = distance, good
            person = min(waiting, key=waiting.__getitem__)
            reached[person] = distance = waiting.pop(person)
            if person not in held:
                break
            good = held[person]
            start = minus(distance, plus(costs[good][person], prices.get(person, nothing)))
        for other, nearer in reached.items():
            prices[other] = plus(prices.get(other, nothing), minus(distance, nearer))
        while person >= 0:
            held[person] = good = offered[person]
            takers[good], person = person, takers[good]
    return takers
