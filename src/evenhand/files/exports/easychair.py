"""EasyChair's CSV export, with the headings that Ulle Endriss's ``easychair-scripts`` list."""

from evenhand.base.messages import bad_input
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
            raise bad_input(
                "{source} lists items, and holds nobody's preferences; give it as {option.items}, "
                "beside the file of bids or choices.",
                source=draft.table.source,
            )
        draft.know({"#": "person"}, rest="attribute")
    else:
        return False
    return True
