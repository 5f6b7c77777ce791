"""What to tell someone whose options suit the table badly, or cannot be met at all."""

from fractions import Fraction

import numpy as np

from evenhand.allocation.share.table import POT, ShareTable
from evenhand.allocation.share.terms import DEFAULT_UNIT, ShareTerms
from evenhand.base.amounts import format_amount
from evenhand.base.feedback import note
from evenhand.base.messages import Message, listed
from evenhand.base.options import note_no_effect, option

#: People's sums differ widely when one is this many times another.
_WIDE = Fraction(3, 2)
#: Fractions of the whole may miss it by this much, as three times 33% does.
_ROUNDED = Fraction(1, 100)
#: Sums that suggest that everyone spread a number of points.
_POINTS = (1, 10, 100, 1000)


def note_surprises(table: ShareTable, terms: ShareTerms) -> None:
    estate, whole = table.estate, sum(table.entitlements, Fraction())
    if terms.entitlements is not None and len(set(table.entitlements)) == 1:
        note_no_effect("entitlements", "they are all equal")
    if max(table.entitlements) < 1 and abs(whole - 1) > _ROUNDED:
        note(
            "The entitlements add up to {whole:.1%}, and not to 100%. Everything is shared out, "
            "in proportion to them.",
            whole=float(whole),
        )
    if terms.bequests == "extra" and not estate.bequests:
        note_no_effect("bequests", "no item is left to anyone")
    if terms.cash and estate.is_plain:
        _note_cash(table, terms)
    if terms.cash or estate.has_pot:
        return
    if terms.unit != Fraction(DEFAULT_UNIT):
        note_no_effect("unit", "there are no payments without {option.cash}")
    sizes = [size for size in table.sizes if size] or [1]
    if terms.normalise and min(sizes) == max(sizes):
        note_no_effect("normalise", "everyone's values already add up to the same size")
    elif terms.objective == "nash":
        all_served = estate.is_plain and (table.values > 0).sum(axis=0).min() >= len(table.people)
        if terms.normalise and all_served:
            note_no_effect("normalise", "the largest product does not depend on anyone's scale")
    elif not terms.normalise and estate.allowed[:, :-1].all() and max(sizes) >= _WIDE * min(sizes):
        _note_scales(table, min(sizes), max(sizes))


def why_impossible(table: ShareTable) -> Message:
    """The plainest cause, for terms that are known to leave no division."""
    estate, may_sell = table.estate, table.estate.allowed[:, POT]
    if stuck := np.flatnonzero(~estate.allowed.any(axis=1)).tolist():
        return Message(
            "Nobody may take {items}, because of an x or a bequest. Let someone take it, or give "
            "it a price so that it can be sold.",
            items=listed(table.items[item] for item in stuck),
        )
    lots = (may_sell & (estate.lots == lot) for lot in set(estate.lots[may_sell]))
    forced = estate.allowed[:, :POT].sum(axis=1) == 0
    pot = sum(
        estate.prices[own].sum()
        for own in lots
        if forced[own].any() or estate.prices[own].sum() > 0
    )
    if estate.cash and None not in estate.budgets and -pot > sum(filter(None, estate.budgets)):
        return Message(
            "The estate owes {debt} even if all that has a price is sold, and the budgets add up "
            "to {budgets}. Raise a budget, or give another item a price.",
            debt=format_amount(table.amount(-pot)),
            budgets=format_amount(table.amount(sum(filter(None, estate.budgets)))),
        )
    limits = [count for count in estate.counts if not count.rule]
    least, most = sum(count.lower for count in limits), sum(count.upper for count in limits)
    if least > (things := int((~estate.is_money).sum())):
        return Message(
            "People must get at least {least} items in all, and there are only {things}. Lower "
            "{option.per_person}.",
            least=least,
            things=things,
        )
    if len(limits) == len(table.people) and most < (kept := int((~may_sell).sum())):
        return Message(
            "People may get at most {most} items in all, and {kept} must go to someone. Raise "
            "{option.per_person}.",
            most=most,
            kept=kept,
        )
    keywords = dict.fromkeys("rules" if count.rule else "per_person" for count in estate.counts)
    return Message(
        "No division keeps {limits} along with the table's bequests, x cells, budgets and items "
        "that go together. Loosen one of them.",
        limits=listed(map(option, keywords)),
    )


def _note_cash(table: ShareTable, terms: ShareTerms) -> None:
    if terms.objective != "leximin":
        note_no_effect("objective", "with cash, one division is the best by every objective")
    points = table.amount(table.sizes[0])
    if (
        len(set(table.sizes)) == 1
        and table.values.min() >= 0
        and points in _POINTS
        and (table.values != table.values[:, :1]).any()
    ):
        note(
            "Everyone's values add up to {points}, as points would. {option.cash} takes them as "
            "money, so the payments are in the same unit.",
            points=int(points),
        )


def _note_scales(table: ShareTable, least: int, most: int) -> None:
    low, high = (
        Message(
            "{name}'s add up to {size:.10g}",
            name=table.people[table.sizes.index(size)],
            size=float(table.amount(size)),
        )
        for size in (least, most)
    )
    note(
        "People's values are on different scales: {low} and {high}{signs}. Totals are compared as "
        "written, so that changes who gets what; use {normalise} to put everyone on the same "
        "scale.",
        low=low,
        high=high,
        signs=Message(", ignoring signs") if table.values.min() < 0 else "",
        normalise=option("normalise", True),
    )
