"""The files of ``openreview-matcher``, as its command line defines them, and OpenReview's edges."""

import numpy as np

from evenhand.base.vocabulary import ITEM, PERSON, Vocabulary
from evenhand.files import words
from evenhand.files.columns import Column
from evenhand.files.draft import Draft


def describe(draft: Draft) -> bool:
    """Scores and constraints are rows of paper, reviewer and number, with no header."""
    columns = draft.table.columns
    if draft.has("head", "tail"):
        draft.know({"head": "item", "tail": "person", "weight": "value"}, "long", "attribute")
    elif not draft.table.header and len(draft.open) == 3 and draft.options.transpose is None:
        if _are_reviewers(columns[0]) or not (_are_reviewers(columns[1]) or _are(columns[0], ITEM)):
            return False
        if not columns[1].words:
            return False
        draft.know({"@a": "item", "@b": "person", "@c": "value"}, shape="long")
    else:
        return False
    for column in draft.table.having("value"):  # Where scores run from 0 upwards, -1 is a conflict.
        if set(np.unique(column.numbers[column.numbers < 0])) == {-1} and draft.shape == "long":
            draft.words["-1"] = "x"
    return True


def _are_reviewers(column: Column) -> bool:
    accounts = (words.matches(words.ACCOUNT, word) for word in column.words)
    return (not column.numeric and all(accounts)) or _are(column, PERSON)


def _are(column: Column, kind: Vocabulary) -> bool:
    """Whether its names are like "paper1" or "reviewer1", as in the matcher's own examples."""
    stems = (word.rstrip("0123456789_- ") for word in column.words)
    return not column.numeric and column.distinct > 1 and all(map(kind.names, stems))
