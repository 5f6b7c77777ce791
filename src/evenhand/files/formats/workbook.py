"""One sheet of an Excel or OpenDocument workbook, as rows of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from evenhand.base.amounts import FLOAT_DIGITS
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.errors import InputError
from evenhand.files.cells import Cell, Record
from evenhand.files.formats.sheet_scan import Scan, SheetScan, scan_ods, scan_xlsx
from evenhand.files.formats.xml_workbook import is_xml_workbook, read_xml_workbook
from evenhand.files.limits import MIB
from evenhand.files.source import Source

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_Rows: TypeAlias = list[list[Any]]


class _Page(NamedTuple):
    """A sheet's cells, and the rows and columns that it hides, from 0."""

    rows: _Rows
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()


#: Whether each sheet is visible, and how to get it.
_Book: TypeAlias = tuple[dict[str, bool], Callable[[str], _Page]]


def is_workbook(start: bytes) -> bool:
    """By content, since a CSV file is often saved under a workbook's name."""
    return start.startswith((_ZIP, _COMPOUND)) or is_xml_workbook(start)


def read_sheet(source: Source, wanted: str | None) -> tuple[list[Record], set[int], set[int]]:
    """The named or numbered sheet, or else the first visible one that holds a table.

    With its records come the lines and the positions that it hides.
    """
    opener = {_ZIP: _open_zipped, _COMPOUND: _open_xls}.get(source.data[:4], _open_xml)
    try:
        sheets, page_of = opener(source)
        visible = [name for name, is_visible in sheets.items() if is_visible]
        names = [_chosen(source, list(sheets), wanted)] if wanted else visible
        name, page = _first_table((name, page_of(name)) for name in names)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise bad_input(
            "{name} is damaged, locked by a password or not a workbook; save it again as .xlsx or "
            "CSV.",
            name=source.name,
        ) from error
    if not wanted and len(visible) > 1:
        others = listed(quoted(other) for other in visible if other != name)
        note(
            "{name}: read sheet {other_name:quoted} and not {others}; choose with {option.sheet}.",
            name=source.name,
            other_name=name,
            others=others,
        )
    records = [Record(number, list(map(_cell, row))) for number, row in enumerate(page.rows, 1)]
    return records, {row + 1 for row in page.hidden_rows}, set(page.hidden_columns)


def _first_table(sheets: Iterable[tuple[str, _Page]]) -> tuple[str, _Page]:
    """Passes over a cover sheet, which has lines of text and nothing beside them."""
    fallback = "", _Page([])
    for name, page in sheets:
        filled = ([cell for cell in row if cell != ""] for row in page.rows)
        if any(len(cells) > 1 or not isinstance(cells[0], str) for cells in filled if cells):
            return name, page
        if not fallback[1].rows:
            fallback = name, page
    return fallback


def _open_zipped(source: Source) -> _Book:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    scan = _scan(source)
    source.require_cells(scan.cells)
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))

    def page_of(name: str) -> _Page:
        rows: _Rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        found = scan.sheets.get(name, SheetScan(scan))
        # The reader gives a failed formula as a blank, which would count as 0.
        for (row, column), text in found.faults.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        _fill_merged(rows, found.merged)
        width = max(map(len, rows), default=0)
        return _Page(
            rows, _within(found.hidden_rows, len(rows)), _within(found.hidden_columns, width)
        )

    return {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}, page_of


def _open_xml(source: Source) -> _Book:
    sheets = read_xml_workbook(source)
    return dict.fromkeys(sheets, True), lambda name: _Page(sheets[name])


def _within(ranges: Iterable[range], count: int) -> set[int]:
    return {k for run in ranges for k in range(max(run.start, 0), min(run.stop, count))}


def _fill_merged(rows: _Rows, merged: Iterable[tuple[range, range]]) -> None:
    """A merged cell's value holds for every row that it spans, and a number for every column."""
    for down, across in merged:
        if not (0 <= down.start < len(rows) and 0 <= across.start < len(rows[down.start])):
            continue
        value = rows[down.start][across.start]
        if isinstance(value, str) and len(across) > 1:  # A title, or the heading of a group.
            continue
        for row in rows[down.start : down.stop]:
            row[across.start : across.stop] = [value] * len(row[across.start : across.stop])


def _open_xls(source: Source) -> _Book:
    """By xlrd, which tells a failed formula from a blank in this format."""
    import xlrd

    _refuse_endless_chains(source.data)
    book = xlrd.open_workbook(
        file_contents=source.data,
        logfile=io.StringIO(),
        ragged_rows=True,
        on_demand=True,
        formatting_info=True,
    )
    visible, cells = {}, 0
    for sheet in book:  # Each is loaded here, once those before it are known to fit.
        source.require_cells(cells := cells + sheet.nrows * sheet.ncols)
        visible[sheet.name] = not sheet.visibility

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def page_of(name: str) -> _Page:
        sheet = book.sheet_by_name(name)
        rows = [list(map(value_of, row)) for row in sheet.get_rows()]
        _fill_merged(rows, ((range(a, b), range(c, d)) for a, b, c, d in sheet.merged_cells))
        maps = sheet.rowinfo_map, sheet.colinfo_map
        return _Page(rows, *([k for k, info in lines.items() if info.hidden] for lines in maps))

    return visible, page_of


def _refuse_endless_chains(data: bytes) -> None:
    """xlrd follows a damaged chain of short sectors in a circle until memory runs out."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO())
    seen = set()
    for entry in container.dirlist:
        is_short = entry.tot_size < container.min_size_std_stream
        sector = entry.first_SID if is_short and entry.name.lower() in ("workbook", "book") else -1
        while sector >= 0:
            if sector in seen:
                raise ValueError("a chain of sectors has no end")
            seen.add(sector)
            sector = container.SSAT[sector]


def _scan(source: Source) -> Scan:
    """Measure the workbook before the reader unpacks it and sets aside room for every cell."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        limit = source.limits.unpacked_bytes
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise bad_input(
                "{name} unpacks to more than the limit of {limit} MiB; save the sheet as CSV.",
                name=source.name,
                limit=limit // MIB,
            )
        if archive.testzip():  # Catches a member that is larger than it declares.
            raise zlib.error
        return scan_ods(archive) if "content.xml" in archive.namelist() else scan_xlsx(archive)


def _chosen(source: Source, names: list[str], wanted: str) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.casefold() == wanted.casefold():
            return name
    if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    choices = listed(map(quoted, names), "or")
    raise bad_input(
        "{name} has no sheet {wanted:quoted}; choose {choices}.",
        name=source.name,
        wanted=wanted,
        choices=choices,
        field="sheet",
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits; the rest is the noise of binary arithmetic.
        exact = float(value).is_integer() and abs(value) <= 2**53
        number = Decimal(int(value)) if exact else Decimal(f"{value:.{FLOAT_DIGITS}g}")
        return number if number.is_finite() else str(value)
    return str(value).strip()
