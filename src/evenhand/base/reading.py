"""What a reader tells its user: an account of what it read, or a question that it must ask."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from evenhand.base.feedback import note
from evenhand.base.messages import Message, as_message, quoted, worded
from evenhand.base.options import as_flag, option
from evenhand.base.text import counted
from evenhand.errors import InputError

_NAMES_SHOWN = 5
_MOST_ANSWERS = 6


@dataclass(frozen=True)
class Choice:
    """One answer to a question.

    Attributes
    ----------
    label
        The answer as it follows "to": ``"leave it out"``.
    options
        The keywords and values that give it, with a list for a repeated option.
        ``ReadOptions.answered`` takes those that are for reading, and the rest are for the job.
    """

    key: str
    label: str
    options: Mapping[str, object] = field(default_factory=dict)

    @property
    def settings(self) -> list[tuple[str, object]]:
        given = self.options.items()
        return [(key, x) for key, own in given for x in (own if isinstance(own, list) else [own])]

    @property
    def arguments(self) -> list[str]:
        """What to add to the command."""
        words: list[object] = []
        for key, value in self.settings:
            words += [as_flag(key, value)] if isinstance(value, bool) else [as_flag(key), value]
        return list(map(str, words))

    @property
    def advice(self) -> Message:
        named: Iterator[Message] = (option(*setting) for setting in self.settings)
        settings = reduce(lambda one, other: Message("{one} {other}", one=one, other=other), named)
        return Message("{settings} to {label}", settings=settings, label=self.label)


def choice_to(label: str, /, **options: object) -> Choice:
    """The answer that these options give."""
    return Choice(next(iter(options)), as_message(label, {}), options)


class Question(InputError):  # noqa: N818
    """A file can be read in ways that give different answers, and its user must choose.

    Attributes
    ----------
    doubt
        The message without its answers.
    choices
        The answers, with the likeliest first.
    subject
        The row, column or cell text that is asked about; empty when it is the whole table.
    is_slight
        Whether it is a doubt that only ``verify`` needs, since a release read the file otherwise.
    """

    doubt: str
    kind: str
    subject: str
    choices: tuple[Choice, ...]
    is_slight = False

    @classmethod
    def about(
        cls, kind: str, doubt: str, choices: Sequence[Choice], subject: str = ""
    ) -> "Question":
        choices = tuple(choices[:_MOST_ANSWERS])
        text = Message("{doubt}; use {answers}.", doubt=doubt, answers=_either(choices))
        question = cls(text, field=next(iter(choices[0].options)))
        question.doubt, question.kind = doubt, kind
        question.choices, question.subject = choices, subject
        return question

    @property
    def assumption(self) -> Message:
        """What to say when the first answer was taken without asking."""
        return Message(
            "{doubt}. The choice made was to {label}; if that is wrong, use {answers}.",
            doubt=self.doubt,
            label=self.choices[0].label,
            answers=_either(self.choices[1:]),
        )

    def to_dict(self) -> dict[str, Any]:
        answers = [{"args": x.arguments, "means": worded(x.label)} for x in self.choices]
        return {"status": "question", "question": worded(self.doubt), "answers": answers}


def _either(choices: Sequence[Choice]) -> Message:
    each = (choice.advice for choice in choices)
    return reduce(lambda one, other: Message("{one}, or {other}", one=one, other=other), each)


@dataclass(frozen=True)
class Account:
    """What was read from a file.

    Attributes
    ----------
    reading
        How it was read, as a result stores it. Empty for a format that leaves nothing open.
    doubts
        The questions whose first answer was taken, because the evidence against it was weak.
    read_back
        One person's preferences in a sentence, by which a wrong reading shows.
    """

    source: str
    people: Sequence[str] = ()
    items: Sequence[str] = ()
    remarks: Sequence[str] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    doubts: Sequence[Question] = ()
    read_back: str = ""
    item_noun: str = "item"

    @property
    def summary(self) -> Message:
        remarks = _clauses(self.remarks)
        if not self.people:
            return Message("{source}: {remarks}.", source=self.source, remarks=remarks)
        shown = [quoted(name, 30)[1:-1] for name in self.people[:_NAMES_SHOWN]]
        count = len(self.items)
        start = Message(
            "Read {people} ({names:comma}) and {items}",
            people=counted(len(self.people), "person", "people"),
            names=shown + ["…"] * (len(self.people) > _NAMES_SHOWN),
            items=counted(count, "room") if self.item_noun == "room" else counted(count, "item"),
        )
        return Message("{doubt}.", doubt=_clauses([start, *self.remarks]))

    @property
    def told(self) -> list[Question]:
        return [doubt for doubt in self.doubts if not doubt.is_slight]

    @property
    def lines(self) -> list[str]:
        """All that it has to say, for a report."""
        said = [self.summary] if self.people or self.remarks else []
        return [*said, *filter(None, [self.read_back]), *(x.assumption for x in self.told)]

    def announce(self, file: str = "table") -> None:
        """Tell whoever takes this context's notes, and keep it for the result."""
        found, asks_doubts = _run.get() or ({}, False)
        if asks_doubts and self.told:
            raise self.told[0]
        found[file] = self
        if self.people:
            back = self.read_back and Message("Read back: {sentence}", sentence=self.read_back)
            for text in filter(None, (self.summary, back)):
                line = AccountLine("{line}", line=text)
                line.account = self
                note(line)
        elif self.remarks:
            note(self.summary)
        for doubt in self.told:
            note(doubt.assumption)


def _clauses(parts: Sequence[str]) -> str:
    def joined(one: str, other: str) -> str:
        return Message("{clause}; {next}", clause=one, next=other)

    return reduce(joined, parts) if parts else ""


class AccountLine(Message):
    """A note that says what was read, which keeps its account."""

    account: Account


#: The accounts so far, and whether somebody is there to answer even a weak doubt.
_run: ContextVar[tuple[dict[str, Account], bool] | None] = ContextVar("run", default=None)


@contextmanager
def accounts(asks_doubts: bool | None = None) -> Iterator[dict[str, Account]]:
    """Collect the account of each file that is read meanwhile, by the option that names it.

    With ``asks_doubts``, a doubt is raised like any question. By default that stays as it was.
    """
    found: dict[str, Account] = {}
    outer = _run.get()
    token = _run.set((found, bool(outer and outer[1]) if asks_doubts is None else asks_doubts))
    try:
        yield found
    finally:
        _run.reset(token)


def accounts_so_far() -> Mapping[str, Account]:
    return (_run.get() or ({}, False))[0]
