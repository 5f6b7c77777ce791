"""A stream decided a block at a time, in memory that need not grow with it."""

import numpy as np

from evenhand.common.arrays import Floats, Ints, frozen
from evenhand.common.grid import Grid
from evenhand.stream.history import History
from evenhand.stream.offline.bound import bound_of
from evenhand.stream.policies import PolicyLike, PolicyOptions
from evenhand.stream.result import Summary, summarise
from evenhand.stream.tally import Tally


class Run:
    """One policy on one stream. The values are kept only if the bound is wanted."""

    def __init__(
        self, agents: tuple[str, ...], policy: PolicyLike, options: PolicyOptions, bound: bool
    ) -> None:
        self.agents = agents
        self.policy = options.build(policy, len(agents))
        self.history = History(len(agents))
        self._options = options
        self._tally = Tally(len(agents))
        self._values: list[Floats] | None = [] if bound else None

    def decide(self, block: Grid) -> tuple[Ints, Floats]:
        """The owners of items whose values are in range, and what each is worth to its owner."""
        values = frozen(block.cells)
        owners = self.policy._decide(values)
        gains = values[np.arange(len(owners)), owners]
        self._tally.add(values, owners)
        self.history.add(gains, owners)
        if self._values is not None:
            self._values.append(values)
        return owners, gains

    def summary(self) -> Summary:
        bound = bound_of(np.concatenate(self._values)) if self._values else None
        return summarise(self.policy, self.agents, self._options.to_dict(), self._tally, bound)
