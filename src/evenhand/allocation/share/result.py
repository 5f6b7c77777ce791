"""The result of ``share_items``, and its JSON form."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.allocation.share.documents import (
    Evidence,
    FairnessProperties,
    ShareDocument,
    ShareOptions,
)
from evenhand.allocation.share.reasons import ShareReason, Views
from evenhand.allocation.share.table import ShareObjective, ShareTable
from evenhand.allocation.share.whole import ratios
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.documents import FORMAT
from evenhand.base.results import Bundles, Result, Status
from evenhand.base.text import counted


@dataclass(frozen=True, eq=False, repr=False)
class ShareResult(Result):
    """An allocation of items that were all known.

    Attributes
    ----------
    status
        ``"optimal"`` when it is proven that no minimum is larger, or for ``nash`` that no product
        is. Otherwise ``"feasible"``. On a table of over 100 cells, a minimum may be larger by one
        part in 10⁹.
    owners
        For each item, the index of its agent.
    minimum
        The least total for each unit of entitlement: after payments with ``cash``, and out of 100
        with ``normalise``.
    bound
        No allocation has a minimum above it.
    proven_levels
        How many of the sorted totals, from the least, are proven to be the best possible.
    payments
        With ``cash``, what each pays, or receives if it is negative. Otherwise None.
    total_proven
        For ``maximin``, whether no allocation with this minimum has a larger sum. Otherwise None.
    nash_welfare, nash_bound
        For ``nash``, the geometric mean of the totals, weighted by entitlement, and a bound on
        it. Otherwise None.

    Examples
    --------
    >>> from evenhand import share_items
    >>> result = share_items({"piano": {"Ann": 6, "Bo": 5}, "clock": {"Ann": 4, "Bo": 5}})
    >>> result
    <ShareResult: optimal, 2 items among 2 people, minimum 5>
    >>> result.reasons["Ann"].fraction
    Fraction(3, 5)
    """

    status: Status = field()
    objective: ShareObjective
    owners: Ints
    minimum: float
    bound: float
    proven_levels: int
    _table: ShareTable
    _views: Views
    _options: ShareOptions
    _evidence: Evidence
    payments: Mapping[str, Fraction] | None = None
    total_proven: bool | None = None
    nash_welfare: float | None = None
    nash_bound: float | None = None

    @property
    def agents(self) -> tuple[str, ...]:
        """The people's names."""
        return self._table.people

    @property
    def entitlements(self) -> Mapping[str, Fraction]:
        """Each person's, which is 1 if none were given."""
        return dict(zip(self.agents, self._table.dues, strict=True))

    @cached_property
    def utilities(self) -> Floats:
        """What each person's items are worth to them, as they valued them."""
        return frozen(np.array([float(total) for total in self._views.totals]))

    @cached_property
    def bundles(self) -> Bundles:
        """Each person's name, with the names of their items."""
        names = np.array(list(self._table.items), object)
        held = (tuple(names[bundle]) for bundle in self._views.bundles)
        return dict(zip(self.agents, held, strict=True))

    @property
    def properties(self) -> FairnessProperties:
        """Whether it is ``envy_free``, envy-free up to one item (``ef1``), and ``proportional``."""
        return self._views.properties()

    @cached_property
    def reasons(self) -> Mapping[str, ShareReason]:
        """How each person sees the division, as ``--explain`` tells it."""
        return {name: self._views.reason(person) for person, name in enumerate(self.agents)}

    def to_dict(self) -> ShareDocument:
        """The JSON form, which ``verify`` checks."""
        evidence = deepcopy(self._evidence)
        document: ShareDocument = {
            "format": FORMAT,
            "problem": "share",
            "options": deepcopy(self._options),
            "status": self.status,
            "objective": self.objective,
            "bundles": {name: list(items) for name, items in self.bundles.items()},
            "utilities": dict(zip(self.agents, self.utilities.tolist(), strict=True)),
            "minimum": self.minimum,
            "bound": self.bound,
            "proven_levels": self.proven_levels,
            "properties": self.properties,
            "bound_source": evidence["bound_source"],
            "weights": evidence["weights"],
            "step": evidence["step"],
            "cap": evidence["cap"],
            "owners": [self.agents[owner] for owner in self.owners.tolist()],
        }
        if self.payments is not None:
            document["payments"] = {name: format_amount(x) for name, x in self.payments.items()}
        if self.total_proven is not None:
            document["total_proven"] = self.total_proven
        if self.nash_welfare is not None and self.nash_bound is not None:
            document["nash_welfare"], document["nash_bound"] = self.nash_welfare, self.nash_bound
            document["nash_weights"] = evidence["nash_weights"]
        return document

    def _frame_rows(self) -> Iterable[tuple[str, str, float]]:
        table = self._table
        for person, bundle in enumerate(self._views.bundles):
            values = ratios(table.values[bundle, person], table.scale).tolist()
            for item, value in zip(bundle.tolist(), values, strict=True):
                yield self.agents[person], table.items[item], value

    def _headline(self) -> str:
        people = counted(len(self.agents), "person", "people")
        return f"{counted(len(self.owners), 'item')} among {people}, minimum {self.minimum:.10g}"

    def _report_function(self) -> str:
        return "share.share_report"
