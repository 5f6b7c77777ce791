"""A table whose cells name the options, as a list of pairs with their ranks."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.grid import Counting, Grid
from evenhand.base.preferences import Entries
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column, joined
from evenhand.files.draft import Draft
from evenhand.files.parse import cells, people
from evenhand.files.parse.cells import Parsed
from evenhand.files.purpose import LIMITS
from evenhand.files.words import folded


def parse(draft: Draft) -> Parsed:
    """An option that someone gives twice keeps its better place."""
    table, remarks = draft.table, list[str]()
    cells.require_roles(draft, *draft.choices.values() or [()])
    names = joined(draft.naming) if draft.naming else list(Counting(table.size))
    special = cells.special_rows(draft, names)
    answered = np.any([c.filled for own in draft.choices.values() for c in own], axis=0).tolist()
    rows = [k for k, name in enumerate(names) if k not in special and (name or answered[k])]
    kept = people.identify(draft, names, rows, remarks)
    rows, who = list(kept), tuple(kept.values())
    options, items, periods, parts = _Options(draft, np.array(rows, int)), [], [], []
    for period, columns in draft.choices.items():
        person, option, place = options.named_in(columns)
        order = list(dict.fromkeys(option.tolist()))
        if len(draft.choices) == 1:  # An option exists, even if people only rule it out.
            vetoes = (options.named_in([c])[1] for c in table.having("conflict", "allowed"))
            order = list(dict.fromkeys([*order, *(k for own in vetoes for k in own.tolist())]))
        if all(options.name(k).isdecimal() for k in order):
            order.sort(key=lambda k: int(options.name(k)[:18]))
        position = np.zeros(len(options) + 1, np.int64)
        position[order] = len(items) + np.arange(len(order))
        parts.append((person, position[option], place if draft.ranks else np.ones_like(place)))
        items, periods = items + order, periods + [period] * len(order)
    for column in table.having("conflict", "allowed"):
        person, option, _ = options.named_in([column])
        named = np.zeros((len(rows), len(options)), bool)
        named[person, option] = True
        barred = named if column.role == "conflict" else ~named & named.any(axis=1)[:, None]
        person, item = np.nonzero(barred[:, items])
        parts.insert(0, (person, item, np.zeros_like(item)))
    person, item, place = map(np.concatenate, zip(*parts, strict=True))
    first = np.unique(person * len(items) + item, return_index=True)[1]
    values = np.array(["conflict", *range(1, place.max(initial=0) + 1)], object)
    used, codes = np.unique(place[first], return_inverse=True)
    called = tuple(map(options.name, items))
    entries = Entries(
        *(who, called, person[first], item[first], codes, values[used], table.source),
        person_limits=_limits(draft, rows, who),
        item_limits=cells.places_in_names(called, table.source, remarks)
        if draft.job.takes_scores
        else {},
        ranks=bool(draft.ranks),
    )
    details = ((column, column.texts()) for column in table.having(*cells.DETAILS))
    return Parsed(
        *(entries, remarks, list(special.values()), entries.ranks),
        attributes=cells.attributes_of((c, [texts[k] for k in rows]) for c, texts in details),
        periods=periods if len(draft.choices) > 1 else (),
    )


class _Options:
    """Numbers the options. Spellings that differ in case or spacing are one: the commonest."""

    def __init__(self, draft: Draft, rows: Ints) -> None:
        self._meaning, self._rows = cells.Words(draft.words), rows
        self._numbers: dict[str, int] = {}
        self._spellings: dict[int, Counter[str]] = defaultdict(Counter)

    def __len__(self) -> int:
        return len(self._numbers)

    def name(self, number: int) -> str:
        uses = self._spellings[number]
        return max(sorted(uses), key=uses.__getitem__)

    def named_in(self, columns: Sequence[Column]) -> tuple[Ints, Ints, Ints]:
        """Each mention's person, option and place, person by person and from the best down."""
        table = np.hstack([self._numbered(column) for column in columns])
        person, place = np.nonzero(table >= 0)
        if len(columns) == 1:  # A list has no gaps.
            return person, table[person, place], np.cumsum(table >= 0, axis=1)[person, place]
        return person, table[person, place], place + 1

    def _numbered(self, column: Column) -> Ints:
        codes, texts = column.exact.codes[self._rows], list(map(as_name, column.exact.cells))
        whole = column.role == "choices" or set(column.words) == {column.name}
        counts = np.bincount(codes, minlength=len(texts)).tolist()
        lists = [
            [text] if whole or folded(text) in self._numbers else column.lists[k]
            for k, text in enumerate(texts)
        ]
        table = np.full((len(texts), max(map(len, lists))), -1)
        for code, names in enumerate(lists):
            for place, name in enumerate(
                map(str, map(self._meaning, names if counts[code] else ()))
            ):
                name = name.removesuffix(".0") if name[:-2].isdecimal() else name
                is_none = column.role == "conflict" and folded(name) in words.NO_CONFLICT
                if folded(name) not in words.NO_CHOICE and not is_none:
                    table[code, place] = self._numbers.setdefault(folded(name), len(self))
                    self._spellings[int(table[code, place])][name] += counts[code]
        return table[codes]


def _limits(draft: Draft, rows: list[int], who: Sequence[str]) -> dict[str, Grid]:
    table, found = draft.table, dict[str, Grid]()
    for column in table.having(*LIMITS):
        values = cells.Values(draft, [column])
        typed = [column.exact.cells[code] for code in column.exact.codes[rows].tolist()]
        own = [values.style.value(cell, lambda: table.source) for cell in typed]
        for name, limits in cells.limits_in(column, own, draft.job).items():
            found.setdefault(
                name, Grid(np.array(limits, object)[:, None], who, (column.name,), table.source)
            )
    return found
