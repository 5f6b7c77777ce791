"""That prices are the lowest or the highest, or that there are none."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.documents import Document
from evenhand.base.effort import Effort, ExhaustedError
from evenhand.base.messages import Message, in_context, quoted
from evenhand.base.verdict import Audit, RejectionError, claimed_amount, require
from evenhand.market.check.claims import bundle_row
from evenhand.market.check.demand import Demand
from evenhand.market.problem import Problem

#: A pivot takes about this many array operations on each cell, or ten times as many once the
#: numbers outgrow 64 bits.
_PIVOT_COST = 6


def side_word(side: str) -> Message:
    return in_context("prices", "lowest") if side == "lowest" else in_context("prices", "highest")


def check_extreme(problem: Problem, demand: Demand, side: str, audit: Audit) -> None:
    """Gross substitutes have prices that are each at their extreme. Otherwise only the sum is."""
    exchanges = [pair if side == "lowest" else pair[::-1] for pair in demand.exchanges]
    loose = _unanchored(len(problem.items), exchanges)
    if not len(loose) and demand.is_certain:
        audit.proved("The prices are the {side} that do so.", side=side_word(side))
        return
    if demand.has_every_tie and not demand.ties:
        item = quoted(problem.items[loose[0]])
        raise RejectionError(
            Message(
                "The price of {item} is not the {side} possible.", item=item, side=side_word(side)
            )
        )
    try:
        if not demand.has_every_tie:
            raise ExhaustedError
        is_extreme = _sum_is_held(demand, 1 if side == "lowest" else -1)
    except ExhaustedError:
        audit.unproved("The prices add up to the {side} total possible.", side=side_word(side))
        return
    require(
        is_extreme, "The prices do not add up to the {side} total possible.", side=side_word(side)
    )
    audit.proved("The prices add up to the {side} total that does so.", side=side_word(side))


def is_lowest(demand: Demand) -> bool:
    """Whether single exchanges keep every price from falling."""
    return not len(_unanchored(len(demand.prices), demand.exchanges))


def check_no_prices(
    problem: Problem, held: Bools, side: str, document: Document, audit: Audit
) -> None:
    certificate, reason = document["certificate"], document["prices_note"]
    require(reason, "It has no prices, and does not say why.")
    if "mix" in certificate:
        _check_mix(problem, certificate["mix"], problem.welfare(held))
        audit.proved("A mix of bundles is worth more, so no prices support this allocation.")
        return
    require(
        not reason.startswith("No Walrasian prices exist"),
        "It says that no prices exist, and lacks the mix of bundles that would show it.",
    )
    if document["status"] == "feasible":
        return
    if problem.allocate_all and side == "lowest" and _can_fall_for_ever(problem, held):
        audit.proved("Some prices could fall without limit, so none are the lowest.")
        return
    may_lack = problem.non_substitutes_bidder and "prices" not in certificate
    require(may_lack, "It has no prices, though the {side} ones exist.", side=side_word(side))
    audit.unproved("The reason given for having no prices.")


def _can_fall_for_ever(problem: Problem, held: Bools) -> bool:
    """They can for items that nobody could take, but in exchange for another of them."""
    nothing = len(problem.items)
    exchanges = [(np.flatnonzero(problem.copies == 0), np.array([nothing]))]
    for bidder, row in zip(problem.bidders, held, strict=True):
        given_up = np.flatnonzero(np.append(row, row.sum() < bidder.capacity))
        exchanges.append((np.flatnonzero(bidder.allowed & ~row), given_up))
    return len(_unanchored(nothing, exchanges)) > 0


def _unanchored(nothing: int, exchanges: Sequence[tuple[Ints, Ints]]) -> Ints:
    """The items from which no chain of exchanges, each from first to second, leads to nothing."""
    waiting: dict[int, list[int]] = {}
    for number, (_, ends) in enumerate(exchanges):
        for end in ends.tolist():
            waiting.setdefault(end, []).append(number)
    anchored, used, found = np.arange(nothing + 1) == nothing, set[int](), [nothing]
    for item in found:
        for number in set(waiting.get(item, ())) - used:
            used.add(number)
            starts = exchanges[number][0]
            found += starts[~anchored[starts]].tolist()
            anchored[starts] = True
    return np.flatnonzero(~anchored)


def _sum_is_held(demand: Demand, sign: int) -> bool:
    """By Farkas's lemma, the sum cannot fall just if some ties add up to one of every item."""
    effort, size = Effort(), len(demand.prices)
    count = len(demand.ties) + sum(len(a) * len(b) for a, b in demand.exchanges)
    effort.spend(_PIVOT_COST * size * size * count, count)
    swaps = [two for taken, given in demand.exchanges for two in product(given, taken)]
    columns = np.zeros((count, size + 1), dtype=np.int64)
    for column, (own, other) in zip(columns, [*demand.ties, *swaps], strict=True):
        column[other] += sign
        column[own] -= sign
    return _reaches_ones(np.unique(columns[:, :size], axis=0).T, effort)


def _reaches_ones(matrix: Ints, effort: Effort) -> bool:
    """Whether ``matrix @ x`` is 1 throughout for some x ≥ 0: the simplex method's first phase.

    The tableau stays in whole numbers, as ``divisor`` times the usual one. Its last row is the sum
    of the rows that still lack a variable, and Bland's rule ensures an end.
    """
    rows = np.column_stack([matrix, np.ones(len(matrix), dtype=np.int64)])
    tableau, divisor = np.vstack([rows, rows.sum(axis=0)]), 1
    basis = list(range(-len(matrix), 0))
    while tableau[-1, -1] and len(helpful := np.flatnonzero(tableau[-1, :-1] > 0)):
        if tableau.dtype != object and np.abs(tableau).max() >= 2**31:
            tableau = tableau.astype(object)
        effort.spend(
            _PIVOT_COST * tableau.size * (10 if tableau.dtype == object else 1), len(basis)
        )
        column = tableau[:, helpful[0]].copy()
        row = min(
            np.flatnonzero(column[:-1] > 0).tolist(),
            key=lambda k: (Fraction(int(tableau[k, -1]), int(column[k])), basis[k]),
        )
        kept = tableau[row].copy()
        tableau = (tableau * column[row] - np.outer(column, kept)) // divisor
        tableau[row], divisor, basis[row] = kept, int(column[row]), int(helpful[0])
    return not tableau[-1, -1]


def _check_mix(problem: Problem, mix: Sequence[Sequence[Any]], welfare: int) -> None:
    """At Walrasian prices no bidder could gain from a mix, so no mix could be worth more."""
    taken, used = np.zeros(len(problem.bidders), object), np.zeros(len(problem.items), object)
    worth = Fraction(0)
    for number, bundle, text in mix:
        share, row = claimed_amount(text, quoted("mix")), bundle_row(problem, number, bundle)
        require(share >= 0, "A share of the mix is negative.")
        taken[number] += share
        used[row] += share
        worth += share * problem.bidders[number].value(np.flatnonzero(row))
    fits = (used == problem.copies) if problem.allocate_all else (used <= problem.copies)
    require(fits.all() and (taken <= 1).all(), "The mix of bundles does not fit the supply.")
    require(worth > welfare, "The mix of bundles is worth no more than the allocation.")
