"""Lines of text among the values: notes, a form's other answers, and lists of conflicts."""

from collections.abc import Iterator, Sequence

from evenhand.base.messages import quoted
from evenhand.files.cells import as_name
from evenhand.files.roles import headings, words
from evenhand.files.roles.choices import sharing_words
from evenhand.files.roles.lines import Column, Line, is_mark, parts_of
from evenhand.files.roles.survey import Finding, Survey


def text_columns(survey: Survey, is_form: bool) -> Iterator[Finding]:
    columns = [column for column in survey.columns if column.is_open]
    rated = sharing_words([column for column in columns if not column.is_aside])
    numeric = [column.index for column in columns if column.cells and not column.is_text]
    known = set(map(survey.name_of, survey.columns))
    found = []
    for column in columns:
        lists_others = bool(column.cells) and all(
            known.issuperset(parts_of(cell)) for cell in column.cells
        )
        if column in survey.options:
            continue
        if survey.job.name != "rent" and _says_conflicts(column, lists_others):
            yield Finding(column, "take", "conflict")
        elif column.is_aside or _only_confirms(column, columns):
            yield Finding(column, "take", "text")
        elif (
            lists_others
            and column.texts
            and survey.job.takes_scores
            and (numeric or survey.options)
        ):
            yield Finding(column, "ask", "conflict", f"{column} names other columns")
        elif _is_mostly_scored(column, survey):
            continue  # The job asks what its other words are worth.
        elif _is_free_text(column, is_form) and (numeric or column not in rated):
            if survey.options or not _may_be_values(column, numeric, rated):
                found.append(column)
            elif len(column.cells) > 1 and column not in rated:
                doubt = f"{column} has {quoted(column.texts[0])}, not a number"
                yield Finding(column, "ask", "text", f"{doubt}; correct it if you can")
    if len(found) < len(survey.having("column")):  # Or else they are words for the job to score.
        yield from (Finding(column, "take", "text") for column in found)


def text_rows(survey: Survey) -> Iterator[Finding]:
    """A first or last row that describes the columns, or lists each one's conflicts."""
    rows, columns = survey.having("row"), survey.ordinary("column")[:200]
    for row in survey.ends("row") if survey.names else ():
        cells = [as_name(cell) for cell in survey.cells(row, columns) if cell != ""]
        texts = [c for c in cells if words.is_text(c, survey.job.value_words) and not is_mark(c)]
        if words.CONFLICT.names(row.name) and texts:
            yield Finding(row, "take", "conflict")
        elif texts and texts == cells and row in (rows[0], rows[-1]) and _have_numbers(columns):
            worded = not any(words.RATINGS & {t.casefold()} or t[0].isdigit() for t in texts)
            varied = len(set(texts)) > 1 and any(" " in text for text in texts)
            if words.COMMENT.hints(row.name) or (worded and varied and row is rows[0]):
                yield Finding(row, "take", "text")
            elif worded and varied:
                yield Finding(row, "ask", "text", f"{row} has no numbers; correct it if you can")


def _have_numbers(columns: Sequence[Line]) -> bool:
    return all(isinstance(column, Column) and column.numbers for column in columns)


def _says_conflicts(column: Column, lists_others: bool) -> bool:
    listing = lists_others or bool(column.texts) or not column.cells
    return listing and (words.CONFLICT.names(column.name) or words.CANNOT.hints(column.name))


def _only_confirms(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it is a column of ticks beside columns of numbers, as a check on a sum is."""
    ticks = bool(column.cells) and all(as_name(c).casefold() in words.TICKS for c in column.cells)
    return ticks and any(other.numbers for other in columns[:200])


def _is_mostly_scored(column: Column, survey: Survey) -> bool:
    if not (points := survey.job.points) or not column.texts:
        return False
    return 2 * sum(as_name(cell).casefold() in points for cell in column.cells) >= len(column.cells)


def _is_free_text(column: Column, is_form: bool) -> bool:
    """Whether a column holds text and next to no numbers, or is a question that nobody answered."""
    if not column.cells:
        return column.name.endswith(("?", "？")) or (is_form and len(column.name.split()) > 3)
    if not column.texts or not column.numbers:
        return bool(column.texts)
    prose = is_form and any(len(text.split()) > 2 for text in column.texts)
    return bool(column.name) and (len(column.texts) > 2 * column.numbers or prose)


def _may_be_values(column: Column, numeric: Sequence[int], rated: Sequence[Column]) -> bool:
    """Whether a column of text may be someone's values, mistyped or given in words."""
    if not column.cells or not column.name or not numeric or headings.is_special(column.name):
        return False
    if column in rated and any(other.numbers for other in rated):
        return True
    if column.index < min(numeric):
        return False
    amounts = 2 * sum(any(map(str.isdigit, text[:3])) for text in column.texts) > len(column.texts)
    return amounts or len(column.sample) == 1 or column.numbers > 0
