"""A division of items that were all known, as a settlement for the people who share them."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from evenhand.allocation.share.result import ShareResult
from evenhand.allocation.share.table import POT
from evenhand.allocation.share.whole import ratios
from evenhand.base.messages import Message, listed, plural, sentences
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.reports import share_reasons
from evenhand.reports.model import (
    Bar,
    BarChart,
    Block,
    Figure,
    Heading,
    Paragraph,
    Report,
    Table,
    float_figure,
)
from evenhand.reports.share_reasons import MOST_NAMED, Figures, percent


def share_report(result: ShareResult, explain: bool = False) -> Report:
    """Who gets what, what is proven, and how fair it is. ``explain`` adds each person's view."""
    figure = Figures(result)
    decisions = _decisions(result, figure)
    blocks: list[Block] = [
        *_totals(result, figure),
        *_bundles(result),
        *_settlement(result, figure),
        *_optimality(result, figure),
        *share_reasons.fairness(result),
        *share_reasons.empty_handed(result),
    ]
    if explain:
        blocks.append(Heading(Message("How each person sees it")))
        blocks += (Paragraph(share_reasons.explained(result, x, figure)) for x in result.agents)
    return Report(_title(result), [*blocks, decisions], sheet=decisions)


def _title(result: ShareResult) -> Message:
    parts = {"items": counted(len(result.owners), "item"), "people": listed(result.agents, most=5)}
    if result.payments:
        return Message("{items}, shared among {people}, and settled with cash", **parts)
    if result.objective == "nash":
        return Message("{items}, shared among {people} for the largest product of totals", **parts)
    return Message("{items}, shared among {people} to do the best for the worst-off", **parts)


def _totals(result: ShareResult, figure: Figures) -> list[Block]:
    reasons, plain = result.reasons.values(), result._table.estate.is_plain
    columns: dict[str, list[str]] = {Message("Person"): list(result.agents)}
    if len(set(result.entitlements.values())) > 1:
        columns[Message("Entitlement")] = [percent(reason.due) for reason in reasons]
    columns[Message("Items")] = [Figure(len(reason.items)) for reason in reasons]
    worth = [figure(reason.total - reason.money) for reason in reasons]
    columns[Message("Total") if plain else Message("Their worth")] = list(worth)
    if any(reason.start for reason in reasons):
        columns[Message("Had before")] = [figure(reason.start) for reason in reasons]
    if any(result.money.values()):
        columns[Message("Money")] = [figure(reason.money) for reason in reasons]
    payments = result.payments if plain or any((result.payments or {}).values()) else None
    if payments:
        columns[Message("Pays")] = [figure(x) if x > 0 else "" for x in payments.values()]
        columns[Message("Receives")] = [figure(-x) if x < 0 else "" for x in payments.values()]
    if payments or any(reason.start or reason.money for reason in reasons):
        columns[Message("Ends with")] = [figure(reason.final) for reason in reasons]
    else:
        if all(reason.fraction is not None for reason in reasons):
            columns[Message("Of their own sum")] = [percent(r.fraction or 0) for r in reasons]
        columns[Message("Proportional share")] = [figure(reason.share) for reason in reasons]
    bars = [Bar(name, abs(float(r.final)), figure(r.final)) for name, r in result.reasons.items()]
    return [
        Table(Message("Totals"), list(columns), list(zip(*columns.values(), strict=True))),
        BarChart(Message("Each person's total"), bars),
    ]


