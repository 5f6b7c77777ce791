"""One side's members: those of the table, those that a list adds, and their attributes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.allocation.assign.documents import Member
from evenhand.allocation.assign.names import Names, loose
from evenhand.allocation.assign.rows import split
from evenhand.allocation.model.problem import Side
from evenhand.base.amounts import to_amount
from evenhand.base.arrays import Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, field_of, listed, quoted, sentences
from evenhand.base.options import option
from evenhand.base.text import counted, noun, suggestion

SIDE_NAMES: Mapping[Side, Message] = {"people": noun("people"), "items": noun("items")}


def count_of(count: int, side: Side) -> Message:
    return counted(count, "person", "people") if side == "people" else counted(count, "item")


class Members(Names):
    """The table's members, and then the list's.

    Attributes
    ----------
    rows
        The list's row for each member that has one.
    attributes
        Each member's text under each heading, from the table's other columns and the list's.
    titles
        Each member's shorter name, if several share one, as an item's slots do.
    """

    def __init__(
        self,
        side: Side,
        names: Sequence[str],
        members: Sequence[Member] | None,
        columns: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        super().__init__(names)
        self.side = side
        self.rows: dict[int, Member] = {}
        self.titles: Sequence[str] = ()
        for member in members or ():
            if self.rows.setdefault(self.add(member["name"]), member) is not member:
                timed = "period" in member.get("attributes", ())
                raise bad_input(
                    "{option} lists {name:quoted} twice; {remedy}.",
                    option=option(side),
                    name=member["name"],
                    remedy=Message("name the periods with {option.periods}")
                    if timed and side == "items"
                    else Message('keep one row, and separate its groups with ";"'),
                    field=side,
                )
        self._note_mismatches(len(names))
        count = len(self.names)
        self.attributes = {
            heading: [*cells, *[""] * (count - len(cells))]
            for heading, cells in (columns or {}).items()
        }
        self._headings = Names(self.attributes)
        self._classes: dict[str, dict[str, Ints]] = {}
        for index, row in self.rows.items():
            groups = {"group": ";".join(row["group"])} if row["group"] else {}
            for key, text in (groups | row.get("attributes", {})).items():
                if (heading := self.heading(key)) is None:
                    self._headings = Names([*self.attributes, heading := key])
                    self.attributes[key] = [""] * count
                self.attributes[heading][index] = text or self.attributes[heading][index]

    def find_all(self, name: str) -> list[int]:
        """The member of this name, or those of this title."""
        index = self.find(name)
        return self._by_title.get(loose(name), []) if index is None else [index]

    def heading(self, name: str) -> str | None:
        """An attribute's heading as it is spelt here, or None."""
        index = self._headings.find(name)
        return None if index is None else self._headings.names[index]

    def attribute(self, name: str, place: str = "") -> Sequence[str]:
        """Each member's text, which may be blank."""
        if (heading := self.heading(name)) is None:
            raise no_attribute(name, place or option(self.side), [self])
        return self.attributes[heading]

    def classes(self, name: str, place: str = "") -> Mapping[str, Ints]:
        """The members who have each value of an attribute, in the order of the values."""
        if name not in self._classes:
            spelling: dict[str, str] = {}
            found = defaultdict(list)
            for index, text in enumerate(self.attribute(name, place)):
                for value in split(text):
                    key = loose(value)
                    spelling[key] = min(value, spelling.get(key, value))
                    found[key].append(index)
            self._classes[name] = {spelling[k]: frozen(np.unique(found[k])) for k in sorted(found)}
        return self._classes[name]

    def amounts(self, name: str, place: str = "") -> dict[int, Fraction]:
        """An attribute as numbers, for the members who have one."""
        return {
            index: to_amount(
                text,
                Message("The {heading} of {name:quoted}", heading=name, name=self.names[index]),
            )
            for index, text in enumerate(self.attribute(name, place))
            if text
        }

    def select(self, names: Sequence[str], place: str) -> Ints | None:
        """Those who are named, by themselves, by a group or as in ``year=9``; None for all."""
        found = [index for name in names for index in self._named(name, place)]
        return frozen(np.unique(found)) if names else None

    def named(self, name: str) -> Ints:
        """Whom a name means: a member, or else those with that value in a group or an attribute."""
        heading, sign, value = map(str.strip, name.rpartition("="))
        headings = [own for own in self.attributes if not sign or own == self.heading(heading)]
        headings.sort(key=lambda own: own != "group")
        found = (_class_of(self.classes(own), value) for own in headings)
        return np.array(self.find_all(name) or next(filter(None, found), []), np.int64)

    def labels(self) -> list[str]:
        """Every name that ``named`` knows."""
        return [*self.names, *(value for own in self.attributes for value in self.classes(own))]

    def _named(self, name: str, place: str) -> Sequence[int]:
        own, field = self.find_all(name), field_of(place) or "rules"
        groups = self.classes("group") if self.heading("group") else {}
        group = _class_of(groups, name)
        if own and group and group != own:
            raise bad_input(
                "{place} names {name:quoted}, which is both one of the {side} and a group; "
                "rename the group.",
                place=place,
                name=name,
                side=SIDE_NAMES[self.side],
                field=field,
            )
        heading, sign, value = map(str.strip, name.replace("＝", "=").partition("="))
        if own or group:
            return own or group
        if not sign:
            meant = [f"{h}={name}" for h in self.attributes if _class_of(self.classes(h), name)]
            known = [*(self.titles or self.names), *groups]
            raise bad_input(
                "{place} names {name:quoted}{guess}, which is neither one of the {side} nor a "
                "group in {option}; correct it.",
                place=place,
                name=name,
                guess=suggestion(meant[0], meant) if meant else suggestion(name, known),
                side=SIDE_NAMES[self.side],
                option=option(self.side),
                field=field,
            )
        if not (having := _class_of(classes := self.classes(heading, place), value)):
            raise bad_input(
                "{place} names {name:quoted}, but none of the {side} has that {heading}{guess}; "
                "there are {values}.",
                place=place,
                name=name,
                side=SIDE_NAMES[self.side],
                heading=heading,
                guess=suggestion(value, classes),
                values=listed(map(quoted, classes)),
                field=field,
            )
        return having

    @cached_property
    def _by_title(self) -> Mapping[str, list[int]]:
        found = defaultdict(list)
        for index, title in enumerate(self.titles):
            found[loose(title)].append(index)
        return found

    def _note_mismatches(self, in_table: int) -> None:
        """A name that is spelt in two ways would count as two members."""
        if not self.rows:
            return
        absent = [self.names[index] for index in range(in_table) if index not in self.rows]
        added = self.names[in_table:]
        if len(added) >= len(absent) == in_table > 1:
            raise bad_input(
                "{option} has {added}, and none of the table's {side}, such as {absent:quoted}; "
                "use the table's names.",
                option=option(self.side),
                added=listed(map(quoted, added), most=2),
                side=SIDE_NAMES[self.side],
                absent=absent[0],
                field=self.side,
            )
        # A list that has most of the table was meant to have all of it.
        nearly_all = 0 < len(absent) < in_table / 2
        if nearly_all and self.side == "items":
            self._refuse_misspelt(absent)
        if added:
            note(
                "{option} adds {count} that the table does not have: {added}.",
                option=option(self.side),
                count=count_of(len(added), self.side),
                added=listed(added),
            )
        hints = [
            Message("Check {name:quoted}{guess}.", name=name, guess=guess)
            for name in added[:20]
            if (guess := suggestion(name, absent))
        ]
        if hints or ((added or self.side == "items") and nearly_all):
            also = Message(
                "The table also has {absent}, not in {option}. If a name is spelt in two ways, "
                "correct one.",
                absent=listed(absent),
                option=option(self.side),
            )
            note(sentences([also, *hints]))

    def _refuse_misspelt(self, absent: Sequence[str]) -> None:
        """A mistyped choice would send someone to an item that does not exist."""
        # Names that differ in their digits, like Paper 10 and Paper 11, are different items.
        by_digits: dict[str, dict[str, str]] = defaultdict(dict)
        for index in self.rows:
            by_digits[_digits(self.names[index])][loose(self.names[index])] = self.names[index]
        for name in absent[:20]:
            known = by_digits[_digits(name)]
            if close := get_close_matches(loose(name), known, n=1, cutoff=0.8):
                raise bad_input(
                    "the table has {name:quoted}, and {option} has {known:quoted}; spell them "
                    "alike if they are one item, or else add {name:quoted} to {option}.",
                    name=name,
                    option=option(self.side),
                    known=known[close[0]],
                    field=self.side,
                )


def no_attribute(
    name: str, place: str, sides: Sequence[Members], words: Sequence[str] = ()
) -> Exception:
    """The error for a heading that none of these sides has. ``words`` would also have done."""
    known = [*words, *(heading for side in sides for heading in side.attributes)]
    by_case = {loose(each): each for each in known}
    close = get_close_matches(loose(name), by_case, n=1)
    return bad_input(
        "{place} names the attribute {name:quoted}{guess}, and there is no such column; {remedy}.",
        place=place,
        name=name,
        guess=suggestion(by_case[close[0]], known) if close else "",
        remedy=Message("choose {known}", known=listed(map(quoted, known), "or"))
        if known
        else Message("add it to {options:or}", options=[option(each.side) for each in sides]),
        field=field_of(place) or "rules",
    )


def _class_of(classes: Mapping[str, Ints], value: str) -> list[int]:
    key = loose(value)
    return next((own.tolist() for name, own in classes.items() if loose(name) == key), [])


def _digits(name: str) -> str:
    return "".join(filter(str.isdigit, loose(name)))
