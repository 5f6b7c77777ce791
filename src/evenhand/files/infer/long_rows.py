"""The rows of a long table that are no pairs, and the pairs that come twice."""

import numpy as np

from evenhand.base.arrays import Bools
from evenhand.base.reading import choice_to
from evenhand.base.vocabulary import RANK
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column, Line, row_at
from evenhand.files.draft import Draft
from evenhand.files.infer import sums
from evenhand.files.infer.derived import stale_total
from evenhand.files.purpose import PERSONAL


def describe(draft: Draft, person: Column, item: Column) -> None:
    table = draft.table
    for limit, called in draft.job.limits.items():
        own = item if limit in PERSONAL else person
        draft.rows = {x: limit for x in own.words if x.casefold() == called} | draft.rows
    for value in table.having("value"):
        kept = _leave_out_named_totals(draft, person, item, value)
        _leave_out_unnamed_total(draft, item, person, value, kept)
        _leave_out_unnamed_total(draft, person, item, value, kept)
    for date in () if draft.twice else table.having("date"):
        # A form stamps a whole answer with one time, and a log stamps each bid with its own.
        has_ranks = any(RANK.names(column.name) for column in table.having("value"))
        again = has_ranks or person.pairs_with(item) < table.size
        draft.twice = "last" if again and 3 * person.pairs_with(date) <= 2 * table.size else "pair"


def _leave_out_named_totals(draft: Draft, person: Column, item: Column, value: Column) -> Bools:
    """Rows that are called a total, or have no names, and add up. Returns the other rows."""
    table, sides = draft.table, (person.exact, item.exact)
    called = [
        np.array([words.matches(words.TOTAL, x) for x in own.cells])[own.codes] for own in sides
    ]
    special = called[0] | called[1] | ~person.filled | ~item.filled
    amounts = np.where(special, 0, np.nan_to_num(value.numbers))
    totals = np.hstack([amounts.sum(), *(np.bincount(own.codes, amounts) for own in sides)])
    ignored = {row.index for row in table.rows if row.role == "ignore"}
    for row in sorted({*np.flatnonzero(special & value.filled).tolist()} - ignored):
        names, line = [as_name(own.cells[own.codes[row]]) for own in sides], row_at(table, row)
        said = words.SUM.hints(" ".join(names)) or not any(names)
        if said and np.isclose(totals, value.numbers[row], 1e-11, 0).any():
            draft.rows[line.key] = "sum"
        elif said and any(names) and not all(names):
            doubt = stale_total(line, value, value.numbers[row], totals[0])
            draft.ask_role("{lines}: {doubt}", [line], "ignore", doubt=doubt)
        elif not all(names) and not (names[1] and table.having("id", "person")[1:]):
            ditto = [choice_to("repeat the name above", ditto=True)] * bool(row and names[1])
            draft.ask_role("{lines} lacks a name", [line], *ditto, "ignore")
    return np.asarray(~special)


def _leave_out_unnamed_total(
    draft: Draft, own: Column, other: Column, value: Column, kept: Bools
) -> None:
    """The name on one side whose every value is the sum of the rest of its partner's."""
    rows, partners = own.exact.codes[kept], other.exact.codes[kept]
    numbers = np.nan_to_num(value.numbers[kept])
    totals = np.bincount(rows, numbers).astype(float)
    for code in np.flatnonzero(sums.agree(2 * totals, totals.sum()))[:2] if len(totals) > 2 else ():
        is_own, name = rows == code, as_name(own.exact.cells[code])
        stated, worked = (
            np.bincount(partners, numbers * x).astype(float) for x in (is_own, ~is_own)
        )
        if name in draft.rows or not stated.any() or not sums.agree(stated, worked).all():
            continue
        is_unlikely = np.log2(np.maximum(stated, 1)).sum() >= sums.SURE
        if words.SUM.hints(name) or (is_unlikely and len(totals) > 3):
            draft.rows[name] = "sum"
        elif is_unlikely:
            line = Line("row", 0, name, "", key=name)
            draft.ask_role(
                "{lines} is the sum of others, maybe by chance", [line], "ignore", "values"
            )
