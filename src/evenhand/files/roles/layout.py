"""Finding the table in a sheet: the titles above it, its header, and the columns in use."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from evenhand.base.messages import bad_input
from evenhand.base.options import option
from evenhand.base.reading import Remark
from evenhand.base.text import counted
from evenhand.files.cells import Cell, Record, as_name, cell_at, column_letters
from evenhand.files.job import Job
from evenhand.files.numbers import is_number
from evenhand.files.roles import words
from evenhand.files.roles.words import is_text, matches

#: The layout is judged from this many rows, so that a long file costs no more than a short one.
SAMPLE_ROWS = 200
_MOST_TITLE_ROWS = 20


@dataclass
class Layout:
    """Where the table is. Positions count a record's cells from 0."""

    source: str
    #: The rows below the header.
    body: list[Record]
    #: The heading of each position in use. They are all blank when there is no header.
    headings: dict[int, str]
    #: The header's line, or None.
    header_line: int | None
    titles: list[str] = field(default_factory=list)
    #: Whether the first row is all whole numbers, and so could be either a header or values.
    doubtful: bool = False

    @property
    def remarks(self) -> list[Remark]:
        return [Remark("title", tuple(self.titles))] if self.titles else []


def check_width(source: str, record: Record, needed: int, width: int, gaps: Sequence[int]) -> None:
    """Refuse a row that is short, or has a value where no column is."""
    cells = record.cells
    if len(cells) < needed:
        raise bad_input(
            "{source}: row {line} has {cells} where the table has {width}; add the missing ones.",
            source=source,
            line=record.line,
            cells=counted(len(cells), "cell"),
            width=width,
        )
    for position in (*gaps, *range(width, len(cells))):
        if position < len(cells) and cells[position] != "":
            raise bad_input(
                "{source}: row {line} has {cell:quoted} in column {column_letters}, outside the "
                "table; remove it, head the column, or put quotation marks round a cell that "
                "contains the separator.",
                source=source,
                line=record.line,
                cell=cells[position],
                column_letters=column_letters(position),
            )


def find_layout(
    source: str, records: Sequence[Record], job: Job, header: bool | None
) -> Layout | None:
    """The layout of the non-empty records, or None if they hold no row of values yet."""
    start = count_titles(records[:SAMPLE_ROWS], job)
    rows = records[start : start + SAMPLE_ROWS]
    if not rows:
        return None
    titles = [" ".join(as_name(c) for c in cells if c != "") for _, cells in records[:start]]
    first = rows[0].cells
    numbered = [as_name(cell) for cell in first[1:] or first if cell != ""]
    doubtful = header is None and all(map(str.isdigit, numbered))
    if not (_has_header(source, rows, job) if header is None else header):
        # Without a header, only the whole table can show that a column is empty.
        used = _used_positions(records[start:], len(first))
        return Layout(source, [*records[start:]], dict.fromkeys(used, ""), None, titles, doubtful)
    depth = 1
    if len(rows) > 2 and _continues_header(rows, job):
        qualtrics = _is_qualtrics_ids(rows[2])
        first, depth = rows[1].cells if qualtrics else _stacked(first, rows[1].cells), 2 + qualtrics
    elif start and _heads_groups(records[start - 1], rows[0]):
        first = _stacked(records[start - 1].cells, first)
        titles.pop()
    if len(rows) == depth:
        return None
    _refuse_second_table(source, rows)
    if len(first) + 1 == len(rows[depth].cells) and _omits_corner(rows, job):
        first = ["", *first]
    width = max(len(first), min(len(cells) for _, cells in rows[depth:]))
    headings = {
        position: as_name(first[position]) if position < len(first) else ""
        for position in _used_positions([Record(0, first), *rows[depth:]], width)
    }
    return Layout(source, [*records[start + depth :]], headings, rows[0].line, titles, doubtful)


