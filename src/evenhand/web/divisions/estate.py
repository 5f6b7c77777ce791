"""Checks the money, prices and bequests in a set-up, before anyone is asked for values."""

from fractions import Fraction
from typing import TYPE_CHECKING

from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.text import normalised
from evenhand.web.fields import is_blank, money_of
from evenhand.web.money import money_text
from evenhand.web.refusals import RefusalError

if TYPE_CHECKING:
    from evenhand.web.divisions.belongings import Belongings


def optional_money(given: object, field: str) -> str:
    return "" if is_blank(given) else format_amount(money_of(given, field, negative=True))


def check_estate(terms: "Belongings") -> None:
    """Refuse what the library would, beside its own cell. Names take their rows' spelling."""
    if terms.coin <= 0:
        raise RefusalError("unit", Message("Please enter a number above 0."))
    if terms.chores and terms.objective == "nash":
        raise RefusalError("objective", Message("This one has no meaning for chores."))
    for k, item in enumerate(terms.items):
        if item["to"]:
            item["to"] = _row(terms.people, item["to"], f"items.{k}.to")["name"]
        other = _row(terms.items, item["with"], f"items.{k}.with") if item["with"] else item
        item["with"] = "" if other is item else other["name"]
        if fault := _fault(terms, item, other):
            raise RefusalError(f"items.{k}.{fault[0]}", fault[1])


def _fault(terms: "Belongings", item: Document, other: Document) -> tuple[str, Message] | None:
    """A column, and what is wrong in it. ``other`` is what the item goes with, or else itself."""
    for key in ("amount", "price"):
        if item[key] and terms.chores:
            return key, Message("Chores have no amount or price. Please leave this blank.")
        if Fraction(item[key] or 0) % terms.coin:
            said = Message(
                "This cannot be split in steps of {unit}. Round it, or change the rounding.",
                unit=money_text(terms.coin),
            )
            return key, said
    if item["price"] and (item["amount"] or item["to"] or other["to"]):
        return "price", Message("Money and bequests are not sold. Please leave this blank.")
    if other is not item and other["amount"] and not (other["with"] or other["to"]):
        return "with", Message("{name:quoted} is money, which is split.", name=other["name"])
    if item["to"] and other["to"] not in ("", item["to"]):
        return "to", Message("{name:quoted} is left to someone else.", name=other["name"])
    if not (item["amount"] or other["amount"]) and bool(item["price"]) != bool(other["price"]):
        said = Message(
            "This would be sold along with {name:quoted}. Give both a price, even of 0, or "
            "neither.",
            name=other["name"],
        )
        return "price", said
    return None


def _row(rows: list[Document], name: str, field: str) -> Document:
    for spelt in (str, normalised):
        for row in rows:
            if spelt(row["name"]) == spelt(name):
                return row
    raise RefusalError(field, Message("There is no “{name}” here. Check its spelling.", name=name))
