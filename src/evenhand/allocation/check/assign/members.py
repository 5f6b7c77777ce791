"""The people or the items: their attributes, and whom a name stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import quoted
from evenhand.base.text import normalised
from evenhand.base.verdict import claimed_amount, require


def loose(name: str) -> str:
    """The same for two spellings that differ only in letter case or spacing."""
    return " ".join(normalised(name).split())


def parts(text: str) -> list[str]:
    """The different things that a cell lists between semicolons."""
    return list(dict.fromkeys(part.strip() for part in re.split("[;；]", text) if part.strip()))


class Members:
    """One side: those in the table, and then those whom only ``people`` or ``items`` lists.

    Attributes
    ----------
    attributes
        By loose heading, the text of each member who has one. A row overrules the table.
    aliases
        Loose names that stand for several members, as an item's does for its periods.
    """

    def __init__(
        self,
        names: Sequence[str],
        rows: Iterable[Document] | None = None,
        columns: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.names = list(names)
        self.index = {name: k for k, name in enumerate(names)}
        self.rows: dict[int, Document] = {}
        self.aliases: dict[str, list[int]] = {}
        self.attributes: dict[str, dict[int, str]] = {
            loose(heading): {member: text for member, text in enumerate(cells) if text}
            for heading, cells in (columns or {}).items()
        }
        self.classes, self.amounts = cache(self._classes), cache(self._amounts)
        self._alike: dict[str, list[int]] = defaultdict(list)
        self._in_table = len(names)
        for row in rows or ():
            member = self.add(row["name"])
            require(member not in self.rows, "It lists {name:quoted} twice.", name=row["name"])
            self.rows[member] = row
            groups = {"group": ";".join(row["group"])} if row["group"] else {}
            for heading, text in (groups | row.get("attributes", {})).items():
                self.attributes.setdefault(loose(heading), {}).update(
                    {member: text} if text else {}
                )

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        """The member of that name, or else the only one in the table who is spelt alike."""
        if name in self.index:
            return self.index[name]
        if not self._alike:
            for member, own in enumerate(self.names[: self._in_table]):
                self._alike[loose(own)].append(member)
        alike = self._alike.get(loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def add(self, name: str) -> int:
        """The member of that name, who is new if there was none."""
        if (member := self.find(name)) is None:
            member = self.index[name] = len(self.names)
            self.names.append(name)
        return member

    def find_all(self, name: str) -> list[int]:
        member = self.find(name)
        return self.aliases.get(loose(name), []) if member is None else [member]

    def named(self, name: str) -> list[int]:
        """Whom a name stands for: a member, a group, or those with a value, as in ``year=9``."""
        heading, _, value = name.replace("＝", "=").partition("=")
        found = (
            self.find_all(name)
            or self.classes("group").get(loose(name))
            or self.classes(heading).get(loose(value), [])
        )
        require(found, "Its options name {name:quoted}, which the input does not have.", name=name)
        return found

    def select(self, names: Sequence[str]) -> Ints:
        """Everyone whom these names stand for, in order. No names stand for all."""
        if not names:
            return np.arange(len(self))
        return np.array(sorted({member for name in names for member in self.named(name)}))

    def texts(self, heading: str) -> dict[int, str]:
        return self.attributes.get(loose(heading), {})

    def spelling(self, heading: str, value: str) -> str:
        """How its first member spells a loose value."""
        text = self.texts(heading)[self.classes(heading)[value][0]]
        return next(part for part in parts(text) if loose(part) == value)

    def _classes(self, heading: str) -> dict[str, list[int]]:
        """The members who have each loose value of an attribute, in the order of the values."""
        having = defaultdict(list)
        for member, text in sorted(self.texts(heading).items()):
            for value in set(map(loose, parts(text))):
                having[value].append(member)
        return dict(sorted(having.items()))

    def _amounts(self, heading: str) -> dict[int, Fraction]:
        return {k: claimed_amount(text, quoted(text)) for k, text in self.texts(heading).items()}
