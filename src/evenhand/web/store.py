"""The app's database, and the secret links that are the only way into it."""

import base64
import hashlib
import hmac
import os
import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from evenhand.base.database import Database
from evenhand.web.tables import FORMAT, NOW


def new_token() -> str:
    return secrets.token_urlsafe(24)


def derived_token(secret: str, purpose: str) -> str:
    """A token that whoever has the secret can make again, so that it need not be stored."""
    digest = hmac.digest(secret.encode(errors="replace"), purpose.encode(), "sha256")
    return base64.urlsafe_b64encode(digest[:24]).decode()


def hashed(token: str) -> bytes:
    """What is stored in a link's place. With 192 random bits, it needs no salt."""
    return hashlib.sha256(token.encode(errors="replace")).digest()


class Store:
    """Lends a connection to each request.

    Attributes
    ----------
    turn
        Held by whoever writes. Threads queue on it fairly, where SQLite would have them poll.
    """

    def __init__(self, path: Path) -> None:
        with suppress(OSError):  # Sealed bids are in it, so a new file is for its owner alone.
            os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o600))
        self._path, self.turn = path, threading.Lock()
        self._idle: SimpleQueue[Database] = SimpleQueue()
        self._idle.put(Database(path, FORMAT, create=True))
        self.purge()  # A crash may have come between an erasure and its purge.

    @contextmanager
    def database(self) -> Iterator[Database]:
        try:
            database = self._idle.get_nowait()
        except Empty:
            database = Database(self._path, FORMAT, create=False)
        try:
            yield database
        finally:
            self._idle.put(database)

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self.database() as database, database.reading() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self.turn, self.database() as database, database.writing() as connection:
            yield connection

    @contextmanager
    def erasing(self) -> Iterator[sqlite3.Connection]:
        """As ``writing``, and what is deleted leaves the write-ahead log too, without waiting."""
        with self.writing() as connection:
            yield connection
        self.purge()

    def purge(self) -> None:
        with self.database() as database:
            database.purge_log()

    def erase(self, statement: str, *values: object) -> bool:
        """Delete rows for good. False if there were none."""
        with self.erasing() as connection:
            return connection.execute(statement, values).rowcount > 0

    def expire(self, days: float) -> None:
        """Delete the divisions that nobody has changed for this long."""
        self.erase(f"DELETE FROM divisions WHERE changed < {NOW} - ?", days * 24 * 3600)

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()
