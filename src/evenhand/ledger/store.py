"""One ledger's rows in a database: its items and events, and the state that they lead to."""

import datetime
import json
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, Self

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.database import Database
from evenhand.base.messages import Message, bad_input, message_of
from evenhand.base.options import option
from evenhand.errors import StorageError
from evenhand.ledger.period import iso_date
from evenhand.ledger.records import Decision
from evenhand.ledger.state import OWN, Recipe, Roster, State
from evenhand.ledger.tables import Counters
from evenhand.stream.policies import POLICIES, PolicyOptions
from evenhand.stream.policy import Policy
from evenhand.stream.problem import NOBODY

WORTH = np.dtype("<f8")
_NAMES_PER_QUERY = 500
_VALUES_PER_BLOCK = 2**17


class Item(NamedTuple):
    """A row of ``items``, and the number of the event that voided it, if one has.

    ``written`` is its date as part of its key, and ``date`` is that in ISO 8601 where it can be.
    """

    number: int
    name: str
    worth: bytes
    owner: int
    written: str
    time: str | None
    by_hand: int  # SQLite binds a bool several times more slowly.
    void: int | None
    date: str

    def agent(self, names: Sequence[str]) -> str | None:
        return None if self.owner == NOBODY else names[self.owner]

    def decision(self, names: Sequence[str]) -> Decision:
        values = np.frombuffer(self.worth, WORTH).tolist() + [-1] * (len(names) - self.width)
        return Decision(
            self.number,
            self.name,
            tuple(value if value >= 0 else "x" for value in values),
            self.agent(names),
            self.date or None,
            self.time,
            bool(self.by_hand),
            self.void is not None,
        )

    @property
    def width(self) -> int:
        return len(self.worth) // WORTH.itemsize


class Change(NamedTuple):
    """A row of ``events``. ``seen`` items came before it."""

    number: int
    seen: int
    time: str
    kind: Literal["void", "join", "leave"]
    item: int | None
    agent: str | None
    entitlement: float | None


@dataclass(frozen=True, eq=False)
class Block:
    """Items as arrays. A cell is NaN for someone who was not an agent at the time."""

    items: Sequence[Item]
    cells: Floats
    owners: Ints

    @classmethod
    def of(cls, items: Sequence[Item], width: int) -> Self:
        padding = np.full(width, np.nan, WORTH).tobytes()
        data = b"".join([item.worth + padding[len(item.worth) :] for item in items])
        cells = np.frombuffer(data, WORTH).reshape(len(items), width).astype(np.float64, copy=False)
        return cls(items, cells, np.array([item.owner for item in items], dtype=np.int64))

    @property
    def by_hand(self) -> Bools:
        return np.array([item.by_hand for item in self.items], dtype=bool)


class Moment(NamedTuple):
    """A point in the history, as counts of the items and of the other events up to it."""

    items: int
    changes: int


def add_ledger(database: Database, recipe: Recipe) -> int:
    """Start a ledger, and return its number."""
    options = recipe.options
    settings = options.to_dict() | {"entitlements": options.entitlements}
    with database.writing() as connection:
        state = recipe.start(Counters(connection.execute, 0))  # Its state leaves the trie out.
        number = connection.execute(
            "INSERT INTO ledgers (agents, policy, options, seen, state, roster) "
            "VALUES (?, ?, ?, 0, ?, ?)",
            (json.dumps(recipe.founders), recipe.label, json.dumps(settings), *_texts(state)),
        ).lastrowid
        if options.history is not None:
            worth = np.asarray(options.history, dtype=WORTH).tobytes()
            connection.execute("INSERT INTO histories VALUES (?, ?)", (number, worth))
    return number or 0


