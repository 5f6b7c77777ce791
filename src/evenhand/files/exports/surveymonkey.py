"""SurveyMonkey's "all responses": questions in the first row, and their parts in the second."""

import re
from collections.abc import Sequence

from evenhand.files.cells import Record, as_name
from evenhand.files.draft import Draft

_OWN = {"respondentid": "label", "collectorid": "attribute", "startdate": "attribute"}
_OWN |= {"enddate": "date", "ipaddress": "attribute", "customdata": "attribute"}


def header_rows(head: Sequence[Record]) -> int:
    is_own = [_plain(as_name(cell)) for cell in head[0].cells[:2]] == [*_OWN][:2]
    return (2 if len(head) > 1 and head[1].cells[0] == "" else 1) * is_own


def describe(draft: Draft) -> bool:
    names = {column.name.casefold(): _plain(column.name) for column in draft.table.columns}
    if [*names.values()][:2] != [*_OWN][:2]:
        return False
    draft.know({name: _OWN[plain] for name, plain in names.items() if plain in _OWN})
    return True


def _plain(heading: str) -> str:
    """Older exports write "RespondentID", and newer ones "Respondent ID"."""
    return re.sub("[^a-z]", "", heading.casefold())
