"""VCG payments: each is what the others would gain if that bidder stayed away."""

from contextlib import suppress

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.documents import Document
from evenhand.base.effort import Effort, ExhaustedError
from evenhand.base.messages import Message, quoted
from evenhand.base.verdict import Audit, RejectionError, require
from evenhand.market.check.claims import Amounts, allocation, amounts, in_order
from evenhand.market.check.demand import Demand, check_demand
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
        wrong = Message(
            "The payment of {name:quoted} is not what their presence costs the others.", name=name
        )
        payment, others = payments[number], welfare - values[number]
        if not held[number].any() or len(names) == 1:
            require(payment == 0, "{wrong} It is {amount}.", wrong=wrong, amount=0)
            continue
        if least[number] == most[number] != payment:
            exact = problem.text(most[number])
            raise RejectionError(Message("{wrong} It is {amount}.", wrong=wrong, amount=exact))
        require(least[number] <= payment <= most[number], wrong)
        if name in proofs:
            rest = problem.without(number)
            is_proved &= _check_evidence(rest, proofs[name], others + payment, effort, wrong)
        elif least[number] < most[number]:
            cost = _cost_by_enumeration(problem, number, others, effort) if may_enumerate else None
            require(
                cost in (None, payment),
                "{wrong} It is {amount}.",
                wrong=wrong,
                amount=problem.text(cost or 0),
            )
            is_proved &= (may_enumerate := cost is not None)
            has_excuse = may_enumerate or held.size > _WITH_EVIDENCE
            require(has_excuse, "The payment of {name:quoted} lacks its evidence.", name=name)
    if is_proved:
        audit.proved("Each payment is what that bidder's presence costs the others.")
    else:
        audit.unproved("The VCG payments are exact. Each is only known to be within its limits.")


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
    offers = _best_offers(problem, held) if is_needed else np.zeros(len(problem.items), np.int64)
    return [int(offers[row].max(initial=0)) for row in held], most


def _best_offers(problem: Problem, held: Bools) -> Ints:
    """For each item, something that another copy would add, with what it displaces left unsold."""
    offers, effort = np.zeros(len(problem.items), np.int64), Effort()
    for bidder, row in zip(problem.bidders, held, strict=True):
        bundle, others = np.flatnonzero(row), np.flatnonzero(bidder.allowed & ~row)
        if len(bundle) < bidder.capacity:
            offers[others] = np.maximum(offers[others], bidder.additions(bundle, others))
        terms, calls = bidder.pair_terms(), 2 if bidder.adds_in_bulk else len(others) + 1
        with suppress(ExhaustedError):
            for rest in (bundle[bundle != item] for item in bundle):
                effort.spend(4 * calls * (len(row) + (len(terms.amounts) if terms else 0)), calls)
                gains = bidder.additions(rest, others) + bidder.value(rest) - bidder.value(bundle)
                offers[others] = np.maximum(offers[others], gains)
    return offers


def _check_evidence(
    rest: Problem, proof: Document, welfare: int, effort: Effort, wrong: str
) -> bool:
    """Whether the evidence proves this to be the most welfare without the bidder."""
    instead = allocation(rest, proof["bundles"])
    require(rest.welfare(instead) == welfare, wrong)
    if proof["prices"] is None:
        require(rest.non_substitutes_bidder, "The evidence for a payment lacks prices.")
    elif check_demand(rest, instead, amounts(rest, proof["prices"])).is_certain:
        return True
    return check_bound(
        rest,
        instead,
        welfare,
        effort,
        Message("{wrong} Without them, its evidence is not the best.", wrong=wrong),
    )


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
