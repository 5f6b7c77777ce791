"""Cells that are not plain numbers: words that score points, and marks that forbid a pair."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count, permutations
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.base.amounts import Amount, format_amount, to_amount
from evenhand.base.arrays import Bools
from evenhand.base.messages import Message, bad_input, quoted
from evenhand.base.options import note_no_effect
from evenhand.base.reading import Choice, Question, choice_to
from evenhand.errors import InputError

#: Points by word, or by rank; or either as the command takes it: ``"yes=3,no=0"``, ``"5,3,1"``.
Scores: TypeAlias = str | Mapping[str, Amount] | Sequence[Amount] | None
#: Points by lower-case word, or by rank from 0. None forbids the pair.
Points: TypeAlias = dict[str | int, Fraction | None]

#: In place of a value, these forbid the pair.
FORBIDDING = frozenset({"x", "conflict", "×", "ｘ"})

#: The bids of EasyChair, CMT and OpenReview, with points to suggest for them.
_SCALES: tuple[dict[str, object], ...] = (
    {"yes": 3, "maybe": 2, "no": 0},
    {"eager": 4, "willing": 3, "in a pinch": 1, "not willing": "x"},
    {"very high": 4, "high": 3, "neutral": 2, "low": -1, "very low": -2},
)
_MOST_WORDS = 12
_COLD = re.compile(
    r"\b(?:no[tn]?|dis|un|last|worst|never|hate|low|least|poor|bad|n[ei]i?[ncs]|nee\b)|n't|ない|[×✗]"
)
_MILD = re.compile(
    r"\(|maybe|neutral|\bok(?!$)|second|fine|medium|somewhat|slight|moderate|need|rather|△|どちら"
)
_STRONG = re.compile(
    r"top|best|first|very|strong|extreme|love|hate|prefer|never|at all|sehr|très|muy|とても|◎"
)


def split_scores(text: str) -> list[str]:
    """The entries between commas. A word may hold a comma and a space, as "Yes, please=3" does."""
    entries: list[list[str]] = []
    has_words, is_open = "=" in text, False
    for part in filter(str.strip, text.split(",")):
        if not (is_open and part.startswith(" ")):
            entries.append([])
        entries[-1].append(part)
        is_open = has_words and "=" not in part and any(map(str.isalpha, part))
    return [",".join(parts) for parts in entries]


def read_scores(scores: Scores) -> Points:
    """The points that the ``scores`` option gives."""
    entries: list[tuple[str | int, object]]
    if isinstance(scores, str):
        parts = [part.rpartition("=") for part in split_scores(scores)]
        if len({sign for _, sign, _ in parts}) != 1:
            raise bad_input(
                '{option.scores} is {scores:quoted}; write "yes=3,maybe=2" or "5,3,1".',
                scores=scores,
                field="scores",
            )
        entries = [(word if sign else k, x.strip()) for k, (word, sign, x) in enumerate(parts)]
    elif scores is not None and hasattr(scores, "items"):
        entries = [(str(word), points) for word, points in scores.items()]
    else:
        entries = list(enumerate(() if scores is None else scores))
    found: Points = {}
    for key, points in entries:
        key = key if isinstance(key, int) else key.strip().casefold()
        what = Message("rank {k}", k=key + 1) if isinstance(key, int) else quoted(key)
        place = Message("{option.scores} for {what}", what=what, field="scores")
        if key in found:
            raise bad_input("{place} is given twice; keep one.", place=place, field="scores")
        found[key] = None if str(points).casefold() in FORBIDDING else to_amount(points, place)
    return found


def forbids(cell: object, worst: float = -math.inf) -> bool:
    """Whether a cell is ``x``, ``conflict``, NaN, or the infinity that is the worst of values."""
    if isinstance(cell, str):
        return cell.strip().casefold() in FORBIDDING
    if isinstance(cell, Decimal):
        return cell.is_nan() or cell == worst
    return isinstance(cell, float | np.floating) and bool(cell != cell or cell == worst)


def scored(
    cells: NDArray[Any], points: Points, place: Callable[[int], str], worst: float = -math.inf
) -> tuple[NDArray[Any], Bools]:
    """Flat cells with words and ranks as their points and blanks as 0; and which forbid a pair."""
    numbered = {_number(key): value for key, value in points.items()}
    numbered.pop(None, None)
    if cells.dtype != object and not numbered:
        _note_unused(points)
        barred = (
            np.isnan(cells) | (cells == worst)
            if cells.dtype.kind == "f"
            else np.zeros(len(cells), dtype=bool)
        )
        return (np.where(barred, 0, cells) if barred.any() else cells), barred
    cells, barred, used = cells.astype(object), np.zeros(len(cells), dtype=bool), False
    for index, cell in enumerate(cells):
        if not numbered and (type(cell) is int or (type(cell) is Decimal and cell.is_finite())):
            continue
        word = cell.strip().casefold() if isinstance(cell, str) else None
        value: object = cell
        if word in points:
            value, used = points[word], True
        elif cell is None or word == "":
            value = 0
        elif forbids(cell, worst):
            value = None
        elif word and _is_word(word):
            raise _unscored(cells, index, points, place)
        elif (
            word is None
            and isinstance(cell, Real | Decimal)
            and (cell in numbered or 1 in numbered)
        ):
            if (
                cell not in numbered
                and cell
                and (0 not in points or cell < 1 or not cell < 10**9 or cell % 1)
            ):
                raise bad_input(
                    "{place} is {cell}, for which {option.scores} has no points; add them.",
                    place=place(index),
                    cell=cell,
                    field="scores",
                )
            value, used = numbered.get(cell, 0), True
        cells[index], barred[index] = 0 if value is None else value, value is None
    _note_unused({} if used else points)
    return cells, barred


def _number(key: str | int) -> object:
    """The cell that a key scores, if it is a number: a rank counts from 1."""
    if isinstance(key, int):
        return key + 1
    return int(key) if key.removeprefix("-").isdecimal() and len(key) < 10 else None


def _is_word(text: str) -> bool:
    """Letters, or marks such as "+" and "◎"."""
    is_mark = all(x == "+" or unicodedata.category(x) == "So" for x in text)
    is_spelt = text.replace(" ", "").replace("/", "").isalpha()
    return is_mark or (is_spelt and text not in ("nan", "inf"))


def _note_unused(points: Points) -> None:
    if points:
        note_no_effect("scores", "no cell holds what it gives points for")


def _unscored(
    cells: NDArray[Any], index: int, points: Points, place: Callable[[int], str]
) -> InputError:
    """Ask what the words are worth. Each answer puts them in an order, the likeliest first."""
    found = {cell.strip().casefold() for cell in cells if isinstance(cell, str)} - {""}
    words = sorted(found - FORBIDDING - points.keys(), key=lambda word: (-_warmth(word), word))
    parts = {"place": place(index), "cell": cells[index]}
    if len(words) > _MOST_WORDS or 0 in points:
        return bad_input(
            "{place} is {cell:quoted}, which is not a number; enter one.", None, **parts
        )
    given = {str(word): "x" if x is None else format_amount(x) for word, x in points.items()}

    def scoring(label: str, worths: Iterable[tuple[str, object]]) -> Choice:
        return choice_to(
            label, scores=",".join(f"{w}={x}" for w, x in (dict(worths) | given).items())
        )

    usual = [scale for scale in _SCALES if {*words, *points} <= scale.keys()]
    choices = [scoring(Message("give them their usual points"), x.items()) for x in usual]
    if not choices and len(words) > 1 and not points:
        top = len(words) - (_warmth(words[-1]) < 0)
        for order in permutations(words) if len(words) < 4 else (words, words[::-1]):
            label = Message("value them in the order {words:comma}", words=order)
            choices.append(scoring(label, zip(order, count(top, -1))))
    for worth in () if choices else "10x" if words == ["+"] else "01x":
        label = Message("count it as {worth}", worth=worth)
        choices.append(scoring(label, ((word, worth) for word in words)))
    doubt = Message("{place} is {cell:quoted}, a word whose worth is not known", **parts)
    return Question.about("words", doubt, choices, cells[index])


def _warmth(word: str) -> int:
    """A guess at how much a word likes something. It only orders the answers to a question."""
    sign = -1 if _COLD.search(word) else 0 if _MILD.search(word) else 1
    return sign * (2 if _STRONG.search(word) else 1)
