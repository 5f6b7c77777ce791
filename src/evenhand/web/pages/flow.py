"""What the pages of a division need from each kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from fastapi import Request

from evenhand.base.documents import Document
from evenhand.base.messages import Message, worded
from evenhand.web.divisions.service import Files
from evenhand.web.divisions.terms import Setup, Terms
from evenhand.web.divisions.view import View
from evenhand.web.pages.controls import Control, SetupTable
from evenhand.web.pages.forms import Form
from evenhand.web.refusals import RefusalError

_Terms = TypeVar("_Terms", bound=Terms)
NAME = Control("name", Message("Name"))
CURRENCY = Control(
    "currency",
    Message("Currency"),
    Message("Optional"),
    options=[(sign,) for sign in ("£", "€", "$", "円", "₹", "₩", "kr", "CHF")],
)


class Flow(ABC, Generic[_Terms]):
    """Translates between a kind's forms and its ``Terms``.

    Its template is ``parts.html``, with the macros that those in ``division/`` call.

    Attributes
    ----------
    TITLE, LEAD, PRIVACY, CREATE
        For its first page: what it is, what it does, who will see what, and its last button.
    CONTROLS, FOLDED
        Its form. Each has the name of a field of the terms. Few will need those that are folded.
    """

    TERMS: type[_Terms]
    TITLE: ClassVar[Message]
    LEAD: ClassVar[Message]
    PRIVACY: ClassVar[Message]
    CREATE: ClassVar[Message] = Message("Make the links")
    CONTROLS: ClassVar[Sequence[Control | SetupTable]]
    IS_UPLOAD: ClassVar[bool] = False
    FOLDED: ClassVar[Sequence[Control | SetupTable]] = ()

    @property
    def controls(self) -> dict[str, Control | SetupTable]:
        return {control.name: control for control in (*self.CONTROLS, *self.FOLDED)}

    @property
    def labels(self) -> dict[str, str]:
        """How the library's messages are to name each option, and each of its values."""
        labels = {name: control.label for name, control in self.controls.items()}
        for name, control in self.controls.items():
            if isinstance(control, SetupTable):
                labels = {column.name: column.label for column in control.columns} | labels
            else:
                labels |= {f"{name}={x[0]}": x[1] for x in control.options if x[1:]}
        return labels

    def setup(self, form: Form, view: View | None) -> Setup:
        """The form's set-up, or its changes to ``view``. It may hold ``only`` one control."""
        return {
            name: control.read(form.typed)
            for name, control in self.controls.items()
            if form["only"] in ("", name)
        }

    def tidied(self, form: Form) -> dict[str, str]:
        """What was typed, with whatever was pasted moved into its table."""
        for control in self.controls.values():
            if isinstance(control, SetupTable):
                control.tidy(form.typed)
        return form.typed

    def files(self, form: Form) -> Files:
        return {}

    def typed(self, terms: _Terms) -> dict[str, str]:
        """The form, filled in with these terms."""
        return self.filled(vars(terms))

    def filled(self, values: Mapping[str, Any]) -> dict[str, str]:
        found = (each.typed(values[name]) for name, each in self.controls.items() if name in values)
        return {name: text for fields in found for name, text in fields.items()}

    @abstractmethod
    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        """The organiser's form filled in, and everyone's answer."""

    def facts(self, request: Request, view: View) -> Document:
        """Whatever else its templates need."""
        return {}

    def given(self, terms: _Terms, form: Form, row: str = "") -> Document:
        """One person's answer, unchecked. ``row`` says whose, in a form that holds everyone's."""
        return {}

    def balance(self, terms: _Terms, form: Form, row: str = "") -> None:
        """Change what was typed so that it adds up, in a flow where it must."""
        return

    def names(self, view: View) -> tuple[Mapping[str, object], Mapping[str, object]]:
        """The people and the items that can be paired by hand, with what a pin calls each."""
        return {}, {}

    def has_one_each(self, terms: _Terms) -> bool:
        """Whether fixing a person to an item moves them from any other."""
        return False

    def pinned(self, form: Form, view: View) -> list[list[Any]]:
        """The pins, after a decision by hand or the undoing of one."""
        kind, pins = form["action"], view.latest.terms.by_hand
        if kind == "undo":
            return [pin for k, pin in enumerate(pins) if k != form.position("pin")]
        people, items = self.names(view.latest_result)
        person = _known(form, "leaver" if kind == "drop" else "person", people)
        item = "" if kind == "drop" else _known(form, "item", items)
        moves = kind == "fix" and self.has_one_each(view.terms)  # type: ignore[arg-type]
        kept = (
            pin
            for pin in pins
            if pin[1] != person or not (pin[2] in (item, "") or (moves and pin[0] == "fix"))
        )
        return [*kept, [kind, person, item]]


def example_form(**texts: str) -> Form:
    """With each text in the language that is being spoken."""
    return Form({name: worded(text) for name, text in texts.items()})


def _known(form: Form, field: str, names: Mapping[str, object]) -> object:
    typed = form[field].strip()
    for spell in (str, str.casefold):
        for name, key in names.items():
            if spell(name) == spell(typed):
                return key
    raise RefusalError(
        field,
        Message("There is no “{name}” here. Check its spelling.", name=typed[:80])
        if typed
        else Message("Please fill this in."),
    )
