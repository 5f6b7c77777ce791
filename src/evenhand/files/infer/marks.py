"""What the cells of values mean: the words among them, the decimal mark, and which end is best."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.base.feedback import note
from evenhand.base.messages import Message
from evenhand.base.preferences import SURE_RANKS, rank_evidence
from evenhand.base.reading import choice_to
from evenhand.base.vocabulary import RANK, VALUE
from evenhand.files import words
from evenhand.files.columns import Column
from evenhand.files.draft import Draft
from evenhand.files.numbers import NumberStyle, readings, which_mark
from evenhand.files.purpose import LIMITS

_BEST = re.compile(
    r"(?i)(\d+) ?(?:[=:(–-]|is|being|for|means|as) ?(?:the |your |my |am |le |la )?"
    r"(?:best|first|top|most|highest|fav|lieb|mejor|meilleur|préf)"
)
_MEASURE = re.compile(r"(?i)(?:\d ?|[(_\[])(?:km|miles?|mins?|minutes)\b|\b(?:km|miles|minutes)$")
_RANKS = choice_to("take them as ranks, with 1 the best", ranks=True)
_COSTS = choice_to("take them as costs, where less is better", minimise=True)
SCORES = choice_to("take them as scores, where more is better", ranks=False)


def describe(draft: Draft) -> None:
    table, job = draft.table, draft.job
    columns = table.having("values", "value")
    rows = np.ones(table.size, bool)
    rows[[row.index for row in table.rows if row.role != "values"]] = False
    has_numbers = any((~np.isnan(column.numbers) & rows).any() for column in columns)
    texts = {text for column in columns for text in _texts(column, rows)}
    _ask_about_formulas(draft, [] if table.sheet.separator else columns, rows)
    _describe_words(draft, sorted(texts - draft.words.keys()), has_numbers)
    find_decimal_mark(draft, table.having("values", "value", *LIMITS))
    if draft.ranks is None and not has_numbers and any(map(words.ordinal, texts)):
        draft.ranks = True
    is_told = 0 in job.points or "1" in job.points or job.minimise
    if draft.ranks is None and columns and not is_told:
        _find_direction(draft, columns, rows, " ".join(sorted(texts))[:2000])
    unread = [x for x in texts - draft.words.keys() if x.casefold() not in job.value_words]
    for word in sorted(unread)[:1] if draft.ranks else ():
        draft.ask(
            "{word:quoted} stands among the ranks",
            choice_to("take it as the last rank", same=f"{word}={_pairs(draft, columns, rows)[2]}"),
            choice_to("take it as no answer", blank=word),
            choice_to("forbid those pairs", same=f"{word}=x"),
            word=word,
        )


def find_decimal_mark(draft: Draft, columns: Sequence[Column]) -> None:
    """Only a number such as "1.200" leaves it open, and then only if no other shows the mark."""
    table, style = draft.table, NumberStyle(known=draft.table.style.known)
    known = (style.known or {}).values() if sum(column.numeric for column in columns) else ()
    if draft.decimal or not any(found and found.ambiguous for found in known):
        return
    undecided = style.study(dict.fromkeys(cell for c in columns for cell in c.quick.cells))
    if not undecided or any(len(column.quick.floats) for column in columns):
        return
    text, draft.decimal = undecided[0], style.likely_mark(undecided, table.sheet.separator) or ""
    column = next(column for column in columns if text in column.quick.cells)
    place = table.place(column.texts().index(text), column)
    question = which_mark(table.within(place), text, draft.decimal or ".")
    if not draft.decimal:
        raise question
    # Money has no third decimal place, so beside a currency there is no doubt.
    draft.doubts += [question] * (not getattr(readings(text), "currency", None))


def _texts(column: Column, rows: Bools) -> list[str]:
    if not column.words or rows.all():
        return list(column.words)
    cells = (column.exact.cells[code] for code in set(column.exact.codes[rows].tolist()))
    return [str(cell) for cell in cells if cell in column.words]


def _ask_about_formulas(draft: Draft, columns: Sequence[Column], rows: Bools) -> None:
    for column in (column for column in columns if np.isnan(column.numbers[column.filled]).any()):
        for row, text in enumerate(column.texts()):
            if rows[row] and text.startswith("a formula "):
                across = [other.texts()[row] for other in columns]
                whole = draft.table.rows and across.count(text) == len(across) > 1
                draft.ask_role(
                    "{place} is a formula with no saved value, or one that failed; recalculate it "
                    "in a spreadsheet program and save it",
                    [draft.table.rows[row] if whole else column],
                    "ignore",
                    place=draft.table.place(row, column),
                )


def _describe_words(draft: Draft, texts: Sequence[str], has_numbers: bool) -> None:
    """Those that are left are the job's to score or to refuse."""
    job, left = draft.job, {}
    blanks = words.UNANSWERED | (words.NO_CHOICE if job.name == "assign" else frozenset())
    for text in (text for text in texts if text.casefold() not in job.points):
        word, number = text.casefold(), words.number_in(text)
        label = word.partition(" - ")[2]
        if label in job.points:
            draft.words[text] = label
        elif word in blanks or label in words.UNANSWERED:
            draft.words[text] = "0" if job.name == "rent" and word in words.DASHES else ""
        elif job.name != "rent" and words.forbids(label or word):
            draft.words[text] = "x"
        elif number is not None and not (has_numbers and words.ordinal(text) and number > 1):
            draft.words[text] = str(number)
        else:
            left[text] = word
    if has_numbers or job.name == "rent" or not left:
        return
    marks, mark = set(left.values()), min(left)
    symbol = len(marks) == len(mark) == 1 and not marks <= words.TICKS | words.YES
    if symbol and len(left) == len(texts) and job.takes_scores and not job.points:
        draft.ask(
            "every filled cell is {mark:quoted}, which may be a tick or a conflict",
            choice_to("take it as a tick", scores=f"{mark}=1"),
            choice_to("forbid those pairs", scores=f"{mark}=x"),
            mark=mark,
        )
    plain = job.name == "assign" and not job.points
    yes, no = (words.TICKS | words.YES, words.NO) if plain else (words.TICKS, frozenset())
    if marks <= yes | no | job.value_words:
        draft.words |= {text: "1" * (x in yes) for text, x in left.items() if x in yes | no}


