"""Which way round a table lies. People's values add up alike, and items' do not."""

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message
from evenhand.base.preferences import SURE_RANKS
from evenhand.base.reading import choice_to
from evenhand.base.vocabulary import NAME
from evenhand.files import words
from evenhand.files.draft import Draft
from evenhand.files.infer.matrix import Matrix, common_sum, is_round, ranks_in_rows
from evenhand.files.infer.names import side_of


def is_swapped(matrix: Matrix, is_form: bool) -> bool:
    """Whether the rows are what the job wants as columns. Asks if the signs disagree."""
    draft, job, columns = matrix.draft, matrix.job, matrix.ordinary("column")
    table, corner = matrix.block(matrix.ordinary("row"), columns), draft.naming[:1]
    heading = corner[0].name if corner else ""
    side = "person" if corner and corner[0].is_address else side_of(heading)
    by_rows, by_columns = (common_sum(t) if t.shape[1] > 1 else None for t in (table, table.T))
    names = [column.name for column in matrix.having("column")]
    if job.name == "rent":
        if by_columns and not by_rows and side != "person" and not is_form:
            return True
        if side == "item" and (by_columns or not by_rows) and len(table) > 1:
            ask(draft)
    elif not job.people_are_rows:
        if side == "item" or not corner or corner[0].is_time:
            return False
        entitled = any(words.ENTITLEMENT.names(x) and not words.ABOUT_ITEMS.names(x) for x in names)
        few = len(table) <= 2 * table.shape[1] and not by_columns
        points = (by_rows or 0) * few
        signs = [side == "person", is_form, bool(draft.names)]
        named = side == "person" or (is_round(points) and NAME.names(heading))
        if entitled or sum(signs) > 1 or (points and named):
            return True
        if few and side == "person":
            ask(draft)
        if is_round(points) or (job.name == "share" and points >= 20):
            ask(draft, Message("each adds up to {x:g}, as a person's points would", x=points))
        if job.name == "share" and few and min(len(table) + 1, table.shape[1]) > 2:
            if _unevenness(table.T) > max(1.8, _unevenness(table) ** 4):
                ask(draft, Message("the columns differ in worth, as items would"))
            if table.shape[1] > max(len(table), 3) and (not heading or NAME.names(heading)):
                ask(draft, Message("there would be more people than items"), weak=True)
    elif len(columns) > 1 and all(words.matches(words.ACCOUNT, c.name) for c in columns):
        return True
    elif side == "item" and not is_form and not draft.names and len(columns) > 1:
        if any(map(words.PLACES.names, names)) or (is_round(by_columns) and not by_rows):
            return True
        # In a market, which side bids is often the user's own choice.
        ask(draft, weak=job.name != "assign" or heading.casefold() in ("item", "items"))
    elif job.name == "assign" and by_columns and not (by_rows or is_form or side):
        sign = Message("each column runs 1, 2, 3, as a person's ranks would")
        if ranks_in_rows(table.T) >= 2 * SURE_RANKS:
            ask(draft, sign)
    return False


def ask(draft: Draft, sign: str = "", weak: bool = False) -> None:
    """By default, the sign is the heading over the rows' names."""
    usual = draft.job.people_are_rows
    people = choice_to("take each row as a person", transpose=not usual)
    items = choice_to("take each row as an item", transpose=usual)
    sign = sign or Message("their names are headed {name:quoted}", name=draft.naming[0].name)
    answers = (people, items) if usual == weak else (items, people)
    draft.ask("the rows may be people or items, since {sign}", *answers, weak=weak, sign=sign)


def _unevenness(lines: Floats) -> float:
    """By what factor the lines' totals typically differ from their middle, if they are large."""
    totals = np.nansum(np.abs(lines), axis=1)
    is_money = totals.min() > 0 and 30 < totals.max() < 1e15
    return float(np.exp(np.log(totals).std())) if is_money else 1
