"""The methods, and the one chooser. To add a method, write its file and register it here."""

from collections.abc import Sequence
from importlib import import_module

from evenhand.allocation.methods.method import Method
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem
from evenhand.base.messages import bad_input
from evenhand.base.options import option

#: Modules of this package, each with a ``METHOD``, the most specialised first.
METHODS = ("flow", "exhaustive", "program", "descent")


def choose(problem: Problem, objective: Objective, names: Sequence[str] = METHODS) -> Method:
    """The first of these methods that honours the objective and all of the problem's constraints.

    Raises
    ------
    InputError
        When the objective has no meaning for the problem, or every method objects.
    """
    if reason := objective.objection(problem):
        named = option("objective", objective.name)
        raise bad_input(
            "{named} cannot be used: {reason}.", named=named, reason=reason, field="objective"
        )
    objections = []
    for name in names:
        method: Method = import_module(f"{__name__}.{name}").METHOD
        if (reason := method.objection(problem, objective)) is None:
            return method
        objections.append(f"{method.name} is refused, because {reason}")
    raise bad_input("No method fits this problem: {objections}.", objections="; ".join(objections))
