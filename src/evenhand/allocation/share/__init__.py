"""``share``: every item goes to one of the people, as in an estate or a list of chores."""

from typing import TYPE_CHECKING

from evenhand.base.lazy import lazy_exports

if TYPE_CHECKING:
    from evenhand.allocation.share.result import ShareResult
    from evenhand.allocation.share.share import share_items

__all__ = ["ShareResult", "share_items"]

__getattr__, __dir__ = lazy_exports(__name__, {"result": ["ShareResult"], "share": ["share_items"]})
