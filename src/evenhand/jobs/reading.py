"""The options of every job that reads a table."""

from dataclasses import replace
from typing import Any

from evenhand.base.feedback import note
from evenhand.base.messages import Message
from evenhand.base.options import option
from evenhand.files.options import ReadOptions
from evenhand.jobs.option import SWITCH, Kind, Option, text

_WITHOUT_CENTS = {
    "¥": Message("yen or yuan"),
    "₩": Message("won"),
    "₫": Message("dong"),
    "Ft": Message("forints"),
    "IDR": Message("rupiah"),
}
_MARKS: dict[str | None, str] = {"point": ".", "dot": ".", "comma": ","}
_NAMES = Kind(list[str], None, metavar="NAME")


def _option(name: str, kind: Kind, help: Message) -> Option:
    flags = [f"{name}/no-{name}"] if kind is SWITCH else []
    return Option(name, kind, help, use="reading", flags=flags, panel=Message("Reading the file"))


READING = (
    _option("transpose", SWITCH, Message("Whether to swap rows and columns.")),
    _option("header", SWITCH, Message("Whether the first row names the columns.")),
    _option("names", SWITCH, Message("Whether the first column names the rows.")),
    _option("decimal", text("MARK"), Message('The decimal mark: "." or ",".')),
    _option("separator", text("MARK"), Message('What separates cells, such as ";" or "tab".')),
    _option("encoding", text("NAME"), Message("The text encoding, such as cp1252 or cp932.")),
    _option("sheet", text("NAME"), Message("The workbook's sheet, by name or number.")),
    _option("ignore", _NAMES, Message("Leave out this column or row. May be repeated.")),
    _option("keep", _NAMES, Message("Read this column or row as values. May be repeated.")),
    _option(
        "columns",
        replace(_NAMES, metavar="LIST"),
        Message('What columns hold: "person=Who,item=Paper,value=Bid".'),
    ),
    _option("ranks", SWITCH, Message("Whether the cells are ranks, with 1 the best.")),
    _option("hidden", SWITCH, Message("Whether to read hidden rows and columns.")),
)
#: For the jobs that also take a row for each pair.
LONG = replace(
    _option("long", Kind(bool, None, bool), Message("Whether a row is one pair, or one person.")),
    flags=["long/wide"],
)


def read_options(**flags: Any) -> ReadOptions:
    """The flags that were given, as the reader takes them."""
    decimal = flags.get("decimal")
    flags["decimal"] = _MARKS.get(decimal, decimal)
    flags["columns"] = ",".join(flags.get("columns", ())) or None
    flags |= {name: tuple(flags.get(name, ())) for name in ("ignore", "keep")}
    return ReadOptions(**flags)


def note_whole_units(currency: str, unit: object) -> None:
    """Suggest whole amounts for a currency whose hundredths are seldom or never paid."""
    if unit is None and currency in _WITHOUT_CENTS:
        note(
            "The amounts are in {currency}; {unit} makes them whole.",
            currency=_WITHOUT_CENTS[currency],
            unit=option("unit", 1),
        )
