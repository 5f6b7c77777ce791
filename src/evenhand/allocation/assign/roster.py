"""One side's members with their limits."""

from collections.abc import Mapping

import numpy as np

from evenhand.allocation.assign.documents import Span, Spans
from evenhand.allocation.assign.members import SIDE_NAMES, Members
from evenhand.allocation.model.problem import Ranges
from evenhand.base.arrays import Bools, Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, listed
from evenhand.base.options import option
from evenhand.base.text import suggestion

_UNSET, _NO_LIMIT = -1, 10**9


class Roster(Members):
    """After ``state``, ``lower`` and ``upper`` hold the stated limits, and -1 where none was."""

    def state(self, spans: Spans, least: Mapping[int, int], most: Mapping[int, int]) -> None:
        """From the weakest: one span for all, the table's limits, spans by name, and the list's."""
        keyword = "per_person" if self.side == "people" else "per_item"
        self.lower, self.upper = np.full((2, len(self.names)), _UNSET)
        own: dict[int, Span] = {
            index: [least.get(index), most.get(index)] for index in {*least, *most}
        }
        for name, span in spans.items() if isinstance(spans, dict) else ():
            if not (found := self.find_all(name)):
                raise bad_input(
                    "{option} names {name:quoted}{guess}, which is not one of the {side}; correct "
                    "it.",
                    option=option(keyword),
                    name=name,
                    guess=suggestion(name, self.names),
                    side=SIDE_NAMES[self.side],
                    field=keyword,
                )
            own |= {index: [span[0], _NO_LIMIT if span[1] is None else span[1]] for index in found}
        if isinstance(spans, list):
            self.lower[:], self.upper[:] = spans[0], _NO_LIMIT if spans[1] is None else spans[1]
        flagged = self.lower.copy(), self.upper.copy()
        listed_spans = ((index, [row["min"], row["max"]]) for index, row in self.rows.items())
        for index, (lower, upper) in (*own.items(), *listed_spans):
            self._overrule(index, lower, upper)
        changed = np.flatnonzero((flagged[0] != self.lower) | (flagged[1] != self.upper))
        if isinstance(spans, list) and len(changed):
            who = listed((self.names[index] for index in changed), most=5)
            note(
                "Limits of their own overrule {option} for {who}.", option=option(keyword), who=who
            )

    def least_upper(self, needed: int, among: Bools | slice = slice(None)) -> int:
        """The least maximum for those without one that gives these members so many places."""
        lower, upper = self.lower[among], self.upper[among]
        unset = upper == _UNSET
        low, high = 1, max(needed, 1)
        while unset.any() and low < high:
            middle = (low + high) // 2
            if np.maximum(lower[unset], middle).sum() + upper[~unset].sum() >= needed:
                high = middle
            else:
                low = middle + 1
        return low

    def ranges(self, lower: int, upper: int | Ints, others: int) -> Ranges:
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
