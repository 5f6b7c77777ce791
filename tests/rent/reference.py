"""Houses rich in ties and zeros, and answers from all n! assignments or an LP."""

from fractions import Fraction
from itertools import permutations

import numpy as np
from scipy.optimize import linprog

import evenhand


def random_house(seed, sizes=(1, 6)):
    """Bids that add up to the rent. Some rooms are unpopular, so rents of 0 often bind."""
    random = np.random.default_rng(seed)
    size = int(random.integers(*sizes))
    total = int(random.choice([4, 6, 12, 30, 100]))
    appeal = random.dirichlet(np.full(size, random.choice([0.4, 1, 8])))
    return random.multinomial(total, appeal, size=size), total


def max_sum_assignments(values, size=None):
    people = range(size or len(values))
    every = list(permutations(range(values.shape[1]), len(people)))
    sums = [sum(values[i, rooms[i]] for i in people) for rooms in every]
    best = max(sums)
    return [rooms for rooms, found in zip(every, sums, strict=True) if found == best]


def envy_rows(values, rooms):
    """``A @ rents <= b``, with rents by person."""
    size = len(rooms)
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    unit = np.eye(size)
    matrix = np.array([unit[i] - unit[j] for i, j in pairs]).reshape(len(pairs), size)
    return matrix, np.array([values[i, rooms[i]] - values[i, rooms[j]] for i, j in pairs])


def best_spread(values, total, rooms, weights, lowest, budgets=None, least=None):
    """The least ``weights · (least surplus, largest surplus)``, or None if no rents fit."""
    size = len(rooms)
    matrix, bound = envy_rows(values, rooms)
    own, unit = values[np.arange(size), list(rooms)], np.eye(size)
    ones, zeros = np.ones((size, 1)), np.zeros((size, 1))
    found = linprog(
        [0] * size + list(weights),
        A_ub=np.block(
            [[matrix, np.zeros((len(matrix), 2))], [unit, ones, zeros], [-unit, zeros, -ones]]
        ),
        b_ub=np.concatenate([bound, own, -own]),
        A_eq=[[1] * size + [0, 0]],
        b_eq=[total],
        bounds=[(lowest, b) for b in budgets or [None] * size] + [(least, None), (None, None)],
    )
    return found.fun if found.status == 0 else None


def best_over_assignments(values, total, weights, lowest, budgets=None, least=None):
    assignments = max_sum_assignments(values)
    if budgets is None and values.shape[0] == values.shape[1]:
        assignments = assignments[:1]
    found = [best_spread(values, total, a, weights, lowest, budgets, least) for a in assignments]
    return min((value for value in found if value is not None), default=None)


def verified(bids, *arguments, **options):
    division = evenhand.divide_rent(bids, *arguments, **options)
    assert evenhand.verify(bids, division).failures == ()
    return division


def surpluses(division):
    return [person.surplus for person in division.people]


def rooms_of(division):
    return tuple(int(person.room) - 1 for person in division.people)


def room_prices(division):
    return [p.exact_rent for p in sorted(division.people, key=lambda person: int(person.room))]


def fractions(texts):
    return [Fraction(text) for text in texts]
