"""The SQLite layer under ledgers and the web app."""

import sqlite3
import time
from contextlib import closing

from evenhand.base.database import Database, Format

FORMAT = Format("test", 1, [["CREATE TABLE bids (bid TEXT)"]])


def holds(folder, text):
    return any(text in path.read_bytes() for path in folder.glob("*") if "shm" not in path.name)


def test_a_deletion_waits_for_no_reader_and_leaves_no_trace(tmp_path):
    path = tmp_path / "bids.db"
    with (
        closing(Database(path, FORMAT, True)) as database,
        closing(sqlite3.connect(path)) as backup,
    ):
        with database.writing() as connection:
            connection.execute("INSERT INTO bids VALUES ('secret')")
        backup.execute("BEGIN")
        backup.execute("SELECT * FROM bids").fetchall()
        with database.writing() as connection:
            connection.execute("DELETE FROM bids")
        database.purge_log()
        with closing(sqlite3.connect(path, timeout=1)) as other, other:
            other.execute("INSERT INTO bids VALUES ('later')")
        assert holds(tmp_path, b"secret")
        backup.rollback()
        for _ in range(300):
            if not (tmp_path / "bids.db-wal").stat().st_size:
                break
            time.sleep(0.05)
        assert not holds(tmp_path, b"secret")


def test_only_the_address_goes_to_sqlite_by_position(tmp_path, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda address, **named: connect(address, **named))
    with closing(Database(tmp_path / "bids.db", FORMAT, True)) as database:
        assert database.connection.execute("PRAGMA busy_timeout").fetchone() == (120_000,)
