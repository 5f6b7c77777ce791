"""Any file that holds a table, as rows of cells whose meaning is not yet known."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, takewhile, zip_longest

from evenhand.base.messages import Message, bad_input, listed, quoted
from evenhand.base.options import note_no_effect
from evenhand.files.cells import Record, as_name
from evenhand.files.formats.cmt_xml import cmt_records, is_cmt_xml
from evenhand.files.formats.decoding import refuse_other_types
from evenhand.files.formats.delimited import DelimitedText
from evenhand.files.formats.markdown import is_markdown, markdown_records
from evenhand.files.formats.parquet import is_parquet, parquet_records
from evenhand.files.formats.workbook import is_workbook, read_sheet
from evenhand.files.limits import MIB
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source

#: A text longer than this is split into rows only if its start shows that it must be.
_LARGE_CHARACTERS = MIB
_START_LINES = 2500
#: Lines such as "Ann: Art, Chess".
_LISTS = re.compile(r"(?:[^:,;\t\n\"]+: [^\n]*+\n*+){2,}")


@dataclass
class Sheet:
    """The rows that are not empty.

    Attributes
    ----------
    start
        All the rows, or the first ones of a large ``text``.
    separator
        Empty unless the file is delimited text.
    header, names
        True if the format itself says that the first row is a header, or the first column names.
    hidden_rows, hidden_columns
        Lines and positions that a workbook hides, while the user has not said what to do.
    """

    source: Source
    start: list[Record]
    separator: str = ""
    text: str = field(default="", repr=False)
    header: bool | None = None
    names: bool | None = None
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    remarks: list[str] = field(default_factory=list)

    @property
    def is_large(self) -> bool:
        return bool(self.text)

    @cached_property
    def head(self) -> list[Record]:
        """The first rows at least."""
        return [r for r in self.start if not r.is_empty] if self.is_large else self.records

    @cached_property
    def records(self) -> list[Record]:
        rows = _split(self.source, self.text, self.separator)[0] if self.is_large else self.start
        records = [record for record in rows if not record.is_empty]
        while len(records) > 2 and is_footnote(records[-1], records[-2].line):
            self.remarks.append(footnote(records.pop()))
        return records


def load_sheet(source: Source, options: ReadOptions) -> Sheet:
    """Read a workbook, a Parquet file, CMT's XML, a Markdown table or delimited text."""
    sheet = _whole_sheet(source, options)
    if not (options.lines or options.sideways or options.ditto):
        return sheet
    first, _, last = (options.lines or "-").partition("-")
    rows = [r for r in sheet.records if int(first or 0) <= r.line <= int(last or r.line)]
    if options.sideways:
        columns = zip_longest(*(cells for _, cells in rows), fillvalue="")
        rows = [Record(k, list(cells)) for k, cells in enumerate(columns, 1)]
    for above, row in pairwise(rows) if options.ditto else ():
        blanks = len(list(takewhile(lambda cell: cell == "", row.cells)))
        row.cells[:blanks] = above.cells[:blanks]
    return replace(sheet, start=rows, text="")


def _whole_sheet(source: Source, options: ReadOptions) -> Sheet:
    refuse_other_types(source.name, source.data)
    if is_workbook(source.data):
        note_not_text(source.name, options)
        return _from_workbook(source, options)
    refuse_workbook_options(source.name, options)
    if is_parquet(source.data):
        note_not_text(source.name, options)
        records, table = parquet_records(source)
        return Sheet(source, records, header=True, names=table.is_indexed or None)
    if is_cmt_xml(source.start):
        return Sheet(source, cmt_records(source), header=True)
    content = source.text(options.encoding)
    if is_markdown(content):
        if options.separator:
            note_no_effect("separator", "{name} is a Markdown table", name=source.name)
        return Sheet(source, markdown_records(content))
    if len(content) < _LARGE_CHARACTERS and not options.separator and _LISTS.fullmatch(content):
        content = re.sub(r"(?m)^([^:\n]+): ", lambda x: x[1] + ",;"[";" in content], content)
    source.require_cells(max(map(content.count, "\n,;\t|")))
    if len(content) > _LARGE_CHARACTERS:
        lines = content[: _LARGE_CHARACTERS // 4].split("\n")[:-1]
        end = sum(len(line) + 1 for line in lines[:_START_LINES])
        if end and content.count("\n", 0, end) > 200 and content.count('"', 0, end) % 2 == 0:
            return Sheet(source, *_split(source, content[:end], options.separator), content)
    return Sheet(source, *_split(source, content, options.separator))


def _split(source: Source, content: str, separator: str | None) -> tuple[list[Record], str]:
    text = DelimitedText(source.name, [content], separator)
    records = []
    while chunk := text.next_chunk():
        records += text.records(chunk)
    return records, text.separator or ","


def _from_workbook(source: Source, options: ReadOptions) -> Sheet:
    records, rows, columns = read_sheet(source, options.sheet)
    width = max((len(record.cells) for record in records), default=0)
    for record in records:
        record.cells.extend([""] * (width - len(record.cells)))
    hidden = [record for record in records if record.line in rows and not record.is_empty]
    filled = {
        p: [r.cells[p] for r in records if r.cells[p] != ""] for p in sorted(columns) if p < width
    }
    if options.hidden is None:
        return Sheet(source, records, hidden_rows=rows, hidden_columns=columns)
    names = [as_name(next(c for c in r.cells if c != "")) for r in hidden]
    names += [as_name(cells[0]) for cells in filled.values() if cells]
    if not names:
        note_no_effect("hidden", "the sheet hides nothing")
        return Sheet(source, records)
    what = listed(map(quoted, names), most=5)
    if options.hidden:
        return Sheet(source, records, remarks=[Message("kept {what}, though hidden", what=what)])
    records = [record for record in records if record.line not in rows]
    for record in records:
        record.cells[:] = ["" if p in filled else c for p, c in enumerate(record.cells)]
    return Sheet(source, records, remarks=[Message("left out {what} as hidden", what=what)])


def note_not_text(name: str, options: ReadOptions) -> None:
    for keyword in ("separator", "encoding"):
        if getattr(options, keyword):
            note_no_effect(keyword, "{name} is not a text file", name=name)


def refuse_workbook_options(name: str, options: ReadOptions) -> None:
    if options.sheet:
        raise bad_input(
            "{name} is not a workbook, so it has no sheets; leave out {option.sheet}.",
            name=name,
            field="sheet",
        )
    if options.hidden is not None:
        note_no_effect("hidden", "{name} is not a workbook", name=name)


def is_footnote(record: Record, previous_line: int) -> bool:
    """A sentence alone below a gap. A name alone is a row whose values are missing."""
    filled = [cell for cell in record.cells if cell != ""]
    if len(filled) != 1 or not isinstance(filled[0], str):
        return False
    is_sentence = ":" in filled[0] or " = " in filled[0] or len(filled[0].split()) > 3
    return filled[0].startswith("# ") or (is_sentence and record.line > previous_line + 1)


def footnote(record: Record) -> Message:
    text = next(cell for cell in record.cells if cell != "")
    return Message("left out {text:quoted} as a footnote", text=text)
