"""Replaying a ledger from its first item, to see that the file tells one story."""

import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice, pairwise

import numpy as np

from evenhand.base.feedback import NoteCollector, listening, progress
from evenhand.base.messages import Message, listed, message_of, quoted, sentences
from evenhand.base.text import counted, noun
from evenhand.base.verdict import Verdict
from evenhand.errors import InputError, StorageError
from evenhand.ledger.records import LedgerError
from evenhand.ledger.replay import next_fairest, rebuilt, regroup, require_possible, resumed
from evenhand.ledger.rows import Block, Change, Item, Moment
from evenhand.ledger.state import State
from evenhand.ledger.store import LedgerStore
from evenhand.ledger.tables import VERSION_1, Counters
from evenhand.stream.problem import NOBODY

_MOST_REPORTED = 20
_EVENTS = {
    "void": noun("void"),
    "amend": noun("amendment"),
    "decline": noun("refusal"),
    "move": noun("move"),
    "join": noun("join"),
    "leave": noun("leave"),
    "set": noun("update"),
}


def audit_ledger(store: LedgerStore) -> Verdict:
    with closing(sqlite3.connect("")) as scratch:  # A temporary file, so counters need no memory.
        try:
            replay = _Replay(store, scratch)
            failures = tuple(islice(replay.differences(), _MOST_REPORTED))
        except StorageError as error:
            return Verdict((), (), (message_of(error),))
        except LedgerError as error:
            return Verdict(
                (),
                (),
                (Message("An event could not have happened: {error}", error=message_of(error)),),
            )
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
            found = connection.execute(counts, [store.number]).fetchone()
            if found != self._moment or store.columns("seen")[0] > self._moment.items:
                raise store.damaged(
                    Message("it does not have as many items and events as it counts")
                )
            self._state = _stored_state(store)
            scratch.executemany(
                "INSERT INTO counters VALUES (0, ?, ?)",
                connection.execute(counters, [store.number]),
            )
        self._changes = store.changes(self._moment.changes)
        _require_in_order(store, self._changes, self._moment.items)

    def differences(self) -> Iterator[str]:
        store, count = self._store, self._moment.items
        state, done = store.recipe.start(self._counters), 0
        with progress("Replaying", count) as task:
            for change in [*self._changes, None]:
                stop = change.seen if change else count
                for start, end in pairwise([done, min(max(store.unpaced, done), stop), stop]):
                    state.pace(start >= store.unpaced)
                    for block in store.blocks(start, Moment(end, 0), len(state.roster.names)):
                        yield from self._redo(state, block)
                        task.update(block.items[-1].number)
                done = stop
                if change and change.item:
                    with listening(NoteCollector()):  # One progress bar is enough.
                        yield from self._judge(state, change)
                        state = rebuilt(store, Moment(done, change.number), self._counters)
                elif change:
                    regroup(state, change)
        unpaired = "SELECT 1 FROM counters GROUP BY key, value HAVING count(*) = 1"
        replayed = json.loads(json.dumps(state.policy.state()))
        if not _alike(replayed, self._state) or self._scratch.execute(unpaired).fetchone():
            yield Message("The stored state of the policy is not the one that its history gives.")
        if not _alike(vars(state.roster), vars(self._roster)):
            yield Message("The stored agents and totals are not the ones that the history gives.")

    def claim(self) -> str:
        kinds = [change.kind for change in self._changes]
        events = [counted(kinds.count(kind), _EVENTS[kind]) for kind in dict.fromkeys(kinds)]
        history = listed([Message("all {count:,} items", count=self._moment.items), *events])
        claims = [
            Message(
                "Replaying {history} gives every stored decision, and the stored state.",
                history=history,
            )
        ]
        if self._by_hand:
            placed = counted(self._by_hand, "item")
            claims.append(Message("A person, and not the policy, placed {items}.", items=placed))
        if self._store.unpaced:
            claims.append(
                Message(
                    "From item {number:,} on, plan also keeps everyone supplied on the way.",
                    number=self._store.unpaced + 1,
                )
            )
        return sentences(claims)

    def _redo(self, state: State, block: Block) -> Iterator[str]:
        """Let the policy decide again, except where a person did."""
        require_possible(self._store, state, block)
        for item in block.items:
            if (
                item.tags
                and (item.values[state.roster.ruled_out(json.loads(item.tags))] >= 0).any()
            ):
                yield Message(
                    "Item {number:,}, {item:quoted}, ignores a standing rule.",
                    number=item.number,
                    item=item.name,
                )
        by_hand = block.by_hand
        self._by_hand += int(by_hand.sum())
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(by_hand)) + 1, len(by_hand)]):
            stored = block.owners[start:stop]
            due = state.take(block.cells[start:stop], stored if by_hand[start] else None)
            for row in np.flatnonzero(stored != due).tolist():
                yield _difference(state, block.items[start + row], due[row])

    def _judge(self, state: State, change: Change) -> Iterator[str]:
        """A correction needs an item that counts, and a refusal goes to the policy's choice."""
        before = Moment(change.seen, change.number - 1)
        item = self._store.item(change.item or 0, before.changes)
        if item.void or (change.kind == "decline" and item.owner == NOBODY):
            raise _unreadable(self._store, change)
        if change.kind == "move":
            self._by_hand += not item.by_hand
        if change.kind == "decline":
            due = next_fairest(rebuilt(self._store, before, without=item), item)
            if due != change.owner:
                yield _difference(state, item.after(change), due)


def _difference(state: State, item: Item, due: int) -> Message:
    names = [*map(quoted, state.roster.names), Message("nobody")]
    return Message(
        "Item {number:,}, {item:quoted}, went to {agent}; the policy gives it to {due}.",
        number=item.number,
        item=item.name,
        agent=names[item.owner],
        due=names[due],
    )


def _stored_state(store: LedgerStore) -> object:
    try:
        return json.loads(json.dumps(resumed(store).policy.state()))
    except (InputError, ValueError, TypeError, LookupError, AttributeError):
        return None  # Which is no policy's state.


def _require_in_order(store: LedgerStore, changes: Sequence[Change], items: int) -> None:
    seen, members = 0, len(store.now()[1].names)
    for change in changes:
        corrects = isinstance(change.item, int) and 0 < change.item <= change.seen
        moves = corrects and change.owner in range(NOBODY, members)
        entitles = isinstance(change.entitlement, float) and 0 < change.entitlement < math.inf
        sound = {
            "void": corrects,
            "amend": corrects,
            "decline": moves,
            "move": moves and change.owner != NOBODY,
            "join": change.item is None and entitles,
            "leave": change.item is None,
            "set": change.item is None and (entitles or change.entitlement is None),
        }
        if not (sound.get(change.kind) and seen <= change.seen <= items):
            raise _unreadable(store, change)
        seen = change.seen


def _unreadable(store: LedgerStore, change: Change) -> StorageError:
    return store.damaged(Message("event {number} cannot be read", number=change.number))


def _alike(one: object, other: object) -> bool:
    """Another machine's logarithms may differ in the last digits."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_alike, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return bool(np.isclose(one, other, rtol=1e-9, atol=1e-13, equal_nan=True))
    return one == other
