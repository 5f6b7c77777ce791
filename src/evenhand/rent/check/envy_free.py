"""The rules that promise no envy: each in its own beds, and then against other choices of beds."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenhand.base.effort import ExhaustedError
from evenhand.base.messages import Message, listed
from evenhand.base.verdict import Audit, require
from evenhand.rent.check.division import Claim, check_max_sum
from evenhand.rent.check.margins import check_widest, has_wider_margins
from evenhand.rent.check.proofs import Proof
from evenhand.rent.check.seating import Seating

#: A division is only called feasible for its ties when there are more than this many.
_TIES_COMPARED = 500


@dataclass(frozen=True)
class _Rule:
    """``beats`` tells whether some division of other beds is better. None: it optimises nothing."""

    check: Callable[[Claim, Proof, Audit], None]
    beats: Callable[[Seating, Claim], bool] | None


def check_envy_free(claim: Claim, proof: Proof, audit: Audit) -> None:
    document, rule = claim.document, ENVY_FREE_RULES[claim.document["rule"]]
    require(claim.properties["envy_free"], "Someone envies another, which this rule forbids.")
    check_max_sum(claim, proof, audit)
    if claim.has_negative_rent:
        require(document["options"]["negative"] == "if-needed", "A rent is negative.")
        require(not proof.fits(allow_negative=False), "A rent is negative, and none need be.")
        audit.proved("No envy-free division{scope} avoids a negative rent.", scope=claim.scope)
    rule.check(claim, proof, audit)
    optimises = rule.beats or document["status"] == "feasible"
    require(optimises, "This rule optimises nothing, so it cannot be called optimal.")
    is_stated = proof.uses_best_beds != bool(document.get("passed_over"))
    require(is_stated, "It misstates whether a better room stays empty.")
    if not claim.problem.has_spare_beds:
        require(proof.uses_best_beds, "No room was passed over, since no bed is spare.")
        return
    try:
        _check_other_beds(claim, proof, rule, audit)
    except ExhaustedError:
        audit.unproved("That no other choice of rooms does better; there are too many to try.")


def _check_other_beds(claim: Claim, proof: Proof, rule: _Rule, audit: Audit) -> None:
    """First comes the sum of bids, then having no negative rent, and then the rule's own aim."""
    document, negative = claim.document, claim.has_negative_rent
    ties, better = 1, None
    best_sum, passed_over = proof.bid_sum, [set[str]()]
    for rival in proof.rivals(proof.bid_sum):
        rooms = listed(rival.room_names)
        if rival.bid_sum > proof.bid_sum:
            fits = rival.fits(document["options"]["negative"] == "if-needed")
            require(
                not fits,
                "{rooms} have a larger sum of bids, and an envy-free division.",
                rooms=rooms,
            )
            if rival.bid_sum > best_sum:
                best_sum, passed_over = rival.bid_sum, []
            if rival.bid_sum == best_sum:
                emptier = np.flatnonzero(proof.occupancy < rival.occupancy)
                passed_over.append({claim.problem.rooms[room] for room in emptier})
            continue
        ties += 1
        if negative and rival.fits(allow_negative=False):
            better = Message(
                "{rooms} are tied with these rooms, and need no negative rent", rooms=rooms
            )
        elif not better and rule.beats and rival.fits(negative) and rule.beats(rival, claim):
            better = Message(
                "{rooms} are tied with these rooms, and do better by this rule", rooms=rooms
            )
        require(
            not (better and document["status"] == "optimal"),
            "It is not optimal: {better}.",
            better=better,
        )
    named = document.get("passed_over", [])
    is_named = set(named) in passed_over and len(set(named)) == len(named)
    require(is_named, "The rooms that were passed over are misnamed.")
    if better:
        is_cut_short = ties > _TIES_COMPARED or (named and not claim.problem.is_small)
        require(is_cut_short, "The rule chooses other rooms: {better}.", better=better)
        audit.unproved(
            "That no other choice of rooms does better, which one does: {better}.", better=better
        )
    elif named:
        audit.proved("No better choice of rooms has a division that fits, and no tied one wins.")
    else:
        audit.proved("No other choice of rooms with that sum of bids does better.")


