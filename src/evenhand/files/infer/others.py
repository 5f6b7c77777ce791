"""The columns that hold no preferences. One is set aside only if its cells cannot matter."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message
from evenhand.base.reading import Choice
from evenhand.base.vocabulary import NAME, RANK, Vocabulary, words_of
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column, Line, joined
from evenhand.files.draft import Draft
from evenhand.files.purpose import LIMITS, Purpose
from evenhand.files.words import folded

#: What a heading can mean over a cell for each person, and over a cell for each item.
_FOR_EACH_PERSON = (
    (words.BUDGET, "budget"),
    (words.LEAST, "person_min"),
    (words.MOST, "person_max"),
    (words.NEEDED, "person_max"),
    (words.ENTITLEMENT, "entitlement"),
    (words.START, "start"),
    (words.PRIORITY, "priority"),
    (words.SERIAL, "label"),
    (words.ABOUT_PEOPLE, "attribute"),
)
_FOR_EACH_ITEM = (
    (words.LEAST, "item_min"),
    (words.BEDS, "beds"),
    (words.MOST, "item_max"),
    (words.PLACES, "item_max"),
    (words.NEEDED, "item_max"),
    (words.QUANTITY, "quantity"),
    (words.PRICE, "price"),
    (words.SERIAL, "label"),
    (words.ABOUT_ITEMS, "attribute"),
)
#: Never more than a hint, since an item may well be called so.
_HINTS = ((words.SHARES, "entitlement"), (words.PLACES, "person_max"))
#: Where a job has a meaning of its own for one of those.
_IN_JOB = {
    ("rent", "person_max"): "budget",
    ("rent", "item_max"): "beds",
    ("stream", "item_max"): "quantity",
    ("share", "item_max"): "quantity",
    ("market", "quantity"): "item_max",
    ("assign", "quantity"): "item_max",
}
_NEGATIVE = re.compile(r"(?i)\b(?:not?|non|nicht\w*|kein\w*|pas|dis\w+|un\w+)\b|n.t\b|ない|不")
_ONLY_IN = {"start": "share", "price": "share", "priority": "assign"}
_KNOWN = [known for known, _ in (*_FOR_EACH_PERSON, *_FOR_EACH_ITEM)]
_ANY = Vocabulary.of_all(
    *_KNOWN, words.SHARES, words.SUM, words.CHECK, words.CONFLICT, words.COMMENT
)


def may_mean_more(name: str) -> bool:
    """A quick first test. "Lot 5" and "Year 7" are only names."""
    return (name.endswith(("?", ")")) or not re.search(r"\d", name)) and _ANY.hints(name)


@lru_cache(maxsize=1024)
def is_special(name: str) -> bool:
    """Whether a heading plainly names a limit or a label, on either axis."""
    return name not in words.ALSO_NAMES and any(known.names(name) for known in _KNOWN)


def is_detail(heading: str) -> bool:
    return any(v.names(heading) for v in (words.ABOUT_PEOPLE, words.SERIAL, words.MOST))


def meaning_of(name: str, personal: bool, job: Purpose) -> tuple[str, bool]:
    """The role that a heading suggests, if any, and whether it says that and nothing else."""
    meanings = [
        (known, _IN_JOB.get((job.name, role), role))
        for known, role in (_FOR_EACH_PERSON if personal else _FOR_EACH_ITEM)
        if _ONLY_IN.get(role, job.name) == job.name
    ]
    if not may_mean_more(name):
        return "", False
    for known, role in meanings:
        if known.names(name):
            is_heirloom = personal and not job.people_are_rows and role not in job.limits
            return role, not is_heirloom and (personal or name not in words.ALSO_NAMES)
    for known, role in [*meanings, *_HINTS * personal]:
        role = _IN_JOB.get((job.name, role), role)
        possible = role in job.limits if role in LIMITS else not personal or job.takes_scores
        if possible and known.hints(name):
            return role, False
    return "", False


def likely_people(draft: Draft) -> set[str]:
    """How people might call one another, before the column of names has been chosen."""
    headed = [
        c for c in draft.table.columns if NAME.names(c.name) or words.FIRST_NAME.names(c.name)
    ]
    return _callings(draft.naming or headed or draft.table.columns[:1], draft)


def names_people(column: Column, people: Collection[str]) -> bool:
    return _share_naming(column, people) >= 0.5


def estate_role(line: Line, job: Purpose) -> str:
    known = words.ESTATE.items() if job.name == "share" else ()
    return next((role for role, own in known if own.names(line.name)), "")


def describe_texts(draft: Draft, columns: Sequence[Column], options: Collection[str]) -> None:
    """``options`` are what the other columns stand for, folded."""
    job, friends = draft.job, []
    worded = job.name == "assign" and any(column.words for column in columns)
    people = _callings(draft.naming, draft) if worded else set()
    for column in columns:
        column.role = estate_role(column, job) or "attribute"
        if job.name == "assign" and column.name.casefold() == "with":
            column.role = "with"
        if column.role != "attribute" or job.name == "rent" or not column.count or column.is_time:
            continue
        if people and column.words and names_people(column, people):
            friends += [column] * (not _is_own_name(column, draft))
        elif share := _share_naming(column, options) or 0.5 * _may_be_choice(draft, column):
            if words.CONFLICT.names(column.name):
                column.role = "conflict"
            elif share >= 0.5 or words.CANNOT.hints(column.name):
                _ask_about_options(draft, column)
    if friends:
        wish = draft.as_role("with", friends, Message("try to put each with someone they named"))
        draft.ask_role("the cells of {lines} name people", friends, wish, "ignore")


def describe_numbers_beside_choices(draft: Draft, column: Column, options: Collection[str]) -> None:
    role, is_plain = meaning_of(column.name, True, draft.job)
    numbers = column.numbers[column.filled]
    are_counts = np.isin(numbers, range(len(options) + 1)).all()
    after = column.index > max(c.index for own in draft.choices.values() for c in own)
    column.role = "label" if role == "label" else "attribute"
    if role in LIMITS and (is_plain or are_counts):
        column.role = role
        draft.check_limit([column])
    elif role == "priority" or RANK.names(column.name):
        ask_about_priority(draft, column, weak=role != "priority")
    elif not role and after and _share_naming(column, options) == 1:
        _ask_about_options(draft, column)
    elif not role and are_counts and column.name.endswith(("?", "？")) and draft.job.takes_scores:
        draft.ask_role("{lines} may be a limit", [column], "attribute", "person_max", weak=True)


def describe_quantity(draft: Draft, line: Line, numbers: Floats) -> None:
    """The values beside a quantity may be for one of a kind, or for the lot."""
    line.role = "attribute"
    several = ((numbers == 0) | (numbers > 1)).any() and not (numbers % 1 > 0).any()
    if draft.job.name == "share" and several:
        draft.ask_role(
            "{lines} seems to say how many there are of each item",
            [line],
            draft.as_role("item_max", [line], Message("share them one by one, each at that value")),
            draft.as_role("ignore", [line], Message("give each lot whole to one person")),
            *["values"] * (draft.shape == "wide"),
        )


def ask_about_priority(draft: Draft, line: Line, weak: bool = False) -> None:
    low = draft.as_role("priority", [line], Message("let 1 go first"), priority_ranks=True)
    high = draft.as_role("priority", [line], Message("let the highest go first"))
    answers: list[str | Choice] = ["attribute", low, high] if weak else [low, high, "ignore"]
    answers += ["values"] * (draft.shape == "wide")
    draft.ask_role("{lines} may say who goes first", [line], *answers, weak=weak)


def _ask_about_options(draft: Draft, column: Column) -> None:
    """A column that names what the other columns stand for, and is none of the choices."""
    lines, job = [column], draft.job
    if not job.people_are_rows:
        answers = "ignore", "to" if job.name == "share" else "conflict"
        draft.ask_role(
            "the cells of {lines} name people", lines, *answers, weak=job.name == "stream"
        )
        return
    offered = {
        "ignore": draft.as_role("ignore", lines),
        "conflict": draft.as_role("conflict", lines, Message("forbid what it names")),
        "choices": draft.as_role("choices", lines, Message("take it as a further choice")),
        "allowed": draft.as_role("allowed", lines, Message("allow only what it names")),
    }
    if draft.shape == "wide":
        offered["choices"] = draft.as_role("values", lines)
    is_veto, is_backup = words.CANNOT.hints(column.name), words.FAVOURITE.hints(column.name)
    is_negative = is_veto or _NEGATIVE.search(column.name)
    likeliest = "conflict" if is_negative else "choices" if is_backup else "ignore"
    first = offered.pop(likeliest)
    draft.ask_role(
        "the cells of {lines} may name options", lines, first, *offered.values(), weak=is_veto
    )


def _may_be_choice(draft: Draft, column: Column) -> bool:
    """Whether its heading asks for a choice, and its cells are names and not reasons."""
    asks = any(
        v.hints(column.name) for v in (words.CHOICE, words.CONFLICT, words.CANNOT, words.FAVOURITE)
    )
    short = len(words_of(column.name)) < 4 and max(map(len, column.words), default=99) < 25
    return bool(draft.choices) and asks and short and not column.vocabulary & words.RATINGS


def _callings(columns: Sequence[Column], draft: Draft) -> set[str]:
    """Each full name and address, and each part of one."""
    addresses = [c for c in draft.table.columns if c.is_address]
    names = {*(joined(columns) if columns else ()), *(x for c in addresses for x in c.words)}
    whole = set(map(folded, names))
    parts = {part for name in whole for part in name.partition("@")[0].split()}
    return (whole | {part for part in parts if part.isalpha() and len(part) > 1}) - {""}


def _is_own_name(column: Column, draft: Draft) -> bool:
    if column.is_address and column is next(c for c in draft.table.columns if c.is_address):
        return True
    own = zip(column.texts(), joined(draft.naming or [column]), strict=True)
    return 2 * sum(folded(cell) in folded(name) for cell, name in own if cell) > column.count


def _share_naming(column: Column, names: Collection[str]) -> float:
    """The share of its answers that give some of these names, whole or in a list."""
    hits = total = 0
    counts = np.bincount(column.exact.codes).tolist()
    for cell, parts, count in zip(column.exact.cells, column.lists, counts, strict=True):
        if (text := folded(as_name(cell))) not in words.NO_CHOICE and text not in words.NO:
            listing = parts and 2 * sum(folded(part) in names for part in parts) >= len(parts)
            total += count
            hits += count * bool(text in names or listing or all(x in names for x in text.split()))
    return hits / max(total, 1)
