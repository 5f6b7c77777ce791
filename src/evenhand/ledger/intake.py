"""Taking offered items in: matching columns to agents, and telling new items from known ones.

An item is known by its key, or without one by its name and its date. All of this happens inside the
transaction that stores the items, since another process may add an agent or an item at any time.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TypeAlias

import numpy as np

from evenhand.allocation.entitlements import ROW_NAMES
from evenhand.base.arrays import Floats
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message, bad_input, listed, quoted
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.errors import InputError
from evenhand.ledger.period import date_text, iso_date, orders_shown
from evenhand.ledger.records import (
    ITEM_NAME,
    Batch,
    LedgerError,
    checked_name,
    checked_tags,
    is_storable,
    named,
)
from evenhand.ledger.rows import FAR, WORTH, Item
from evenhand.ledger.state import Roster, State
from evenhand.ledger.store import LedgerStore
from evenhand.ledger.writer import Writer, tags_text, time_now
from evenhand.stream.problem import CANNOT_TAKE, NOBODY, positions_of

_Key: TypeAlias = tuple[str, str]

#: The first few items say little about what is usual, so among them a slip must be further out.
_FAR_AT_FIRST, _FIRST_FEW = 20, 5


@dataclass(frozen=True)
class Marks:
    """What a single offer may carry besides its values. ``to`` is the agent whom a person chose."""

    to: str | None = None
    key: str | None = None
    tags: Sequence[str] = ()

    @classmethod
    def of(cls, to: str | None, key: str | None, tags: str | Iterable[str]) -> "Marks":
        if to is key is None and not tags:
            return UNMARKED
        key = None if key is None else checked_name(key, option("key"), "key")
        return cls(to, key, checked_tags(tags, "tags"))


UNMARKED = Marks()


class Intake:
    """One table of offers, stored up to its first row that is refused.

    Parameters
    ----------
    marks
        For a single offer. One that repeats a voided item is a new item. A row of a table is not,
        or feeding a log again would bring back its slips.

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
        self, writer: Writer, state: State, table: Grid, marks: Marks | None = None
    ) -> None:
        roster = state.roster
        self._store, self._roster, self._table = writer.store, roster, table
        self._marks = own = marks or UNMARKED
        self._to = None if own.to is None else roster.place_of_present(own.to, "to")
        self._cells = _by_member(table, roster)
        if barred := roster.ruled_out(own.tags):
            self._cells = self._cells.copy()
            self._cells[:, barred] = CANNOT_TAKE
        self._keys = _keys_of(table)
        self._orders = orders_shown(set(table.dates)) if table.dates else 0
        self.names = tuple(roster.names)
        self.fault: InputError | None = None
        rows = self._sort_out(revive=marks is not None)
        self.new = [
            row for row, found in enumerate(rows) if isinstance(found, int) and found == row
        ]
        self._added = []
        if self.new:
            keys, cells = [self._keys[row] for row in self.new], self._cells.take(self.new, 0)
            self._added = add_items(writer, state, keys, cells, own, self._orders)
        added = dict(zip(self.new, self._added, strict=True))
        self.items = [added[found] if isinstance(found, int) else found for found in rows]

    def batch(self) -> Batch:
        names, items = [*self.names, None], self.items
        voided = {item.number for item in items if item.changes and item.void}
        slips = (item.outlier(self.names) for item in self._added if item.largest)
        return Batch(
            [item.name for item in items],
            [None if item.number in voided else names[item.owner] for item in items],
            len(items) - len(self.new),
            [item.name for item in items if item.number in voided],
            [item.name for item in items if item.owner == NOBODY and item.number not in voided],
            list(filter(None, slips)),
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
                    what = Message("{where}{what}", where=self._where(row), what=ITEM_NAME)
                    checked_name(key[0], what, "item")
                if key in known and (item := self._repeated(row, known[key], revive)):
                    rows.append(item)
                    continue
                if lacking:
                    raise one_each(self._table, self._roster.agents)
                earlier = first.setdefault(key, row)
                if earlier != row and not self._same(cells[earlier], row):
                    raise self._taken(row, cells[earlier])
                if self._to is not None and cells[row, self._to] == CANNOT_TAKE:
                    raise cannot_take(self._roster.names[self._to], *key)
                rows.append(earlier)
        except InputError as error:
            self.fault = error
        return rows

    def _known(self) -> dict[_Key, list[Item]]:
        if self._marks.key is not None:
            return {self._keys[0]: self._store.keyed(self._marks.key)}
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
                if not item.key:
                    known[item.name, date].append(item)
        self._add_respelt(known, names)
        return known

    def _add_respelt(self, known: dict[_Key, list[Item]], names: dict[str, set[str]]) -> None:
        """4/3/2026 and 2026-03-04 are one day, in a ledger whose dates have the day first."""
        if not any(names) or not (orders := self._store.columns("date_orders")[0] | self._orders):
            return
        by_day: dict[_Key, list[Item]] = defaultdict(list)
        for item in self._store.named(set().union(*names.values())):
            if not item.key and (day := iso_date(item.written, orders)):
                by_day[item.name, day].append(item)
        for date, wanted in names.items():
            for name in wanted:
                same = by_day[name, iso_date(date, orders) or ""]
                if others := [item for item in same if item.written != date]:
                    known[name, date] += others

    def _repeated(self, row: int, candidates: Sequence[Item], revive: bool) -> Item | None:
        """The stored item that this row repeats, or None if it is a new one."""
        same = [one for one in candidates if not (revive and one.void) and self._is(one, row)]
        if not same:
            for item in candidates:
                if not item.void and item.key:
                    message = Message(
                        "the key {key:quoted} belongs to {item}, with the values {values}; give a "
                        "new item a new key, or amend the old one if it was a slip.",
                        key=item.key,
                        item=named(item.name, item.date),
                        values=_shown(item.values),
                    )
                    raise LedgerError(message, "name-taken", "key")
                if not item.void and bool(item.written) == bool(self._keys[row][1]):
                    raise self._taken(row, item.values)
            return None
        item = min(same, key=lambda item: item.void)
        if self._to not in (None, item.owner):
            message = Message(
                "{item} has gone to {agent} already; move it instead.",
                item=named(*self._keys[row]),
                agent=Message("nobody") if item.owner == NOBODY else quoted(self.names[item.owner]),
            )
            raise LedgerError(message, "name-taken", "item")
        return item

    def _is(self, item: Item, row: int) -> bool:
        """A log may have any of the values that the item has had, and knows nothing of rules."""
        for worth in (item.worth, item.offered, *(change.worth for change in item.changes)):
            if worth and item.name == self._keys[row][0]:
                values = np.frombuffer(worth, WORTH)
                if self._same(np.where(values < 0, np.nan, values) if item.tags else values, row):
                    return True
        return False

    def _same(self, stored: Floats, row: int) -> bool:
        """An agent who was away then, or is away now and not listed, makes no difference."""
        given = self._cells[row, : len(stored)].tolist()
        return all(
            old == new or old != old or (new != new and not present)
            for old, new, present in zip(stored.tolist(), given, self._roster.present, strict=False)
        )

    def _taken(self, row: int, stored: Floats) -> LedgerError:
        message = Message(
            "{where}{item} is in the ledger already, with other values ({values}); give a new item "
            "its own name, {option.date} or {option.key}, or amend the old one if it was a slip.",
            where=self._where(row),
            item=named(*self._keys[row]),
            values=_shown(stored),
        )
        return LedgerError(message, "name-taken", "item")

    def _where(self, row: int) -> str:
        table = self._table
        if table.address is None:
            return ""
        return Message("{prefix}{line}: ", prefix=table.prefix, line=table.address(row, 0))


def add_items(
    writer: Writer,
    state: State,
    keys: Sequence[_Key],
    cells: Floats,
    marks: Marks = UNMARKED,
    orders: int = 0,
) -> list[Item]:
    """Decide and store items × members that are known to be new and sound."""
    roster, cells, imposed = state.roster, cells + 0.0, None  # No -0.0 is stored.
    if not all(roster.present):
        cells[:, np.logical_not(roster.present)] = np.nan
    if marks.to is not None:
        imposed = np.full(len(cells), roster.place_of(marks.to, "to"))
    count, largest, seen = roster.items, roster.largest, state.policy.seen
    owners = state.take(cells, imposed)
    if state.policy.seen != seen + len(owners) - owners.count(NOBODY):
        raise bad_input(
            "the {name} policy lost count; call super().record() in it.", name=state.policy.name
        )
    slips = _slips(cells, count, largest) if roster.largest > FAR * largest else {}
    data, width = cells.astype(WORTH, copy=False).tobytes(), 8 * cells.shape[1]
    first, tags = writer.moment.items + 1, tags_text(marks.tags) if marks.tags else None
    shared = time_now(), int(imposed is not None), marks.key, tags
    items = [
        Item(
            first + k,
            name,
            data[k * width : (k + 1) * width],
            owners[k],
            date,
            *shared,
            slips.get(k),
            date,
        )
        for k, (name, date) in enumerate(keys)
    ]
    writer.add_items(state, items, orders)
    return items


def _slips(cells: Floats, count: int, largest: float) -> dict[int, float]:
    """For each row with a value far above all before it, the largest of those."""
    tops = np.fmax.reduce(cells, axis=1, initial=0)
    before = np.maximum.accumulate(np.append(largest, tops[:-1]))
    factors = np.where(count + np.arange(len(tops)) < _FIRST_FEW, _FAR_AT_FIRST, FAR)
    far = np.flatnonzero((tops > factors * before) & (before > 0))
    return dict(zip(far.tolist(), before[far].tolist(), strict=True))


def _shown(values: Floats) -> str:
    return ", ".join(f"{x:.15g}" if x >= 0 else "x" for x in values[~np.isnan(values)][:20])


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
                    "entitlements that its agents were given.",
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
        for k, place in zip(
            positions_of([*roster.former], table.columns), roster.former.values(), strict=True
        ):
            if columns[place] is None and k not in columns:
                columns[place] = k
    elif width == members:
        return cells
    else:
        places = roster.places if width == len(roster.places) else range(width)
        columns = [places.index(place) if place in places else None for place in range(members)]
    if len(set(columns) - {None}) != width:
        raise one_each(table, roster.agents)
    padded = np.column_stack([cells, np.full(len(cells), np.nan)])
    return np.ascontiguousarray(padded[:, [width if k is None else k for k in columns]])


def one_each(table: Grid, agents: Sequence[str]) -> LedgerError:
    message = Message(
        "{prefix}an item has {given}; give one each for {agents}.",
        prefix=table.prefix,
        given=counted(len(table.columns), "value")
        if isinstance(table.columns, Counting)
        else Message("values for {names}", names=listed(map(quoted, table.columns))),
        agents=listed(map(quoted, agents)),
    )
    return LedgerError(message, "one-each", "values")


def cannot_take(agent: str, item: str, date: str) -> LedgerError:
    message = Message(
        "{agent:quoted} cannot take {item}, by its x; give them a value, or choose another agent.",
        agent=agent,
        item=named(item, date),
    )
    return LedgerError(message, "cannot-take", "to")
