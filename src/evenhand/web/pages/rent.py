"""Split the rent."""

from collections.abc import Sequence
from fractions import Fraction

from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.divisions.balancing import shifted
from evenhand.web.divisions.rent import Rent
from evenhand.web.divisions.terms import Setup
from evenhand.web.divisions.view import View
from evenhand.web.fields import is_blank, money_of, plain_money
from evenhand.web.pages.controls import Control, SetupTable
from evenhand.web.pages.flow import CURRENCY, NAME, Flow, example_form
from evenhand.web.pages.forms import Form

#: In thousandths of the rent.
_EXAMPLE = ((385, 365, 250), (330, 420, 250), (350, 350, 300))
_ROOMS, _PEOPLE, _TOTAL = (
    Message("Attic\nGarden room\nBox room"),
    Message("Ann\nBo\nCy"),
    Message("£2,000"),
)


class RentFlow(Flow[Rent]):
    TERMS = Rent
    TITLE, LEAD, PRIVACY = (
        Message("Split the rent"),
        Message("Who gets which room, at what rent, so that no one would swap."),
        Message(
            "everyone sees the rooms and rents at the end. With private links, each "
            "person's bids and budget stay their own."
        ),
    )
    CREATE = Message("Start the bidding")
    CONTROLS = (
        SetupTable(
            "items",
            Message("Rooms"),
            Message("Give a number only where two or more may share. Spare rooms are fine."),
            (NAME, Control("beds", Message("Sleeps"))),
            figured=True,
            example=_ROOMS,
        ),
        SetupTable(
            "people",
            Message("People"),
            Message("A couple goes in one row, as “Ann & Bo”."),
            (NAME,),
            example=_PEOPLE,
        ),
        Control(
            "total",
            Message("Rent for the whole home"),
            Message("Such as {example}", example=_TOTAL),
            "money",
        ),
        CURRENCY,
        Control(
            "unit",
            Message("Round rents to"),
            Message("Blank for the smallest coin"),
            "money",
        ),
    )

    def setup(self, form: Form, view: View | None) -> Setup:
        """A name says whether it is a couple's, unless it has not changed."""
        setup = super().setup(form, view)
        known = {person["name"]: person["couple"] for person in view.terms.people} if view else {}
        for person in setup.get("people", ()):
            person["couple"] = known.get(person["name"])
        return setup

    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        form = example_form(items=_ROOMS, people=_PEOPLE, total=_TOTAL)
        part = money_of(form["total"], "total") / 1000
        return form, [{"bids": [k * part for k in row], "budget": None} for row in _EXAMPLE]

    def given(self, terms: Rent, form: Form, row: str = "") -> Document:
        budget = plain_money(form[f"budgets{row}" if row else "budget"])
        bids = form.numbered(f"bids{row}", len(terms.items))
        return {"bids": list(map(plain_money, bids)), "budget": budget}

    def balance(self, terms: Rent, form: Form, row: str = "") -> None:
        """Blanks share what is left. With none, or nothing left, every bid moves alike."""
        names = [f"bids{row}.{k}" for k in range(len(terms.items))]
        blanks = [name for name in names if is_blank(form[name])]
        bids = {
            x: Fraction()
            if x in blanks
            else max(money_of(plain_money(form[x]), x, True), Fraction())
            for x in names
        }
        left = Fraction(terms.total) - sum(bids.values())
        moving = blanks if blanks and left >= 0 else names
        amounts = [bids[name] for name in moving]
        moved = shifted(amounts, sum(amounts, left), Fraction(terms.unit))
        bids |= dict(zip(moving, moved, strict=True))
        form.typed |= {name: format_amount(bid) for name, bid in bids.items()}
