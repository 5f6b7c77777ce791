"""Reports as CSV and Excel files."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from evenhand.base.amounts import FLOAT_DIGITS
from evenhand.base.messages import Message, bad_input, worded
from evenhand.reports.model import Figure, Paragraph, Report, Table
from evenhand.reports.text import inert, printable

#: Without it, Excel reads a CSV file in the local code page.
BYTE_ORDER_MARK = "\ufeff"

_EXCEL_ROWS = 1_048_576
_EXCEL_CELL_LENGTH = 32_767
_DECIMAL = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")
_RATIO = re.compile(r"-?\d+/\d+")


def csv_lines(rows: Iterable[Sequence[str]]) -> str:
    """Rows as CSV text in which no cell is a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def to_csv(report: Report) -> bytes:
    """The report's main table, or its sentences if it has no table."""
    table = (report.tables or [_summary(report)])[0]
    text = BYTE_ORDER_MARK + csv_lines([table.columns]) + csv_lines(table.rows)
    return text.encode(errors="backslashreplace")


def to_xlsx(report: Report) -> bytes:
    """A workbook with a sheet for each table, and one for the report's sentences."""
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        tables, summary = list(report.tables), _summary(report)
        if summary.rows or not tables:
            tables.append(summary)
        for table in tables if report.sheet_first else [*tables[1:], tables[0]]:
            _write_sheet(workbook, table)
    return data.getvalue()


def require_excel_rows(count: int) -> None:
    if count >= _EXCEL_ROWS:
        raise bad_input(
            "an Excel sheet holds only {excel_rows:,} rows; write a .csv file.",
            excel_rows=_EXCEL_ROWS,
        )


def _summary(report: Report) -> Table:
    sentences = [[block.text] for block in report.blocks if isinstance(block, Paragraph)]
    return Table(Message("Summary"), [report.title], sentences)


def _csv_cell(cell: str) -> str:
    if not isinstance(cell, Figure):
        return inert(printable(cell))
    if _RATIO.fullmatch(cell):
        # Excel reads "10/3" as a date, and "3 1/3" as the number it is.
        whole, part = divmod(abs(Fraction(cell)), 1)
        return f"{'-' if cell.startswith('-') else ''}{whole} {part}"
    return cell


def _write_sheet(workbook: Any, table: Table) -> None:
    require_excel_rows(len(table.rows))
    name = re.sub(r"[\[\]:*?/\\']", " ", worded(table.title))[:31].strip()
    taken = name.casefold() in {sheet.name.casefold() for sheet in workbook.worksheets()}
    sheet = workbook.add_worksheet(None if taken or not name else name)
    bold = workbook.add_format({"bold": True})
    formats: dict[int, Any] = {}
    for column, title in enumerate(table.columns):
        sheet.write_string(0, column, worded(title), bold)
        longest = max(len(row[column]) for row in [table.columns, *table.rows[:200]])
        sheet.set_column(column, column, min(longest + 3, 100))
    sheet.freeze_panes(1, 0)
    for line, row in enumerate(table.rows, 1):
        for column, cell in enumerate(row):
            if not _is_excel_number(cell):
                cell = worded(cell)
                if len(cell) > _EXCEL_CELL_LENGTH:
                    cell = cell[: _EXCEL_CELL_LENGTH - 1] + "…"
                sheet.write_string(line, column, cell.encode(errors="backslashreplace").decode())
                continue
            places = 0 if "e" in cell else len(cell.partition(".")[2])
            if places not in formats:
                pattern = "0." + "0" * places if places else "General"
                formats[places] = workbook.add_format({"num_format": pattern})
            sheet.write_number(line, column, float(cell), formats[places])


def _is_excel_number(cell: str) -> bool:
    """A figure that Excel's floats would change stays text."""
    if not isinstance(cell, Figure) or not _DECIMAL.fullmatch(cell):
        return False
    return len(Decimal(cell).normalize().as_tuple().digits) <= FLOAT_DIGITS
