"""The options that settle what a file cannot say for itself."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Self

from evenhand.base.messages import bad_input, listed
from evenhand.base.options import note_no_effect

#: What ``columns`` can say that a column, or a row, holds.
PARTS = (
    *("person", "item", "value", "rank", "conflict", "allowed", "date", "budget", "beds"),
    *("entitlement", "person_max", "person_min", "item_max", "item_min"),
)
_ALSO_CALLED = {"capacity": "person_max", "copies": "item_max", "weight": "entitlement"}
_LISTS = ("ignore", "keep")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. None means: work it out from the file.

    Attributes
    ----------
    ignore, keep
        The names of rows and columns to leave out, and of those to read as values.
    columns
        What some columns hold, as in ``"person=Reviewer,item=Paper,value=Bid"``.
    ranks
        Whether the cells are ranks, with 1 the best.
    hidden
        Whether to read the rows and columns that a workbook hides.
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

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise bad_input(
                '{option.decimal} is {decimal:quoted}; choose "." or ",".',
                decimal=self.decimal,
                field="decimal",
            )
        self.parts()

    def parts(self) -> dict[str, str]:
        """The heading that ``columns`` gives for each part of the table."""
        found = {}
        for entry in re.split(r",(?=\s*[\w-]+\s*=)", self.columns) if self.columns else ():
            key, _, heading = (text.strip() for text in entry.partition("="))
            key = key.lower().replace("-", "_")
            part = _ALSO_CALLED.get(key, key)
            if part not in PARTS or not heading:
                raise bad_input(
                    "{option.columns} has {entry:quoted}; write it like "
                    '"person=Reviewer,item=Paper,value=Bid", with {parts}.',
                    entry=entry,
                    parts=listed(PARTS, "or", len(PARTS)),
                    field="columns",
                )
            found[part] = heading
        return found

    def note_unused(self, reason: str, *used: str) -> None:
        """Say that every option which was given, but for those ``used``, has no effect."""
        for keyword in self.recorded():
            if keyword not in used:
                note_no_effect(keyword, reason)

    def answered(self, answer: Mapping[str, object]) -> Self:
        """These options with those of a question's choice added. The job's own are passed over."""
        changes = {f.name: answer[f.name] for f in fields(self) if f.name in answer}
        for name in _LISTS:
            if name in changes:
                changes[name] = (*getattr(self, name), changes[name])
        if "columns" in changes and self.columns:
            changes["columns"] = f"{self.columns},{changes['columns']}"
        return replace(self, **changes)  # type: ignore[arg-type]

    def recorded(self) -> dict[str, object]:
        """Those that were set, for a result's ``"options"``."""
        defaults = asdict(ReadOptions())
        return {
            name: list(value) if name in _LISTS else value
            for name, value in asdict(self).items()
            if value != defaults[name]
        }

    @classmethod
    def from_recorded(cls, options: Mapping[str, object]) -> Self:
        """Read a file again as it was read for a result."""
        found: dict[str, object] = {}
        for name, kind in ((f.name, f.type) for f in fields(cls) if f.name in options):
            value = options[name]
            if name not in _LISTS and isinstance(value, kind):  # type: ignore[arg-type]
                found[name] = value
            elif name in _LISTS and isinstance(value, list) and set(map(type, value)) <= {str}:
                found[name] = tuple(value)
            else:
                raise bad_input(
                    'the result\'s option "{name}" is damaged; make it again.', name=name
                )
        return cls(**found)  # type: ignore[arg-type]
