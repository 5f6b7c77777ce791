"""An assignment, for people: the answer first, then the lists by person and by item."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, TypeAlias

from evenhand.allocation.assign.members import Members, count_of
from evenhand.allocation.assign.result import AssignResult
from evenhand.base.messages import Message, bad_input
from evenhand.base.results import some_names
from evenhand.base.text import counted
from evenhand.reports.assign_charts import charts
from evenhand.reports.assign_summary import is_roster, proven_part, summary
from evenhand.reports.assign_wishes import wish_tables
from evenhand.reports.model import (
    Block,
    Figure,
    Heading,
    LazyRows,
    Paragraph,
    Report,
    Table,
    amount_figure,
)

_Columns: TypeAlias = Iterable[tuple[str, Sequence[str]]]

_COMPARED_CHOICES = 5
_PERSON, _ITEM, _NOTE = Message("Person"), Message("Item"), Message("Note")
_MEASURES = {"scores": Message("Score"), "costs": Message("Cost"), "ranks": Message("Sum of ranks")}


def assignment_report(
    result: AssignResult,
    columns: Mapping[str, str] | None = None,
    *,
    proof: Paragraph | None = None,
    extra: Iterable[Block] = (),
) -> Report:
    """A CSV file gets one row for each pair, with the ``pair_columns`` if they are given.

    ``proof`` replaces the paragraph on what is proven, and ``extra`` blocks follow the tables.
    """
    blocks: list[Block] = [*summary(result, proof), *(() if is_roster(result) else charts(result))]
    blocks += [_by_person(result), _by_item(result), *_registers(result), *wish_tables(result)]
    if result.removed or result.added:
        blocks.append(_changes(result))
    if result.comparison:
        blocks += [Heading(Message("The objectives side by side")), _comparison(result.comparison)]
    blocks += extra
    if result._options["explain"]:
        people = list(result.bundles)
        table = [(_PERSON, people), (Message("Reason"), list(map(result.explain, people)))]
        blocks.append(_table(Message("Reasons"), table, result._question.people))
    return Report(_title(result), blocks, sheet=_pairs(result, columns), sheet_first=False)


def report_for(result: AssignResult, given: Mapping[str, Any]) -> Report:
    """The result's own report, with the file that ``csv_columns`` or ``export`` asks for."""
    from evenhand.reports.assign_exports import exported

    report = result._report()
    if given.get("csv_columns"):
        report = replace(report, sheet=_pairs(result, given["csv_columns"]))
    return (
        replace(report, export=exported(result, given["export"])) if given.get("export") else report
    )


def pair_columns(text: str | None) -> dict[str, str] | None:
    """Each heading with what it holds: ``person``, ``item``, ``value``, an attribute or a word."""
    if text is None:
        return None
    parts = (entry.partition("=") for entry in text.split(","))
    return {heading.strip(): (held if sign else heading).strip() for heading, sign, held in parts}


def _title(result: AssignResult) -> Message:
    people, slots = count_of(len(result.bundles), "people"), result._question.slots
    if is_roster(result):
        teams = counted(result._question.terms["teams"], "team")
        return Message("{people} in {teams}", people=people, teams=teams)
    items = count_of(len(set(slots.item) if slots else result.holders), "items")
    if not result._question.source:  # Nothing else shows whether the table was read sideways.
        names = some_names(result._question.problem.people)
        people = Message("{name} ({items})", name=people, items=names)
    if slots:
        return Message("A timetable for {people} and {items}", people=people, items=items)
    return Message("An assignment of {people} to {items}", people=people, items=items)


def _pairs(result: AssignResult, asked: Mapping[str, str] | None) -> Table:
    question, chosen = result._question, result._chosen
    problem, slots, people, items = (
        question.problem,
        question.slots,
        question.people,
        question.items,
    )
    columns = {"person": "person", "item": "item"} | ({"period": "period"} if slots else {})
    if is_roster(result):
        columns |= {heading: heading for heading in people.attributes if heading not in columns}
    else:
        columns[result.measure[:-1]] = "value"
    columns = dict(asked or columns)
    # What each column holds, for each person or for each item.
    cells: dict[str, tuple[int, Sequence[str]]] = {}
    for held in columns.values():
        for side, members in ((1, items), (0, people)):
            if heading := members.heading(held.removeprefix(f"{members.side}.")):
                cells[held] = side, members.attributes[heading]
    cells |= {"person": (0, people.names), "item": (1, slots.item if slots else items.names)}
    if {cells[held][0] for held in columns.values() if held in cells} != {0, 1}:
        raise bad_input(
            "{option.csv_columns} has {columns:and}; give the person and the item a column each, "
            'as in "paper=item,email=person".',
            columns=list(columns),
            field="csv_columns",
        )

    def row(index: int) -> list[str]:
        ends, value = (
            (problem.person[chosen[index]], problem.item[chosen[index]]),
            result.pairs[index].value,
        )
        own = {held: texts[ends[side]] for held, (side, texts) in cells.items()}
        own["value"] = "" if value is None else amount_figure(value)
        return [own.get(held, held) for held in columns.values()]

    return Table(Message("Pairs"), list(columns), LazyRows(len(chosen), row), on_screen=False)


