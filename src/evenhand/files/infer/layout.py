"""Finding the table in a sheet: the titles above it, and its header."""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from evenhand.base.messages import Message
from evenhand.base.reading import Question, choice_to
from evenhand.base.vocabulary import ITEM, NAME, PERSON, VALUE
from evenhand.files import exports, words
from evenhand.files.cells import Cell, Record, as_name, cell_at
from evenhand.files.draft import Draft
from evenhand.files.numbers import is_number
from evenhand.files.options import ReadOptions
from evenhand.files.purpose import Purpose
from evenhand.files.sheet import Sheet
from evenhand.files.words import is_text, matches

SAMPLE_ROWS, _SAMPLE_COLUMNS = 200, 60
_MOST_TITLE_ROWS = 20


def find(sheet: Sheet, job: Purpose, options: ReadOptions) -> tuple[int, int, list[Question]]:
    """How many rows are titles, how many are the header, and any doubt about that."""
    head = sheet.head[:SAMPLE_ROWS]
    if not head or (options.header is None and (known := exports.header_rows(head))):
        return 0, known if head else 0, []
    titles = 0 if options.header is False and _is_ragged(head) else _count_titles(head, job)
    while (
        0 < titles < len(head)
        and _is_tier(head[titles])
        and _is_tier(head[titles - 1])
        and _is_tier(head[min(titles + 1, len(head) - 1)])
    ):
        titles -= 1
    rows = head[titles:]
    said = sheet.header if options.header is None else options.header
    header, is_sure = (said, True) if said is not None else _has_header(rows, job)
    doubts = [] if is_sure else [_header_or_values(sheet.source.name, rows[0].line, header)]
    tiers = len(list(takewhile(_is_tier, rows[:5])))
    if header and tiers == 3 < len(rows):
        return titles, 3, doubts
    if header and len(rows) > 2 and _continues_header(rows, job):
        return titles, 2, doubts
    if header and titles and _heads_groups(head[titles - 1], rows[0]):
        return titles - 1, 2, doubts
    return titles, int(header), doubts


def ask_about_second_table(draft: Draft) -> None:
    """A gap, and then a narrower header with numbers under it."""
    rows, width = draft.table.head[:SAMPLE_ROWS], len(draft.table.columns)
    for before, row, below in zip(rows, rows[1:], rows[2:], strict=False):
        if row.line == before.line + 1 or not draft.table.header or draft.options.lines:
            continue
        filled, under = ([p for p, c in enumerate(r.cells) if c != ""] for r in (row, below))
        heads = 1 < len(filled) < width and all(is_text(row.cells[p]) for p in filled)
        if heads and filled == under and is_number(below.cells[filled[-1]]):
            first = choice_to("read only the first", lines=f"1-{before.line}")
            both = choice_to("read them as one", lines="1-")
            draft.ask("a second table starts in row {k}", first, both, k=row.line)


def _has_header(rows: Sequence[Record], job: Purpose) -> tuple[bool, bool]:
    """Whether the first row is unlike the columns under it, and whether that is sure."""
    top, marks = rows[0].cells[:_SAMPLE_COLUMNS], job.value_words
    under = [[c for r in rows[1:] if (c := cell_at(r, p)) != ""] for p in range(len(top))]
    used = [p for p, cell in enumerate(top) if cell != "" or under[p]] or [0]
    corner, below = top[used[0]], {cell for cells in under for cell in cells}
    if not job.people_are_rows and not job.agents and not any(map(is_number, top)):
        marks = frozenset()  # An agent may be called x, and no first item is only refused.
    kinds = [(_kind(top[p], marks), _usual_kind(under[p], job.value_words)) for p in used]
    says_names = matches(words.NAME_HEADING, corner) or _is_heading(corner)
    if job.are_all_named(map(as_name, rows[0].cells)):
        return True, True
    if len(rows) == 1:
        texts = [own == "text" for own, _ in kinds[1:] or kinds]
        return 2 * sum(texts) > len(texts), True
    if len(used) > 1 and not job.agents and corner not in below and (says_names or corner == ""):
        return corner != "" or kinds[0][1] != "number" or any(map(is_text, top)), True
    unlike = sum(own not in ("number", "") and usual == "number" for own, usual in kinds)
    unlike += sum(own == "text" and usual in ("address", "time") for own, usual in kinds)
    alike = sum(own == usual != "text" for own, usual in kinds if own)
    # Of two columns, the first counts too if it is as long as a room's number.
    heads = used if len(used) == 2 and len(as_name(corner)) > 2 else used[1:]
    numbers = [as_name(top[p]) for p in heads if is_number(top[p])]
    counts = all(map(str.isdigit, numbers)) and len(numbers) == len(heads) > 1
    rising = counts and sorted(set(numbers), key=int) == numbers
    if unlike > alike or (rising and kinds[0] == ("text", "number")):
        return True, True
    if alike:
        # Numbers that head columns rise, and are not the kind of number that stands under them.
        apart = rising and kinds[0][0] == "text" and len(numbers) > 2 and len(rows) > 3
        others = {as_name(cell) for p in used[1:] for cell in under[p]}
        if apart and 2 * len(others & set(numbers)) < len(numbers) and _are_steps(numbers):
            return True, False
        return False, not (unlike or (rising and not job.agents and _are_steps(numbers)))
    again = [top[p] in below for p in used[1:] if top[p] != ""]
    headed = sum(map(_is_heading, top))
    return headed > 1 or 2 * sum(again) < max(len(again), 1), True


