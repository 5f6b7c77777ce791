"""Share belongings or chores."""

from collections.abc import Sequence
from fractions import Fraction

from evenhand.base.documents import Document
from evenhand.base.messages import Message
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
        "prices stay their own, even from you."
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
        SetupTable("items", Message("Items"), "", (NAME,), example=_THINGS),
        SetupTable(
            "people",
            Message("People"),
            Message("For unequal shares, give each a number such as 2, or 50%."),
            (NAME, Control("share", Message("Share"))),
            figured=True,
            example=_PEOPLE,
        ),
        Control(
            "cash",
            Message("May cash change hands?"),
            kind="radio",
            options=(
                ("", Message("No cash"), Message("Each person spreads points over the items.")),
                (
                    "on",
                    Message("Cash evens things out"),
                    Message("Each person gives prices, and those who do best pay the others."),
                ),
            ),
        ),
        CURRENCY,
    )

    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        return example_form(items=_THINGS, people=_PEOPLE), [{"values": list(x)} for x in _EXAMPLE]

    def given(self, terms: Belongings, form: Form, row: str = "") -> Document:
        return {"values": list(map(plain_money, form.numbered("values", len(terms.items))))}

    def balance(self, terms: Belongings, form: Form, row: str = "") -> None:
        """Blanks share what is left. With none, or nothing left, the points keep their ratios."""
        names = [f"values.{k}" for k in range(len(terms.items))]
        blanks = [name for name in names if is_blank(form[name])]
        points = {x: Fraction() if x in blanks else money_of(form[x], x) for x in names}
        if blanks and (left := terms.points - sum(points.values())) > 0:
            points |= dict.fromkeys(blanks, Fraction(left) / len(blanks))
        form.typed |= zip(names, map(str, scaled(list(points.values()), terms.points)), strict=True)
