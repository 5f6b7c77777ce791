"""Which columns name the rows, date them, and tell two people of one name apart."""

import re
from collections import Counter
from collections.abc import Sequence

from evenhand.base.messages import Message
from evenhand.base.vocabulary import ITEM, NAME, PERSON, words_of
from evenhand.files import words
from evenhand.files.columns import Column, joined
from evenhand.files.draft import LAST, Draft, give
from evenhand.files.reading import CHOICES
from evenhand.files.words import folded, matches


def side_of(heading: str) -> str | None:
    """Whether a heading says that its column names a ``"person"`` or an ``"item"``."""
    if ITEM.names(heading):
        return "item"
    own = NAME.names(heading) and (PERSON.hints(heading) or "your" in words_of(heading))
    split = words.FIRST_NAME.names(heading) or words.LAST_NAME.names(heading)
    split = split and heading.casefold() not in ("first", "last")  # Which may be floors.
    return "person" if own or PERSON.names(heading) or (split and not NAME.names(heading)) else None


def split_name(columns: Sequence[Column]) -> list[Column]:
    """The columns of a first and a last name, in their own order, if there are both."""
    first = next((c for c in columns if words.FIRST_NAME.names(c.name)), None)
    others = [column for column in columns if column is not first]
    last = [c for c in others if words.LAST_NAME.names(c.name)]
    last += [c for c in others if NAME.names(c.name) and not PERSON.hints(c.name)]
    return [c for c in columns if c in (first, last[0])] if first and last else []


def sharing_words(columns: Sequence[Column]) -> list[Column]:
    """The columns whose words are often in another column too, as ratings and choices are."""
    seen: set[str] = set()
    shared: set[str] = set()
    for column in columns:
        shared |= seen & column.vocabulary
        seen |= column.vocabulary
    return [c for c in columns if 0 < len(c.vocabulary) <= 3 * len(c.vocabulary & shared)]


def find_names(draft: Draft) -> None:
    """Give the columns of names and of dates their roles. Whose names they are comes later."""
    table, said = draft.table, draft.options.names
    if not draft.naming:
        kept = [column for column in table.columns if column.role != "ignore"]
        found = _name_columns(draft) if said is None else kept[:said]
        give("person" if draft.job.people_are_rows else "item", found)
    dates = [] if table.having("date") else [c for c in draft.open if c.is_time]
    give("date", sorted(dates, key=lambda column: not column.count)[:1])


def find_identities(draft: Draft) -> None:
    """Addresses and numbers tell namesakes apart. Failing those, a detail such as a class may."""
    table, dated = draft.table, bool(draft.table.having("date"))
    details = [column for column in table.having("attribute", "label") if not column.settled]
    names = joined(table.having("person")) if table.having("person") and details else []
    keys = list(map(folded, names))
    if draft.choices and 3 * len(set(keys)) < 2 * len(keys):
        ask_about_periods(draft, details, keys)
    for column in details:
        numbered = words.SERIAL.names(column.name) and column.count
        counts_rows = column.distinct == table.size and (dated or column.role == "label")
        if column.is_address or (numbered and (PERSON.hints(column.name) or not counts_rows)):
            column.role = "id"
    is_settled = draft.twice or any(c.count == table.size for c in table.having("id", "period"))
    if is_settled or len(set(keys)) == len(keys):
        return
    start = min((column.index for column in table.having("values", *CHOICES)), default=0)
    for column in (c for c in details if c.index < start and not c.is_aside):
        marks = {
            (key, folded(mark)) for key, mark in zip(keys, column.texts(), strict=True) if mark
        }
        twins = [key for key, count in Counter(key for key, _ in marks).items() if count > 1]
        if twins and (not dated or column.distinct < table.size):
            two = draft.as_role("id", [column], Message("take them as two people"))
            doubt = Message("{name:quoted} comes twice", name=names[keys.index(min(twins))])
            draft.ask_role(doubt, [column], two, LAST, weak=True)
            return


