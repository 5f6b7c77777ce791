"""The file itself: forked workers, read-only copies, Windows paths, and kills at every write."""

import itertools
import multiprocessing
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from evenhand import Ledger, StorageError
from evenhand.base.database import address_of
from tests.stored.record import HELD, ITEMS, STORED

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
FORK = multiprocessing.get_context("fork")
PATIENCE = 60


def old_ledger(folder, policy="adaptive"):
    folder.mkdir(exist_ok=True)
    return shutil.copyfile(STORED / "format-1" / "ledgers" / f"{policy}.db", folder / "old.db")


def ended(worker):
    worker.join(PATIENCE)
    worker.kill()
    return worker.exitcode


@pytest.mark.parametrize("inherited", [False, True])
def test_a_forked_worker_keeps_its_offers_after_the_parent_closes(tmp_path, inherited):
    path, opened, closed = tmp_path / "food.db", FORK.Event(), FORK.Event()
    parent = Ledger.create(path, ["Ann", "Bo"])
    parent.offer("rice", [1, 2])

    def work():
        ledger = parent if inherited else Ledger(path)
        ledger.offer("milk", [2, 1])
        opened.set()
        assert closed.wait(PATIENCE)
        ledger.offer("tea", [2, 1])

    (worker := FORK.Process(target=work)).start()
    assert opened.wait(PATIENCE)
    parent.offer("beans", [1, 1])
    parent.close()
    closed.set()
    assert ended(worker) == 0
    with Ledger(path) as ledger:
        assert [one.item for one in ledger.decisions()] == ["rice", "milk", "beans", "tea"]
        assert ledger.audit()


def test_an_offer_raises_once_the_log_has_been_deleted(tmp_path):
    with Ledger.create(tmp_path / "food.db", ["Ann", "Bo"]) as ledger:
        ledger.offer("rice", [1, 2])
        (tmp_path / "food.db-wal").unlink()
        with pytest.raises(StorageError, match="lost its log"):
            ledger.offer("milk", [2, 1])


@pytest.mark.parametrize("kind", ["format 1", "closed", "with its log"])
def test_a_read_only_copy_is_shown_and_audited_and_left_alone(cli, tmp_path, kind):
    path, backup = old_ledger(tmp_path / "live"), tmp_path / "backup"
    if kind == "closed":
        Ledger(path).close()
    if kind == "with its log":
        with Ledger(path) as ledger:
            ledger.offer("rice", [1, 1, 1])
            shutil.copytree(path.parent, backup, ignore=shutil.ignore_patterns("*-shm"))
    else:
        shutil.copytree(path.parent, backup)
    for file in [*backup.iterdir(), backup]:
        file.chmod(0o555)
    before, copy = {file: file.read_bytes() for file in backup.iterdir()}, backup / path.name
    shown = cli("ledger", "show", copy, "--json").json
    assert len(shown["items"]) == HELD + (kind == "with its log")
    assert cli("ledger", "audit", copy).status == 0
    assert "only for reading" in cli("ledger", "offer", copy, "tea", 1, 1, 1).err
    assert {file: file.read_bytes() for file in backup.iterdir()} == before
    backup.chmod(0o755)


def test_looking_at_an_old_ledger_does_not_migrate_it(cli, tmp_path):
    path = old_ledger(tmp_path)
    before = path.read_bytes()
    assert cli("ledger", "show", path).status == cli("ledger", "audit", path).status == 0
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (PureWindowsPath(r"\\server\share\a b.db"), "file:////server/share/a%20b.db"),
        (PureWindowsPath(r"C:\Food\50%?.db"), "file:///C:/Food/50%25%3F.db"),
        (PurePosixPath("/srv/a#1.db"), "file:///srv/a%231.db"),
    ],
)
def test_a_path_becomes_an_address_with_no_authority(path, address):
    assert address_of(path, "rw") == f"{address}?mode=rw"


def test_sqlite_accepts_the_address_of_a_share(tmp_path):
    """Here a path that starts with two slashes is a local one, so the file can really be made."""
    share = PureWindowsPath(f"/{tmp_path}/food.db")
    with pytest.raises(sqlite3.OperationalError, match="invalid uri authority"):
        sqlite3.connect(f"file:{share.as_posix()}", uri=True)
    sqlite3.connect(address_of(share, "rwc"), uri=True).close()
    assert (tmp_path / "food.db").exists()


