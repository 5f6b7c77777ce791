"""What the cells of values mean: the words among them, the decimal mark, and which end is best."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.messages import Message
from evenhand.base.preferences import SURE_RANKS, rank_evidence
from evenhand.base.reading import Choice
from evenhand.base.vocabulary import RANK, VALUE
from evenhand.files import words
from evenhand.files.columns import Column
from evenhand.files.draft import Draft
from evenhand.files.numbers import NumberStyle, which_mark
from evenhand.files.purpose import LIMITS

_BEST = re.compile(
    r"(\d+) ?(?:[=:(–-]|is|being|for|means|as) ?(?:the |your |my |am |le |la )?"
    r"(?:best|first|top|most|highest|fav|lieb|mejor|meilleur|préf)",
    re.IGNORECASE,
)
_MEASURE = re.compile(
    r"(?i)(?:\d ?|[(_\[])(?:km|miles?|mi|min|mins|minutes)\b|\b(?:km|miles|minutes)$"
)
_RANKS = Choice("ranks", Message("take them as ranks, with 1 the best"), {"ranks": True})
_SCORES = Choice("scores", Message("take them as scores, where more is better"), {"ranks": False})
_COSTS = Choice("costs", Message("take them as costs, where less is better"), {"minimise": True})


def describe(draft: Draft) -> None:
    table = draft.table
    columns = table.having("values", "value")
    rows = np.array([row.role == "values" for row in table.rows] or [True] * table.size)
    has_numbers = any((~np.isnan(column.numbers) & rows).any() for column in columns)
    texts = {text: text.casefold() for column in columns for text in _texts(column, rows)}
    for cell, row, column in _formulas(draft, columns, rows):
        doubt = Message(
            "{place} is a formula with no saved value, or one that failed; recalculate it in a "
            "spreadsheet program and save it",
            place=table.place(row, column),
        )
        whole = table.rows and len(columns) > 1 and all(c.texts()[row] == cell for c in columns)
        draft.ask_role(doubt, [table.rows[row] if whole else column], "ignore")
    _describe_words(
        draft, {t: word for t, word in texts.items() if t not in draft.words}, has_numbers
    )
    find_decimal_mark(draft, table.having("values", "value", *LIMITS))
    if draft.ranks is None and not has_numbers and any(map(words.ordinal, texts)):
        draft.ranks = True
    known = {*draft.words, *draft.options.keep}
    if draft.ranks and (
        left := [t for t in texts if t not in known and texts[t] not in draft.job.value_words]
    ):
        _ask_about_rank(draft, min(left), _pairs(draft, columns, rows)[2])
    if draft.ranks is None and columns and not (0 in draft.job.points or "1" in draft.job.points):
        draft.heading += " " + " ".join(sorted(texts))[:2000]
        _find_direction(draft, columns, rows)


def _ask_about_rank(draft: Draft, word: str, items: int) -> None:
    answers = [
        Choice("last", Message("take it as the last rank"), {"same": f"{word}={items}"}),
        Choice("blank", Message("take it as no answer"), {"blank": word}),
        Choice("forbid", Message("forbid those pairs"), {"same": f"{word}=x"}),
    ]
    draft.ask("words", Message("{word:quoted} stands among the ranks", word=word), answers, word)


def has_measure(text: str) -> bool:
    return bool(_MEASURE.search(text))


def ranks_in_rows(people: Floats) -> float:
    filled = ~np.isnan(people)
    return rank_evidence(np.nonzero(filled)[0], people[filled], people.shape[1])


def _texts(column: Column, rows: np.ndarray) -> list[str]:
    if not column.words or rows.all():
        return list(column.words)
    cells = (column.exact.cells[code] for code in np.unique(column.exact.codes[rows]).tolist())
    return [str(cell) for cell in cells if cell in column.words]


def _formulas(
    draft: Draft, columns: Sequence[Column], rows: np.ndarray
) -> list[tuple[str, int, Column]]:
    return [
        (cell, int(found.argmax()), column)
        for column in (() if draft.table.sheet.separator else columns)
        for code, cell in enumerate(column.exact.cells)
        if isinstance(cell, str) and cell.startswith("a formula ")
        if (found := (column.exact.codes == code) & rows).any()
    ]


def _describe_words(draft: Draft, texts: dict[str, str], has_numbers: bool) -> None:
    """Those that are left are the job's to score or to refuse."""
    job, left = draft.job, {}
    for text, word in texts.items():
        label, number = word.partition(" - ")[2], words.number_in(text)
        if word in job.points:
            continue
        if label in job.points:
            draft.words[text] = label
        elif word in words.UNANSWERED or label in words.UNANSWERED:
            draft.words[text] = "0" if job.name == "rent" and word in words.DASHES else ""
        elif job.name != "rent" and words.forbids(label or word):
            draft.words[text] = "x"
        elif number is not None and not (has_numbers and words.ordinal(text) and number > 1):
            draft.words[text] = str(number)
        elif job.name == "assign" and word in words.NO_CHOICE - {"nan"}:
            draft.words[text] = ""
        else:
            left[text] = word
    marks = set(left.values())
    if has_numbers or job.name == "rent" or not left:
        return
    symbol = len(marks) == 1 and len(min(marks)) == 1 and not marks <= words.TICKS | words.YES
    if symbol and len(left) == len(texts) and job.takes_scores and not job.points:
        mark = min(left)
        doubt = Message(
            "every filled cell is {mark:quoted}, which may be a tick or a conflict", mark=mark
        )
        answers = [
            Choice("tick", Message("take it as a tick"), {"scores": f"{mark}=1"}),
            Choice("forbid", Message("forbid those pairs"), {"scores": f"{mark}=x"}),
        ]
        draft.ask("ticks", doubt, answers, mark)
    plain = job.name == "assign" and not job.points
    yes, no = (words.TICKS | words.YES, words.NO) if plain else (words.TICKS, frozenset())
    if marks <= yes | no | job.value_words:
        draft.words |= {
            text: "1" * (word in yes) for text, word in left.items() if word in yes | no
        }


