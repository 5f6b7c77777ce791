"""Which columns name the rows, date them, and tell two people of one name apart."""

from collections import defaultdict
from collections.abc import Sequence

from evenhand.base.messages import Message
from evenhand.base.reading import Choice
from evenhand.base.vocabulary import ITEM, NAME, PERSON, words_of
from evenhand.files import words
from evenhand.files.columns import Column, described, joined
from evenhand.files.draft import Draft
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
        for column in _name_columns(draft) if said is None else kept[:said]:
            column.role = "person" if draft.job.people_are_rows else "item"
    dates = [] if table.having("date") else [c for c in draft.open if c.is_time]
    for column in sorted(dates, key=lambda column: not column.count)[:1]:
        column.role = "date"


def find_identities(draft: Draft) -> None:
    """Addresses and numbers tell namesakes apart. Failing those, a detail such as a class may."""
    table, dated = draft.table, bool(draft.table.having("date"))
    details = [column for column in table.having("attribute", "label") if not column.settled]
    names = list(map(folded, joined(table.having("person")))) if table.having("person") else []
    if draft.choices and 3 * len(set(names)) < 2 * len(names):
        ask_about_periods(draft, details, names)
    for column in details:
        numbered = words.SERIAL.names(column.name) and column.count
        counts_rows = column.distinct == table.size and (dated or column.role == "label")
        if column.is_address or (numbered and (PERSON.hints(column.name) or not counts_rows)):
            column.role = "id"
    if draft.twice or table.having("period"):
        return
    if len(set(names)) == len(names) or any(c.count == table.size for c in table.having("id")):
        return
    first = min(column.index for column in table.having("values", *CHOICES))
    for column in (c for c in details if c.index < first and c.role == "attribute"):
        marks: dict[str, set[str]] = defaultdict(set)
        for name, mark in zip(names, map(folded, column.texts()), strict=True):
            marks[name].add(mark)
        twins = [name for name, own in marks.items() if len(own) > 1 and "" not in own and name]
        if twins and not column.is_aside and (not dated or column.distinct < table.size):
            name = joined(table.having("person"))[names.index(twins[0])]
            doubt = Message(
                "{name:quoted} comes twice, with different cells in {lines}",
                name=name,
                lines=described([column]),
            )
            two = draft.as_role("id", [column], Message("take them as two people"))
            one = Choice("last", Message("take the last answer"), {"twice": "last"})
            draft.ask_role(doubt, [column], two, one, weak=True)
            return


def ask_about_periods(draft: Draft, columns: Sequence[Column], keys: Sequence[object]) -> None:
    """Where most rows repeat a key, a column with few values that tells them apart is a period."""
    for column in (
        columns if draft.job.name == "assign" and not draft.table.having("period") else ()
    ):
        apart = len(set(zip(keys, column.texts(), strict=True))) > 0.9 * len(keys)
        if apart and 1 < column.distinct <= len(keys) / 2 and not draft.twice:
            doubt = Message(
                "people have rows for several values of {lines}", lines=described([column])
            )
            last = Choice("last", Message("take the last answer"), {"twice": "last"})
            draft.ask_role(doubt, [column], "period", last)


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
        is_detail = 2 * found.distinct < size and job.people_are_rows and not _heads_names(found)
        is_detail |= 4 * found.count < 3 * size and not _heads_names(found)
        if not is_detail or not any(
            c.distinct == size for c in draft.open if c.index < last or c.is_address
        ):
            return [found]
    stand_ins = [c for c in draft.open if c.is_address and c.distinct > 1]
    if plain:
        first = plain[0]
        cornered = (
            draft.table.header
            and not first.name
            and first.index <= min((c.index for c in answers), default=-1)
        )
        if (
            ((_heads_names(first) or words.SERIAL.names(first.name)) and len(columns) > 1)
            or cornered
            or (side_of(first.name) and not any(side_of(other.name) for other in plain[1:]))
            or (job.agents and first is columns[0] and len(columns) == len(job.agents) + 1)
            or (first.distinct == size and (draft.choices or _is_corner(first, plain[1:])))
        ) and not (stand_ins and not first.is_text and draft.system):
            return [first]
    stand_ins += [c for c in texts if c not in rated and c.distinct == size > 1]
    return [*stand_ins, *(column for column in draft.open if column.is_time)][:1]


def _heads_names(column: Column) -> bool:
    return matches(words.NAME_HEADING, column.name)


def _is_corner(column: Column, others: Sequence[Column]) -> bool:
    """Whether its heading is the only one in words."""
    return words.is_text(column.name) and len(others) > 1 and all(c.name.isdigit() for c in others)


def _unknown_split_name(both: Sequence[Column], draft: Draft) -> list[Column]:
    """Two full columns of names, side by side, under headings that mean nothing to us."""
    if not draft.job.people_are_rows or len(both) < 2 or both[0].index + 1 != both[1].index:
        return []
    known, size = (NAME, PERSON, ITEM, words.ABOUT_PEOPLE, words.COMMENT), draft.table.size
    for column in both:
        if (
            not column.name
            or column.count < size
            or 2 * column.distinct <= size * (column is both[1])
        ):
            return []
        if any(v.hints(column.name) for v in known) or any(map(str.isdigit, "".join(column.words))):
            return []
    return list(both)


def _fitness(column: Column, most: int, draft: Draft) -> tuple[bool, int, bool]:
    heading, side, job = column.name, side_of(column.name), draft.job
    if words.ABOUT_PEOPLE.names(heading) or (job.name != "rent" and "room" in words_of(heading)):
        says = -1
    elif side == ("person" if job.people_are_rows else "item"):
        says = 2
    else:
        says = int(NAME.names(heading) or words.TITLE.names(heading) or side == "person")
    return 2 * column.count >= draft.table.size, says, 3 * column.distinct > 2 * most
