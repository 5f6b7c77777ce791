"""A table's rows and columns, and what can be seen of each by itself."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeAlias

from evenhand.base.dates import DAY_NUMBER
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import note_no_effect
from evenhand.base.reading import Axis
from evenhand.base.text import normalised, suggestion
from evenhand.files.cells import Cell, Record, as_name, column_letters
from evenhand.files.job import Job, Limit
from evenhand.files.numbers import is_number
from evenhand.files.options import ReadOptions
from evenhand.files.roles import words
from evenhand.files.roles.layout import SAMPLE_ROWS, Layout
from evenhand.files.roles.words import is_text, matches

#: Why a row or column is left out. Each is also a kind of remark.
Omission: TypeAlias = Literal[
    "sum", "check", "text", "label", "unlike", "quantity", "ignored", "section", "earlier"
]
#: ``"used"`` is for what has been read already, as columns of choices are, and ``"gap"`` for a
#: column with no heading, which must stay empty.
Role: TypeAlias = Literal["values", "names", "conflict", "used", "gap"] | Limit | Omission

#: A point on a form's scale, such as "5 - Love it" or "1 (worst)".
_SCALE_POINT = re.compile(r"(-?[0-9]{1,3})(?: [-–=:] | ?\(|[:=] ?)[^\W\d].*")
_SEPARATORS = re.compile(r"\s*[;,、\n>→]\s*")


@dataclass(eq=False)
class Line:
    """A row or a column.

    Attributes
    ----------
    index
        A column's position in each record, or a row's in the body.
    label
        What to call it when it has no name: a column's letters, or a row's number.
    settled
        Whether the user, or the rent, has said that it holds values.
    uncounted
        Whether a total that sums its neighbours leaves it out.
    """

    axis: Axis
    index: int
    name: str
    label: str
    role: Role = "values"
    settled: bool = False
    uncounted: bool = False

    @property
    def title(self) -> str:
        return self.name or self.label

    @property
    def mention(self) -> str:
        """For a remark, where a bare number could be taken for a name."""
        return self.name or (f"line {self.label}" if self.axis == "row" else self.label)

    @property
    def is_open(self) -> bool:
        return self.role == "values" and not self.settled

    def __str__(self) -> str:
        return f"the {self.axis} {quoted(self.name)}" if self.name else f"{self.axis} {self.label}"


class Column(Line):
    """A column, with what a sample of its cells shows."""

    def __init__(self, position: int, heading: str, rows: Sequence[Record], job: Job) -> None:
        super().__init__("column", position, heading, column_letters(position))
        self.settled = job.is_agent(heading)
        self._value_words = job.value_words
        self.sample = [c[position] if position < len(c) else "" for _, c in rows]
        self.cells = [cell for cell in self.sample if cell != ""]

    @cached_property
    def texts(self) -> list[str]:
        """The cells that are neither numbers nor marks that stand for a value."""
        # Numbers in the first few cells are enough to pass over most columns quickly.
        if len(self.cells) > 8 and all(map(_is_digits, self.cells[:8])):
            return []
        found = {
            cell
            for cell in set(self.cells)
            if is_text(cell, self._value_words) and not (self.index and is_mark(as_name(cell)))
        }
        return [as_name(cell) for cell in self.cells if cell in found]

    @cached_property
    def numbers(self) -> int:
        """How many of the cells are numbers."""
        return sum(is_number(cell) and not is_text(cell) for cell in self.cells)

    @property
    def is_text(self) -> bool:
        return bool(self.texts) and len(self.texts) > self.numbers

    @cached_property
    def is_time(self) -> bool:
        if matches(words.TIME_HEADING, self.name):
            return True
        if not self.is_text:
            counted = (matches(DAY_NUMBER, as_name(cell)) for cell in self.cells)
            return bool(self.cells) and all(counted) and words.DATE.names(self.name)
        timed = sum(matches(words.TIME, text) for text in self.texts)
        return timed >= max(1, len(self.texts) - 1) or words.DATE.names(self.name)

    @cached_property
    def is_email(self) -> bool:
        if self.cells and not self.is_text:
            return False
        addressed = self.cells and all(matches(words.EMAIL, cell) for cell in self.cells)
        return bool(addressed) or words.EMAIL_HEADING.names(self.name)

    @property
    def is_comment(self) -> bool:
        return (bool(self.texts) or not self.cells) and words.COMMENT.names(self.name)

    @cached_property
    def is_aside(self) -> bool:
        """Whether it is what a form adds to the answers, or a name that nobody gave."""
        if self.cells and not self.texts:
            return self.is_time
        unnamed = not self.cells and self.is_labelled
        return self.is_time or self.is_email or self.is_comment or unnamed

    @property
    def is_labelled(self) -> bool:
        return matches(words.NAME_HEADING, self.name)

    @property
    def counts_up(self) -> bool:
        names = list(map(as_name, self.cells))
        return any(names == [str(k + start) for k in range(len(names))] for start in (0, 1))

    @property
    def distinct(self) -> int:
        return len(set(self.cells))


def columns_of(layout: Layout, job: Job, rows: int = SAMPLE_ROWS) -> list[Column]:
    columns = []
    for position, heading in layout.headings.items():
        column = Column(position, heading, layout.body[:rows], job)
        if not column.cells and len(layout.body) > rows:  # A comment may come late.
            column.cells = Column(position, heading, layout.body, job).cells[:rows]
        columns.append(column)
    return columns


def called(name: str, lines: Sequence[Line]) -> list[Line]:
    """The lines that the user means: by name, by a form's question or option, or by label."""
    wanted = normalised(name.strip())
    tests = (
        lambda line: line.name == name,
        lambda line: normalised(line.name) == wanted,
        lambda line: wanted in (p.strip() for p in normalised(line.name).rstrip("]").split("[")),
        lambda line: line.label == name,
    )
    return next((found for test in tests if (found := list(filter(test, lines)))), [])