def killed_at(count, path, change):
    """Open the ledger and change it, but die by ``kill -9`` before that many SQL writes."""
    left, connect = itertools.count(count, -1), sqlite3.connect

    def fuse(statement):
        if not statement.startswith(("SELECT", "BEGIN", "--")) and next(left) == 0:
            os.kill(os.getpid(), signal.SIGKILL)

    def fused(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(fuse)
        return connection

    sqlite3.connect = fused
    change(Ledger(path))
    os.kill(os.getpid(), signal.SIGTERM)  # Acknowledged, and never closed.


def story(path):
    with Ledger(path) as ledger:
        assert ledger.audit()
        events = [(event.kind, event.agent) for event in ledger.events()]
        rest = {item: values + [1] * len(ledger.members[3:]) for item, values in ITEMS.items()}
        return (
            events,
            ledger.members,
            ledger.unit,
            ledger.offer_many(dict(list(rest.items())[HELD:])),
        )


CHANGES = {
    "migration": lambda ledger: None,
    "override": lambda ledger: ledger.offer("gift", [1, 0, 1], to="Bo", date="2026-03-01"),
    "void": lambda ledger: ledger.void("item 7"),
    "amend": lambda ledger: ledger.amend("item 7", 5),
    "decline": lambda ledger: ledger.decline("item 7"),
    "move": lambda ledger: ledger.move(
        "item 7", "Ann" if ledger.find("item 7").agent != "Ann" else "Bo"
    ),
    "set": lambda ledger: ledger.update("Bo", 2, "Bob", "chilled"),
    "key": lambda ledger: ledger.offer("item 7", "4 kg", key="second", tags="chilled"),
    "join": lambda ledger: ledger.join("Di"),
    "leave": lambda ledger: ledger.leave("Bo"),
}


@pytest.mark.parametrize(
    ("name", "policy", "stride"),
    [*((name, "adaptive", 1) for name in CHANGES), ("void", "give-way", 37)],
)
def test_a_change_killed_at_any_write_is_whole_or_absent(tmp_path, name, policy, stride):
    def fresh(label):
        path = old_ledger(tmp_path / label, policy)
        if name != "migration":
            Ledger(path).close()
        return path

    def version(path):
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0]

    with Ledger(changed := fresh("changed")) as ledger:
        CHANGES[name](ledger)
    before, after = story(fresh("before")), story(changed)
    versions = []
    for count in itertools.count(0, stride):
        path = fresh(str(count))
        (worker := FORK.Process(target=killed_at, args=(count, path, CHANGES[name]))).start()
        if ended(worker) == -signal.SIGTERM:
            break
        assert worker.exitcode == -signal.SIGKILL
        versions.append(version(path))
        assert story(path) == before
    assert versions.count(1 if name == "migration" else 3) > 3
    assert (version(path), story(path)) == (3, after)


@pytest.mark.parametrize("policy", ["adaptive", "plan"])
def test_offers_since_the_state_was_saved_survive_a_kill(tmp_path, policy):
    rows = list(ITEMS.items())

    def offers(ledger):
        for item, values in rows[:45]:
            ledger.offer(item, values)

    for name in ("killed.db", "whole.db"):
        Ledger.create(tmp_path / name, ["Ann", "Bo", "Cy"], policy, expected_items=90).close()
    (worker := FORK.Process(target=killed_at, args=(-1, tmp_path / "killed.db", offers))).start()
    assert ended(worker) == -signal.SIGTERM
    with closing(sqlite3.connect(tmp_path / "killed.db")) as connection:
        assert connection.execute("SELECT seen FROM ledgers").fetchone()[0] < 45
    with Ledger(tmp_path / "killed.db") as killed, Ledger(tmp_path / "whole.db") as whole:
        assert (len(killed), killed.audit().accepted) == (45, True)
        assert killed.offer_many(ITEMS) == whole.offer_many(ITEMS)
        assert killed.members == whole.members and killed.audit()
