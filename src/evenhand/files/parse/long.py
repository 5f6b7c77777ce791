"""A table with a row for each pair. It stays a list of pairs, however many there are."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.base.adaptors import first_repeat
from evenhand.base.arrays import Bools, Ints
from evenhand.base.dates import latest
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input
from evenhand.base.preferences import Entries
from evenhand.base.scores import FORBIDDING, forbids
from evenhand.files import words
from evenhand.files.cells import Coded, as_name
from evenhand.files.columns import Column, Line
from evenhand.files.draft import FIRST, LAST, Draft
from evenhand.files.numbers import Value
from evenhand.files.parse import cells, people
from evenhand.files.parse.cells import Parsed
from evenhand.files.purpose import LIMITS, PERSONAL


class Side(NamedTuple):
    """The names of the people or of the items, and each row's position among them."""

    names: Sequence[str]
    codes: Ints

    def by_row(self) -> list[str]:
        return [self.names[code] for code in self.codes.tolist()]


def parse(draft: Draft) -> Parsed:
    """People and items come in order of first mention."""
    table, remarks = draft.table, list[str]()
    who, what = table.having("person"), table.having("item")
    cells.require_roles(draft, who, what)
    for record in table.irregular:
        needed = max(column.index for column in (*who, *what)) + 1
        cells.check_width(table.source, record, needed, table.width if table.header else 10**6)
    person, item = _people(draft, remarks), _names_in(draft, what)
    periods: list[str] = []
    for period in (column.exact for column in table.having("period")[:1]):
        firsts, apart = _in_order(period.codes * len(item.names) + item.codes)
        periods = [as_name(period.cells[code]) for code in period.codes[firsts]]
        item = Side([item.names[code] for code in item.codes[firsts]], apart)
    if draft.job.name != "assign":  # The other jobs lay the pairs out as a grid.
        remedy = Message("split it, or use evenhand assign, which keeps it sparse")
        table.sheet.source.require_cells(len(person.names) * len(item.names), remedy)
    special = cells.special_rows(draft, person.by_row(), item.by_row()) if draft.rows else {}
    kept = np.ones(table.size, bool)
    kept[list(special)] = False
    values = cells.Values(draft, table.having("value", *LIMITS))
    found, codes = _values(draft, values, person)
    limits = _limits(draft, values, (person, item), kept, special, found[codes[list(special)]])
    named = kept & np.array(list(map(bool, person.names)))[person.codes]
    rows = np.flatnonzero(named & np.array(list(map(bool, item.names)))[item.codes])
    rows = _without_repeats(draft, person, item, rows, found, codes, remarks)
    (who_names, person_at), (item_names, item_at) = _in_use(person, named), _in_use(item, rows)
    listed = rows
    blank = np.equal(found, None) if found.dtype == object else np.isposinf(found)  # type: ignore[call-overload]
    rows = rows[~blank[codes[rows]]]
    used = np.bincount(codes[rows], minlength=len(found)) > 0
    column = (table.having("value") or what)[0]
    item_limits = _as_grids(limits[1], item_names, table.source)
    entries = Entries(
        *(who_names, item_names, person_at[rows], item_at[rows]),
        *((np.cumsum(used) - 1)[codes[rows]], found[used], table.source),
        address=lambda k: table.place(int(rows[k]), column),
        person_limits=_as_grids(limits[0], who_names, table.source),
        item_limits={name: side.transposed() for name, side in item_limits.items()},
        ranks=bool(draft.ranks),
    )
    parsed = Parsed(entries, remarks, list(special.values()), entries.ranks)
    if draft.job.name == "assign":
        parsed.periods = [periods[k] for k in np.unique(item.codes[listed])] if periods else ()
        parsed.attributes = _attributes(draft, person_at, len(who_names), named)
        parsed.item_attributes = _attributes(draft, item_at, len(item_names), listed)
    return parsed


def _names_in(draft: Draft, columns: Sequence[Column], fold: bool = False) -> Side:
    """The names that one or two columns spell."""
    parts = [column.exact for column in columns]
    texts, codes = list(map(as_name, parts[0].cells)), parts[0].codes
    for count, part in enumerate(parts[1:], 2):
        firsts, codes = _in_order(codes * len(part.cells) + part.codes)
        texts = [
            " ".join(as_name(p.cells[p.codes[k]]) for p in parts[:count]).strip() for k in firsts
        ]
    found: dict[str, int] = {}
    spellings: dict[str, str] = {}  # An accent may be encoded in two ways that look the same.
    same = {word: x for word, x in draft.words.items() if words.is_text(x, FORBIDDING)}
    texts = [same.get(text, text) for text in texts]
    texts = [spellings.setdefault(unicodedata.normalize("NFC", text), text) for text in texts]
    merged = [found.setdefault(text.casefold() if fold else text, len(found)) for text in texts]
    return Side(list(found), np.array(merged, dtype=np.int64)[codes])


