"""How the app's database is laid out, as the steps that lead from an empty file to today's."""

from collections.abc import Callable, Sequence
from sqlite3 import Connection

from evenhand.base.database import Format
from evenhand.ledger import tables
from evenhand.web import migration

#: The time in SQL, in seconds since 1970.
NOW = "CAST(strftime('%s', 'now') AS INTEGER)"

_VERSION_1 = (
    *tables.VERSION_1,
    """CREATE TABLE ledger_links (
        link BLOB PRIMARY KEY,
        ledger INTEGER NOT NULL REFERENCES ledgers ON DELETE CASCADE
    )""",
    """CREATE TABLE houses (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        link BLOB NOT NULL UNIQUE,  -- The organiser's.
        rooms TEXT NOT NULL,  -- A JSON list.
        total TEXT NOT NULL,
        unit TEXT NOT NULL,
        sealed INTEGER NOT NULL,
        outcome TEXT  -- JSON, once the last bid is in.
    )""",
    """CREATE TABLE people (
        house INTEGER NOT NULL REFERENCES houses ON DELETE CASCADE,
        position INTEGER NOT NULL,
        name TEXT NOT NULL,
        invitation BLOB UNIQUE,
        link BLOB UNIQUE,  -- Their own, made when they first bid.
        bids TEXT,  -- A JSON list of exact amounts.
        budget TEXT,
        PRIMARY KEY (house, position)
    )""",
    """CREATE TABLE markets (
        link BLOB PRIMARY KEY,
        name TEXT NOT NULL,
        result TEXT NOT NULL,  -- JSON, as the command prints it.
        verdict TEXT NOT NULL,  -- JSON.
        notes TEXT NOT NULL,  -- A JSON list.
        workbook BLOB NOT NULL
    )""",
)

# Houses become rounds, and markets become uploads.
_VERSION_2 = (
    *tables.VERSION_2,
    """CREATE TABLE rounds (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        terms TEXT NOT NULL,  -- JSON: the fields of the kind's class.
        sealed INTEGER NOT NULL,
        closed INTEGER NOT NULL DEFAULT 0,
        outcome TEXT,  -- JSON, once a closed round has been divided.
        revision INTEGER NOT NULL DEFAULT 0,  -- Counts changes, so that a stale solve is dropped.
        changed INTEGER NOT NULL
    )""",
    """CREATE TABLE participants (
        round INTEGER NOT NULL REFERENCES rounds ON DELETE CASCADE,
        position INTEGER NOT NULL,
        name TEXT NOT NULL,
        answer TEXT,  -- JSON.
        PRIMARY KEY (round, position)
    )""",
    """CREATE TABLE round_links (
        link BLOB PRIMARY KEY,
        round INTEGER NOT NULL REFERENCES rounds ON DELETE CASCADE,
        role TEXT NOT NULL,  -- organiser, shared, invitation or own.
        position INTEGER  -- Whose invitation, or whose own link.
    )""",
    "CREATE INDEX round_links_by_round ON round_links (round, position)",
    """CREATE TABLE uploads (
        link BLOB PRIMARY KEY,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        content BLOB,  -- The file. Format 1 did not keep it.
        settings TEXT NOT NULL DEFAULT '{}',  -- JSON: the form, as it was last sent.
        refusal TEXT,  -- JSON, if those settings gave no answer.
        outcome TEXT,  -- JSON: the latest answer.
        workbook BLOB,
        changed INTEGER NOT NULL
    )""",
    f"""INSERT INTO rounds
        SELECT id, 'rent', json_object('rooms', json(rooms), 'total', total, 'unit', unit),
            sealed, outcome IS NOT NULL, outcome, 0, {NOW}
        FROM houses""",
    """INSERT INTO participants
        SELECT house, position, name,
            CASE WHEN bids IS NOT NULL THEN json_object('bids', json(bids), 'budget', budget) END
        FROM people""",
    """INSERT INTO round_links
        SELECT link, id, 'organiser', NULL FROM houses
        UNION ALL
        SELECT invitation, house, 'invitation', position FROM people WHERE invitation IS NOT NULL
        UNION ALL
        SELECT link, house, 'own', position FROM people WHERE link IS NOT NULL""",
    f"""INSERT INTO uploads (link, kind, name, outcome, workbook, changed)
        SELECT link, 'market', name,
            '{{"result":' || result || ',"verdict":' || verdict || ',"notes":' || notes || '}}',
            workbook, {NOW}
        FROM markets""",
    "DROP TABLE people",
    "DROP TABLE houses",
    "DROP TABLE markets",
)

# Rounds and uploads become divisions, whose first version is what they held.
_VERSION_3: Sequence[str | Callable[[Connection], None]] = (
    *tables.VERSION_3,
    """CREATE TABLE divisions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        sealed INTEGER NOT NULL,
        published INTEGER NOT NULL DEFAULT 1,  -- A version's number. A draft has the next.
        revision INTEGER NOT NULL DEFAULT 0,
        next_id INTEGER NOT NULL DEFAULT 0,
        asked TEXT NOT NULL DEFAULT '[]',
        sent TEXT NOT NULL DEFAULT '[]',
        replaced TEXT NOT NULL DEFAULT '[]',
        changed INTEGER NOT NULL
    )""",
    """CREATE TABLE versions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        division INTEGER NOT NULL REFERENCES divisions ON DELETE CASCADE,
        number INTEGER NOT NULL,
        closed INTEGER NOT NULL,
        afresh INTEGER NOT NULL,
        status TEXT NOT NULL,
        made INTEGER NOT NULL,
        terms TEXT NOT NULL,  -- JSON: the fields of the kind's class.
        outcome TEXT,  -- JSON.
        UNIQUE (division, number)
    )""",
    """CREATE TABLE answers (
        division INTEGER NOT NULL REFERENCES divisions ON DELETE CASCADE,
        number INTEGER NOT NULL,
        person INTEGER NOT NULL,
        answer TEXT NOT NULL,  -- JSON.
        PRIMARY KEY (division, number, person)
    )""",
    """CREATE TABLE files (
        division INTEGER NOT NULL REFERENCES divisions ON DELETE CASCADE,
        digest TEXT NOT NULL,
        content BLOB NOT NULL,
        PRIMARY KEY (division, digest)
    )""",
    """CREATE TABLE links (
        link BLOB PRIMARY KEY,
        division INTEGER NOT NULL REFERENCES divisions ON DELETE CASCADE,
        role TEXT NOT NULL,  -- organiser, shared, invitation or own.
        person INTEGER  -- Whose invitation, or whose own link.
    )""",
    "CREATE INDEX links_by_division ON links (division, person)",
    migration.move_rounds,
    "INSERT INTO links SELECT * FROM round_links",
    migration.move_uploads,
    *(f"DROP TABLE {table}" for table in ("round_links", "participants", "rounds", "uploads")),
)

FORMAT = Format("web database", int.from_bytes(b"EvWb"), [_VERSION_1, _VERSION_2, _VERSION_3])
