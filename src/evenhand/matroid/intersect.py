"""``intersect``: the common base with the largest total value."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.base.options import one_of, option
from evenhand.errors import ImpossibleError
from evenhand.matroid.algorithms import (
    ALGORITHMS,
    AlgorithmName,
    Tuning,
    exact_splitting,
    run_algorithm,
)
from evenhand.matroid.protocol import Base, OracleCalls, ValuatedMatroid
from evenhand.matroid.side import Side


@dataclass(frozen=True)
class Intersection:
    """A best common base.

    Attributes
    ----------
    splitting
        The proof: with these weights added the base is best for the first matroid alone, and
        with them subtracted it is best for the second.
    """

    base: Base
    value: int
    splitting: tuple[int, ...]
    algorithm: AlgorithmName
    calls: OracleCalls


class NoCommonBaseError(ImpossibleError):
    """No set is a base of both matroids.

    Attributes
    ----------
    witness
        Unless the ranks differ: every base of the first matroid has more elements in this set
        than any base of the second.
    """

    witness: Base | None = None


def intersect(
    first: ValuatedMatroid, second: ValuatedMatroid, algorithm: AlgorithmName = "murota"
) -> Intersection:
    """Maximise the sum of two valuated matroids over their common bases, exactly.

    Parameters
    ----------
    first, second
        Valuated matroids on the same elements.
    algorithm
        For n elements and rank r, ``murota`` makes O(nr²) value calls. ``shigeno`` scales, and
        needs O(√r) paths at each scale. ``hara`` makes O(nr^¾) max-marginal-gain calls at each,
        and values only the bases that it moves to. Choose it if your matroids have a
        ``best_exchange`` that is much faster than a scan.

    Returns
    -------
    Intersection
        The base, its value, a weight splitting that proves it best, and counts of oracle calls.

    Raises
    ------
    NoCommonBaseError
        With a set that proves it.

    Examples
    --------
    The heaviest spanning tree that has one edge of each colour:

    >>> from evenhand.matroid import Graphic, Partition, intersect
    >>> trees = Graphic([(0, 1), (1, 2), (0, 2), (2, 3)], weights=[5, 4, 3, 1])
    >>> best = intersect(trees, Partition(["red", "red", "blue", "green"]))
    >>> sorted(best.base), best.value
    ([0, 2, 3], 9)

    References
    ----------
    原 慶伍 (Hara), 付値マトロイド交差アルゴリズムの高速化と社会的厚生最大化問題への応用 (thesis
    abstract), which builds on K. Murota, Valuated Matroid Intersection II: Algorithms (1996), and
    M. Shigeno, A Dual Approximation Approach to Matroid Optimization Problems (1996).
    """
    one_of(algorithm, ALGORITHMS, option("algorithm"))
    if first.size != second.size:
        raise bad_input(
            "the matroids have {size} and {other_size} elements; use the same.",
            size=first.size,
            other_size=second.size,
        )
    ranks = len(first.some_base()), len(second.some_base())
    if ranks[0] != ranks[1]:
        raise NoCommonBaseError(
            Message(
                "No common base: the ranks are {one} and {other}.", one=ranks[0], other=ranks[1]
            )
        )
    run = run_algorithm(algorithm, Tuning(), ranks[0], partial(Side, first), partial(Side, second))
    if (reached := run.witness) is not None:
        counts = [int((side.inside & reached).sum()) for side in run.sides]
        error = NoCommonBaseError(
            Message(
                "No common base: of {count} particular elements, every base of the first "
                "matroid has at least {least} and every base of the second at most {most}.",
                count=int(reached.sum()),
                least=counts[0],
                most=counts[1],
            )
        )
        error.witness = frozenset(np.flatnonzero(reached).tolist())
        raise error
    base, splitting = run.sides[0].base, tuple(exact_splitting(*run.sides))
    value = (first.value(base) or 0) + (second.value(base) or 0)
    return Intersection(base, value, splitting, algorithm, run.calls)
