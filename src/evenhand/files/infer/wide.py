"""What each row and column of a wide table holds. Every line starts as values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from evenhand.base.messages import Message, bad_input
from evenhand.base.vocabulary import RANK, VALUE
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Axis, Column, Line, described
from evenhand.files.draft import Draft, unhonoured
from evenhand.files.infer import derived, odd_lines, orientation, others
from evenhand.files.infer.matrix import Matrix
from evenhand.files.infer.names import find_identities, find_names, sharing_words, side_of
from evenhand.files.purpose import LIMITS, PERSONAL
from evenhand.files.words import folded, is_mark, is_text, matches

#: "Question [Option]" is Google's and LimeSurvey's, and "Question - Option" is Qualtrics's.
_QUESTION = re.compile(r"([^\[\]]*)\[(.+)\]|(.+?)(?: [-–] |: | >> |\? )([^?]+)|(.+) \((.+)\)", re.S)


def describe(draft: Draft) -> None:
    table, job, told = draft.table, draft.job, draft.naming
    find_names(draft)
    table.name_rows(draft.naming)
    for row in table.rows if draft.naming else ():
        if not row.name:  # A row of limits or totals is labelled in the first column.
            corner = as_name(table.body[row.index].cells[table.columns[0].index])
            row.name = corner if others.is_special(corner) or words.SUM.hints(corner) else ""
    draft.obey_rows()
    is_form = _find_grid(draft)
    _describe_texts(draft)
    if not table.having("values"):
        raise bad_input(
            "{source}: no column holds numbers; check the file, or name what separates its "
            "cells with {option.separator}.",
            source=table.source,
        )
    matrix = Matrix(draft)
    _describe_text_rows(matrix)
    _settle_by_rent(matrix, "row")
    derived.describe(matrix)
    _ask_about_unheaded(draft)
    if draft.options.transpose is not None:
        draft.transposed = draft.options.transpose
    elif told:
        draft.transposed = (told[0].role == "person") != job.people_are_rows
    elif not job.agents and matrix.having("row") and matrix.having("column"):
        draft.transposed = orientation.is_swapped(matrix, is_form)
    people: Axis = "row" if job.people_are_rows != draft.transposed else "column"
    for column in draft.naming:
        column.role = "person" if people == "row" else "item"
    _settle_by_rent(matrix, people)
    for axis in ("column", "row"):
        odd_lines.describe(matrix, axis, personal=axis != people)
        _check_limits(matrix, axis, personal=axis != people)
    _check_items(matrix, people)
    find_identities(draft)


def _find_grid(draft: Draft) -> bool:
    """Take each option's name out of a form's question. Returns whether the table is a form."""
    table, columns = draft.table, draft.table.having("values")
    stamped = any(matches(words.TIME_HEADING, c.name) or c.is_address for c in table.columns)
    columns = [c for c in columns if not draft.job.is_agent(c.name) and not draft.names]
    grids = _questions(columns, stamped or bool(table.having("date")))
    grids = {text: names for text, names in grids.items() if not words.COMMENT.hints(text)}
    rated = {t: names for t, names in grids.items() if any(not c.is_text for c in names if c.count)}
    grids = rated or grids
    options = [name for names in grids.values() for name in names.values()]
    if len(grids) > 1:
        answers = []
        for text, own in grids.items():
            rest = [c for names in grids.values() if names is not own for c in names]
            answers.append(draft.as_role("ignore", rest, Message("read only {x:quoted}", x=text)))
        if not all(c.settled for names in grids.values() for c in names):
            every = [column for names in grids.values() for column in names]
            both = draft.as_role("values", every, Message("read them all as options"))
            doubt = Message("the form has more than one grid of questions")
            is_same = len(set(options)) < len(options)
            draft.ask("columns", doubt, [both, *answers][is_same:], weak=not is_same)
    if len(set(options)) == len(options):
        draft.names |= {column: name for names in grids.values() for column, name in names.items()}
    titles = [as_name(cell) for _, cells in table.sheet.head[: table.titles] for cell in cells]
    draft.heading = " ".join([*titles, *grids, *(column.name for column in draft.naming)]).strip()
    return stamped or bool(table.having("date") and draft.names)


def _questions(columns: Sequence[Column], is_form: bool) -> dict[str, dict[Column, str]]:
    """The questions that head several columns. Outside a form, "Room [1]" is only a name."""
    found: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in columns:
        if parts := _QUESTION.fullmatch(column.name):
            text, name = (part.strip() for part in parts.groups() if part is not None)
            wordy = len(text.split()) > 2 and (is_form or parts[2] or "?" in column.name)
            if wordy or VALUE.hints(text) or RANK.hints(text) or (is_form and parts[2]):
                found[text][column] = name
    return {text: names for text, names in found.items() if len(names) > 1} or _sentences(columns)


def _sentences(columns: Sequence[Column]) -> dict[str, dict[Column, str]]:
    """Headings such as "What would you pay for the attic?", which differ in a few words."""
    groups: dict[str, dict[Column, list[str]]] = defaultdict(dict)
    for column in (column for column in columns if column.name.endswith(("?", "？"))):
        if len(parts := re.findall(r"\s+|[?？「」]|[^\s?？「」]+", column.name)) > 2:
            groups["".join(parts[:3]) if parts[0] != "「" else "「"][column] = parts
    split = max(groups.values(), key=len, default={})
    start = _common_start([*split.values()])
    end = _common_start([parts[len(start) :][::-1] for parts in split.values()])
    names = {c: "".join(parts[len(start) : len(parts) - len(end)]) for c, parts in split.items()}
    return (
        {f"{''.join(start)}…{''.join(end[::-1])}": names} if names and all(names.values()) else {}
    )


def _common_start(sentences: Sequence[list[str]]) -> list[str]:
    places = zip(*sentences, strict=False)
    return [parts[0] for parts in takewhile(lambda parts: len(set(parts)) == 1, places)]


def _describe_texts(draft: Draft) -> None:
    """Words that several columns share are ratings. Other text is no preference."""
    columns = [column for column in draft.open if column not in draft.names]
    numeric = [c for c in draft.table.having("values") if c.numeric and not c.is_text]
    wordy = [column for column in columns if column.words and not column.is_aside]
    rated = [] if draft.names else sharing_words(wordy)
    rated = rated if len(rated) >= len(numeric) or any(c.numeric for c in rated) else []
    options = {folded(draft.names.get(c, c.name)) for c in draft.table.having("values")} - {""}
    texts = []
    for column in columns:
        said = {word.casefold() for word in column.words}
        is_estate = draft.job.name == "share" and any(
            v.names(column.name) for v in words.ESTATE.values()
        )
        is_conflicts = words.CONFLICT.names(column.name) and draft.job.name != "rent"
        is_check = numeric and said and said <= words.TICKS and not column.numeric
        is_question = column.name.endswith(("?", "？")) or (draft.names and not column.count)
        if column.is_aside or is_estate or is_conflicts or is_check:
            texts.append(column)
        elif column in rated or said & draft.job.points.keys():
            continue
        elif not column.count:
            texts += [column] * bool(is_question)
        elif draft.names and column.words:
            texts.append(column)
        elif column.is_text and (
            numeric or rated or (len(wordy) > 1 and column.distinct == column.count > 3)
        ):
            _ask_if_mistyped(draft, column, numeric)
            texts.append(column)
    others.describe_texts(draft, texts, options)


def _ask_if_mistyped(draft: Draft, column: Column, numeric: Sequence[Column]) -> None:
    """Text that starts with digits, among the numbers, may be somebody's values."""
    amounts = sum(n for word, n in column.words.items() if any(map(str.isdigit, word[:3])))
    among = numeric and column.index > numeric[0].index and column.name
    if (
        among
        and 2 * (amounts + column.numeric) > column.count
        and not others.is_special(column.name)
    ):
        doubt = Message(
            "{lines} has {word:quoted}, which is not a number; correct it if you can",
            lines=described([column]),
            word=next(iter(column.words)),
        )
        draft.ask_role(doubt, [column], "ignore")


