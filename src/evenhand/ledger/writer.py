"""Adding to a ledger's history, with the state that it leads to kept in memory."""

import datetime
import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from evenhand.errors import EvenhandError
from evenhand.ledger.replay import resumed
from evenhand.ledger.rows import Change, ChangeKind, Item, Moment
from evenhand.ledger.state import State
from evenhand.ledger.store import LedgerStore

#: The most items that may follow the saved state, and so be replayed after a crash.
_MOST_UNSAVED = 32


class Writer:
    """Every item is on disk at once. The state follows from the items, so it may lag a little.

    Saving it would take a third of an offer's time. It is saved all the same whenever it had to be
    read, so writers that take turns, or that open the file for one offer, never replay anything.
    """

    def __init__(self, store: LedgerStore) -> None:
        self.store, self.moment = store, Moment(-1, -1)
        self._state: State | None = None
        self._unsaved, self._was_read = 0, False

    @contextmanager
    def changing(self) -> Iterator[State]:
        """A transaction, and the state, which is read only if another writer has moved it on."""
        store = self.store
        with store.database.lock:
            try:
                with store.database.writing():
                    moment = store.moment()
                    if self._state is None or moment != self.moment:
                        self._state, self.moment, self._was_read = resumed(store), moment, True
                    yield self._state
            except BaseException:
                self._state = None  # It may be ahead of the file.
                raise

    def add_items(self, state: State, items: Sequence[Item], date_orders: int = 0) -> None:
        """Inside ``changing``: append the items that led to this state."""
        connection, number = self.store.database.connection, self.store.number
        if date_orders:
            statement = "UPDATE ledgers SET date_orders = date_orders | ? WHERE id = ?"
            connection.execute(statement, (date_orders, number))
        # SQLite is slow to bind a None, so the columns that few items have are filled in after.
        connection.executemany(
            "INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL, NULL, NULL)",
            [(number, *item[:7]) for item in items],
        )
        for item in items:
            if item.key or item.tags or item.largest:
                connection.execute(
                    "UPDATE items SET key = ?, tags = ?, largest = ? "
                    "WHERE ledger = ? AND number = ?",
                    (item.key, item.tags, item.largest, number, item.number),
                )
        self.moment = Moment(self.moment.items + len(items), self.moment.changes)
        self._unsaved += len(items)
        if self._was_read or self._unsaved > _MOST_UNSAVED or not state.recipe.can_resume:
            self.save(state)

    def add_change(self, kind: ChangeKind, **parts: Any) -> Change:
        """Inside ``changing``: append an event. The caller then saves the state that follows."""
        change = Change(self.moment.changes + 1, self.moment.items, time_now(), kind, **parts)
        statement = f"INSERT INTO events VALUES (?{', ?' * len(change)})"
        self.store.database.connection.execute(statement, (self.store.number, *change))
        self.moment = Moment(change.seen, change.number)
        return change

    def save(self, state: State) -> None:
        """Inside ``changing``: store the state at this moment."""
        statement = "UPDATE ledgers SET seen = ?, events = ?, state = ?, roster = ? WHERE id = ?"
        values = (*self.moment, *state.as_json(), self.store.number)
        self.store.database.connection.execute(statement, values)
        self._state, self._unsaved, self._was_read = state, 0, False

    def close(self) -> None:
        if self._unsaved:
            with suppress(EvenhandError), self.changing() as state:  # The next writer can do it.
                self.save(state)
        self.store.database.close()


def time_now() -> str:
    """In local time with its offset, so that an item falls in the month in which people saw it."""
    return _local_time(int(time.time()))


@lru_cache(1)
def _local_time(second: int) -> str:
    return datetime.datetime.fromtimestamp(second).astimezone().isoformat()


def tags_text(tags: Sequence[str]) -> str:
    return json.dumps(sorted(tags))
