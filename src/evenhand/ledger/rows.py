"""A ledger's stored rows: items, and the events that change them or the agents."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.ledger.records import Decision, Outlier
from evenhand.stream.problem import CANNOT_TAKE, NOBODY

WORTH = np.dtype("<f8")
#: A value is remarked on when it is so many times the largest before it.
FAR = 5

ChangeKind: TypeAlias = Literal["void", "amend", "decline", "move", "join", "leave", "set"]


class Moment(NamedTuple):
    """A point in the history, as counts of the items and of the other events up to it."""

    items: int
    changes: int


class Change(NamedTuple):
    """A row of ``events``. ``seen`` items came before it."""

    number: int
    seen: int
    time: str
    kind: ChangeKind
    item: int | None = None
    agent: str | None = None
    entitlement: float | None = None
    worth: bytes | None = None
    owner: int | None = None
    name: str | None = None
    cannot_take: str | None = None

    @property
    def tags(self) -> list[str] | None:
        return None if self.cannot_take is None else list(json.loads(self.cannot_take))


class Item(NamedTuple):
    """A row of ``items``, up to ``largest``, and what later events have made of it.

    Attributes
    ----------
    written, date
        Its date as part of its key, and that in ISO 8601 where it can be.
    changes
        The events that have been applied to it.
    declined
        The positions of the agents who have turned it down.
    offered
        Its values as they were offered, if they have been amended.
    """

    number: int
    name: str
    worth: bytes
    owner: int
    written: str
    time: str | None
    by_hand: int  # SQLite binds a bool several times more slowly.
    key: str | None
    tags: str | None
    largest: float | None
    date: str
    changes: tuple[Change, ...] = ()
    declined: tuple[int, ...] = ()
    offered: bytes | None = None

    @property
    def values(self) -> Floats:
        return np.frombuffer(self.worth, WORTH)

    @property
    def void(self) -> bool:
        return bool(self.changes) and self.changes[-1].kind == "void"

    def after(self, change: Change) -> Self:
        changed: dict[str, Any] = {"changes": (*self.changes, change)}
        if change.kind == "amend":
            changed |= {"worth": change.worth, "offered": self.offered or self.worth}
        elif change.kind == "decline":
            declined = (*self.declined, self.owner)
            changed |= {"owner": change.owner, "by_hand": 0, "declined": declined}
        elif change.kind == "move":
            declined = tuple(place for place in self.declined if place != change.owner)
            changed |= {"owner": change.owner, "by_hand": 1, "declined": declined}
        return self._replace(**changed)

    def agent(self, names: Sequence[str]) -> str | None:
        return None if self.owner == NOBODY else names[self.owner]

    def decision(self, names: Sequence[str]) -> Decision:
        values = self.values.tolist()
        values += [-1] * (len(names) - len(values))
        return Decision(
            self.number,
            self.name,
            tuple(value if value >= 0 else "x" for value in values),
            self.agent(names),
            self.date or None,
            self.time,
            bool(self.by_hand),
            self.void,
            self.key,
            tuple(json.loads(self.tags)) if self.tags else (),
            tuple(names[place] for place in self.declined),
            len(self.changes),
        )

    def outlier(self, names: Sequence[str]) -> Outlier | None:
        """The value that looked like a slip when the item came, unless that has been mended."""
        if self.largest is None or self.void:
            return None
        top = int(np.nanargmax(self.values))
        value = float(self.values[top])
        found = Outlier(self.name, self.date or None, names[top], value, self.largest, self.key)
        return found if value > FAR * self.largest else None


@dataclass(frozen=True, eq=False)
class Block:
    """Items as arrays. A cell is NaN for someone who was not an agent at the time.

    An agent who has turned an item down counts as unable to take it. So does everyone, if it has
    been left with nobody.
    """

    items: Sequence[Item]
    cells: Floats
    owners: Ints

    @classmethod
    def of(cls, items: Sequence[Item], width: int) -> Self:
        padding = np.full(width, np.nan, WORTH).tobytes()
        data = bytearray().join([item.worth + padding[len(item.worth) :] for item in items])
        cells = np.frombuffer(data, WORTH).reshape(len(items), width).astype(np.float64, copy=False)
        for row, item in enumerate(items):
            if item.changes:
                barred = ~np.isnan(cells[row]) if item.owner == NOBODY else list(item.declined)
                cells[row, barred] = CANNOT_TAKE
        return cls(items, cells, np.array([item.owner for item in items], dtype=np.int64))

    @property
    def by_hand(self) -> Bools:
        return np.array([item.by_hand for item in self.items], dtype=bool)
