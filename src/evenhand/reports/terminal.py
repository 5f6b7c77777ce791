"""Reports on a terminal, where users' text must never act as markup or as a control code."""

import io
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from evenhand.base.messages import Message, worded
from evenhand.reports.model import Block, Figure, Heading, LazyRows, Paragraph, Report, Table
from evenhand.reports.text import printable

#: A terminal shows a table or a run of sentences whole up to this length, and else its first
#: few. A pipe or a file gets everything.
MOST_ROWS, _FIRST_ROWS = 40, 10
#: Likewise for the characters of a paragraph, and for the blocks of a whole report.
_LONGEST_PARAGRAPH, _MOST_BLOCKS = 700, 80

#: A pipe has no width, and folding a name there would break a search for it.
_UNFOLDED = 100_000
_GAP = "   "
_TONES = {"plain": "", "good": "green", "warning": "yellow"}


def show(report: Report) -> None:
    """Print the report to standard output."""
    _draw(report, Console(highlight=False, width=None if sys.stdout.isatty() else _UNFOLDED))


def as_text(report: Report) -> str:
    """What ``show`` would send to a pipe."""
    text = io.StringIO()
    _draw(report, Console(file=text, width=_UNFOLDED, force_terminal=False, force_jupyter=False))
    return text.getvalue().rstrip("\n")


def _draw(report: Report, console: Console) -> None:
    console.print(Text(printable(report.title), style="bold"))
    blocks = [_on_screen(b) for b in report.blocks if not isinstance(b, Table) or b.on_screen]
    for block in _fitted(blocks) if console.is_terminal else blocks:
        if isinstance(block, Heading):
            console.print(Text(f"\n{printable(block.text)}", style="bold"))
        elif isinstance(block, Paragraph):
            console.print(Text(printable(block.text), style=_TONES[block.tone]))
        elif isinstance(block, Table) and console.is_terminal:
            _show_table(console, block)
        elif isinstance(block, Table):
            console.file.write("\n".join(["", *_lines(block), "", ""]))


def _on_screen(block: Block) -> Block:
    if not isinstance(block, Table) or (count := block.screen_columns) is None:
        return block
    rows = LazyRows(len(block.rows), lambda index: block.rows[index][:count])
    return replace(block, columns=block.columns[:count], rows=rows)


def _fitted(blocks: Sequence[Block]) -> list[Block]:
    """The start of whatever is too long for a screen, and how to get the rest."""
    kept: list[Block] = []
    is_cut = False
    for kind, group in groupby(blocks, type):
        run = list(group)
        for block in run[: _FIRST_ROWS if len(run) > MOST_ROWS else None]:
            if isinstance(block, Table) and len(block.rows) > MOST_ROWS:
                more = Message("… and {count:,} more rows.", count=len(block.rows) - _FIRST_ROWS)
                kept += [replace(block, rows=block.rows[:_FIRST_ROWS]), Paragraph(more)]
            elif isinstance(block, Paragraph) and len(block.text) > _LONGEST_PARAGRAPH:
                kept.append(replace(block, text=f"{worded(block.text)[:_LONGEST_PARAGRAPH]}…"))
            else:
                kept.append(block)
            is_cut |= kept[-1] is not block
        if len(run) > MOST_ROWS and kind is Paragraph:
            kept.append(Paragraph(Message("… and {count:,} more.", count=len(run) - _FIRST_ROWS)))
            is_cut = True
    if len(kept) > _MOST_BLOCKS:
        kept, is_cut = kept[:MOST_ROWS], True
    rest = Message("This is cut to fit. For all of it, use {option.output}, or pipe it to a pager.")
    return [*kept, Paragraph(rest, "warning")] if is_cut else kept


def _lines(table: Table) -> list[str]:
    """A table that nothing folds or cuts. Rich would take seconds over a long one."""
    columns, widths = [], []
    for cells in zip(table.columns, *table.rows, strict=True):
        texts = list(map(printable, cells))
        sizes = [len(text) if text.isascii() else cell_len(text) for text in texts]
        widths.append(width := max(sizes))
        pad = str.rjust if any(isinstance(cell, Figure) for cell in cells) else str.ljust
        columns.append([pad(t, width + len(t) - n) for t, n in zip(texts, sizes, strict=True)])
    header, *rows = (_GAP.join(cells).rstrip(" ") for cells in zip(*columns, strict=True))
    return [header, "─" * (sum(widths) + len(_GAP) * (len(widths) - 1)), *rows]


def _show_table(console: Console, table: Table) -> None:
    rows = table.rows
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(table.columns):
        numeric = any(isinstance(row[index], Figure) for row in rows)
        drawn.add_column(
            Text(printable(title)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    with console.capture() as captured:
        console.print(drawn)
    console.file.write("\n" + re.sub(r" +\n", "\n", captured.get()) + "\n")
