"""A household divides its rooms and rent."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Self

from evenhand.base.amounts import decimal_places, format_amount
from evenhand.base.documents import Document
from evenhand.base.messages import Message, message_of
from evenhand.errors import ImpossibleError, InputError
from evenhand.rent import Division, divide_rent
from evenhand.rent.layouts import layouts_of
from evenhand.reports.model import Figure, Table
from evenhand.verification import verify
from evenhand.web import limits
from evenhand.web.divisions.terms import Case, Setup, Terms, rows_of
from evenhand.web.fields import count_of, currency_of, is_blank, money_of
from evenhand.web.money import currency_in, money_text, usual_unit
from evenhand.web.refusals import RefusalError, not_one_each, refusing, too_many

_COUPLE = re.compile(r"\S\s*[&+＆＋]\s*\S")


@dataclass(frozen=True, kw_only=True)
class Rent(Terms):
    """A bid is for a whole room, and those who sleep in a room split its rent equally.

    A room has ``beds``. A person may be a ``couple``, who bid as one and get a room to themselves.
    """

    KIND = "rent"

    total: str
    unit: str
    currency: str = ""

    @classmethod
    def of(cls, setup: Setup) -> Self:
        rooms = rows_of(setup, "items", limits.PEOPLE, beds=_beds)
        people = rows_of(setup, "people", limits.PEOPLE, couple=lambda given, _: given)
        for person in people:
            is_pair = (
                _COUPLE.search(person["name"]) if person["couple"] is None else person["couple"]
            )
            person["couple"] = bool(is_pair)
        beds = [room["beds"] for room in rooms]
        if sum(beds) < len(people):
            raise RefusalError(
                "people",
                Message(
                    "There is room for {beds}, and there are {people:,} people. Add a room, "
                    "mark one as shared, or put a couple on one line.",
                    beds=sum(beds),
                    people=len(people),
                ),
            )
        with refusing("items"):
            layouts_of(beds, len(people), sum(person["couple"] for person in people))
        rent = money_of(setup.get("total"), "total")
        currency = currency_of(setup.get("currency") or currency_in(str(setup["total"])))
        unit = money_of(
            usual_unit(currency) if is_blank(setup.get("unit")) else setup["unit"], "unit"
        )
        if not rent or not unit:
            raise RefusalError(
                "unit" if rent else "total", Message("Please enter a number above 0.")
            )
        if rent % unit:
            raise RefusalError(
                "total",
                Message(
                    "Rents rounded to {unit} cannot add up to this. Change the rent or the "
                    "rounding.",
                    unit=money_text(unit),
                ),
            )
        money = {"total": format_amount(rent), "unit": format_amount(unit), "currency": currency}
        return cls(people=people, items=rooms, seed=setup["seed"], **money)

    @property
    def is_quick(self) -> bool:
        return not self.spare

    @property
    def money(self) -> tuple[str, int | None]:
        return self.currency, decimal_places(Fraction(self.unit))

    @property
    def spare(self) -> str:
        """``"rooms"`` or ``"beds"`` when some may stay empty."""
        if len(self.items) > len(self.people):
            return "rooms"
        return "beds" * (sum(room["beds"] for room in self.items) > len(self.people))

    @property
    def adds_up(self) -> bool:
        """Whether a person's bids must add up to the rent."""
        return self.spare != "rooms"

    @property
    def has_sharers(self) -> bool:
        return len(self.people) > len(self.items)

    def checked(self, given: Mapping[str, Any], row: str = "") -> Document:
        bids, budget = given.get("bids") or (), given.get("budget")
        if not isinstance(bids, list) or len(bids) != len(self.items):
            raise not_one_each(f"bids{row}", len(self.items))
        amounts = [money_of(bid, f"bids{row}.{k}", negative=True) for k, bid in enumerate(bids)]
        if self.adds_up and sum(amounts) != Fraction(self.total):
            bid_sum, total = (money_text(x, *self.money) for x in (sum(amounts), self.total))
            raise RefusalError(
                f"bids{row}",
                Message(
                    "These add up to {sum}, and the rent is {total}. Change them, or balance them.",
                    sum=bid_sum,
                    total=total,
                ),
            )
        most = None if is_blank(budget) else money_of(budget, f"budgets{row}" if row else "budget")
        return {
            "bids": [format_amount(amount) for amount in amounts],
            "budget": None if most is None else format_amount(most),
        }

    def carried(self, earlier: Self, answer: Document) -> Document:
        """To reach a new total, every bid moves alike, which keeps their differences."""
        bids = self.by_item(earlier, answer["bids"])
        if self.adds_up and None not in bids:
            missing = Fraction(self.total) - sum(map(Fraction, bids))
            each = round(missing / len(bids), 2)
            moves = [missing - each * (len(bids) - 1), *[each] * (len(bids) - 1)]
            bids = [format_amount(Fraction(bid) + x) for bid, x in zip(bids, moves, strict=True)]
        return answer | {"bids": bids}

    def divide(self, case: Case) -> Document:
        try:
            return self.steadiest(case, partial(self._drawn, [x for x in case.answers if x]))
        except ImpossibleError:  # The library's reason would give away whose budget is tight.
            return {"status": "impossible"}
        except InputError as error:
            if error.field != "unit":
                raise
            raise RefusalError("unit", message_of(error)) from None

    def payment(self, part: Document) -> str:
        return money_text(part["pays"], *self.money)

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        rent = (
            Message("Rent ({currency})", currency=self.currency)
            if self.currency
            else Message("Rent")
        )
        rows = [
            [x["name"], self.items[x["items"][0]]["name"], Figure(x["pays"] or "")] for x in people
        ]
        return [Table(Message("Rent"), [Message("Name"), Message("Room"), rent], rows)]

    def _drawn(self, answers: Sequence[Document], seed: int) -> Document:
        # Rooms and people go by number, so that none can be mistaken for a budget or a total.
        bids = [[Fraction(bid) for bid in answer["bids"]] for answer in answers]
        division = divide_rent(
            bids,
            self.total,
            budgets=[answer["budget"] for answer in answers],
            beds=[room["beds"] for room in self.items],
            couples=[str(k + 1) for k, person in enumerate(self.people) if person["couple"]],
            whole_rooms=True,
            unit=self.unit,
            time_limit=limits.SEARCH_SECONDS,
            seed=seed,
        )
        return {
            "status": "divided",
            "verified": verify(bids, division).accepted,
            "passed_over": bool(division.passed_over),
            "couples_apart": division._leaves_couples_aside,
            "exact": not division.rounding_envy,
            "people": [_part(division, person.name) for person in division.people],
        }


def _beds(given: object, field: str) -> int:
    if (beds := count_of(given, field) or 1) > limits.PEOPLE:
        raise too_many(field, limits.PEOPLE)
    return beds


def _part(division: Division, name: str) -> Document:
    deals: list[Document] = [
        {"room": int(deal.room) - 1}
        | {
            key: format_amount(getattr(deal, key), division.places)
            for key in ("bid", "rent", "surplus")
        }
        for deal in division.deals(name)
    ]
    return {"items": [deals[0]["room"]], "pays": deals[0]["rent"], "deals": deals}
