"""Puts a reading into words, and reads one of the user's own rows back to them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.base.grid import Grid
from evenhand.base.messages import Message, listed, plural, quoted, sentences
from evenhand.base.options import option
from evenhand.base.scores import forbids
from evenhand.files.cells import as_name
from evenhand.files.columns import Line, described
from evenhand.files.draft import Draft
from evenhand.files.parse.cells import Parsed
from evenhand.files.purpose import Purpose
from evenhand.files.reading import ROLES

#: The roles that go without saying.
_PLAIN = (
    "values",
    "value",
    "person",
    "item",
    "choices",
    "ranking",
    "scored",
    "min",
    "max",
    "group",
    "each",
)


def remarks_on(draft: Draft, rows: Sequence[Line]) -> list[str]:
    """What was left out, and what was taken as more than values."""
    table, remarks = draft.table, list[str]()
    if titles := [
        " ".join(filter(None, map(as_name, r.cells))) for r in table.sheet.head[: table.titles]
    ]:
        remarks.append(
            Message("left out {titles} as a title", titles=listed(map(quoted, titles), most=3))
        )
    if draft.system:
        remarks.append(Message("took it as an export from {system}", system=draft.system))
    if draft.transposed:
        remarks.append(Message("swapped rows and columns"))
    if draft.ranks and draft.shape != "choices":
        remarks.append(Message("took the cells as ranks, with 1 the best"))
    if len(draft.choices) > 1:
        remarks.append(
            Message("took {periods:and} as periods", periods=[*map(quoted, draft.choices)])
        )
    groups: dict[tuple[str, str], list[Line]] = {}
    for line in (*rows, *table.columns):
        is_detail = line.role == "id" or (line.role == "date" and draft.job.name != "stream")
        groups.setdefault(("attribute" if is_detail else line.role, line.axis), []).append(line)
    remarks += [_about(role, own, draft) for (role, _), own in groups.items() if role not in _PLAIN]
    said = {
        word: x
        for word, x in draft.words.items()
        if x in ("x", "", "1") and word.casefold() not in ("x", "conflict")
    }
    for meaning, role in (
        ("x", ROLES["conflict"]),
        ("1", ROLES["ticks"]),
        ("", Message("no answer")),
    ):
        if own := [
            quoted(word)
            for word, x in said.items()
            if x == meaning
            and not (x == "1" and draft.ranks)
            and not (x == "1" and word[0].isdigit())
        ]:
            remarks.append(Message("took {lines} as {role}", lines=listed(own, most=5), role=role))
    return remarks + table.sheet.remarks


def _about(role: str, own: Sequence[Line], draft: Draft) -> Message:
    lines, count = described(own), len({line.name or line.label for line in own})
    if role == "sum":
        return plural(
            "left out {lines}, which is the sum of the others",
            "left out {lines}, which are sums of others",
            count,
            lines=lines,
        )
    if role == "ignore":
        return Message("left out {lines}", lines=lines)
    if role == "attribute" and draft.job.name == "assign":
        return Message("kept {lines} only as details", lines=lines)
    if role in ("attribute", "check", "section", "label"):
        return Message("left out {lines} as {role}", lines=lines, role=ROLES[role])
    return Message("took {lines} as {role}", lines=lines, role=ROLES[role])


def read_back(found: Parsed, job: Purpose, from_choices: bool) -> str:
    """The likes of the first person who has any, as the table was understood."""
    tied = ""
    for person, cells in _rows(found, job):
        barred = [
            item for item, cell in cells if forbids(cell) or job.points.get(_word(cell), 0) is None
        ]
        worths = [
            (worth, item, cell) for item, cell in cells if (worth := _worth(cell, job)) is not None
        ]
        worths = [own for own in worths if own[0] or not found.ranks]
        cannot = Message(
            "{person} cannot have {items}.", person=person, items=listed(barred, "or", 3)
        )
        if len({own[0] for own in worths}) > 1:
            order = sorted(
                worths, key=lambda own: own[0], reverse=not (found.ranks or job.minimise)
            )
            return sentences(
                [_contrast(person, order, found, job, from_choices), cannot if barred else ""]
            )
        if worths and not tied:
            items = listed((item for _, item, _ in worths), most=3)
            tied = Message("{person} would like {items}.", person=person, items=items)
    return tied


def _contrast(
    person: str, order: Sequence[Any], found: Parsed, job: Purpose, from_choices: bool
) -> Message:
    (_, best, most), (_, worst, least) = order[0], order[-1]
    parts = {
        "person": person,
        "best": best,
        "worst": worst,
        "most": _shown(most),
        "least": _shown(least),
    }
    if from_choices and found.ranks:
        return Message("{person} chose {best} first, and {worst} last.", **parts)
    if not job.takes_scores:
        return Message(
            "{person} gives {best} the most ({most}), and {worst} the least ({least}).", **parts
        )
    likes = Message("{person} likes {best} ({most}) best, and {worst} ({least}) least.", **parts)
    numbers = [cell for _, _, cell in order if not isinstance(cell, str)]
    if found.ranks:
        return sentences(
            [likes, Message("If more is better, add {flag}.", flag=option("ranks", False))]
        )
    if (
        job.name == "assign"
        and not job.minimise
        and numbers
        and min(numbers) == 1
        and max(numbers) <= max(len(order), 10)
    ):
        return sentences(
            [likes, Message("If 1 is the best, add {flag}.", flag=option("ranks", True))]
        )
    return likes


def _rows(found: Parsed, job: Purpose) -> Iterator[tuple[str, list[tuple[str, Any]]]]:
    """The first few people, each with their items and cells. Of periods, only the first."""
    data = found.data
    if isinstance(data, Grid):
        grid = data if job.people_are_rows else data.transposed()
        for k, person in enumerate(grid.rows[:10]):
            yield person, list(zip(grid.columns[:1000], grid.cells[k, :1000].tolist(), strict=True))
        return
    first = found.periods.count(found.periods[0]) if found.periods else len(data.items)
    for k, person in enumerate(data.people[:10]):
        own = np.flatnonzero((data.person == k) & (data.item < first))[:1000]
        yield (
            person,
            list(
                zip(
                    (data.items[j] for j in data.item[own]),
                    data.cells[data.codes[own]].tolist(),
                    strict=True,
                )
            ),
        )


def _word(cell: object) -> str | int:
    """The key under which ``scores`` would give the cell its points."""
    return cell.casefold() if isinstance(cell, str) else str(cell)


def _worth(cell: Any, job: Purpose) -> Any:
    if cell is None or forbids(cell) or (isinstance(cell, Decimal) and not abs(cell) < 10**100):
        return None
    if isinstance(cell, str) or _word(cell) in job.points:
        return job.points.get(_word(cell))
    return job.points.get(int(cell) - 1, 0) if 0 in job.points else cell


def _shown(cell: object) -> str:
    return (
        cell
        if isinstance(cell, str)
        else f"{float(cell):.10g}"
        if isinstance(cell, float | Fraction)
        else as_name(Decimal(cell))
    )  # type: ignore[arg-type]
