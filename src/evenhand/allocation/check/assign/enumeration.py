"""The best assignment of a small instance, found by trying them all.

The members of one side choose their bundles in turn. A partial assignment is dropped once a row is
over its maximum, or out of reach of its minimum. The work is counted, so a verdict never varies.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.check.assign.instance import SIDES, Instance, Side
from evenhand.allocation.check.assign.objectives import (
    Criterion,
    Key,
    Linear,
    full_key,
    leximin,
    total,
)
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.base.arrays import Bools, Ints
from evenhand.base.effort import ExhaustedError

#: Given whose turn it was, and the partial assignments with their rows' counts, and what each row
#: could still gain, the positions of those to keep.
Thinning: TypeAlias = Callable[[int, Bools, Ints, Ints], Sequence[int]]

_MOST_PAIRS, _MOST_KEPT, _MOST_CELLS = 300, 200_000, 160_000_000
#: So many assignments are judged one by one, where sums cannot sift them.
_MOST_JUDGED = 40_000
#: The dynamic programme works out a key for each step.
_MOST_MERGED_PAIRS, _MOST_STEPS = 120, 150_000


def every_assignment(rows: Rows, side: Side | None = None, thin: Thinning | None = None) -> Bools:
    """Whether each pair is in each assignment that keeps the rows. It may be too many to list."""
    instance, pairs = rows.instance, len(rows.instance.value)
    if pairs > _MOST_PAIRS:
        raise ExhaustedError
    side = side or min(SIDES, key=lambda side: math.prod(_ways(rows, side)))
    counted = np.array([rows.counts(np.array([k])) for k in range(pairs)], np.int16)
    counted = counted.reshape(pairs, len(rows))
    held = np.zeros((1, pairs), bool)
    counts: NDArray[Any] = np.zeros((1, len(rows)), np.int16)
    left, if_open = counted.sum(axis=0), _least_if_open(rows)
    for member, ways in enumerate(_ways(rows, side)):
        if len(held) > _MOST_KEPT or max(len(held), 1) * ways * (len(rows) + pairs) > _MOST_CELLS:
            raise ExhaustedError
        own = np.flatnonzero(instance.members(side) == member).tolist()
        bundles = np.zeros((ways, pairs), bool)
        sizes = _sizes(rows, side, member, len(own))
        for way, bundle in enumerate(x for size in sizes for x in combinations(own, size)):
            bundles[way, bundle] = True
        left = left - counted[own].sum(axis=0)
        grown = counts[:, None] + bundles @ counted
        enough = (grown >= if_open - left) | ((grown == 0) & (rows.least == 0))
        old, new = np.nonzero((enough & (grown <= rows.most)).all(axis=2))
        held, counts = held[old] | bundles[new], grown[old, new]
        if thin:
            kept = list(thin(member, held, counts, left))
            held, counts = held[kept], counts[kept]
    if len(held) > _MOST_KEPT:
        raise ExhaustedError
    return held


def best_assignment(rows: Rows, criterion: Criterion) -> Ints | None:
    """The best of all, or None if there are too many to try."""
    instance = rows.instance
    plain = not (instance.conditions or instance.has_wishes)
    with suppress(ExhaustedError):
        held = every_assignment(rows)
        kept = map(np.flatnonzero, _shortlisted(instance, criterion, held)) if plain else None
        return max(kept or feasible(instance, held), key=partial(full_key, instance, criterion))
    with suppress(ExhaustedError):
        return best_by_merging(rows, criterion) if plain else None
    return None


def feasible(instance: Instance, held: Bools) -> Iterator[Ints]:
    """Those that also keep the rules that are not rows."""
    if len(held) > _MOST_JUDGED:
        raise ExhaustedError
    everyone = map(np.flatnonzero, held)
    return filter(partial(is_feasible, instance), everyone) if instance.conditions else everyone


def _shortlisted(instance: Instance, criterion: Criterion, held: Bools) -> Bools:
    """Those that could have the best key. Sums show that far sooner than the keys would."""
    for goal in [*map(Linear, instance.priorities.values()), *criterion.goals()]:
        if isinstance(goal, Linear):
            scores = held @ goal.gains
        elif goal == "floor" and not instance.entitlements:
            scores = _totals(instance, held).min(axis=1)
        else:
            break
        held = held[scores == scores.max()]
    if criterion.name == "nash" and not instance.entitlements:
        totals = _totals(instance, held)
        above, logs = (totals > 0).sum(axis=1), np.log(np.maximum(totals, 1)).sum(axis=1)
        logs[above < above.max()] = -1
        held = held[logs >= logs.max() - 1e-9]
    return held


def _totals(instance: Instance, held: Bools) -> Ints:
    owned = instance.members(instance.fair_to)[:, None] == instance.judged
    start = instance.running(instance.totals(instance.person[:0]))[instance.judged]
    return np.asarray(start + held @ (owned * instance.value[:, None]))


def best_by_merging(rows: Rows, criterion: Criterion) -> Ints:
    """The best assignment by dynamic programming, where the rows have few distinct counts."""
    instance = rows.instance
    if criterion.name != "maximin":
        return _merged(rows, criterion, None)
    fairest = _merged(rows, leximin(instance), None)
    floor = min(instance.standings(instance.totals(fairest)))
    return _merged(rows, total(instance), instance.needs(floor))


def _merged(rows: Rows, criterion: Criterion, needs: Ints | None) -> Ints:
    """Partial assignments with the same counts have the same completions, so keep the better.

    With ``needs``, each member must have that total, and ties are not broken.
    """
    instance, steps, if_open = rows.instance, 0, _least_if_open(rows)
    if not criterion.separable or len(instance.value) > _MOST_MERGED_PAIRS:
        raise ExhaustedError
    loads_matter = np.zeros(len(rows), bool)
    loads_matter[: rows.of["items"].stop] = criterion.tie_breaks and needs is None

    def keep_the_better(member: int, held: Bools, counts: Ints, left: Ints) -> list[int]:
        nonlocal steps
        if (steps := steps + len(held)) > _MOST_STEPS:
            raise ExhaustedError
        # A count that no completion can take out of its bounds tells nothing apart.
        safe = (counts >= if_open) & (counts + left <= rows.most) & ~loads_matter
        states = np.where(safe | (left == 0), -1, counts)
        own = held @ (instance.value * (instance.members(instance.fair_to) == member))
        best: dict[bytes, tuple[Key, int]] = {}
        for k in range(len(held)) if needs is None else np.flatnonzero(own >= needs[member]):
            entry = full_key(instance, criterion, np.flatnonzero(held[k])), int(k)
            best[states[k].tobytes()] = max(best.get(states[k].tobytes(), entry), entry)
        return [k for _, k in best.values()]

    return np.flatnonzero(every_assignment(rows, instance.fair_to, keep_the_better)[0])


def _least_if_open(rows: Rows) -> Ints:
    least = rows.least.copy()
    least[rows.of["items"]] = rows.instance.least["items"]
    return least


def _sizes(rows: Rows, side: Side, member: int, pairs: int) -> range:
    least, most = (ends[rows.of[side]][member] for ends in (rows.least, rows.most))
    return range(least, min(most, pairs) + 1)


def _ways(rows: Rows, side: Side) -> list[int]:
    """How many bundles each member could take."""
    loads = rows.instance.loads(np.arange(len(rows.instance.value)), side).tolist()
    return [
        sum(math.comb(pairs, size) for size in _sizes(rows, side, member, pairs))
        for member, pairs in enumerate(loads)
    ]