def _bundles(result: ShareResult) -> Iterator[Block]:
    table, estate = result._table, result._table.estate
    if max(map(len, result.bundles.values())) > MOST_NAMED:
        output = option("output", "FILE.csv")
        yield Paragraph(Message("For every decision, use {output}.", output=output))
        return
    burdens = sum(table.values.sum(axis=0).tolist()) < 0
    for name, items in result.bundles.items():
        if items:
            parts = {"name": name, "items": listed(items, most=MOST_NAMED)}
            takes, gets = (
                Message("{name} takes {items}.", **parts),
                Message("{name} gets {items}.", **parts),
            )
            yield Paragraph(takes if burdens else gets)
    if estate.bequests:
        parts = {"items": listed(table.items[item] for item in estate.bequests)}
        yield Paragraph(
            Message("Left by bequest, and not counted in any total: {items}.", **parts)
            if result._options.get("bequests")
            else Message("Left by bequest, and counted in the totals: {items}.", **parts)
        )
    if estate.is_plain and (unwanted := np.flatnonzero(~(table.values != 0).any(axis=1)).tolist()):
        names = listed(table.items[item] for item in unwanted)
        yield Paragraph(Message("Everyone put 0 for {names}, so no total counts it.", names=names))


def _settlement(result: ShareResult, figure: Figures) -> Iterator[Block]:
    table, estate = result._table, result._table.estate
    priced = {
        item: Message(
            "{item} ({price})",
            item=table.items[item],
            price=figure(table.amount(estate.prices[item])),
        )
        for item in np.flatnonzero(result.owners == POT).tolist()
    }
    if sold := [text for item, text in priced.items() if not estate.is_money[item]]:
        yield Paragraph(
            Message("To be sold or paid off: {items}.", items=listed(sold, most=MOST_NAMED))
        )
    if priced:
        pot, sources = sum(result.money.values(), Fraction()), listed(priced.values())
        yield Paragraph(
            Message(
                "The estate has {pot} to pay out, from {sources}.", pot=figure(pot), sources=sources
            )
            if pot >= 0
            else Message(
                "The estate owes {pot}, from {sources}.", pot=figure(-pot), sources=sources
            )
        )
    if count := len(result.transfers):
        yield Paragraph(
            plural(
                "One payment settles it:", "{count} payments settle it, and no fewer would:", count
            )
            if result._settlement.is_fewest
            else Message("{count} payments settle it:", count=count)
        )
    for payer, payee, amount in result.transfers:
        parts = {"payer": payer, "payee": payee, "amount": figure(amount)}
        if payer is None:
            yield Paragraph(Message("The estate pays {payee} {amount}.", **parts))
        elif payee is None:
            yield Paragraph(Message("{payer} pays {amount} of the estate's debts.", **parts))
        else:
            yield Paragraph(Message("{payer} pays {payee} {amount}.", **parts))
    for (name, reason), budget in zip(result.reasons.items(), estate.budgets, strict=True):
        if estate.cash and budget and (reason.payment or 0) - reason.money == table.amount(budget):
            yield Paragraph(Message("{name} pays all that their budget allows.", name=name))


def _decisions(result: ShareResult, figure: Figures) -> Table:
    """The one table of a CSV file, so it holds the whole settlement."""
    table, owners, estate = result._table, result.owners, result._table.estate
    gains = ratios(table.values[np.arange(len(owners)), owners], table.scale).tolist()
    names = (*table.people, "")
    people = (names[owner] for owner in owners.tolist())
    rows: list[tuple[str, ...]] = list(
        zip(table.items, people, map(float_figure, gains), strict=True)
    )
    for item in np.flatnonzero(owners == POT).tolist():
        fate = Message("(divided)") if estate.is_money[item] else Message("(sold)")
        rows[item] = table.items[item], fate, figure(table.amount(estate.prices[item]))
    rows += [(Message("(money)"), name, figure(x)) for name, x in result.money.items() if x]
    for name, paid in (result.payments or {}).items():
        if paid:
            label = Message("(cash paid)") if paid > 0 else Message("(cash received)")
            rows.append((label, name, figure(-paid)))
    return Table(Message("Decisions"), ["item", "agent", "value"], rows, on_screen=False)


