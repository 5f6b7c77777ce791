"""Whether a line of numbers is a limit or a label, and not one more person or item.

Its cells are compared with the others', wherever it stands and whatever it is called:

===========  ===================================================================================
belongs      A pattern needs it, as when everyone spreads 100 points or ranks every option.
alike        Nothing sets it apart.
differs      Its numbers are larger or smaller, as one person's may be. That is worth a doubt.
apart        It breaks a pattern that the others keep, or lies off their scale.
===========  ===================================================================================

A heading then says what it is. If the cells and the heading disagree, the user is asked.
"""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message
from evenhand.base.preferences import SURE_RANKS
from evenhand.base.reading import Choice
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Axis, Line, described
from evenhand.files.infer import others
from evenhand.files.infer.marks import ranks_in_rows
from evenhand.files.infer.matrix import (
    Matrix,
    are_counts,
    common_sum,
    given,
    in_series,
    is_round,
    other_axis,
    sizes_of,
)
from evenhand.files.purpose import LIMITS, PERSONAL, Purpose

#: Among more lines than this, only the largest and the smallest can stand out by their numbers.
_FEW = 40
_PHRASE = re.compile(r"[€$£¥#?]|\([A-Z]{3}\)|^[A-Z]\S* (?:\S+ )*[a-z]+$")


class Fit(IntEnum):
    BELONGS, ALIKE, DIFFERS, APART = range(4)


def describe(matrix: Matrix, axis: Axis, personal: bool) -> None:
    """``personal`` is for lines with a number for each person, which would else be items."""
    draft, lines = matrix.draft, matrix.having(axis)
    if axis == "column" and not draft.naming and len(lines) > 2 and lines[0].is_open:
        _ask_if_names(matrix, lines[0], lines[1:])
    if not (matrix.table.header if axis == "column" else draft.naming):
        return
    across, suspects = matrix.ordinary(other_axis(axis)), matrix.worded | matrix.uncounted
    if draft.complete or axis == "column":
        order = np.argsort(sizes_of(matrix.block(lines, across))).tolist()
        suspects |= {lines[k] for k in (order if len(lines) <= _FEW else order[:1] + order[-1:])}
        suspects |= (
            {*lines[:1], *lines[-1:], *(x for x in lines if draft.names)}
            if axis == "column"
            else set()
        )
    for line in sorted(lines, key=lambda line: line not in matrix.worded):
        if line.is_open and line in suspects and line not in draft.names:
            rest = [x for x in matrix.ordinary(axis) if x is not line]
            if (rest := rest or [x for x in matrix.having(axis) if x is not line]) and across:
                _judge(matrix, line, rest, across, personal)