def _find_direction(draft: Draft, columns: Sequence[Column], rows: Bools, scale: str) -> None:
    """Ranks and costs are never maximised in silence. ``scale`` has the words in the cells."""
    is_assign, (person, values, items) = draft.job.name == "assign", _pairs(draft, columns, rows)
    heading = f"{draft.heading} {columns[0].name if draft.shape == 'long' else ''} {scale}".strip()
    own = [f"{column.quick.cells[:2]} {column.name}" for column in columns[:20]]
    costly = [words.COST.hints(text) or bool(_MEASURE.search(text)) for text in (heading, *own)]
    if not len(values):
        return
    amounts = (readings(str(cell)) for column in columns[:20] for cell in column.quick.cells[:2])
    is_money = any(x and x.currency for x in amounts) and not VALUE.hints(heading)
    if is_assign and (costly[0] or is_money or 2 * sum(costly) > len(own)):
        draft.ask("the numbers may be costs or distances", _COSTS, SCORES)
    odd = (values < 0) | (values > max(2 * items, 10)) | (values % 1 > 0)
    if odd.any():
        filler = f"{values[odd][0]:g}"
        is_one = is_assign and np.ptp(values[odd]) == 0 and filler not in draft.words
        if is_one and rank_evidence(person[~odd], values[~odd], items) >= SURE_RANKS:
            ranks = replace(_RANKS, options={"ranks": True, "blank": filler})
            draft.ask("the numbers may be ranks, with {x} for no answer", ranks, SCORES, x=filler)
        return
    bits, said = rank_evidence(person, values, items), RANK.hints(heading)
    from_zero = values.min() == 0 and rank_evidence(person, values + 1, items) >= SURE_RANKS
    if best := _BEST.search(heading):
        draft.ranks = best[1] == "1"
    elif (said or words.CHOICE.names(heading)) and bits > 0 and not from_zero:
        draft.ranks = True
    else:
        bits = max(bits, _loose_rank_evidence(person, values, items), SURE_RANKS * from_zero)
        scores = not is_assign or (VALUE.hints(heading) and not words.CHOICE.hints(heading))
        answers = [*[_COSTS] * bool(from_zero and is_assign), _RANKS, SCORES]
        if is_assign and draft.shape == "wide" and all(c.name[-1:].isdigit() for c in columns):
            answers.append(draft.as_role("choices", columns))
        doubt = Message("the numbers may be ranks, where 1 is best, or scores")
        if said or (bits >= SURE_RANKS and not scores):
            draft.ask(doubt, *answers)
        if bits >= SURE_RANKS and draft.job.name == "rent":
            note("These numbers look like ranks, but more is better; give bids in money.")
        elif bits >= (SURE_RANKS if scores else SURE_RANKS / 2):
            draft.ask(doubt, SCORES, answers[0], weak=True)


def _pairs(draft: Draft, columns: Sequence[Column], rows: Bools) -> tuple[Ints, Floats, int]:
    """Each number's person, the numbers, and how many items there are."""

    def numbers(column: Column) -> Floats:
        found = column.numbers.copy() if column.words else column.numbers
        for word in (word for word in column.words if words.number_in(word) and word[0] != "★"):
            found[column.quick.codes == column.quick.cells.index(word)] = words.number_in(word)
        return found[rows]

    if draft.shape == "long":
        key = max(draft.table.having("id", "person"), key=lambda column: column.distinct)
        filled = ~np.isnan(values := numbers(columns[0]))
        return key.exact.codes[rows][filled], values[filled], draft.table.having("item")[0].distinct
    table = np.column_stack(list(map(numbers, columns)))
    table = table if draft.job.people_are_rows != draft.transposed else table.T
    return np.nonzero(~np.isnan(table))[0], table[~np.isnan(table)], table.shape[1]


def _loose_rank_evidence(person: Ints, values: Floats, items: int) -> float:
    """Bits for ranks with ties or gaps: nearly everyone has a 1, and far fewer ties than scores."""
    person, ranks = person[values > 0], values[values > 0].astype(np.int64)
    if not 3 <= ranks.max(initial=0) <= items + 1:
        return 0
    lengths, shares = np.bincount(person), np.bincount(ranks) / len(ranks)
    alike = np.unique(person * (ranks.max() + 1) + ranks, return_counts=True)[1]
    ties, expected = alike @ (alike - 1) / 2, lengths @ (lengths - 1) / 2 * (shares @ shares)
    has_first = np.bincount(person, ranks == 1) > 0
    if ties >= 0.6 * expected or has_first.sum() < 0.85 * np.count_nonzero(lengths):
        return 0
    fewer = (expected - ties + (ties and ties * math.log(ties / expected))) / math.log(2)
    # Two bits are for having looked at the same numbers in a second way.
    return float(fewer - np.log2(1 - (1 - shares[1]) ** lengths[has_first]).sum()) - 2
