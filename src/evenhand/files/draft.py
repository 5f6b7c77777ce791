"""A reading while it is being made: a table whose lines have roles, and what the user has said."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from evenhand.base.messages import Message, as_message, bad_input, listed, quoted
from evenhand.base.options import note_no_effect
from evenhand.base.reading import Choice, Question, choice_to
from evenhand.base.text import suggestion
from evenhand.files.columns import Column, Line, Table, called, described, joined
from evenhand.files.options import SAVED, ReadOptions
from evenhand.files.purpose import LIMITS, Purpose
from evenhand.files.reading import CHOICES, LEFT_OUT, ROLES, Reading

LAST = choice_to("take the last answer", twice="last")
FIRST = choice_to("take the first answer", twice="first")

_MEANS = {"rank": "value", "block": "choices"}
_SINGLE = ("value", "date", "priority", "min", "max", *LIMITS)


@dataclass
class Draft:
    """Its fields are those of a ``Reading``, and these.

    Attributes
    ----------
    doubts
        The questions whose first answer was taken.
    complete
        False when more rows may follow, as in a stream.
    heading
        The text that stands over the values: titles, a form's question, and the corner.
    """

    table: Table
    job: Purpose
    options: ReadOptions
    complete: bool = True
    shape: str = ""
    transposed: bool = False
    ranks: bool | None = None
    names: dict[Column, str] = field(default_factory=dict)
    choices: dict[str, list[Column]] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    decimal: str = ""
    twice: str = ""
    system: str = ""
    doubts: list[Question] = field(default_factory=list)
    heading: str = ""

    @property
    def open(self) -> list[Column]:
        return [column for column in self.table.columns if column.is_open]

    @property
    def naming(self) -> list[Column]:
        """The columns that name the rows."""
        return self.table.having("person", "item")

    def reading(self) -> Reading:
        table, said = self.table, self.options.recorded()
        return Reading(
            *(self.shape, table.titles, table.header, self.transposed, bool(self.ranks)),
            columns={c.key: c.role for c in table.columns if c.role != "values"},
            rows=self.rows | {row.key: row.role for row in table.rows if row.role != "values"},
            names={c.key: name for c, name in self.names.items() if c.role == "values"},
            choices={period: [c.key for c in own] for period, own in self.choices.items()},
            words=dict(sorted(self.words.items())),
            decimal=self.decimal,
            twice=self.twice,
            system=self.system,
            saved={keyword: said[keyword] for keyword in SAVED if keyword in said},
        )

    def adopt(self, reading: Reading) -> None:
        """Start from a stored reading, in place of inference."""
        by_key = {f"@{c.label}": c for c in self.table.columns}
        by_key |= {column.key: column for column in self.table.columns}
        for key, role in reading.columns.items():
            if key in by_key:
                by_key[key].role = role
            elif role not in LEFT_OUT:
                raise bad_input(
                    "{source} has no column {key:quoted}, which the result's file had; give a "
                    "file of the same shape, or leave out {option.reading}.",
                    source=self.table.source,
                    key=key,
                )
        self.names = {by_key[key]: name for key, name in reading.names.items() if key in by_key}
        self.choices = {period: [by_key[k] for k in own] for period, own in reading.choices.items()}
        self.rows, self.words = dict(reading.rows), dict(reading.words)
        for name in ("shape", "transposed", "ranks", "decimal", "twice", "system"):
            setattr(self, name, getattr(reading, name))

    def obey(self) -> None:
        """Do what the user said about the columns, and about the table as a whole."""
        said = self.options
        for role, name in self._told():
            found = [c for part in self._parts(name) for c in self._columns_called(part)]
            for earlier in self.table.having(role) if role in _SINGLE and found else ():
                earlier.role, earlier.settled = "values", False
            for column in found:
                column.role, column.settled = _MEANS.get(role, role), True
            if role == "block":
                self.choose(found, f"{len(self.choices) + 1}")
            elif role == "choices" and len(found) > 1:
                self.choices.clear()
                self.choose(found)
            self.ranks = True if role == "rank" else self.ranks
        for name in self.job.attributes:
            for column in self._columns_called(name):
                column.role = "attribute" if column.is_open else column.role
        kept = {p: [c for c in own if c.role in CHOICES] for p, own in self.choices.items()}
        self.choices = {period: own for period, own in kept.items() if own}
        self.ranks = self.ranks if said.ranks is None else said.ranks
        self.decimal, self.twice = said.decimal or self.decimal, said.twice or self.twice
        self.words |= dict.fromkeys(said.blank, "")
        self.words |= {word: same for word, _, same in (x.partition("=") for x in said.same)}

    def obey_rows(self) -> None:
        """Do what the user said about anything that is no column. The names must be known."""
        table = self.table
        told = [
            (role, x) for role, x in self._told() if not self._columns_called(self._parts(x)[0])
        ]
        if told and not table.rows:
            table.name_rows(self.naming[:1] if self.shape == "long" else self.naming)
        sides = [table.having("person"), table.having("item")] * (self.shape == "long")
        known = {name for side in sides if told and side for name in joined(side)}
        for role, name in told:
            if name in known:
                self.rows[name] = role
            elif rows := called(name, table.rows):
                for row in rows:
                    row.role, row.settled = role, True
                    self.rows.pop(row.key, None)
            elif any(name in column.words for column in table.having(*CHOICES)):
                self.words |= {name: ""} if role == "ignore" else {}
            elif role not in ("ignore", "values"):
                titles = [column.name or column.label for column in table.columns]
                raise bad_input(
                    "{source} has no column {name:quoted}{guess} for {option.columns}; choose "
                    "{titles}.",
                    source=table.source,
                    name=name,
                    guess=suggestion(name, titles),
                    titles=listed(map(quoted, titles), "or"),
                    field="columns",
                )
            elif self.complete and not any(c.role in CHOICES for c in table.columns):
                close = suggestion(name, [x.name for x in (*table.columns, *table.rows)][:1000])
                reason = Message("nothing is called {name:quoted}{close}", name=name, close=close)
                note_no_effect("keep" if role == "values" else role, reason)

    def has(self, *headings: str) -> bool:
        return set(headings) <= {_plain(column.name) for column in self.table.columns}

    def know(self, roles: Mapping[str, str], shape: str = "", rest: str = "values") -> None:
        """Give roles by heading, as a system defines them, except where the user has spoken."""
        told = {column.role for column in self.table.columns if column.settled} - {*LEFT_OUT}
        for column in self.open:
            role = roles.get(_plain(column.name) or f"@{column.label.lower()}", rest)
            column.role = "attribute" if role in told and role != "values" else role
        give("person", [] if self.table.having("person") else self.table.having("id")[:1])
        if shape and not self.shape and self.job.long is not False:
            self.shape, self.ranks = shape, bool(self.ranks)

    def choose(self, columns: Sequence[Column], period: str = "", role: str = "choices") -> None:
        self.shape, self.choices[period] = "choices", list(columns)
        give(role, columns)

    def ask(self, doubt: str, /, *choices: Choice, weak: bool = False, **parts: object) -> None:
        """Stop with a question. A weak one is only kept, and the caller takes its first answer."""
        lines: Any = parts.pop("lines", ())
        said = as_message(doubt, parts | {"lines": described(lines)} if lines else parts)
        subject = lines[0].name if lines else ""
        question = Question.about(
            next(iter(choices[0].options)), self.table.within(said), choices, subject
        )
        if not weak:
            raise question
        self.doubts.append(question)

    def ask_role(
        self, doubt: str, lines: Sequence[Line], /, *answers: str | Choice, **parts: Any
    ) -> None:
        """Ask which of these roles the lines have. If that is only a doubt, they get the first."""
        choices = [self.as_role(x, lines) if isinstance(x, str) else x for x in answers]
        self.ask(doubt, *choices, lines=lines, **parts)
        for line in lines:
            line.role, line.settled = choices[0].key, True

    def ask_which(self, role: str, columns: Sequence[Column]) -> None:
        labels = [Message("take {name:quoted}", name=c.name or c.label) for c in columns]
        answers = map(self.as_role, [role] * len(columns), ([c] for c in columns), labels)
        self.ask("any of {lines} may hold {role}", *answers, lines=columns, role=ROLES[role])

    def as_role(self, role: str, lines: Sequence[Line], label: str = "", **more: Any) -> Choice:
        """The answer that gives these lines a role."""
        taken = {column.name for column in self.table.columns} if lines[0].axis == "row" else ()
        keys = [f"@{line.label}" if line.key in taken else line.key for line in lines]
        options: Mapping[str, object] = {"columns": f"{role}={';'.join(keys)}"}
        meaning = Message("take it as {role}", role=ROLES[role])
        if role in ("ignore", "values"):
            options = {"keep" if role == "values" else role: keys if len(keys) > 1 else keys[0]}
            meaning = Message("leave it out") if role == "ignore" else Message("read it as values")
        return Choice(role, label or meaning, {**options, **more})

    def check_limit(self, lines: Sequence[Line], possible: bool = True) -> None:
        """Ask about a limit that this job cannot honour, or that several lines give."""
        if lines and not (possible and lines[0].role in self.job.limits):
            self.ask_role(
                "{lines} seems to give {role}, which this job cannot honour",
                lines[:1],
                *("ignore", "values")[: 1 + (self.shape == "wide")],
                role=ROLES[lines[0].role],
            )
        if len(lines) > 1:
            self.ask_role("{lines} gives a limit for the second time", lines[1:2], "ignore")

    def require(self, *columns: Sequence[Column]) -> None:
        if not all(columns):
            raise bad_input(
                "{source} does not show which columns name the people and the items; say so with "
                "{option.columns}.",
                source=self.table.source,
            )

    def refuse_list_of_items(self) -> NoReturn:
        raise bad_input(
            "{source} lists items, and holds nobody's preferences; give it as {option.items}, "
            "beside the file of bids or choices.",
            source=self.table.source,
        )

    def _told(self) -> list[tuple[str, str]]:
        told = [("values", name) for name in self.options.keep]
        return [*told, *self.options.parts(), *(("ignore", name) for name in self.options.ignore)]

    def _parts(self, name: str) -> list[str]:
        return [name] if self._columns_called(name) else [x.strip() for x in name.split(";")]

    def _columns_called(self, name: str) -> list[Column]:
        """A letter means a column, unless it is also somebody's or something's name."""
        columns = self.table.columns
        found: list[Any] = called(name, columns)
        by_letter = found and found[0].label == name != found[0].name
        return [] if by_letter and any(name in c.words for c in columns[:3]) else found


def give(role: str, lines: Iterable[Line]) -> None:
    for line in lines:
        line.role = role


def _plain(heading: str) -> str:
    """CMT starts the header of a text file with "# "."""
    return heading.casefold().removeprefix("# ")