def part_called(part: str, name: str, lines: Sequence[Line], source: str) -> Line:
    """The line that the ``columns`` option gives for a part."""
    if found := called(name, lines):
        return found[0]
    titles = [line.title for line in lines if line.axis == "column"]
    raise bad_input(
        "{source} has no column {name:quoted} for {option.columns} to take as the {part}{guess}; "
        "choose {titles}.",
        source=source,
        name=name,
        part=part,
        guess=suggestion(name, titles),
        titles=listed(map(quoted, titles), "or"),
        field="columns",
    )


def note_unknown_names(options: ReadOptions, lines: Sequence[Line]) -> None:
    """Say which of the names to ignore or keep are not in the table."""
    for keyword, names in (("ignore", options.ignore), ("keep", options.keep)):
        for name in (name for name in names if not called(name, lines)):
            close = suggestion(name, [line.name for line in lines[:1000]])
            note_no_effect(
                keyword, "no row or column is called {name:quoted}{close}", name=name, close=close
            )


def parts_of(cell: Cell) -> list[str]:
    """The names in a cell that lists several."""
    return [part for part in _SEPARATORS.split(as_name(cell)) if part]


def number_in(text: str) -> Decimal | None:
    """The number that a rank such as "2nd", or a point such as "5 - Love it", stands for."""
    if found := _SCALE_POINT.fullmatch(text):
        return Decimal(found[1])
    rank = words.ordinal(text)
    return None if rank is None else Decimal(rank)


def is_mark(text: str) -> bool:
    """Whether a text stands for a value, as a tick, "2nd" or "COI" does."""
    word = text.casefold()
    if words.forbids(word):
        return True
    if word in words.TICKS or word in words.UNANSWERED:
        return word not in ("true", "false")  # Which may as well be a check on a sum.
    return number_in(text) is not None


def _is_digits(cell: Cell) -> bool:
    return not isinstance(cell, str) or (not is_text(cell) and cell[-1].isdigit())
