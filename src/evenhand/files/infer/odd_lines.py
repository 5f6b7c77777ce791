"""Whether a line of numbers is a limit or a label, and not one more person or item.

Its cells are compared with the others' first, and a heading then says what it is. If the cells and
the heading disagree, the user is asked.
"""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from evenhand.base.preferences import SURE_RANKS
from evenhand.base.reading import choice_to
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Axis, Line
from evenhand.files.infer import others
from evenhand.files.infer.matrix import (
    Matrix,
    are_counts,
    common_sum,
    given,
    in_series,
    is_round,
    other_axis,
    ranks_in_rows,
    sizes_of,
)
from evenhand.files.purpose import LIMITS, PERSONAL

#: Among more lines than this, only the largest and the smallest can stand out by their numbers.
_FEW = 40
#: How "Dealer offer", "eBay" and "Estimate (€)" are written, and no name is.
_PHRASE = re.compile(r"[€$£¥#?]|\([A-Z]{3}\)|^[A-Z][a-z]+(?: [a-z]+)+$|^[a-z]+[A-Z]")


class Fit(IntEnum):
    BELONGS = 0  # A pattern needs it, as when everyone spreads 100 points or ranks every option.
    ALIKE = 1
    DIFFERS = 2  # Its numbers are larger or smaller, as one person's may be.
    APART = 3  # It breaks a pattern that the others keep, or lies off their scale.


def describe(matrix: Matrix, axis: Axis, personal: bool) -> None:
    """``personal`` is for lines with a number for each person, which would else be items."""
    draft, lines = matrix.draft, matrix.having(axis)
    across, suspects = matrix.ordinary(other_axis(axis)), matrix.worded | matrix.uncounted
    if axis == "column" and not draft.naming and len(lines) > 2 and lines[0].is_open:
        _ask_if_names(matrix, lines[0], lines[1:])
    if not across or not (matrix.table.header if axis == "column" else draft.naming):
        return
    if draft.complete or axis == "column":
        order = np.argsort(sizes_of(matrix.block(lines, across))).tolist()
        suspects |= {lines[k] for k in (order if len(lines) <= _FEW else order[:1] + order[-1:])}
    if axis == "column":
        suspects |= {*lines} if draft.names else {*lines[:1], *lines[-1:]}
    for line in sorted(suspects & {*lines}, key=lambda x: (x not in matrix.worded, x.index)):
        rest = [x for x in matrix.ordinary(axis) if x is not line]
        rest = rest or [x for x in matrix.having(axis) if x is not line]
        if line.is_open and rest and line not in draft.names:
            _Suspect(matrix, line, rest, across, personal).judge()


def _ask_if_names(matrix: Matrix, column: Line, rest: Sequence[Line]) -> None:
    """Whole numbers that all differ, and count up or lie off the scale, may number the rows."""
    draft, rows = matrix.draft, matrix.having("row")
    own, table = matrix.block([column], rows)[0], matrix.block(rest, rows)
    column.settled = draft.options.names is False
    distinct = len(set(given(own))) >= max(3, 0.9 * len(own)) and are_counts(own)
    if column.settled or not distinct or in_series(column.name, [x.name for x in rest]):
        return
    steps = np.diff(own)
    counts_up = len(own) > 3 and (steps > 0).all() and (len(own) > 7 or steps.mean() <= 2)
    is_off = own.min() > 100 * np.nanmax(table, initial=1) and draft.job.people_are_rows
    with_it = ranks_in_rows(np.vstack([own, table]).T)
    if counts_up or is_off or ranks_in_rows(table.T) >= max(SURE_RANKS, with_it + 1):
        names = choice_to("take it as their names", names=True)
        values = choice_to("read it as values", names=False)
        weak = not draft.table.header and (len(own) < 6 or not draft.job.takes_scores)
        answers = (values, names) if weak else (names, values)
        draft.ask("{lines} may number the rows", *answers, weak=weak, lines=[column])