def _judge(
    matrix: Matrix, line: Line, rest: list[Line], across: list[Line], personal: bool
) -> None:
    draft, job = matrix.draft, matrix.job
    own, table = matrix.block([line], across)[0], matrix.block(rest, across)
    role, is_plain = others.meaning_of(line.name, personal, job)
    typed = [as_name(cell) for cell in matrix.cells(line, across[:200])]
    is_beside = line.axis == "column" and (bool(draft.names) or _is_before_names(matrix, line))
    names = {other.name for other in matrix.having(line.axis, "values", "item_min")}
    is_plain |= (
        job.takes_scores and bool(role) and {line.name, "Min", "Max"} == {"Min", "Max"} <= names
    )
    if role.endswith(("max", "min", "beds")) and not are_counts(own):
        role, is_plain = "", False
    if job.limits.get(role) == line.name.casefold() and line.name not in words.ALSO_NAMES:
        line.role = role
        return
    if (
        line.axis == "row"
        and job.takes_scores
        and not words.PLACES.names(line.name)
        and _is_tally(matrix, line, own, rest, across)
    ):
        doubt = Message("{lines} may be worked out from the others", lines=described([line]))
        draft.ask_role(doubt, [line], "ignore", "item_max", "values")
    unread = [text for text, x in zip(typed, own, strict=False) if text and x != x]
    if not role and any(words.is_text(x, job.value_words) and not words.is_mark(x) for x in unread):
        return  # The job will name the cell.
    fit = _fit(matrix, line, rest, across, own, table, personal)
    if role in LIMITS and any(words.matches(words.RANGE, text) for text in unread):
        fit = Fit.APART
    if role and fit == Fit.ALIKE and not 1 / 3 < _times_larger(own, table) < 3:
        fit = Fit.DIFFERS
    lines, doubt = [line], Message("{lines} is unlike the others", lines=described([line]))
    if fit == Fit.BELONGS and not is_beside:
        return
    if role == "priority" and (is_plain or is_beside):
        others.ask_about_priority(draft, line)
    elif role == "quantity" and (is_plain or fit == Fit.APART):
        others.describe_quantity(draft, line, own)
    elif role == "price" and (is_plain or fit != Fit.ALIKE or (given(own).size < len(own))):
        on_scale = (
            fit != Fit.APART or given(own).size < len(own) or np.nanmin(own) < np.nanmax(table)
        )
        doubt = Message("{lines} may be an estimate, or an offer", lines=described(lines))
        draft.ask_role(
            doubt, lines, *("price", "ignore")[:: 1 if on_scale else -1], "values", weak=True
        )
    elif role in LIMITS and (is_plain or is_beside or (fit == Fit.APART and job.name == "rent")):
        others.take_limit(draft, line, role)
    elif is_beside or (is_plain and role in ("label", "attribute")):
        _describe_detail(matrix, line, role, fit, is_beside, own, table, personal)
    elif fit > Fit.ALIKE or (
        role in LIMITS
        and personal
        and (line.name.startswith(("Max ", "Min ")) or words.PLACES.names(line.name))
    ):
        limits = (
            [role] if role in job.limits else [x for x in job.limits if (x in PERSONAL) == personal]
        )
        limits = limits[:1] * (role in job.limits or job.name != "share" or personal)
        answers = [*limits, "ignore"][
            :: 1 if role in job.limits or job.name == "rent" or not personal else -1
        ]
        if fit == Fit.DIFFERS and not role:
            draft.ask_role(doubt, lines, "values", *answers, weak=True)
        else:
            draft.ask_role(doubt, lines, *answers, "values")


def _describe_detail(
    matrix: Matrix,
    line: Line,
    role: str,
    fit: Fit,
    is_beside: bool,
    own: Floats,
    table: Floats,
    personal: bool,
) -> None:
    """A line whose heading or place says that it is no preference. On their scale, it may be."""
    numbers, scale = given(own), given(table)
    on_scale = scale.size and numbers.size and fit != Fit.APART
    on_scale = on_scale and scale.min() / 2 <= np.median(numbers) <= 1.5 * scale.max()
    is_serial = role == "label" or (not matrix.draft.names and is_beside)
    if not on_scale or (is_serial and len(set(numbers)) == len(own)):
        could_limit = matrix.job.name == "rent" and not role and not is_serial and personal
        if could_limit and numbers.size and np.median(numbers) > scale.max(initial=0):
            doubt = Message("{lines} may be a limit", lines=described([line]))
            matrix.draft.ask_role(doubt, [line], "budget", "ignore")
        line.role = "label" if is_serial else "attribute"
        return
    doubt = Message("{lines} has numbers like the preferences", lines=described([line]))
    is_sure = bool(role) and (is_beside or not personal)
    limit = ["person_max"] * (personal and matrix.job.takes_scores and not role and are_counts(own))
    matrix.draft.ask_role(doubt, [line], "ignore", "values", *limit, weak=is_sure or is_serial)


def _is_tally(matrix: Matrix, row: Line, own: Floats, rest: list[Line], across: list[Line]) -> bool:
    """Whether it counts the first choices in each column, or the cells of some one word."""
    if len(own) < 3 or np.ptp(own) == 0 or len(rest) < 3 or np.nansum(own) > len(rest) * len(own):
        return False
    tallies = [(matrix.block(rest, across) == 1).sum(axis=0)] if np.nansum(own) == len(rest) else []
    columns = [column for column in matrix.table.columns if column in across]
    tallies += [
        np.array([c.words.get(word, 0) for c in columns]) for word in list(columns[0].words)[:5]
    ]
    return (row in matrix.worded or len(rest) > 7) and any(np.array_equal(own, x) for x in tallies)


