"""Qualtrics' CSV, whose header has three rows: codes, questions, and names for importing."""

from collections.abc import Sequence

from evenhand.files.cells import Record, as_name
from evenhand.files.draft import Draft

_OWN = ("start date", "progress", "duration (in seconds)", "finished", "response id")


def header_rows(head: Sequence[Record]) -> int:
    return 3 * (len(head) > 2 and as_name(head[2].cells[0]).startswith('{"ImportId"'))


def describe(draft: Draft) -> bool:
    if is_own := bool(header_rows(draft.table.sheet.head)):
        draft.know(dict.fromkeys(_OWN, "attribute") | {"end date": "date"})
    return is_own
