"""The result of ``share_items``, and its JSON form."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import cast

import numpy as np

from evenhand.allocation.share.documents import FairnessProperties, ShareDocument
from evenhand.allocation.share.reasons import ShareReason, ShareViews
from evenhand.allocation.share.settlement import Settlement
from evenhand.allocation.share.table import POT, ShareTable
from evenhand.allocation.share.terms import ShareObjective
from evenhand.allocation.share.whole import ratios
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.documents import Document, header
from evenhand.base.frames import Labels
from evenhand.base.results import Bundles, Result, Status, some_names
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
        For each item, the index of its agent, or -1 for money and for what is sold.
    minimum
        The least total for each unit of entitlement, with any start, money and payment. It is out
        of 100 with ``normalise``.
    bound
        No allocation has a minimum above it.
    proven_levels
        How many of the sorted totals, from the least, are proven to be the best possible.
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
    <ShareResult: optimal, 2 items among 2 people (Ann, Bo), minimum 5>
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
    _settlement: Settlement
    _options: Document
    _evidence: Document
    _labels: Labels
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
        return dict(zip(self.agents, self._table.entitlements, strict=True))

    @cached_property
    def utilities(self) -> Floats:
        """What each person's items are worth to them, as they valued them, and their money."""
        return frozen(np.array([float(total) for total in self._views.totals]))

    @cached_property
    def bundles(self) -> Bundles:
        """Each person's name, with the names of their items."""
        names = np.array(list(self._table.items), object)
        held = (tuple(names[bundle]) for bundle in self._views.bundles)
        return dict(zip(self.agents, held, strict=True))

    @property
    def money(self) -> Mapping[str, Fraction]:
        """Each person's part of the savings, debts and proceeds of sales."""
        return dict(zip(self.agents, self._views.money, strict=True))

    @property
    def payments(self) -> Mapping[str, Fraction] | None:
        """With ``cash``, what each pays the others, or receives if it is negative. Else None."""
        paid = self._views.payments
        return None if paid is None else dict(zip(self.agents, paid, strict=True))

    @property
    def sold(self) -> tuple[str, ...]:
        """The items that are sold, with any debts that go with them."""
        sold = (self.owners == POT) & ~self._table.estate.is_money
        return tuple(self._table.items[item] for item in np.flatnonzero(sold).tolist())

    @property
    def transfers(self) -> tuple[tuple[str | None, str | None, Fraction], ...]:
        """The fewest payments that settle it: payer, payee and amount. None is the estate."""
        names = (*self.agents, None)
        return tuple((names[a], names[b], amount) for a, b, amount in self._settlement.transfers)

    @property
    def running(self) -> Mapping[str, float]:
        """Each person's start and total, after any payment. ``carry`` starts from these."""
        return dict(zip(self.agents, map(float, self._views.finals), strict=True))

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
        names = (*self.agents, None)
        document = {
            **header("share", deepcopy(self._options)),
            "status": self.status,
            "objective": self.objective,
            "bundles": {name: list(items) for name, items in self.bundles.items()},
            "sold": list(self.sold),
            "money": _exact(self.money),
            "payments": self.payments and _exact(self.payments),
            "transfers": [
                {"payer": payer, "payee": payee, "amount": format_amount(amount)}
                for payer, payee, amount in self.transfers
            ],
            "utilities": dict(zip(self.agents, self.utilities.tolist(), strict=True)),
            "running": self.running,
            "minimum": self.minimum,
            "bound": self.bound,
            "proven_levels": self.proven_levels,
            "total_proven": self.total_proven,
            "nash_welfare": self.nash_welfare,
            "nash_bound": self.nash_bound,
            "properties": self.properties,
        }
        given = {key: value for key, value in document.items() if value is not None}
        owners = [names[owner] for owner in self.owners.tolist()]
        return cast(ShareDocument, {**given, **deepcopy(self._evidence), "owners": owners})

    @cached_property
    def _views(self) -> ShareViews:
        return ShareViews(self._table, self.owners, self._settlement, self.objective)

    def _frame_rows(self) -> Iterable[tuple[str, str, float]]:
        table = self._table
        for person, bundle in enumerate(self._views.bundles):
            values = ratios(table.values[bundle, person], table.scale).tolist()
            for item, value in zip(bundle.tolist(), values, strict=True):
                yield self.agents[person], table.items[item], value

    def _headline(self) -> str:
        items, people = (
            counted(len(self.owners), "item"),
            counted(len(self.agents), "person", "people"),
        )
        return f"{items} among {people} ({some_names(self.agents)}), minimum {self.minimum:.10g}"

    def _report_function(self) -> str:
        return "share.share_report"


def _exact(amounts: Mapping[str, Fraction]) -> dict[str, str]:
    return {name: format_amount(amount) for name, amount in amounts.items()}
