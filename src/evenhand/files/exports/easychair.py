"""EasyChair's CSV export, with the headings that Ulle Endriss's ``easychair-scripts`` list."""

from evenhand.files.draft import Draft

_BIDDING = {"member #": "id", "member name": "person", "submission #": "item", "bid": "value"}
#: A member's "#" is the number in the bids, and "person #" is another.
_COMMITTEE = {"#": "id", "person #": "attribute", "first name": "person", "last name": "person"}


def describe(draft: Draft) -> bool:
    if draft.has("member #", "submission #"):
        draft.know(_BIDDING, shape="long")
    elif draft.has("#", "person #"):
        draft.know(_COMMITTEE)
    elif draft.has("#", "title", "authors"):
        if draft.shape != "list":
            draft.refuse_list_of_items()
        draft.know({"#": "person"}, rest="attribute")
    else:
        return False
    return True
