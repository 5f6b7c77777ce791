"""People to items with no money: pupils to options, reviewers to papers, students to courses."""

from typing import TYPE_CHECKING

from evenhand.base.lazy import lazy_exports

if TYPE_CHECKING:
    from evenhand.allocation.assign.assign import assign_items
    from evenhand.allocation.assign.result import AssignResult

__all__ = ["AssignResult", "assign_items"]

__getattr__, __dir__ = lazy_exports(
    __name__, {"assign": ["assign_items"], "result": ["AssignResult"]}
)
