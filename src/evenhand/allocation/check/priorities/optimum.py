"""Whether an assignment is the best of the stable ones, or of those nearest to stable."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from evenhand.allocation.check.assign.enumeration import every_assignment
from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.objectives import (
    CRITERIA,
    Criterion,
    Key,
    full_key,
    place_of_wishes,
)
from evenhand.allocation.check.assign.optimum import claimed
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.allocation.check.priorities.mechanisms import deferred_acceptance, no_tie_matters
from evenhand.allocation.check.priorities.stability import Holders, Rivalry
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.effort import ExhaustedError
from evenhand.base.messages import Message, sentences
from evenhand.base.verdict import Audit, require

_MOST_ASSIGNMENTS = 20_000


def check_best_stable(
    rivalry: Rivalry,
    criterion: Criterion,
    chosen: Ints,
    claims: Document,
    free: Ints | None,
    audit: Audit,
) -> None:
    """``free`` is the assignment under ``ignoring_priorities``, if its claims were all proved."""
    instance, blocked = rivalry.instance, len({person for person, _ in claims["blocking"]})
    ours = _Claim(instance, criterion, chosen, claims)
    levels, nearest = ours.levels, bool(blocked and claims["nearest_proven"])
    require(claims["nearest_proven"] or not levels, "It is called best, but not nearest to stable.")
    claim = _sentence(levels, blocked, nearest, ours.first > 0)

    def test(others: Iterable[Ints]) -> None:
        for other in others:
            better = ours.is_refuted_by(full_key(instance, criterion, other))
            if (better or nearest) and min(map(rivalry.level.__getitem__, other), default=0) >= 0:
                count = len({rivalry.person[k] for k in Holders(rivalry, other).blocking()})
                beats = (nearest and count < blocked) or (better and count <= blocked)
                false = beats and is_feasible(instance, other)
                require(not false, "This is false: {claim}", claim=claim)

    if not nearest and not ours.places and criterion.ceiling()[0] <= ours.bound:
        return audit.proved(claim)
    wider = free is not None and _Claim(instance, criterion, free, claims["ignoring_priorities"])
    if not nearest and wider and ours.follows_from(wider):
        return audit.proved(claim)
    proposed = np.array(sorted(deferred_acceptance(rivalry)), np.int64)
    test([proposed])
    if (
        not blocked
        and np.array_equal(proposed, chosen)
        and _suits_all(rivalry, criterion, chosen, levels)
    ):
        said = Message(
            "{claim} No tie has a part, so everyone has the best that any gives them.", claim=claim
        )
        return audit.proved(said)
    with suppress(ExhaustedError):
        if len(every := every_assignment(rivalry.rows)) <= _MOST_ASSIGNMENTS:
            test(map(np.flatnonzero, every))
            return audit.proved("{claim} Every way was tried.", claim=claim)
    return audit.unproved("{claim} This rests on a search, which leaves no proof.", claim=claim)


class _Claim:
    """What is said of one assignment: ``places`` of its full key are at their best, and a bound.

    Each holds among the assignments that are level with it in all the places before.
    """

    def __init__(
        self, instance: Instance, criterion: Criterion, chosen: Ints, claims: Document
    ) -> None:
        own, self.key = criterion.key(chosen), full_key(instance, criterion, chosen)
        self.levels, self.bound = claimed(instance, criterion, own, claims)
        start = len(instance.priorities) + place_of_wishes(instance, criterion, len(own))
        wishes = range(start, start + len(self.key) - len(own) - len(instance.priorities))
        places = [k for k in range(len(instance.priorities), len(self.key)) if k not in wishes]
        self.first = places[0]
        self.places = {*range(places[self.levels - 1] + 1 if self.levels else 0)}
        self.places |= {k for k in wishes if claims.get("wishes_proven")}
        self.places -= {k for k in wishes if self.key[k] == 0}

    def is_refuted_by(self, other: Key) -> bool:
        place = next((k for k, own in enumerate(self.key) if other[k] != own), None)
        beyond = place == self.first and other[place] > self.bound
        return other > self.key and (place in self.places or beyond)

    def follows_from(self, wider: "_Claim") -> bool:
        """Given a true claim about all assignments, stable or not."""
        depth = max(max(self.places, default=0) + bool(self.places), self.first)
        alike = self.key[:depth] == wider.key[:depth]
        return alike and self.places <= wider.places and wider.bound <= self.bound


def _suits_all(rivalry: Rivalry, criterion: Criterion, chosen: Ints, levels: int) -> bool:
    """Whether no stable assignment is better for anyone, and so none is by the objective.

    That is Gale and Shapley's theorem, for limits that nest. A pair that is no better than nothing
    must not be rewarded, and nothing else may come before the objective.
    """
    instance, held = rivalry.instance, Holders(rivalry, chosen)
    unwelcome = ~np.asarray(rivalry.welcome)
    first = instance.priorities
    plain = first.keys() <= {"unlisted", "fill"} and not (instance.may_close or instance.has_wishes)
    rewarded = any((gains[unwelcome] > 0).any() for gains in first.values())
    room = instance.loads(chosen, "people") < instance.most["people"]
    idle = instance.sign > 0 and (room[instance.person] & unwelcome).any()
    most = len(criterion.key(chosen)) - criterion.tie_breaks
    if idle and (levels > most or criterion.name == "first-choices"):
        return False
    monotone = criterion.name in CRITERIA and instance.fair_to == "people"
    return plain and monotone and not rewarded and _nest(rivalry) and no_tie_matters(rivalry, held)


def _nest(rivalry: Rivalry) -> bool:
    """Whether any two limits of one kind that count the same pair lie one within the other."""
    pairs_of: dict[int, set[int]] = {}
    meeting = set()
    for pair in range(len(rivalry.person)) if rivalry.rule_rows else ():
        for row in (rows := rivalry.rows_of(pair)):
            pairs_of.setdefault(row, set()).add(pair)
        meeting |= {(one, other) for one in rows[1:] for other in rows[2:] if one < other}
    return all(
        pairs_of[one] <= pairs_of[other] or pairs_of[other] <= pairs_of[one]
        for one, other in meeting
        if (one in rivalry.personal) == (other in rivalry.personal)
        and all(0 < rivalry.most[row] < len(pairs_of[row]) for row in (one, other))
    )


def _sentence(levels: int, blocked: int, nearest: bool, after_others: bool) -> Message:
    none = (
        Message("No assignment that is as near to stable")
        if blocked
        else Message("No stable assignment")
    )
    if levels:
        text = Message(
            "{none} does better by the objective, as far as that is called proven.", none=none
        )
    elif after_others:
        text = Message(
            "{none} beats the bound, among those as good in what comes first.", none=none
        )
    else:
        text = Message("{none} beats the bound.", none=none)
    fewest = Message("No assignment leaves fewer people in a blocking pair.")
    return sentences([fewest, text]) if nearest else text
