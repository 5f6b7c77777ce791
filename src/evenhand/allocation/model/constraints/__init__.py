"""The constraints. To add one, write its file and register it here."""

from evenhand.allocation.model.constraints.constraint import Constraint, Rows, Violation
from evenhand.allocation.model.constraints.friends import Friends
from evenhand.allocation.model.constraints.rule import Rule
from evenhand.allocation.model.constraints.same_owner import SameOwner
from evenhand.allocation.model.constraints.sum_rule import SumRule
from evenhand.allocation.model.constraints.together import Together

__all__ = [
    "CONSTRAINTS",
    "Constraint",
    "Friends",
    "Rows",
    "Rule",
    "SameOwner",
    "SumRule",
    "Together",
    "Violation",
]

#: The general methods honour these through their rows. Any other kind is refused.
CONSTRAINTS: list[type[Constraint]] = [Rule, SumRule, Together, Friends, SameOwner]
