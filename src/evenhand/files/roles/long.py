"""The one place that decides what each column of a long table holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.reading import Choice, Question, Remark
from evenhand.base.text import counted
from evenhand.base.vocabulary import ITEM, PERSON
from evenhand.files.cells import Record, as_name
from evenhand.files.job import LIMITS, PERSONAL, Job, Limit
from evenhand.files.options import ReadOptions
from evenhand.files.roles import doubts, headings, pairs, words
from evenhand.files.roles.choices import find_choices
from evenhand.files.roles.layout import Layout
from evenhand.files.roles.lines import Column, called, columns_of, part_called
from evenhand.files.roles.naming import split_name
from evenhand.files.roles.pairs import Candidates, follows
from evenhand.files.roles.words import matches

#: Enough to get past one person's rows, or one item's, in all but the largest files.
HEAD_ROWS = 2000
_MOST_COLUMNS = 60
_FLAGS = words.YES | words.NO | words.TICKS | {"1", "x", "conflict"}


@dataclass
class LongColumns:
    """The columns that matter.

    Attributes
    ----------
    person
        One column, or a first and a last name.
    identity
        An address or a number that tells namesakes apart.
    export
        The conference system whose own marks the values carry, if any.
    """

    layout: Layout
    person: list[Column]
    item: Column
    value: Column | None = None
    identity: Column | None = None
    conflict: Column | None = None
    allowed: Column | None = None
    time: Column | None = None
    limits: dict[Limit, Column] = field(default_factory=dict)
    export: str = ""
    remarks: list[Remark] = field(default_factory=list)

    @property
    def used(self) -> list[Column]:
        single = (self.item, self.value, self.identity, self.conflict, self.allowed, self.time)
        return [*self.person, *filter(None, single), *self.limits.values()]

    @property
    def key(self) -> Column:
        """The column that best tells people apart."""
        return self.identity or pairs.most_telling(self.person)


def find_long_columns(
    source: str, head: Sequence[Record], job: Job, options: ReadOptions
) -> LongColumns | None:
    """The columns of a table with a row for each pair, or None if the table is wide."""
    parts = options.parts()
    told = job.long or bool({"value", "rank"} & set(parts)) or {"person", "item"} <= set(parts)
    wide = not head or job.agents or len(head[-1].cells) > _MOST_COLUMNS
    if job.long is False or (wide and not told):
        return None
    layout = pairs.long_layout(source, head, job, options.header)
    if not told and (not layout.body or len(layout.headings) < 3):
        return None
    everything = columns_of(layout, job, HEAD_ROWS)
    for line in (line for name in options.ignore for line in called(name, everything)):
        line.role = "ignored"
    columns = [column for column in everything if column.role != "ignored"]
    if not told and find_choices(columns, options.ranks, job, source):
        return None
    found = pairs.by_heading(columns)
    for part, name in parts.items():
        if told or called(name, columns):
            column = part_called(part, name, columns, source)
            for own in found.values():
                own[:] = [other for other in own if other is not column]
            found["value" if part == "rank" else part] = [c for c in columns if c is column]
    headed = {part for part in ("person", "item", "value") if found[part]}
    free = pairs.fill_gaps(found, columns)
    if not (found["person"] and found["item"] and (found["value"] or found["conflict"] or free)):
        if told:
            raise bad_input(
                "{source} has {columns}; give bidder, item, bid, or say which is which with "
                "{option.columns}.",
                source=source,
                columns=counted(len(columns), "column"),
            )
        return None
    if not told and not pairs.is_long(found, headed, free, job):
        return None
    chosen = _choose(found, free, layout, job)
    _recognise_export(chosen, options)
    for column in (c for c in columns if c not in chosen.used):
        if column in free:
            _ask_if_it_matters(column, chosen, job)
        column.role = "unlike" if column.cells and not column.is_text else "text"
    for kind in ("ignored", "text", "unlike"):
        if names := tuple(column.title for column in everything if column.role == kind):
            chosen.remarks.append(Remark(kind, names, "column"))
    return chosen


def _choose(found: Candidates, free: list[Column], layout: Layout, job: Job) -> LongColumns:
    people = found["person"]
    texts = [column for column in people if column.is_text and not column.is_email]
    person = split_name(texts) or (texts or [c for c in people if c.is_email] or people)[:1]
    marks = [c for c in people if c.is_email or not c.is_text or words.SERIAL.hints(c.name)]
    item = min(found["item"], key=lambda column: words.TITLE.hints(column.name))
    chosen = LongColumns(layout, person, item, remarks=layout.remarks)
    chosen.identity = next((column for column in marks if column not in person), None)
    chosen.time, chosen.conflict, chosen.allowed = (
        next(iter(found[part]), None) for part in ("date", "conflict", "allowed")
    )
    for kind in ("conflict", "allowed"):
        chosen.remarks += [Remark(kind, (column.title,), "column") for column in found[kind][:1]]
        free += found[kind][1:]
    chosen.value = _value_column(found, free, chosen)
    told = [(limit, column) for limit in LIMITS for column in found[limit]]
    for limit, column in told + [(_limit_of(c, chosen, job), c) for c in found["limit"]]:
        if limit not in job.limits:
            raise doubts.unhonoured(layout.source, column, limit, job, keep=False)
        if chosen.limits.setdefault(limit, column) is not column:
            doubt = f"{layout.source}: {chosen.limits[limit]} and {column} give the same limit"
            raise doubts.about_line("limit", doubt, column, keep=False)
        chosen.remarks.append(Remark(limit, (column.title,), "column"))
    return chosen


def _value_column(found: Candidates, free: list[Column], chosen: LongColumns) -> Column | None:
    """The column headed so, or else the one whose numbers belong to neither side alone."""
    numeric = [column for column in free if column.cells and not column.is_text]
    varying = [c for c in numeric if not (follows(c, chosen.key) or follows(c, chosen.item))]
    values = found["value"] or varying or ([] if chosen.conflict else numeric or free[:1])
    if len(values) > 1:
        names = listed((quoted(column.title) for column in values), "or")
        choices = [
            Choice("columns", f"take {quoted(column.title)}", {"columns": f"value={column.title}"})
            for column in values[:4]
        ]
        doubt = f"{chosen.layout.source}: the values may be in {names}"
        raise Question.about("columns", doubt, choices, values[0].title, "column")
    return values[0] if values else None


def _recognise_export(chosen: LongColumns, options: ReadOptions) -> None:
    """HotCRP is known by its headings. OpenReview writes paper, reviewer, score, often bare."""
    names = {name.casefold() for name in chosen.layout.headings.values()}
    paper_first = _are_accounts(chosen.item) and not _are_accounts(chosen.person[0])
    if {"paper", "email", "preference"} <= names:
        chosen.export = "HotCRP"
    elif names == {""} and paper_first and options.transpose is None and not options.columns:
        chosen.person, chosen.item, chosen.export = [chosen.item], chosen.person[0], "OpenReview"
    elif {"head", "tail"} <= names:
        chosen.export = "OpenReview"
    chosen.remarks += [Remark("export", (chosen.export,))] * bool(chosen.export)


def _limit_of(column: Column, chosen: LongColumns, job: Job) -> Limit:
    """A limit is the side's whose rows all agree on it; or else the side's that it names."""
    name, personal = column.name, follows(column, chosen.key)
    if personal == follows(column, chosen.item):
        said = name.casefold().replace("_", " ")
        if " per " in said:
            personal = PERSON.hints(said.rpartition(" per ")[2])
        elif "capacity" in said and (PERSON.hints(name) or ITEM.hints(name)):
            personal = PERSON.hints(name)
        else:
            personal = not (words.PLACES.hints(name) or PERSON.hints(name))
    for side in (personal, not personal):
        meaning = headings.meaning_of(name, side, job)
        for limit in LIMITS:
            if meaning and meaning.role == limit:
                return limit
    return "person_max" if personal else "item_max"


def _ask_if_it_matters(column: Column, chosen: LongColumns, job: Job) -> None:
    """A column that no heading explains may still be conflicts, or a limit."""
    source, cells = chosen.layout.source, {as_name(cell).casefold() for cell in column.cells}
    own, other = follows(column, chosen.key), follows(column, chosen.item)
    counts = other and words.QUANTITY.names(column.name) and all(map(str.isdigit, cells))
    if job.repeats and counts and cells - {"1"}:
        raise doubts.quantity(source, column)
    if not cells or (headings.is_special(column.name) and (own or other)):
        return
    some = len(column.cells) < len(column.sample) and len(cells) == 1 and not chosen.export
    marks = (cells <= _FLAGS and not own and not other) or (some and " " not in min(cells))
    if marks and job.name != "rent":
        doubt = f"{source}: {column} marks some pairs"
        raise doubts.about_line("limit", doubt, column, ["conflict", "allowed"], keep=False)
    limits = [x for x in job.limits if (own if x in PERSONAL else other) and "min" not in x]
    if limits and all(map(str.isdigit, cells)) and "score" not in column.name.casefold():
        doubt = f"{source}: {column} has one number for each {'person' if own else 'item'}"
        raise doubts.about_line("limit", doubt, column, limits, keep=False)


def _are_accounts(column: Column) -> bool:
    return all(matches(words.ACCOUNT, cell) for cell in column.cells)
