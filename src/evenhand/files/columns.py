"""A sheet cut into a header and whole columns, with what can be seen of each by itself."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, zip_longest
from typing import Literal, TypeAlias

import numpy as np

from evenhand.base.arrays import Bools, Floats
from evenhand.base.dates import DAY_NUMBER
from evenhand.base.messages import Message, listed, plural, quoted
from evenhand.base.text import normalised
from evenhand.files import words
from evenhand.files.cells import Cell, Coded, Record, as_name, coded, column_letters
from evenhand.files.formats import arrow
from evenhand.files.numbers import NumberStyle
from evenhand.files.sheet import Sheet
from evenhand.files.words import folded, is_mark, is_text, matches

Axis: TypeAlias = Literal["row", "column"]

#: The marks between the names in a cell. The first that a column has is its own.
_SEPARATORS = (r"\}\s*\{", "[;；]", "[>→]", r"\|", "\n", "[,、，]", r" (?=\d+[.)] )")


@dataclass(eq=False)
class Line:
    """A row or a column.

    Attributes
    ----------
    index, label
        Its position from 0; and its letters, or its line in the file.
    settled
        Whether its role is beyond doubt, as when the user gave it.
    key
        What an option or a reading calls it.
    """

    axis: Axis
    index: int
    name: str
    label: str
    role: str = "values"
    settled: bool = False
    key: str = ""

    @property
    def is_open(self) -> bool:
        return self.role == "values" and not self.settled


def described(lines: Sequence[Line]) -> Message:
    """Some rows or columns as a message has them: ``the columns "Lot" and "Notes"``."""
    named = any(line.name for line in lines)
    names = listed(dict.fromkeys(quoted(x.name) if x.name else x.label for x in lines), most=5)
    count = len({line.name or line.label for line in lines})
    if lines[0].axis == "row" and named:
        return plural("the row {names}", "the rows {names}", count, names=names)
    if lines[0].axis == "row":
        return plural("row {names}", "rows {names}", count, names=names)
    if named:
        return plural("the column {names}", "the columns {names}", count, names=names)
    return plural("column {names}", "columns {names}", count, names=names)


class Column(Line):
    """Every feature is of all its cells, so that none depends on the rows' order or number."""

    def __init__(self, position: int, heading: str, table: "Table") -> None:
        super().__init__("column", position, heading, column_letters(position))
        self._table = table

    @cached_property
    def exact(self) -> Coded:
        return self._table.cells_at(self.index) if len(self.quick.floats) else self.quick

    @cached_property
    def quick(self) -> Coded:
        """The cells, of which the numbers come as floats if there are very many."""
        return self._table.cells_at(self.index, floats=True)

    def texts(self) -> list[str]:
        """Each row's cell."""
        names = list(map(as_name, self.exact.cells))
        return [names[code] for code in self.exact.codes.tolist()]

    @cached_property
    def filled(self) -> Bools:
        cells, codes, *_ = self.quick
        return np.not_equal(codes, cells.index("") if "" in cells else -1)

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.filled))

    @property
    def distinct(self) -> int:
        return len(self.quick.cells) + len(self.quick.floats) - (self.count < len(self.filled))

    @cached_property
    def _estimates(self) -> Floats:
        return self._table.style.estimates(self.quick.cells)

    @cached_property
    def numbers(self) -> Floats:
        """Each row's number, roughly, or NaN."""
        return np.concatenate([self._estimates, self.quick.floats])[self.quick.codes]

    @cached_property
    def words(self) -> dict[str, int]:
        """The cells that are not numbers, and how often each comes."""
        cells = self.quick.cells
        found = np.flatnonzero(np.isnan(self._estimates)).tolist()
        found = [
            k for k in found if cells[k] and not words.NOT_QUITE_A_NUMBER.fullmatch(str(cells[k]))
        ]
        found += [
            k
            for k, cell in enumerate(cells)
            if type(cell) is str and "00" <= cell[:2] <= "09" and cell.isdigit() and is_text(cell)
        ]
        counts = np.bincount(self.quick.codes).tolist() if found else []
        return {str(cells[k]): counts[k] for k in found}

    @cached_property
    def numeric(self) -> int:
        """How many of the cells are numbers."""
        return self.count - sum(self.words.values())

    @cached_property
    def is_text(self) -> bool:
        """Whether most cells are neither numbers nor marks that stand for one, such as "2nd"."""
        texts, known = 0, self._table.value_words
        for word, count in self.words.items():
            texts += count * (not self.index or not (word.casefold() in known or is_mark(word)))
            if texts > self.numeric:
                return True
        return False

    @cached_property
    def is_time(self) -> bool:
        if matches(words.TIME_HEADING, self.name):
            return True
        if not self.words:
            days = (matches(DAY_NUMBER, as_name(cell)) for cell in self.quick.cells if cell != "")
            return self.count > 0 and all(days) and words.DATE.names(self.name)
        is_headed = words.DATE.names(self.name) and not self.vocabulary & words.RATINGS
        return is_headed or self._mostly(words.TIME)

    @cached_property
    def is_address(self) -> bool:
        if self.count and not self.is_text:
            return False
        return self._mostly(words.EMAIL) or words.EMAIL_HEADING.names(self.name)

    @property
    def is_comment(self) -> bool:
        return (bool(self.words) or not self.count) and words.COMMENT.names(self.name)

    @property
    def is_aside(self) -> bool:
        """Whether it is what a form adds to the answers, or a name that nobody gave."""
        if self.count and not self.words:
            return self.is_time
        unnamed = not self.count and matches(words.NAME_HEADING, self.name)
        return self.is_time or self.is_address or self.is_comment or unnamed

    @cached_property
    def vocabulary(self) -> set[str]:
        return set(map(folded, self.words)) - words.NO_CHOICE

    @cached_property
    def lists(self) -> list[list[str]]:
        """The names in each distinct cell."""
        texts = [re.sub(r"^[\[{(](.*)[\]})]$", r"\1", as_name(c)) for c in self.exact.cells]
        whole = " ".join(texts)
        mark = next((mark for mark in _SEPARATORS if re.search(mark, whole)), "$")
        if mark == "$" and (re.fullmatch(r"[\d ]*", whole) or self.role == "ranking"):
            mark = " "
        lists = [[*filter(None, (p.strip(" '\"") for p in re.split(mark, t)))] for t in texts]
        counted = [
            [re.fullmatch(rf"{k}[.):] ?(\D.*)", p) for k, p in enumerate(x, 1)] for x in lists
        ]
        is_counted = all(map(all, counted))  # As in "1. Art, 2. Chess".
        return [[found[1] for found in x if found] for x in counted] if is_counted else lists

    def pairs_with(self, other: "Column") -> int:
        """How many different pairs of cells the two have."""
        keys = np.sort(self.quick.codes * (other.distinct + 1) + other.quick.codes)
        return 1 + int(np.count_nonzero(np.diff(keys)))

    def follows(self, key: "Column") -> bool:
        """Whether the rows that share a key all have the same cell here, or a blank."""
        keys, own = key.quick.codes[self.filled], self.quick.codes[self.filled]
        last = np.zeros(key.distinct + 1, np.int64)
        last[keys] = own
        return key.distinct < key.count and bool((last[keys] == own).all())

    def _mostly(self, pattern: re.Pattern[str]) -> bool:
        misses = 0
        for word, count in self.words.items():
            misses += count * (not matches(pattern, word))
            if 2 * misses >= self.count:
                return False
        return 2 * (misses + self.numeric) < self.count


