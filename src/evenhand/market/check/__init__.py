"""Checks a market result from the valuations and the result's evidence. It imports no solver."""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from evenhand.base.arrays import Bools
from evenhand.base.documents import HEADER, Document
from evenhand.base.effort import Effort
from evenhand.base.forms import Unchecked, form_of
from evenhand.base.messages import Message, quoted
from evenhand.base.verdict import Audit, RejectionError, require
from evenhand.market.build import with_problem
from evenhand.market.check.claims import Amounts, allocation, amounts, in_order, scaled
from evenhand.market.check.classes import check_classes
from evenhand.market.check.demand import Demand, check_demand
from evenhand.market.check.optimum import check_bound, share_bids, top_bids
from evenhand.market.check.payments import check_payments
from evenhand.market.check.prices import check_extreme, check_no_prices, side_word
from evenhand.market.check.terms import meanings, price_side
from evenhand.market.documents import MarketDocument
from evenhand.market.problem import Problem
from evenhand.market.terms import Terms
from evenhand.market.valuations.bidder import MOST_ENUMERATED

_IMPOSSIBLE = {**HEADER, "status": {"impossible"}, "items": [str], "reason": Unchecked()}
_SENTENCES = ("method", "prices_note", "notes", "explanations?")


def check(data: object, document: Document, audit: Audit) -> None:
    with_problem(data, Terms.from_recorded(document["options"]), partial(_check, document, audit))


def _check(document: Document, audit: Audit, problem: Problem) -> None:
    audit.interpret(**meanings(problem))
    if document["status"] == "impossible":
        audit.form(document, _IMPOSSIBLE)
        _check_impossible(problem, document, audit)
        return
    form = form_of(MarketDocument)
    audit.form(document, form | {key: Unchecked(form[key]) for key in _SENTENCES})
    held = _check_bundles(problem, document, audit)
    check_classes(problem, document, audit)
    bids = _check_cut(problem, held, document, audit)
    demand = _check_best_buys(problem, held, bids, document, audit)
    is_proved = bids is not None or bool(demand and demand.is_certain)
    is_proved = is_proved or _check_without_evidence(problem, held, document, audit)
    require(bids is not None or document["method"] != "cut", "It lacks the flow of its cut.")
    side = price_side(problem, document["options"]["prices"])
    if demand is None or document["prices"] is None:
        check_no_prices(problem, held, side, document, audit)
    elif bids is not None and document["prices_note"] and len(held.T) > MOST_ENUMERATED:
        # A cut that is too large for the LP says that its prices may not be at either end.
        try:
            check_extreme(problem, demand, side, audit)
        except RejectionError:
            audit.unproved(
                "The prices are the {side}. They are not, as it warns.", side=side_word(side)
            )
    else:
        check_extreme(problem, demand, side, audit)
    check_payments(problem, held, demand, document, audit, is_proved)


def _check_impossible(problem: Problem, document: Document, audit: Audit) -> None:
    require(problem.allocate_all, "Leaving every item unsold is always possible.")
    named = set(document["items"])
    crowded = np.array([item in named for item in problem.items])
    require(crowded.sum() == len(document["items"]), "The items named are not the input's.")
    room = sum(min(b.capacity, int(b.allowed[crowded].sum())) for b in problem.bidders)
    require(sum(problem.copies[crowded].tolist()) > room, "The named items have enough takers.")
    audit.proved("The named items have more copies than their takers have room for.")


def _check_bundles(problem: Problem, document: Document, audit: Audit) -> Bools:
    names, index = [b.name for b in problem.bidders], {x: j for j, x in enumerate(problem.items)}
    bundles = in_order(document["bundles"], names, "bundles")
    require(all(item in index for own in bundles for item in own), "A bundle has an unknown item.")
    held = allocation(problem, [[index[item] for item in own] for own in bundles])
    values = problem.values(held)
    welfare, bound = (scaled(problem, document[key], quoted(key)) for key in ("welfare", "bound"))
    stated = amounts(problem, in_order(document["values"], names, "values"))
    require(stated.tolist() == values, "A bundle is not worth what is stated.")
    require(welfare == sum(values), "The welfare is not the sum of the bundles' values.")
    left = {
        item: n for item, n in zip(problem.items, problem.unsold(held).tolist(), strict=True) if n
    }
    require(document["unsold"] == left, "The unsold items are not the ones left over.")
    require(bound >= welfare, "The bound is below the welfare.")
    require(document["status"] == "feasible" or bound == welfare, "It is optimal below its bound.")
    require(document["status"] == "optimal" or bound > welfare, "It is feasible at its bound.")
    gap = Fraction(bound - welfare) / (max(bound, -welfare) or 1)
    require(math.isclose(document["gap"], gap), "The gap is not that between welfare and bound.")
    is_asked = document["options"]["method"] in ("auto", document["method"])
    require(document["method"] and is_asked, "The method is not the one in the options.")
    audit.proved("The bundles keep every rule, and are worth what is stated.")
    return held


def _check_cut(problem: Problem, held: Bools, document: Document, audit: Audit) -> Amounts | None:
    """Bids on single items that bound every bundle's value, if the result has a cut's flow."""
    if "shares" not in document["certificate"]:
        return None
    bids = share_bids(problem, document["certificate"]["shares"])
    is_tight = top_bids(problem, bids) == problem.welfare(held)
    require(is_tight, "The cut's flow does not prove the welfare.")
    audit.proved("The cut's flow shows that no allocation has more welfare.")
    return bids


def _check_best_buys(
    problem: Problem, held: Bools, bids: Amounts | None, document: Document, audit: Audit
) -> Demand | None:
    """What is found at the result's prices, or at those that it keeps only as evidence."""
    certificate, is_optimal = document["certificate"], document["status"] == "optimal"
    texts = certificate.get("prices")
    if document["prices"] is not None:
        require(texts is None and "mix" not in certificate, "Its evidence is for having no prices.")
        texts = in_order(document["prices"], problem.items, "prices")
    if texts is None:
        may_lack = problem.non_substitutes_bidder or not is_optimal
        require(may_lack, "An optimum for gross substitutes must have prices.")
        return None
    require(is_optimal, "Only an optimum can have prices.")
    demand = check_demand(problem, held, amounts(problem, texts), bids)
    if demand.is_certain:
        audit.proved(
            "Each bundle is its holder's best buy at the prices, so no allocation has more welfare."
        )
    else:
        audit.unproved("Each bundle is its holder's best buy. A valuation is too large to test.")
    return demand


def _check_without_evidence(
    problem: Problem, held: Bools, document: Document, audit: Audit
) -> bool:
    """Whether the bound is proved all the same."""
    bound = scaled(problem, document["bound"], quoted("bound"))
    if is_proved := check_bound(
        problem, held, bound, Effort(), Message("An allocation beats the bound.")
    ):
        audit.proved("No allocation has more welfare than the bound.")
    else:
        audit.unproved(
            "No allocation has more welfare than {amount}. This rests on a search.",
            amount=problem.text(bound),
        )
    return is_proved
