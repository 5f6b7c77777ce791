"""SQLite files that say what they are, carry a format version, and commit durably.

SQLite's page "How To Corrupt An SQLite Database File" names two ways to lose a commit that are no
fault of the disk. A forked child believes that it holds its parent's locks, so every connection is
closed before a fork and opened again when it is next used. And a file may be deleted while it is
open, so a commit counts only if its log is still the one in the folder.
"""

import os
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, ClassVar
from urllib.parse import quote
from weakref import WeakSet

from evenhand.base.messages import Message, bad_input, message_of
from evenhand.errors import InputError, StorageError

#: How long a writer waits for another, and a fork for another thread's transaction.
_BUSY_SECONDS, _FORK_SECONDS = 120, 10
#: How soon to try again to empty a log that someone is reading.
_PURGE_SECONDS = 0.2


@dataclass(frozen=True)
class Format:
    """``steps[k]`` holds the SQL and functions that turn version k into k + 1. Never edit one."""

    noun: str
    application_id: int
    steps: Sequence[Sequence[str | Callable[[sqlite3.Connection], None]]]


def address_of(path: PurePath, mode: str) -> str:
    """An absolute path as a URI. SQLite refuses an authority, so a server stays in the path."""
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text if text.startswith('/') else '/' + text}?mode={mode}"


