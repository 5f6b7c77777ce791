"""How good an allocation of a stream is, in memory that does not grow with the stream."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass

from evenhand.allocation.hindsight import HindsightBound
from evenhand.base.arrays import Floats
from evenhand.base.documents import FORMAT
from evenhand.stream.document import StreamDocument
from evenhand.stream.policies import PolicyOptions
from evenhand.stream.policy import Guarantee, Policy
from evenhand.stream.scaling import Scaling
from evenhand.stream.tally import Tally


@dataclass(frozen=True, eq=False)
class Summary:
    """All of a result but its list of owners.

    Attributes
    ----------
    unallocated
        The names of the items that nobody could take.
    comparable
        False if the agents were not all offered the same items, so that neither proportional
        shares nor envy mean anything.
    """

    policy: str
    agents: Sequence[str]
    options: Mapping[str, object]
    scaling: Scaling
    tally: Tally
    unallocated: Sequence[str]
    guarantee: Guarantee
    bound: HindsightBound | None
    comparable: bool = True

    @property
    def minimum(self) -> float:
        return self.scaling.minimum(self.tally.utilities)

    @property
    def ratio(self) -> float | None:
        return None if self.bound is None else ratio_of(self.minimum, self.bound.value)

    def to_dict(self, owners: list[str | None]) -> StreamDocument:
        def by_agent(numbers: Floats) -> dict[str, float]:
            return dict(zip(self.agents, numbers.tolist(), strict=True))

        return {
            "format": FORMAT,
            "problem": "stream",
            "options": dict(self.options),
            "status": "feasible",
            "policy": self.policy,
            "utilities": by_agent(self.tally.utilities),
            "minimum": self.minimum,
            "bound": max(self.bound.value, self.minimum) if self.bound else None,
            "ratio": self.ratio,
            "weights": by_agent(self.bound.weights) if self.bound else None,
            "proportional_shares": by_agent(self.tally.shares) if self.comparable else None,
            "max_envy": self.tally.envy if self.comparable else None,
            "guarantee": self.guarantee.to_dict(),
            "unallocated": list(self.unallocated),
            "owners": owners,
        }


def summarise(
    policy: Policy,
    agents: Sequence[str],
    options: PolicyOptions,
    scaling: Scaling,
    tally: Tally,
    unallocated: Sequence[str],
    bound: HindsightBound | None,
    lapse: str | None = None,
) -> Summary:
    """``lapse`` says why the policy's guarantee does not apply, if it does not."""
    best = bound.value if bound else scaling.minimum(tally.worth.sum(axis=0))
    guarantee = policy.guarantee(tally, best)
    if lapse and guarantee.kind != "none":
        guarantee = Guarantee(lapse)
    recorded = {"policy": policy.name, **options.to_dict(), "bound": bound is not None}
    recorded |= scaling.recorded(agents, options.entitlements is not None)
    if isinstance(options.history, Sized):
        recorded["history"] = len(options.history)
    return Summary(policy.name, agents, recorded, scaling, tally, unallocated, guarantee, bound)


def ratio_of(minimum: float, bound: float) -> float:
    """With a bound of 0, nothing better than 0 was possible."""
    return min(minimum / bound, 1.0) if bound else 1.0
