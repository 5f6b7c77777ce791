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
from evenhand.files.columns import Axis, Column, Line
from evenhand.files.draft import Draft, give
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
    give("person" if people == "row" else "item", draft.naming)
    _settle_by_rent(matrix, people)
    for axis in ("column", "row"):
        odd_lines.describe(matrix, axis, personal=axis != people)
        for limit in LIMITS:
            draft.check_limit(matrix.having(axis, limit), (limit in PERSONAL) == (axis != people))
    _check_columns(matrix, people)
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
    options = {column: name for names in grids.values() for column, name in names.items()}
    is_same = len(set(options.values())) < len(options)
    if len(grids) > 1 and not all(column.settled for column in options):
        answers = [draft.as_role("values", [*options], Message("read them all as options"))]
        for text, own in grids.items():
            label = Message("read only {name:quoted}", name=text)
            answers.append(draft.as_role("ignore", [c for c in options if c not in own], label))
        draft.ask("the form has several grids of questions", *answers[is_same:], weak=not is_same)
    draft.names |= {} if is_same else options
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
    job, values = draft.job, draft.table.having("values")
    columns = [column for column in draft.open if column not in draft.names]
    numeric = [column for column in values if column.numeric and not column.is_text]
    wordy = [column for column in columns if column.words and not column.is_aside]
    rated = [] if draft.names else sharing_words(wordy)
    rated = rated if len(rated) >= len(numeric) or any(c.numeric for c in rated) else []
    texts = []
    for column in columns:
        said = {word.casefold() for word in column.words}
        headed = others.estate_role(column, job) or (
            job.name != "rent"
            and others.may_mean_more(column.name)
            and words.CONFLICT.names(column.name)
        )
        is_check = numeric and said and said <= words.TICKS and not column.numeric
        unanswered = not column.count and (draft.names or column.name.endswith(("?", "？")))
        is_free = len(wordy) > 1 and column.distinct == column.count > 3
        if column.is_aside or headed or is_check or unanswered:
            texts.append(column)
        elif not said or column in rated or said & job.points.keys():
            continue
        elif draft.names or (column.is_text and (numeric or rated or is_free)):
            _ask_if_mistyped(draft, column, [] if draft.names else numeric)
            texts.append(column)
    if texts:
        options = {folded(draft.names.get(c, c.name)) for c in values} - {""}
        others.describe_texts(draft, texts, options)


def _ask_if_mistyped(draft: Draft, column: Column, numeric: Sequence[Column]) -> None:
    """Text that starts with digits, among the numbers, may be somebody's values."""
    amounts = sum(n for word, n in column.words.items() if any(map(str.isdigit, word[:3])))
    among = numeric and column.index > numeric[0].index and not others.is_special(column.name)
    if among and column.name and 2 * (amounts + column.numeric) > column.count:
        word = next(iter(column.words))
        place = draft.table.place(column.texts().index(word), column)
        draft.ask_role(
            "{place} is {word:quoted}, which is not a number; correct it if {lines} holds values",
            [column],
            "ignore",
            place=place,
            word=word,
        )


def _describe_text_rows(matrix: Matrix) -> None:
    """A row that describes the columns, lists each one's conflicts, or heads a section."""
    draft, table, columns = matrix.draft, matrix.table, matrix.ordinary("column")
    empty = np.asarray(np.isnan(matrix.block(table.rows, columns)).all(axis=1))
    if not draft.naming or empty.all() or not empty.any():
        return
    # A name alone after a gap heads a section, and then so may one at the top.
    alone = np.sum([c.filled for c in table.columns if c.name or c in columns], axis=0) == 1
    opens = alone & np.append(True, np.diff(table.lines) > 1) & np.append(~empty[1:], False)
    for row in (row for row in table.rows if empty[row.index] and row.is_open):
        cells = [as_name(cell) for cell in matrix.cells(row, columns[:200]) if cell != ""]
        texts = [c for c in cells if is_text(c, draft.job.value_words) and not is_mark(c)]
        if role := others.estate_role(row, draft.job):
            row.role = role
        elif opens[row.index] and opens[1:].any():
            row.role = "section"
        elif texts and words.CONFLICT.names(row.name):
            row.role = "conflict"
        elif texts and texts == cells and not others.is_special(row.name):
            worded = not any(t.casefold() in words.RATINGS or t[0].isdigit() for t in texts)
            if words.COMMENT.hints(row.name):
                row.role = "attribute"
            elif worded and len(set(texts)) > 1 and 2 * empty.sum() < len(empty):
                weak = " " in "".join(texts)
                draft.ask_role("{lines} has no numbers", [row], "ignore", "values", weak=weak)


def _settle_by_rent(matrix: Matrix, people: Axis) -> None:
    """Bids that add up to the rent, with a bed for everyone, have nothing else among them."""
    rows, columns = matrix.having("row"), matrix.having("column")
    is_headed = not matrix.table.header or all(column.name for column in columns)
    if is_headed and matrix.pays_rent(*(rows, columns)[:: 1 if people == "row" else -1]):
        for line in (*rows, *columns):
            line.settled = line.settled or not matches(words.TOTAL, line.name)


def _ask_about_unheaded(draft: Draft) -> None:
    table, start = draft.table, draft.naming[0].index if draft.naming else 0
    outside = [c for c in draft.open if c.index >= table.width or (table.header and not c.name)]
    for column in outside:
        if column.index >= start:
            draft.ask_role(
                "row {k} has a cell in {lines}, outside the table; head the column, or put "
                "quotation marks round a cell that holds the separator",
                [column],
                "ignore",
                k=table.lines[int(column.filled.argmax())],
            )
        column.role = "label"


def _check_columns(matrix: Matrix, people: Axis) -> None:
    """One item for everyone, or items called "1st choice" or "Qty", are seldom what was meant."""
    draft, items, first = matrix.draft, matrix.having("column"), dict[str, Line]()
    for column in (column for column in items if column.name):
        if (earlier := first.setdefault(column.name, column)) is not column:
            label = Message("leave out the first")
            answers = "ignore", draft.as_role("ignore", [earlier], label)
            draft.ask_role("{lines} comes twice", [column], *answers)
    doubted = [column for column in items if column.is_open and column not in draft.names]
    if draft.job.name != "assign" or people != "row" or not draft.table.header:
        return
    if doubted and len(items) == 1 < len(matrix.having("row")):
        if any(side_of(c.name) == "item" or words.TITLE.names(c.name) for c in draft.naming):
            draft.refuse_list_of_items()
        draft.ask_role("{lines} would be the only item, for everyone", items, "values", "choices")
    measures = [c for c in doubted if others.is_special(c.name) or words.SUM.names(c.name)]
    if 3 * len(measures) > 2 * len(items) > 2:
        draft.ask_role(
            "{lines} would be the items, so the file may hold no preferences", measures, "values"
        )
    named = [c for c in doubted if words.CHOICE.hints(c.name) and words.ordinal(c.name)]
    if named and draft.ranks is not False:
        draft.ask_role("{lines} would be items, and not choices", named, "choices", "values")
