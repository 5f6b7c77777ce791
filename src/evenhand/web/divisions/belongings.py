"""Heirs share belongings, or a household shares its chores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Self

import evenhand
from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.reports.model import Figure, Table
from evenhand.verification import verify
from evenhand.web import limits
from evenhand.web.divisions.balancing import scaled
from evenhand.web.divisions.terms import Case, Setup, Terms, rows_of
from evenhand.web.fields import count_of, currency_of, is_blank, money_of, shares_of
from evenhand.web.money import money_text, usual_unit
from evenhand.web.refusals import RefusalError

#: Up to this many items, 100 points tell them apart well enough.
_FEW_ITEMS = 10
_SEARCH_SECONDS = 5


@dataclass(frozen=True, kw_only=True)
class Belongings(Terms):
    """With cash, people give prices. Without it, everyone spreads the same number of points.

    A person's ``share`` is their entitlement. For chores, it is their share of the work.
    """

    KIND = "belongings"

    chores: bool = False
    cash: bool = False
    currency: str = ""

    @classmethod
    def of(cls, setup: Setup) -> Self:
        things = rows_of(setup, "items", limits.ITEMS, least=1)
        people = rows_of(setup, "people", limits.PEOPLE, share=lambda given, _: given)
        shares = shares_of([person["share"] for person in people], "people")
        for person, share in zip(people, shares, strict=True):
            person["share"] = format_amount(share)
        chores, cash = bool(setup.get("chores")), bool(setup.get("cash"))
        currency = currency_of(setup.get("currency")) if cash else ""
        seed = setup["seed"]
        return cls(
            people=people, items=things, seed=seed, chores=chores, cash=cash, currency=currency
        )

    @property
    def shares(self) -> list[str]:
        return [person["share"] for person in self.people]

    @property
    def points(self) -> int:
        return 100 if len(self.items) <= _FEW_ITEMS else 1000

    @property
    def money(self) -> tuple[str, int | None]:
        return self.currency, 0 if self.cash else None

    @property
    def is_equal(self) -> bool:
        return len(set(self.shares)) == 1

    def due(self, person: int) -> Fraction:
        """The person's share, as a part of the whole."""
        return Fraction(self.shares[person]) / sum(map(Fraction, self.shares))

    def checked(self, given: Mapping[str, Any], row: str = "") -> Document:
        """A blank is 0."""
        texts, values = given.get("values"), []
        if not isinstance(texts, list) or len(texts) != len(self.items):
            raise RefusalError(
                "values",
                Message("Please give exactly {count:,}: one for each.", count=len(self.items)),
            )
        for k, text in enumerate(texts):
            field = f"values.{k}"
            value = 0 if is_blank(text) else money_of(text, field)
            values.append(value if self.cash else count_of(value, field, least=0) or 0)
        if not self.cash and sum(values) != self.points:
            raise RefusalError(
                "values",
                Message(
                    "These add up to {sum}, and you have {total} points. Change them, or "
                    "balance them.",
                    sum=sum(values),
                    total=self.points,
                ),
            )
        if not any(values):
            raise RefusalError("values", Message("Please give at least one price above 0."))
        return {"values": [format_amount(value) for value in values]}

    def carried(self, earlier: Self, answer: Document) -> Document | None:
        """Points keep their ratios when an item goes."""
        values = self.by_item(earlier, answer["values"])
        if (self.chores, self.cash) != (earlier.chores, earlier.cash) or set(values) == {"0"}:
            return None
        if not self.cash and None not in values:
            values = list(map(str, scaled(list(map(Fraction, values)), self.points)))
        return {"values": values}

    def divide(self, case: Case) -> Document:
        return self.steadiest(case, partial(self._drawn, case.answers))

    def payment(self, part: Document) -> str:
        if not (paid := Fraction(part["pays"])):
            return ""
        amount = money_text(abs(paid), *self.money)
        return (
            Message("Pays {amount}", amount=amount)
            if paid > 0
            else Message("Receives {amount}", amount=amount)
        )

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        rows: list[list[str]] = []
        for person in people:
            rows += [[person["name"], self.items[k]["name"], ""] for k in person["items"]]
            if self.cash:
                rows.append([person["name"], Message("(cash)"), Figure(person["pays"] or "")])
        thing = Message("Chore") if self.chores else Message("Item")
        columns = [Message("Name"), thing, Message("Pays (below 0: receives)")]
        width = 3 if self.cash else 2
        return [Table(Message("Result"), columns[:width], [row[:width] for row in rows])]

    def _drawn(self, answers: Sequence[Document | None], seed: int) -> Document:
        values = [[Fraction(text) for text in answer["values"]] for answer in answers if answer]
        sign = -1 if self.chores else 1
        table = [[sign * value for value in row] for row in zip(*values, strict=True)]
        options: dict[str, Any] = {"unit": usual_unit(self.currency)} if self.cash else {}
        result = evenhand.share_items(
            table,
            _SEARCH_SECONDS,
            entitlements=self.shares,
            cash=self.cash,
            seed=seed,
            **options,
        ).to_dict()
        # Items and people go by number, so that none can be mistaken for a total or a limit.
        numbers = [str(k + 1) for k in range(len(values))]
        bundles = [[int(item) - 1 for item in result["bundles"][name]] for name in numbers]
        payments = [result["payments"][name] if self.cash else "0" for name in numbers]
        return {
            "status": "divided",
            "verified": verify(table, result).accepted,
            "optimal": result["status"] == "optimal",
            "people": [
                {"items": bundles[person], "pays": payments[person]}
                | self._reasons(person, own, bundles, [Fraction(text) for text in payments])
                for person, own in enumerate(values)
            ],
        }

    def _reasons(
        self,
        person: int,
        values: Sequence[Fraction],
        bundles: Sequence[Sequence[int]],
        payments: Sequence[Fraction],
    ) -> Document:
        """Every lot by this person's numbers alone, so that it tells nothing of another's.

        A lot's ``worth`` is its items and cash; for chores, its burden less the cash received.
        ``envied`` lists those whose lot is better, once scaled to this person's share.
        """
        sign, unit = -1 if self.chores else 1, Fraction(usual_unit(self.currency)) * self.cash
        held = [sum((values[k] for k in bundle), Fraction()) for bundle in bundles]
        worth = [amount - sign * paid for amount, paid in zip(held, payments, strict=True)]
        ratios = [self.due(person) / self.due(other) for other in range(len(bundles))]
        envied = [
            other
            for other, ratio in enumerate(ratios)
            if sign * (worth[other] * ratio - worth[person]) > unit * (1 + ratio)  # Rounding.
        ]
        fair = self.due(person) * sum(values)
        return {
            "held": [format_amount(amount) for amount in held],
            "worth": [format_amount(amount) for amount in worth],
            "whole": format_amount(sum(values)),
            "fair": format_amount(fair if self.cash else round(fair, 1)),
            "has_fair_share": sign * (worth[person] - fair) >= -unit,
            "envied": envied,
        }
