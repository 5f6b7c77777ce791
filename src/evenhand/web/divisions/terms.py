"""What a kind of division has to say for itself."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import count
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

from evenhand.base.documents import Document
from evenhand.base.messages import Message, listed
from evenhand.files.source import Source
from evenhand.reports.model import Table
from evenhand.web import limits
from evenhand.web.fields import names_of
from evenhand.web.refusals import RefusalError, too_many

#: The fields of a kind's ``Terms``, as a form or a request gave them.
Setup: TypeAlias = Mapping[str, Any]
#: Draws for each result that has been found, after which another is unlikely to exist.
_DRAWS = 12


class Lot(NamedTuple):
    """What one person gets. ``items`` has each one's name, under a key that a new name keeps."""

    name: str
    items: Mapping[Any, str]
    money: str = ""

    def equals(self, other: "Lot") -> bool:
        return (self.items.keys(), self.money) == (other.items.keys(), other.money)

    @property
    def text(self) -> Message:
        items = listed(self.items.values(), "comma", 30) or Message("Nothing")
        return Message("{items} ({money})", items=items, money=self.money) if self.money else items


@dataclass(frozen=True)
class Case:
    """What there is to divide by, beside the terms.

    Attributes
    ----------
    held
        The lots of the last result, by person, of which as few as possible are to change.
    earlier
        The terms of that result.
    """

    answers: Sequence[Document | None] = ()
    held: Mapping[Hashable, Lot] = field(default_factory=dict)
    earlier: "Terms | None" = None
    files: Mapping[str, Source] = field(default_factory=dict)

    def moves(self, pins: Sequence[list[Any]]) -> list[tuple[Any, Any]]:
        """The pairs that have been fixed by hand since the last result."""
        before = self.earlier.by_hand if self.earlier else []
        return [(pin[1], pin[2]) for pin in pins if pin[0] == "fix" and pin not in before]


