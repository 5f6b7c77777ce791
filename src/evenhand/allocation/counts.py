"""The old names, until their users have moved."""

from evenhand.allocation.matrix import ConstraintMatrix as Counts
from evenhand.allocation.matrix import grouped, spans

__all__ = ["Counts", "grouped", "spans"]