class Table:
    """The part of a sheet below its titles.

    Attributes
    ----------
    width
        How many cells a row should have.
    rows
        Empty until ``name_rows`` is called, since a long table needs none.
    """

    def __init__(
        self, sheet: Sheet, titles: int, header: int, value_words: frozenset[str] = frozenset()
    ) -> None:
        self.sheet, self.titles, self.header = sheet, titles, header
        self.source, self.value_words = sheet.source.name, value_words
        self.style = NumberStyle(known={})
        self.head = sheet.head[titles + header :]
        lengths = [len(cells) for _, cells in self.head[:200]] or [0]
        top = _headings(sheet.head[titles : titles + header], self.head)
        self.width = max(len(top), min(lengths)) if header else lengths[0]
        self._arrow = (
            arrow.read_columns(sheet, self.head[0].line, max(lengths)) if self.head else None
        )
        self.size: int = len(self.body) if self._arrow is None else self._arrow.num_rows
        if self._arrow is None:
            lengths = [len(cells) for _, cells in self.body] or [0]
            sheet.source.require_cells(self.size * max(lengths))
        top += [""] * (max(lengths) - len(top))
        made = (Column(position, heading, self) for position, heading in enumerate(top))
        self.columns = [column for column in made if column.name or column.count]
        self.rows: list[Line] = []
        _give_keys(self.columns)

    @cached_property
    def body(self) -> list[Record]:
        return self.sheet.records[self.titles + self.header :]

    @cached_property
    def _by_column(self) -> list[tuple[Cell, ...]]:
        return list(zip_longest(*(cells for _, cells in self.body), fillvalue=""))

    def cells_at(self, position: int, floats: bool = False) -> Coded:
        if self._arrow is not None and position < self._arrow.num_columns:
            return arrow.coded_column(self._arrow, position, floats)
        inside = self._arrow is None and position < len(self._by_column)
        return coded(self._by_column[position] if inside else [""] * self.size)

    @cached_property
    def lines(self) -> Sequence[int]:
        """Each row's line in the file."""
        if self._arrow is not None:
            lines = range(self.head[0].line, self.sheet.text.rstrip("\n").count("\n") + 2)
            if len(lines) == self.size:
                return lines
        found = [record.line for record in self.body]
        return found + found[-1:] * (self.size - len(found))

    @property
    def irregular(self) -> Iterable[Record]:
        """The rows that have more or fewer cells than they should."""
        rows = self.body if self._arrow is None else ()
        return (record for record in rows if len(record.cells) != self.width)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def name_rows(self, columns: Sequence[Column]) -> None:
        names = joined(columns) if columns else [""] * self.size
        self.rows = list(map(partial(Line, "row"), range(self.size), names, map(str, self.lines)))
        _give_keys(self.rows)

    def within(self, place: str) -> Message:
        return Message("{source}: {doubt}", source=self.source, doubt=place)

    def place(self, row: int, column: Column) -> Message:
        return Message("cell {cell}", cell=f"{column.label}{self.lines[row]}")


