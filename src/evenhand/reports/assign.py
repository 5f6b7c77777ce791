"""An assignment, for people: the answer first, then the lists by person and by item."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from evenhand.allocation.assign.result import AssignResult, Pair
from evenhand.allocation.assign.wording import ordinal
from evenhand.base.messages import Message, bad_input
from evenhand.base.text import counted
from evenhand.reports.assign_summary import summary
from evenhand.reports.model import (
    Bar,
    BarChart,
    Block,
    Figure,
    Heading,
    LazyRows,
    Report,
    Table,
    amount_figure,
)

_MOST_BARS = 20
_COMPARED_CHOICES = 5


def assignment_report(result: AssignResult, columns: Mapping[str, str] | None = None) -> Report:
    """A CSV file gets one row for each pair, with the ``pair_columns`` if they are given."""
    blocks: list[Block] = [*summary(result), *_charts(result)]
    blocks += [_by_person(result), _by_item(result)]
    if result.removed or result.added:
        blocks.append(_changes(result))
    if result.comparison:
        blocks += [Heading(Message("The objectives side by side")), _comparison(result.comparison)]
    if result._options["explain"]:
        reasons = [[person, result.explain(person)] for person in result.bundles]
        blocks.append(Table(Message("Reasons"), ["Person", "Reason"], reasons))
    people = counted(len(result.bundles), "person", "people")
    title = f"An assignment of {people} to {counted(len(result.holders), 'item')}"
    return Report(title, blocks, sheet=_pairs(result, columns), sheet_first=False)


def pair_columns(text: str | None) -> dict[str, str] | None:
    """Each heading with what it holds: ``person``, ``item``, ``value`` or a fixed word."""
    if text is None:
        return None
    parts = (entry.partition("=") for entry in text.split(","))
    columns = {
        heading.strip(): held.strip() if sign else heading.strip() for heading, sign, held in parts
    }
    if not {"person", "item"} <= set(columns.values()):
        raise bad_input(
            "{option.csv_columns} is {text:quoted}; give the person and the item a column each, "
            'as in "paper=item,email=person".',
            text=text,
            field="csv_columns",
        )
    return columns


def _pairs(result: AssignResult, columns: Mapping[str, str] | None) -> Table:
    columns = columns or {"person": "person", "item": "item", result.measure[:-1]: "value"}

    def row(index: int) -> list[str]:
        person, item, value, _ = result.pairs[index]
        cells = {
            "person": person,
            "item": item,
            "value": "" if value is None else amount_figure(value),
        }
        return [cells.get(held, held) for held in columns.values()]

    return Table(
        Message("Pairs"), list(columns), LazyRows(len(result._chosen), row), on_screen=False
    )


def _by_person(result: AssignResult) -> Table:
    own, totals = result.bundles, result.person_totals
    silent = set(result.unanswered)

    def remark(name: str) -> str:
        if name in silent:
            return "did not answer"
        if not own[name]:
            return "has nothing"
        return f"did not list {_names(result.unlisted[name])}" if name in result.unlisted else ""

    def worth(name: str) -> str:
        if result.measure == "ranks" and len(own[name]) != 1:
            return ", ".join(str(pair.choice or "-") for pair in result._pairs_by_person[name])
        valued = len(own[name]) > len(result.unlisted.get(name, ()))
        return amount_figure(totals[name]) if valued else ""

    several = any(len(pairs) > 1 for pairs in own.values())
    measure = "Choice" if result.measure == "ranks" else result.measure[:-1].capitalize()
    columns: dict[str, Sequence[str]] = {
        "Person": list(own),
        "Items" if several else "Item": [_names(items) for items in result.bundles.values()],
        "Load": [Figure(len(pairs)) for pairs in own.values()] if several else [],
        measure: list(map(worth, own)),
        "Note": list(map(remark, own)),
    }
    return _table("By person", columns)


def _by_item(result: AssignResult) -> Table:
    holders, closed = result.holders, set(result.closed)
    totals = (
        []
        if result.measure == "ranks" and result.fair_to == "people"
        else result.item_totals.values()
    )
    columns: dict[str, Sequence[str]] = {
        "Item": list(holders),
        "Count": [Figure(len(people)) for people in holders.values()],
        "Sum of ranks" if result.measure == "ranks" else result.measure[:-1].capitalize(): [
            amount_figure(total) for total in totals
        ],
        "Note": ["closed" if name in closed else "" for name in holders],
        "People": [_names(people) for people in holders.values()],
    }
    return _table("By item", columns)


def _changes(result: AssignResult) -> Table:
    removed, added = result.removed or {}, result.added or {}
    rows = [
        [name, _names(removed.get(name, ())), _names(added.get(name, ()))]
        for name in result.bundles
        if name in removed or name in added
    ]
    return Table(Message("Changes"), ["Person", "Loses", "Gains"], rows)


def _comparison(results: Sequence[AssignResult]) -> Table:
    first = results[0]
    columns: dict[str, Sequence[str]] = {
        "Objective": [each.objective for each in results],
        "Total" if first.measure != "ranks" else "Sum of ranks": [
            amount_figure(each.total) for each in results
        ],
        "Worst-off" if first.fair_to == "people" else "Worst-served item": [
            amount_figure(each.minimum) for each in results
        ],
        "How many": [Figure(len(each.worst_off)) for each in results],
    }
    shown = min(max(len(each.profile) for each in results), _COMPARED_CHOICES)
    for place in range(shown if first.measure == "ranks" else 1):
        columns[f"{ordinal(place + 1).capitalize()} choices"] = [
            Figure(sum(each.profile[place : place + 1])) for each in results
        ]
    if first.measure == "ranks":
        columns["Lower"] = _unless_zero([sum(each.profile[shown:]) for each in results])
    columns["Not listed"] = _unless_zero(
        [sum(map(len, each.unlisted.values())) for each in results]
    )
    columns["Proven"] = [
        "yes" if each.fully_proven else "in part" if each.proven_levels else "no"
        for each in results
    ]
    return _table("Comparison", columns)


def _charts(result: AssignResult) -> Iterator[BarChart]:
    if result.measure == "ranks":
        yield _profile_chart(result.pairs, result.profile)
    for title, lists, nouns in (
        ("Items for each person", result.bundles, ("person", "people")),
        ("People on each item", result.holders, ("item", "items")),
    ):
        loads = Counter(map(len, lists.values()))
        if len(loads) > 1 and len(lists) <= _MOST_BARS:
            yield BarChart(title, [Bar(k, len(own), str(len(own))) for k, own in lists.items()])
        elif len(loads) > 1:
            yield BarChart(
                title, [Bar(f"{k:,}", n, counted(n, *nouns)) for k, n in sorted(loads.items())]
            )
    if result.measure != "ranks":
        yield _worst_chart(result)


def _profile_chart(pairs: Sequence[Pair], profile: Sequence[int]) -> BarChart:
    counts = {f"{ordinal(k).capitalize()} choice": n for k, n in enumerate(profile[:_MOST_BARS], 1)}
    rest = {"Lower": sum(profile[_MOST_BARS:]), "Not listed": len(pairs) - sum(profile)}
    counts |= {label: count for label, count in rest.items() if count}
    bars = [Bar(label, n, f"{n:,}", label == "First choice") for label, n in counts.items()]
    return BarChart(Message("Choices met"), bars)


def _worst_chart(result: AssignResult) -> BarChart:
    people = result.fair_to == "people"
    totals: Mapping[str, Fraction] = result.person_totals if people else result.item_totals
    names, order = (
        list(totals),
        result._question.problem.totals(result._chosen).argsort(kind="stable"),
    )
    bars = [
        Bar(name, float(totals[name]), amount_figure(totals[name]), totals[name] == result.minimum)
        for name in (names[k] for k in order[:_MOST_BARS])
    ]
    return BarChart(
        Message("The {part} first", part="worst-off people" if people else "worst-served items"),
        bars,
    )


def _table(title: str, columns: Mapping[str, Sequence[str]]) -> Table:
    """A column with nothing in it is left out."""
    kept = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table(title, list(kept), list(zip(*kept.values(), strict=True)))


def _unless_zero(counts: Sequence[int]) -> list[str]:
    return [Figure(count) for count in counts if any(counts)]


def _names(names: Sequence[str]) -> str:
    """A name such as "Ash, Ann" must not read as two."""
    return ("; " if any("," in name for name in names) else ", ").join(names)