def _ask_if_names(matrix: Matrix, column: Line, rest: Sequence[Line]) -> None:
    """Whole numbers that all differ, and count up or lie off the scale, may number the rows."""
    draft, rows = matrix.draft, matrix.having("row")
    own, table = matrix.block([column], rows)[0], matrix.block(rest, rows)
    steps, names = np.diff(own), [other.name for other in rest]
    if (
        len(own) < 3
        or len(set(given(own))) < 0.9 * len(own)
        or not are_counts(own)
        or draft.job.agents
    ):
        return
    counts_up = len(own) > 3 and (steps > 0).all() and (len(own) > 7 or steps.mean() <= 2)
    is_off = own.min() > 100 * np.nanmax(table, initial=1) and draft.job.people_are_rows
    is_ranked = ranks_in_rows(table.T) >= max(
        SURE_RANKS, ranks_in_rows(np.vstack([own, table]).T) + 1
    )
    if (
        (counts_up or is_off or is_ranked)
        and not in_series(column.name, names)
        and draft.options.names is None
    ):
        doubt = Message("{lines} may number the rows", lines=described([column]))
        answers = [
            Choice("names", Message("take it as their names"), {"names": True}),
            Choice("values", Message("read it as values"), {"names": False}),
        ]
        weak = not draft.table.header and (len(own) < 6 or not draft.job.takes_scores)
        draft.ask("names", doubt, answers[:: -1 if weak else 1], column.name, weak)
    column.settled = draft.options.names is False


def _is_before_names(matrix: Matrix, column: Line) -> bool:
    start = matrix.draft.naming[0].index if matrix.draft.naming else 0
    after = [other.index > start for other in matrix.having("column")]
    return column.index < start and 2 * sum(after) >= len(after)


def _fit(
    matrix: Matrix,
    line: Line,
    rest: Sequence[Line],
    across: Sequence[Line],
    own: Floats,
    table: Floats,
    personal: bool,
) -> Fit:
    job, numbers = matrix.job, given(own)
    if job.name == "rent":
        count = len(across)
        runs = [rest, *(rest[k : k + count] for k in range(min(len(rest) - count + 1, 4)))]
        paid = any(matrix.pays_rent(*(across, run)[:: 1 if personal else -1]) for run in runs)
        bids = not personal and np.isclose(numbers.sum(), np.nansum(table[0]), 0.25)
        return (
            Fit.APART
            if paid and not bids and (len(numbers) > 1 or line in matrix.worded)
            else Fit.ALIKE
        )
    first = line.axis == "column" and line.index < rest[0].index
    series = in_series(line.name, [other.name for other in rest])
    if line in matrix.uncounted:
        return Fit.APART
    if series or len(numbers) < 2 or not numbers.any():
        return Fit.ALIKE
    if job.name == "share" and not personal and _is_no_name(line.name, rest):
        return Fit.APART
    if not personal:
        may_limit = line.axis == "row" and job.takes_scores and are_counts(own)
        placed = _as_row(matrix, line) if may_limit else Fit.BELONGS
        return max(_as_person(own, table, job, first), placed)
    breaks_series = series is False and len(rest) > 2 and line.axis == "column" and job.takes_scores
    fit = _as_item(own, table, job, first)
    return Fit.APART if breaks_series and fit != Fit.BELONGS else fit


def _is_no_name(heading: str, rest: Sequence[Line]) -> bool:
    """Whether it alone is written as "Dealer offer" or "Estimate (€)" is, and no name is."""
    found = [bool(_PHRASE.search(text)) for text in (heading, *(line.name for line in rest))]
    return found[0] and not any(found[1:]) and len(rest) > 1


