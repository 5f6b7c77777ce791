"""Whether a table has a row for each pair, and then what each of its columns holds."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from evenhand.base.messages import Message, bad_input
from evenhand.base.reading import Choice
from evenhand.base.vocabulary import ITEM, NAME, PERSON, RANK, VALUE
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column, described
from evenhand.files.draft import Draft, unhonoured
from evenhand.files.infer import long_rows, others, spelling
from evenhand.files.infer.names import ask_about_periods, side_of, split_name
from evenhand.files.purpose import LIMITS, PERSONAL

#: The columns that could hold each part: "person", "item", "value", "conflict", "limit", ….
_Parts: TypeAlias = defaultdict[str, list[Column]]

_MOST_COLUMNS = 60
_FLAGS = words.YES | words.NO | words.TICKS | {"1", "x", "conflict"}
_LIMITS = (words.LEAST, words.MOST, words.PLACES, words.NEEDED, words.BUDGET, words.ENTITLEMENT)
_PEOPLE = (NAME, words.EMAIL_HEADING, words.FIRST_NAME, words.LAST_NAME)


def is_long(draft: Draft) -> bool:
    """A wide table may have the same headings, so its cells must show it too."""
    job, table = draft.job, draft.table
    told = job.long or table.having("value") or (table.having("person") and table.having("item"))
    if job.long is False or not (
        told or (not job.agents and 1 < len(table.columns) <= _MOST_COLUMNS)
    ):
        return False
    if told or _shows_pairs(draft):
        draft.shape = "long"
    return draft.shape == "long"


def describe(draft: Draft) -> None:
    table, job = draft.table, draft.job
    found, free, _ = _parts(draft)
    if not (found["person"] and found["item"]):
        raise bad_input(
            "{source} does not show which columns name the people and the items; say so with "
            "{option.columns}.",
            source=table.source,
        )
    people = found["person"]
    texts = [column for column in people if column.is_text and not column.is_address]
    person = table.having("person") or split_name(texts) or texts[:1]
    person = person or sorted(people, key=lambda column: not column.is_address)[:1]
    item = min(found["item"], key=lambda column: words.TITLE.hints(column.name))
    if draft.options.transpose:
        person, item, people = [item], person[0], [item]
    marks = [c for c in people if c.is_address or not c.is_text or words.SERIAL.hints(c.name)]
    for column in table.having("person", "item"):
        column.role = "attribute"
    for role, own in {
        "id": marks,
        "person": person,
        "item": [item],
        "date": found["date"][:1],
    }.items():
        for column in own:
            column.role = role
    for role in ("conflict", "allowed"):
        for column in found[role]:
            column.role = role
    key = max(table.having("person", "id"), key=lambda column: column.distinct)
    _find_value(draft, found["value"], free, key, item)
    for column in found["limit"]:
        column.role = _limit_of(draft, column, key, item)
    for limit in LIMITS:
        if (own := table.having(limit)) and limit not in job.limits:
            unhonoured(draft, own[0], limit, keep=False)
        if len(own) > 1:
            doubt = Message("{lines} give the same limit", lines=described(own[:2]))
            draft.ask_role(doubt, own[1:2], "ignore")
    for column in table.having("values"):
        column.role = "attribute"
        if column in free and not column.settled and column.index < table.width:
            _ask_if_it_matters(draft, column, key, item)
    if table.having("attribute") and table.size < 10**5:
        pairs = (key.exact.codes * (item.distinct + 1) + item.exact.codes).tolist()
        if len(set(pairs)) < 0.9 * len(pairs):
            ask_about_periods(draft, table.having("attribute"), pairs)
    draft.obey_rows()
    long_rows.describe(draft, key, item)
    if job.name == "assign" and not draft.system and len(item.words) < 5000:
        spelling.ask_about_twins(draft, Counter(item.words))
    for column in (*person, item) if not table.having("id") else (item,):
        spelling.doubt_capitals(draft, column)


def _parts(draft: Draft) -> tuple[_Parts, list[Column], set[str]]:
    """The columns for each part, those with no part, and the parts that a heading named."""
    found: _Parts = defaultdict(list)
    for column in draft.table.having("person", "item", "value", "date", "period"):
        found[column.role].append(column)
    told, columns = set(found), draft.table.having("values")
    parts = {column: _part_of(column.name) for column in columns}
    has_numbers = any(part == "value" and not column.words for column, part in parts.items())
    for column, part in parts.items():
        if part == "value" and has_numbers and column.is_text and words.CHOICE.names(column.name):
            part = "item"
        elif part == "person" and not column.is_text and words.ordinal(column.name):
            part = ""
        elif not part and len(draft.table.columns) > 3:
            is_index = (
                column.index == 0 and not column.words and column.distinct == draft.table.size
            )
            is_index &= words.SERIAL.names(column.name) or bool(
                draft.table.header and not column.name
            )
            is_stamp = column.is_time and not (
                column.distinct < 30 and "item" not in {*parts.values(), *told}
            )
            part = "date" if is_stamp else "aside" if column.is_comment or is_index else ""
        if part and not (part in told and part != "person"):
            found[part].append(column)
    headed = {part for part in ("person", "item", "value") if found[part]}
    free = [column for column in columns if not any(column in own for own in found.values())]
    missing = [part for part in ("person", "item", "value") if not found[part]]
    if len(found["item"]) == 2 and missing == ["person"] and not free:
        found["person"] = [found["item"].pop(0)]
    elif len(missing) - ("value" in missing) <= len(free) <= len(missing):
        found |= {part: [free.pop(0)] for part in missing if free}
    for part in (part for part in ("person", "item") if not found[part]):
        keys = [c for c in free if c.count == draft.table.size and (c.is_text or draft.job.long)]
        found[part] = keys[:1]
        free = [column for column in free if column not in keys[:1]]
    return found, free, headed


def _shows_pairs(draft: Draft) -> bool:
    (found, free, headed), job, rows = _parts(draft), draft.job, draft.table.size
    if not (found["person"] and found["item"]):
        return False
    person, item = max(found["person"], key=lambda column: column.distinct), found["item"][0]
    repeats = person.distinct < person.count
    if not repeats and not item.is_text and "item" not in headed:
        return False
    pairs = len(np.unique(person.quick.codes * (item.distinct + 1) + item.quick.codes))
    numeric = [column for column in free if column.count and not column.is_text]
    varying = [c for c in numeric if not (c.follows(person) or c.follows(item))]
    parts = sum(len(own) for part, own in found.items() if part not in ("aside", "date"))
    just_three = not free and parts == 3 and bool(found["value"])
    if not (found["value"] or found["conflict"] or free):
        return (
            job.takes_scores
            and repeats
            and pairs > 0.9 * rows
            and (item.is_text or "item" in headed)
        )
    if not job.takes_scores:
        if len(headed) == 3 and (repeats or item.is_text) and not varying:
            return True
        crossed = repeats and item.distinct < rows == pairs and person.is_text and item.is_text
        return (
            crossed
            and just_three
            and (bool(headed - {"item"}) or pairs == person.distinct * item.distinct)
        )
    if just_three:
        if person.name and "person" not in headed and not person.is_text and item.distinct == rows:
            return False  # A row for each item, with two people's numbers.
        if item.is_text or {"item", "value"} <= headed:
            is_stamp = words.matches(words.TIME_HEADING, item.name) or item.is_comment
            is_rating = item.vocabulary & (found["value"][0].vocabulary | words.RATINGS)
            said = repeats or bool(headed - {"person"}) or not item.name
            return (not item.is_aside or (said and not is_stamp)) and not (
                is_rating and not repeats
            )
        if "item" in headed and item.name.casefold().startswith(("item", "paper", "submission")):
            return person.is_text and not item.name[-1].isdigit()
        if repeats and not person.name and not person.is_text and not found["value"][0].words:
            return pairs == rows > 3 and _is_numbered_long(draft, person, item)
        return repeats and (not person.name or bool(headed - {"person"}))
    if {"person", "item"} <= headed and ("value" in headed or found["conflict"]):
        alone = len(headed) == 3 and not numeric and len(found["item"]) == 1
        return repeats or item.distinct == 1 or (item.is_text and len(numeric) < 2) or alone
    dense = 4 * person.distinct <= 3 * rows and pairs >= 0.95 * rows
    crossed = 5 * max(person.distinct, item.distinct) <= 3 * rows
    named = (item.is_text or "item" in headed) and (person.is_text or "person" in headed)
    return dense and named and (len(varying) + len(found["value"]) <= 1 or crossed)


def _is_numbered_long(draft: Draft, person: Column, item: Column) -> bool:
    """Three columns of bare numbers, in which no pair of the first two comes twice."""
    if draft.job.name == "assign" and 3 * person.distinct <= 2 * draft.table.size:
        answers = [
            Choice(
                "long", Message("take each row as a person, an item and a value"), {"long": True}
            ),
            Choice("wide", Message("take each row as one person's values"), {"wide": True}),
        ]
        draft.ask("shape", Message("the first two columns may number people and items"), answers)
    return False


def _part_of(heading: str) -> str:
    """What a heading says that its column holds."""
    if words.ALLOWED.names(heading):
        return "allowed"
    if words.CONFLICT.hints(heading) or heading.casefold().startswith("conflict"):
        return "conflict"
    if any(known.names(heading) for known in _LIMITS):
        return "limit"
    if any(known.names(heading) for known in (VALUE, RANK, words.CHOICE, words.COST)):
        return "value"
    if ITEM.names(heading) or words.TITLE.names(heading):
        return "item"
    own = side_of(heading) or any(known.names(heading) for known in _PEOPLE)
    return "person" if own or (PERSON.hints(heading) and NAME.hints(heading)) else ""


def _find_value(
    draft: Draft, headed: Sequence[Column], free: Sequence[Column], key: Column, item: Column
) -> None:
    """The column headed so, or else the one whose numbers belong to neither side alone."""
    numeric = [column for column in free if column.count and not column.is_text]
    varying = [c for c in numeric if not (c.follows(key) or c.follows(item))]
    values = headed or varying or ([] if draft.table.having("conflict") else numeric or free[:1])
    if len(values) > 1:
        answers = [
            draft.as_role("value", [c], Message("take {x:quoted}", x=c.name or c.label))
            for c in values
        ]
        doubt = Message("the values may be in {lines}", lines=described(values))
        draft.ask("columns", doubt, answers, values[0].name)
    for column in values:
        column.role = "value"
    if not values and not draft.table.having("conflict") and draft.ranks is None:
        answers = [
            Choice("ranks", Message("take each person's rows from the best down"), {"ranks": True}),
            Choice("ticks", Message("take them all as equally good"), {"ranks": False}),
        ]
        draft.ask("ranks", Message("each row names a person and an item, with no value"), answers)


def _limit_of(draft: Draft, column: Column, key: Column, item: Column) -> str:
    """A limit is the side's whose rows all agree on it; or else the side's that it names."""
    name, personal = column.name, column.follows(key)
    if personal == column.follows(item):
        said = name.casefold().replace("_", " ")
        if " per " in said:
            personal = PERSON.hints(said.rpartition(" per ")[2])
        elif "capacity" in said and (PERSON.hints(name) or ITEM.hints(name)):
            personal = PERSON.hints(name)
        else:
            personal = not (words.PLACES.hints(name) or PERSON.hints(name))
    roles = (others.meaning_of(name, side, draft.job)[0] for side in (personal, not personal))
    return next((x for x in roles if x in LIMITS), "person_max" if personal else "item_max")


def _ask_if_it_matters(draft: Draft, column: Column, key: Column, item: Column) -> None:
    """A column that no heading explains may still be conflicts, or a limit."""
    job, own, other = draft.job, column.follows(key), column.follows(item)
    cells = {as_name(cell).casefold() for cell in column.quick.cells[:100]} - {""}
    if other and words.QUANTITY.names(column.name):
        others.describe_quantity(draft, column, column.numbers)
    if own and job.name == "assign" and words.PRIORITY.names(column.name):
        others.ask_about_priority(draft, column)
    if not cells or (others.is_special(column.name) and (own or other)):
        return
    some = column.count < draft.table.size and len(cells) == 1 and " " not in min(cells)
    if (some or (cells <= _FLAGS and not own and not other)) and job.name != "rent":
        doubt = Message("{lines} marks some pairs", lines=described([column]))
        draft.ask_role(doubt, [column], "conflict", "allowed", "ignore")
    limits = [
        x
        for x in job.limits
        if (own if x in PERSONAL else other) and x.endswith(("max", "budget", "ment", "beds"))
    ]
    if limits and all(map(str.isdigit, cells)) and "score" not in column.name.casefold():
        doubt = Message("{lines} may be a limit", lines=described([column]))
        draft.ask_role(doubt, [column], *limits, "ignore")
