"""CMT's XML, in which each submission holds an element for each reviewer, as a long table."""

from xml.parsers.expat import ExpatError

from evenhand.base.messages import bad_input
from evenhand.files.cells import Record
from evenhand.files.formats.sheet_scan import xml_parser
from evenhand.files.source import Source


def is_cmt_xml(start: str) -> bool:
    return start.lstrip().startswith("<") and "submissionid=" in start.lower()


def cmt_records(source: Source) -> list[Record]:
    """A column for each attribute, those of the enclosing elements included."""
    rows: list[tuple[int, dict[str, str]]] = []
    around: list[dict[str, str]] = [{}]

    def start(tag: str, given: dict[str, str]) -> None:
        around.append(around[-1] | {k: x for k, x in given.items() if "xmlns" not in k})
        if {"submissionid", "email"} <= {key.lower() for key in around[-1]}:
            rows.append((parser.CurrentLineNumber, around[-1]))

    parser = xml_parser()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: around.pop()
    try:
        parser.Parse(source.data, True)
    except (ExpatError, ValueError):
        raise bad_input(
            "{name}: line {line} is not valid XML; export it again.",
            name=source.name,
            line=parser.CurrentLineNumber,
        ) from None
    keys = list(dict.fromkeys(key for _, row in rows for key in row))
    source.require_cells(len(rows) * len(keys))
    return [Record(0, [*keys]), *(Record(k, [row.get(x, "") for x in keys]) for k, row in rows)]
