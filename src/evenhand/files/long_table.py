"""Tables with one bid on each row: (bidder, item, bid), or (bidder, item, item, amount)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from evenhand.amounts import shown
from evenhand.common.feedback import note
from evenhand.common.grid import Grid
from evenhand.errors import InputError
from evenhand.files import words
from evenhand.files.delimited import Record
from evenhand.files.layout import SAMPLE_ROWS, Hints, column_letters, count_titles
from evenhand.files.numbers import NumberStyle, Value
from evenhand.files.options import ReadOptions
from evenhand.files.sheet import Sheet
from evenhand.files.table import assumed_mark
from evenhand.files.words import as_name, is_text, matches
from evenhand.market.tables import PairRow


@dataclass(frozen=True)
class _Rows:
    """The records below any title, and the columns that are used."""

    titles: list[Record]
    records: list[Record]
    positions: list[int]

    @classmethod
    def of(cls, sheet: Sheet) -> "_Rows":
        count = count_titles(sheet.records[:SAMPLE_ROWS], Hints())
        records = sheet.records[count:]
        used = {
            p for _, cells in records[:SAMPLE_ROWS] for p, cell in enumerate(cells) if cell != ""
        }
        return cls(sheet.records[:count], records, sorted(used))

    def column(self, number: int) -> list[Any]:
        position = self.positions[number]
        return [c[position] if position < len(c) else "" for _, c in self.records[:SAMPLE_ROWS]]


def is_long(sheet: Sheet, value_words: frozenset[str]) -> bool:
    """Three columns may also be two items and their bidders, so there must be a further sign."""
    rows = _Rows.of(sheet)
    if len(rows.positions) != 3:
        return False
    bidders, items, bids = map(rows.column, range(3))
    if matches(words.BID_HEADING, bids[0]) or matches(words.ITEM_HEADING, items[0]):
        return not (
            matches(words.BID_HEADING, items[0]) or as_name(bids[0]).casefold() == "capacity"
        )
    if 2 * sum(is_text(cell, value_words) for cell in items[1:]) > len(items) - 1:
        return True
    has_header = is_text(items[0], value_words)
    return not has_header and is_text(bidders[-1]) and len(set(bidders)) < len(bidders)


def read_long(sheet: Sheet, options: ReadOptions, value_words: frozenset[str]) -> Grid:
    """Bidders × items in order of first mention. A pair with no row is blank."""
    source = sheet.source
    rows, position = _entries(sheet, options, ("bidder", "item", "bid"), value_words)
    bidders: dict[str, int] = {}
    items: dict[str, int] = {}
    lines: dict[tuple[int, int], int] = {}
    for line, (bidder, item), _ in rows:
        pair = bidders.setdefault(bidder, len(bidders)), items.setdefault(item, len(items))
        if lines.setdefault(pair, line) != line:
            raise InputError(
                f"{source.name}: row {line} repeats the bid of {shown(bidder)} for {shown(item)} "
                f"from row {lines[pair]}; keep one."
            )
    source.require_cells(len(bidders) * len(items))
    cells = np.full((len(bidders), len(items)), None)
    for pair, (_, _, value) in zip(lines, rows, strict=True):
        cells[pair] = value
    column = column_letters(position)
    return Grid(
        cells, tuple(bidders), tuple(items), source.name, lambda i, j: f"cell {column}{lines[i, j]}"
    )


def read_pairs(sheet: Sheet, options: ReadOptions) -> list[PairRow]:
    pairs = []
    for line, names, value in _entries(sheet, options, ("bidder", "item", "item", "amount"))[0]:
        pairs.append(PairRow([*names, value]))
        pairs[-1].place = f"{sheet.source.name}: row {line}"
    return pairs


def _entries(
    sheet: Sheet,
    options: ReadOptions,
    meanings: Sequence[str],
    value_words: frozenset[str] = frozenset(),
) -> tuple[list[tuple[int, list[str], Value]], int]:
    """Each row's line, names and value; and where the values stand."""
    name, rows = sheet.source.name, _Rows.of(sheet)
    if len(rows.positions) != len(meanings):
        raise InputError(f"{name} has {len(rows.positions)} columns; give {', '.join(meanings)}.")
    for line, _ in rows.titles:
        note(f"{name}: left out row {line} as a title.")
    *name_positions, last = rows.positions
    top, *below = rows.column(-1)
    header = (
        is_text(top, value_words) and top not in below if options.header is None else options.header
    )
    if header and options.header is None and not matches(words.BID_HEADING, top):
        note(f"{name}: took row {rows.records[0].line} as a header; if it is not, use --no-header.")
    records = rows.records[header:]
    for line, cells in records:
        filled = [p for p, cell in enumerate(cells) if cell != ""]
        if len(cells) <= last or not set(name_positions) <= set(filled) <= set(rows.positions):
            raise InputError(
                f"{name}: row {line} does not fit the table; give {', '.join(meanings)}."
            )
    if not records:
        raise InputError(f"{name}: the table is empty; give rows of {', '.join(meanings)}.")
    style = NumberStyle(options.decimal)
    first_lines = {cells[last]: line for line, cells in reversed(records)}
    undecided = style.study(reversed(first_lines))
    if mark := style.likely_mark(undecided, sheet.separator) if undecided else None:
        note(f"{name}: {assumed_mark(undecided[0], mark)}.")
    place = f"{{}}: cell {column_letters(last)}{{}}".format
    values = {
        c: style.value(c, partial(place, name, line), mark) for c, line in first_lines.items()
    }
    entries = [
        (line, [as_name(c[p]) for p in name_positions], values[c[last]]) for line, c in records
    ]
    return entries, last
