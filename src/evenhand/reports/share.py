"""A division of items that were all known, for the people who share them."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.share.reasons import Empty, ShareReason
from evenhand.allocation.share.result import ShareResult
from evenhand.allocation.share.scaled import chosen_pairs
from evenhand.allocation.share.whole import ratios
from evenhand.base.amounts import decimal_places
from evenhand.base.messages import Message, listed
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.reports.model import (
    Bar,
    BarChart,
    Block,
    Figure,
    Heading,
    Paragraph,
    Report,
    Table,
    amount_figure,
    float_figure,
)

#: The most items that a sentence names for one person. A file has them all.
_MOST_NAMED = 200
_MOST_DIGITS = 15


def share_report(result: ShareResult, explain: bool = False) -> Report:
    """Who gets what, what is proven, and how fair it is. ``explain`` adds each person's view."""
    writer = _Writer(result)
    decisions = writer.decisions()
    blocks: list[Block] = [
        *writer.totals(),
        *writer.bundles(),
        *writer.optimality(),
        *writer.fairness(),
        *writer.empty_handed(),
        *(writer.explanations() if explain else ()),
        decisions,
    ]
    aim = OBJECTIVES[result.objective].aim.format(worst="worst-off")
    how = "and settled with cash" if result.payments else aim
    return Report(
        Message("{items}, shared {how}", items=counted(len(result.owners), "item"), how=how),
        blocks,
        sheet=decisions,
    )


