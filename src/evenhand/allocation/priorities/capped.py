"""The best lottery in which no pair's chance is above a cap (Jecmen and others, 2020).

With a cap of a/b, every limit is multiplied by b and each pair carries up to a. The cheapest
circulation is then b times the chances, exactly, and its potentials prove it.
"""

from fractions import Fraction

import numpy as np

from evenhand.allocation.network import Network
from evenhand.allocation.priorities.lottery import Lottery
from evenhand.base.arrays import Ints
from evenhand.solvers.flow import Graph, cheapest_circulation


def pair_caps(network: Network, cap: Fraction) -> Ints:
    """The most that each pair carries. A pair that a rule fixes is exempt."""
    matrix = network.matrix
    fixing = matrix.lower >= np.bincount(matrix.row, minlength=len(matrix))
    caps = np.full(len(matrix.problem.person), cap.numerator)
    caps[matrix.pair[fixing[matrix.row]]] = cap.denominator
    return caps


def best_lottery(network: Network, cap: Fraction) -> tuple[Lottery, list[Ints]] | None:
    """The lottery and the rows' prices for each goal in turn, or None if the cap is too low."""
    matrix, problem, rows = network.matrix, network.matrix.problem, network.rows
    most, pairs = pair_caps(network, cap), np.arange(len(problem.person))
    least = np.where(most > cap.numerator, most, 0)
    lower, upper = matrix.lower * cap.denominator, matrix.upper * cap.denominator
    stages = []
    for gains in (*(each.gains for each in problem.priorities), problem.value):
        free = np.flatnonzero(least < most)
        used = np.append(free, np.flatnonzero(least))
        graph = Graph(
            network.nodes,
            np.append(network.ends["people"][used], network.tail),
            np.append(network.ends["items"][used], network.head),
            np.append(least[used], lower[rows]),
            np.append(most[used], upper[rows]),
            np.append(-gains[used], np.zeros_like(rows)),
            len(free),
        )
        if (found := cheapest_circulation(graph)) is None:
            return None
        flow, potential = found
        stages.append(prices := network.prices(potential))
        # Exactly the lotteries that are best by this goal remain for the next.
        reduced = gains - matrix.column_prices(prices, pairs)
        least, most = np.where(reduced > 0, most, least), np.where(reduced < 0, least, most)
        lower, upper = np.where(prices > 0, upper, lower), np.where(prices < 0, lower, upper)
    shares = np.zeros(len(pairs), np.int64)
    shares[used] = flow[: len(used)]
    return Lottery(np.flatnonzero(shares), shares[shares > 0].tolist(), cap.denominator), stages
