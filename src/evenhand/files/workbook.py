"""One sheet of an Excel or OpenDocument workbook, as rows of cells."""

import io
import re
import zipfile
import zlib
from decimal import Decimal
from typing import Any

from evenhand.amounts import FLOAT_DIGITS, shown
from evenhand.common.feedback import note
from evenhand.common.options import listed
from evenhand.errors import InputError
from evenhand.files.delimited import Record
from evenhand.files.limits import MIB
from evenhand.files.numbers import Cell
from evenhand.files.sheet_scan import Scan, scan_ods, scan_xlsx
from evenhand.files.source import Source

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(start: bytes) -> bool:
    """By content, since a CSV file is often saved under a workbook's name."""
    return start.startswith((_ZIP, _COMPOUND))


def read_sheet(source: Source, wanted: str | None) -> list[Record]:
    """The named or numbered sheet, or else the first visible one that holds anything."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        scan = _scan(source) if source.data.startswith(_ZIP) else Scan()
        source.require_cells(scan.cells)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        name, rows = "", []
        for name in [_chosen(source, book.sheet_names, wanted)] if wanted else visible:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            source.require_cells((last_row + 1) * (last_column + 1))
            if rows := sheet.to_python(skip_empty_area=False):
                break
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise InputError(
            f"{source.name} is damaged, locked by a password or not a workbook; "
            "save it again as .xlsx or CSV."
        ) from error
    if not wanted and len(visible) > 1:
        others = listed(shown(other) for other in visible if other != name)
        note(f"{source.name}: read sheet {shown(name)} and not {others}; choose with --sheet.")
    records = [Record(number, list(map(_cell, row))) for number, row in enumerate(rows, 1)]
    _mark_faults(records, scan.faults.get(name, {}))
    return records


def _scan(source: Source) -> Scan:
    """Measure the workbook before the reader unpacks it and sets aside room for every cell."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        limit = source.limits.unpacked_bytes
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise InputError(
                f"{source.name} unpacks to more than the limit of {limit // MIB} MiB; "
                "save the sheet as CSV."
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
    choices = listed(map(shown, names), "or")
    raise InputError(f"{source.name} has no sheet {shown(wanted)}; choose {choices}.")


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits; the rest is the noise of binary arithmetic.
        exact = float(value).is_integer() and abs(value) <= 2**53
        number = Decimal(int(value)) if exact else Decimal(f"{value:.{FLOAT_DIGITS}g}")
        return number if number.is_finite() else str(value)
    return str(value).strip()


def _mark_faults(records: list[Record], faults: dict[tuple[int, int], str]) -> None:
    """The reader gives a failed formula as a blank, which would count as 0."""
    for (row, column), text in faults.items():
        records.extend(Record(line, []) for line in range(len(records) + 1, row + 2))
        cells = records[row].cells
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text
