"""VCG payments: each is what the others would gain if that bidder stayed away."""

from contextlib import suppress

import numpy as np

from evenhand.base.arrays import Bools
from evenhand.base.documents import Document
from evenhand.base.effort import Effort, ExhaustedError
from evenhand.base.messages import quoted
from evenhand.base.verdict import Audit, require
from evenhand.market.check.claims import Amounts, allocation, amounts, in_order
from evenhand.market.check.demand import Demand, check_demand
from evenhand.market.check.moves import best_offers
from evenhand.market.check.optimum import best_by_enumeration, check_bound
from evenhand.market.check.prices import is_lowest
from evenhand.market.problem import Problem
from evenhand.market.valuations.bidder import ADDITIVE

#: Up to this many bidders × items, a result solves the market without each winner as evidence.
_WITH_EVIDENCE = 50_000


def check_payments(
    problem: Problem,
    held: Bools,
    demand: Demand | None,
    document: Document,
    audit: Audit,
    is_proved: bool,
) -> None:
    """``is_proved`` says whether the allocation is known to be optimal, as payments assume."""
    proofs = document["certificate"].get("without", {})
    is_asked = document["options"]["vcg"]
    require(is_asked == ("payments" in document), "It has payments only if it was asked for them.")
    if document.get("payments") is None:
        require(not proofs, "It has the evidence for payments, and no payments.")
        if is_asked and document["status"] == "optimal":
            _check_no_payments(problem, held, audit)
        return
    require(document["status"] == "optimal", "Only an optimum can have VCG payments.")
    names = [bidder.name for bidder in problem.bidders]
    payments = amounts(problem, in_order(document["payments"], names, "payments"))
    winners = np.flatnonzero(held.any(axis=1) & (len(names) > 1)).tolist()
    require(set(proofs) <= {names[k] for k in winners}, "It has evidence for someone who pays 0.")
    least, most = _ranges(problem, held, demand, is_needed=len(proofs) < len(winners))
    values, effort, may_enumerate = problem.values(held), Effort(), True
    welfare = sum(values)
    for number, name in enumerate(names):
        wrong = f"The payment of {quoted(name)} is not what their presence costs the others"
        payment, others = payments[number], welfare - values[number]
        if not held[number].any() or len(names) == 1:
            require(payment == 0, "{wrong}: it is 0.", wrong=wrong)
            continue
        exact = f": it is {problem.text(most[number])}" if least[number] == most[number] else ""
        require(
            least[number] <= payment <= most[number], "{wrong}{exact}.", wrong=wrong, exact=exact
        )
        if name in proofs:
            rest = problem.without(number)
            is_proved &= _check_evidence(rest, proofs[name], others + payment, effort, wrong)
        elif least[number] < most[number]:
            cost = _cost_by_enumeration(problem, number, others, effort) if may_enumerate else None
            require(
                cost in (None, payment),
                "{wrong}: it is {text}.",
                wrong=wrong,
                text=problem.text(cost or 0),
            )
            is_proved &= (may_enumerate := cost is not None)
            has_excuse = may_enumerate or held.size > _WITH_EVIDENCE
            require(has_excuse, "The payment of {name:quoted} lacks its evidence.", name=name)
    if is_proved:
        audit.proved("Each payment is what that bidder's presence costs the others.")
    else:
        audit.unproved("The exact VCG payments, though each is within the limits that hold for it.")


def _ranges(
    problem: Problem, held: Bools, demand: Demand | None, is_needed: bool
) -> tuple[list[float], Amounts]:
    """The least and the most that each payment can be, without solving the market again.

    None is above the bundle's price. It is the lowest price when nobody has a choice to make
    between items, or everyone takes one at most (Leonard 1983).
    """
    most = np.array(problem.values(held), dtype=object)
    if demand is not None and demand.is_certain:
        most = np.array([demand.prices[row].sum() for row in held], dtype=object)
        is_separable = problem.kind == ADDITIVE and not any(b.is_capped for b in problem.bidders)
        is_simple = is_separable or problem.capacities.max() <= 1
        if is_needed and is_simple and not problem.allocate_all and is_lowest(demand):
            return most.tolist(), most
    if problem.allocate_all:
        return [-np.inf] * len(held), most
    offers = best_offers(problem, held) if is_needed else np.zeros(len(problem.items), np.int64)
    return [int(offers[row].max(initial=0)) for row in held], most


def _check_evidence(
    rest: Problem, proof: Document, welfare: int, effort: Effort, wrong: str
) -> bool:
    """Whether the evidence proves this to be the most welfare without the bidder."""
    instead = allocation(rest, proof["bundles"])
    require(rest.welfare(instead) == welfare, "{wrong}.", wrong=wrong)
    if proof["prices"] is None:
        require(rest.non_substitutes_bidder, "{wrong}, or its evidence lacks prices.", wrong=wrong)
    elif check_demand(rest, instead, amounts(rest, proof["prices"])).is_certain:
        return True
    return check_bound(rest, instead, welfare, effort, f"{wrong}. Without them")


def _cost_by_enumeration(problem: Problem, number: int, others: int, effort: Effort) -> int | None:
    """None if it would take too long."""
    with suppress(ExhaustedError):
        best = best_by_enumeration(problem.without(number), effort)
        name = quoted(problem.bidders[number].name)
        require(best is not None, "Without {name} not everything can be allocated.", name=name)
        return (best or 0) - others
    return None


def _check_no_payments(problem: Problem, held: Bools, audit: Audit) -> None:
    """There are none if a winner is needed to take everything, or if a search ran out of time."""
    effort, is_settled = Effort(), True
    for number in np.flatnonzero(held.any(axis=1) & problem.allocate_all).tolist():
        try:
            effort.spend(4 * held.size, len(held))
            rest, name = problem.without(number), quoted(problem.bidders[number].name)
            room = np.minimum(rest.capacities, rest.allowed.sum(axis=1)).sum()
            is_short = room < rest.supply.sum() or (rest.allowed.sum(axis=0) < rest.copies).any()
            if is_short or best_by_enumeration(rest, effort) is None:
                audit.proved(
                    "There are no payments: without {name}, some items lack takers.", name=name
                )
                return
        except ExhaustedError:
            is_settled = False
    may_lack = problem.non_substitutes_bidder or not is_settled
    require(may_lack, "It has no payments, though they exist.")
    audit.unproved("The reason given for having no payments.")