class _Writer:
    def __init__(self, result: ShareResult) -> None:
        self._result, self._table, self._reasons = result, result._table, result.reasons
        self._unequal = len(set(self._table.dues)) > 1
        self._chores_only = self._table.values.max() <= 0 > self._table.values.min()
        sums = map(self._table.amount, self._table.values.sum(axis=0))
        self._verb = "takes" if sum(self._table.values.sum(axis=0).tolist()) < 0 else "gets"
        self._sums = dict(zip(result.agents, sums, strict=True))
        amounts = [x for r in self._reasons.values() for x in (r.total, r.payment or 0)]
        places = max(decimal_places(amount) or 0 for amount in amounts)
        self._places = 2 if result.payments and places == 1 else places

    def totals(self) -> list[Block]:
        reasons = self._reasons.values()
        finals = [reason.total - (reason.payment or 0) for reason in reasons]
        columns: dict[str, list[str]] = {"Person": list(self._reasons)}
        if self._unequal:
            columns["Entitlement"] = [_percent(reason.due) for reason in reasons]
        columns["Items"] = [Figure(len(reason.items)) for reason in reasons]
        columns["Total"] = [self._figure(reason.total) for reason in reasons]
        if self._result.payments:
            payments = self._result.payments.values()
            columns["Pays"] = [self._figure(x) if x > 0 else "" for x in payments]
            columns["Receives"] = [self._figure(-x) if x < 0 else "" for x in payments]
            columns["Ends with"] = list(map(self._figure, finals))
        else:
            if all(reason.fraction is not None for reason in reasons):
                columns["Of their own sum"] = [_percent(r.fraction or Fraction()) for r in reasons]
            shares = (self._sums[name] * reason.due for name, reason in self._reasons.items())
            columns["Proportional share"] = list(map(self._figure, shares))
        bars = [
            Bar(name, abs(float(final)), self._figure(final))
            for name, final in zip(self._reasons, finals, strict=True)
        ]
        rows = list(zip(*columns.values(), strict=True))
        return [
            Table(Message("Totals"), list(columns), rows),
            BarChart(Message("Each person's total"), bars),
        ]

    def bundles(self) -> Iterator[Block]:
        if max(len(reason.items) for reason in self._reasons.values()) > _MOST_NAMED:
            yield Paragraph(
                Message("For every decision, use {output}.", output=option("output", "FILE.csv"))
            )
            return
        for name, reason in self._reasons.items():
            if reason.items:
                yield Paragraph(f"{name} {self._verb} {listed(reason.items, most=_MOST_NAMED)}.")
        unwanted = np.flatnonzero(~(self._table.values != 0).any(axis=1)).tolist()
        if unwanted:
            names = listed(self._table.items[item] for item in unwanted)
            yield Paragraph(
                Message(
                    "Everyone put 0 for {names}, which went to whoever had fewest items.",
                    names=names,
                )
            )

    def decisions(self) -> Table:
        table, owners = self._table, self._result.owners
        gains = ratios(table.values[np.arange(len(owners)), owners], table.scale).tolist()
        people = (table.people[owner] for owner in owners.tolist())
        rows = list(zip(table.items, people, map(float_figure, gains), strict=True))
        for name, paid in (self._result.payments or {}).items():
            if paid:  # So that the one table of a CSV file is the whole settlement.
                rows.append(
                    (f"(cash {'paid' if paid > 0 else 'received'})", name, self._figure(-paid))
                )
        return Table(Message("Decisions"), ["item", "agent", "value"], rows, on_screen=False)

    def optimality(self) -> Iterator[Block]:
        result = self._result
        if result.payments:
            whole = self._figure(sum((r.total for r in self._reasons.values()), Fraction()))
            part = "their entitlement's part" if self._unequal else "an equal part"
            best = "minds it least" if self._chores_only else "values it most"
            yield Paragraph(
                Message(
                    "Each item goes to someone who {best}, which makes {whole} in all. After the "
                    "payments, which add up to 0, everyone has {part} of that.",
                    best=best,
                    whole=whole,
                    part=part,
                ),
                "good",
            )
        elif result.objective == "nash":
            yield self._product()
        else:
            yield from self._minimum()

    def fairness(self) -> Iterator[Block]:
        views, people = self._result._views, self._table.people
        if len(people) == 1:
            return
        lot = "items and payment" if self._result.payments else "items"
        scaled = ", scaled to their own entitlement" if self._unequal else ""
        if not views.envy.any():
            rounding = f", by more than {self._result._options['unit']}" * (lot != "items")
            text = f"It is envy-free: nobody would rather have another's {lot}{scaled}{rounding}."
        else:
            lasting = views.lasting_envy.any()
            pairs = np.argwhere(views.lasting_envy if lasting else views.envy).tolist()
            envious = listed((f"{people[a]} envies {people[b]}" for a, b in pairs), most=4)
            text = (
                f"It is not envy-free, even up to one item: {envious} by more than any one item."
                if lasting
                else f"It is envy-free up to one item: {envious}, but taking away a single item "
                "would end that."
            )
        yield Paragraph(text)
        short = [people[person] for person in np.flatnonzero(views.short)]
        if short:
            does = "does" if len(short) == 1 else "do"
            text = f"It is not proportional: {listed(short)} {does} worse than their share."
            if not any(reason.empty for reason in self._reasons.values()):
                text += f" With values in money, {option('cash', True)} would make that up."
            yield Paragraph(text)
        else:
            yield Paragraph(Message("It is proportional: nobody does worse than their share."))

    def empty_handed(self) -> Iterator[Block]:
        for name, reason in self._reasons.items():
            if reason.empty is not None:
                nothing = "nothing that they value" if reason.items else "nothing"
                why = self._why_empty(reason.empty).format(nothing=nothing)
                yield Paragraph(f"{name} {why}", "plain" if reason.empty == "paid" else "warning")

    def explanations(self) -> Iterator[Block]:
        yield Heading(Message("How each person sees it"))
        for name, reason in self._reasons.items():
            yield Paragraph(" ".join(self._explanation(name, reason)))

    def _minimum(self) -> Iterator[Block]:
        result, people = self._result, len(self._reasons)
        # An amount for each unit of entitlement means little, so speak of that person's own.
        poorest = self._poorest()
        due = float(self._table.dues[poorest])
        who = "The worst-off person"
        if self._unequal:
            who += f" for their entitlement is {result.agents[poorest]}, who"
        worst = f"{who} has {self._score(result.minimum * due)}"
        if self._table.normalise:
            worst += " points in 100"
        more = f"A larger {option('time_limit')} may do better."
        if result.status != "optimal":
            gap = (result.bound - result.minimum) / max(abs(result.bound), abs(result.minimum))
            yield Paragraph(
                Message(
                    "{worst}. Time ran out, but no allocation takes the worst-off above {score}, "
                    "a gap of {max:.3%} at most. {more}",
                    worst=worst,
                    score=self._score(result.bound * due),
                    max=max(gap, 1e-05),
                    more=more,
                ),
                "warning",
            )
            return
        yield Paragraph(
            Message("{worst}. It is proven that the worst-off cannot do better.", worst=worst),
            "good",
        )
        if result.total_proven is not None:
            proven = "the largest possible." if result.total_proven else f"the best found. {more}"
            yield Paragraph(Message("Given that, the sum of the totals is {proven}", proven=proven))
        elif result.proven_levels < people:
            yield Paragraph(
                Message(
                    "The lowest {proven_levels} of the {people} totals {part} proven, and the "
                    "rest are the best found. {more}",
                    proven_levels=result.proven_levels,
                    people=people,
                    part="is" if result.proven_levels == 1 else "are",
                    more=more,
                )
            )
        elif people > 1:
            yield Paragraph(
                Message("Given that, neither can the next worst-off, and so on for everyone.")
            )

    def _product(self) -> Paragraph:
        result = self._result
        product = "The product of the totals"
        if not result.nash_welfare:
            product = "As many people as possible get something, and the product of their totals"
        if self._unequal:
            product += ", each raised to its entitlement,"
        if result.status == "optimal":
            return Paragraph(
                Message("{product} is proven to be the largest possible.", product=product), "good"
            )
        text = f"{product} is the largest found before time ran out."
        if result.nash_welfare and result.nash_bound:
            gap = result.nash_bound / result.nash_welfare - 1
            text += f" No allocation gives everyone over {max(gap, 1e-5):.3%} more."
        return Paragraph(
            Message("{text} A larger {option.time_limit} may do better.", text=text), "warning"
        )

    def _why_empty(self, empty: Empty) -> str:
        cash = f"{option('cash', True)} would pay them their share"
        reasons = {
            "no_chores": "takes no chore, because the others can do them all with less burden. "
            f"Splitting large chores into smaller ones, or {option('cash', True)}, would even it "
            "out.",
            "values_nothing": "gets {nothing}, because they put no value on any item. Ask them "
            "for their values, or leave them out.",
            "paid": "gets money in place of items, because others value each item at least as "
            "much.",
            "too_few_items": "gets {nothing}, because there are fewer items that anyone wants "
            f"than people. {cash}, or an item could be sold and split into several rows.",
            "outbid": "gets {nothing}, because each item that they value is the only one that its "
            f"owner gets and values. It would help if they valued more items, and {cash}.",
            "others_need_more": "gets {nothing}, because the objective gains more when the items "
            f"that they value go to others. It would help if they valued more items, and {cash}.",
        }
        if empty == "no_chores" and self._result.payments:
            return "takes no chore and pays instead, because others mind each one no more."
        return reasons[empty]

    def _explanation(self, name: str, reason: ShareReason) -> Iterator[str]:
        items = listed(reason.items, most=_MOST_NAMED) or "nothing"
        yield f"{name} {self._verb} {items}, worth {self._figure(reason.total)} to them."
        whole = f"the {self._figure(self._sums[name])} that they put on everything"
        part = (
            "That compares with"
            if reason.fraction is None
            else f"That is {_percent(reason.fraction)} of"
        )
        yield f"{part} {whole}, and their share is {_percent(reason.due)}."
        if reason.payment:
            final = self._figure(reason.total - reason.payment)
            moves = "pay" if reason.payment > 0 else "receive"
            yield f"They {moves} {self._figure(abs(reason.payment))}, and so end with {final}."
        if reason.views:
            lot = "items" if reason.payment is None else "items and payment"
            views = (self._view(other, lot, reason) for other in reason.views)
            yield f"They value {listed(views, most=30)}."
            yield f"They envy {listed(reason.envies) or 'nobody'}."

    def _view(self, other: str, lot: str, reason: ShareReason) -> str:
        view, scale = reason.views[other], reason.due / self._reasons[other].due
        scaled = f" ({self._figure(view * scale)} scaled to their entitlement)" * (scale != 1)
        return f"{other}'s {lot} at {self._figure(view)}{scaled}"

    def _figure(self, amount: Fraction) -> Figure:
        """Exact, unless the values were computed floats or of an extreme size."""
        figure = amount_figure(amount, min(self._places, 6))
        return figure if len(figure) <= _MOST_DIGITS else float_figure(float(amount))

    def _score(self, score: float) -> Figure:
        return float_figure(round(score, 2) if self._table.normalise and abs(score) > 1 else score)

    def _poorest(self) -> int:
        problem, owners = self._table.problem, self._result.owners
        scores = problem.per_entitlement(problem.totals(chosen_pairs(owners)))
        return scores.index(min(scores))


def _percent(fraction: Fraction) -> Figure:
    return Figure(f"{float(fraction):.1%}")