def count_titles(records: Sequence[Record], job: Job) -> int:
    """How many records stand above the table."""
    filled = [[cell for cell in record.cells if cell != ""] for record in records]
    if not filled:
        return 0
    value_words = job.value_words

    def is_all_text(index: int) -> bool:
        return index < len(filled) and all(is_text(cell, value_words) for cell in filled[index])

    usual = Counter(map(len, filled[-len(filled) // 2 :])).most_common(1)[0][0]
    for index, cells in enumerate(filled[:_MOST_TITLE_ROWS]):
        is_header = (is_all_text(index) and len(cells) >= max(2, usual - 1)) or (
            job.are_all_named(map(as_name, cells))
        )
        # In a table of words, such as choices, the next row is all text too.
        margin = len(filled[index + 1]) - len(cells) if is_all_text(index + 1) else 0
        if is_header and margin <= is_all_text(index + 2):
            if all(len(above) < len(cells) for above in filled[:index]):
                return index
            break
    count = 0
    while (
        count + 1 < len(filled) and usual > 1 and _is_caption(records[count], filled[count], usual)
    ):
        count += 1
    return count


def _refuse_second_table(source: str, rows: Sequence[Record]) -> None:
    """A gap, and then a narrower header with numbers under it."""
    width = sum(cell != "" for cell in rows[0].cells)
    for before, row, below in zip(rows[1:], rows[2:], rows[3:], strict=False):
        if row.line == before.line + 1:
            continue
        filled = [position for position, cell in enumerate(row.cells) if cell != ""]
        heads = 1 < len(filled) < width and all(is_text(row.cells[p]) for p in filled)
        same = filled == [position for position, cell in enumerate(below.cells) if cell != ""]
        if (
            heads
            and same
            and is_number(below.cells[filled[-1]])
            and len(as_name(row.cells[filled[-1]])) > 1
        ):
            raise bad_input(
                "{source}: a second table starts in row {line}; move it to a file of its own. "
                "evenhand assign takes a list of items and their places as a second file.",
                source=source,
                line=row.line,
            )


def _is_caption(record: Record, filled: list[Cell], usual: int) -> bool:
    """One piece of text alone. Above the only column of values, that is its heading."""
    return len(filled) == 1 and is_text(filled[0]) and (usual > 2 or record.cells[0] != "")


def _continues_header(rows: Sequence[Record], job: Job) -> bool:
    """Whether the second row holds headings too, as it does under merged cells."""
    upper, lower, below = rows[:3]
    if _is_qualtrics_ids(below):
        return True
    corner = next(p for p, cell in enumerate(below.cells) if cell != "")
    corners = cell_at(upper, corner), cell_at(lower, corner)
    filled = [p for p, cell in enumerate(lower.cells) if cell != "" and p != corner]
    if "" not in corners and corners[0] != corners[1]:
        return False
    if corners[1] in ("", corners[0]) and any(cell_at(upper, p) == "" for p in filled):
        return True  # Even if the headings are numbers, as rooms' may be.
    return all(is_text(lower.cells[p], job.value_words) for p in filled) and any(
        is_number(cell_at(below, p)) for p in filled
    )


def _heads_groups(above: Record, header: Record) -> bool:
    """Whether what looks like a title is the upper row of the header."""
    filled = [position for position, cell in enumerate(above.cells) if cell != ""]
    if len(filled) < 2 or above.line + 1 != header.line:
        return False
    named = [cell for cell in header.cells if cell != ""]
    return len(set(named)) < len(named) or any(
        cell_at(header, p) in ("", above.cells[p]) for p in filled
    )


def _is_qualtrics_ids(record: Record) -> bool:
    return as_name(record.cells[0]).startswith('{"ImportId"')


def _stacked(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[Cell]:
    """One heading from two rows: the lower, and the group above it where that tells them apart."""
    uses = Counter(lower)
    under = [
        (top, bottom) for top, bottom in zip_longest(upper, lower, fillvalue="") if bottom != ""
    ]
    tops, bottoms = ({pair[side] for pair in under} for side in (0, 1))
    if "" not in tops and len(bottoms) < len(under) == len(tops):  # The lower row has units.
        return list(upper)
    headings: list[Cell] = []
    group = ""
    for top, bottom in zip_longest(map(as_name, upper), lower, fillvalue=""):
        group = top or group
        if bottom in ("", top):
            headings.append(top)
        elif uses[bottom] > 1:
            headings.append(f"{as_name(bottom)} [{group}]")
        else:
            headings.append(f"{group} [{as_name(bottom)}]" if group.count(" ") > 1 else bottom)
    return headings


def _used_positions(records: Sequence[Record], width: int) -> list[int]:
    return [
        position
        for position in range(width)
        if any(position < len(cells) and cells[position] != "" for _, cells in records)
    ]


def _omits_corner(rows: Sequence[Record], job: Job) -> bool:
    """Whether the header skips the cell above the names, as R writes it."""
    corner = rows[0].cells[0]
    return not (corner == "" or matches(words.NAME_HEADING, corner)) and all(
        len(cells) == len(rows[1].cells) and cells[-1] != "" and is_text(cells[0], job.value_words)
        for _, cells in rows[1:]
    )


def _has_header(source: str, rows: Sequence[Record], job: Job) -> bool:
    first, value_words = rows[0].cells, job.value_words
    if job.are_all_named(map(as_name, first)):
        return True
    used = _used_positions(rows, len(first))
    corner = used[0]
    if job.takes_scores and _starts_with_choices(rows):
        return False
    if len(rows) == 1:
        values = [first[position] for position in used[1:] or used]
    else:
        textual = {p for p in used if _is_mostly_text(rows[1:], p, value_words)}
        # "Room 1" or "Item 7" names a row; "Room" alone heads the names.
        heads_names = first[corner] == "" or matches(words.NAME_HEADING, first[corner])
        if corner in textual and len(used) > 1 and not job.agents and heads_names:
            return True
        values = [first[position] for position in used if position not in textual] or first
    if job.name == "stream" and not job.agents and not any(map(is_number, first)):
        value_words = frozenset()  # An agent may be called x, and no first item is only refused.
    texts = [cell for cell in values if is_text(cell, value_words)]
    numbers = [cell for cell in values if is_number(cell) and cell not in texts]
    if len(texts) > len(numbers) or (
        len(rows) > 1 and texts and matches(words.NAME_HEADING, texts[0])
    ):
        return True
    if texts and texts[0] != first[corner]:
        raise bad_input(
            "{source}: row {line} has {text:quoted} among numbers; correct cell "
            "{column_letters}{line}, or use {header} if this row names the columns.",
            source=source,
            line=rows[0].line,
            text=texts[0],
            column_letters=column_letters(first.index(texts[0])),
            header=option("header", True),
            field="header",
        )
    return False


def _starts_with_choices(rows: Sequence[Record]) -> bool:
    """Whether the first row names options that come again below, under other columns."""
    named = {p: cell for p, cell in enumerate(rows[0].cells[:20]) if p and cell != ""}
    if len(named) < 2 or not all(map(is_text, named.values())):
        return False
    below = {(p, cell) for _, cells in rows[1:] for p, cell in enumerate(cells[:20]) if p}
    again = [any(c == cell and k != p for k, c in below) for p, cell in named.items()]
    return 2 * sum(again) >= len(named) and all(c == "" or is_text(c) for _, c in below)


def _is_mostly_text(rows: Sequence[Record], position: int, value_words: frozenset[str]) -> bool:
    cells = [c[position] for _, c in rows if position < len(c) and c[position] != ""]
    # One number among the first few cells is enough to pass over most columns quickly.
    if len(cells) > 8 and not any(is_text(cell) for cell in cells[:8]):
        return False
    return 2 * sum(is_text(cell, value_words) for cell in cells) > len(cells)
