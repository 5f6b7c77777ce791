"""Lines that are worked out from the others: totals, subtotals, means and checks.

The evidence that a match is no coincidence is counted in bits, as ``sums.surprise`` explains.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message
from evenhand.base.vocabulary import words_of
from evenhand.files import words
from evenhand.files.columns import Axis, Line, described
from evenhand.files.infer import others, sums
from evenhand.files.infer.matrix import Matrix, common_sum, in_series, is_round, other_axis
from evenhand.files.infer.sums import SURE, WORTH_ASKING
from evenhand.files.words import matches

#: A line; its role, or whether to ask or only to doubt; and what to say then.
_Finding: TypeAlias = tuple[Line, Literal["sum", "check", "section", "ask", "doubt"], str]

_ALSO_ITEMS = frozenset(["rest", "reste", "balance", "remainder", "left", "media", "target"])


def describe(matrix: Matrix) -> None:
    """A sure total on one axis may settle a doubtful one on the other, so questions come last."""
    unsure: dict[Axis, None] = {}
    for axis in ("row", "column"):
        for line, verdict, _ in _findings(matrix, axis):
            if verdict in ("ask", "doubt"):
                unsure[axis] = None
            else:
                line.role = verdict
    for line, verdict, doubt in (found for axis in unsure for found in _findings(matrix, axis)):
        if verdict in ("ask", "doubt"):
            answers = ("ignore", "values")[:: 1 if verdict == "ask" else -1]
            matrix.draft.ask_role(doubt, [line], *answers, weak=verdict == "doubt")
            line.settled = False
        else:
            line.role = verdict


def stale_total(row: Line, column: Line, stated: float, worked: float) -> Message:
    return Message(
        "the total in cell {cell} is {stated:.15g}, but the values add up to {worked:.15g}; "
        "correct them if you can",
        cell=f"{column.label}{row.label}",
        stated=stated,
        worked=worked,
    )


def _findings(matrix: Matrix, axis: Axis) -> Iterator[_Finding]:
    draft, everything = matrix.draft, matrix.having(axis)
    across, worded = matrix.ordinary(other_axis(axis)), matrix.worded.intersection(everything)
    if len(everything) < 2 or not across:
        return
    named = {line for line in worded if line.is_open and words.SUM.hints(line.name)}
    checks = {line for line in worded if line.is_open and words.CHECK.hints(line.name)}
    usual = {*matrix.ordinary(axis), *named, *(x for x in everything if not x.name)}
    if draft.names and axis == "column":
        usual |= {x for x in everything if x.index > max(column.index for column in draft.names)}
    # A total may or may not count a line that seems to be a limit or a check.
    likely = [line for line in everything if line in usual and line not in checks] or everything
    for lines in (likely, everything, likely)[: 1 if likely == everything else 3]:
        table = matrix.block(lines, across)
        if found := sums.find_sums(table, np.array([line in named for line in lines])):
            break
    is_named = bool(matrix.table.header if axis == "column" else draft.naming)
    for total in found:
        line = lines[total.index]
        if line in named:
            yield line, "sum", ""
        elif line.is_open and draft.complete and is_named:
            yield from _weighed(
                matrix, line, [x for x in lines if x is not line], across, total, found
            )
    for index, line in enumerate(lines):
        if line.is_open and line in named:
            yield _called_total(matrix, index, table, lines, across)
    if draft.complete and matrix.table.header and is_named:
        yield from _stale_without_a_name(table, lines, across)
        yield from _checks(matrix, axis, checks, across)
        yield from _companions(matrix, axis, across)
    if axis == "row" and len(matrix.having("row", "sum")) > 1:
        rows, columns = matrix.having("row", "values", "sum"), matrix.having("column")
        for before, row in zip([None, *rows], rows, strict=False):
            opens = row.is_open and (before is None or before.role == "sum")
            if opens and set(matrix.cells(row, columns)) == {""}:
                yield row, "section", ""


def _weighed(
    matrix: Matrix,
    line: Line,
    rest: list[Line],
    across: list[Line],
    total: sums.Sum,
    found: Sequence[sums.Sum],
) -> Iterator[_Finding]:
    """How far chance could explain a sum that its name does not."""
    crossing = {other.name for other in matrix.having(other_axis(line.axis), "sum")}
    pays = total.cells > 1 and matrix.pays_rent(across, rest)
    if (total.whole and (pays or not line.name)) or (line.name and line.name in crossing):
        yield line, "sum", ""
        return
    bits = sum(other.bits for other in found) if total.whole else total.bits - math.log2(len(rest))
    enough = 2 if total.whole else SURE - 2
    if total.parts < 2 or max(x.cells for x in found) < 2 or bits < enough:
        return
    if len(found) == 1 and line.index < rest[0].index:
        # If the first of three is the sum of the others, the last is their difference.
        if len(rest) == 2 and words.CHECK.names(rest[-1].name):
            return
        if is_round(common_sum(matrix.block([line, *rest], across).T)):
            bits = min(bits, WORTH_ASKING)
    if in_series(line.name, [other.name for other in rest]):
        bits = WORTH_ASKING * (bits >= 2 * SURE)
    # One thing may well be worth two others together, but hardly three, or to many people.
    several = total.parts > 2 or total.cells > 3 or len(found) > 1
    is_sure = several and bits >= SURE * (1 if total.whole else 1.5 if total.parts > 2 else 2.5)
    doubt = Message("{lines} is the sum of others, maybe by chance", lines=described([line]))
    if is_sure or bits > 0:
        yield line, "sum" if is_sure else "ask" if bits >= WORTH_ASKING else "doubt", doubt


def _called_total(
    matrix: Matrix, index: int, table: Floats, lines: list[Line], across: list[Line]
) -> _Finding:
    """A line that is called a total, and is not the sum of all that it could be."""
    line, stated = lines[index], table[index]
    rest = [k for k, other in enumerate(lines) if other.role == "values" and k != index]
    worked, parts = sums.nearest_sum(table, index, rest)
    doubt = Message("{lines} is called a total, and is not one", lines=described([line]))
    if np.isnan(stated).all() or np.isnan(table[rest]).all():  # Formulas, or a count of ticks.
        return line, "sum" if matches(words.TOTAL, line.name) else "doubt", doubt
    if sums.agree(stated, worked).all():
        uncounted = [lines[k] for k in rest if k < index and k not in parts]
        matrix.uncounted.update(uncounted if len(uncounted) < 3 else ())
        return line, "sum", ""
    is_stale = sums.is_stale(stated, worked)
    return _stale(line, stated, worked, across) if is_stale else (line, "doubt", doubt)


def _stale_without_a_name(
    table: Floats, lines: list[Line], across: list[Line]
) -> Iterator[_Finding]:
    """A last line that sums the others but for a slip, or is the 100 points they nearly reach."""
    line, stated = lines[-1], table[-1]
    if line.is_open and len(lines) > 3 and all(other.role == "values" for other in lines):
        worked = np.nansum(table[:-1], axis=0)
        right = sums.agree(stated, worked)
        is_close = (np.abs(stated - worked) <= np.abs(worked) / 4).all()
        if is_close and right.any() and not right.all():
            target = sums.is_constant(stated) and is_round(stated[0])
            if target or sums.surprise(stated[right], table[:-1, right]) >= 1.5 * SURE:
                yield _stale(line, stated, worked, across)


def _stale(line: Line, stated: Floats, worked: Floats, across: list[Line]) -> _Finding:
    k = int(np.argmin(sums.agree(stated, worked)))
    row, column = (line, across[k]) if line.axis == "row" else (across[k], line)
    doubt = stale_total(row, column, stated[k], worked[k])
    return line, "ask", Message("{lines}: {doubt}", lines=described([line]), doubt=doubt)


def _checks(
    matrix: Matrix, axis: Axis, checks: set[Line], across: list[Line]
) -> Iterator[_Finding]:
    """Means, extremes, counts, targets and differences. Unless named so, they come last."""
    lines, totals = matrix.having(axis), matrix.having(axis, "sum")
    for line in reversed(lines):
        is_suspect = line is lines[-1] or line in checks
        if not (line.is_open and is_suspect) or line in matrix.draft.names:
            continue
        rest = [x for x in matrix.ordinary(axis) if x is not line and x not in checks]
        if len(rest) < 2:
            return
        own, table = matrix.block([line], across)[0], matrix.block(rest, across)
        bits, constant = sums.summary_surprise(own, table), sums.is_constant(own)
        closes = bool(totals) and line.index > totals[-1].index
        unlikely = (bits or 0) >= 1.5 * SURE and not constant
        unlikely &= not in_series(line.name, [rest[0].name])
        doubt = Message("{lines} may be worked out from the others", lines=described([line]))
        if words.CHECK.names(line.name) or (line in checks and closes):
            fits = bits is not None or sums.is_balance(own, table)
            if fits and (closes or constant or line.name.casefold() not in _ALSO_ITEMS):
                yield line, "check", ""
            # What is left to spend comes after the things, and a house cannot lose a bedroom.
            elif (
                fits
                and line.index > rest[-1].index
                and (matrix.job.name != "rent" or len(rest) >= len(across))
            ):
                yield line, "ask", doubt
        elif closes and not others.is_special(line.name):
            equal_part = (np.abs(own - np.nansum(table, axis=0) / len(own)) <= 0.501).all()
            if equal_part or unlikely or (constant and own[0] in (0, common_sum(table.T))):
                yield line, "check", ""
        elif unlikely and (line in checks or (len(rest) > 2 and sums.is_mean(own, table))):
            yield line, "check", ""
        elif unlikely and len(own) > 3 and not (table == own).all(axis=1).any():
            yield line, "ask", doubt


def _companions(matrix: Matrix, axis: Axis, across: list[Line]) -> Iterator[_Finding]:
    """Lines in pairs, as "Ann" and "Ann %" are, whose second is the first as shares or ranks."""
    lines = matrix.having(axis)
    if len(lines) < 4 or len(lines) % 2 or len(across) < 3:
        return
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        values, own = np.nan_to_num(matrix.block([first, second], across))
        ranks = (np.diff(own[np.lexsort((own, -values))]) >= 0).all() and 1 == own.min() < own.max()
        shares = np.allclose(
            own * values.sum(), values * own.sum(), 0, abs(own.sum() * values.sum()) / 100
        )
        related = set(words_of(first.name)) & set(words_of(second.name)) and (own != values).any()
        if not related or not (shares or (ranks and own.max() <= len(own))):
            return
    yield from ((line, "check", "") for line in lines[1::2] if line.is_open)
