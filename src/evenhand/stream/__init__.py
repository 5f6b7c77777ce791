"""Who gets each item as it arrives, so that the worst-off does best (Kawase and Sumita)."""

from typing import TYPE_CHECKING

from evenhand.base.lazy import lazy_exports

if TYPE_CHECKING:
    from evenhand.allocation.hindsight import HindsightBound
    from evenhand.allocation.share import ShareResult, share_items
    from evenhand.stream.allocate import allocate_stream
    from evenhand.stream.hindsight import hindsight_bound
    from evenhand.stream.policies import make_policy
    from evenhand.stream.policies.baselines import Greedy
    from evenhand.stream.policy import Guarantee, Policy
    from evenhand.stream.result import StreamResult
    from evenhand.stream.tally import Tally

__all__ = [
    "Greedy",
    "Guarantee",
    "HindsightBound",
    "Policy",
    "ShareResult",
    "StreamResult",
    "Tally",
    "allocate_stream",
    "hindsight_bound",
    "make_policy",
    "share_items",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "allocate": ["allocate_stream"],
        "hindsight": ["hindsight_bound"],
        "evenhand.allocation.hindsight": ["HindsightBound"],
        "evenhand.allocation.share": ["ShareResult", "share_items"],
        "policies": ["make_policy"],
        "policies.baselines": ["Greedy"],
        "policy": ["Guarantee", "Policy"],
        "result": ["StreamResult"],
        "tally": ["Tally"],
    },
)