def _in_order(codes: Ints) -> tuple[Ints, Ints]:
    """Each distinct code's first row, in the file's order, and the codes renumbered to match."""
    _, firsts, inverse = np.unique(codes, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[inverse]


def _people(draft: Draft, remarks: list[str]) -> Side:
    """An address or a number is one person, however their name is spelt. Else the name is."""
    names, codes = _names_in(draft, draft.table.having("person"))
    if not (ids := draft.table.having("id")[:1]):
        return Side(names, codes)
    marks, mark_codes = _names_in(draft, ids, fold=True)
    blank = marks.index("") if "" in marks else -1
    if blank >= 0:
        known = np.unique(np.column_stack([codes, mark_codes])[mark_codes != blank], axis=0)
        only = np.full(len(names), blank)
        only[known[:, 0]] = known[:, 1]
        only[np.bincount(known[:, 0], minlength=len(names)) > 1] = blank
        mark_codes = np.where(mark_codes == blank, only[codes], mark_codes)
    firsts, persons = _in_order(np.where(mark_codes == blank, -1 - codes, mark_codes))
    pairs = [(names[codes[row]], marks[mark_codes[row]]) for row in firsts]
    uses = Counter(name for name, _ in pairs)
    remarks += people.repeat_remarks(draft, [n for n in uses if uses[n] > 1 and n], [])
    return Side([f"{n} ({m})" if n and m and uses[n] > 1 else n or m for n, m in pairs], persons)


def _values(draft: Draft, values: cells.Values, person: Side) -> tuple[NDArray[Any], Ints]:
    """The distinct values and each row's code. As floats, infinity is a blank and NaN forbids."""
    table, column = draft.table, next(iter(draft.table.having("value")), None)
    coded = column.quick if column else _unvalued(draft, person)
    if len(coded.floats):
        values.style.settle(coded.mark, f"{coded.floats[0]:g}".replace(".", coded.mark))
    found = _read(draft, values, column, coded) if column else coded.cells
    if len(coded.floats) and all(not isinstance(x, str) or forbids(x) for x in found):
        head = [np.inf if x is None else np.nan if forbids(x) else float(x) for x in found]
        barring = [float(w) for w, x in draft.words.items() if x == "x" and not words.is_text(w)]
        floats = np.where(np.isin(coded.floats, barring), np.nan, coded.floats)
        distinct = np.concatenate([head, floats, [np.nan]])
    else:
        distinct = np.array([*found, *coded.floats.tolist(), "conflict"], dtype=object)
    barred = np.zeros(table.size, bool)
    for flags in table.having("conflict", "allowed"):
        texts = [str(values.words(as_name(cell))).casefold() for cell in flags.exact.cells]
        # Where some say that a pair is not allowed, a blank does not.
        silent = flags.role == "allowed" and bool(set(texts) & words.NO)
        said = np.array([text not in words.NO_CONFLICT or (silent and not text) for text in texts])
        barred |= said[flags.exact.codes] == (flags.role == "conflict")
    return distinct, np.where(barred, len(distinct) - 1, coded.codes)


def _unvalued(draft: Draft, person: Side) -> Coded:
    """With no column of values, a row is a tick, or has its place among the person's rows."""
    order = np.argsort(person.codes, kind="stable")
    places = np.empty_like(order)
    owners = person.codes[order]
    places[order] = np.arange(len(order)) - np.searchsorted(owners, owners)
    if draft.table.having("conflict"):
        return Coded([None], np.zeros_like(places))  # type: ignore[list-item]
    return Coded(list(range(1, places.max() + 2)), places * bool(draft.ranks))  # type: ignore[arg-type]


def _read(draft: Draft, values: cells.Values, column: Column, coded: Coded) -> list[Value]:
    def place(code: int) -> str:
        return draft.table.within(draft.table.place(int(np.argmax(coded.codes == code)), column))

    return values.read(coded.cells, place)


def _without_repeats(
    draft: Draft,
    person: Side,
    item: Side,
    rows: Ints,
    found: NDArray[Any],
    codes: Ints,
    remarks: list[str],
) -> Ints:
    """A second answer replaces the first. Within one ranking, an item keeps its better place."""
    table, again = draft.table, set[int]()
    if draft.twice in ("last", "first") and table.having("date"):
        times, stamps = people.time_orders(draft), table.having("date")[0].exact.codes
        by_person = _grouped(rows, person.codes)
        counted = {
            k: own[0] if draft.twice == "first" else latest(own, times)
            for k, own in by_person.items()
        }
        is_kept = stamps[rows] == stamps[[counted[k] for k in person.codes[rows].tolist()]]
        again, rows = set(person.codes[rows[~is_kept]].tolist()), rows[is_kept]
    if repeat := first_repeat(person.codes[rows], item.codes[rows]):
        if not draft.twice:
            earlier, later = rows[list(repeat)].tolist()
            draft.ask(
                "row {later} repeats the bid of {person:quoted} for {item:quoted} from row "
                "{earlier}",
                *(LAST, FIRST),
                earlier=table.lines[earlier],
                later=table.lines[later],
                person=person.names[person.codes[later]],
                item=item.names[item.codes[later]],
            )
        times, kept = people.time_orders(draft), []
        for own in _grouped(rows, person.codes * len(item.names) + item.codes).values():
            if draft.ranks and draft.twice == "last" and table.having("date"):
                kept.append(min(own, key=lambda row: str(found[codes[row]]).zfill(9)))
            else:
                kept.append(own[0] if draft.twice == "first" else latest(own, times))
                again.update(person.codes[own[1:]].tolist())
        rows = np.sort(kept)
    remarks += people.repeat_remarks(draft, [], [person.names[k] for k in sorted(again)])
    return rows


def _grouped(rows: Ints, keys: Ints) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for row, key in zip(rows.tolist(), keys[rows].tolist(), strict=True):
        groups[key].append(row)
    return groups


def _limits(
    draft: Draft,
    values: cells.Values,
    sides: tuple[Side, Side],
    kept: Bools,
    special: dict[int, Line],
    stated: NDArray[Any],
) -> tuple[dict[str, dict[str, object]], ...]:
    """Limits by name, for people and for items: from a column, or from rows of their own."""
    found: tuple[dict[str, dict[str, object]], ...] = (defaultdict(dict), defaultdict(dict))
    for column in draft.table.having(*LIMITS):
        side, typed = sides[column.role not in PERSONAL], _read(draft, values, column, column.exact)
        rows, codes = np.flatnonzero(kept & column.filled), column.exact.codes
        own: dict[str, tuple[int, Value]] = {}
        for row in rows[_in_order(side.codes[rows] * len(typed) + codes[rows])[0]].tolist():
            name = side.names[side.codes[row]]
            first, limit = own.setdefault(name, (row, typed[codes[row]]))
            if limit != typed[codes[row]]:
                raise bad_input(
                    "{source}: {place} gives {name:quoted} another limit than a later row; make "
                    "them agree.",
                    source=draft.table.source,
                    place=draft.table.place(first, column),
                    name=name,
                )
        given = [limit for _, limit in own.values()]
        for name, limits in cells.limits_in(column, given, draft.job).items():
            found[column.role not in PERSONAL][name] |= dict(zip(own, limits, strict=True))
    for line, value in zip(special.values(), stated, strict=True):
        if line.role in draft.job.limits:
            side = sides[is_item := line.role not in PERSONAL]
            found[is_item][draft.job.limits[line.role]][side.names[side.codes[line.index]]] = value
    return found


def _as_grids(
    limits: dict[str, dict[str, object]], names: Sequence[str], source: str
) -> dict[str, Grid]:
    return {
        kind: Grid(np.array([[own.get(name)] for name in names], object), names, (kind,), source)
        for kind, own in limits.items()
    }


def _in_use(side: Side, rows: Bools | Ints) -> Side:
    used = np.bincount(side.codes[rows], minlength=len(side.names)) > 0
    names = tuple(side.names[k] for k in np.flatnonzero(used).tolist())
    return Side(names, (np.cumsum(used) - 1)[side.codes])


def _attributes(
    draft: Draft, owners: Ints, count: int, rows: Bools | Ints
) -> dict[str, Sequence[str]]:
    """The details that are the same in all of one person's rows, or in all of one item's."""
    found = []
    for column in (c for c in draft.table.having(*cells.DETAILS) if not len(c.quick.floats)):
        filled = column.filled[rows]
        own, codes = owners[rows][filled], column.exact.codes[rows][filled]
        last = np.full(count, -1)
        last[own] = codes
        if (last[own] == codes).all() and (count < len(own) or column.role != "attribute"):
            texts = [*map(as_name, column.exact.cells), ""]
            found.append((column, [texts[code] for code in last.tolist()]))
    return cells.attributes_of(found)