def _check_equal_shares(claim: Claim, proof: Proof, audit: Audit) -> None:
    rents = claim.rents_in(proof)
    share = max(rent - low for rent, low in zip(rents, proof.floor, strict=True))
    expected = [low + share for low in proof.floor]
    if proof.ceiling:
        expected = [min(a, Fraction(b)) for a, b in zip(expected, proof.ceiling, strict=True)]
    require(rents == expected, "The rest is not shared equally.")
    audit.proved("The rents are the least envy-free ones plus an equal share, up to any budget.")


def _limits(seating: Seating, claim: Claim) -> tuple[Fraction, Fraction, int]:
    """The most that the least surplus can be, and the least that the largest and the gap can.

    Envy-free rents form a lattice, so any two surpluses within all three limits can be had.
    """
    floor, ceiling, total = claim.floor_of(seating), seating.ceiling, claim.problem.total
    bottom = _most_off(seating.no_loss, floor, ceiling, total)
    low, high = (side and [-rent for rent in side] for side in (ceiling, floor))
    top = -_most_off([-rent for rent in seating.no_surplus], low, high, -total)
    gap = max(a - b for a, b in zip(seating.no_surplus, seating.no_loss, strict=True))
    return bottom, top, gap


def _most_off(
    rents: list[int], floor: list[int] | None, ceiling: list[int] | None, total: int
) -> Fraction:
    """The most that can come off all these rents, if they must reach the floor and the total.

    A rent counts only up to its ceiling, so the sum is the least over how many are held there.
    """
    excesses = sorted(a - b for a, b in zip(rents, ceiling, strict=True)) if ceiling else []
    spare = sum(rents) - total
    limits = [Fraction(spare, len(rents))]
    for free in range(len(excesses) - 1, 0, -1):
        spare -= excesses[free]
        limits.append(Fraction(spare, free))
    if floor:
        limits.append(Fraction(min(a - b for a, b in zip(rents, floor, strict=True))))
    return min(limits)


def _fairest(seating: Seating, claim: Claim) -> tuple[Fraction, Fraction]:
    """The best that these beds allow: the least surplus, and then the largest, negated."""
    bottom, top, gap = _limits(seating, claim)
    return bottom, -max(top, bottom + gap)


def _tightest(seating: Seating, claim: Claim) -> tuple[Fraction, Fraction]:
    """The best that these beds allow: the gap, and then the largest surplus, both negated."""
    bottom, top, gap = _limits(seating, claim)
    return -max(top - bottom, Fraction(gap)), -top


def _check_least_gap(claim: Claim, proof: Proof, audit: Audit) -> None:
    require(claim.gap == -_tightest(proof, claim)[0], "The gap between surpluses could be less.")
    audit.proved(
        "No envy-free division{scope} has a smaller gap between surpluses.", scope=claim.scope
    )


def _check_fairest(claim: Claim, proof: Proof, audit: Audit) -> None:
    _check_least_gap(claim, proof, audit)
    require(min(claim.surpluses) == _fairest(proof, claim)[0], "The worst-off could do better.")
    audit.proved(
        "No envy-free division{scope} leaves the worst-off person better off.", scope=claim.scope
    )


def _check_min_gap(claim: Claim, proof: Proof, audit: Audit) -> None:
    _check_least_gap(claim, proof, audit)
    lowest = max(claim.surpluses) == -_tightest(proof, claim)[1]
    require(lowest, "The largest surplus could be less, which this rule prefers.")


def _is_fairer(rival: Seating, claim: Claim) -> bool:
    return _fairest(rival, claim) > (min(claim.surpluses), -max(claim.surpluses))


def _is_tighter(rival: Seating, claim: Claim) -> bool:
    return _tightest(rival, claim) > (-claim.gap, -max(claim.surpluses))


ENVY_FREE_RULES = {
    "fairest": _Rule(_check_fairest, _is_fairer),
    "min-gap": _Rule(_check_min_gap, _is_tighter),
    "envy-free": _Rule(_check_equal_shares, None),
    "robust": _Rule(check_widest, has_wider_margins),
}
