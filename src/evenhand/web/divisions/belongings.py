"""Heirs share belongings or an estate, or a household shares its chores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Self, get_args

import numpy as np

from evenhand.allocation.share import ShareResult, share_items
from evenhand.allocation.share.settlement import Settlement
from evenhand.allocation.share.terms import ShareObjective
from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, in_context, message_of
from evenhand.base.options import one_of, option
from evenhand.base.scores import forbids
from evenhand.errors import ImpossibleError
from evenhand.reports.model import Figure, Table
from evenhand.verification import verify
from evenhand.web import limits
from evenhand.web.divisions.balancing import scaled
from evenhand.web.divisions.estate import check_estate, optional_money
from evenhand.web.divisions.terms import Case, Setup, Terms, rows_of
from evenhand.web.fields import (
    count_of,
    currency_of,
    is_blank,
    money_of,
    range_of,
    range_text,
    shares_of,
    text_of,
)
from evenhand.web.money import money_text, usual_unit
from evenhand.web.refusals import RefusalError, refusing

#: Up to this many items, 100 points tell them apart well enough.
_FEW_ITEMS = 10
_SEARCH_SECONDS = 5


@dataclass(frozen=True, kw_only=True)
class Belongings(Terms):
    """Where there is money, people give prices. Otherwise everyone spreads the same points.

    A person has a ``share``, and may have a ``start`` and a ``count`` of items. An item may have a
    fixed ``amount``, a ``price`` at which it would sell, another item that it goes ``with``, and a
    person ``to`` whom it is left. An answer has ``values``, what they ``cannot`` take, and a
    ``budget``.
    """

    KIND = "belongings"

    chores: bool = False
    cash: bool = False
    currency: str = ""
    unit: str = ""
    extra_bequests: bool = False
    objective: ShareObjective = "leximin"

    @classmethod
    def of(cls, setup: Setup) -> Self:
        columns = {
            "amount": optional_money,
            "price": optional_money,
            "with": text_of,
            "to": text_of,
        }
        things = rows_of(setup, "items", limits.ITEMS, 1, **columns)
        people = rows_of(
            setup,
            "people",
            limits.PEOPLE,
            share=lambda x, _: x,
            start=optional_money,
            count=range_text,
        )
        for person, share in zip(
            people, shares_of([x["share"] for x in people], "people"), strict=True
        ):
            person["share"] = format_amount(share)
        with refusing("objective"):
            names = get_args(ShareObjective)
            objective = one_of(setup.get("objective") or "leximin", names, option("objective"))
        terms = cls(
            people=people,
            items=things,
            seed=setup["seed"],
            chores=bool(setup.get("chores")),
            cash=bool(setup.get("cash")),
            currency=currency_of(setup.get("currency")),
            unit=optional_money(setup.get("unit"), "unit"),
            extra_bequests=bool(setup.get("extra_bequests")),
            objective=objective,
        )
        check_estate(terms)
        return terms

    @property
    def has_money(self) -> bool:
        """Whether anything is paid out, by the estate or by the people."""
        return self.cash or any(x.get("amount") or x.get("price") for x in self.items)

    @property
    def is_priced(self) -> bool:
        return self.has_money or (not self.chores and any(x.get("start") for x in self.people))

    @property
    def coin(self) -> Fraction:
        return Fraction(self.unit or usual_unit(self.currency))

    @property
    def money(self) -> tuple[str, int | None]:
        return (self.currency, 0) if self.is_priced else ("", None)

    @property
    def asked(self) -> list[int]:
        """The items that people put a value on."""
        return [
            k
            for k, item in enumerate(self.items)
            if not item.get("amount") and not (item.get("to") and self.extra_bequests)
        ]

    @property
    def points(self) -> int:
        return 100 if len(self.items) <= _FEW_ITEMS else 1000

    @property
    def is_equal(self) -> bool:
        return len({person["share"] for person in self.people}) == 1

    @property
    def problem(self) -> Document:
        """A bequest goes by name."""
        by_name = any(item.get("with") or item.get("to") for item in self.items)
        return dict(vars(self)) if by_name else super().problem

    def due(self, person: int) -> Fraction:
        """The person's share, as a part of the whole."""
        shares = [Fraction(each["share"]) for each in self.people]
        return shares[person] / sum(shares)

    def checked(self, given: Mapping[str, Any], row: str = "") -> Document:
        """A blank is 0, and "x" marks an item that they cannot take, as ``cannot`` does."""
        texts, marks = given.get("values"), given.get("cannot") or [""] * len(self.items)
        if not all(isinstance(x, list) and len(x) == len(self.items) for x in (texts, marks)):
            said = Message("Please give exactly {count:,}: one for each.", count=len(self.items))
            raise RefusalError("values", said)
        values, cannot = {}, [""] * len(self.items)
        for k in self.asked:
            text, field = given["values"][k], f"values.{k}"
            cannot[k] = "on" if marks[k] or forbids(text) else ""
            signed = self.is_priced and not self.chores
            value = 0 if is_blank(text) or cannot[k] else money_of(text, field, signed)
            values[k] = value if self.is_priced else count_of(value, field, least=0) or 0
        if values and not self.is_priced and (spent := sum(values.values())) != self.points:
            said = Message(
                "These add up to {sum}, and you have {total} points. Change them, or balance them.",
                sum=spent,
                total=self.points,
            )
            raise RefusalError("values", said)
        if not any(values.values()) and not any(cannot) and len(values) == len(self.items):
            raise RefusalError("values", Message("Please give at least one price above 0."))
        answer: Document = {
            "values": [format_amount(values[k]) if k in values else "" for k in range(len(cannot))]
        }
        if any(cannot):
            answer["cannot"] = cannot
        if self.cash and not is_blank(given.get("budget")):
            answer["budget"] = format_amount(money_of(given["budget"], "budget"))
        return answer

    def carried(self, earlier: Self, answer: Document) -> Document | None:
        """Points keep their ratios when an item goes. Cash needs a budget, so it is asked again."""
        old, asked = self.by_item(earlier, answer["values"]), self.asked
        values = [old[k] or None if k in asked else "" for k in range(len(old))]
        kinds = [(terms.chores, terms.cash, terms.is_priced) for terms in (self, earlier)]
        if kinds[0] != kinds[1] or (not self.is_priced and {values[k] for k in asked} == {"0"}):
            return None
        if asked and not self.is_priced and None not in values:
            points = scaled([Fraction(x or 0) for x in values], self.points)
            values = [text and str(x) for text, x in zip(values, points, strict=True)]
        if "cannot" in answer:
            answer = answer | {"cannot": [x or "" for x in self.by_item(earlier, answer["cannot"])]}
        return answer | {"values": values}

    def divide(self, case: Case) -> Document:
        answers = [answer for answer in case.answers if answer]
        try:
            with refusing("items", ("objective", "unit")):
                return self.steadiest(case, partial(self._drawn, answers))
        except ImpossibleError as error:
            if not any("budget" in answer for answer in answers):
                raise RefusalError("items", message_of(error)) from None
        # The library's reason could give away a budget.
        said = Message(
            "No division keeps to the budgets and to everything that was set. Someone could raise "
            "their budget or take an item that they ruled out, or more could be sold."
        )
        raise RefusalError("items", said)

    def payment(self, part: Document) -> str:
        if not (paid := Fraction(part["pays"])):
            return ""
        amount = money_text(abs(paid), *self.money)
        return (
            Message("Pays {amount}", amount=amount)
            if paid > 0
            else Message("Receives {amount}", amount=amount)
        )

    def sold(self, people: Sequence[Document]) -> list[Document]:
        """The items that nobody gets, apart from savings and debts that are simply divided."""
        held = {k for person in people for k in person["items"]}
        return [
            x
            for k, x in enumerate(self.items)
            if k not in held and (x.get("with") or not x.get("amount"))
        ]

    def transfers(self, people: Sequence[Document]) -> list[tuple[str, str, Fraction]]:
        """The fewest payments, from what each pays in all. A draft may hide that."""
        names = [*(person["name"] for person in people), Message("The estate")]
        settlement = Settlement.of([-Fraction(person["pays"] or 0) for person in people])
        return [(names[a], names[b], amount) for a, b, amount in settlement.transfers]

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        rows: list[list[str]] = []
        for person in people:
            rows += [[person["name"], self.items[k]["name"], ""] for k in person["items"]]
            if self.has_money:
                rows.append([person["name"], Message("(cash)"), Figure(person["pays"] or "")])
        rows += [[Message("(sold)"), item["name"], ""] for item in self.sold(people)]
        thing = Message("Chore") if self.chores else Message("Item")
        columns = [Message("Name"), thing, Message("Pays (below 0: receives)")]
        if not self.has_money:
            return [Table(Message("Result"), columns[:2], [row[:2] for row in rows])]
        payments = [[a, b, Figure(format_amount(x))] for a, b, x in self.transfers(people)]
        headings = [Message("Paid by"), Message("Paid to"), in_context("money", "Amount")]
        return [
            Table(Message("Result"), columns, rows),
            Table(Message("Payments"), headings, payments),
        ]

    def _drawn(self, answers: Sequence[Document], seed: int) -> Document:
        table = self._table(answers)
        counts = {x["name"]: range_of(x["count"], "people") for x in self.people if x.get("count")}
        result = share_items(
            table,
            _SEARCH_SECONDS,
            objective=self.objective,
            entitlements=[person["share"] for person in self.people],
            cash=self.cash,
            unit=self.coin,
            bequests="extra" if self.extra_bequests else "count",
            per_person=counts or None,
            seed=seed,
        )
        return {
            "status": "divided",
            "verified": verify(table, result).accepted,
            "optimal": result.status == "optimal",
            "properties": None if result._table.estate.is_plain else result.properties,
            "people": [self._part(result, person) for person in range(len(self.people))],
        }

    def _table(self, answers: Sequence[Document]) -> Grid:
        """With its columns and rows beside it, so that no name can be mistaken for one."""
        names, sign = [person["name"] for person in self.people], -1 if self.chores else 1

        def grid(cells: list[Any], rows: Sequence[str], columns: Sequence[str]) -> Grid:
            return Grid(np.array(cells, object).reshape(len(rows), len(columns)), rows, columns)

        def cell(answer: Document, k: int) -> object:
            if answer.get("cannot") and answer["cannot"][k]:
                return "x"
            return sign * Fraction(self.items[k].get("amount") or answer["values"][k] or 0)

        columns = {key: [item.get(key) for item in self.items] for key in ("price", "with", "to")}
        columns["divisible"] = [bool(item.get("amount")) for item in self.items]
        rows: dict[str, list[Any]] = {
            "start": [sign * Fraction(person.get("start") or 0) for person in self.people],
            "budget": [answer.get("budget") for answer in answers],
        }
        cells = [cell(answer, k) for k in range(len(self.items)) for answer in answers]
        return replace(
            grid(cells, self.item_names, names),
            side_columns={key: grid(x, self.item_names, [key]) for key, x in columns.items()},
            side_rows={key: grid(x, [key], names) for key, x in rows.items()},
        )

    def _part(self, result: ShareResult, person: int) -> Document:
        """Every lot by this person's numbers alone, so that it tells nothing of another's.

        A lot's ``worth`` is its start, items and money; for chores, its burden less the money.
        """
        sign, reasons = -1 if self.chores else 1, list(result.reasons.values())
        own = reasons[person]
        worth = [own.views.get(name, own.final) for name in result.agents]
        beside = [each.final - each.total + each.money for each in reasons]
        return {
            "items": np.flatnonzero(result.owners == person).tolist(),
            "pays": format_amount((own.payment or 0) - own.money),
            "held": [format_amount(sign * (x - y)) for x, y in zip(worth, beside, strict=True)],
            "worth": [format_amount(sign * amount) for amount in worth],
            "whole": format_amount(sign * own.share / own.due),
            "fair": format_amount(sign * (own.share if self.is_priced else round(own.share, 1))),
            "has_fair_share": own.final >= own.share - self.coin * self.has_money,
            "envied": list(map(result.agents.index, own.envies)),
        }
