"""Min-cost flow: exact, in polynomial time, with potentials as its proof."""

from evenhand.allocation.methods.method import COUNTED, Method, Request, Solution
from evenhand.allocation.model.problem import Constraint
from evenhand.allocation.network import why_no_flow


def solve(request: Request) -> Solution:
    from evenhand.allocation.methods.stages import Stages

    return Stages(request).solve()


METHOD = Method(
    "flow",
    ("total", "maximin", "leximin", "nash", "first-choices"),
    COUNTED - {Constraint.CLOSING},
    solve,
    why_no_flow,
)
