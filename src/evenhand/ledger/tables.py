"""How ledgers are stored. A ledger's own file holds one; the web app's database holds many."""

import sqlite3
from collections.abc import Callable, Iterator, MutableMapping, Sequence

from evenhand.base.database import Format
from evenhand.base.text import noun

VERSION_1 = (
    """CREATE TABLE ledgers (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        agents TEXT NOT NULL,  -- A JSON list of names.
        policy TEXT NOT NULL,
        options TEXT NOT NULL,  -- JSON.
        seen INTEGER NOT NULL,
        state TEXT NOT NULL  -- The policy's, as JSON, after that many items.
    )""",
    """CREATE TABLE items (
        ledger INTEGER NOT NULL REFERENCES ledgers ON DELETE CASCADE,
        number INTEGER NOT NULL,  -- From 1, in order of arrival.
        name TEXT NOT NULL,
        worth BLOB NOT NULL,  -- A little-endian 64-bit float for each agent.
        owner INTEGER NOT NULL,  -- From 0.
        PRIMARY KEY (ledger, number)
    ) WITHOUT ROWID""",
    "CREATE UNIQUE INDEX items_by_name ON items (ledger, name)",
    """CREATE TABLE counters (
        ledger INTEGER NOT NULL REFERENCES ledgers ON DELETE CASCADE,
        key TEXT NOT NULL,
        value INTEGER NOT NULL,
        PRIMARY KEY (ledger, key)
    ) WITHOUT ROWID""",
)

# Items and events are only ever added. An item's worth now has a float for everyone who had been
# an agent by then: -inf if they could not take it, and NaN if they had left. Its owner may be -1.
VERSION_2 = (
    "ALTER TABLE ledgers ADD COLUMN events INTEGER NOT NULL DEFAULT 0",
    # JSON: the agents and their totals after every item and event. NULL until a first change.
    "ALTER TABLE ledgers ADD COLUMN roster TEXT",
    # The day of this migration, if there were items, which have neither a date nor a time.
    "ALTER TABLE ledgers ADD COLUMN migrated TEXT",
    "UPDATE ledgers SET migrated = date('now', 'localtime') WHERE seen > 0",
    # Whether its dates have had the month first (1), the day first (2), or both.
    "ALTER TABLE ledgers ADD COLUMN date_orders INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE items ADD COLUMN date TEXT NOT NULL DEFAULT ''",  # Part of its key.
    "ALTER TABLE items ADD COLUMN time TEXT",  # When it was stored, in ISO 8601.
    "ALTER TABLE items ADD COLUMN by_hand INTEGER NOT NULL DEFAULT 0",
    "DROP INDEX items_by_name",
    "CREATE INDEX items_by_name ON items (ledger, name, date)",
    """CREATE TABLE events (
        ledger INTEGER NOT NULL REFERENCES ledgers ON DELETE CASCADE,
        number INTEGER NOT NULL,  -- From 1.
        seen INTEGER NOT NULL,  -- How many items came before it.
        time TEXT NOT NULL,
        kind TEXT NOT NULL,  -- void, join or leave.
        item INTEGER,  -- The number of the item that it voids.
        agent TEXT,
        entitlement REAL,
        PRIMARY KEY (ledger, number)
    ) WITHOUT ROWID""",
    "CREATE UNIQUE INDEX events_by_item ON events (ledger, item)",
    """CREATE TABLE histories (
        ledger INTEGER PRIMARY KEY REFERENCES ledgers ON DELETE CASCADE,
        worth BLOB NOT NULL  -- Earlier items × the first agents, for a policy to learn from.
    )""",
)

# An item may be corrected by any number of events. ``seen``, ``state`` and ``roster`` may now be a
# few items behind, and a state of JSON's null is to be worked out from the whole history.
VERSION_3 = (
    "ALTER TABLE ledgers ADD COLUMN name TEXT",
    "ALTER TABLE ledgers ADD COLUMN unit TEXT",
    # How many items plan had decided before it was given its pacer.
    "ALTER TABLE ledgers ADD COLUMN unpaced INTEGER NOT NULL DEFAULT 0",
    "UPDATE ledgers SET unpaced = seen, state = 'null' WHERE policy = 'plan'",
    "ALTER TABLE items ADD COLUMN key TEXT",  # Its identity, in place of its name and date.
    "ALTER TABLE items ADD COLUMN tags TEXT",  # A JSON list.
    "ALTER TABLE items ADD COLUMN largest REAL",  # The largest earlier value, if it is far below.
    "CREATE INDEX items_by_key ON items (ledger, key) WHERE key IS NOT NULL",
    "ALTER TABLE events ADD COLUMN worth BLOB",  # For amend: the item's new values.
    "ALTER TABLE events ADD COLUMN owner INTEGER",  # For decline and move: who has it next.
    "ALTER TABLE events ADD COLUMN name TEXT",  # For set: the agent's new name.
    "ALTER TABLE events ADD COLUMN cannot_take TEXT",  # For set: a JSON list of tags.
    "DROP INDEX events_by_item",
    "CREATE INDEX events_by_item ON events (ledger, item)",
)

STEPS = (VERSION_1, VERSION_2, VERSION_3)
FORMAT = Format(noun("ledger"), int.from_bytes(b"EvLd"), STEPS)


class Counters(MutableMapping[str, int]):
    """``give-way``'s trie, left on disk so that opening a ledger never has to read it."""

    def __init__(self, run: Callable[[str, Sequence[object]], sqlite3.Cursor], ledger: int) -> None:
        self._run, self._ledger = run, ledger

    def clear(self) -> None:
        self._run("DELETE FROM counters WHERE ledger = ?", [self._ledger])

    def __getitem__(self, key: str) -> int:
        query = "SELECT value FROM counters WHERE ledger = ? AND key = ?"
        for (value,) in self._run(query, (self._ledger, key)).fetchall():
            return int(value)
        raise KeyError(key)

    def __setitem__(self, key: str, value: int) -> None:
        self._run("REPLACE INTO counters VALUES (?, ?, ?)", (self._ledger, key, value))

    def __delitem__(self, key: str) -> None:
        self._run("DELETE FROM counters WHERE ledger = ? AND key = ?", (self._ledger, key))

    def __iter__(self) -> Iterator[str]:
        return (
            key for (key,) in self._run("SELECT key FROM counters WHERE ledger = ?", [self._ledger])
        )

    def __len__(self) -> int:
        return sum(1 for _ in self)
