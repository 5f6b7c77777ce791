"""The one place that decides what each row and column of a wide table is.

Every line starts as values. The steps of ``Roles.__init__`` then give some of them other roles,
from the surest evidence to the weakest: the user's word, the kind of cells, arithmetic, and last
how a line compares with its neighbours. Other modules only report findings. Where one is sure,
``_act`` takes its reading and leaves a remark, and where it is not, ``_act`` asks.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from evenhand.base.arrays import Floats, Ints
from evenhand.base.messages import bad_input
from evenhand.base.reading import Axis, Remark
from evenhand.files.job import LIMITS, PERSONAL, Job
from evenhand.files.numbers import NumberStyle
from evenhand.files.options import ReadOptions
from evenhand.files.roles import doubts, words
from evenhand.files.roles.choices import as_grid_of_ranks, find_choices
from evenhand.files.roles.forms import offered
from evenhand.files.roles.headings import is_special
from evenhand.files.roles.layout import Layout
from evenhand.files.roles.likeness import are_counts
from evenhand.files.roles.lines import (
    Column,
    Line,
    Role,
    called,
    columns_of,
    note_unknown_names,
    part_called,
)
from evenhand.files.roles.naming import name_columns, name_in, sort_out_repeats
from evenhand.files.roles.orientation import is_swapped
from evenhand.files.roles.signs import limits_and_labels
from evenhand.files.roles.survey import Finding, Survey, other_axis
from evenhand.files.roles.texts import text_columns, text_rows
from evenhand.files.roles.words import matches
from evenhand.files.roles.worked import worked_out


class Roles(Survey):
    """Every row and column with its role.

    Attributes
    ----------
    swapped
        Whether the file's rows are what the job wants as columns.
    time
        The column that says when each row came.
    heading
        The text that stands over the values: titles, a form's question, and the corner.
    ranked
        True where columns of choices were turned into ranks, and False for a list of ticks.
    """

    def __init__(
        self, layout: Layout, job: Job, said: ReadOptions, style: NumberStyle, complete: bool = True
    ) -> None:
        super().__init__(layout, job, complete, columns_of(layout, job))
        self._said, self._parts, self._source = said, said.parts(), layout.source
        self.remarks = layout.remarks
        self._mentioned: set[Line] = set()
        self._obey(self.columns)
        self._rewrite_choices()
        self._name_rows()
        self._find_questions()
        self._act(text_columns(self, self._is_form))
        if not self.having("column"):
            raise bad_input(
                "{source}: no column holds numbers; check the file, or name what separates its "
                "cells with {option.separator}.",
                source=self._source,
            )
        self._act(text_rows(self))
        self.measure(style)
        self._settle_by_rent("row")
        if self.ranked is None:
            self._find_sums()
        self._orient()
        self._sort_out_repeats()
        self._settle_by_rent(self.people_axis)
        for axis in ("column", "row"):
            personal = axis != self.people_axis
            self._act(limits_and_labels(self, axis, personal), personal)
            self._check_limits(axis, personal)
        self._remark()

    def pairs(self) -> tuple[Ints, Floats]:
        """The person of each number among the values, and those numbers, roughly."""
        sides = [self.having("row"), self.having("column")]
        numbers = self.block(*sides[:: 1 if self.people_axis == "row" else -1])
        filled = ~np.isnan(numbers)
        return np.nonzero(filled)[0], numbers[filled]

    def _act(self, findings: Iterable[Finding], personal: bool | None = None) -> None:
        """``personal`` says whose numbers the lines hold, once that is known."""
        for line, verdict, role, doubt in findings:
            if verdict == "mention":
                self._mentioned.add(line)
            elif role in LIMITS and role not in self.job.limits:
                raise doubts.unhonoured(self._source, line, role, self.job)
            elif role == "quantity" and self.job.repeats and self._counts_several(line):
                raise doubts.quantity(self._source, line)
            elif verdict == "take":
                line.role = role
            else:
                raise doubts.about_role(self._source, line, role, doubt, self.job, personal)

    def _counts_several(self, line: Line) -> bool:
        numbers = self.block([line], self.having(other_axis(line.axis)))[0]
        return are_counts(numbers) and bool(((numbers == 0) | (numbers > 1)).any())

    def _obey(self, lines: Sequence[Line], taken: Sequence[Line] = ()) -> None:
        """Do what the user said about these lines, unless it was about those already ``taken``."""

        def meant(name: str) -> list[Line]:
            return [] if called(name, taken) else called(name, lines)

        for line in (line for name in self._said.keep for line in meant(name)):
            line.settled = True
        for line in (line for name in self._said.ignore for line in meant(name)):
            line.role = "ignored"
        roles: list[Role] = [*LIMITS, "conflict"]
        for role in roles:
            for line in meant(self._parts[role])[:1] if role in self._parts else ():
                line.role = role

    def _rewrite_choices(self) -> None:
        self.ranked: bool | None = None
        columns = [column for column in self.columns if column.is_open]
        if choices := find_choices(columns, self._said.ranks, self.job, self._source):
            self.layout, positions = as_grid_of_ranks(self.layout, choices)
            self.ranked = choices.ranked
            for column in choices.columns:
                column.role = "used"
            if not choices.ranked:
                titles = tuple(column.title for column in choices.columns)
                self.remarks.append(Remark("ticks", titles, "column"))
            made = [c for c in columns_of(self.layout, self.job) if c.index in positions]
            self._obey(made, self.columns)
            self.columns += made
            for column in made:
                column.settled, self.options[column] = True, column.name

    def _name_rows(self) -> None:
        if given := self._side_given():
            found = part_called(given, self._parts[given], self.columns, self._source)
            self.names = [column for column in self.columns if column is found]
        elif self._said.names is not None:
            self.names = [c for c in self.columns if c.role != "ignored"][: self._said.names]
        else:
            self.names = name_columns(self.columns, self.job)
        self.time = next((c for c in self.columns if c.is_open and c.is_time), None)
        for column in self.names:
            column.role = "names"
        self.rows = [
            Line("row", index, name_in(record, self.names), str(record.line))
            for index, record in enumerate(self.layout.body)
        ]
        for row in self.rows[:2] + self.rows[-3:] if self.names else ():
            # A row of limits is labelled in the first column, whichever holds the names.
            corner = name_in(self.layout.body[row.index], self.columns[:1])
            row.name = row.name or (corner if is_special(corner) else "")
        self._obey(self.rows, self.columns)
        for part, name in self._parts.items():
            line = part_called(part, name, [*self.columns, *self.rows], self._source)
            if part == "date" and isinstance(line, Column):
                self.time, line.role = line, "names" if line in self.names else "text"
        if self.complete:
            note_unknown_names(self._said, [*self.columns, *self.rows])

    def _side_given(self) -> str | None:
        return next((part for part in ("person", "item") if part in self._parts), None)

    def _find_questions(self) -> None:
        stamped = any(matches(words.TIME_HEADING, c.name) or c.is_email for c in self.columns)
        columns = [c for c in self.columns if c.role == "values" and not self.job.is_agent(c.name)]
        questions, options = offered(columns, stamped or bool(self.time), self._source)
        if self.ranked is None:
            self.options = options
        self._is_form = stamped or bool(self.time and self.options)
        corner = [column.name for column in self.names]
        self.heading = " ".join([*self.layout.titles, *questions, *corner])

    def _settle_by_rent(self, people_axis: Axis) -> None:
        """Bids that add up to the rent, with a bed for everyone, have nothing else among them."""
        rows, columns = self.having("row"), self.having("column")
        if self.job.name != "rent" or (self.has_header and not all(c.name for c in columns)):
            return
        if self.pays_rent(*(rows, columns)[:: 1 if people_axis == "row" else -1]):
            for line in (*rows, *columns):
                if line.is_open and not matches(words.TOTAL, line.name):
                    line.settled = True
                    self._mentioned |= {line} if words.BUDGET.names(line.name) else set()

    def _find_sums(self) -> None:
        """A sure total on one axis may settle a doubtful one on the other, so doubts come last."""
        doubted: dict[Axis, None] = {}
        for axis in ("row", "column"):
            for finding in worked_out(self, axis):
                if finding.verdict == "take":
                    self._act([finding])
                else:
                    doubted[axis] = None
        for axis in doubted:
            self._act(worked_out(self, axis))
        for line in self.having("column") if self.has_header else ():
            if not line.name and not line.settled:
                line.role = "label" if self.names and line.index < self.names[0].index else "gap"

    def _orient(self) -> None:
        job, self.swapped = self.job, bool(self._said.transpose)
        if self._said.transpose is None and (given := self._side_given()):
            self.swapped = (given == "person") != job.people_are_rows
        elif self._said.transpose is None and not job.agents:
            filled = bool(self.having("column") and self.having("row"))
            self.swapped = filled and is_swapped(self, self._is_form)
            self.remarks += [Remark("transposed")] * self.swapped
        self.people_axis: Axis = "row" if job.people_are_rows != self.swapped else "column"

    def _sort_out_repeats(self) -> None:
        if self.people_axis == "row" and self.names:
            answers = [*self.ordinary("column"), *self.having("column", "used")]
            start = min((column.index for column in answers), default=0)
            before = [c for c in self.columns if c.index < start and not c.is_aside]
            marks = [column for column in self.columns if column.is_email]
            marks += [c for c in before if c.role != "names" and not c.counts_up]
            self.remarks += sort_out_repeats(self.having("row"), self.layout.body, marks, self.time)

    def _check_limits(self, axis: Axis, personal: bool) -> None:
        for limit in LIMITS:
            lines = self.having(axis, limit)
            if lines and (limit not in self.job.limits or (limit in PERSONAL) != personal):
                raise doubts.unhonoured(self._source, lines[0], limit, self.job, keep=False)
            if len(lines) > 1:
                doubt = f"{self._source}: {lines[0]} and {lines[1]} give the same limit"
                raise doubts.about_line("limit", doubt, lines[1])

    def _remark(self) -> None:
        silent = ("values", "names", "used", "gap", "earlier")
        groups: dict[tuple[str, Axis], dict[str, None]] = {}
        for line in (*self.rows, *self.columns):
            if line.role not in silent or (line.role == "values" and line in self._mentioned):
                kind: str = "kept" if line.role == "values" else line.role
                if line is self.time and self.job.name == "stream" and not self.swapped:
                    kind = "date"
                groups.setdefault((kind, line.axis), {})[line.mention] = None
        self.remarks += [Remark(kind, tuple(names), axis) for (kind, axis), names in groups.items()]  # type: ignore[arg-type]
