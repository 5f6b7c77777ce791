"""The rows of a long table that are totals, and not pairs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.messages import bad_input
from evenhand.files.roles import doubts, sums, words
from evenhand.files.roles.lines import Line
from evenhand.files.roles.words import matches

#: A total with no telling name is looked for only in a table of at most this many rows.
_MOST_ROWS = 100_000


class Side(NamedTuple):
    """The names of the people or of the items, and each row's position among them."""

    names: Sequence[str]
    codes: Ints

    def rows_where(self, test: Callable[[str], object]) -> Bools:
        return np.array([bool(test(name)) for name in self.names], dtype=bool)[self.codes]


def named_totals(
    sides: Sequence[Side], numbers: Floats, rows: Bools, place: Callable[[int], str]
) -> dict[int, str]:
    """Which of these ``rows`` are called a total, or lack a name, and add up; with their names.

    One that lacks a name and has no value is no fault: it is someone who listed nothing.
    """
    nameless = [side.rows_where(lambda name: not name) for side in sides]
    called = [side.rows_where(lambda name: matches(words.TOTAL, name)) for side in sides]
    lacking = nameless[0] | nameless[1]
    special = lacking | called[0] | called[1]
    if not special.any():
        return {}
    amounts = np.where(special, 0, np.nan_to_num(numbers))
    worked = [np.bincount(side.codes, amounts) for side in sides]
    found = {}
    for row in map(int, np.flatnonzero(special & rows & ~(nameless[1] & np.isnan(numbers)))):
        names = [side.names[side.codes[row]] for side in sides]
        own = [
            totals[side.codes[row]]
            for side, totals, blank, total in zip(sides, worked, nameless, called, strict=True)
            if not (blank[row] or total[row])
        ]
        is_total = called[0][row] or called[1][row]
        if not is_total and words.SUM.hints(" ".join(names)):  # As in "Ann Total".
            is_total, own = True, [x for totals in worked for x in totals[totals == numbers[row]]]
        expected = own[0] if own else amounts.sum()
        if abs(numbers[row] - expected) <= 1e-11 * abs(expected) and (is_total or not own):
            found[row] = names[0] if called[0][row] else names[1] or names[0]
        elif is_total and lacking[row]:
            raise bad_input(
                "{place} is a total, but the other rows add up to {expected:.15g}; correct it or "
                "remove it.",
                place=place(row),
                expected=expected,
            )
        elif lacking[row]:
            raise bad_input(
                "{place} does not fit the table; give bidder, item, bid.", place=place(row)
            )
    return found


def unnamed_total(
    own: Side, other: Side, numbers: Floats, keep: Sequence[str], source: str
) -> int | None:
    """The name on one side whose every value is the sum of the rest of its partner's."""
    if not 0 < len(numbers) <= _MOST_ROWS or len(own.names) * len(other.names) > 10 * _MOST_ROWS:
        return None
    table = np.full((len(own.names), len(other.names)), np.nan)
    table[own.codes, other.codes] = numbers
    present = np.unique(own.codes)
    table = table[np.ix_(present, np.unique(other.codes))]
    named = np.array([words.SUM.hints(own.names[k]) for k in present])
    for total in sums.find_sums(table, named) if len(table) > 2 else ():
        line = Line("row", 0, own.names[present[total.index]], "")
        if not total.whole or line.name in keep or total.parts < 2:
            continue
        if named[total.index] or (total.parts > 2 and total.bits >= sums.SURE):
            return int(present[total.index])
        if total.bits >= sums.SURE:
            doubt = f"{source}: {line} is the sum of others, maybe by chance"
            raise doubts.about_line("sum", doubt, line)
    return None
