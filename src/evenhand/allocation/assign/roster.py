"""One side's members: those of the table, those that a list adds, their groups and their limits."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from evenhand.allocation.assign.terms import Member, Span, Spans
from evenhand.allocation.model.problem import Ranges, Side
from evenhand.base.arrays import Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import option
from evenhand.base.text import counted, normalised, suggestion

NOUNS: dict[Side, tuple[str, str]] = {"people": ("person", "people"), "items": ("item", "items")}
_UNSET, _NO_LIMIT = -1, 10**9


class Roster:
    """``lower`` and ``upper`` hold the limits that were stated, and -1 where none was."""

    def __init__(self, side: Side, names: Sequence[str], members: Sequence[Member] | None) -> None:
        self.side, self.names = side, list(names)
        self._exact = {name: index for index, name in enumerate(self.names)}
        self._members: dict[int, Member] = {}
        self._groups: dict[str, list[int]] = defaultdict(list)
        for member in members or ():
            index = self.find(member["name"])
            if index is None:
                index = self._exact[member["name"]] = len(self.names)
                self.names.append(member["name"])
            if self._members.setdefault(index, member) is not member:
                raise bad_input(
                    "{option} lists {name:quoted} twice; keep one row, and separate its groups "
                    'with ";".',
                    option=option(side),
                    name=member["name"],
                    field=side,
                )
            for group in member["group"]:
                self._groups[_loose(group)].append(index)
        self._note_mismatches(len(names))
        self.lower, self.upper = np.full((2, len(self.names)), _UNSET)

    def find(self, name: str) -> int | None:
        """By the exact name, or else by one that differs only in letter case or spacing."""
        if name in self._exact:
            return self._exact[name]
        alike = self._loosely.get(_loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def select(self, names: Sequence[str], place: str) -> Ints | None:
        """The members that a rule names, by their own names or their groups'; None for all."""
        found: list[int] = []
        for name in names:
            index, group = self.find(name), self._groups.get(_loose(name))
            if index is None and not group:
                known = [
                    *self.names,
                    *(g for each in self._members.values() for g in each["group"]),
                ]
                raise bad_input(
                    "{place} names {name:quoted}{guess}, which is neither one of the {side} nor a "
                    "group in {option}; correct it.",
                    place=place,
                    name=name,
                    guess=suggestion(name, known),
                    side=self.side,
                    option=option(self.side),
                    field="rules",
                )
            if index is not None and group and group != [index]:
                raise bad_input(
                    "{place} names {name:quoted}, which is both one of the {side} and a group; "
                    "rename the group.",
                    place=place,
                    name=name,
                    side=self.side,
                    field="rules",
                )
            found += group or [index or 0]
        return frozen(np.unique(found)) if names else None

    def state(self, spans: Spans, least: Mapping[int, int], most: Mapping[int, int]) -> None:
        """From the weakest: one span for all, the table's limits, spans by name, and the list's."""
        keyword = f"per_{NOUNS[self.side][0]}"
        own: dict[int, Span] = {
            index: [least.get(index), most.get(index)] for index in {*least, *most}
        }
        for name, span in spans.items() if isinstance(spans, dict) else ():
            if (index := self.find(name)) is None:
                raise bad_input(
                    "{option} names {name:quoted}{guess}, which is not one of the {side}; correct "
                    "it.",
                    option=option(keyword),
                    name=name,
                    guess=suggestion(name, self.names),
                    side=self.side,
                    field=keyword,
                )
            own[index] = [span[0], _NO_LIMIT if span[1] is None else span[1]]
        if isinstance(spans, list):
            self.lower[:], self.upper[:] = spans[0], _NO_LIMIT if spans[1] is None else spans[1]
        flagged = self.lower.copy(), self.upper.copy()
        listed_spans = ((index, [row["min"], row["max"]]) for index, row in self._members.items())
        for index, (lower, upper) in (*own.items(), *listed_spans):
            self._overrule(index, lower, upper)
        changed = np.flatnonzero((flagged[0] != self.lower) | (flagged[1] != self.upper))
        if isinstance(spans, list) and len(changed):
            who = listed((self.names[index] for index in changed), most=5)
            note(
                "Limits of their own overrule {option} for {who}.", option=option(keyword), who=who
            )

    def least_upper(self, needed: int, start: int = 1) -> int:
        """The least maximum for those without one that gives this side so many places in all."""
        unset = self.upper == _UNSET
        low, high = start, max(needed, start)
        while unset.any() and low < high:
            middle = (low + high) // 2
            if np.maximum(self.lower[unset], middle).sum() + self.upper[~unset].sum() >= needed:
                high = middle
            else:
                low = middle + 1
        return low

    def ranges(self, lower: int, upper: int, others: int) -> Ranges:
        """The stated limits, with these for the rest. Nobody can have more than all the others."""
        most = np.where(self.upper == _UNSET, np.maximum(self.lower, upper), self.upper)
        # Whoever has only a maximum of their own takes anything from one up to it.
        usual = np.where(self.upper == _UNSET, lower, min(lower, 1))
        least = np.where(self.lower == _UNSET, np.minimum(usual, most), self.lower)
        return Ranges(frozen(least), frozen(np.maximum(np.minimum(most, others), least)))

    @property
    def defaulted(self) -> Ints:
        """The members whose maximum is left to the default."""
        return np.flatnonzero(self.upper == _UNSET)

    def _overrule(self, index: int, lower: int | None, upper: int | None) -> None:
        """A new end pushes the other end along, if the two would cross."""
        if lower is not None and upper is not None and lower > upper:
            raise bad_input(
                "{name:quoted} has a minimum of {lower}, above the maximum of {upper}; correct "
                "one.",
                name=self.names[index],
                lower=lower,
                upper=upper,
            )
        if lower is not None:
            self.lower[index] = min(lower, _NO_LIMIT)
            if self.upper[index] != _UNSET:
                self.upper[index] = max(self.upper[index], self.lower[index])
        if upper is not None:
            self.upper[index] = min(upper, _NO_LIMIT)
            self.lower[index] = min(self.lower[index], self.upper[index])

    def _note_mismatches(self, in_table: int) -> None:
        """A name that is spelt in two ways would count as two members."""
        absent = [self.names[index] for index in range(in_table) if index not in self._members]
        added = self.names[in_table:]
        if len(added) >= len(absent) == in_table > 1:
            raise bad_input(
                "{option} has {added}, and none of the table's {side}, such as {absent:quoted}; "
                "use the table's names.",
                option=option(self.side),
                added=listed(map(quoted, added), most=2),
                side=self.side,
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
                count=counted(len(added), *NOUNS[self.side]),
                added=listed(added),
            )
        hints = [quoted(name) + hint for name in added[:20] if (hint := suggestion(name, absent))]
        if hints or ((added or self.side == "items") and nearly_all):
            note(
                "The table also has {absent}, not in {option}. If a name is spelt in two ways, "
                "correct one{names}.",
                absent=listed(absent),
                option=option(self.side),
                names="".join(f"; check {hint}" for hint in hints),
            )

    def _refuse_misspelt(self, absent: Sequence[str]) -> None:
        """A mistyped choice would send someone to an item that does not exist."""
        # Names that differ in their digits, like Paper 10 and Paper 11, are different items.
        by_digits: dict[str, dict[str, str]] = defaultdict(dict)
        for index in self._members:
            by_digits[_digits(self.names[index])][_loose(self.names[index])] = self.names[index]
        for name in absent[:20]:
            known = by_digits[_digits(name)]
            if close := get_close_matches(_loose(name), known, n=1, cutoff=0.8):
                raise bad_input(
                    "the table has {name:quoted}, and {option} has {known:quoted}; spell them "
                    "alike if they are one item, or else add {name:quoted} to {option}.",
                    name=name,
                    option=option(self.side),
                    known=known[close[0]],
                    field=self.side,
                )

    @cached_property
    def _loosely(self) -> Mapping[str, list[int]]:
        alike = defaultdict(list)
        for index, name in enumerate(self.names):
            alike[_loose(name)].append(index)
        return alike


def _loose(name: str) -> str:
    return " ".join(normalised(name).split())


def _digits(name: str) -> str:
    return "".join(filter(str.isdigit, _loose(name)))
