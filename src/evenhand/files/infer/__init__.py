"""Proposes a reading of a sheet, or asks.

The evidence is taken from the surest to the weakest: the user's word, a known system's format,
the cells, and last the headings. Where it is strong and points both ways, the reader asks. Where
it is weak, the reader takes the usual answer and keeps the question as a doubt.
"""

from evenhand.base.messages import bad_input
from evenhand.base.reading import choice_to
from evenhand.files import exports
from evenhand.files.columns import Line, Table
from evenhand.files.draft import Draft
from evenhand.files.infer import choices, layout, long, marks, wide
from evenhand.files.options import ReadOptions
from evenhand.files.purpose import Purpose
from evenhand.files.reading import LEFT_OUT
from evenhand.files.sheet import Sheet

_DESCRIBE = {"wide": wide.describe, "long": long.describe, "choices": choices.describe}


def start(sheet: Sheet, job: Purpose, options: ReadOptions, complete: bool = True) -> Draft:
    """The table in a sheet, with nothing yet decided but what the user has said."""
    titles, header, doubt = layout.find(sheet, job, options)
    draft = Draft(Table(sheet, titles, header, job.value_words), job, options, complete)
    draft.doubts += doubt
    draft.obey()
    for column in draft.open:
        column.settled = job.is_agent(column.name)
    return draft


def infer(draft: Draft) -> None:
    """Give every row and column its role, and every word its meaning."""
    table = draft.table
    if not table.size:
        raise empty_table(table.source, draft.job)
    try:
        layout.ask_about_second_table(draft)
        exports.describe(draft)
        choices.find_columns(draft)
        draft.shape = draft.shape or "long" * long.is_long(draft)
        if not draft.shape:
            choices.find_lists(draft)
        draft.shape = draft.shape or "wide"
        _DESCRIBE[draft.shape](draft)
    finally:  # What is hidden may be the cause of any other question.
        _ask_about_hidden(draft)
    if draft.shape != "choices":
        marks.describe(draft)


def empty_table(name: str, job: Purpose) -> Exception:
    if job.people_are_rows:
        return bad_input("{name}: the table is empty; give a row for each person.", name=name)
    return bad_input("{name}: the table is empty; give a row for each item.", name=name)


def _ask_about_hidden(draft: Draft) -> None:
    table, sheet = draft.table, draft.table.sheet
    rows = table.rows or [Line("row", 0, "", str(x)) for x in sheet.hidden_rows if x in table.lines]
    hidden = [row for row in rows if sheet.hidden_rows and int(row.label) in sheet.hidden_rows]
    hidden = [row for row in hidden if row.role not in LEFT_OUT] or [
        c for c in table.columns if c.index in sheet.hidden_columns and c.role not in LEFT_OUT
    ]
    if hidden:
        answers = (
            choice_to("leave out what is hidden", hidden=False),
            choice_to("read it", hidden=True),
        )
        draft.ask("{lines} is hidden", *answers, lines=hidden[:1])