def find_decimal_mark(draft: Draft, columns: Sequence[Column]) -> None:
    """Only a number such as "1.200" leaves it open, and then only if no other shows the mark."""
    table = draft.table
    known = (table.style.known or {}).values() if sum(c.numeric for c in columns) else ()
    if draft.decimal or not any(found and found.ambiguous for found in known):
        return
    style = NumberStyle(known=table.style.known)
    undecided = style.study(dict.fromkeys(cell for c in columns for cell in c.quick.cells))
    if undecided and not any(len(column.quick.floats) for column in columns):
        draft.decimal = style.likely_mark(undecided, table.sheet.separator) or ""
        column = next(column for column in columns if undecided[0] in column.quick.cells)
        row = column.texts().index(undecided[0])
        place = Message("{source}: {doubt}", source=table.source, doubt=table.place(row, column))
        question = which_mark(place, undecided[0], draft.decimal or ".")
        if not draft.decimal:
            raise question
        draft.doubts.append(question)


def _find_direction(draft: Draft, columns: Sequence[Column], rows: np.ndarray) -> None:
    """Ranks and costs are never maximised in silence."""
    job, (person, values, items) = draft.job, _pairs(draft, columns, rows)
    heading = draft.heading + " " + (columns[0].name if draft.shape == "long" else "")
    if job.minimise or not len(values):
        return
    costly = [words.COST.hints(column.name) or has_measure(column.name) for column in columns]
    is_cost = words.COST.hints(heading) or has_measure(heading) or 2 * sum(costly) > len(costly) > 1
    if job.name == "assign" and (
        is_cost or any(has_measure(str(c.quick.cells[:2])) for c in columns[:3])
    ):
        draft.ask("ranks", Message("the numbers may be costs or distances"), [_COSTS, _SCORES])
    odd = (values < 0) | (values > max(2 * items, 10))
    if (
        job.name == "assign"
        and odd.any()
        and np.ptp(values[odd]) == 0
        and f"{values[odd][0]:g}" not in draft.words
        and rank_evidence(person[~odd], values[~odd], items) >= SURE_RANKS
    ):
        filler = f"{values[odd][0]:g}"
        doubt = Message("the numbers may be ranks, with {filler} for no answer", filler=filler)
        draft.ask(
            "ranks", doubt, [replace(_RANKS, options={"ranks": True, "blank": filler}), _SCORES]
        )
    if values.min() < 0 or values.max() > max(2 * items, 10) or (values % 1).any():
        return
    if best := _BEST.search(heading):
        draft.ranks = best[1] == "1"
        return
    bits, said = rank_evidence(person, values, items), RANK.hints(heading)
    from_zero = values.min() == 0 and rank_evidence(person, values + 1, items) >= SURE_RANKS
    if (said or words.CHOICE.names(heading)) and bits > 0 and not from_zero:
        draft.ranks = True
        return
    bits = max(bits, _loose_rank_evidence(person, values, items))
    says_scores = job.name != "assign" or (VALUE.hints(heading) and not words.CHOICE.hints(heading))
    doubt = Message("the numbers may be ranks, where 1 is best, or scores, where more is better")
    answers = [_COSTS, _SCORES, _RANKS] if from_zero and job.name == "assign" else [_RANKS, _SCORES]
    if (
        job.name == "assign"
        and draft.shape == "wide"
        and all(c.name[-1:].isdigit() for c in columns)
    ):
        answers.append(draft.as_role("choices", columns))
    if said or (bits >= SURE_RANKS and not says_scores):
        draft.ask("ranks", doubt, answers)
    if job.name == "rent" and bits >= SURE_RANKS:
        doubt = Message("these numbers look like ranks, but rent needs bids in money")
        draft.ask("ranks", doubt, [_SCORES, _RANKS], weak=True)
    elif bits >= (SURE_RANKS if says_scores else SURE_RANKS / 2):
        draft.ask("ranks", doubt, [_SCORES, answers[0]], weak=True)


