"""An allocation as people have it, turned into pairs of the table's people and items."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, TypeGuard

from evenhand.allocation.check.assign.members import loose, parts
from evenhand.base.messages import Message, bad_input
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
        named = _from_rows([list(map(_text, row)) for row in rows], who, what)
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
    """The table's own names show which column is which, where no heading does."""
    columns = list(zip_longest(*(row for row in rows if any(row)), fillvalue=""))
    heads = [column[0] for column in columns]
    if all(head in what and head not in who for head in heads if head):
        # A list of people under each item.
        yield from ((name, head) for head, *names in columns for name in names if name)
        return
    headed = not any(name in who or name in what for head in heads for name in parts(head))
    if headed and len(columns[0]) == 1 and not any(map(PERSON.hints, heads)):
        headed = False
    heads, columns = (
        (heads, [own[1:] for own in columns]) if headed else ([""] * len(heads), columns)
    )
    places = range(len(columns))
    person = max(
        places,
        key=lambda k: (
            _known(columns[k], who) > 0.5,
            PERSON.hints(heads[k]),
            _known(columns[k], who),
        ),
    )
    periods = next((own for own, h in zip(columns, heads, strict=True) if loose(h) == "period"), ())

    def items_in(k: int) -> list[list[str]]:
        """Row by row. A heading, or a column of periods, may complete an item's name."""
        cells = zip_longest(columns[k], periods, fillvalue=heads[k])
        return [
            [
                timed if (timed := f"{name} ({period})") in what else name
                for name in what.split(cell)
            ]
            for cell, period in cells
        ]

    found = {k: items_in(k) for k in places if k != person}
    share = {k: _known([name for own in cells for name in own], what) for k, cells in found.items()}
    if not found:
        raise bad_input(
            "The allocation has one column; give rows of a person and an item.", field="allocation"
        )
    best = max(found, key=lambda k: (share[k] > 0.5, ITEM.names(heads[k]), share[k]))
    # Further columns hold further items, unless they could as well be scores.
    others = [k for k in found if share[k] > 0.5 and not "".join(columns[k]).isdigit()]
    for k in {best, *others * (not ITEM.names(heads[best]))}:
        for cell, items in zip(columns[person], found[k], strict=True):
            yield from ((name, item) for name in who.split(cell) for item in items)


def _known(cells: Sequence[str], lookup: Lookup) -> float:
    """The part of the names in these cells that the table has."""
    names = [name for cell in cells for name in lookup.split(cell)]
    return sum(name in lookup for name in names) / max(len(names), 1)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None or cell != cell else str(cell).strip()


def _is_list(given: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