class Database:
    """One connection, which threads may share. Transactions nest, and the outermost commits.

    A file that may not be written, or that ``read_only`` must not migrate, is read through a
    temporary copy. SQLite would otherwise need to write beside it, even to read.
    """

    def __init__(self, path: Path, kind: Format, create: bool, read_only: bool = False) -> None:
        self.path, self._kind = path, kind
        self.lock = threading.RLock()
        self._file = Path(os.path.realpath(path))
        self._copy: Path | None = None
        self._connection: sqlite3.Connection | None = None
        self._closed = self._read_only = False
        self._log = ""
        self._log_number: int | None = None
        self._purge: threading.Timer | None = None
        try:
            with self.lock:
                self._prepare(create, read_only)
        except BaseException as error:
            self.close()
            if isinstance(error, sqlite3.Error):
                raise self._explained(error) from error
            raise

    @property
    def connection(self) -> sqlite3.Connection:
        """For use inside a transaction, or by the holder of ``lock``."""
        return self._connection or self._connect(create=False)

    def writing(self) -> "_Transaction":
        """All or nothing, and on disk by the time it ends."""
        if self._read_only:
            raise StorageError(
                Message(
                    "{path} is open only for reading; to change it, make it and its folder "
                    "writable and open it again.",
                    path=self.path,
                )
            )
        return _Transaction(self, writes=True)

    def reading(self) -> "_Transaction":
        """One moment's view, whatever others write meanwhile."""
        return _Transaction(self, writes=False)

    def rows(self, query: str, parameters: Sequence[object] = ()) -> list[Any]:
        """One query's rows, within the transaction if there is one."""
        try:
            with self.lock:
                return self.connection.execute(query, parameters).fetchall()
        except sqlite3.Error as error:
            raise self._explained(error) from error

    def purge_log(self) -> None:
        """After a deletion: empty the write-ahead log, which still holds the old pages.

        It waits for nobody, since a checkpoint that waits for a reader keeps every writer out.
        While the log is in use, or inside a transaction, it tries again in the background.
        """
        with self.lock:
            if self._purge:
                self._purge.cancel()
            if not (self._closed or self._emptied_log()):
                self._purge = threading.Timer(_PURGE_SECONDS, self.purge_log)
                self._purge.daemon = True
                self._purge.start()

    def close(self) -> None:
        with self.lock:
            if self._purge:
                self._purge.cancel()
            self._closed = True
            self._disconnect()
            if self._copy:
                shutil.rmtree(self._copy, ignore_errors=True)

    def __del__(self) -> None:
        if self._copy:
            self.close()

    def _prepare(self, create: bool, read_only: bool) -> None:
        if not create and not _is_writable(self._file):
            self._use_copy(_copy_files)
        self._connect(create)
        if self._version(create) < len(self._kind.steps):
            if read_only and not self._copy:
                self._use_copy(self._back_up)
            with self.writing() as connection:
                for step in self._kind.steps[self._version(create) :]:
                    for statement in step:
                        if callable(statement):
                            statement(connection)
                        else:
                            connection.execute(statement)
                connection.execute(f"PRAGMA application_id = {self._kind.application_id}")
                connection.execute(f"PRAGMA user_version = {len(self._kind.steps)}")
        self._read_only = read_only or self._copy is not None

    def _connect(self, create: bool) -> sqlite3.Connection:
        if self._closed:
            raise StorageError(Message("{path} has been closed; open it again.", path=self.path))
        with _Forks.lock:
            if self._file in _Forks.spoiled:
                raise StorageError(
                    Message(
                        "{path} was in use when this process was forked, so SQLite cannot lock it "
                        "here; start the worker with multiprocessing's spawn method.",
                        path=self.path,
                    )
                )
            self._connection = connection = sqlite3.connect(
                address_of(self._file, "rwc" if create else "rw"),
                timeout=_BUSY_SECONDS,
                isolation_level=None,
                check_same_thread=False,
                uri=True,
            )
            _Forks.databases.add(self)
        try:
            self._version(create)
            # Only once the file is known to be ours. macOS needs fullfsync to reach the disk.
            connection.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
                "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;"
                "SELECT 1 FROM sqlite_master LIMIT 1"  # The first reading opens the log.
            )
        except BaseException:
            self._disconnect()
            raise
        self._log = f"{self._file}-wal"
        self._log_number = _file_number(self._log)
        return connection

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def _use_copy(self, copy: Callable[[Path, Path], None]) -> None:
        self._copy = Path(tempfile.mkdtemp(prefix="evenhand-"))
        target = self._copy / "copy"
        try:
            copy(self._file, target)
        except OSError as error:
            raise StorageError(
                Message(
                    "{path} could not be read ({error}); check the file and its disk.",
                    path=self.path,
                    error=error.strerror,
                )
            ) from error
        self._disconnect()
        self._file = target

    def _back_up(self, _source: Path, target: Path) -> None:
        with closing(sqlite3.connect(target)) as copy:
            self.connection.backup(copy)

    def _emptied_log(self) -> bool:
        connection = self.connection
        if connection.in_transaction:
            return False
        connection.execute("PRAGMA busy_timeout = 0")
        try:
            # The first copies the pages without the write lock, which leaves the second no work.
            _, pages, copied = connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            truncate = "PRAGMA wal_checkpoint(TRUNCATE)"
            return pages == copied and not connection.execute(truncate).fetchone()[0]
        except sqlite3.OperationalError:
            return False
        finally:
            connection.execute(f"PRAGMA busy_timeout = {1000 * _BUSY_SECONDS}")

    def _require_same_log(self) -> None:
        if _file_number(self._log) != self._log_number:
            raise StorageError(
                Message(
                    "{path} lost its log while it was open, so the last change may not be stored; "
                    "open it again and repeat that, and do not copy or move it meanwhile.",
                    path=self.path,
                )
            )

    def _version(self, create: bool) -> int:
        query = (
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        )
        application, version, tables = self.connection.execute(query).fetchone()
        if application != self._kind.application_id and (tables or not create):
            raise self._foreign()
        if version > len(self._kind.steps):
            raise bad_input(
                "{path} has format {version}, and this version reads up to format {count}; "
                "upgrade evenhand.",
                path=self.path,
                version=version,
                count=len(self._kind.steps),
            )
        return int(version)

    def _explained(self, error: sqlite3.Error) -> InputError | StorageError:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            return self._foreign()
        remedy = _REMEDIES.get(
            "_".join(name.split("_")[:2]), Message("check the file and its disk")
        )
        return StorageError(
            Message(
                "{path} could not be used ({error}); {remedy}.",
                path=self.path,
                error=message_of(error),
                remedy=remedy,
            )
        )

    def _foreign(self) -> InputError:
        return bad_input(
            "{path} is not an evenhand {noun}; check the name.",
            path=self.path,
            noun=self._kind.noun,
        )


