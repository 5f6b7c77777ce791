"""The old names, until their users have moved."""

from evenhand.allocation.enumeration import best_of, every_allocation

__all__ = ["best_of", "every_allocation"]