@dataclass(frozen=True, kw_only=True)
class Terms(ABC):
    """What the organiser set. Its fields are stored as JSON, so a new one needs a default.

    Answers and outcomes refer to people and items by their positions here.

    Attributes
    ----------
    PUBLIC, FOR_ORGANISER
        The keys of a person's part of the outcome that everyone sees, and that the organiser
        also sees. Every other key, like the answer itself, is for that person alone.
    ORGANISER_ONLY
        The outcome's own keys that participants do not see.
    CLOSES_ITSELF
        Whether a result needs everyone's answer, so that the last one closes the round.
    HAS_LINKS
        Whether the people have links. Without them, only the organiser ever sees it.
    people, items
        Rows, each with a ``name`` and an ``id`` that stays the same from version to version.
    seed
        Drawn at the start, so that a new version does not draw the lots again.
    """

    KIND: ClassVar[str]
    PUBLIC: ClassVar[tuple[str, ...]] = ("items", "pays")
    FOR_ORGANISER: ClassVar[tuple[str, ...]] = ()
    ORGANISER_ONLY: ClassVar[tuple[str, ...]] = ()
    CLOSES_ITSELF: ClassVar[bool] = True
    HAS_LINKS: ClassVar[bool] = True

    people: list[Document]
    items: list[Document]
    seed: int

    @classmethod
    @abstractmethod
    def of(cls, setup: Setup) -> Self:
        """The terms, checked. Their own fields are a set-up that gives them again."""

    @abstractmethod
    def divide(self, case: Case) -> Document:
        """The outcome: ``status``, a part for each of ``people``, and keys that everyone sees.

        A part has ``items``, as positions, and with money what the person ``pays``.
        """

    @abstractmethod
    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        """The result for a workbook. Unless it is ``private``, it must be safe to hand out."""

    def checked(self, given: Mapping[str, Any], row: str = "") -> Document:
        """One person's answer as it is stored. ``row`` goes after a refused field's name."""
        raise RefusalError("answer", Message("Nobody answers in this kind of division."), 409)

    def carried(self, earlier: Self, answer: Document) -> Document | None:
        """An answer to earlier terms, as one to these. A None in a list is still to be given."""
        return None

    def lots(self, outcome: Document) -> dict[Hashable, Lot]:
        """Each person's lot, by their ``id``."""
        return {
            person["id"]: Lot(
                person["name"],
                {self.items[k]["id"]: self.items[k]["name"] for k in part["items"]},
                self.payment(part),
            )
            for person, part in zip(self.people, outcome["people"], strict=True)
        }

    def payment(self, part: Document) -> str:
        """The money in a person's part, in words."""
        return ""

    def preview(self, case: Case) -> Document | None:
        """How the files are read, in a kind that has any. With a ``status``, it goes no further."""
        return None

    @property
    def stored_files(self) -> Mapping[str, Document]:
        """The ``name`` and ``digest`` of each file."""
        return {}

    @property
    def has_shared_link(self) -> bool:
        """Whether everyone answers through one link, in place of an invitation each."""
        return False

    @property
    def is_quick(self) -> bool:
        """Whether dividing takes only milliseconds, and so needs no worker."""
        return False

    @property
    def money(self) -> tuple[str, int | None]:
        """The currency, and the decimal places that it is paid in. Points have neither."""
        return "", None

    @property
    def problem(self) -> Document:
        """All that the outcome depends on. Names are left out, unless the outcome holds them."""
        rows = {key: [row | {"name": ""} for row in vars(self)[key]] for key in ("people", "items")}
        return asdict(self) | rows

    @property
    def question(self) -> Document:
        """All that an answer depends on."""
        return asdict(self) | {"people": [], "pins": []}

    @property
    def by_hand(self) -> list[list[Any]]:
        """Its ``pins``, in a kind that has them."""
        return getattr(self, "pins", [])

    def pin_text(self, pin: Sequence[Any]) -> Message:
        """A pin holds ids or names."""
        people, items = ({x["id"]: x["name"] for x in rows} for rows in (self.people, self.items))
        name, item = people.get(pin[1], pin[1]), items.get(pin[2], pin[2])
        return {
            "fix": Message("{name} must have {item}", name=name, item=item),
            "forbid": Message("{name} must not have {item}", name=name, item=item),
            "drop": Message("{name} has dropped out", name=name),
        }[pin[0]]

    @property
    def item_names(self) -> list[str]:
        return [item["name"] for item in self.items]

    def names_of(self, items: Iterable[int]) -> list[str]:
        return [self.items[k]["name"] for k in items]

    def by_item(self, earlier: Self, values: Sequence[Any]) -> list[Any]:
        """One value for each of the earlier items, as one for each of these. A new one has None."""
        known = {item["id"]: value for item, value in zip(earlier.items, values, strict=True)}
        return [known.get(item["id"]) for item in self.items]

    def steadiest(self, case: Case, draw: Callable[[int], Document]) -> Document:
        """Of the equally fair results that drawing again finds, the one that moves the fewest."""
        end = time.monotonic() + limits.SEARCH_SECONDS / 5
        found: dict[str, tuple[int, Document]] = {}
        for turn in count():
            lots = self.lots(outcome := draw(self.seed + turn))
            moved = sum(
                case.held.get(key, x).items.keys() != x.items.keys() for key, x in lots.items()
            )
            found.setdefault(repr(lots), (moved, outcome))
            if not moved or turn > _DRAWS * len(found) or time.monotonic() > end:
                break
        return min(found.values(), key=itemgetter(0))[1]


def rows_of(
    setup: Setup, table: str, most: int, least: int = 2, **columns: Callable[[Any, str], object]
) -> list[Document]:
    """A table's rows with their names checked, and each column's cells through its function."""
    rows = setup[table]
    names = names_of([str(row.get("name", "")) for row in rows], table, most, least)
    if len(names) < len(rows):
        raise RefusalError(table, Message("Every row needs a name."))
    for row in rows:
        require_known(row, ("id", "name", *columns), table)
    return [
        {"id": row["id"], "name": name}
        | {key: read(row.get(key), f"{table}.{k}.{key}") for key, read in columns.items()}
        for k, (row, name) in enumerate(zip(rows, names, strict=True))
    ]


def pins_of(setup: Setup) -> list[list[Any]]:
    """What was decided by hand. Each is its kind, a person, and an item or ""."""
    pins = setup.get("pins") or []
    if len(pins) > limits.RULES:
        raise too_many("pins", limits.RULES)
    return [list(pin) for pin in pins]


def require_known(given: Mapping[str, object], known: Sequence[str], field: str) -> None:
    for key in given.keys() - set(known):
        said = Message("There is no {key:quoted} here; use {known:or}.", key=key, known=known)
        raise RefusalError(field, said)


def is_complete(answer: Document | None) -> bool:
    lists = (value for value in (answer or {}).values() if isinstance(value, list))
    return answer is not None and all(None not in values for values in lists)
