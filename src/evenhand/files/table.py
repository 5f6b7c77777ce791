"""The one table reader: a file becomes exact numbers and an account of them, or a question."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np

from evenhand.base.feedback import NoteCollector, listening, progress
from evenhand.base.grid import Grid, Shape, as_grid
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect, option
from evenhand.base.preferences import Entries
from evenhand.base.reading import Account, Choice, Question
from evenhand.errors import InputError
from evenhand.files import infer
from evenhand.files.account import read_back, remarks_on
from evenhand.files.columns import Table
from evenhand.files.draft import Draft
from evenhand.files.json_text import is_json, read_json
from evenhand.files.options import ReadOptions, aimed
from evenhand.files.parse import bound, parse
from evenhand.files.parse.cells import Parsed
from evenhand.files.parse.nested import as_records, read_nested
from evenhand.files.purpose import Purpose
from evenhand.files.reading import Reading
from evenhand.files.sheet import Sheet, load_sheet
from evenhand.files.source import Source


@dataclass(frozen=True)
class Understood:
    """A file's values, and how they were come by. A file that is no table has no reading."""

    parsed: Parsed
    reading: Reading | None = None
    doubts: Sequence[Question] = field(default=())

    def as_grid(self, options: ReadOptions, job: Purpose) -> Grid:
        """For a job that adds up a whole grid of values, and so cannot take ranks as they are."""
        grid = self.parsed.data
        if isinstance(grid, Entries):
            grid = grid.to_grid() if job.people_are_rows else grid.to_grid().transposed()
        if self.parsed.ranks and 0 not in job.points and "1" not in job.points:
            items = len(grid.columns if job.people_are_rows else grid.rows)
            _require_scoring(bool(options.ranks), items, job, grid.source)
            grid = _scored_ranks(grid, items)
        return as_grid(grid, job.shape)

    def announce(self, options: ReadOptions, job: Purpose, *remarks: str) -> None:
        data, reading = self.parsed.data, self.reading
        if isinstance(data, Entries):
            people, items = data.people, data.items
        else:
            people, items = (data.rows, data.columns)[:: 1 if job.people_are_rows else -1]
        if self.parsed.ranks and job.name != "assign" and not job.points:
            remarks += (Message("scored the ranks from the number of items down to 1"),)
        from_choices = bool(reading and reading.shape == "choices")
        Account(
            *(data.source, people, items, [*self.parsed.remarks, *remarks]),
            reading=reading.to_dict() if reading else {},
            doubts=[aimed_question(doubt, options.file) for doubt in self.doubts],
            read_back="" if job.name == "stream" else read_back(self.parsed, job, from_choices),
            item_noun=job.item_noun,
        ).announce(options.file)


@progress("Reading")
def read_table(source: Source, options: ReadOptions, job: Purpose | Shape) -> Grid:
    """Read CSV, a workbook, Parquet, Markdown or JSON as a grid, and say what was read."""
    job = Purpose.of(job) if isinstance(job, Shape) else job
    return finished(understand(source, options, job), options, job)


def finished(found: Understood, options: ReadOptions, job: Purpose) -> Grid:
    grid = found.as_grid(options, job)
    found.announce(options, job)
    return grid


def understand(
    source: Source, options: ReadOptions, job: Purpose, fits: Callable[[Grid], bool] | None = None
) -> Understood:
    """``fits`` says whether a grid makes sense, which may settle a header or a decimal mark."""
    if is_json(source.name, source.data):
        return from_json(read_json(source, options.encoding), source, options, job)
    with asking_about(options.file):
        options = as_stored(options)
        sheet = load_sheet(source, options)
        return (fits and _only_fit(sheet, options, job, fits)) or from_sheet(sheet, options, job)


def from_json(document: object, source: Source, options: ReadOptions, job: Purpose) -> Understood:
    if records := as_records(document, source):
        return from_sheet(Sheet(source, records, header=True), options, job)
    grid, remarks = read_nested(document, source, options, job)
    return Understood(Parsed(grid, remarks, ranks=bool(options.ranks)))


def from_sheet(sheet: Sheet, options: ReadOptions, job: Purpose) -> Understood:
    draft = proposal(sheet, options, job)
    reading, doubts = draft.reading(), draft.doubts
    draft = bound(draft.table, reading, job)
    parsed = parse(draft)
    parsed.remarks[:0] = remarks_on(draft, parsed.rows)
    numbers = (draft.table.style.known or {}).values()
    if options.decimal and not any(x and x.point != x.comma for x in numbers):
        note_no_effect("decimal", "no number in the table has a point or a comma")
    return Understood(parsed, reading, doubts)


