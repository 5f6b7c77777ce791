"""What a ledger has come to, over all of its history or over a period."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.messages import Message
from evenhand.base.results import Bundles, Result
from evenhand.base.text import counted
from evenhand.ledger.period import Period, day_of
from evenhand.ledger.records import Event
from evenhand.ledger.rows import Block, Change, Item, Moment
from evenhand.ledger.store import LedgerStore
from evenhand.stream.document import StreamDocument
from evenhand.stream.history import History
from evenhand.stream.problem import CANNOT_TAKE, gains_of
from evenhand.stream.result import bundles_of, frame_rows, headline, owner_names
from evenhand.stream.running import Run
from evenhand.stream.scaling import Scaling
from evenhand.stream.summary import Summary

#: Is given each block of items × members, with the index of each item's owner.
Visitor: TypeAlias = Callable[[Grid, Ints], object]


@dataclass(frozen=True, eq=False)
class Statement:
    """All of a ledger's result but its lists of items.

    Attributes
    ----------
    events
        Every correction of the period's items, every change to the agents in it, and every item
        that a person placed.
    name, unit
        The ledger's, if it has them.
    """

    summary: Summary
    period: Period
    events: Sequence[Event]
    history: History
    name: str | None = None
    unit: str | None = None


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
        by_hand += [item for item in block.items if item.by_hand or item.changes]
        run.count(table := as_table(block, names), block.owners)
        if visit:
            visit(table, block.owners)
    if period:
        run.scaling = period_scaling(roster.scaling, ever)
    by_hand = [item for item in as_offered(store, by_hand) if item.by_hand]
    lapse = _lapse(period, changes, bool(by_hand))
    summary = run.summary(store.first_policy(), store.recipe.options, lapse)
    summary = replace(
        summary,
        options={**summary.options, **period.recorded()},
        comparable=bool(always.all() and roster.scaling.present.all())
        and not any(
            change.kind == "set" and change.entitlement and change.seen for change in changes
        ),
    )
    timely = [change for change in changes if period.holds(*_when(store, change))]
    events = in_order(store, names, by_hand, timely)
    return Statement(summary, period, events, run.history, *store.columns("name, unit"))


def period_scaling(scaling: Scaling, there: Bools) -> Scaling:
    """Those who were offered something in the period count, and nobody has a head start."""
    present = there if there.any() else scaling.present
    return Scaling(scaling.entitlements, np.zeros(len(present)), present)


def live_blocks(store: LedgerStore, moment: Moment, width: int, period: Period) -> Iterator[Block]:
    """The items of the period that had not been voided at this moment."""
    undated = 0

    def keep(item: Item) -> bool:
        nonlocal undated
        if item.void:
            return False
        if period.holds(item.date, item.time):
            return True
        undated += day_of(item.date, item.time) is None
        return False

    yield from store.blocks(0, moment, width, keep)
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


def as_offered(store: LedgerStore, items: Sequence[Item]) -> list[Item]:
    return [store.item(item.number, 0) if item.changes else item for item in items]


def in_order(
    store: LedgerStore, names: Sequence[str], items: Sequence[Item], changes: Sequence[Change]
) -> list[Event]:
    """The offers of these items, and these other events, as one history."""
    events = {}
    for item, first in zip(items, as_offered(store, items), strict=True):
        decision = (
            replace(first.decision(names), voided=True) if item.void else first.decision(names)
        )
        events[item.number, 0] = Event("offer", item.time, decision.agent, decision)
    for change in changes:
        rule = None if change.tags is None else tuple(change.tags)
        event = Event(
            change.kind,
            change.time,
            change.agent,
            None,
            change.entitlement,
            None,
            change.name,
            rule,
        )
        if change.item:
            item = store.item(change.item, change.number - 1)
            before, after = item.decision(names), item.after(change).decision(names)
            event = replace(event, agent=after.agent, decision=after, before=before)
        events[change.seen, change.number] = event
    return [events[key] for key in sorted(events)]


def _when(store: LedgerStore, change: Change) -> tuple[str | None, str | None]:
    """A correction belongs to the period of its item."""
    if change.item is None:
        return None, change.time
    item = store.item(change.item, 0)
    return item.date, item.time or change.time


def _lapse(period: Period, changes: Sequence[Change], by_hand: bool) -> Message | None:
    """Why the policy's guarantee does not apply, if it does not."""
    kinds = {change.kind for change in changes}
    if period:
        return Message("This is only part of the history, so no guarantee applies.")
    if by_hand or "move" in kinds:
        return Message("A person placed some of the items, so no guarantee applies.")
    if kinds & {"join", "leave"}:
        return Message("Agents have joined or left, so no guarantee applies.")
    if any(change.entitlement for change in changes):
        return Message("An entitlement has changed, so no guarantee applies.")
    if kinds & {"amend", "decline"}:
        return Message("Some items were amended or turned down, so no guarantee applies.")
    if any(change.item not in (None, change.seen) for change in changes):
        return Message(
            "Some items were decided while a voided one still counted, so no guarantee applies."
        )
    return None
