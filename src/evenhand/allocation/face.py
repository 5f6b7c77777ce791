"""The old names, until their users have moved."""

from evenhand.allocation.restricted import Floors, Stage, largest_gain
from evenhand.allocation.restricted import RestrictedProblem as Face

__all__ = ["Face", "Floors", "Stage", "largest_gain"]