def proposal(
    sheet: Sheet,
    options: ReadOptions,
    job: Purpose,
    complete: bool = True,
    describe: Callable[[Draft], None] = infer.infer,
) -> Draft:
    """The stored reading if there is one, with the user's word on top. Else the inferred one."""
    if (stored := options.stored.get(options.file)) is None:
        options = replace(options, names=sheet.names) if options.names is None else options
        draft = infer.start(sheet, job, options, complete)
        try:
            describe(draft)
        except InputError as error:
            error.draft = draft  # type: ignore[attr-defined]  # So that a page can show how far it got.
            raise
        return draft
    reading = Reading.from_dict(stored)
    draft = Draft(Table(sheet, reading.titles, reading.header), job, options, complete)
    if not draft.table.size or (reading.shape == "list") != (describe is not infer.infer):
        raise infer.empty_table(sheet.source.name, job)
    draft.adopt(reading)
    draft.obey()
    draft.obey_rows()
    return draft


def as_stored(options: ReadOptions) -> ReadOptions:
    """With what a stored reading says of how the file was saved, unless the user says otherwise."""
    if (stored := options.stored.get(options.file)) is None:
        return options
    saved = Reading.from_dict(stored).saved | options.recorded()
    return replace(ReadOptions.from_recorded(saved), file=options.file, stored=options.stored)


@contextmanager
def asking_about(file: str) -> Iterator[None]:
    """Aim the answers to any question at this file."""
    try:
        yield
    except Question as question:
        raise aimed_question(question, file) from None


def aimed_question(question: Question, file: str) -> Question:
    if file == "table":
        return question
    choices = [replace(choice, options=aimed(choice.options, file)) for choice in question.choices]
    found = Question.about(question.kind, question.doubt, choices, question.subject)
    vars(found).update(vars(question) | vars(found))
    return found


def _only_fit(
    sheet: Sheet, options: ReadOptions, job: Purpose, fits: Callable[[Grid], bool]
) -> Understood | None:
    """The one reading that fits, among those that a doubtful header and decimal mark allow."""
    attempts, fitting = [options], []
    for attempt in attempts:
        found = None
        doubts: Sequence[Question] = ()
        with listening(NoteCollector()), suppress(InputError):
            try:
                doubts = (found := from_sheet(sheet, attempt, job)).doubts
            except Question as question:
                doubts = (question,)
            if unsure := [doubt for doubt in doubts if doubt.field in ("header", "decimal")]:
                attempts += [attempt.answered(choice.options) for choice in unsure[0].choices]
            elif found and attempt is not options and fits(found.as_grid(attempt, job)):
                fitting.append(found)
    return fitting[0] if len(fitting) == 1 else None


def _require_scoring(asked: bool, items: int, job: Purpose, source: str) -> None:
    """Stop unless the user has said what ranks are worth to a job that adds values up."""
    if job.name == "rent":
        raise bad_input(
            "{source} holds ranks, which do not say what a room is worth; give bids in money, use "
            "evenhand assign to share out the rooms alone, or use {ranks}.",
            source=source,
            ranks=option("ranks", False),
            field="ranks",
        )
    if not asked:
        scale = ",".join(map(str, range(min(items, 5), 0, -1)))
        down = Message("score them here from {count} for a first choice down to 1", count=items)
        own = Choice("scores", Message("give each rank your own points"), {"scores": scale})
        doubt = Message(
            "{source} holds ranks, with 1 the best, which suit evenhand assign; here more is "
            "better",
            source=source,
        )
        choices = [Choice("ranks", down, {"ranks": True}), *[own] * job.takes_scores]
        raise Question.about("ranks", doubt, choices)


def _scored_ranks(grid: Grid, items: int) -> Grid:
    """A first choice is worth as many points as there are items, and each next one 1 less."""
    cells = grid.cells.astype(object)
    for position, cell in np.ndenumerate(cells):
        if isinstance(cell, Decimal | int | float) and cell:
            if not 1 <= cell <= items or cell % 1:
                raise bad_input(
                    "{place} is {cell}; enter a rank from 1 to {items}.",
                    place=grid.place(*position),
                    cell=cell,
                    items=items,
                )
            cells[position] = items + 1 - cell
    return replace(grid, cells=cells)
