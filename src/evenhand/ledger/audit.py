"""Replaying a ledger from its first item, to see that the file tells one story."""

import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice, pairwise

import numpy as np

from evenhand.base.feedback import NoteCollector, listening, progress
from evenhand.base.messages import listed, quoted
from evenhand.base.text import counted
from evenhand.base.verdict import Verdict
from evenhand.errors import StorageError
from evenhand.ledger.records import LedgerError
from evenhand.ledger.replay import rebuilt, regroup, require_possible
from evenhand.ledger.state import State
from evenhand.ledger.store import Block, Change, LedgerStore
from evenhand.ledger.tables import VERSION_1, Counters

_MOST_REPORTED = 20


def audit_ledger(store: LedgerStore) -> Verdict:
    with closing(sqlite3.connect("")) as scratch:  # A temporary file, so counters need no memory.
        try:
            replay = _Replay(store, scratch)
            failures = tuple(islice(replay.differences(), _MOST_REPORTED))
        except StorageError as error:
            return Verdict((), (), (str(error),))
        except LedgerError as error:
            return Verdict((), (), (f"An event could not have happened: {error}",))
    return Verdict(() if failures else (replay.claim(),), (), failures)


class _Replay:
    """Takes what the file says at one moment, though others may be writing, and redoes it."""

    def __init__(self, store: LedgerStore, scratch: sqlite3.Connection) -> None:
        self._store, self._scratch, self._by_hand = store, scratch, 0
        for statement in VERSION_1:
            scratch.execute(statement)
        self._counters = Counters(scratch.execute, 1)
        counters = "SELECT key, value FROM counters WHERE ledger = ? ORDER BY key"
        counts = (
            "SELECT (SELECT count(*) FROM items WHERE ledger = ?1), "
            "(SELECT count(*) FROM events WHERE ledger = ?1)"
        )
        with store.database.reading() as connection:
            (health,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
            if health != "ok":
                raise store.damaged(health)
            self._moment, self._roster = store.now()
            if connection.execute(counts, [store.number]).fetchone() != self._moment:
                raise store.damaged("it does not have as many items and events as it counts")
            self._state = json.loads(store.state_text())
            scratch.executemany(
                "INSERT INTO counters VALUES (0, ?, ?)",
                connection.execute(counters, [store.number]),
            )
        self._changes = store.changes(self._moment.changes)
        _require_in_order(store, self._changes, self._moment.items)

    def differences(self) -> Iterator[str]:
        store, changes, count = self._store, self._changes, self._moment.items
        state, done = store.recipe.start(self._counters), 0
        with progress("Replaying", count) as task:
            for known, change in enumerate([*changes, None]):
                stop = change.seen if change else count
                for block in store.blocks(done, stop, len(state.roster.names)):
                    yield from self._redo(state, block)
                    task.update(block.items[-1].number)
                done = stop
                if change and change.kind == "void":
                    with listening(NoteCollector()):  # One progress bar is enough.
                        state = rebuilt(store, done, changes[: known + 1], self._counters)
                elif change:
                    regroup(state, change)
        unpaired = "SELECT 1 FROM counters GROUP BY key, value HAVING count(*) = 1"
        replayed = json.loads(json.dumps(state.policy.state()))
        if not _alike(replayed, self._state) or self._scratch.execute(unpaired).fetchone():
            yield "The stored state of the policy is not the one that its history gives."
        if not _alike(vars(state.roster), vars(self._roster)):
            yield "The stored agents and totals are not the ones that the history gives."

    def claim(self) -> str:
        kinds = [change.kind for change in self._changes]
        events = [counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds)]
        history = listed([f"all {self._moment.items:,} items", *events])
        claim = f"Replaying {history} gives every stored decision, and the stored state."
        if self._by_hand:
            claim += f" A person, and not the policy, placed {counted(self._by_hand, 'item')}."
        return claim

    def _redo(self, state: State, block: Block) -> Iterator[str]:
        """Let the policy decide again, except where a person did."""
        require_possible(self._store, state, block)
        by_hand, names = block.by_hand, [*map(quoted, state.roster.names), "nobody"]
        self._by_hand += int(by_hand.sum())
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(by_hand)) + 1, len(by_hand)]):
            stored = block.owners[start:stop]
            due = state.take(block.cells[start:stop], stored if by_hand[start] else None)
            for row in np.flatnonzero(stored != due).tolist():
                item = block.items[start + row]
                yield (
                    f"Item {item.number:,}, {quoted(item.name)}, went to {names[item.owner]}; "
                    f"the policy gives it to {names[due[row]]}."
                )


def _require_in_order(store: LedgerStore, changes: Sequence[Change], items: int) -> None:
    seen = 0
    for change in changes:
        sound = {
            "void": isinstance(change.item, int) and 0 < change.item <= change.seen,
            "join": change.item is None and 0 < (change.entitlement or 0) < math.inf,
            "leave": change.item is None,
        }
        if not (sound.get(change.kind) and seen <= change.seen <= items):
            raise store.damaged(f"event {change.number} cannot be read")
        seen = change.seen


def _alike(one: object, other: object) -> bool:
    """Another machine's logarithms may differ in the last digits."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_alike, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return bool(np.isclose(one, other, rtol=1e-9, atol=1e-13, equal_nan=True))
    return one == other