class LedgerStore:
    """``own`` is the user's class, for a ledger that was made with one.

    Attributes
    ----------
    migrated
        The day on which the ledger left format 1, if it had items then.
    """

    def __init__(
        self, database: Database, number: int, own: Callable[..., Policy] | None = None
    ) -> None:
        self.database, self.number = database, number
        query = (
            "SELECT agents, policy, options, migrated, worth "
            "FROM ledgers LEFT JOIN histories ON ledger = id WHERE id = ?"
        )
        with database.reading() as connection:
            row = connection.execute(query, [number]).fetchone()
        if row is None:
            raise bad_input(
                "{path} has no ledger in it; make one with `ledger init`.", path=database.path
            )
        founders, self.migrated = tuple(json.loads(row[0])), row[3]
        history = row[4] and np.frombuffer(row[4], WORTH).reshape(-1, len(founders))
        options = PolicyOptions(**json.loads(row[2]), history=history)
        self.recipe = Recipe(row[1], options, founders, own)
        self.counters = Counters(lambda *asked: database.connection.execute(*asked), number)
        self._state: State | None = None
        self._moment = Moment(-1, -1)

    def first_policy(self) -> Policy:
        """The policy as it was before the first item, if this is the one that the file names."""
        recipe = self.recipe
        policy = recipe.start().policy if recipe.own or recipe.label in POLICIES else None
        if policy and recipe.label == f"{OWN * bool(recipe.own)}{policy.name}":
            return policy
        name, flag = recipe.label.removeprefix(OWN), option("policy")
        remedy = f"leave out {flag}" if name == recipe.label else f"name it with {flag}"
        raise bad_input(
            "{path} uses the policy {name:quoted}; {remedy}.",
            path=self.database.path,
            name=name,
            remedy=remedy,
            field="policy",
        )

    def now(self) -> tuple[Moment, Roster]:
        """How long the history is, and the agents after it."""
        query = "SELECT seen, events, roster FROM ledgers WHERE id = ?"
        with self.database.reading() as connection:
            seen, events, text = self._existing(connection.execute(query, [self.number]).fetchone())
            if text is not None:
                return Moment(seen, events), Roster(**json.loads(text))
            roster = Roster.of(self.recipe.founders, None)  # Format 1 did not keep one.
            for block in self.blocks(0, seen, len(roster.names)):
                roster.count(block.cells, block.owners.tolist())
            return Moment(seen, events), roster

    @contextmanager
    def changing(self) -> Iterator[State]:
        """A transaction, and the state, which is read only if another writer has moved it on."""
        with self.database.lock:
            try:
                with self.database.writing() as connection:
                    query = "SELECT seen, events FROM ledgers WHERE id = ?"
                    moment = self._existing(connection.execute(query, [self.number]).fetchone())
                    if self._state is None or moment != self._moment:
                        self._moment, roster = self.now()
                        policy = self.recipe.policy_for(roster, self.counters)
                        policy.restore(json.loads(self.state_text()))
                        self._state = State(self.recipe, roster, policy)
                    yield self._state
            except BaseException:
                self._state = None  # It may be ahead of the file.
                raise

    def state_text(self) -> str:
        with self.database.reading() as connection:
            query = "SELECT state FROM ledgers WHERE id = ?"
            return str(connection.execute(query, [self.number]).fetchone()[0])

    @property
    def moment(self) -> Moment:
        """Inside ``changing``: how long the history is."""
        return self._moment

    def add_items(self, state: State, items: Sequence[Item], date_orders: int) -> None:
        """Inside ``changing``: append items, and the state that they lead to."""
        if date_orders:
            statement = "UPDATE ledgers SET date_orders = date_orders | ? WHERE id = ?"
            self.database.connection.execute(statement, (date_orders, self.number))
        self.database.connection.executemany(
            "INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [(self.number, *item[:-2]) for item in items],
        )
        self._save(state, Moment(self._moment.items + len(items), self._moment.changes))

    def add_change(self, state: State, change: Change) -> None:
        """Inside ``changing``: append an event, and the state that it leads to."""
        statement = "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        self.database.connection.execute(statement, (self.number, *change))
        self._save(state, Moment(change.seen, change.number))

    def next_change(
        self,
        kind: Literal["void", "join", "leave"],
        item: int | None = None,
        agent: str | None = None,
        entitlement: float | None = None,
    ) -> Change:
        seen, changes = self._moment
        return Change(changes + 1, seen, time_now(), kind, item, agent, entitlement)

    def changes(self, count: int) -> list[Change]:
        """The first so many events that are not offers."""
        query = "SELECT * FROM events WHERE ledger = ? AND number <= ? ORDER BY number"
        with self.database.reading() as connection:
            changes = [Change(*row[1:]) for row in connection.execute(query, (self.number, count))]
        if len(changes) != count:
            raise self.damaged("some events are missing")
        return changes

    def pages(self, start: int, stop: int, size: int) -> Iterator[list[Item]]:
        """The items after the first ``start``, up to number ``stop``, so many at a time."""
        for first in range(start, stop, size):
            last = min(first + size, stop)
            page = self._items("", "i.number > ? AND i.number <= ? ORDER BY i.number", first, last)
            if len(page) < last - first:
                raise self.damaged("some items are missing")
            yield page

    def item(self, number: int) -> Item:
        return next(self.pages(number - 1, number, 1))[0]

    def blocks(
        self, start: int, stop: int, width: int, keep: Callable[[Item], bool] | None = None
    ) -> Iterator[Block]:
        """Those items, or the ones to keep, for so many members."""
        for page in self.pages(start, stop, max(1, _VALUES_PER_BLOCK // width)):
            if kept := list(filter(keep, page)):
                if max(len(item.worth) for item in kept) > width * WORTH.itemsize:
                    raise self.damaged("an item has too many values")
                yield Block.of(kept, width)

    def named(self, names: Iterable[str], date: str | None = None) -> list[Item]:
        """The items with these names, voided or not, and with this date if one is given."""
        wanted, found = list(names), []
        dated, dates = ("", ()) if date is None else (" AND date = ?", (date,))
        for start in range(0, len(wanted), _NAMES_PER_QUERY):
            part = wanted[start : start + _NAMES_PER_QUERY]
            # Unaided, SQLite would rather scan the ledger than use the index of names.
            condition = f"name IN ({','.join('?' * len(part))}){dated}"
            found += self._items("INDEXED BY items_by_name", condition, *part, *dates)
        return found

    def date_orders(self) -> int:
        """Inside ``changing``: the orders of day and month that its dates have shown."""
        query = "SELECT date_orders FROM ledgers WHERE id = ?"
        return int(self.database.connection.execute(query, [self.number]).fetchone()[0])

    def has_dates(self) -> bool:
        query = "SELECT 1 FROM items WHERE ledger = ? AND date != '' LIMIT 1"
        with self.database.reading() as connection:
            return connection.execute(query, [self.number]).fetchone() is not None

    def damaged(self, what: str) -> StorageError:
        return StorageError(
            Message(
                "{path} is damaged: {what}; restore it from a backup.",
                path=self.database.path,
                what=what,
            )
        )

    def _items(self, index: str, condition: str, *parameters: object) -> list[Item]:
        query = (
            "SELECT i.number, name, worth, owner, date, i.time, by_hand, e.number, date_orders "
            f"FROM ledgers JOIN items i {index} ON id = i.ledger "
            "LEFT JOIN events e INDEXED BY events_by_item "
            f"ON e.ledger = i.ledger AND e.item = i.number WHERE i.ledger = ? AND {condition}"
        )
        with self.database.reading() as connection:
            rows = connection.execute(query, (self.number, *parameters)).fetchall()
        for number, _, worth, owner, *_ in rows:
            sound = isinstance(worth, bytes) and isinstance(owner, int) and len(worth) % 8 == 0
            if not (sound and NOBODY <= owner < len(worth) // 8):
                raise self.damaged(f"item {number} cannot be read")
        return [Item(*row[:-1], row[4] and (iso_date(row[4], row[-1]) or row[4])) for row in rows]  # type: ignore[call-arg]

    def _save(self, state: State, moment: Moment) -> None:
        statement = "UPDATE ledgers SET seen = ?, events = ?, state = ?, roster = ? WHERE id = ?"
        self.database.connection.execute(statement, (*moment, *_texts(state), self.number))
        self._state, self._moment = state, moment

    def _existing(self, row: sqlite3.Row | None) -> sqlite3.Row:
        if row is None:
            raise bad_input("the ledger has been deleted; make a new one.")
        return row


def time_now() -> str:
    """In local time with its offset, so that an item falls in the month in which people saw it."""
    return _local_time(int(time.time()))


@lru_cache(1)
def _local_time(second: int) -> str:
    return datetime.datetime.fromtimestamp(second).astimezone().isoformat()


def _texts(state: State) -> tuple[str, str]:
    try:
        return json.dumps(state.policy.state()), json.dumps(vars(state.roster))
    except TypeError as error:
        raise bad_input(
            "the {name} policy's state cannot be stored ({error}); give it a state() and a "
            "restore() that use JSON values.",
            name=state.policy.name,
            error=message_of(error),
        ) from error
