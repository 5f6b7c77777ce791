"""The objectives. To add one, write its file and register it here. None imports a solver."""

from evenhand.allocation.model.objectives.first_choices import FIRST_CHOICES
from evenhand.allocation.model.objectives.leximin import LEXIMIN
from evenhand.allocation.model.objectives.maximin import MAXIMIN
from evenhand.allocation.model.objectives.nash import NASH
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.objectives.total import TOTAL

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective for objective in (TOTAL, MAXIMIN, LEXIMIN, NASH, FIRST_CHOICES)
}