def _by_person(result: AssignResult) -> Table:
    own, question, silent = result.bundles, result._question, set(result.unanswered)

    def remark(name: str) -> str:
        if name in silent:
            return Message("did not answer")
        if not own[name]:
            return Message("has nothing")
        surprises = result.unlisted.get(name)
        return Message("did not list {items}", items=_names(surprises)) if surprises else ""

    def worth(name: str) -> str:
        if result.measure == "ranks" and len(own[name]) != 1:
            return ", ".join(str(pair.choice or "-") for pair in result._pairs_by_person[name])
        valued = len(own[name]) > len(result.unlisted.get(name, ()))
        return amount_figure(result.person_totals[name]) if valued else ""

    title, bundles = Message("By person"), list(map(_names, own.values()))
    columns: list[tuple[str, Sequence[str]]] = [(_PERSON, list(own))]
    if question.slots and result.timetable:
        title, rows = Message("Timetable"), result.timetable.values()
        columns += ((when, [row.get(when, "") for row in rows]) for when in question.slots.periods)
    elif is_roster(result):
        columns.append((Message("Team"), bundles))
    elif any(len(items) > 1 for items in own.values()):
        loads = [Figure(len(items)) for items in own.values()]
        columns += [(Message("Items"), bundles), (Message("Load"), loads)]
    else:
        columns.append((_ITEM, bundles))
    if not is_roster(result):
        measure = Message("Choice") if result.measure == "ranks" else _MEASURES[result.measure]
        columns.append((measure, list(map(worth, own))))
        if question.problem.start is not None:
            columns.append(
                (Message("Running total"), [*map(amount_figure, result.running.values())])
            )
        columns.append((_NOTE, list(map(remark, own))))
    return _table(title, columns, question.people)


def _by_item(result: AssignResult) -> Table:
    holders, closed, slots = result.holders, set(result.closed), result._question.slots
    has_totals = not is_roster(result) and (result.measure != "ranks" or result.fair_to == "items")
    columns: _Columns = [
        (Message("Period"), [slots.periods[k] for k in slots.period.tolist()] if slots else []),
        (Message("Team") if is_roster(result) else _ITEM, slots.item if slots else list(holders)),
        (Message("Count"), [Figure(len(people)) for people in holders.values()]),
        (
            _MEASURES[result.measure],
            [*map(amount_figure, result.item_totals.values())] * has_totals,
        ),
        (_NOTE, [Message("closed") if name in closed else "" for name in holders]),
        (Message("People"), list(map(_names, holders.values()))),
    ]
    return _table(Message("By item"), columns, result._question.items)


def _registers(result: AssignResult) -> Iterator[Table]:
    """For files: in each period, a column for each item with its people under it."""
    if slots := result._question.slots:
        for index, period in enumerate(slots.periods):
            lists = zip(slots.item, result.holders.values(), slots.period == index, strict=True)
            own = {item: people for item, people, runs in lists if runs}
            rows = list(zip_longest(*own.values(), fillvalue=""))
            title = Message("Registers, {period}", period=period)
            yield Table(title, list(own), rows, on_screen=False)


def _changes(result: AssignResult) -> Table:
    removed, added = result.removed or {}, result.added or {}
    rows = [
        [name, _names(removed.get(name, ())), _names(added.get(name, ()))]
        for name in result.bundles
        if name in removed or name in added
    ]
    return Table(Message("Changes"), [_PERSON, Message("Loses"), Message("Gains")], rows)


def _comparison(results: Sequence[AssignResult]) -> Table:
    ranked, of_people = results[0].measure == "ranks", results[0].fair_to == "people"
    shown = min(max(len(each.profile) for each in results), _COMPARED_CHOICES) if ranked else 1
    places = [
        Message("First choices"),
        Message("Second choices"),
        Message("Third choices"),
        Message("Fourth choices"),
        Message("Fifth choices"),
    ]

    def counts(numbers: Iterable[int], always: bool = True) -> list[str]:
        figures: list[str] = list(map(Figure, numbers))
        return figures if always or set(figures) != {"0"} else []

    def proven(result: AssignResult) -> Message:
        if result.fully_proven:
            return Message("yes")
        part = Message("in {part}", part=proven_part(result))
        return part if result.proven_levels else Message("no")

    columns: _Columns = [
        (Message("Objective"), [each.objective for each in results]),
        (
            _MEASURES["ranks"] if ranked else Message("Total"),
            [amount_figure(r.total) for r in results],
        ),
        (
            Message("Worst-off") if of_people else Message("Worst-served item"),
            [amount_figure(each.minimum) for each in results],
        ),
        (Message("How many"), counts(len(each.worst_off) for each in results)),
        *((places[k], counts(sum(r.profile[k : k + 1]) for r in results)) for k in range(shown)),
        (Message("Lower"), counts((sum(r.profile[shown:]) * ranked for r in results), False)),
        (
            Message("Not listed"),
            counts((sum(map(len, r.unlisted.values())) for r in results), False),
        ),
        (Message("Wishes not met"), counts((len(r.wishes_broken) for r in results), False)),
        (Message("Proven best"), list(map(proven, results))),
    ]
    return _table(Message("Comparison"), columns)


def _table(title: str, columns: _Columns, members: Members | None = None) -> Table:
    """A column with nothing in it is left out. Attributes follow, but not on a screen."""
    kept = [(heading, cells) for heading, cells in columns if any(cells)]
    shown, taken = len(kept), {heading.casefold() for heading, _ in kept}
    for heading, cells in members.attributes.items() if members else ():
        if any(cells) and heading.casefold() not in taken:
            kept.append((heading, cells))
    rows = list(zip(*(cells for _, cells in kept), strict=True))
    return Table(title, [heading for heading, _ in kept], rows, screen_columns=shown)


def _names(names: Sequence[str]) -> str:
    """A name such as "Ash, Ann" must not read as two."""
    return ("; " if any("," in name for name in names) else ", ").join(names)
