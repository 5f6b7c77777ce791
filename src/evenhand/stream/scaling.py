"""How agents' totals are compared: per unit of entitlement, and from where each started."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from evenhand.allocation.hindsight import HindsightBound, bound_of
from evenhand.base.arrays import Bools, Floats, Ints, frozen
from evenhand.stream.problem import NOBODY, worth_of


@dataclass(frozen=True, eq=False)
class Scaling:
    """An agent's standing is total ÷ entitlement + head start. Fairness raises the least of them.

    Attributes
    ----------
    head_starts
        What a ledger credited to an agent who joined late, so that they started level.
    present
        False for an agent who has left a ledger. They count for nothing, and keep their items.
    """

    entitlements: Floats
    head_starts: Floats
    present: Bools

    @classmethod
    def of(cls, agents: int, entitlements: object = None) -> Self:
        """For agents who are all there from first to last."""
        amounts = np.ones(agents) if entitlements is None else np.array(entitlements, dtype=float)
        return cls(amounts, np.zeros(agents), np.ones(agents, dtype=bool))

    @property
    def is_plain(self) -> bool:
        """Whether a standing is just a total."""
        return bool((self.entitlements == 1).all() and not self.head_starts.any())

    def standings(self, utilities: Floats) -> Floats:
        return utilities / self.entitlements + self.head_starts

    def minimum(self, utilities: Floats) -> float:
        return float(self.standings(utilities)[self.present].min())

    def bound(
        self, cells: Floats, owners: Ints | None = None, tolerance: float = 1e-9
    ) -> HindsightBound:
        """The hindsight bound on the least standing. ``owners`` is needed once someone has left."""
        values = worth_of(cells)
        if self.is_plain and self.present.all():
            return bound_of(values, tolerance)
        if owners is not None:
            values = values[(owners == NOBODY) | self.present[owners]]
        values = (values / self.entitlements)[:, self.present]
        # A head start is as good as an item that only its agent values.
        starts = self.head_starts[self.present]
        extra = np.diag(starts - starts.min())[starts > starts.min()]
        found = bound_of(np.ascontiguousarray(np.vstack([values, extra])), tolerance)
        weights = np.zeros(len(self.present))
        weights[self.present] = found.weights
        return HindsightBound(found.value + float(starts.min()), frozen(weights))

    def recorded(self, agents: Sequence[str], entitled: bool) -> dict[str, object]:
        """As a result's options. Entitlements that were given may overrule a file's, even if 1."""
        options: dict[str, object] = {}
        if entitled or (self.entitlements != 1).any():
            options["entitlements"] = dict(zip(agents, self.entitlements.tolist(), strict=True))
        if self.head_starts.any():
            starts = zip(agents, self.head_starts.tolist(), strict=True)
            options["head_starts"] = {agent: start for agent, start in starts if start}
        if not self.present.all():
            options["departed"] = [agents[k] for k in np.flatnonzero(~self.present).tolist()]
        return options