def joined(columns: Sequence[Column]) -> list[str]:
    """Each row's name, which may be in several parts."""
    if len(columns) == 1:
        return columns[0].texts()
    return [
        " ".join(filter(None, parts)) for parts in zip(*map(Column.texts, columns), strict=True)
    ]


def row_at(table: Table, index: int) -> Line:
    """A row that goes by its line in the file."""
    return Line("row", index, "", str(table.lines[index]), key=f"@{table.lines[index]}")


def called(name: str, lines: Sequence[Line]) -> list[Line]:
    """The lines that the user means: by name, by a form's question or option, or by label."""
    wanted = normalised(name.strip())
    tests = (
        lambda line: name in (line.name, f"@{line.label}"),
        lambda line: normalised(line.name) == wanted,
        lambda line: wanted in (p.strip() for p in normalised(line.name).rstrip("]").split("[")),
        lambda line: line.label == name,
    )
    return next((found for test in tests if (found := list(filter(test, lines)))), [])


def _give_keys(lines: Sequence[Line]) -> None:
    uses = Counter(line.name for line in lines)
    for line in lines:
        name = line.name
        plain = name and uses[name] == 1 and not (";" in name or "=" in name or "\n" in name)
        line.key = name if plain else f"@{line.label}"


def _headings(rows: Sequence[Record], body: Sequence[Record]) -> list[str]:
    """One heading for each column. Of three rows with a corner, the second has the questions."""
    texts = [list(map(as_name, cells)) for _, cells in rows]
    top = _stacked(*texts) if len(rows) == 2 else texts[len(rows) // 2] if rows else []
    if len(rows) == 3 and not texts[0][0]:
        tiers: list[Iterable[str]] = [
            accumulate(row, lambda left, cell: cell or left) for row in texts
        ]
        top = [" ".join(parts).strip() for parts in zip_longest(*tiers, fillvalue="")]
    # R leaves out the cell above the names.
    cornerless = top and not (top[0] == "" or matches(words.NAME_HEADING, top[0]))
    longer = (len(c) == len(top) + 1 and c[-1] != "" and is_text(c[0]) for _, c in body[:200])
    return ["", *top] if cornerless and body and all(longer) else top


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """One heading from two rows: the lower, and the group above it where that tells them apart."""
    uses, both = Counter(lower), list(zip_longest(upper, lower, fillvalue=""))
    under = [pair for pair in both if pair[1]]
    tops, bottoms = ({pair[side] for pair in under} for side in (0, 1))
    if "" not in tops and len(bottoms) < len(under) == len(tops):  # The lower row has units.
        return list(upper)
    headings, group = [], ""
    for top, bottom in both:
        group = top or group
        if bottom in ("", top) or bottom in words.SURVEY_ANSWER:
            headings.append(top or bottom)
        elif uses[bottom] > 1 and not words.ordinal(bottom):
            headings.append(f"{bottom} [{group}]")
        else:
            wordy = group.count(" ") > 1 or uses[bottom] > 1
            headings.append(f"{group} [{bottom}]" if wordy else bottom)
    return headings
