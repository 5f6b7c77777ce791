"""Share belongings or chores."""

from collections.abc import Sequence
from fractions import Fraction

from evenhand.base.documents import Document
from evenhand.base.messages import Message, in_context
from evenhand.base.scores import forbids
from evenhand.web.divisions.balancing import scaled
from evenhand.web.divisions.belongings import Belongings
from evenhand.web.fields import is_blank, money_of, plain_money
from evenhand.web.pages.controls import Control, SetupTable
from evenhand.web.pages.flow import CURRENCY, NAME, Flow, example_form
from evenhand.web.pages.forms import Form

_EXAMPLE = ((40, 10, 15, 20, 5, 10), (15, 35, 10, 10, 20, 10), (20, 10, 30, 10, 5, 25))
_THINGS, _PEOPLE = (
    Message("Piano\nOak table\nPhoto albums\nClock\nPainting\nGarden tools"),
    Message("Ann\nBo\nCy"),
)


class BelongingsFlow(Flow[Belongings]):
    TERMS = Belongings
    TITLE, LEAD = (
        Message("Share belongings or chores"),
        Message("An estate, a parting, or the housework: who gets what, with or without cash."),
    )
    PRIVACY = Message(
        "everyone sees who gets what, and any payments. Each person's points or "
        "prices, and any budget, stay their own, even from you."
    )
    CONTROLS = (
        Control(
            "chores",
            Message("What are you sharing?"),
            kind="radio",
            options=(
                ("", Message("Belongings"), Message("Things that people want.")),
                ("on", Message("Chores"), Message("Jobs that someone has to do.")),
            ),
        ),
        SetupTable(
            "items",
            Message("Items"),
            Message("Give an amount only for money, such as savings, or a debt with a minus sign."),
            (
                NAME,
                Control("amount", in_context("money", "Amount"), kind="money"),
                Control(
                    "price",
                    Message("Sells for"),
                    Message("An item with a price may be sold."),
                    "money",
                ),
                Control(
                    "with",
                    Message("Goes with"),
                    Message("A loan goes with its car, so name the car."),
                ),
                Control("to", Message("Left to"), Message("For a bequest, name the heir.")),
            ),
            example=_THINGS,
        ),
        SetupTable(
            "people",
            Message("People"),
            Message("For unequal shares, give each a number such as 2, or 50%."),
            (
                NAME,
                Control("share", Message("Share")),
                Control(
                    "start",
                    Message("Had before"),
                    Message("Gifts had before count towards a share."),
                    "money",
                ),
                Control(
                    "count",
                    Message("Number of items"),
                    Message("The number of items is a maximum, or a range such as 2-4."),
                ),
            ),
            figured=True,
            example=_PEOPLE,
        ),
        Control(
            "cash",
            Message("May cash change hands?"),
            kind="radio",
            options=(
                ("", Message("No cash"), Message("Nobody pays another out of their own pocket.")),
                (
                    "on",
                    Message("Cash evens things out"),
                    Message("Each person gives prices, and those who do best pay the others."),
                ),
            ),
        ),
        CURRENCY,
    )
    FOLDED = (
        Control(
            "extra_bequests",
            Message("Bequests come on top of a share"),
            Message("Otherwise they count towards it."),
            "tick",
        ),
        Control("unit", Message("Round money to"), Message("Blank for the smallest coin"), "money"),
        Control(
            "objective",
            Message("What is fairest?"),
            kind="select",
            options=(
                ("leximin", Message("The worst-off first, then the next")),
                ("maximin", Message("The worst-off first, then the sum")),
                ("nash", Message("The largest product of the totals")),
            ),
        ),
    )

    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        return example_form(items=_THINGS, people=_PEOPLE), [{"values": list(x)} for x in _EXAMPLE]

    def given(self, terms: Belongings, form: Form, row: str = "") -> Document:
        values, cannot = (form.numbered(name, len(terms.items)) for name in ("values", "cannot"))
        budget = plain_money(form["budget"])
        return {"values": list(map(plain_money, values)), "cannot": cannot, "budget": budget}

    def balance(self, terms: Belongings, form: Form, row: str = "") -> None:
        """Blanks share what is left. With none, or nothing left, the points keep their ratios."""
        ruled_out = {k for k in terms.asked if form[f"cannot.{k}"] or forbids(form[f"values.{k}"])}
        if not (names := [f"values.{k}" for k in terms.asked if k not in ruled_out]):
            return
        blanks = [name for name in names if is_blank(form[name])]
        points = {x: Fraction() if x in blanks else money_of(form[x], x) for x in names}
        if blanks and (left := terms.points - sum(points.values())) > 0:
            points |= dict.fromkeys(blanks, Fraction(left) / len(blanks))
        form.typed |= zip(names, map(str, scaled(list(points.values()), terms.points)), strict=True)
