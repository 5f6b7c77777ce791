"""HotCRP's downloads, as its ``la_getallrevpref.php`` and ``parse_preference`` define them."""

import re

from evenhand.files.cells import as_name
from evenhand.files.draft import Draft

_ROLES = {
    "paper": "item",
    **dict.fromkeys(("first", "last", "given_name", "family_name"), "person"),
    "email": "id",
    "preference": "value",
    "conflict": "conflict",
    **dict.fromkeys(("title", "expertise", "topic_score", "action", "conflicttype"), "attribute"),
}
#: A preference may be followed by X, Y or Z for the reviewer's expertise.
_PREFERENCE = re.compile(r"([-+]?[0-9]{1,9})? ?([XYZ])?", re.IGNORECASE)


def describe(draft: Draft) -> bool:
    if not (draft.has("paper", "email", "preference") or draft.has("paper", "conflicttype")):
        return False
    draft.know(_ROLES, shape="long")
    for column in draft.open:
        if column.name == "notes":  # Where a reviewer's own download marks a conflict.
            column.role = "conflict"
            draft.words |= {note: "" for note in column.words if "conflict" not in note.lower()}
    for cell in (cell for column in draft.table.having("value") for cell in column.exact.cells):
        if found := _PREFERENCE.fullmatch(text := as_name(cell).replace("−", "-")):
            number = int(found[1] or 0)
            if number <= -100 or found[2]:
                draft.words[as_name(cell)] = "x" if number <= -100 or text == "x" else str(number)
    return True