def _optimality(result: ShareResult, figure: Figures) -> Iterator[Block]:
    table, unequal = result._table, len(set(result.entitlements.values())) > 1
    if result.payments and table.estate.is_plain:
        whole = figure(sum((reason.total for reason in result.reasons.values()), Fraction()))
        said = [
            Message(
                "Each item goes to someone who minds it least, which makes {whole} in all.",
                whole=whole,
            )
            if table.values.max() <= 0 > table.values.min()
            else Message(
                "Each item goes to someone who values it most, which makes {whole} in all.",
                whole=whole,
            ),
            Message(
                "After the payments, which add up to 0, everyone has their entitlement's part of "
                "that."
            )
            if unequal
            else Message(
                "After the payments, which add up to 0, everyone has an equal part of that."
            ),
        ]
        yield Paragraph(sentences(said), "good")
    elif result.objective == "nash":
        yield _product(result, unequal)
    else:
        yield from _minimum(result, unequal)


def _minimum(result: ShareResult, unequal: bool) -> Iterator[Block]:
    table, people, more = result._table, len(result.agents), _more_time()
    # An amount for each unit of entitlement means little, so speak of that person's own.
    sizes = [size or 1 if table.normalise else 1 for size in table.sizes]
    scores = [
        x / e / size
        for x, e, size in zip(result._views.finals, table.entitlements, sizes, strict=True)
    ]
    poorest = scores.index(min(scores))

    def score(level: float) -> str:
        amount = level * float(table.entitlements[poorest])
        if not table.normalise:
            return float_figure(amount)
        points = float_figure(round(amount, 2) if abs(amount) > 1 else amount)
        return Message("{points} points in 100", points=points)

    parts = {"name": result.agents[poorest], "score": score(result.minimum)}
    worst = (
        Message("The worst-off person for their entitlement is {name}, who has {score}.", **parts)
        if unequal
        else Message("The worst-off person has {score}.", **parts)
    )
    if result.status != "optimal":
        gap = (result.bound - result.minimum) / (max(abs(result.bound), abs(result.minimum)) or 1)
        stopped = Message(
            "Time ran out, but no allocation takes the worst-off above {score}, a gap of "
            "{gap:.3%} at most.",
            score=score(result.bound),
            gap=max(gap, 1e-05),
        )
        yield Paragraph(sentences([worst, stopped, more]), "warning")
        return
    proven = Message("It is proven that the worst-off cannot do better.")
    yield Paragraph(sentences([worst, proven]), "good")
    if result.total_proven:
        yield Paragraph(Message("Given that, the sum of the totals is the largest possible."))
    elif result.total_proven is not None:
        found = Message("Given that, the sum of the totals is the best found.")
        yield Paragraph(sentences([found, more]))
    elif result.proven_levels < people:
        found = plural(
            "The lowest {count} of the {people} totals is proven, and the rest are the best found.",
            "The lowest {count} of the {people} totals are proven, and the rest are the best "
            "found.",
            result.proven_levels,
            people=people,
        )
        yield Paragraph(sentences([found, more]))
    elif people > 1:
        yield Paragraph(
            Message("Given that, neither can the next worst-off, and so on for everyone.")
        )


def _product(result: ShareResult, unequal: bool) -> Paragraph:
    proven = result.status == "optimal"
    said = [
        Message("The product of the totals is proven to be the largest possible.")
        if proven
        else Message("The product of the totals is the largest found before time ran out.")
    ]
    if unequal:
        said.append(Message("In it, each total is raised to the power of its entitlement."))
    if not result.nash_welfare:
        said.append(Message("It counts those who get something, whose number comes first."))
    if proven:
        return Paragraph(sentences(said), "good")
    if result.nash_welfare and result.nash_bound:
        gap = max(result.nash_bound / result.nash_welfare - 1, 1e-5)
        said.append(Message("No allocation gives everyone over {gap:.3%} more.", gap=gap))
    return Paragraph(sentences([*said, _more_time()]), "warning")


def _more_time() -> Message:
    return Message("A larger {option.time_limit} may do better.")
