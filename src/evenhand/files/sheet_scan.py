"""What the workbook reader does not tell: how far sheets reach, and which formulas failed."""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

_UNSAVED = "a formula with no saved value"
_REFERENCE = re.compile(r"([A-Za-z]{1,7})([0-9]{1,10})")


@dataclass
class Scan:
    #: The most cells in the rectangle from A1 to the far corner of a sheet.
    cells: int = 0
    #: By sheet, then by row and column from 0.
    faults: dict[str, dict[tuple[int, int], str]] = field(default_factory=dict)


class _Sheet:
    """Follows the position through one sheet's XML."""

    def __init__(self, scan: Scan, name: str) -> None:
        self.scan, self.name = scan, name
        self.row = self.column = -1
        self._height = self._width = 0

    def reach(self, rows: int = 1, columns: int = 1) -> None:
        self._height = max(self._height, self.row + rows)
        self._width = max(self._width, self.column + columns)
        self.scan.cells = max(self.scan.cells, self._height * self._width)

    def fault(self, text: str) -> None:
        self.reach()
        self.scan.faults.setdefault(self.name, {})[self.row, self.column] = text


def scan_xlsx(archive: zipfile.ZipFile) -> Scan:
    scan = Scan()
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:]
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        _scan_xlsx_sheet(archive, targets[sheet["id"]], _Sheet(scan, sheet["name"]))
    return scan


def _scan_xlsx_sheet(archive: zipfile.ZipFile, member: str, sheet: _Sheet) -> None:
    kind, formula, stored, inside_value = "", False, "", False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal kind, formula, stored, inside_value
        tag = _local(tag)
        inside_value = tag in ("v", "t")
        if tag == "row":
            sheet.row, sheet.column = int(attributes.get("r", sheet.row + 2)) - 1, -1
        elif tag == "c":
            kind, formula, stored = attributes.get("t", ""), False, ""
            sheet.column += 1
            if found := _REFERENCE.fullmatch(attributes.get("r", "")):
                sheet.row, sheet.column = int(found[2]) - 1, _column_index(found[1])
        elif tag == "f":
            formula = True
        elif inside_value:
            sheet.reach()

    def text(content: str) -> None:
        nonlocal stored
        if inside_value and not stored:
            stored = content.strip()

    def end(tag: str) -> None:
        if _local(tag) == "c" and (kind == "e" or (formula and not stored and kind != "str")):
            sheet.fault(stored or _UNSAVED)

    parser = _parser()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.Parse(archive.read(member), True)


def scan_ods(archive: zipfile.ZipFile) -> Scan:
    scan = Scan()
    sheet = _Sheet(scan, "")
    rows = columns = 1

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal sheet, rows, columns
        failed = attributes.get("calcext:value-type") == "error"
        tag, attributes = _local(tag), {_local(key): value for key, value in attributes.items()}
        if tag == "table":
            sheet, rows = _Sheet(scan, attributes.get("name", "")), 1
        elif tag == "table-row":
            sheet.row, sheet.column, columns = sheet.row + rows, -1, 1
            rows = max(1, int(attributes.get("number-rows-repeated", 1)))
        elif tag in ("table-cell", "covered-table-cell"):
            sheet.column += columns
            columns = max(1, int(attributes.get("number-columns-repeated", 1)))
            if failed:
                sheet.fault("a formula that failed")
            elif any(key.endswith(("value", "value-type")) for key in attributes):
                sheet.reach(rows, columns)

    parser = _parser()
    parser.StartElementHandler = start
    parser.Parse(archive.read("content.xml"), True)
    return scan


def _elements(archive: zipfile.ZipFile, member: str, wanted: str) -> list[dict[str, str]]:
    found = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if _local(tag) == wanted:
            found.append({_local(key): value for key, value in attributes.items()})

    parser = _parser()
    parser.StartElementHandler = start
    parser.Parse(archive.read(member), True)
    return found


def _parser() -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise expat.ExpatError("no workbook defines entities, which can unpack without limit")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    return parser


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
