"""A stream taken a block at a time, in memory that need not grow with it."""

from collections.abc import Sequence

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.grid import Grid
from evenhand.stream.history import History
from evenhand.stream.policies import PolicyOptions
from evenhand.stream.policy import Policy
from evenhand.stream.problem import NOBODY, gains_of
from evenhand.stream.scaling import Scaling
from evenhand.stream.summary import Summary, summarise
from evenhand.stream.tally import Tally


class Run:
    """Counts the decided items of one stream. The values are kept only if the bound is wanted."""

    def __init__(self, agents: Sequence[str], scaling: Scaling, bound: bool) -> None:
        self.agents, self.scaling = agents, scaling
        self.history = History(len(agents))
        self._tally = Tally(len(agents), scaling.entitlements)
        self._unallocated: list[str] = []
        self._kept: list[tuple[Floats, Ints]] | None = [] if bound else None

    def count(self, block: Grid, owners: Ints) -> None:
        self._tally.add(block.cells, owners)
        self.history.add(gains_of(block.cells, owners), np.maximum(owners, 0))
        self._unallocated += [block.rows[row] for row in np.flatnonzero(owners == NOBODY).tolist()]
        if self._kept is not None:
            self._kept.append((block.cells, owners))

    def summary(self, policy: Policy, options: PolicyOptions, lapse: str | None = None) -> Summary:
        """``lapse`` says why the policy's guarantee does not apply, if it does not."""
        bound = None
        if self._kept:
            cells, owners = (np.concatenate(parts) for parts in zip(*self._kept, strict=True))
            bound = self.scaling.bound(cells, owners)
        tally, unallocated = self._tally, self._unallocated
        return summarise(
            policy, self.agents, options, self.scaling, tally, unallocated, bound, lapse
        )