def _describe_text_rows(matrix: Matrix) -> None:
    """A row that describes the columns, or lists each one's conflicts."""
    draft, columns = matrix.draft, matrix.ordinary("column")
    empty = np.isnan(matrix.block(matrix.table.rows, columns)).all(axis=1)
    rows = [row for row in matrix.table.rows if empty[row.index] and row.is_open]
    # A name alone after a gap heads a section, and then so may one at the top.
    alone = np.sum([c.filled for c in matrix.table.columns if c.name], axis=0) == 1
    gaps = set((np.flatnonzero(np.diff(matrix.table.lines) > 1) + 1).tolist())
    heads = (
        {k for k in (0, *gaps) if k + 1 < len(empty) and alone[k] and not empty[k + 1]}
        if draft.table.header
        else set()
    )
    heads = heads if heads - {0} else set()
    for row in rows if draft.naming and not empty.all() else ():
        cells = [as_name(cell) for cell in matrix.cells(row, columns[:200]) if cell != ""]
        texts = [c for c in cells if is_text(c, draft.job.value_words) and not is_mark(c)]
        estate = [role for role, known in words.ESTATE.items() if known.names(row.name)]
        if draft.job.name == "share" and estate:
            row.role = estate[0]
        elif row.index in heads:
            row.role = "section"
        elif texts and words.CONFLICT.names(row.name):
            row.role = "conflict"
        elif texts and texts == cells and not others.is_special(row.name):
            worded = not any(t.casefold() in words.RATINGS or t[0].isdigit() for t in texts)
            if words.COMMENT.hints(row.name):
                row.role = "attribute"
            elif worded and len(set(texts)) > 1 and 2 * empty.sum() < len(empty):
                doubt = Message("{lines} has no numbers", lines=described([row]))
                draft.ask_role(doubt, [row], "ignore", "values", weak=" " in "".join(texts))


