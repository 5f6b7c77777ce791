"""Moodle's Fair Allocation (``ratings_and_allocations_table.php``), and its ordering question."""

from evenhand.files import words
from evenhand.files.columns import Column
from evenhand.files.draft import Draft


def describe(draft: Draft) -> bool:
    return _describe_ratings(draft) or _describe_ordering(draft)


def _describe_ratings(draft: Draft) -> bool:
    """Each choice has three columns: its rating, that rating in words, and the allocation.

    A higher rating is better, even where the words say "1. Choice", and 0 refuses the choice.
    """
    columns = draft.table.columns
    triples = [
        (rating, text, allocation)
        for rating, text, allocation in zip(columns, columns[1:], columns[2:], strict=False)
        if all(_follows(rating, other) for other in (text, allocation)) and text.words
    ]
    if len(triples) < 2 or any(rating.words for rating, _, _ in triples):
        return False
    ranked = any(words.ordinal(word) for _, text, _ in triples for word in text.words)
    for rating, text, allocation in triples:
        kept = text if ranked else rating
        for column in (rating, text, allocation):
            column.role = column.role if column is kept or not column.is_open else "check"
        draft.names[kept], kept.settled = rating.name, True
        if ranked:
            draft.words |= {word: str(words.ordinal(word) or "") for word in text.words}
    draft.words |= {} if ranked else {"0": "x"}
    draft.shape, draft.ranks = "wide", ranked if draft.ranks is None else draft.ranks
    return True


def _follows(rating: Column, other: Column) -> bool:
    suffix = other.name.removeprefix(rating.name)
    return suffix != other.name and suffix.lstrip().startswith("- ")


def _describe_ordering(draft: Draft) -> bool:
    """A quiz's report of responses gives an ordering as "{first} {second}"."""
    found = [
        c for c in draft.open if c.words and all("} {" in word or word == "-" for word in c.words)
    ]
    if len(found) == 1 and len(found[0].vocabulary):
        draft.choose(found, role="ranking")
    return bool(draft.choices and found)
