"""CMT's exports and templates, as its help pages for chairs describe them."""

from evenhand.files.draft import Draft

_ROLES = {
    **dict.fromkeys(("paper id", "submission id", "submissionid"), "item"),
    **dict.fromkeys(("reviewer first name", "reviewer last name", "reviewer name"), "person"),
    **dict.fromkeys(("reviewer email", "email"), "id"),
    "paper title": "attribute",
}


def describe(draft: Draft) -> bool:
    """A bid is a word, or like "5 - Eager", and is read as on any form's scale."""
    if draft.has("paper id", "primary contact author name") and draft.shape == "list":
        draft.know({"paper id": "person"}, rest="attribute")
        return True
    if not (draft.has("paper id", "reviewer email") or draft.has("submissionid", "email")):
        return False
    draft.know(_ROLES, shape="long")
    return True
