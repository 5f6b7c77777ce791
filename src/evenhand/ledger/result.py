"""What a ledger has come to, over all of its history or over a period."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.results import Bundles, Result
from evenhand.base.text import counted
from evenhand.ledger.period import Period, day_of
from evenhand.ledger.records import Event
from evenhand.ledger.store import Block, Change, Item, LedgerStore, Moment
from evenhand.stream.scaling import Scaling
from evenhand.stream.history import History
from evenhand.stream.problem import CANNOT_TAKE, gains_of
from evenhand.stream.result import bundles_of, frame_rows, headline, owner_names
from evenhand.stream.running import Run
from evenhand.stream.summary import StreamDocument, Summary

#: Is given each block of items × members, with the index of each item's owner.
Visitor: TypeAlias = Callable[[Grid, Ints], object]


@dataclass(frozen=True, eq=False)
class Statement:
    """All of a ledger's result but its lists of items.

    Attributes
    ----------
    events
        Every void, join and leave in the period, and every item that a person placed.
    """

    summary: Summary
    period: Period
    events: Sequence[Event]
    history: History


@dataclass(frozen=True, eq=False, repr=False)
class LedgerResult(Result):
    """A ledger at one moment, without its voided items.

    Attributes
    ----------
    items, owners
        Each item's name, and its agent or None, in order of arrival.
    """

    items: tuple[str, ...]
    owners: tuple[str | None, ...]
    _statement: Statement = field(repr=False)
    _table: Grid = field(repr=False)
    _owners: Ints = field(repr=False)
    _dated: bool = field(repr=False)

    @property
    def dates(self) -> tuple[str | None, ...]:
        """Each item's date, if it has one."""
        return tuple(date or None for date in self._table.dates or ())

    @property
    def status(self) -> Literal["feasible"]:
        """An online policy never proves that its allocation is the best."""
        return "feasible"

    @property
    def agents(self) -> tuple[str, ...]:
        """Everyone who has been an agent."""
        return tuple(self._statement.summary.agents)

    @property
    def bundles(self) -> Bundles:
        """Each agent's name, with the names of their items in order of arrival."""
        return bundles_of(self.agents, self.items, self.owners)

    @property
    def utilities(self) -> dict[str, float]:
        """Each agent's value for their items."""
        return dict(zip(self.agents, self._statement.summary.tally.utilities.tolist(), strict=True))

    @property
    def counts(self) -> dict[str, int]:
        """How many items each agent has."""
        return dict(zip(self.agents, self._statement.summary.tally.counts.tolist(), strict=True))

    @property
    def minimum(self) -> float:
        """The least standing among the agents who have not left."""
        return self._statement.summary.minimum

    def series(self) -> tuple[list[int], Floats]:
        """For a chart: up to about 1,000 counts of items, and the totals at each × agents."""
        return self._statement.history.series()

    def to_dict(self) -> StreamDocument:
        """The result of ``stream``, plus ``"items"``, and ``"dates"`` if there are any."""
        document = self._statement.summary.to_dict(list(self.owners))
        document["items"] = list(self.items)
        if self._dated:
            document["dates"] = list(self.dates)
        return document

    def _frame_rows(self) -> Iterator[tuple[str, str, float]]:
        gains = gains_of(self._table.cells, self._owners).tolist()
        return frame_rows(self.owners, self.items, gains)

    def _headline(self) -> str:
        return headline(len(self.items), len(self.agents), self.minimum)

    def _report_function(self) -> str:
        return "ledger.result_report"


def result_of(store: LedgerStore, bound: bool, period: Period) -> LedgerResult:
    parts: list[tuple[Grid, Ints]] = []
    statement = statement_of(store, bound, period, lambda *part: parts.append(part))
    agents = statement.summary.agents
    table = stacked([block for block, _ in parts], agents)
    owners = np.concatenate([np.empty(0, dtype=np.int64), *(owners for _, owners in parts)])
    names = tuple(owner_names(agents, owners))
    return LedgerResult(tuple(table.rows), names, statement, table, owners, store.has_dates())


