"""Whether an assignment is as good as it claims: by prices, by trying all, or by a better one."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenhand.allocation.check.assign.claims import claim_of
from evenhand.allocation.check.assign.enumeration import (
    best_by_merging,
    every_assignment,
    shortlisted,
)
from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.objectives import (
    CRITERIA,
    Criterion,
    Linear,
    full_key,
)
from evenhand.allocation.check.assign.potentials import Proof
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.effort import ExhaustedError
from evenhand.base.messages import quoted
from evenhand.base.verdict import Audit, claimed_amount, require


@dataclass(frozen=True)
class Aids:
    """What the checker is lent, so that it need not import it.

    Attributes
    ----------
    search
        Given an objective and an assignment, or None, it proposes others. None is believed.
    registered
        The definition of an objective that the checker does not have.
    """

    search: Callable[[Instance, str, Ints | None], Iterable[Ints]]
    registered: Callable[[Instance, str], Criterion]

    def criterion(self, instance: Instance, name: str) -> Criterion:
        return CRITERIA[name](instance) if name in CRITERIA else self.registered(instance, name)

    def candidates(self, instance: Instance, name: str, start: Ints | None) -> Iterable[Ints]:
        """What the search proposes, as sets of allowed pairs. They may break limits and rules."""
        for pairs in map(np.unique, self.search(instance, name, start)):
            yield pairs[(pairs >= 0) & (pairs < len(instance.value))]


def check_optimum(
    instance: Instance, chosen: Ints, claims: Document, audit: Audit, aids: Aids
) -> None:
    """The claims: the priorities and so many levels are at their best, and the bound is true.

    The bound is on the first level, among the assignments that are as good by the priorities.
    """
    criterion, rows = aids.criterion(instance, claims["objective"]), Rows(instance)
    require(criterion.has_meaning, "{name} has no meaning on this input.", name=criterion.name)
    key, first = full_key(instance, criterion, chosen), len(instance.priorities)
    levels, bound = _claimed(instance, criterion, key[first:], claims)
    depth = first + levels if levels else 0
    claim = claim_of(instance, criterion.name, levels, len(key) - first)

    def test(other: Ints) -> None:
        theirs = full_key(instance, criterion, other)
        better = theirs[:depth] > key[:depth]
        if better or (theirs[:first] >= key[:first] and theirs[first] > bound):
            require(not is_feasible(instance, other), "This is false: {claim}", claim=claim)

    proved, bounded = _by_prices(rows, criterion, chosen, claims["potentials"], depth, bound)
    if proved >= depth and bounded:
        return audit.proved(claim)
    if (best := _best(rows, criterion)) is not None:
        test(best)
        if full_key(instance, criterion, best)[:first] == key[:first]:
            return audit.proved("{claim} Every way was tried.", claim=claim)
    for other in aids.candidates(instance, criterion.name, chosen):
        test(other)
    require(
        not levels or not _is_a_flow(instance, criterion),
        "It lacks the evidence that such a result always has for this: {claim}",
        claim=claim,
    )
    if levels and proved > first:
        audit.proved(claim_of(instance, criterion.name, proved - first, len(key) - first))
    return audit.unproved("{claim} This rests on a search, which leaves no proof.", claim=claim)


def _claimed(
    instance: Instance, criterion: Criterion, key: Sequence[int], claims: Document
) -> tuple[int, Fraction]:
    """How many of the key's levels are called proven, and the bound in the first one's units."""
    levels = len(key) if claims["fully_proven"] else claims["proven_levels"]
    decisive = 1 if criterion.in_amounts else len(key)
    require(
        0 <= claims["proven_levels"] == min(levels, criterion.counted_levels or len(key))
        and (claims["status"] == "optimal") == (levels >= decisive),
        "Its status and its proven levels disagree.",
    )
    bound = claimed_amount(claims["bound"], quoted("bound"))
    bound /= instance.amount(1) if criterion.in_amounts else 1
    require(bound >= key[0], "The assignment itself is better than its bound.")
    require(not levels or bound == key[0], "It is called proven, but does not meet its bound.")
    return levels, bound


def _by_prices(
    rows: Rows,
    criterion: Criterion,
    chosen: Ints,
    potentials: Sequence[Document],
    depth: int,
    bound: Fraction,
) -> tuple[int, bool]:
    """How many levels of the full key are proved, and whether the bound is."""
    instance, proof = rows.instance, Proof(rows, chosen, potentials)
    key, first, goals = criterion.key(chosen), len(instance.priorities), criterion.goals()
    met = proof.follow([*map(Linear, instance.priorities.values()), *goals])
    proved = first + len(key) if goals and met == first + len(goals) else min(met, first + 1)
    if proved >= depth and proof.bounds.get(first, bound + 1) <= bound:
        return proved, True
    ceiling = criterion.ceiling()
    if proved >= first:
        reached = [own == most for own, most in zip(key, ceiling, strict=False)]
        proved = max(proved, first + [*reached, False].index(False))
    return proved, min(ceiling[0], proof.bounds.get(first, ceiling[0])) <= bound


def _best(rows: Rows, criterion: Criterion) -> Ints | None:
    """The best of all assignments, or None if there are too many."""
    instance = rows.instance
    with suppress(ExhaustedError):
        held = shortlisted(instance, criterion, every_assignment(rows))
        return max(map(np.flatnonzero, held), key=lambda x: full_key(instance, criterion, x))
    with suppress(ExhaustedError):
        return best_by_merging(rows, criterion)
    return None


def _is_a_flow(instance: Instance, criterion: Criterion) -> bool:
    """Whether prices can always prove the optimum, so that there is no excuse for having none."""
    closing = instance.may_close and (instance.least["items"] > 1).any()
    linear = criterion.name in ("total", "first-choices")
    fair = (
        criterion.name in CRITERIA and instance.one_each and instance.most[instance.fair_to].all()
    )
    return bool(linear or fair) and not (instance.rules or closing)