def _pairs(draft: Draft, columns: Sequence[Column], rows: np.ndarray) -> tuple[Ints, Floats, int]:
    """Each number's person, the numbers, and how many items there are."""

    def numbers(column: Column) -> Floats:
        found = column.numbers.copy() if column.words else column.numbers
        for word in column.words.keys() & draft.words.keys():
            if draft.words[word].isdigit() and not draft.words[word] == "1" != word[:1]:
                found[column.quick.codes == column.quick.cells.index(word)] = int(draft.words[word])
        return found[rows]

    if draft.shape == "long":
        values, (who, what) = (
            numbers(columns[0]),
            (draft.table.having(x) for x in ("person", "item")),
        )
        person = max(draft.table.having("id") + who, key=lambda c: c.distinct).exact.codes[rows]
        return person[~np.isnan(values)], values[~np.isnan(values)], what[0].distinct
    table = np.column_stack(list(map(numbers, columns)))
    table = table if draft.job.people_are_rows != draft.transposed else table.T
    return np.nonzero(~np.isnan(table))[0], table[~np.isnan(table)], table.shape[1]


def _loose_rank_evidence(person: Ints, values: Floats, items: int) -> float:
    """Bits for ranks with ties or gaps: nearly everyone has a 1, and far fewer ties than scores."""
    person, ranks = person[values > 0], values[values > 0].astype(np.int64)
    if not len(ranks) or ranks.max() > items + 1 or ranks.max() < 3:
        return 0
    lengths, shares = np.bincount(person), np.bincount(ranks) / len(ranks)
    alike = np.unique(person * (ranks.max() + 1) + ranks, return_counts=True)[1]
    ties, expected = (
        (alike * (alike - 1)).sum() / 2,
        (lengths * (lengths - 1)).sum() / 2 * (shares @ shares),
    )
    has_first = np.bincount(person, ranks == 1) > 0
    if ties >= 0.6 * expected or has_first.sum() < 0.85 * np.count_nonzero(lengths):
        return 0
    fewer = (expected - ties + (ties and ties * math.log(ties / expected))) / math.log(2)
    return float(fewer - np.log2(1 - (1 - shares[1]) ** lengths[has_first]).sum()) - 2
