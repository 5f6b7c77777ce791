"""The options that settle what a file cannot say for itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from evenhand.base.messages import bad_input, listed
from evenhand.base.options import note_no_effect, one_of, option
from evenhand.files.reading import ROLES, TWICE

#: The options that say how a file was saved, and not what its cells mean.
SAVED = ("encoding", "separator", "sheet", "hidden", "lines", "sideways", "ditto")
#: The side files that name the table's people and items, in the order in which they are read.
COMPANIONS = ("rules", "people", "items", "conflicts", "previous")
_ALSO_CALLED = {
    "capacity": "person_max",
    "copies": "item_max",
    "weight": "entitlement",
    "name": "person",
    "choice": "choices",
    "veto": "conflict",
    "friend": "with",
    "friends": "with",
    "attributes": "attribute",
}
_LISTS = ("ignore", "keep", "blank", "same", "side")
_SWITCHES = ("transpose", "header", "names", "ranks", "hidden", "sideways", "ditto")
_AIMED = re.compile(r"([a-z]+[0-9]*)\.([a-z]+)=(.*)", re.DOTALL)


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. None means: work it out from the file.

    Attributes
    ----------
    ignore, keep
        The names of rows and columns to leave out, and of those to read as they stand.
    columns
        What some columns hold, as in ``"person=Reviewer,choices=Best;Next"``.
    blank, same
        The words that are no answer, and those that stand for another, as in ``"Judo.=Judo"``.
    twice
        Whether a person's ``"last"`` or ``"first"`` answer counts, or their last for each
        ``"pair"``, or whether to keep two people of one name ``"apart"``.
    lines
        The part of the file that holds the table, such as ``"3-40"``.
    sideways, ditto
        Whether the headings run down the side, and whether a blank name repeats the one above.
    side
        Options for side files, each like ``"items.sheet=Places"``.
    file, stored
        Which file these options are for, and a result's readings to apply with no inference.
    """

    transpose: bool | None = None
    header: bool | None = None
    names: bool | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    ignore: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    columns: str | None = None
    ranks: bool | None = None
    hidden: bool | None = None
    blank: tuple[str, ...] = ()
    same: tuple[str, ...] = ()
    twice: str | None = None
    lines: str | None = None
    sideways: bool | None = None
    ditto: bool | None = None
    side: tuple[str, ...] = ()
    file: str = "table"
    stored: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for keyword, choices in (("decimal", (".", ",")), ("twice", TWICE)):
            if getattr(self, keyword) is not None:
                one_of(getattr(self, keyword), choices, option(keyword))
        self.parts()
        for entry in self.same:
            _require("=" in entry, "same", entry, "Judo.=Judo")
        for entry in self.side:
            found = _AIMED.fullmatch(entry)
            _require(found and found[2] in KEYWORDS, "side", entry, "items.sheet=Places")
        _require(re.fullmatch(r"\d{0,9}-\d{0,9}", self.lines or "-"), "lines", self.lines, "3-40")

    def parts(self) -> list[tuple[str, str]]:
        """Each role that ``columns`` gives, and to which headings."""
        found = []
        for entry in re.split(r",(?=\s*[a-zA-Z_-]+\s*=)", self.columns) if self.columns else ():
            key, _, heading = (text.strip() for text in entry.partition("="))
            key = key.lower().replace("-", "_")
            if (role := _ALSO_CALLED.get(key, key)) not in (*ROLES, "rank", "block") or not heading:
                raise bad_input(
                    "{option.columns} has {entry:quoted}; write it like "
                    '"person=Reviewer,item=Paper,value=Bid", with {parts}.',
                    entry=entry,
                    parts=listed(ROLES, "or", len(ROLES)),
                    field="columns",
                )
            found.append((role, heading))
        return found

    def aimed_at(self, file: str) -> Self:
        """The options for a side file. Of the table's own, only the encoding carries over."""
        options = type(self)(encoding=self.encoding, file=file, stored=self.stored)
        for found in filter(None, map(_AIMED.fullmatch, self.side)):
            name, keyword, text = found.groups()
            if name == file:
                value = text in ("yes", "true", "1") if keyword in _SWITCHES else text
                options = options.answered({keyword: value})
        return options

    def with_role(self, letter: str, role: str, file: str = "table") -> Self:
        """These options, with a column given another role."""
        return self.answered(aimed({"columns": f"{role}=@{letter}"}, file))

    def answered(self, answer: Mapping[str, Any]) -> Self:
        """These options with those of a question's choice added. The job's own are passed over."""
        changes = {name: answer[name] for name in KEYWORDS if name in answer}
        for name in changes.keys() & _LISTS:
            more = changes[name] if isinstance(changes[name], list | tuple) else [changes[name]]
            changes[name] = (*getattr(self, name), *more)
        if "columns" in changes and self.columns:
            changes["columns"] = f"{self.columns},{changes['columns']}"
        return replace(self, **changes)

    def note_unused(self, reason: str, *used: str) -> None:
        """Say that every option which was given, but for those ``used``, has no effect."""
        for keyword in self.recorded():
            if keyword not in (*used, "side"):
                note_no_effect(keyword, reason)

    def recorded(self) -> dict[str, object]:
        """Those that were set, for a result's ``"options"``."""
        given = {name: getattr(self, name) for name in KEYWORDS}
        return {k: list(x) if k in _LISTS else x for k, x in given.items() if x not in (None, ())}

    @classmethod
    def from_recorded(cls, options: Mapping[str, Any]) -> Self:
        """Read a file again as it was read for a result."""
        given = {name: options[name] for name in KEYWORDS if options.get(name) is not None}
        for name, value in given.items():
            kind = list if name in _LISTS else bool if name in _SWITCHES else str
            parts = value if isinstance(value, list) else ()
            if not isinstance(value, kind) or not all(isinstance(x, str) for x in parts):
                raise bad_input(
                    'the result\'s option "{name}" is damaged; make it again.', name=name
                )
        return cls().answered(given)


KEYWORDS = tuple(each.name for each in fields(ReadOptions) if each.name not in ("file", "stored"))


def aimed(answer: Mapping[str, object], file: str) -> dict[str, object]:
    """An answer as the options that give it for this file."""
    own = {key: value for key, value in answer.items() if key in KEYWORDS and file != "table"}
    side = [
        f"{file}.{key}={'yes' if each is True else 'no' if each is False else each}"
        for key, value in own.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    return {key: x for key, x in answer.items() if key not in own} | ({"side": side} if own else {})


def _require(sound: object, keyword: str, entry: object, example: str) -> None:
    if not sound:
        raise bad_input(
            "{option} is {entry:quoted}; write it like {example:quoted}.",
            option=option(keyword),
            entry=entry,
            example=example,
            field=keyword,
        )
