"""Puts a reading into words, and reads one of the user's own rows back to them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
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
from evenhand.files.reading import LEFT_OUT, ROLES
from evenhand.files.words import number_in

_NO_ANSWER = Message("no answer")
#: The roles that go without saying.
_PLAIN = ("values", "value", "person", "item", "choices", "ranking", "scored")


def remarks_on(draft: Draft, rows: Sequence[Line]) -> list[str]:
    """What was left out, and what was taken as more than values."""
    table, groups = draft.table, defaultdict[tuple[str, str], list[Line]](list)
    above = [" ".join(map(as_name, cells)).strip() for _, cells in table.sheet.head[: table.titles]]
    periods = [*map(quoted, draft.choices)]
    said = {
        Message("left out {titles} as a title", titles=listed(map(quoted, above), most=3)): above,
        Message("took it as an export from {system}", system=draft.system): draft.system,
        Message("swapped rows and columns"): draft.transposed,
        Message("took the cells as ranks, with 1 the best"): draft.ranks and not draft.choices,
        Message("took {periods:and} as periods", periods=periods): len(periods) > 1,
    }
    remarks: list[str] = [remark for remark, holds in said.items() if holds]
    for line in (*rows, *table.columns):
        is_detail = line.role == "id" or (line.role == "date" and draft.job.name != "stream")
        groups["attribute" if is_detail else line.role, line.axis].append(line)
    remarks += [_about(role, own, draft) for (role, _), own in groups.items() if role not in _PLAIN]
    for meaning, role in (("x", ROLES["conflict"]), ("1", ROLES["ticks"]), ("", _NO_ANSWER)):
        own = [
            w for w, x in draft.words.items() if x == meaning and not (forbids(w) or number_in(w))
        ]
        lines = listed(map(quoted, own), most=5)
        remarks += [Message("took {lines} as {role}", lines=lines, role=role)] * bool(own)
    return remarks + table.sheet.remarks


def _about(role: str, own: Sequence[Line], draft: Draft) -> Message:
    lines = described(own)
    if role == "sum":
        return plural(
            "left out {lines}, which is the sum of the others",
            "left out {lines}, which are sums of others",
            len({line.name or line.label for line in own}),
            lines=lines,
        )
    if role == "ignore":
        return Message("left out {lines}", lines=lines)
    if role == "attribute" and draft.job.name == "assign":
        return Message("kept {lines} only as details", lines=lines)
    if role in LEFT_OUT:
        return Message("left out {lines} as {role}", lines=lines, role=ROLES[role])
    return Message("took {lines} as {role}", lines=lines, role=ROLES[role])


def read_back(found: Parsed, job: Purpose, from_choices: bool) -> str:
    """The likes of the first person who has any, as the table was understood."""
    tied = ""
    for person, cells in _rows(found, job):
        worths = {item: x for item, cell in cells.items() if (x := _worth(cell, job)) is not None}
        worths = {item: worth for item, worth in worths.items() if worth or not found.ranks}
        if len(set(worths.values())) > 1:
            return sentences(list(_likes(person, cells, worths, found.ranks, job, from_choices)))
        if worths and not tied:
            items = listed(worths, most=3)
            if job.minimise:
                tied = Message("{person} can take {items}.", person=person, items=items)
            else:
                tied = Message("{person} would like {items}.", person=person, items=items)
    return tied


def _likes(
    person: str,
    cells: dict[str, Any],
    worths: dict[str, Any],
    ranks: bool,
    job: Purpose,
    from_choices: bool,
) -> Iterator[Message]:
    best, *_, worst = sorted(worths, key=worths.__getitem__, reverse=not (ranks or job.minimise))
    ends = {"best": best, "worst": worst, "person": person}
    ends |= {"most": _shown(cells[best]), "least": _shown(cells[worst])}
    if from_choices and ranks:
        yield Message("{person} chose {best} first, and {worst} last.", **ends)
    elif not job.takes_scores:
        yield Message(
            "{person} gives {best} the most ({most}), and {worst} the least ({least}).", **ends
        )
    else:
        yield Message("{person} likes {best} ({most}) best, and {worst} ({least}) least.", **ends)
        if ranks:
            yield Message("If more is better, add {flag}.", flag=option("ranks", False))
        elif job.name == "assign" and cells[worst] == 1 and worths[best] <= max(len(worths), 10):
            yield Message("If 1 is the best, add {flag}.", flag=option("ranks", True))
    if barred := listed((item for item, cell in cells.items() if forbids(cell)), "or", 3):
        yield Message("{person} cannot have {items}.", person=person, items=barred)


def _rows(found: Parsed, job: Purpose) -> Iterator[tuple[str, dict[str, Any]]]:
    """The first few people, with their cells by item. Money and later periods are passed over."""
    data = found.data
    if isinstance(data, Grid):
        grid = data if job.people_are_rows else data.transposed()
        money = [
            own.cells.flat for name, own in (grid.side_rows or {}).items() if name == "divisible"
        ]
        things = [k for k in range(len(grid.columns)) if not any(own[k] for own in money)]
        for k, person in enumerate(grid.rows[:10]):
            yield person, {grid.columns[j]: grid.cells[k, j] for j in things}
        return
    first = found.periods.count(found.periods[0]) if found.periods else len(data.items)
    for k, person in enumerate(data.people[:10]):
        own = np.flatnonzero((data.person == k) & (data.item < first))
        yield person, {data.items[data.item[x]]: data.cells[data.codes[x]] for x in own}


def _worth(cell: Any, job: Purpose) -> Any:
    if cell is None or forbids(cell) or (isinstance(cell, Decimal) and not abs(cell) < 10**100):
        return None
    if isinstance(cell, str) or str(cell) in job.points:
        return job.points.get(str(cell).casefold())
    return job.points.get(int(cell) - 1, 0) if 0 in job.points else cell


def _shown(cell: Any) -> str:
    return as_name(cell) if isinstance(cell, str | Decimal) else f"{float(cell):.10g}"
