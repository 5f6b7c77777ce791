"""One ledger's rows in a database: its items, its events and its saved state."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from evenhand.base.database import Database
from evenhand.base.messages import Message, bad_input
from evenhand.errors import StorageError
from evenhand.ledger.period import iso_date
from evenhand.ledger.rows import WORTH, Block, Change, Item, Moment
from evenhand.ledger.state import OWN, Recipe, Roster
from evenhand.ledger.tables import Counters
from evenhand.stream.policies import POLICIES, PolicyOptions
from evenhand.stream.policy import Policy
from evenhand.stream.problem import NOBODY

_NAMES_PER_QUERY = 500
_VALUES_PER_BLOCK = 2**17


def add_ledger(database: Database, recipe: Recipe) -> int:
    """Start a ledger, and return its number."""
    options = recipe.options
    settings = options.to_dict() | {"entitlements": options.entitlements}
    with database.writing() as connection:
        state = recipe.start(Counters(connection.execute, 0))  # Its state leaves the trie out.
        number = connection.execute(
            "INSERT INTO ledgers (agents, policy, options, seen, state, roster) "
            "VALUES (?, ?, ?, 0, ?, ?)",
            (json.dumps(recipe.founders), recipe.label, json.dumps(settings), *state.as_json()),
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
    unpaced
        How many of its items ``plan`` decided before that had a pacer.
    """

    def __init__(
        self, database: Database, number: int, own: Callable[..., Policy] | None = None
    ) -> None:
        self.database, self.number = database, number
        query = (
            "SELECT agents, policy, options, migrated, worth, unpaced "
            "FROM ledgers LEFT JOIN histories ON ledger = id WHERE id = ?"
        )
        with database.reading() as connection:
            row = connection.execute(query, [number]).fetchone()
        if row is None:
            raise bad_input(
                "{path} has no ledger in it; make one with `ledger init`.", path=database.path
            )
        founders, self.migrated, self.unpaced = tuple(json.loads(row[0])), row[3], row[5]
        history = row[4] and np.frombuffer(row[4], WORTH).reshape(-1, len(founders))
        options = PolicyOptions(**json.loads(row[2]), history=history)
        self.recipe = Recipe(row[1], options, founders, own)
        self.counters = Counters(lambda *asked: database.connection.execute(*asked), number)

    def first_policy(self) -> Policy:
        """The policy as it was before the first item, if this is the one that the file names."""
        recipe = self.recipe
        policy = recipe.start().policy if recipe.own or recipe.label in POLICIES else None
        if policy and recipe.label == f"{OWN * bool(recipe.own)}{policy.name}":
            return policy
        name = recipe.label.removeprefix(OWN)
        parts: dict[str, Any] = {"path": self.database.path, "name": name, "field": "policy"}
        if name == recipe.label:
            raise bad_input(
                "{path} uses the policy {name:quoted}; leave out {option.policy}.", **parts
            )
        raise bad_input(
            "{path} uses the policy {name:quoted}; name it with {option.policy}.", **parts
        )

    def moment(self) -> Moment:
        """How long the history is."""
        return Moment(
            *self.columns("(SELECT ifnull(max(number), 0) FROM items WHERE ledger = id), events")
        )

    def now(self) -> tuple[Moment, Roster]:
        """How long the history is, and the agents after it."""
        with self.database.reading():
            moment = self.moment()
            return moment, self.roster(moment.items)

    def roster(self, items: int) -> Roster:
        """Inside a transaction: the saved agents, carried on up to so many items."""
        seen, text = self.columns("seen, roster")
        if text is None:  # Format 1 saved none.
            seen, roster = 0, Roster.of(self.recipe.founders, None)
        else:
            roster = Roster(**json.loads(text))
        for block in self.blocks(seen, Moment(items, 0), len(roster.names)):
            roster.count(block.cells, block.owners.tolist())
        return roster

    def columns(self, names: str) -> Any:
        """These columns of the ledger's own row."""
        rows = self.database.rows(f"SELECT {names} FROM ledgers WHERE id = ?", (self.number,))
        if not rows:
            raise bad_input("the ledger has been deleted; make a new one.")
        return rows[0]

    def describe(self, name: str | None, unit: str | None) -> None:
        """Store whichever of these are given."""
        statement = "UPDATE ledgers SET name = ifnull(?, name), unit = ifnull(?, unit) WHERE id = ?"
        with self.database.writing() as connection:
            connection.execute(statement, (name, unit, self.number))

    def changes(self, count: int) -> list[Change]:
        """The first so many events that are not offers."""
        changes = self._changes("", "number <= ?", count)
        if len(changes) != count:
            raise self.damaged(Message("some events are missing"))
        return changes

    def pages(self, start: int, stop: Moment, size: int) -> Iterator[list[Item]]:
        """The items after the first ``start``, as they were at a moment, so many at a time."""
        for first in range(start, stop.items, size):
            last = min(first + size, stop.items)
            page = self._items("", "number > ? AND number <= ? ORDER BY number", first, last)
            if len(page) < last - first:
                raise self.damaged(Message("some items are missing"))
            yield self._corrected(page, stop.changes)

    def item(self, number: int, changes: int | None = None) -> Item:
        """As it is now, or as it was after so many events."""
        moment = Moment(number, self.moment().changes if changes is None else changes)
        return next(self.pages(number - 1, moment, 1))[0]

    def blocks(
        self, start: int, stop: Moment, width: int, keep: Callable[[Item], bool] | None = None
    ) -> Iterator[Block]:
        """Those items, or the ones to keep, for so many members."""
        for page in self.pages(start, stop, max(1, _VALUES_PER_BLOCK // width)):
            if kept := list(filter(keep, page)):
                if max(len(item.worth) for item in kept) > width * WORTH.itemsize:
                    raise self.damaged(Message("an item has too many values"))
                yield Block.of(kept, width)

    def has_name(self, name: str) -> bool:
        query = "SELECT 1 FROM items INDEXED BY items_by_name WHERE ledger = ? AND name = ? LIMIT 1"
        return bool(self.database.rows(query, (self.number, name)))

    def named(self, names: Iterable[str], date: str | None = None) -> list[Item]:
        """The items with these names, voided or not, and with this date if one is given."""
        wanted, found = list(names), []
        dated, dates = ("", ()) if date is None else (" AND date = ?", (date,))
        for start in range(0, len(wanted), _NAMES_PER_QUERY):
            part = wanted[start : start + _NAMES_PER_QUERY]
            # Unaided, SQLite would rather scan the ledger than use the index of names.
            condition = f"i.name IN ({','.join('?' * len(part))}){dated}"
            found += self._items("INDEXED BY items_by_name", condition, *part, *dates)
        return self._corrected(found)

    def keyed(self, key: str) -> list[Item]:
        """The items with this key, of which all but the last have been voided."""
        return self._corrected(self._items("INDEXED BY items_by_key", "key = ?", key))

    def has_dates(self) -> bool:
        query = "SELECT 1 FROM items WHERE ledger = ? AND date != '' LIMIT 1"
        return bool(self.database.rows(query, (self.number,)))

    def damaged(self, what: str) -> StorageError:
        return StorageError(
            Message(
                "{path} is damaged: {what}; restore it from a backup.",
                path=self.database.path,
                what=what,
            )
        )

    def _items(self, index: str, condition: str, *parameters: object) -> list[Item]:
        """As they were offered."""
        query = (
            "SELECT number, i.name, worth, owner, date, time, by_hand, key, tags, largest, "
            f"date_orders FROM ledgers JOIN items i {index} ON id = ledger "
            f"WHERE ledger = ? AND {condition}"
        )
        rows = self.database.rows(query, (self.number, *parameters))
        for number, _, worth, owner, *_ in rows:
            if not _is_sound(worth, owner):
                raise self._unreadable(number)
        return [Item(*row[:-1], row[4] and (iso_date(row[4], row[-1]) or row[4])) for row in rows]  # type: ignore[call-arg]

    def _changes(self, index: str, condition: str, *parameters: object) -> list[Change]:
        query = f"SELECT * FROM events {index} WHERE ledger = ? AND {condition} ORDER BY number"
        return [Change(*row[1:]) for row in self.database.rows(query, (self.number, *parameters))]

    def _corrected(self, items: Sequence[Item], changes: int | None = None) -> list[Item]:
        """The items after the events that concern them, or those among the first so many."""
        by_number = {item.number: item for item in items}
        if by_number and changes != 0:
            ends = min(by_number), max(by_number)
            for change in self._changes("INDEXED BY events_by_item", "item BETWEEN ? AND ?", *ends):
                if change.item in by_number and (changes is None or change.number <= changes):
                    item = by_number[change.item] = by_number[change.item].after(change)
                    if not _is_sound(item.worth, item.owner):
                        raise self._unreadable(item.number)
        return list(by_number.values())

    def _unreadable(self, number: int) -> StorageError:
        return self.damaged(Message("item {number} cannot be read", number=number))


def _is_sound(worth: object, owner: object) -> bool:
    if not (isinstance(worth, bytes) and isinstance(owner, int)):
        return False
    return len(worth) % 8 == 0 and NOBODY <= owner < len(worth) // 8