def _are_steps(numbers: Sequence[str]) -> bool:
    """Whether rising numbers are about as close together as those of rooms or papers."""
    return int(numbers[-1]) - int(numbers[0]) < 3 * len(numbers)


def _is_heading(cell: Cell) -> bool:
    known = (NAME, PERSON, ITEM, VALUE, words.SERIAL, words.EMAIL_HEADING, words.FIRST_NAME)
    return matches(words.TIME_HEADING, cell) or any(v.names(as_name(cell)) for v in known)


def _kind(cell: Cell, marks: frozenset[str]) -> str:
    if not is_text(cell, marks):
        return "" if cell == "" else "number"
    if matches(words.ACCOUNT, cell):
        return "address"
    return "time" if matches(words.TIME, cell) else "text"


def _usual_kind(cells: Sequence[Cell], marks: frozenset[str]) -> str:
    kinds = Counter(_kind(cell, marks) for cell in cells[:25])
    return kinds.most_common(1)[0][0] if kinds else ""


def _is_tier(row: Record) -> bool:
    """Whether it could be one of a header's rows, as a poll's months, days and times are."""
    return row.cells[0] == "" and not any(map(is_number, row.cells))


def _is_ragged(rows: Sequence[Record]) -> bool:
    return len({len(cells) for _, cells in rows[1:]}) > 1


def _header_or_values(source: str, line: int, header: bool) -> Question:
    choices = [
        choice_to("take it as headings", header=True),
        choice_to("take it as values", header=False),
    ]
    doubt = Message("{source}: row {k} may name the columns, or hold values", source=source, k=line)
    return Question.about("header", doubt, choices[:: 1 if header else -1])


def _count_titles(records: Sequence[Record], job: Purpose) -> int:
    """How many records stand above the table."""
    filled = [[cell for cell in record.cells if cell != ""] for record in records]
    if not filled:
        return 0
    value_words = job.value_words

    def is_all_text(index: int) -> bool:
        return index < len(filled) and all(is_text(cell, value_words) for cell in filled[index])

    usual = Counter(map(len, filled[-len(filled) // 2 :])).most_common(1)[0][0]
    for index, cells in enumerate(filled[:_MOST_TITLE_ROWS]):
        is_full = is_all_text(index) and len(cells) >= max(2, usual - 1)
        is_header = is_full or job.are_all_named(map(as_name, cells))
        # In a table of words, such as choices, the next row is all text too.
        margin = len(filled[index + 1]) - len(cells) if is_all_text(index + 1) else 0
        if is_header and margin <= is_all_text(index + 2):
            # A first row of names, whose list is only shorter, names some again further down.
            below = {cell for own in filled[index:] for cell in own}
            if any(above[0] not in below and above[-1] in below for above in filled[:index]):
                return 0
            if all(len(above) < len(cells) for above in filled[:index]):
                return index
            break
    count = 0
    while (
        count + 1 < len(filled) and usual > 1 and _is_caption(records[count], filled[count], usual)
    ):
        count += 1
    return count


def _is_caption(record: Record, filled: list[Cell], usual: int) -> bool:
    """One piece of text alone. Above the only column of values, that is its heading."""
    return len(filled) == 1 and is_text(filled[0]) and (usual > 2 or record.cells[0] != "")


def _continues_header(rows: Sequence[Record], job: Purpose) -> bool:
    """Whether the second row holds headings too, as it does under merged cells."""
    upper, lower, below = rows[:3]
    corner = next(p for p, cell in enumerate(below.cells) if cell != "")
    corners = cell_at(upper, corner), cell_at(lower, corner)
    filled = [p for p, cell in enumerate(lower.cells) if cell != "" and p != corner]
    if "" not in corners and corners[0] != corners[1]:
        return False
    if corners[1] in ("", corners[0]) and any(cell_at(upper, p) == "" for p in filled):
        return True  # Even if the headings are numbers, as rooms' may be.
    heads_numbers = any(is_number(cell_at(below, p)) for p in filled)
    return heads_numbers and all(is_text(lower.cells[p], job.value_words) for p in filled)


def _heads_groups(above: Record, header: Record) -> bool:
    """Whether what looks like a title is the upper row of the header."""
    filled = [position for position, cell in enumerate(above.cells) if cell != ""]
    if len(filled) < 2 or above.line + 1 != header.line:
        return False
    named = [cell for cell in header.cells if cell != ""]
    is_merged = any(cell_at(header, p) in ("", above.cells[p]) for p in filled)
    return is_merged or len(set(named)) < len(named)
