"""Min-cost flow: exact, in polynomial time, with potentials as its proof."""

from evenhand.allocation.methods.method import FLOW_FEATURES, Method, Request, Solution
from evenhand.allocation.model.objectives.goals import EvenLoads, Floor, LogSum, Profile, Sum
from evenhand.allocation.model.problem import Feature
from evenhand.allocation.network import why_no_flow


def solve(request: Request) -> Solution:
    from evenhand.allocation.methods.stages import Stages

    return Stages(request).solve()


METHOD = Method(
    "flow",
    (Sum, EvenLoads, Profile, Floor, LogSum),
    FLOW_FEATURES | {Feature.START},
    solve,
    why_no_flow,
)