def statement_of(
    store: LedgerStore, bound: bool, period: Period, visit: Visitor | None = None
) -> Statement:
    """A policy evens out the whole history, so a period has neither a bound nor a guarantee."""
    moment, roster = store.now()
    names, changes = tuple(roster.names), store.changes(moment.changes)
    run = Run(names, roster.scaling, bound and not period)
    by_hand: list[Item] = []
    ever, always = np.zeros(len(names), dtype=bool), np.ones(len(names), dtype=bool)
    for block in live_blocks(store, moment, len(names), period):
        there = ~np.isnan(block.cells)
        ever, always = ever | there.any(axis=0), always & there.all(axis=0)
        by_hand += [item for item in block.items if item.by_hand]
        run.count(table := as_table(block, names), block.owners)
        if visit:
            visit(table, block.owners)
    if period:
        run.scaling = period_scaling(roster.scaling, ever)
    lapse = _lapse(period, changes, bool(by_hand))
    summary = run.summary(store.first_policy(), store.recipe.options, lapse)
    summary = replace(
        summary,
        options={**summary.options, **period.recorded()},
        comparable=bool(always.all() and roster.scaling.present.all()),
    )
    timely = [change for change in changes if period.holds(*_when(store, change))]
    return Statement(summary, period, in_order(store, names, by_hand, timely), run.history)


def period_scaling(scaling: Scaling, there: Bools) -> Scaling:
    """Those who were offered something in the period count, and nobody has a head start."""
    present = there if there.any() else scaling.present
    return Scaling(scaling.entitlements, np.zeros(len(present)), present)


def live_blocks(store: LedgerStore, moment: Moment, width: int, period: Period) -> Iterator[Block]:
    """The items of the period that had not been voided at this moment."""
    undated = 0

    def keep(item: Item) -> bool:
        nonlocal undated
        if item.void is not None and item.void <= moment.changes:
            return False
        if period.holds(item.date, item.time):
            return True
        undated += day_of(item.date, item.time) is None
        return False

    yield from store.blocks(0, moment.items, width, keep)
    if undated:
        note(
            "Left out {items} whose day the ledger does not know. A date such as 3/5/2026 counts "
            "once the other dates show whether the day or the month is first.",
            items=counted(undated, "item"),
        )


def as_table(block: Block, names: Sequence[str]) -> Grid:
    """Someone who was away could not take the item."""
    cells = np.where(np.isnan(block.cells), CANNOT_TAKE, block.cells)
    items = block.items
    return Grid(cells, [item.name for item in items], names, dates=[item.date for item in items])


def stacked(tables: Sequence[Grid], names: Sequence[str]) -> Grid:
    return Grid(
        np.concatenate([np.empty((0, len(names))), *(table.cells for table in tables)]),
        [name for table in tables for name in table.rows],
        names,
        dates=[date for table in tables for date in table.dates or ()],
    )


def in_order(
    store: LedgerStore, names: Sequence[str], items: Sequence[Item], changes: Sequence[Change]
) -> list[Event]:
    """These offers and other events as one history."""
    events = {
        (item.number, 0): Event("offer", item.time, decision.agent, decision)
        for item in items
        for decision in [item.decision(names)]
    }
    for change in changes:
        decision = store.item(change.item).decision(names) if change.item else None
        agent = decision.agent if decision else change.agent
        event = Event(change.kind, change.time, agent, decision, change.entitlement)
        events[change.seen, change.number] = event
    return [events[key] for key in sorted(events)]


def _when(store: LedgerStore, change: Change) -> tuple[str | None, str | None]:
    """A void belongs to the period of its item."""
    if change.item is None:
        return None, change.time
    item = store.item(change.item)
    return item.date, item.time or change.time


def _lapse(period: Period, changes: Sequence[Change], by_hand: bool) -> str | None:
    if period:
        return "This is only part of the history"
    if by_hand:
        return "A person placed some of the items"
    if any(change.kind != "void" for change in changes):
        return "Agents have joined or left"
    if any(change.item != change.seen for change in changes):
        return "Some items were decided while a voided one still counted"
    return None
