"""What a reader tells its user: an account of what it read, or a question that it must ask.

Both come as an English sentence and as the parts of that sentence, so that a page can show them
as controls and in another language.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from evenhand.base.feedback import note
from evenhand.base.messages import listed, quoted
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.errors import InputError

Axis: TypeAlias = Literal["row", "column"]

RemarkKind: TypeAlias = Literal[
    "title", "footnote", "sum", "text", "label", "unlike", "quantity", "hidden", "ignored",
    "earlier", "section", "budget", "beds", "entitlement", "person_max", "person_min", "item_max",
    "item_min", "conflict", "kept", "shown", "transposed", "ranks", "ticks", "namesakes", "shares",
    "export", "check", "scored", "places", "allowed", "forbidding", "date",
]  # fmt: skip
QuestionKind: TypeAlias = Literal[
    "sum", "unlike", "limit", "hidden", "orientation", "ranks", "ticks", "words", "columns",
    "points", "decimal",
]  # fmt: skip

#: What each remark says, where ``{}`` stands for 'the row "Total"' or the like. Where one row and
#: several need different words, they are given as a pair.
_REMARKS: dict[RemarkKind, str | tuple[str, str]] = {
    "title": "left out {} as a title",
    "footnote": "left out {} as a footnote",
    "sum": ("left out {}, which is the sum of the others", "left out {}, which are sums of others"),
    "check": ("left out {}, which checks the others", "left out {}, which check the others"),
    "scored": "scored the ranks from the number of items down to 1",
    "text": ("left out {}, which holds no values", "left out {}, which hold no values"),
    "label": ("left out {}, which numbers the rows", "left out {}, which number the rows"),
    "unlike": "left out {}, whose numbers are not preferences",
    "quantity": "left out {} as a quantity, so each row goes whole to one person",
    "hidden": ("left out {}, which is hidden", "left out {}, which are hidden"),
    "ignored": "left out {}, as asked",
    "earlier": "took the latest answer from {}",
    "section": ("left out {}, which heads a section", "left out {}, which head sections"),
    "budget": "took {} as budgets",
    "beds": "took {} as how many each room sleeps",
    "entitlement": "took {} as entitlements",
    "person_max": "took {} as the most items for each person",
    "person_min": "took {} as the fewest items for each person",
    "item_max": "took {} as the most people for each item",
    "item_min": "took {} as the fewest people for each item",
    "conflict": "took {} as conflicts, which forbid a pair",
    "allowed": "took {} as the pairs that are allowed",
    "forbidding": "took {} as a conflict",
    "date": "took {} as the dates",
    "places": "took the most people for each item from its name",
    "kept": "kept {} as values",
    "shown": "kept {}, though hidden",
    "transposed": "swapped rows and columns",
    "ranks": "took the cells as ranks, with 1 the best",
    "ticks": "took {} as ticks, each worth 1",
    "namesakes": "told apart the people called {}",
    "shares": "took the percentages as shares of the rent",
    "export": "took it as an export from {}",
}
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Remark:
    """One thing that the reader left out or assumed.

    Attributes
    ----------
    names
        The rows or columns that it is about; or, with no ``axis``, the people or the words.
    """

    kind: RemarkKind
    names: tuple[str, ...] = ()
    axis: Axis | None = None

    def __str__(self) -> str:
        several = len(self.names) > 1
        wording = _REMARKS[self.kind]
        subject: str = listed(map(quoted, self.names), most=_NAMES_SHOWN)
        if self.axis == "row" and all(re.fullmatch(r"line \d+", name) for name in self.names):
            subject = listed(self.names, most=_NAMES_SHOWN)
        elif self.axis:
            subject = f"the {self.axis}{'s' * several} {subject}"
        return (wording if isinstance(wording, str) else wording[several]).format(subject)


@dataclass(frozen=True)
class Account:
    """What was read from a file.

    Attributes
    ----------
    people
        Their names. Those of a table with no names count from 1.
    items
        How many items or rooms there are.
    """

    source: str
    people: Sequence[str]
    items: int
    item_noun: str = "item"
    remarks: tuple[Remark, ...] = ()

    def __str__(self) -> str:
        shown = [quoted(name, 30)[1:-1] for name in self.people[:_NAMES_SHOWN]]
        names = ", ".join(shown) + (", …" if len(self.people) > _NAMES_SHOWN else "")
        people = counted(len(self.people), "person", "people")
        start = f"Read {people} ({names}) and {counted(self.items, self.item_noun)}"
        return "; ".join([start, *map(str, self.remarks)]) + "."

    def announce(self) -> None:
        """Send the account to whoever takes this context's notes."""
        line = AccountLine(self)
        line.account = self
        note(line)


class AccountLine(str):
    """The note that says what was read, which keeps its parts."""

    account: Account


@dataclass(frozen=True)
class Choice:
    """One answer to a question.

    Attributes
    ----------
    key
        What the answer is, for a page that has words of its own: ``"ignore"``, ``"keep"``, ….
    label
        The answer in English, as it follows "to": ``"leave it out"``.
    options
        The keywords and values that give this answer. ``ReadOptions.answered`` takes those that
        are for reading; any other, such as ``scores``, is for the job.
    """

    key: str
    label: str
    options: Mapping[str, object] = field(default_factory=dict)

    def __str__(self) -> str:
        settings = " ".join(option(keyword, value) for keyword, value in self.options.items())
        return f"{settings} to {self.label}"


class Question(InputError):  # noqa: N818
    """A file has two plausible readings that give different answers, and its user must choose.

    Attributes
    ----------
    doubt
        The message without its remedies, so with no option in it.
    subject
        The row, column or cell text that is asked about; empty when it is the whole table.
    """

    doubt: str
    kind: QuestionKind
    subject: str
    axis: Axis | None
    choices: tuple[Choice, ...]

    @classmethod
    def about(
        cls,
        kind: QuestionKind,
        doubt: str,
        choices: Sequence[Choice],
        subject: str = "",
        axis: Axis | None = None,
    ) -> "Question":
        remedies = ", or ".join(map(str, choices))
        joint = " Use" if doubt.endswith(".") else ", or use" if "; " in doubt else "; use"
        question = cls(
            f"{doubt}{joint} {remedies}.",
            field=next(iter(choices[0].options)),
        )
        question.doubt, question.kind, question.choices = doubt, kind, tuple(choices)
        question.subject, question.axis = subject, axis
        return question