class _Suspect:
    """A line's numbers, beside those of the ordinary lines."""

    def __init__(
        self, matrix: Matrix, line: Line, rest: list[Line], across: list[Line], personal: bool
    ) -> None:
        self.matrix, self.draft, self.job = matrix, matrix.draft, matrix.job
        self.line, self.rest, self.across, self.personal = line, rest, across, personal
        self.own, self.table = matrix.block([line], across)[0], matrix.block(rest, across)
        self.numbers, self.scale = given(self.own), given(self.table)
        self.first = line.axis == "column" and line.index < rest[0].index
        size, sizes = sizes_of(self.own[None])[0], sizes_of(self.table)
        #: Its size over the largest of the others', or under the smallest. Else 1.
        self.ratio = size / np.clip(size, sizes[sizes > 0].min(), sizes.max()) if sizes.any() else 1

    def judge(self) -> None:
        draft, job, line, lines = self.draft, self.job, self.line, [self.line]
        role, is_plain = others.meaning_of(line.name, self.personal, job)
        if role.endswith(("max", "min", "beds")) and not are_counts(self.own):
            role, is_plain = "", False
        if line.name in ("Min", "Max") and job.takes_scores:  # Together they are no pupils.
            beside = self.matrix.having(line.axis, "values", "item_min")
            is_plain |= bool(role) and {"Min", "Max"} <= {other.name for other in beside}
        elif job.limits.get(role) == line.name.casefold() and line.name not in words.ALSO_NAMES:
            line.role = role
            return
        if self._is_tally():
            draft.ask_role("{lines} may count the others", lines, "ignore", "item_max", "values")
        typed = map(as_name, self.matrix.cells(line, self.across[:200]))
        unread = [text for text, x in zip(typed, self.own, strict=False) if text and x != x]
        is_range = role in LIMITS and any(words.matches(words.RANGE, text) for text in unread)
        fit, is_beside = Fit.APART if is_range else self._fit(bool(role)), self._is_beside()
        slips = [x for x in unread if words.is_text(x, job.value_words) and not words.is_mark(x)]
        if (slips and not role) or (fit == Fit.BELONGS and not is_beside):
            return  # The job will name a cell that it cannot read.
        is_rated = unread and all(x.casefold() in job.value_words | words.RATINGS for x in unread)
        if role == "attribute" and is_rated and not (is_beside or self.scale.size):
            return  # "Day" is a shift, if it is rated in the same words as "Night".
        if role == "label" and line.axis == "row" and draft.options.header is False:
            return  # The user has said that no row names the columns.
        is_limit = role in LIMITS and role != "price"
        opens = line.name.startswith(("Max ", "Min ")) or words.PLACES.names(line.name)
        if role == "priority" and (is_plain or is_beside):
            others.ask_about_priority(draft, line)
        elif role == "quantity" and (is_plain or fit == Fit.APART):
            others.describe_quantity(draft, line, self.own)
        elif role == "price" and (is_plain or fit > Fit.ALIKE):
            is_off = fit == Fit.APART and np.min(self.own) > self.scale.max(initial=0)
            answers = ("ignore", "price") if is_off else ("price", "ignore")
            draft.ask_role("{lines} may be an offer, or an estimate", lines, *answers, weak=True)
        elif is_limit and (is_plain or is_beside or (fit == Fit.APART and job.name == "rent")):
            line.role = role
            draft.check_limit(lines)
        elif is_beside or (is_plain and role in ("label", "attribute")):
            self._describe_detail(role, fit, is_beside)
        elif fit > Fit.ALIKE or (is_limit and self.personal and opens):
            self._ask(role, weak=fit == Fit.DIFFERS and not role)

    def _ask(self, role: str, weak: bool) -> None:
        job = self.job
        possible = (x for x in (role, *job.limits) if x in job.limits)
        limits = [x for x in possible if (x in PERSONAL) == self.personal]
        answers = [*limits[:1], "ignore"]
        is_rare = self.personal == job.takes_scores and job.name != "rent"
        if limits and is_rare and role not in job.limits:
            answers = ["ignore", "price" if job.name == "share" else limits[0]]
        answers = ["values", *answers] if weak else [*answers, "values"]
        self.draft.ask_role("{lines} is unlike the others", [self.line], *answers, weak=weak)

    def _describe_detail(self, role: str, fit: Fit, is_beside: bool) -> None:
        """Its heading or its place says that it is no preference. On their scale, it may be."""
        draft, lines, scale = self.draft, [self.line], self.scale
        middle = np.median(self.numbers) if self.numbers.size and scale.size else np.nan
        least, most = scale.min(initial=np.inf), scale.max(initial=0)
        on_scale = fit != Fit.APART and least / 2 <= middle <= 1.5 * most
        is_serial = role == "label" or (is_beside and not draft.names)
        if self.job.name == "rent" and not role and not is_serial and middle > most:
            draft.ask_role("{lines} may be a limit", lines, "budget", "ignore")
        self.line.role = "label" if is_serial else "attribute"
        if on_scale and not (is_serial and len(set(self.numbers)) == len(self.own)):
            limit = "person_max" if self.personal else "price"
            answers = ["ignore", "values", *[limit] * (limit in self.job.limits)]
            weak = is_serial or (bool(role) and (is_beside or not self.personal))
            draft.ask_role("{lines} has numbers like the preferences", lines, *answers, weak=weak)

    def _is_beside(self) -> bool:
        """Whether it is a column outside a form's grid, or before the rows' names."""
        start = self.draft.naming[0].index if self.draft.naming else 0
        is_before = self.line.index < start < self.rest[len(self.rest) // 2].index
        return self.line.axis == "column" and (bool(self.draft.names) or is_before)

    def _is_tally(self) -> bool:
        """Whether it is a row that counts each column's first choices, or one of its words."""
        line, own, count = self.line, self.own, len(self.rest)
        if line.axis != "row" or not self.job.takes_scores or words.PLACES.names(line.name):
            return False
        columns = [column for column in self.matrix.table.having("values") if column.words]
        tallies = [(self.table == 1).sum(axis=0)] * int(self.numbers.sum() == count)
        for word in list(columns[-1].words)[:5] if columns else ():
            tallies.append(np.array([c.words.get(word, 0) for c in self.across]))  # type: ignore[attr-defined]
        is_likely = len(set(own)) > 1 and (line in self.matrix.worded or count > 7) and count > 2
        return is_likely and any(np.array_equal(own, tally) for tally in tallies)

    def _fit(self, hinted: bool) -> Fit:
        line, job = self.line, self.job
        series = in_series(line.name, [other.name for other in self.rest])
        phrases = [x for x in (line, *self.rest[:200]) if _PHRASE.search(x.name)]
        is_phrase = job.name == "share" and not self.personal and phrases == [line]
        if job.name == "rent":
            fit = self._in_a_house()
        elif line in self.matrix.uncounted:
            fit = Fit.APART
        elif series or len(self.numbers) < 2 or not self.numbers.any():
            fit = Fit.ALIKE
        elif self.personal:
            fit = self._as_item()
            is_odd = series is False and len(self.rest) > 2 and job.takes_scores
            fit = Fit.APART if is_odd and fit != Fit.BELONGS else fit
        elif is_phrase and len(self.rest) > 1:
            fit = Fit.APART
        else:
            fit = max(self._as_person(), self._as_row())
        return Fit.DIFFERS if hinted and fit == Fit.ALIKE and not 1 / 3 < self.ratio < 3 else fit

    def _in_a_house(self) -> Fit:
        """Apart if the others pay the rent by themselves. A housemate too many is not."""
        count, rest, order = len(self.across), self.rest, 1 if self.personal else -1
        runs = [rest, *(rest[k : k + count] for k in range(min(len(rest) - count + 1, 4)))]
        paid = any(self.matrix.pays_rent(*(self.across, run)[::order]) for run in runs)
        bids = not self.personal and np.isclose(self.numbers.sum(), np.nansum(self.table[0]), 0.25)
        is_filled = len(self.numbers) > 1 or self.line in self.matrix.worded
        return Fit.APART if paid and is_filled and not bids else Fit.ALIKE

    def _as_item(self) -> Fit:
        """Items differ widely in worth, so only a pattern across them shows that one is no item."""
        table, numbers, scale, counts = self.table, self.numbers, self.scale, are_counts(self.own)
        both = np.vstack([self.own, table]).T
        if is_round(common_sum(both)) or len(table) < 2:
            return Fit.BELONGS if len(table) > 1 else Fit.ALIKE
        small = counts and self.ratio <= 0.05 and numbers.max() <= len(table) + 1
        if not self.job.people_are_rows:  # It may give the heirs' shares, as fractions or as parts.
            is_whole = abs(numbers.sum() - 1) < 0.011 and not counts
            shares = is_whole and len(numbers) > 2 and are_counts(table)
            parts = small and self.job.name == "share" and numbers.min() == 1 < numbers.max()
            return Fit.APART if shares or parts or is_round(common_sum(table.T)) else Fit.ALIKE
        without, with_it = ranks_in_rows(table.T), ranks_in_rows(both)
        if with_it >= max(without, SURE_RANKS / 2):
            return Fit.BELONGS
        breaks_ranks = without >= SURE_RANKS > 2 * with_it and (len(table) > 2 or numbers.max() > 3)
        top = np.abs(scale).max(initial=0)
        is_short = self.job.name == "assign" and scale.size > 5 and are_counts(scale) and top <= 10
        are_codes = numbers.min() > 1000 * max(top, 1) and (numbers % 10).any()
        are_fractions = top <= 1 < numbers.max() and not are_counts(scale)
        other_kind = (are_codes or are_fractions) if counts else is_short and (numbers % 0.5).any()
        if is_round(common_sum(table.T)) or breaks_ranks or other_kind or not scale.size:
            return Fit.APART
        if small or (is_short and numbers.min() > (5 if top <= 5 else 10)):
            return Fit.APART if self.first or len(numbers) > 2 else Fit.DIFFERS
        return Fit.ALIKE

    def _as_person(self) -> Fit:
        """One person may write larger numbers than the rest, but not on quite another scale."""
        table, numbers, scale, job = self.table, self.numbers, self.scale, self.job
        counts, spread, sizes = are_counts(self.own), common_sum(table), sizes_of(table)
        if is_round(common_sum(np.vstack([self.own, table]))):
            return Fit.BELONGS
        if len(table) < 2 or not scale.size:
            return Fit.APART if len(table) > 1 and counts and job.takes_scores else Fit.ALIKE
        if spread and is_round(spread) and len(numbers) == len(self.own):
            off = max(numbers.sum() / spread, spread / abs(numbers.sum() or 1))
            return Fit.APART if off >= 3 else Fit.DIFFERS if off > 1.25 else Fit.ALIKE
        if np.percentile(sizes, 90) > 2.5 * np.percentile(sizes, 10):
            return Fit.ALIKE  # The others have no scale in common.
        if counts and numbers.max() <= 10 and self.ratio <= 0.1 and job.name != "stream":
            return Fit.APART  # Stock or quantities, beside money.
        if not job.takes_scores:
            is_outer = self.first or self.line.index > self.rest[-1].index
            enough = (3 if self.first else 30) if job.name == "stream" else 10 if is_outer else 30
            is_above = len(numbers) > 2 and np.median(numbers) > scale.max()
            if self.ratio >= enough and is_above and not job.own_scales:
                return Fit.APART
            return Fit.ALIKE if 1 / 3 < self.ratio < 3 or job.own_scales else Fit.DIFFERS
        if len(table) < 3 or not counts:
            return Fit.ALIKE
        if ranks_in_rows(table) >= SURE_RANKS:
            is_only = spread is not None and ranks_in_rows(self.own[None]) < 0
            if numbers.min() > 1 and (is_only or numbers.max() > len(self.own)):
                return Fit.APART
            return Fit.DIFFERS if is_only else Fit.ALIKE
        is_above = are_counts(scale) and scale.max() < min(numbers.min(), 11) and self.ratio > 2
        return Fit.APART if is_above else Fit.ALIKE

    def _as_row(self) -> Fit:
        """A row of limits may stand alone after a gap, or alone lack a date or a class."""
        table, index = self.matrix.table, self.line.index
        if self.line.axis != "row" or not self.job.takes_scores or not are_counts(self.own):
            return Fit.BELONGS
        details = [c for c in table.having("attribute", "date") if c.count == table.size - 1 > 2]
        lacking = [column.role for column in details if not column.filled[index]]
        gaps = np.flatnonzero(np.diff(table.lines) > 1).tolist()
        if "date" in lacking or (gaps == [index - 1] == [table.size - 2] and table.size > 3):
            return Fit.APART
        return Fit.DIFFERS if lacking else Fit.BELONGS
