"""Who got each item, and how good that is."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from evenhand.allocation.hindsight import HindsightBound
from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.grid import Grid
from evenhand.base.results import Bundles, Result
from evenhand.base.text import counted
from evenhand.stream.document import StreamDocument
from evenhand.stream.policy import Guarantee
from evenhand.stream.problem import NOBODY
from evenhand.stream.scaling import Scaling
from evenhand.stream.summary import Summary, ratio_of
from evenhand.stream.tally import Tally


@dataclass(frozen=True, eq=False, repr=False)
class StreamResult(Result):
    """An online allocation. Whatever needs another pass over the values waits until asked for.

    Attributes
    ----------
    policy
        The name of the policy that decided.
    agents
        The agents' names.
    owners
        For each item, the index of its agent, or -1 if nobody could take it.
    utilities
        For each agent, the value of what they got.

    Examples
    --------
    >>> from evenhand import allocate_stream
    >>> result = allocate_stream({"rice": {"Ann": 6, "Bo": 2}, "milk": {"Ann": 5, "Bo": 9}})
    >>> result
    <StreamResult: feasible, 2 items, 2 agents, minimum 6>
    >>> result.bundles
    {'Ann': ('rice',), 'Bo': ('milk',)}
    """

    policy: str
    agents: tuple[str, ...]
    owners: Ints
    utilities: Floats
    _items: Sequence[str] = field(repr=False)
    _scaling: Scaling = field(repr=False)
    _table: Callable[[], Grid] = field(repr=False)
    _summarise: Callable[[Tally, Sequence[str], HindsightBound | None], Summary] = field(repr=False)
    _with_bound: bool = field(repr=False)

    @property
    def status(self) -> Literal["feasible"]:
        """An online policy never proves that its allocation is the best."""
        return "feasible"

    @property
    def bundles(self) -> Bundles:
        """Each agent's name, with the names of their items in order of arrival."""
        return bundles_of(self.agents, self._items, self._owner_names())

    @property
    def unallocated(self) -> tuple[str, ...]:
        """The names of the items that nobody could take."""
        return tuple(self._items[row] for row in np.flatnonzero(self.owners == NOBODY).tolist())

    @property
    def minimum(self) -> float:
        """The worst-off agent's total, per unit of entitlement."""
        return self._scaling.minimum(self.utilities)

    @property
    def bound(self) -> float:
        """A proven upper bound on the best minimum in hindsight."""
        return max(self._hindsight.value, self.minimum)

    @property
    def ratio(self) -> float:
        """``minimum / bound``."""
        return ratio_of(self.minimum, self.bound)

    @property
    def proportional_shares(self) -> Floats:
        """For each agent, their entitlement's part of their value for all the items."""
        return frozen(self._tally.shares)

    @property
    def max_envy(self) -> float:
        """The most by which any agent prefers another's bundle to their own, per entitlement."""
        return self._tally.envy

    @property
    def guarantee(self) -> Guarantee:
        """What the policy's theorem promises on this input."""
        return self._summary.guarantee

    def to_dict(self) -> StreamDocument:
        """The JSON form, which ``verify`` checks."""
        return self._summary.to_dict(self._owner_names())

    def _owner_names(self) -> list[str | None]:
        return owner_names(self.agents, self.owners)

    def _frame_rows(self) -> Iterator[tuple[str, str, float]]:
        gains = self._table().cells[np.arange(len(self.owners)), self.owners].tolist()
        return frame_rows(self._owner_names(), self._items, gains)

    def _headline(self) -> str:
        return headline(len(self.owners), len(self.agents), self.minimum)

    def _report_function(self) -> str:
        return "stream.result_report"

    @cached_property
    def _summary(self) -> Summary:
        bound = self._hindsight if self._with_bound else None
        return self._summarise(self._tally, self.unallocated, bound)

    @cached_property
    def _hindsight(self) -> HindsightBound:
        return self._scaling.bound(self._table().cells)

    @cached_property
    def _tally(self) -> Tally:
        tally = Tally(len(self.agents), self._scaling.entitlements)
        tally.add(self._table().cells, self.owners)
        return tally


def owner_names(agents: Sequence[str], owners: Ints) -> list[str | None]:
    names = [*agents, None]  # Nobody's index is the last.
    return [names[owner] for owner in owners.tolist()]


def bundles_of(
    agents: Sequence[str], items: Iterable[str], owners: Iterable[str | None]
) -> Bundles:
    bundles: dict[str, list[str]] = {agent: [] for agent in agents}
    for item, owner in zip(items, owners, strict=True):
        if owner is not None:
            bundles[owner].append(item)
    return {agent: tuple(bundle) for agent, bundle in bundles.items()}


def frame_rows(
    owners: Iterable[str | None], items: Iterable[str], gains: Iterable[float]
) -> Iterator[tuple[str, str, float]]:
    rows = zip(owners, items, gains, strict=True)
    return ((owner, item, gain) for owner, item, gain in rows if owner is not None)


def headline(items: int, agents: int, minimum: float) -> str:
    return f"{counted(items, 'item')}, {counted(agents, 'agent')}, minimum {minimum:.10g}"
