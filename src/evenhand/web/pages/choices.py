"""Give out choices in a class or a club."""

from collections.abc import Mapping, Sequence

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.divisions.choices import Choices
from evenhand.web.divisions.view import View
from evenhand.web.pages.controls import Control, SetupTable
from evenhand.web.pages.flow import NAME, Flow, example_form
from evenhand.web.pages.forms import Form

#: Each person's options in order. The last never answered.
_EXAMPLE = ("012", "021", "013", "031", "102", "130", "203", "")
_TITLE, _PEOPLE = Message("Friday clubs"), Message("Ann\nBo\nCy\nDi\nEd\nFlo\nGus\nHal")
_OPTIONS = Message("Pottery\t2\nDrama\t2\nChess\t2\nFootball\t3")
PLACES = Control("places", Message("Places"))


class ChoicesFlow(Flow[Choices]):
    TERMS = Choices
    TITLE, LEAD, PRIVACY = (
        Message("Give out choices"),
        Message("For a class or a club: everyone puts the options in order, and gets one place."),
        Message(
            "anyone with a link sees the names, and at the end who got what. You also see which "
            "of their choices each person got, and the waiting lists. Nobody sees a whole list "
            "of choices."
        ),
    )
    CONTROLS = (
        Control(
            "title",
            Message("What is it for?"),
            Message("Optional, such as “{example}”", example=_TITLE),
        ),
        SetupTable(
            "items",
            Message("Options"),
            Message(
                "With places of 5-12, an option runs only if it has 5. With no number, people "
                "are spread evenly."
            ),
            (NAME, PLACES),
            figured=True,
            example=_OPTIONS,
        ),
        SetupTable(
            "people",
            Message("Names"),
            Message(
                "You can paste columns from a spreadsheet. A year or class is optional, and is "
                "spread evenly over the options."
            ),
            (
                NAME,
                Control("group", Message("Year or class")),
                Control(
                    "priority",
                    Message("Priority"),
                    Message("Priority 1 goes first, and a blank goes last."),
                ),
                Control(
                    "email",
                    Message("Email"),
                    Message("An address is only put in the file for a mail merge."),
                ),
            ),
            example=_PEOPLE,
        ),
        Control(
            "choices",
            Message("How many choices does each person give?"),
            Message("Blank for five"),
            "number",
        ),
        Control(
            "personal",
            Message("How will they answer?"),
            kind="radio",
            options=(
                (
                    "",
                    Message("One link for everyone"),
                    Message("Each person picks their own name."),
                ),
                (
                    "on",
                    Message("A personal link for each"),
                    Message("Print a sheet of QR codes, or download a file for a mail merge."),
                ),
            ),
        ),
    )
    FOLDED = (
        Control(
            "periods",
            Message("Periods"),
            Message("One on each line. Each person gets another option in each, from one list."),
            "lines",
        ),
        Control("friend", Message("Each person may name a friend to be with"), kind="tick"),
        Control(
            "lottery",
            Message("Announced seed"),
            Message(
                "Any text. Everyone is shown it, and can work out the order of the lots from it."
            ),
        ),
    )

    @property
    def labels(self) -> dict[str, str]:
        places = {"per_item": PLACES.label, "priorities": Message("Priority")}
        return super().labels | places | {"seed": Message("Announced seed")}

    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        form = example_form(title=_TITLE, items=_OPTIONS, people=_PEOPLE, choices="3")
        return form, [{"order": list(order)} if order else None for order in _EXAMPLE]

    def given(self, terms: Choices, form: Form, row: str = "") -> Document:
        return {"order": form.numbered("order", terms.choices), "friend": form["friend"]}

    def names(self, view: View) -> tuple[Mapping[str, object], Mapping[str, object]]:
        people, items = view.terms.people, view.terms.items
        return {x["name"]: x["id"] for x in people}, {x["name"]: x["id"] for x in items}

    def has_one_each(self, terms: Choices) -> bool:
        return len(terms.periods) < 2
