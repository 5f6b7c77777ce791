"""Every rule side by side, and the questions of existence."""

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.verdict import Audit, require
from evenhand.rent.check.envy_free import ENVY_FREE_RULES
from evenhand.rent.check.forms import COMPARISON, QUESTIONS, REFUSAL
from evenhand.rent.check.own_bids import suits_own_bids
from evenhand.rent.check.result import check_result
from evenhand.rent.problem import RentProblem


def check_comparison(problem: RentProblem, document: Document, audit: Audit) -> None:
    audit.form(document, COMPARISON)
    require(len(problem.layouts) < 2, "It does not compare every way of sharing the rooms.")
    for rule, result in document["rules"].items():
        if result["status"] == "refused":
            audit.form(result, REFUSAL)
            _check_refusal(problem, rule, audit.about(rule))
        else:
            check_result(problem, _part(document, result, rule=rule), audit.about(rule))
    for question in QUESTIONS:
        _check_answer(problem, document, question, audit.about(question))


def _part(whole: Document, part: Document, **own: str) -> Document:
    """A result inside the comparison, which may bring no terms but these."""
    options = whole["options"] | own | {"compare": False}
    # A part records no more than the function did, and the whole may add how its file was read.
    needed = {"total", "unit", "rule"} <= part["options"].keys()
    agrees = needed and all(options.get(key) == value for key, value in part["options"].items())
    same = all(part[key] == whole[key] for key in ("format", "problem"))
    require(
        same and agrees,
        "The entry for {rule} is another rule's, or was solved with other options.",
        rule=own["rule"],
    )
    return {**part, "options": options}


def _check_refusal(problem: RentProblem, rule: str, audit: Audit) -> None:
    if rule in ENVY_FREE_RULES:
        may_refuse = problem.has_budgets or problem.has_spare_beds
        require(may_refuse, "The {rule} rule has an answer for every such household.", rule=rule)
        audit.unproved("That the rule has no answer for this household.")
    else:
        require(
            not suits_own_bids(problem), "The {rule} rule does apply to this household.", rule=rule
        )
        audit.proved("The rule does not apply to this household.")


def _check_answer(problem: RentProblem, document: Document, question: str, audit: Audit) -> None:
    entry, wanted = document["questions"][question], QUESTIONS[question]
    answer, needs_search = entry["answer"], "proportional" in wanted
    contradiction = Message(
        "The answer to {question} contradicts its own evidence.", question=question
    )
    require((entry["division"] is not None) == (answer == "yes"), contradiction)
    if answer == "undecided":
        if not needs_search or suits_own_bids(problem):
            audit.unproved("It is left undecided.")
        if entry["evidence"] is not None:
            _basis(problem, document, entry["evidence"], audit)
        return
    require((entry["evidence"] is not None) == (answer == "no"), contradiction)
    doubts = audit.doubts
    basis = _basis(problem, document, entry["division"] or entry["evidence"], audit)
    holds = basis["status"] != "impossible" and all(
        basis["properties"][name] for name in (*wanted, "non_negative")
    )
    require(holds == (answer == "yes"), contradiction)
    if holds:
        audit.proved("The division shown is one.")
        return
    require((basis["rule"] == "equitable") == needs_search, "A no rests on the wrong rule.")
    is_settled = not needs_search or basis["status"] == "optimal"
    require(is_settled, "A no rests on a search that stopped early.")
    if audit.doubts == doubts:
        # An exact division would be the only envy-free one, and an equitable one has a gap of 0.
        has_rooms = problem.has_spare_beds and (basis.get("rooms") or "people" in basis)
        audit.proved(
            Message("There is none in these rooms.") if has_rooms else Message("There is none.")
        )


def _basis(problem: RentProblem, whole: Document, result: Document, audit: Audit) -> Document:
    """The checked result that an answer rests on."""
    if result["rule"] == "equitable":
        basis = _part(whole, result, rule="equitable")
    else:
        basis = _part(whole, result, rule="min-gap", negative="never")
    check_result(problem, basis, audit.quietly())
    return basis
