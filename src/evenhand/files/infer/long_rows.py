"""The rows of a long table that are no pairs, and the pairs that come twice."""

import numpy as np

from evenhand.base.arrays import Bools
from evenhand.base.messages import Message
from evenhand.base.reading import Choice
from evenhand.base.vocabulary import RANK
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column, Line, described
from evenhand.files.draft import Draft
from evenhand.files.infer import sums
from evenhand.files.purpose import PERSONAL

#: A total with no telling name is looked for only in a table of at most this many pairs.
_MOST_CELLS = 1_000_000
DITTO = Choice("ditto", Message("repeat the name above"), {"ditto": True})


def describe(draft: Draft, person: Column, item: Column) -> None:
    table = draft.table
    for limit, called in draft.job.limits.items():
        own = item if limit in PERSONAL else person
        draft.rows = {x: limit for x in own.words if x.casefold() == called} | draft.rows
    for value in table.having("value"):
        kept = _leave_out_named_totals(draft, person, item, value)
        for own, other in ((item, person), (person, item)):
            _leave_out_unnamed_total(draft, own, other, value, kept)
    for date in () if draft.twice else table.having("date"):
        # A form stamps a whole answer with one time, and a log stamps each bid with its own.
        answers = person.exact.codes * (date.distinct + 1) + date.exact.codes
        sizes = np.unique(answers, return_counts=True)[1]
        pairs = person.exact.codes * (item.distinct + 1) + item.exact.codes
        has_ranks = any(RANK.names(column.name) for column in table.having("value"))
        again = has_ranks or len(np.unique(pairs)) < len(pairs)
        draft.twice = "last" if again and np.median(sizes) > 1 else "pair"


def _leave_out_named_totals(draft: Draft, person: Column, item: Column, value: Column) -> Bools:
    """Rows that are called a total, or lack a name, and add up. Returns the other rows."""
    table, sides = draft.table, (person, item)
    called = [
        np.array([words.matches(words.TOTAL, cell) for cell in side.exact.cells])[side.exact.codes]
        for side in sides
    ]
    special = called[0] | called[1] | ~person.filled | ~item.filled
    amounts = np.where(special, 0, np.nan_to_num(value.numbers))
    totals = [np.bincount(side.exact.codes, amounts) for side in sides] if special.any() else []
    for row in np.flatnonzero(special & value.filled).tolist():
        names = [as_name(side.exact.cells[side.exact.codes[row]]) for side in sides]
        expected = [amounts.sum()] * (not any(names))
        if called[0][row] or called[1][row] or words.SUM.hints(" ".join(names)):
            expected = [amounts.sum(), *(x for own in totals for x in own)]
        key = f"@{table.lines[row]}"
        if np.isclose(expected, value.numbers[row], 1e-11, 0).any():
            draft.rows.setdefault(key, "sum")
        elif not all(names) and not (names[1] and table.having("id", "person")[1:]):
            line = Line("row", row, "", key[1:], key=key)
            if not any(x.index == row and x.role == "ignore" for x in table.rows):
                doubt = Message(
                    "{lines} lacks a name; correct it if you can", lines=described([line])
                )
                draft.ask_role(doubt, [line], *[DITTO] * (row > 0 and bool(names[1])), "ignore")
    return ~special


def _leave_out_unnamed_total(
    draft: Draft, own: Column, other: Column, value: Column, kept: Bools
) -> None:
    """The name on one side whose every value is the sum of the rest of its partner's."""
    if own.distinct < 3 or own.distinct * other.distinct > _MOST_CELLS:
        return
    (present, rows), (_, columns) = (
        np.unique(c.exact.codes[kept], return_inverse=True) for c in (own, other)
    )
    grid = np.full((len(present), columns.max(initial=0) + 1), np.nan)
    grid[rows, columns] = value.numbers[kept]
    names = [as_name(own.exact.cells[code]) for code in present]
    named = np.array([words.SUM.hints(name) for name in names])
    for total in sums.find_sums(grid, named) if len(names) > 2 else ():
        name, sure = names[total.index], total.bits >= sums.SURE
        if not total.whole or total.parts < 2 or name in draft.rows:
            continue
        if named[total.index] or (sure and total.parts > 2):
            draft.rows[name] = "sum"
        elif sure:
            line = Line("row", 0, name, "", key=name)
            doubt = Message(
                "{lines} is the sum of others, maybe by chance", lines=described([line])
            )
            draft.ask_role(doubt, [line], "ignore", "values", kind="sum")
