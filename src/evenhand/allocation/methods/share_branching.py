"""Sharing by branch and bound alone. It takes every objective, chores, and values of any size."""

from functools import partial

from evenhand.allocation.methods.method import Method
from evenhand.allocation.model.objectives.goals import AboveZero, Floor, LogSum, SortedTotals, Sum
from evenhand.allocation.model.problem import Feature
from evenhand.allocation.share.ceiling import Ceiling
from evenhand.allocation.share.climbing import Climb
from evenhand.allocation.share.solving import solve
from evenhand.base.deadline import Deadline


def _raise_minimum(climb: Climb, ceiling: Ceiling, deadline: Deadline, seed: int) -> None:
    climb.raise_levels(1, deadline)


METHOD = Method(
    "branching",
    (Floor, SortedTotals, Sum, AboveZero, LogSum),
    (Feature.ENTITLEMENTS, Feature.NEGATIVE_VALUES, Feature.HUGE_VALUES),
    partial(solve, raise_minimum=_raise_minimum),
)