class _Transaction:
    """Holds the database's lock. It is a class, since generators would slow every small commit."""

    def __init__(self, database: Database, writes: bool) -> None:
        self._database, self._writes, self._is_outermost = database, writes, False

    def __enter__(self) -> sqlite3.Connection:
        self._lock = self._database.lock  # A forked child gets a new one.
        self._lock.acquire()
        try:
            self._connection = self._database.connection
            self._is_outermost = not self._connection.in_transaction
            if self._is_outermost:
                self._connection.execute("BEGIN IMMEDIATE" if self._writes else "BEGIN")
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return self._connection

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        try:
            try:
                if self._is_outermost and error is None:
                    self._connection.execute("COMMIT")
            finally:
                if self._is_outermost and self._connection.in_transaction:
                    self._connection.rollback()
            if isinstance(error, sqlite3.Error):
                raise error
            if self._writes and error is None:
                self._database._require_same_log()
        except sqlite3.Error as fault:
            raise self._database._explained(fault) from fault
        finally:
            self._lock.release()


class _Forks:
    """Closes every connection before this process forks, so that the child inherits none."""

    lock = threading.RLock()
    databases: ClassVar[WeakSet[Database]] = WeakSet()
    #: In a child: the files that were in a transaction at the fork, and so could not be closed.
    spoiled: ClassVar[set[Path]] = set()
    _held: ClassVar[list[Database]] = []
    #: Closing one of these would undo the parent's transaction.
    _abandoned: ClassVar[list[sqlite3.Connection]] = []

    @classmethod
    def before(cls) -> None:
        held: list[Database] = []
        tried: list[Database] = []
        while True:  # Other threads may open more while this one waits.
            with cls.lock:
                waiting = [database for database in cls.databases if database not in tried]
                if not waiting:
                    cls.lock.acquire()
                    break
            tried += waiting
            held += [one for one in waiting if one.lock.acquire(timeout=_FORK_SECONDS)]
        cls._held = held
        for database in held:
            if database._connection and not database._connection.in_transaction:
                database._disconnect()

    @classmethod
    def in_parent(cls) -> None:
        for database in cls._held:
            database.lock.release()
        cls.lock.release()

    @classmethod
    def in_child(cls) -> None:
        cls.lock = threading.RLock()
        for database in cls.databases:
            database.lock = threading.RLock()
            database._copy = None  # The parent deletes it.
            if database._connection:
                cls.spoiled.add(database._file)
                cls._abandoned.append(database._connection)
                database._connection = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_Forks.before, after_in_parent=_Forks.in_parent, after_in_child=_Forks.in_child
    )


def _is_writable(file: Path) -> bool:
    """The mode counts too, so that a backup is left alone even by an administrator."""
    return not file.is_file() or all(
        os.access(path, os.W_OK) and path.stat().st_mode & 0o222 for path in (file, file.parent)
    )


def _copy_files(source: Path, target: Path) -> None:
    """A database with its log, again if someone who may write to it did so meanwhile."""

    def marks() -> list[tuple[str, int, int]]:
        files = {end: Path(f"{source}{end}") for end in ("", "-wal")}
        found = {end: file.stat() for end, file in files.items() if file.exists()}
        return [(end, status.st_size, status.st_mtime_ns) for end, status in found.items()]

    for _ in range(20):
        before = marks()
        Path(f"{target}-wal").unlink(missing_ok=True)
        for end, _size, _time in before:
            shutil.copyfile(f"{source}{end}", f"{target}{end}")
        if marks() == before:
            return
    raise OSError(0, "it keeps changing")


def _file_number(path: str) -> int | None:
    try:
        return os.stat(path).st_ino  # noqa: PTH116 (every commit does this, and Path takes twice as long)
    except OSError:
        return None


_REMEDIES = {
    "SQLITE_FULL": Message("free some space and try again, since nothing stored is lost"),
    "SQLITE_IOERR": Message(
        "check that the disk has space and try again, since nothing stored is lost"
    ),
    "SQLITE_BUSY": Message("another program is holding it, so try again"),
    "SQLITE_CANTOPEN": Message("check that it and its folder exist and may be written"),
    "SQLITE_READONLY": Message("make it and its folder writable"),
    "SQLITE_CORRUPT": Message("restore it from a backup"),
}
