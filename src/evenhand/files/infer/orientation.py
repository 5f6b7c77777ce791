"""Which way round a wide table lies. People's values add up alike, and items' do not."""

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message
from evenhand.base.preferences import SURE_RANKS
from evenhand.base.reading import Choice
from evenhand.base.vocabulary import NAME
from evenhand.files import words
from evenhand.files.draft import Draft
from evenhand.files.infer.marks import ranks_in_rows
from evenhand.files.infer.matrix import Matrix, common_sum, is_round
from evenhand.files.infer.names import side_of


def is_swapped(matrix: Matrix, is_form: bool) -> bool:
    """Whether the rows are what the job wants as columns. Asks if the signs disagree."""
    draft, job, columns = matrix.draft, matrix.job, matrix.ordinary("column")
    table = matrix.block(matrix.ordinary("row"), columns)
    corner = draft.naming[0] if draft.naming else None
    heading = corner.name if corner else ""
    side = "person" if corner and corner.is_address else side_of(heading)
    by_rows, by_columns = (
        common_sum(t) if min(table.shape) > 1 else None for t in (table, table.T)
    )
    headed = Message("their names are headed {heading:quoted}", heading=heading)
    names = [column.name for column in matrix.having("column")]
    if job.name == "rent":
        if by_columns and not by_rows and side != "person" and not is_form:
            return True
        if side == "item" and (by_columns or not by_rows) and len(table) > 1:
            ask(draft, headed)
    elif not job.people_are_rows:
        if side == "item" or corner is None or corner.is_time:
            return False
        entitled = any(words.ENTITLEMENT.names(x) and not words.ABOUT_ITEMS.names(x) for x in names)
        few = len(table) <= 2 * table.shape[1]
        spread = by_rows and not by_columns and few
        if (
            entitled
            or (is_form and draft.names)
            or (side == "person" and (is_form or draft.names or spread))
        ):
            return True
        if spread and is_round(by_rows) and NAME.names(heading):
            return True
        if side == "person" and few and not by_columns:
            ask(draft, headed)
        if spread and (is_round(by_rows) or (job.name == "share" and (by_rows or 0) >= 20)):
            ask(
                draft,
                Message("each adds up to {total:g}, as a person's points would", total=by_rows),
            )
        if job.name == "share" and few and not by_columns and len(table) > 1:
            sign = Message("the numbers differ far more between the columns, as items' would")
            if _unevenness(table.T) > max(1.8, _unevenness(table) ** 4) and table.shape[1] > 2:
                ask(draft, sign)
            if table.shape[1] > max(len(table), 3) and (not heading or NAME.names(heading)):
                ask(draft, Message("there would be more people than items"), weak=True)
    elif len(columns) > 1 and all(words.matches(words.ACCOUNT, c.name) for c in columns):
        return True
    elif side == "item" and not is_form and not draft.names:
        if any(map(words.PLACES.names, names)) or (is_round(by_columns) and not by_rows):
            return True
        # In a market, which side bids is often the user's own choice.
        is_plain = heading.casefold() in ("item", "items")
        if len(columns) > 1 or job.name != "assign":
            ask(draft, headed, weak=job.name != "assign" or is_plain)
    elif job.name == "assign" and by_columns and not by_rows and not is_form:
        sign = Message("each column runs 1, 2, 3, as a person's ranks would")
        if side != "person" and ranks_in_rows(table.T) >= 2 * SURE_RANKS:
            ask(draft, sign)
    return False


def ask(draft: Draft, sign: str, weak: bool = False) -> None:
    person, item = Message("take each row as a person"), Message("take each row as an item")
    usual, other = (person, item)[:: 1 if draft.job.people_are_rows else -1]
    if draft.job.people_are_rows:
        doubt = Message("each row should be a person, but {sign}", sign=sign)
    else:
        doubt = Message("each row should be an item, but {sign}", sign=sign)
    choices = [
        Choice("swap", other, {"transpose": True}),
        Choice("keep", usual, {"transpose": False}),
    ]
    draft.ask("orientation", doubt, choices[:: -1 if weak else 1], weak=weak)


def _unevenness(lines: Floats) -> float:
    """By what factor the lines' totals typically differ from their middle, if they are large."""
    totals = np.nansum(np.abs(lines), axis=1)
    return (
        float(np.exp(np.log(totals).std())) if totals.min() > 0 and 30 < totals.max() < 1e15 else 1
    )
