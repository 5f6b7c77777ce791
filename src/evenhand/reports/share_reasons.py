"""How fair a division of ``share`` is, and how each person sees it, in words."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from evenhand.allocation.share.reasons import ShareReason
from evenhand.allocation.share.result import ShareResult
from evenhand.base.amounts import decimal_places
from evenhand.base.messages import Message, in_context, listed, plural, sentences
from evenhand.base.options import option
from evenhand.reports.model import Figure, Paragraph, amount_figure, float_figure

#: The most items that a sentence names for one person. A file has them all.
MOST_NAMED = 200
_MOST_DIGITS = 15


class Figures:
    """Writes amounts exactly and alike, unless the values were computed floats or are extreme."""

    def __init__(self, result: ShareResult) -> None:
        amounts = (x for r in result.reasons.values() for x in (r.total, r.money, r.final))
        places = max(decimal_places(amount) or 0 for amount in amounts)
        self._places = 2 if result.transfers and places == 1 else min(places, 6)

    def __call__(self, amount: Fraction) -> Figure:
        figure = amount_figure(amount, self._places)
        return figure if len(figure) <= _MOST_DIGITS else float_figure(float(amount))


def percent(fraction: Fraction | int) -> Figure:
    return Figure(f"{float(fraction):.1%}")


def fairness(result: ShareResult) -> Iterator[Paragraph]:
    views, people, estate = result._views, result.agents, result._table.estate
    if len(people) == 1:
        return
    lasting = views.lasting_envy.any()
    pairs = np.argwhere(views.lasting_envy if lasting else views.envy).tolist()
    envy = listed(
        (Message("{one} envies {other}", one=people[a], other=people[b]) for a, b in pairs), most=4
    )
    if lasting:
        said = Message(
            "It is not envy-free, even up to one item: {envy} by more than any one item.", envy=envy
        )
    elif pairs:
        said = Message(
            "It is envy-free up to one item: {envy}, but taking away a single item would end that.",
            envy=envy,
        )
    else:
        unequal, unit = len(set(result.entitlements.values())) > 1, result._options["unit"]
        said = Message(
            "It is envy-free: nobody would rather have another's {lot}{scaled}{rounding}.",
            lot=_lot(result),
            scaled=Message(", scaled to their own entitlement") if unequal else "",
            rounding=Message(", by more than {unit}", unit=unit) if views.rounding else "",
        )
    counts = Message("What each had before counts in that.") if any(estate.start) else ""
    yield Paragraph(sentences([said, counts]))
    if not (short := [people[person] for person in np.flatnonzero(views.short)]):
        yield Paragraph(Message("It is proportional: nobody does worse than their share."))
        return
    said = plural(
        "It is not proportional: {names} does worse than their share.",
        "It is not proportional: {names} do worse than their share.",
        len(short),
        names=listed(short),
    )
    advice = Message("With values in money, {cash} would make that up.", cash=option("cash", True))
    if not estate.is_plain:
        advice = Message(
            "With {cash}, payments between people might make that up.", cash=option("cash", True)
        )
    told = estate.cash or (estate.is_plain and any(x.empty for x in result.reasons.values()))
    yield Paragraph(sentences([said, "" if told else advice]))


def empty_handed(result: ShareResult) -> Iterator[Paragraph]:
    for name, reason in result.reasons.items():
        if reason.empty is not None:
            said = sentences(_why_empty(result, name, reason))
            yield Paragraph(said, "plain" if reason.empty == "paid" else "warning")


def explained(result: ShareResult, name: str, figure: Figures) -> Message:
    return sentences(_explanation(result, name, result.reasons[name], figure))


def _why_empty(result: ShareResult, name: str, reason: ShareReason) -> Iterator[Message]:
    """First what they get, then what decided it, and then what would help."""
    plain, cash = result._table.estate.is_plain, option("cash", True)
    if reason.empty == "paid":
        yield Message("{name} gets money in place of items.", name=name)
        if plain:
            yield Message("For each item, someone else values it at least as much.")
        return
    if reason.empty == "no_chores":
        yield Message("{name} takes no chore.", name=name)
    elif reason.items:
        yield Message("{name} gets nothing that they value.", name=name)
    else:
        yield Message("{name} gets no item.", name=name)
    if reason.empty == "values_nothing":
        yield Message(
            "They put no value on any item. Ask them for their values, or leave them out."
        )
        return
    if reason.empty == "no_chores" and result.payments:
        yield Message("For each chore, someone else minds it no more than they do.")
        return
    if reason.empty == "too_few_items":
        yield Message("There are fewer items that anyone wants than people.")
    elif reason.empty == "outbid":
        yield Message("Each item that they value is the only one that its owner gets and values.")
    if reason.tie is not None:
        yield Message(
            "Giving them {item} would be just as good by the objective, so that was a tie.",
            item=reason.tie,
        )
    elif reason.empty != "outbid":
        yield Message(
            "No division was found that gives them an item and is better by the objective."
        )
    if reason.empty == "no_chores":
        yield Message(
            "Splitting large chores into smaller ones, or {cash}, could even it out.", cash=cash
        )
    elif reason.empty == "too_few_items":
        yield Message(
            "{cash} would pay them their share, or an item could be given a price and sold.",
            cash=cash,
        )
    elif plain:
        yield Message(
            "It might help if they valued more items, and {cash} would pay them their share.",
            cash=cash,
        )


def _explanation(
    result: ShareResult, name: str, reason: ShareReason, figure: Figures
) -> Iterator[Message]:
    worth, items = figure(reason.total - reason.money), listed(reason.items, most=MOST_NAMED)
    if not reason.items:
        yield Message("{name} gets no item.", name=name)
    elif reason.total < reason.money:
        yield Message(
            "{name} takes {items}, worth {worth} to them.", name=name, items=items, worth=worth
        )
    else:
        yield Message(
            "{name} gets {items}, worth {worth} to them.", name=name, items=items, worth=worth
        )
    parts = {"whole": figure(reason.share / reason.due), "due": percent(reason.due)}
    if not result._table.estate.is_plain:
        yield Message(
            "By their values everything comes to {whole}, and their share of {due} is {share}.",
            share=figure(reason.share),
            **parts,
        )
    elif reason.fraction is None:
        yield Message(
            "That compares with the {whole} that they put on everything, and their share is {due}.",
            **parts,
        )
    else:
        yield Message(
            "That is {fraction} of the {whole} that they put on everything, and their share is "
            "{due}.",
            fraction=percent(reason.fraction),
            **parts,
        )
    if reason.start:
        yield Message("They had {start} before.", start=figure(reason.start))
    parts = {"final": figure(reason.final)}
    if (net := reason.money - (reason.payment or 0)) > 0:
        yield Message(
            "They receive {amount}, and so end with {final}.", amount=figure(net), **parts
        )
    elif net:
        yield Message("They pay {amount}, and so end with {final}.", amount=figure(-net), **parts)
    elif reason.start:
        yield Message("They end with {final}.", **parts)
    if reason.views:
        views = (_view(result, reason, other, figure) for other in reason.views)
        yield Message("They value {views}.", views=listed(views, most=30))
        envied = Message("They envy {names}.", names=listed(reason.envies))
        yield envied if reason.envies else Message("They envy nobody.")


def _view(result: ShareResult, reason: ShareReason, other: str, figure: Figures) -> Message:
    view, scale = reason.views[other], reason.due / result.reasons[other].due
    parts = {"other": other, "lot": _lot(result), "view": figure(view)}
    if scale == 1:
        return Message("{other}'s {lot} at {view}", **parts)
    return Message(
        "{other}'s {lot} at {view} ({scaled} scaled to their entitlement)",
        scaled=figure(view * scale),
        **parts,
    )


def _lot(result: ShareResult) -> Message:
    estate = result._table.estate
    if estate.has_pot or any(estate.start):
        return Message("whole lot")
    return Message("items and payment") if estate.cash else in_context("belongings", "items")