def ask_about_periods(draft: Draft, columns: Sequence[Column], keys: Sequence[object]) -> None:
    """Where most rows repeat a key, a column with few values that tells them apart is a period."""
    if draft.job.name != "assign" or draft.twice or draft.table.having("period"):
        return
    for column in (column for column in columns if 1 < column.distinct <= len(keys) / 2):
        if len(set(zip(keys, column.texts(), strict=True))) > 0.9 * len(keys):
            draft.ask_role("people have a row for each value of {lines}", [column], "period", LAST)


def _name_columns(draft: Draft) -> list[Column]:
    """The column that names the rows, or the two that do; or none, if they only count."""
    job, columns, size = draft.job, draft.table.columns, draft.table.size
    plain = [column for column in draft.open if not column.is_aside]
    texts = [column for column in plain if column.is_text]
    rated = sharing_words(texts[1:])
    if both := split_name(texts) or (not rated and _unknown_split_name(texts[:2], draft)):
        return both
    titled = len(plain) > 2 and ITEM.names(plain[0].name) and words.TITLE.names(plain[1].name)
    if titled and job.takes_scores and plain[0].distinct == size:
        return plain[:1]  # A conference's system knows a paper by its number.
    answers = draft.table.having(*CHOICES) or [c for c in columns if c.count and not c.is_text]
    last = max((column.index for column in answers), default=len(columns))
    leading = [c for c in texts if c not in rated and (c.index < last or c is plain[0])]
    if best := leading + [c for c in texts if _heads_names(c) or side_of(c.name)]:
        most = max(column.distinct for column in best)
        found = max(best, key=lambda column: _fitness(column, most, draft))
        is_shared = 2 * found.distinct < size and job.people_are_rows
        is_detail = is_shared or 4 * found.count < 3 * size
        rivals = [c for c in draft.open if c.distinct == size and (c.index < last or c.is_address)]
        if _heads_names(found) or not (is_detail and rivals):
            return [found]
    stand_ins = [c for c in draft.open if c.is_address and c.distinct > 1]
    if plain and not (stand_ins and draft.system) and _is_first_names(draft, *plain):
        return plain[:1]
    stand_ins += [c for c in texts if c not in rated and c.distinct == size > 1]
    return [*stand_ins, *(column for column in draft.open if column.is_time)][:1]


def _is_first_names(draft: Draft, first: Column, *rest: Column) -> bool:
    """Whether the first column names the rows, though it holds numbers."""
    table, agents = draft.table, draft.job.agents
    headed = (
        _heads_names(first) or words.SERIAL.names(first.name) or (table.header and not first.name)
    )
    alone = side_of(first.name) and not any(side_of(other.name) for other in rest)
    cornered = words.is_text(first.name) and len(rest) > 1 and all(c.name.isdigit() for c in rest)
    spare = agents and first is table.columns[0] and len(table.columns) == len(agents) + 1
    distinct = first.distinct == table.size and (draft.choices or cornered)
    return len(table.columns) > 1 and bool(headed or alone or spare or distinct)


def _heads_names(column: Column) -> bool:
    return matches(words.NAME_HEADING, column.name)


def _unknown_split_name(both: Sequence[Column], draft: Draft) -> list[Column]:
    """Two full columns of names, side by side, under headings that mean nothing to us."""
    known, size = (NAME, PERSON, ITEM, words.ABOUT_PEOPLE, words.COMMENT), draft.table.size
    if not draft.job.people_are_rows or len(both) < 2 or both[0].index + 1 != both[1].index:
        return []
    unknown = all(c.name and not any(v.hints(c.name) for v in known) for c in both)
    full = all(c.count == size and not re.search(r"\d", "".join(c.words)) for c in both)
    return list(both) if unknown and full and 2 * both[1].distinct > size else []


def _fitness(column: Column, most: int, draft: Draft) -> tuple[bool, int, bool]:
    heading, side, job = column.name, side_of(column.name), draft.job
    if words.ABOUT_PEOPLE.names(heading) or (job.name != "rent" and "room" in words_of(heading)):
        says = -1
    elif side == ("person" if job.people_are_rows else "item"):
        says = 2
    else:
        says = int(NAME.names(heading) or words.TITLE.names(heading) or side == "person")
    return 2 * column.count >= draft.table.size, says, 3 * column.distinct > 2 * most
