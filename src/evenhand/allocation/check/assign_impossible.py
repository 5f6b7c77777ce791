"""Whether no assignment exists: by a Hall violator, by listing, or against one that is found."""

from dataclasses import replace

import numpy as np

from evenhand.allocation import potentials
from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.shortage import closing_gap, shortage_of
from evenhand.allocation.check.assign_rivals import greedy_assignments
from evenhand.allocation.check.optimum import MOST_LISTED
from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.counts import Counts
from evenhand.allocation.listing import every_allocation
from evenhand.allocation.model.problem import SIDES, Problem, Ranges, Side, other
from evenhand.allocation.network import Network
from evenhand.base.documents import HEADER, Document
from evenhand.base.forms import Unchecked
from evenhand.base.messages import listed
from evenhand.base.text import counted
from evenhand.base.verdict import Audit, require

_PARTY = {"people": [str], "items": [str], "rules": [int]}
_SHORTAGE = {
    **dict.fromkeys(("needing", "offering"), _PARTY),
    **dict.fromkeys(("needed", "available", "pairs"), int),
    "potentials": potentials.FORM,
}
_IMPOSSIBLE = {
    **HEADER,
    "status": str,
    "reason": Unchecked(),
    "conflict": [int],
    "shortages": [_SHORTAGE],
}


def check_impossible(question: Question, document: Document, audit: Audit) -> None:
    audit.form(document, _IMPOSSIBLE)
    numbers = document["conflict"]
    known = all(1 <= number <= len(question.problem.rules) for number in numbers)
    require(known, "Its conflict names a rule that does not exist.")
    problem = with_cliques(question.with_rules(numbers))
    counts = Counts(problem)
    rules = f" and rule{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}" * bool(numbers)
    claim = f"assignment keeps the limits{rules}"
    for shortage in document["shortages"]:
        prices = potentials.RowNames(counts).read(shortage["potentials"])
        true: Document = dict(shortage_of(counts, np.sign(prices)))
        require(
            all(shortage[count] == true[count] for count in ("needed", "available", "pairs"))
            and all(
                sorted(shortage[party][part]) == sorted(true[party][part])
                for party in ("needing", "offering")
                for part in _PARTY
            )
            and true["needed"] > true["available"],
            "The arithmetic of a shortage does not hold on this input.",
        )
        audit.proved(
            "No {claim}: {pairs} must be made, and only {available:,} can be.",
            claim=claim,
            pairs=counted(true["needed"], "pair"),
            available=true["available"],
        )
    if document["shortages"]:
        return
    if closing_gap(problem):
        audit.proved(
            "No {claim}: no set of open items holds as many pairs as the people take.", claim=claim
        )
        return
    if (allocations := every_allocation(problem, MOST_LISTED)) is not None:
        require(not len(allocations), "An {claim}.", claim=claim)
    elif not any(_ruled_out_among_named(problem, side) for side in SIDES):
        require(not Network(counts).exact, "It shows no shortage, though one would have to exist.")
        require(next(greedy_assignments(counts), None) is None, "An {claim}.", claim=claim)
        audit.unproved(
            "That no {claim}. This rests on a search, which leaves no short proof.", claim=claim
        )
        return
    audit.proved("No {claim}: every way was tried.", claim=claim)


def _ruled_out_among_named(problem: Problem, side: Side) -> bool:
    """Whether those whom the rules name on one side cannot be served even with the others gone."""
    named = np.zeros(len(problem.names(side)), bool)
    for rule in problem.rules:
        named[rule.among(side, problem)] = True
    kept, own = named[problem.members(side)], problem.ranges(side)
    across = problem.ranges(other(side))
    limits = {
        side: Ranges(own.lower * named, own.upper),
        other(side): Ranges(across.lower * 0, across.upper),
    }
    part = replace(
        problem,
        person=problem.person[kept],
        item=problem.item[kept],
        per_person=limits["people"],
        per_item=limits["items"],
    )
    allocations = every_allocation(part, MOST_LISTED)
    return allocations is not None and not len(allocations)
