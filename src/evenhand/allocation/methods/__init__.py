"""The methods, and the one chooser. To add a method, write its file and register it here."""

from collections.abc import Sequence
from importlib import import_module

from evenhand.allocation.methods.method import Method, names_of
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem
from evenhand.base.messages import bad_input
from evenhand.base.options import option

#: Modules of this package, each with a ``METHOD``, in the order in which they are tried.
METHODS = (
    "flow",
    "exhaustive",
    "branching",
    "program",
    "descent",
    "share_portfolio",
    "share_branching",
    "share_estate",
)


def choose(problem: Problem, objective: Objective, prefer: Sequence[str] = ()) -> Method:
    """The first method that honours the objective's goals and all of the problem's constraints.

    Those in ``prefer`` are tried before the rest.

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
    for name in dict.fromkeys((*prefer, *METHODS)):
        method: Method = import_module(f"{__name__}.{name}").METHOD
        if method.objection(problem, objective) is None:
            return method
    raise bad_input(
        "No method can solve for {objective} with all of these: {features:and}.",
        objective=objective.name,
        features=names_of(problem.features),
    )
