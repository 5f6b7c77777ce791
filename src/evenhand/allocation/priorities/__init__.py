"""``assign`` when the items rank the people too, or when lots and chances decide."""

from typing import TYPE_CHECKING

from evenhand.base.lazy import lazy_exports

if TYPE_CHECKING:
    from evenhand.allocation.priorities.result import PriorityResult
    from evenhand.allocation.priorities.solving import assign_by_priority

__all__ = ["PriorityResult", "assign_by_priority"]

__getattr__, __dir__ = lazy_exports(
    __name__, {"solving": ["assign_by_priority"], "result": ["PriorityResult"]}
)
