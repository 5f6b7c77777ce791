"""Taking offered items in: matching columns to agents, and telling new items from known ones.

An item's key is its name and its date. Everything here happens inside the transaction that stores
the items, since another process may add an agent or an item at any time.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import TypeAlias

import numpy as np

from evenhand.allocation.entitlements import ROW_NAMES
from evenhand.base.arrays import Floats
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.errors import InputError
from evenhand.ledger.period import date_text, iso_date, orders_shown
from evenhand.ledger.records import (
    Batch,
    LedgerError,
    Outlier,
    checked_name,
    is_storable,
    named,
)
from evenhand.ledger.state import Roster, State
from evenhand.ledger.store import WORTH, Item, LedgerStore, time_now
from evenhand.stream.problem import CANNOT_TAKE, NOBODY, positions_of

_Key: TypeAlias = tuple[str, str]

#: A value is remarked on when it is so many times the largest before it. The first few items say
#: little about what is usual, so among them it takes more.
_FAR, _FAR_AT_FIRST, _FIRST_FEW = 5, 20, 5


class Intake:
    """One table of offers, stored up to its first row that is refused.

    Parameters
    ----------
    to
        The agent whom a person has chosen for these items.
    revive
        Whether a row that repeats a voided item is a new item. In a table it is not, or feeding
        a log again would bring back its slips.

    Attributes
    ----------
    names
        The members at the time.
    new
        The rows that added an item.
    items
        The stored item of each row that was accepted.
    fault
        Why the next row was refused, if one was. It is for the caller to raise, after the commit.
    """

    def __init__(
        self,
        store: LedgerStore,
        state: State,
        table: Grid,
        to: str | None = None,
        revive: bool = False,
    ) -> None:
        self._store, self._roster, self._table = store, state.roster, table
        self._to = None if to is None else state.roster.place_of_present(to, "to")
        self._cells = _by_member(table, state.roster)
        self._keys = _keys_of(table)
        self._orders = orders_shown(set(table.dates)) if table.dates else 0
        self.names = tuple(state.roster.names)
        self.outliers: list[Outlier] = []
        self.fault: InputError | None = None
        rows = self._sort_out(revive)
        self.new = [
            row for row, found in enumerate(rows) if isinstance(found, int) and found == row
        ]
        added = dict(zip(self.new, self._add(state), strict=True)) if self.new else {}
        self.items = [added[found] if isinstance(found, int) else found for found in rows]

    def batch(self) -> Batch:
        names, items = [*self.names, None], self.items
        return Batch(
            [item.name for item in items],
            [None if item.void else names[item.owner] for item in items],
            len(items) - len(self.new),
            [item.name for item in items if item.void],
            [item.name for item in items if item.owner == NOBODY and not item.void],
            self.outliers,
        )

    def _sort_out(self, revive: bool) -> list[Item | int]:
        """For each row that is accepted, its stored item, or the first row with its new one."""
        known, first = self._known(), dict[_Key, int]()
        cells = self._cells
        lacking = any(map(math.isnan, compress(cells[0].tolist(), self._roster.present)))
        rows: list[Item | int] = []
        try:
            for row, key in enumerate(self._keys):
                if not is_storable(key[0]):
                    checked_name(key[0], f"{self._where(row)}the item's name", "item")
                if key in known and (item := self._repeated(row, known[key], revive)):
                    rows.append(item)
                    continue
                if lacking:
                    raise _one_each(self._table, self._roster)
                earlier = first.setdefault(key, row)
                if earlier != row and not self._same(cells[earlier], row):
                    raise self._taken(row, cells[earlier])
                if self._to is not None and cells[row, self._to] == CANNOT_TAKE:
                    raise LedgerError(
                        f"{quoted(self._roster.names[self._to])} cannot take {named(*key)}, by its "
                        "x; give them a value, or choose another agent.",
                        "cannot-take",
                        "to",
                    )
                rows.append(earlier)
        except InputError as error:
            self.fault = error
        return rows

    def _known(self) -> dict[_Key, list[Item]]:
        names: dict[str, set[str]] = defaultdict(set)
        for name, date in self._keys:
            if is_storable(name):
                names[date].add(name)
        known: dict[_Key, list[Item]] = defaultdict(list)
        for date, wanted in names.items():
            found = self._store.named(wanted, date)
            # Format 1 dropped a log's dates, so an item from then may be a dated row from then.
            migrated = self._store.migrated
            if date and migrated and (iso_date(date) or "")[:10] <= migrated:
                found += [item for item in self._store.named(wanted, "") if item.time is None]
            for item in found:
                known[item.name, date].append(item)
        self._add_respelt(known, names)
        return known

    def _add_respelt(self, known: dict[_Key, list[Item]], names: dict[str, set[str]]) -> None:
        """4/3/2026 and 2026-03-04 are one day, in a ledger whose dates have the day first."""
        if not any(names) or not (orders := self._store.date_orders() | self._orders):
            return
        by_day: dict[_Key, list[Item]] = defaultdict(list)
        for item in self._store.named(set().union(*names.values())):
            if day := iso_date(item.written, orders):
                by_day[item.name, day].append(item)
        for date, wanted in names.items():
            for name in wanted:
                same = by_day[name, iso_date(date, orders) or ""]
                if others := [item for item in same if item.written != date]:
                    known[name, date] += others

    def _repeated(self, row: int, candidates: Sequence[Item], revive: bool) -> Item | None:
        """The stored item that this row repeats, or None if it is a new one."""
        same = [
            item
            for item in candidates
            if not (revive and item.void) and self._same(np.frombuffer(item.worth, WORTH), row)
        ]
        if not same:
            for item in candidates:
                if not item.void and bool(item.written) == bool(self._keys[row][1]):
                    raise self._taken(row, np.frombuffer(item.worth, WORTH))
            return None
        item = min(same, key=lambda item: item.void is not None)
        if self._to not in (None, item.owner):
            raise LedgerError(
                f"{named(*self._keys[row])} has gone to {quoted(self._roster.names[item.owner])} "
                "already; to move it, void it and offer it again.",
                "name-taken",
                "item",
            )
        return item

    def _same(self, stored: Floats, row: int) -> bool:
        """An agent who was away then, or is away now and not listed, makes no difference."""
        given = self._cells[row, : len(stored)].tolist()
        return all(
            old == new or old != old or (new != new and not present)
            for old, new, present in zip(stored.tolist(), given, self._roster.present, strict=False)
        )

    def _add(self, state: State) -> list[Item]:
        roster, cells = self._roster, self._cells.take(self.new, 0) + 0.0  # No -0.0 is stored.
        if not all(roster.present):
            cells[:, np.logical_not(roster.present)] = np.nan
        count, largest, seen = roster.items, roster.largest, state.policy.seen
        owners = state.take(cells, None if self._to is None else np.full(len(cells), self._to))
        if state.policy.seen != seen + len(owners) - owners.count(NOBODY):
            raise bad_input(
                "the {name} policy lost count; call super().record() in it.", name=state.policy.name
            )
        if roster.largest > _FAR * largest:
            self.outliers = self._outliers(cells, count, largest)
        data, width = cells.astype(WORTH, copy=False).tobytes(), 8 * cells.shape[1]
        first, time, by_hand = self._store.moment.items + 1, time_now(), int(self._to is not None)
        items = []
        for k, (row, owner) in enumerate(zip(self.new, owners, strict=True)):
            (name, date), worth = self._keys[row], data[k * width : (k + 1) * width]
            items.append(Item(first + k, name, worth, owner, date, time, by_hand, None, date))
        self._store.add_items(state, items, self._orders)
        return items

    def _outliers(self, cells: Floats, count: int, largest: float) -> list[Outlier]:
        tops = np.fmax.reduce(cells, axis=1, initial=0)
        before = np.maximum.accumulate(np.append(largest, tops[:-1]))
        factors = np.where(count + np.arange(len(tops)) < _FIRST_FEW, _FAR_AT_FIRST, _FAR)
        outliers = []
        for k in np.flatnonzero((tops > factors * before) & (before > 0)).tolist():
            (name, date), agent = (
                self._keys[self.new[k]],
                self._roster.names[np.nanargmax(cells[k])],
            )
            outliers.append(Outlier(name, date or None, agent, float(tops[k]), float(before[k])))
        return outliers

    def _taken(self, row: int, stored: Floats) -> LedgerError:
        values = (f"{x:.15g}" if x >= 0 else "x" for x in stored[~np.isnan(stored)][:20])
        return LedgerError(
            f"{self._where(row)}{named(*self._keys[row])} is in the ledger already, with other "
            f"values ({', '.join(values)}); give a new item its own name or {option('date')}, or "
            "void the old one if it was a slip.",
            "name-taken",
            "item",
        )

    def _where(self, row: int) -> str:
        table = self._table
        return f"{table.prefix}{table.address(row, 0).partition(',')[0]}: " if table.address else ""


def without_entitlements(tables: Iterable[Grid], store: LedgerStore) -> Iterator[Grid]:
    """A row of entitlements is not an item. The ledger has its own, so a difference is noted."""
    noted = False
    for whole in tables:
        table, row = whole.split_row(*ROW_NAMES)
        if row is not None and not noted:
            noted, roster = True, store.now()[1]
            given = _by_member(replace(row, cells=row.cells.astype(float)), roster)[0]
            ratios = (given / roster.entitlements)[roster.present & ~np.isnan(given)]
            if not np.allclose(ratios, ratios[:1]):
                note(
                    "{prefix}the row {row:quoted} has no effect, because a ledger keeps the "
                    "entitlements that its agents were given when they came.",
                    prefix=table.prefix,
                    row=row.rows[0],
                )
        if len(table.rows):
            yield table


def _keys_of(table: Grid) -> list[_Key]:
    if table.dates is None:
        return [(name.strip(), "") for name in table.rows]
    dates = {text: text and date_text(text) for text in set(table.dates)}
    return [(name.strip(), dates[text]) for name, text in zip(table.rows, table.dates, strict=True)]


def _by_member(table: Grid, roster: Roster) -> Floats:
    """The cells with a column for each member, which is NaN for one whom the table leaves out.

    Columns with no names are for those present, or else for the members from the first on, as in
    a log from before someone joined or left.
    """
    cells, members = table.cells, len(roster.names)
    width = cells.shape[1]
    if not isinstance(table.columns, Counting):
        columns = positions_of(roster.names, table.columns)
    elif width == members:
        return cells
    else:
        places = roster.places if width == len(roster.places) else range(width)
        columns = [places.index(place) if place in places else None for place in range(members)]
    if len(set(columns) - {None}) != width:
        raise _one_each(table, roster)
    padded = np.column_stack([cells, np.full(len(cells), np.nan)])
    return np.ascontiguousarray(padded[:, [width if k is None else k for k in columns]])


def _one_each(table: Grid, roster: Roster) -> LedgerError:
    given = (
        counted(len(table.columns), "value")
        if isinstance(table.columns, Counting)
        else f"values for {listed(map(quoted, table.columns))}"
    )
    return LedgerError(
        f"{table.prefix}an item has {given}; "
        f"give one each for {listed(map(quoted, roster.agents))}.",
        "one-each",
        "values",
    )
