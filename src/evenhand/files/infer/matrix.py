"""A wide table's rows and columns, and the numbers where they cross. NaN is no number."""

import math
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.preferences import rank_evidence
from evenhand.files.cells import Cell
from evenhand.files.columns import Axis, Line
from evenhand.files.draft import Draft
from evenhand.files.infer import others
from evenhand.files.infer.sums import is_constant


class Matrix:
    """Made once the columns of text have their roles."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.table, self.job = draft, draft.table, draft.job
        self._columns = {column.index: column for column in self.table.having("values")}
        self._slots = {index: slot for slot, index in enumerate(self._columns)}
        self._numbers = np.column_stack([column.numbers for column in self._columns.values()])
        #: The lines that a total leaves out, though it sums their neighbours.
        self.uncounted: set[Line] = set()

    @cached_property
    def worded(self) -> set[Line]:
        """The lines whose names have a word that may mean something."""
        lines = (*self.table.columns, *self.table.rows)
        return {line for line in lines if others.may_mean_more(line.name)}

    def having(self, axis: Axis, *roles: str) -> list[Line]:
        """The rows or columns with one of these roles; by default, those of values."""
        lines: Sequence[Line] = self.table.rows if axis == "row" else self.table.columns
        wanted = roles or ("values",)
        return [line for line in lines if line.role in wanted]

    def ordinary(self, axis: Axis) -> list[Line]:
        """The lines of values that nothing yet casts doubt on. Others are compared with these."""
        lines = self.having(axis)
        if axis == "column" and self.draft.names:
            return [line for line in lines if line in self.draft.names] or lines
        odd = {line for line in self.worded if line.is_open and others.is_special(line.name)}
        return [line for line in lines if line not in odd] or lines

    def block(self, lines: Sequence[Line], across: Sequence[Line]) -> Floats:
        """The numbers of some rows or columns, each as a row."""
        if not lines or not across:
            return np.empty((len(lines), len(across)))
        is_rows = lines[0].axis == "row"
        rows, columns = (lines, across) if is_rows else (across, lines)
        chosen = np.ix_([r.index for r in rows], [self._slots[c.index] for c in columns])
        return self._numbers[chosen] if is_rows else self._numbers[chosen].T

    def cells(self, line: Line, across: Sequence[Line]) -> list[Cell]:
        pairs = ((line, x) if line.axis == "row" else (x, line) for x in across)
        coded = ((row.index, self._columns[column.index].exact) for row, column in pairs)
        return [own.cells[own.codes[row]] for row, own in coded]

    def pays_rent(self, people: Sequence[Line], rooms: Sequence[Line]) -> bool:
        """Whether there is a bed for each, and all their bids add up to the rent or to 100%."""
        if self.job.name != "rent":
            return False
        names = [self.draft.names.get(room, room.name) for room in rooms]  # type: ignore[call-overload]
        bids = self.block(people, rooms)
        rent, total = self.job.rent, common_sum(bids)
        if total is None or not self.job.houses(len(people), names):
            return False
        if rent is None:
            return not np.isnan(bids).any()
        return is_round(total) or min(abs(total - x) for x in (1, rent)) < 1e-6


def other_axis(axis: Axis) -> Axis:
    return "column" if axis == "row" else "row"


def given(line: Floats) -> Floats:
    return line[~np.isnan(line)]


def are_counts(line: Floats) -> bool:
    numbers = given(line)
    return bool(((numbers >= 0) & (numbers % 1 == 0)).all())


def common_sum(people: Floats) -> float | None:
    """What each person's values add up to, if there are several and it is the same for all."""
    sums = np.nansum(people, axis=1)
    return float(sums[0]) if len(sums) > 1 and sums[0] > 0 and is_constant(sums) else None


def is_round(amount: float | None) -> bool:
    """Whether people may have been given this many points to spread."""
    return amount is not None and amount >= 99 and abs(math.log10(amount) % 1 - 0.5) > 0.4999


def sizes_of(lines: Floats) -> Floats:
    """The mean size of each line's numbers, apart from noughts."""
    counts = (np.nan_to_num(lines) != 0).sum(axis=1)
    return np.asarray(np.nansum(np.abs(lines), axis=1) / np.maximum(counts, 1))


def in_series(name: str, names: Sequence[str]) -> bool | None:
    """Whether a name goes on from P1, P2 or the like. None if the others make no series."""
    stems = {re.sub(r"\d+", "#", other) for other in names[:200]}
    is_series = len(stems) == 1 and "#" in min(stems)
    return re.sub(r"\d+", "#", name) in stems if is_series else None


def ranks_in_rows(people: Floats) -> float:
    filled = ~np.isnan(people)
    return rank_evidence(np.nonzero(filled)[0], people[filled], people.shape[1])