def _as_item(own: Floats, table: Floats, job: Purpose, first: bool) -> Fit:
    """Items differ widely in worth, so only a pattern across them shows that one is no item."""
    both, numbers, scale = np.vstack([own, table]), given(own), given(table)
    if is_round(common_sum(both.T)):
        return Fit.BELONGS
    if len(table) < 2:
        return Fit.ALIKE
    if is_round(common_sum(table.T)):
        return Fit.APART
    ratio = _times_larger(own, table)
    if not job.people_are_rows:
        shares = abs(numbers.sum() - 1) < 0.011 and numbers.min() > 0 and are_counts(table)
        parts = are_counts(own) and numbers.min() == 1 < numbers.max() <= 4 and ratio <= 0.05
        return (
            Fit.APART
            if (shares and len(own) > 2) or (parts and job.name == "share" and len(table) > 2)
            else Fit.ALIKE
        )
    without, with_it = ranks_in_rows(table.T), ranks_in_rows(both.T)
    if with_it >= max(without, SURE_RANKS / 2):
        return Fit.BELONGS
    if without >= SURE_RANKS and (len(table) > 2 or numbers.max() > 3 or not are_counts(own)):
        return Fit.APART if with_it < SURE_RANKS / 2 else Fit.ALIKE
    is_short = job.name == "assign" and scale.size > 5 and are_counts(scale) and scale.max() <= 10
    if not scale.size or (is_short and not are_counts(own) and (numbers % 0.5).any()):
        return Fit.APART  # The others hold only words, or only whole numbers.
    top = np.abs(scale).max()
    are_codes = numbers.min() > 1000 * max(top, 1) and (numbers % 10).any()
    are_fractions = top <= 1 < numbers.max() and (scale % 1 != 0).mean() > 0.5
    if are_counts(own) and (are_codes or are_fractions):
        return Fit.APART
    if is_short and numbers.min() > (5 if top <= 5 else 10):
        return Fit.APART if first or len(numbers) > 3 else Fit.DIFFERS
    small = are_counts(own) and numbers.max() <= len(table) and ratio <= 0.05
    return Fit.ALIKE if not small else Fit.APART if len(numbers) > 2 else Fit.DIFFERS


def _as_person(own: Floats, table: Floats, job: Purpose, first: bool) -> Fit:
    """One person may write larger numbers than the rest, but not on another scale altogether."""
    numbers, scale, sizes = given(own), given(table), sizes_of(table)
    if is_round(common_sum(np.vstack([own, table]))):
        return Fit.BELONGS
    if len(table) < 2 or not scale.size:
        return Fit.APART if len(table) > 1 and are_counts(own) and job.takes_scores else Fit.ALIKE
    spread, ratio = common_sum(table), _times_larger(own, table)
    if spread and (is_round(spread) or (job.name == "share" and len(table) > 2 and spread > 20)):
        off = max(numbers.sum() / spread, spread / abs(numbers.sum() or 1))
        return Fit.APART if off >= 3 else Fit.DIFFERS if off > 1.25 else Fit.ALIKE
    if np.percentile(sizes, 90) > 2.5 * np.percentile(sizes, 10):
        return Fit.ALIKE  # The others have no scale in common.
    small = are_counts(own) and numbers.max() <= 10 and ratio <= 0.1
    if small and job.name != "stream":
        return Fit.APART  # Stock or quantities, beside money.
    if not job.takes_scores:
        if ratio >= (3 if first else 10 if job.name == "share" else 30) and len(numbers) > 2:
            return Fit.APART
        return Fit.ALIKE if 1 / 3 < ratio < 3 else Fit.DIFFERS
    if len(table) < 3 or not are_counts(own):
        return Fit.ALIKE
    if ranks_in_rows(table) >= SURE_RANKS:
        if numbers.max() > len(own) and numbers.min() > 1:
            return Fit.APART
        is_only = ranks_in_rows(own[None]) < 0 and common_sum(table) is not None
        return Fit.ALIKE if not is_only else Fit.APART if numbers.min() > 1 else Fit.DIFFERS
    is_short = are_counts(scale) and scale.max() <= 10
    return Fit.APART if is_short and numbers.min() > scale.max() and ratio > 2 else Fit.ALIKE


def _times_larger(own: Floats, table: Floats) -> float:
    """The line's size over the largest of the others', or under the smallest. Else 1."""
    size, sizes = sizes_of(own[None])[0], sizes_of(table)
    return float(size / np.clip(size, sizes[sizes > 0].min(), sizes.max())) if sizes.any() else 1


def _as_row(matrix: Matrix, row: Line) -> Fit:
    """A row of limits may stand alone after a gap, or alone lack a date or a class."""
    table = matrix.table
    details = [c for c in table.having("attribute", "date") if c.count == table.size - 1 > 2]
    lacking = [column.role for column in details if not column.filled[row.index]]
    gaps = np.flatnonzero(np.diff(table.lines) > 1).tolist()
    if "date" in lacking or (gaps == [row.index - 1] == [table.size - 2] and table.size > 3):
        return Fit.APART
    return Fit.DIFFERS if lacking else Fit.BELONGS
