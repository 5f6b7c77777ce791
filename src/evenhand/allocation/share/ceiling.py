"""The best minimum if items could be cut, and the weights that prove it."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import numpy as np

from evenhand.allocation.share.scaled import ScaledInstance
from evenhand.allocation.share.scores import score_table, weighted_bound
from evenhand.allocation.share.weights import Dual
from evenhand.base.arrays import Floats
from evenhand.base.deadline import Deadline

#: With more cells than this, the compiled solver for goods is worth loading.
_COMPILED_FROM = 5000
_CAPPINGS, _ROUGH_STAGES = 8, 4


@dataclass(frozen=True)
class Ceiling:
    """No allocation has a least score above ``score``. The rest is its evidence, in amounts."""

    score: Fraction
    weights: Floats
    cap: float | None


def find_ceiling(instance: ScaledInstance, deadline: Deadline, rough: bool) -> Ceiling:
    """Bound the least score by the linear relaxation.

    A good above the optimum is no more use than one at it, so capping values tightens the bound.
    A ``rough`` ceiling is as valid, but is not worked on for long.
    """
    scores, cap = score_table(instance.problem), None
    weights = balancing_weights(scores, deadline, _ROUGH_STAGES if rough else None)
    bound = weighted_bound(scores, weights, None) or Fraction(0)
    for _ in range(_CAPPINGS if scores.min() >= 0 and not rough else 0):
        if not 0 < bound < scores.max() or deadline.expired:
            break
        trial = min(float(bound), _crude_bound(scores))
        found = balancing_weights(np.minimum(scores, trial), deadline)
        tighter = weighted_bound(scores, found, trial)
        if tighter is None or tighter > bound * (1 - 1e-4):
            break
        bound, weights, cap = tighter, found, trial
    return Ceiling(instance.score_within(bound * instance.problem.scale), weights, cap)


def balancing_weights(scores: Floats, deadline: Deadline, stages: int | None = None) -> Floats:
    """Find weights at which giving each item to its highest bidder evens out the scores."""
    sizes = np.abs(scores).sum(axis=0)
    if scores.min() >= 0 and (scores.size > _COMPILED_FROM or not sizes.all()):
        from evenhand.allocation.hindsight import bound_of

        return bound_of(scores, deadline=deadline).weights
    sizes = np.where(sizes > 0, sizes, sizes.max())
    weights = np.maximum(sizes.min() / sizes, 1e-100)
    dual = Dual(scores / sizes.min(), np.ones(scores.shape, bool), np.zeros(len(sizes)))
    tried = [weights, *(found for found, _ in islice(dual.path(weights, deadline), stages))]
    shares: list[Floats] = [each / each.sum() for each in tried]
    return min(shares, key=lambda each: (scores * each).max(axis=1).sum())


def _crude_bound(scores: Floats) -> float:
    """Bound the least score roughly, for values that span many magnitudes.

    If not everyone can have an item above some size, someone has only items that are not.
    """
    items, people = scores.shape
    sizes = np.unique(scores[scores > 0])
    if sizes[-1] < 1e6 * sizes[0] or scores.size <= _COMPILED_FROM // 50:
        return np.inf
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    while len(sizes) > 1:
        middle = (len(sizes) - 1) // 2
        matched = maximum_bipartite_matching(csr_array(scores > sizes[middle]), perm_type="row")
        sizes = sizes[middle + 1 :] if (matched >= 0).sum() == people else sizes[: middle + 1]
    return float(2 * items * sizes[0])
