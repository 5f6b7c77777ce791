"""Whether a table has a row for each pair, and then what each of its columns holds."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from evenhand.base.reading import choice_to
from evenhand.base.vocabulary import ITEM, NAME, PERSON, RANK, VALUE
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column
from evenhand.files.draft import Draft, give
from evenhand.files.infer import long_rows, others, spelling
from evenhand.files.infer.names import ask_about_periods, side_of, split_name
from evenhand.files.purpose import LIMITS, PERSONAL

#: The columns that could hold each part: "person", "item", "value", "conflict", "limit", ….
_Parts: TypeAlias = defaultdict[str, list[Column]]

_MOST_COLUMNS = 60
_KEYS = ("person", "item", "value")
_FLAGS = words.YES | words.NO | words.TICKS | {"1", "x", "conflict"}
#: The first part that a heading names is the one that it holds.
_HEADINGS = {
    "allowed": (words.ALLOWED,),
    "limit": (words.LEAST, words.MOST, words.PLACES, words.NEEDED, words.BUDGET, words.ENTITLEMENT),
    "value": (VALUE, RANK, words.CHOICE, words.COST),
    "item": (ITEM, words.TITLE),
    "person": (NAME, PERSON, words.EMAIL_HEADING, words.FIRST_NAME, words.LAST_NAME),
}


def is_long(draft: Draft) -> bool:
    job, having = draft.job, draft.table.having
    told = job.long or having("value") or (having("person") and having("item"))
    possible = not job.agents and 1 < len(draft.table.columns) <= _MOST_COLUMNS
    ranked = (c for c in draft.open if possible and RANK.hints(c.name) and c.is_text)
    possible = possible and not any(min(map(len, column.lists)) > 2 for column in ranked)
    return job.long is not False and bool(told or (possible and _shows_pairs(draft)))


def describe(draft: Draft) -> None:
    table, (found, free, _) = draft.table, _parts(draft)
    draft.require(people := found["person"], found["item"])
    texts = [column for column in people if column.is_text and not column.is_address]
    person = table.having("person") or split_name(texts) or texts[:1]
    person = person or sorted(people, key=lambda column: not column.is_address)[:1]
    item = min(found["item"], key=lambda column: words.TITLE.hints(column.name))
    if draft.options.transpose:
        person, item, people = [item], person[0], [item]
    give("attribute", draft.naming)
    give("id", (c for c in people if c.is_address or not c.is_text or words.SERIAL.hints(c.name)))
    found.update(person=person, item=[item], date=found["date"][:1])
    for role in ("person", "item", "date", "conflict", "allowed"):
        give(role, found[role])
    key = max(table.having("person", "id"), key=lambda column: column.distinct)
    _find_value(draft, found["value"], free, key, item)
    for column in found["limit"]:
        column.role = _limit_of(draft, column, key, item)
    for limit in LIMITS:
        draft.check_limit(table.having(limit))
    for column in table.having("values"):
        column.role = "attribute"
        if column in free and not column.settled and column.index < table.width:
            _ask_if_it_matters(draft, column, key, item)
    if table.having("attribute") and key.pairs_with(item) < 0.9 * table.size:
        pairs = list(zip(key.texts(), item.texts(), strict=True))
        ask_about_periods(draft, table.having("attribute"), pairs)
    draft.obey_rows()
    long_rows.describe(draft, key, item)
    if draft.job.name == "assign" and not draft.system:
        spelling.ask_about_twins(draft, Counter(item.words))
    for column in (item,) if table.having("id") else (*person, item):
        spelling.doubt_capitals(draft, column)


def _parts(draft: Draft) -> tuple[_Parts, list[Column], set[str]]:
    """The columns for each part, those with no part, and the parts that a heading named."""
    table, found = draft.table, defaultdict[str, list[Column]](list)
    for column in table.having(*_KEYS, "date"):
        found[column.role].append(column)
    told, parts = set(found), {column: _part_of(column) for column in table.having("values")}
    has_numbers = any(part == "value" and not column.words for column, part in parts.items())
    for column, part in parts.items():
        if part == "value" and has_numbers and column.is_text and words.CHOICE.names(column.name):
            part = "item"
        elif not part and len(table.columns) > 3:
            counts_rows = column.index == 0 and not column.words and column.distinct == table.size
            is_index = counts_rows and (words.SERIAL.names(column.name) or not column.name)
            part = "date" if column.is_time else "aside" if column.is_comment or is_index else ""
        if part == "person" or (part and part not in told):
            found[part].append(column)
    headed = {part for part in _KEYS if found[part]}
    free = [column for column in parts if not any(column in own for own in found.values())]
    missing = [part for part in _KEYS if not found[part]]
    if len(found["item"]) == 2 and missing == ["person"] and not free:
        found["person"] = [found["item"].pop(0)]
    elif len(missing) - ("value" in missing) <= len(free) <= len(missing):
        found.update({part: [free.pop(0)] for part in missing if free})
    for part in (part for part in ("person", "item") if not found[part]):
        found[part] = [c for c in free if c.count == table.size and (c.is_text or draft.job.long)][
            :1
        ]
        free = [column for column in free if column not in found[part]]
    return found, free, headed


def _part_of(column: Column) -> str:
    """What a heading says that its column holds."""
    name = column.name
    part = next((x for x, known in _HEADINGS.items() if any(v.names(name) for v in known)), "")
    if part != "allowed" and (words.CONFLICT.hints(name) or name.casefold().startswith("conflict")):
        return "conflict"
    if not part and (side_of(name) or (PERSON.hints(name) and NAME.hints(name))):
        return "person"
    return "" if part == "person" and not column.is_text and words.ordinal(name) else part


def _shows_pairs(draft: Draft) -> bool:
    """A wide table may have the same headings, so its cells must show it too."""
    (found, free, headed), job, rows = _parts(draft), draft.job, draft.table.size
    if not (found["person"] and found["item"]):
        return False
    person, item = max(found["person"], key=lambda column: column.distinct), found["item"][0]
    repeats, is_named = person.distinct < person.count, item.is_text or "item" in headed
    numeric = [column for column in free if column.count and not column.is_text]
    varying = [c for c in numeric if not (c.follows(person) or c.follows(item))]
    is_three = bool(found["value"]) and not free and len(found["value"] + found["limit"]) == 1
    if {"person", "item"} <= headed and ("value" in headed or found["conflict"]):
        alone = not numeric and len(found["item"]) == 1
        likely = repeats or (item.is_text and len(numeric) < 2) or (alone and job.takes_scores)
        return likely and (job.takes_scores or not varying)
    if not repeats:
        is_rating = is_three and item.vocabulary & (found["value"][0].vocabulary | words.RATINGS)
        is_item = (item.is_text and not item.is_aside) or {"item", "value"} <= headed
        is_person = person.is_text or "person" in headed or not person.name
        return job.takes_scores and is_three and is_item and is_person and not is_rating
    pairs = person.pairs_with(item)
    if not job.takes_scores:
        crossed = item.distinct < rows == pairs and person.is_text and item.is_text and is_three
        return crossed and bool(headed - {"item"} or pairs == person.distinct * item.distinct)
    if is_three and not (person.name or person.words or item.words or found["value"][0].words):
        if job.name == "assign" and pairs == rows > 3 and 3 * person.distinct <= 2 * rows:
            draft.ask(
                "the first two columns may number people and items",
                choice_to("take each row as a person, an item and a value", long=True),
                choice_to("take each row as one person's values", wide=True),
            )
        return False
    if is_three:
        is_stamp = words.matches(words.TIME_HEADING, item.name) or item.is_comment
        return (is_named or not person.name or "value" in headed) and not is_stamp
    dense = 4 * person.distinct <= 3 * rows and pairs >= 0.95 * rows
    one_value = (
        len(varying + found["value"]) <= 1 or 5 * max(person.distinct, item.distinct) <= 3 * rows
    )
    return dense and is_named and one_value and (person.is_text or "person" in headed)


def _find_value(
    draft: Draft, headed: Sequence[Column], free: Sequence[Column], key: Column, item: Column
) -> None:
    """The column headed so, or else the one whose numbers belong to neither side alone."""
    numeric = [column for column in free if column.count and not column.is_text]
    varying = [c for c in numeric if not (c.follows(key) or c.follows(item))]
    values = headed or varying or ([] if draft.table.having("conflict") else numeric or free[:1])
    if len(values) > 1:
        draft.ask_which("value", values)
    give("value", values)
    if not draft.table.having("value", "conflict") and draft.ranks is None:
        draft.ask(
            "each row names a person and an item, with no value",
            choice_to("take each person's rows from the best down", ranks=True),
            choice_to("take them all as equally good", ranks=False),
        )


def _limit_of(draft: Draft, column: Column, key: Column, item: Column) -> str:
    """A limit is the side's whose rows all agree on it; or else the side's that it names."""
    name, personal = column.name, column.follows(key)
    if personal == column.follows(item):
        said = name.casefold().replace("_", " ")
        if " per " in said or ("capacity" in said and (PERSON.hints(name) or ITEM.hints(name))):
            personal = PERSON.hints(said.rpartition(" per ")[2])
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
        draft.ask_role("{lines} marks some pairs", [column], "conflict", "allowed", "ignore")
    limits = [x for x in job.limits if (own if x in PERSONAL else other) and "min" not in x]
    if limits and all(map(str.isdigit, cells)) and "score" not in column.name.casefold():
        draft.ask_role("{lines} may be a limit", [column], *limits[:3], "ignore")
