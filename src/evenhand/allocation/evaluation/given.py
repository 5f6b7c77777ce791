"""An allocation as people have it, turned into pairs of the table's people and items."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, product, starmap, zip_longest
from typing import Any, TypeGuard

from evenhand.allocation.check.assign.members import loose, parts
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, listed
from evenhand.base.text import suggestion
from evenhand.base.vocabulary import ITEM, PERSON


class Lookup:
    """Finds names whatever their letter case and spacing. Namesakes are taken in turn."""

    def __init__(self, names: Sequence[str], plural: Message) -> None:
        self._names, self._plural, self._taken = names, plural, Counter[str]()
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._alike: dict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(names):
            self._exact[name].append(index)
            self._alike[loose(name)].append(index)

    def __contains__(self, name: str) -> bool:
        return name in self._exact or loose(name) in self._alike

    def split(self, cell: str) -> list[str]:
        """The names in a cell, between semicolons or commas unless they are part of a name."""
        if cell in self:
            return [cell]
        pieces = ([part] if part in self else re.split("[,、]", part) for part in parts(cell))
        return [name.strip() for own in pieces for name in own if name.strip()]

    def known(self, cells: Iterable[str]) -> float:
        """The part of the names in these cells that are here."""
        names = [name for cell in cells for name in self.split(cell)]
        return sum(name in self for name in names) / max(len(names), 1)

    def index(self, name: str) -> int:
        if name not in self:
            raise bad_input(
                "The allocation has {name:quoted}{guess}, which is not one of the table's "
                "{plural}; correct it.",
                name=name,
                guess=suggestion(name, self._names),
                plural=self._plural,
                field="allocation",
            )
        found = self._exact.get(name) or self._alike[loose(name)]
        self._taken[name] += 1
        return found[min(self._taken[name], len(found)) - 1]


def pairs_of(given: object, people: Sequence[str], items: Sequence[str]) -> list[tuple[int, int]]:
    """From bundles or a timetable by person, rows, a DataFrame, or a result or its JSON form."""
    who, what = Lookup(people, Message("people")), Lookup(items, Message("items"))
    given = getattr(given, "bundles", given)
    if isinstance(given, Mapping) and "format" in given and "options" in given:
        given = given.get("bundles")
    if hasattr(given, "columns") and hasattr(given, "notna"):
        given = [given.columns, *given.astype(object).where(given.notna(), None).to_numpy()]  # type: ignore[attr-defined]
    if hasattr(given, "items"):
        named: Iterable[tuple[str, str]] = (
            (_text(person), item) for person, own in given.items() for item in _bundle(own)
        )
    elif _is_list(given) and all(map(_is_list, rows := list(given))):
        named = _from_rows([list(map(_text, row)) for row in rows], who, what) if rows else ()
    else:
        raise bad_input(
            "The allocation is {given:quoted}; give each person's items in a dict, or rows of a "
            "person and an item.",
            given=given,
            field="allocation",
        )
    return sorted({(who.index(person), what.index(item)) for person, item in named})


def _bundle(own: object) -> list[str]:
    if isinstance(own, Mapping):
        return [f"{item} ({period})" for period, cell in own.items() for item in parts(_text(cell))]
    return list(filter(None, map(_text, own if _is_list(own) else [own])))


def _from_rows(rows: list[list[str]], who: Lookup, what: Lookup) -> Iterator[tuple[str, str]]:
    """The table's own names show where the list is, and which column is which."""
    rows = [row for row in rows if any(row)]
    named = [k for k, row in enumerate(rows) if who.known(row) or what.known(row)]
    if not named or max(map(len, rows)) < 2:
        raise bad_input(
            "The allocation has no row of one of the table's people and an item; use its names.",
            field="allocation",
        )
    for row in rows[named[-1] + 1 :]:
        note(
            "The allocation's row {row:quoted} has none of the table's names, and is left out.",
            row=listed(filter(None, row), "comma"),
        )
    top = rows[named[0] - 1] if named[0] else []
    heads, *body = zip(
        *zip_longest(top, *rows[named[0] : named[-1] + 1], fillvalue=""), strict=True
    )
    columns = list(zip(*body, strict=True))
    if all(cell in what and cell not in who for cell in body[0] if cell):
        # A list of people under each item.
        yield from ((name, item) for item, *names in columns for name in names if name)
        return
    known = list(map(who.known, columns))
    person = max(
        range(len(heads)), key=lambda k: (known[k] > 0.5, PERSON.hints(heads[k]), known[k])
    )
    periods = next((columns[k] for k, head in enumerate(heads) if loose(head) == "period"), ())

    def items_in(cell: str, period: str) -> list[str]:
        """A heading, or a column of periods, may complete an item's name."""
        return [timed if (timed := f"{x} ({period})") in what else x for x in what.split(cell)]

    items = {
        k: list(starmap(items_in, zip_longest(column, periods, fillvalue=heads[k])))
        for k, column in enumerate(columns)
        if k != person
    }
    share = {k: what.known(chain.from_iterable(cells)) for k, cells in items.items()}
    best = max(items, key=lambda k: (share[k] > 0.5, ITEM.names(heads[k]), share[k]))
    # Further columns hold further items, unless they could as well be scores.
    further = [k for k in items if share[k] > 0.5 and not "".join(columns[k]).isdigit()]
    for k in [best] if heads[best] == "item" else {best, *further}:
        for cell, own in zip(columns[person], items[k], strict=True):
            yield from product(who.split(cell), own)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None or cell != cell else str(cell).strip()


def _is_list(given: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
