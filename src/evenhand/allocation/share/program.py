"""The integer program for a larger minimum, over the pairs that could be in it."""

import numpy as np

from evenhand.allocation.share.reduced import ReducedProblem
from evenhand.base.deadline import Deadline
from evenhand.solvers.cpsat import IntegerProgram
from evenhand.solvers.portfolio import Candidate, Progress

#: Pairs for each unit of effort; a larger program would not get past its first LP.
_PAIRS_PER_EFFORT = 2000
_MOST_PAIRS = 100_000


def prove(
    reduced: ReducedProblem, seed: int, best: Candidate, effort: float, deadline: Deadline
) -> Progress:
    """Beat ``best``, or lower the bound."""
    pairs = reduced.pairs(reduced.allowance(best.value))
    if len(pairs.agents) > min(_PAIRS_PER_EFFORT * effort, _MOST_PAIRS):
        return Progress()
    items = np.repeat(pairs.items, np.diff(pairs.starts))
    gains = reduced.values[items, pairs.agents]
    settled = reduced.utilities(reduced.favourite)
    np.subtract.at(
        settled,
        reduced.favourite[pairs.items],
        reduced.values[pairs.items, reduced.favourite[pairs.items]],
    )

    program = IntegerProgram()
    takes = program.variables(len(pairs.agents))
    for start, end in zip(pairs.starts[:-1], pairs.starts[1:], strict=True):
        program.add_sum(takes[start:end], low=1, high=1)
    # Counted from the value to beat, which keeps the numbers small.
    gain = program.variable(1, 1, max(1, int(reduced.bound) + 1 - best.value))
    for agent, base in enumerate(settled.tolist()):
        own = np.flatnonzero(pairs.agents == agent)
        program.add_row([*own.tolist(), gain], [*gains[own].tolist(), -1], best.value - base)
    answer = program.solve(deadline, seed, max_deterministic_time=effort, linearization_level=2)

    found = None
    if answer.values is not None:
        owners, taken = reduced.favourite.copy(), answer.values[: len(takes)] == 1
        owners[items[taken]] = pairs.agents[taken]
        found = Candidate(reduced.minimum(owners), owners)
    if answer.finished:
        return Progress(found, (found or best).value)
    return Progress(found, None if answer.bound is None else best.value + max(answer.bound, 0))
