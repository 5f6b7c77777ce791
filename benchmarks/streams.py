"""The kinds of stream on which the policies are compared."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from benchmarks.harness import DATA
from evenhand.base.arrays import Floats, Ints

SURVEY = DATA / "stream" / "household-survey.csv"
#: For values scaled so that the largest is 1.
EPSILONS = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 0.95)

Random = np.random.Generator


@cache
def _survey() -> Floats:
    return np.loadtxt(SURVEY, delimiter=",", skiprows=1)


def survey(random: Random, items: int, agents: int) -> Floats:
    people = _survey()[random.choice(len(_survey()), agents, replace=False)]
    return people.T[random.integers(people.shape[1], size=items)]


def uniform(random: Random, items: int, agents: int) -> Floats:
    return random.random((items, agents))


def sparse(random: Random, items: int, agents: int) -> Floats:
    return uniform(random, items, agents) * (
        uniform(random, items, agents) < random.uniform(0.05, 0.4, agents)
    )


def heavy_tailed(random: Random, items: int, agents: int) -> Floats:
    if random.random() < 0.5:
        return random.pareto(2.5, (items, agents))
    return random.lognormal(0, 1, (items, 1)) * random.lognormal(0, 0.7, (items, agents))


def different_scales(random: Random, items: int, agents: int) -> Floats:
    return uniform(random, items, agents) * 10 ** random.uniform(0, random.uniform(1, 3), agents)


def heavy_and_scaled(random: Random, items: int, agents: int) -> Floats:
    scales = 10 ** random.uniform(0, random.choice([0.3, 1, 2]), agents)
    return heavy_tailed(random, items, agents) * scales


def one_values_nothing(random: Random, items: int, agents: int) -> Floats:
    """Judged by the least total among the others, since this agent's is always 0."""
    return np.insert(uniform(random, items, agents) * random.uniform(0.3, 1, agents), 0, 0, axis=1)


def alike(random: Random, items: int, agents: int, spread: float) -> Floats:
    """Items of 10 to 40, whose value to each agent is within a fraction of that."""
    return random.uniform(10, 40, (items, 1)) * random.uniform(
        1 - spread, 1 + spread, (items, agents)
    )


def worst_off(values: Floats, owners: Ints, entitlements: Sequence[float]) -> Floats:
    """The least total per unit of entitlement, after each item."""
    gains = values * (owners[:, None] == np.arange(values.shape[1]))
    return (gains.cumsum(axis=0) / entitlements).min(axis=1)


KINDS: dict[str, Callable[[Random, int, int], Floats]] = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        survey,
        uniform,
        sparse,
        heavy_tailed,
        different_scales,
        heavy_and_scaled,
        one_values_nothing,
    )
}