def _settle_by_rent(matrix: Matrix, people: Axis) -> None:
    """Bids that add up to the rent, with a bed for everyone, have nothing else among them."""
    rows, columns = matrix.having("row"), matrix.having("column")
    is_headed = not matrix.table.header or all(column.name for column in columns)
    if is_headed and matrix.pays_rent(*(rows, columns)[:: 1 if people == "row" else -1]):
        for line in (*rows, *columns):
            line.settled = line.settled or not matches(words.TOTAL, line.name)


def _ask_about_unheaded(draft: Draft) -> None:
    table = draft.table
    for column in draft.open:
        if (
            table.header
            and not column.name
            and draft.naming
            and column.index < draft.naming[0].index
        ):
            column.role = "label"
        elif (table.header and not column.name) or column.index >= table.width:
            row = int(column.filled.argmax())
            doubt = Message(
                "row {k} has {cell:quoted} in {lines}, outside the table; head the column, or put "
                "quotation marks round a cell that holds the separator",
                k=table.lines[row],
                cell=column.texts()[row],
                lines=described([column]),
            )
            draft.ask_role(doubt, [column], "ignore")


def _check_limits(matrix: Matrix, axis: Axis, personal: bool) -> None:
    for limit in LIMITS:
        lines = matrix.having(axis, limit)
        if lines and (limit not in matrix.job.limits or (limit in PERSONAL) != personal):
            unhonoured(matrix.draft, lines[0], limit, keep=False)
        if len(lines) > 1:
            doubt = Message("{lines} give the same limit", lines=described(lines[:2]))
            matrix.draft.ask_role(doubt, lines[1:2], "ignore", "values")


def _check_items(matrix: Matrix, people: Axis) -> None:
    """One item for everyone, or an item called "1st choice", is seldom what was meant."""
    draft, items = matrix.draft, matrix.having("column")
    first: dict[str, Line] = {}
    for column in (column for column in items if column.name):
        if first.setdefault(column.name, column) is not column:
            doubt = Message("two columns are called {name:quoted}", name=column.name)
            both = (column, first[column.name])
            draft.ask(
                "columns",
                doubt,
                [
                    draft.as_role("ignore", [x], Message("leave out column {x}", x=x.label))
                    for x in both
                ],
            )
    if draft.job.name != "assign" or people != "row":
        return
    if len(items) == 1 < len(matrix.having("row")) and items[0].is_open and draft.table.header:
        names = " ".join(column.name for column in draft.naming)
        if side_of(names) == "item" or words.TITLE.names(names):
            raise bad_input(
                "{source} lists items, and holds nobody's preferences; give it as {option.items}, "
                "beside the file of bids or choices.",
                source=draft.table.source,
            )
        doubt = Message("{lines} would be the only item, for everyone", lines=described(items))
        draft.ask_role(doubt, items, "values", "choices")
    measures = [
        c for c in items if c.is_open and (others.is_special(c.name) or words.SUM.names(c.name))
    ]
    if 3 * len(measures) > 2 * len(items) > 2:
        doubt = Message(
            "{lines} would be the items, so the file may hold no preferences",
            lines=described(measures),
        )
        draft.ask_role(doubt, measures, "values")
    named = [c for c in items if c.is_open and words.CHOICE.hints(c.name) and words.ordinal(c.name)]
    if named and draft.ranks is not False and not draft.names:
        doubt = Message("an item would be called {name:quoted}", name=named[0].name)
        draft.ask_role(doubt, named, "choices", "values")
