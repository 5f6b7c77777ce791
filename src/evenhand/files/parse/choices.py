"""A table whose cells name the options, as a list of pairs with their ranks."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.grid import Counting, Grid
from evenhand.base.preferences import Entries
from evenhand.files import words
from evenhand.files.cells import as_name, coded
from evenhand.files.columns import Column, joined
from evenhand.files.draft import Draft
from evenhand.files.numbers import NumberStyle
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
    kept, sittings = dict[int, str](), _sittings(draft, rows)
    for own in sittings.values():
        kept |= people.identify(draft, names, own, remarks)
    rows, who = sorted(kept), coded([kept[row] for row in sorted(kept)])
    options = _Options(draft, np.array(rows, int))
    items, periods, parts = list[int](), list[str](), []
    vetoes = {column: options.named_in([column]) for column in table.having("conflict", "allowed")}
    for (sitting, own), (block, columns) in product(sittings.items(), draft.choices.items()):
        row, option, place = options.named_in(columns)
        inside = np.isin(rows, own)[row]
        order = list(dict.fromkeys(option[inside].tolist()))
        if len(draft.choices) == len(sittings) == 1:  # An option exists, even if it is only vetoed.
            vetoed = (k for own in vetoes.values() for k in own[1].tolist())
            order = list(dict.fromkeys([*order, *vetoed]))
        if all(options.name(k).isdecimal() for k in order):
            order.sort(key=lambda k: int(options.name(k)[:18]))
        position = np.zeros(len(options) + 1, np.int64)
        position[order] = len(items) + np.arange(len(order))
        worth = options.worths(columns, np.array(rows)[row], place)
        parts.append((row[inside], position[option[inside]], worth[inside]))
        items, periods = items + order, periods + [f"{sitting} {block}".strip()] * len(order)
    for column, (row, option, _) in vetoes.items():
        named = np.zeros((len(rows), len(options)), bool)
        named[row, option] = True
        barred = named if column.role == "conflict" else ~named & named.any(axis=1, keepdims=True)
        row, item = np.nonzero(barred[:, items])
        parts.insert(0, (row, item, np.zeros_like(item)))
    row, item, place = map(np.concatenate, zip(*parts, strict=True))
    first = np.unique(who.codes[row] * len(items) + item, return_index=True)[1]
    used, codes = np.unique(place[first], return_inverse=True)
    values = np.array([options.values[code] for code in used], object)
    sides = (
        (tuple(map(str, who.cells)), who.codes[row[first]]),
        (tuple(map(options.name, items)), item[first]),
    )
    (persons, person), (called, item) = sides[:: -1 if draft.transposed else 1]
    entries = Entries(
        persons, called, person, item, codes, values, table.source, ranks=bool(draft.ranks)
    )
    found = Parsed(entries, remarks, list(special.values()), entries.ranks)
    if draft.transposed:
        return found
    rows = [rows[k] for k in np.unique(who.codes, return_index=True)[1].tolist()]
    places = cells.places_in_names(called, table.source, remarks) if draft.job.takes_scores else {}
    found.data = replace(entries, person_limits=_limits(draft, rows, persons), item_limits=places)
    details = ((column, column.texts()) for column in table.having(*cells.DETAILS))
    found.attributes = cells.attributes_of((c, [texts[k] for k in rows]) for c, texts in details)
    found.periods = periods if len(set(periods)) > 1 else ()
    return found


def _sittings(draft: Draft, rows: list[int]) -> dict[str, list[int]]:
    """The rows for each value in the column of periods, or else all of them."""
    found = defaultdict(list)
    for texts in (column.texts() for column in draft.table.having("period")[:1]):
        for row in rows:
            found[texts[row]].append(row)
    return found or {"": rows}


class _Options:
    """Numbers the options. Spellings that differ in case or spacing are one: the commonest."""

    def __init__(self, draft: Draft, rows: Ints) -> None:
        self._draft, self._meaning, self._rows = draft, cells.Words(draft.words), rows
        self.values: list[object] = ["conflict"]
        self._chosen = {x for c in draft.table.having("choices") for x in c.vocabulary}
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
            return person, table[person, place], np.cumsum(table >= 0, 1, np.int64)[person, place]
        return person, table[person, place], place + 1

    def worths(self, columns: Sequence[Column], rows: Ints, places: Ints) -> Ints:
        """The position in ``values`` of each mention's points, or of its rank, or of a tick."""
        start, points = len(self.values), self._draft.table.having("points")
        mentions = zip(rows.tolist(), (places - 1).tolist(), strict=True)
        if columns[0].role == "scored":
            lists, codes = columns[0].lists, columns[0].exact.codes
            typed = [words.SCORED.sub(r"\2", lists[codes[row]][k]) for row, k in mentions]
        elif len(points) == len(columns):
            texts = [column.texts() for column in points]
            typed = [texts[k][row] or "0" for row, k in mentions]
        else:
            self.values += range(1, places.max(initial=1) + 1)
            return start + (places - 1) * bool(self._draft.ranks)
        style = NumberStyle(self._draft.decimal or None)
        style.study(typed)
        self.values += [style.value(text, self._draft.table.source.__str__) for text in typed]
        return start + np.arange(len(typed))

    def _numbered(self, column: Column) -> Ints:
        codes, texts = column.exact.codes[self._rows], list(map(as_name, column.exact.cells))
        whole = column.role == "choices" or set(column.words) == {column.name}
        counts = np.bincount(codes, minlength=len(texts)).tolist()
        known = self._chosen if column.role in ("conflict", "allowed") else ()
        lists = [
            [text] if whole or folded(text) in known else column.lists[k]
            for k, text in enumerate(texts)
        ]
        table = np.full((len(texts), max(map(len, lists))), -1)
        for code, names in enumerate(lists):
            for place, typed in enumerate(names if counts[code] else ()):
                name = str(self._meaning(typed))
                name = words.SCORED.sub(r"\1", name) if column.role == "scored" else name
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
            side = Grid(np.array(limits, object)[:, None], who, (column.name,), table.source)
            found.setdefault(name, side)
    return found
