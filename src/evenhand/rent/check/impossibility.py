"""The claim that no envy-free division fits, in any choice of beds."""

from fractions import Fraction

from evenhand.base.documents import Document
from evenhand.base.effort import ExhaustedError
from evenhand.base.messages import Message, listed
from evenhand.base.verdict import Audit, claimed_amount, require
from evenhand.rent.check.proofs import Proof
from evenhand.rent.check.seating import Seating


def check_impossibility(proof: Proof, document: Document, audit: Audit) -> None:
    problem, allow_negative = proof.problem, document["options"]["negative"] == "if-needed"
    too_high, needed = proof.misfit(allow_negative, proof.ceiling)
    where = Message(" of {rooms:and}", rooms=proof.room_names) if problem.has_spare_beds else ""
    blamed = None
    if "budget_raise" in document or "conflicting_budgets" in document:
        stated = claimed_amount(document["budget_raise"], Message("The raise")) * problem.scale
        require(
            not too_high and 0 < needed == stated,
            "The certificate does not show the budgets that far short.",
        )
        audit.proved(
            "The stated raise is the least that allows an envy-free division{where}.", where=where
        )
        blamed = _blamed_budgets(proof, document["conflicting_budgets"])
    else:
        require(too_high, "The certificate does not rule out non-negative envy-free rents.")
        audit.proved("Every envy-free division{where} has a negative rent.", where=where)
    named = document.get("rooms")
    require(named in (None, proof.room_names), "The rooms named are not the certificate's.")
    try:
        if blamed is not None:
            require(_conflict(proof, blamed, allow_negative), "The budgets named do not conflict.")
            audit.proved("The budgets named are enough to rule it out.")
        if problem.has_spare_beds:
            _check_other_beds(proof, document, blamed, audit)
    except ExhaustedError:
        audit.unproved("That the budgets named, or the bids, rule out every choice of rooms.")


def _blamed_budgets(proof: Proof, names: list[str]) -> list[int | None]:
    """The budgets, with those of everyone who is not named lifted."""
    problem, named = proof.problem, set(names)
    limits = zip(problem.people, problem.budgets, strict=True)
    blamed = [budget if name in named else None for name, budget in limits]
    require(0 < len(names) == len(blamed) - blamed.count(None), "The budgets are misnamed.")
    return blamed


def _conflict(seating: Seating, budgets: list[int | None], allow_negative: bool) -> bool:
    is_all = tuple(budgets) == seating.problem.budgets
    ceiling = seating.ceiling if is_all else seating.ceiling_under(budgets)
    return any(seating.misfit(allow_negative, ceiling))


def _check_other_beds(
    proof: Proof, document: Document, blamed: list[int | None] | None, audit: Audit
) -> None:
    """``"rooms": null`` speaks of every choice of beds, and a list of rooms only of that one.

    Only a large household's search can be cut short, so a list excuses no other. The first release
    wrote neither. It said "impossible" outright, and gave the raise and the budgets for the best
    rooms.
    """
    allow_negative = document["options"]["negative"] == "if-needed"
    too_high, needed = proof.misfit(allow_negative, proof.ceiling)
    doubt, is_cut_short = None, document.get("rooms") and not proof.problem.is_small
    for rival in () if _is_least_possible(proof, blamed, needed) else proof.rivals(None):
        misfit, rooms = rival.misfit(allow_negative, rival.ceiling), listed(rival.room_names)
        if not any(misfit):
            found = Message("an envy-free division of {rooms} fits", rooms=rooms)
            require(is_cut_short, "It is not impossible: {found}.", found=found)
            audit.unproved(
                "That it is impossible in other rooms, which it is not: {found}.", found=found
            )
            return
        if not misfit[0] and (too_high or misfit[1] < needed):
            doubt = Message(
                "raising the budgets by {amount} would do for {rooms}",
                amount=proof.problem.format(misfit[1]),
                rooms=rooms,
            )
        elif blamed is not None and not doubt and not _conflict(rival, blamed, allow_negative):
            doubt = Message("the budgets named do not rule out {rooms}", rooms=rooms)
        covers_all = "rooms" in document and not is_cut_short
        require(
            not (doubt and covers_all),
            "It does not hold for every choice of rooms: {doubt}.",
            doubt=doubt,
        )
    if doubt:
        audit.proved("No other choice of rooms has an envy-free division that fits.")
        audit.unproved(
            "That the reason holds for other rooms, which it does not: {doubt}.", doubt=doubt
        )
    else:
        audit.proved("The same holds for every other choice of rooms.")


def _is_least_possible(proof: Proof, blamed: list[int | None] | None, needed: Fraction) -> bool:
    """Whatever the rooms, the budgets must add up to the rent."""
    if blamed is None or None in blamed:
        return False
    return needed * len(blamed) == proof.problem.total - sum(filter(None, blamed))
