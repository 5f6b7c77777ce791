"""The options of every command that reads a table."""

from typing import Annotated, Any, TypeAlias

import typer

from evenhand.base.feedback import note
from evenhand.cli.groups import Group
from evenhand.files.options import ReadOptions

_WITHOUT_CENTS = {"¥": "yen or yuan", "₩": "won", "₫": "dong", "Ft": "forints", "IDR": "rupiah"}
_MARKS: dict[str | None, str] = {"point": ".", "dot": ".", "comma": ","}


def _option(*flags: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *flags, help=help, metavar=metavar, rich_help_panel="Reading the file", show_default=False
    )


def _read_options(
    transpose: Annotated[
        bool | None,
        _option("--transpose/--no-transpose", help="Whether to swap rows and columns."),
    ] = None,
    header: Annotated[
        bool | None,
        _option("--header/--no-header", help="Whether the first row names the columns."),
    ] = None,
    names: Annotated[
        bool | None,
        _option("--names/--no-names", help="Whether the first column names the rows."),
    ] = None,
    decimal: Annotated[
        str | None, _option(help='The decimal mark: "." or ",".', metavar="MARK")
    ] = None,
    separator: Annotated[
        str | None, _option(help='What separates cells, such as ";" or "tab".', metavar="MARK")
    ] = None,
    encoding: Annotated[
        str | None, _option(help="The text encoding, such as cp1252 or cp932.", metavar="NAME")
    ] = None,
    sheet: Annotated[
        str | None, _option(help="The workbook's sheet, by name or number.", metavar="NAME")
    ] = None,
    ignore: Annotated[
        list[str] | None,
        _option(help="Leave out this column or row. May be repeated.", metavar="NAME"),
    ] = None,
    keep: Annotated[
        list[str] | None,
        _option(help="Read this column or row as values. May be repeated.", metavar="NAME"),
    ] = None,
    columns: Annotated[
        list[str] | None,
        _option(help='What columns hold: "person=Who,item=Paper,value=Bid".', metavar="LIST"),
    ] = None,
    ranks: Annotated[
        bool | None,
        _option("--ranks/--no-ranks", help="Whether the cells are ranks, with 1 the best."),
    ] = None,
    hidden: Annotated[
        bool | None,
        _option("--hidden/--no-hidden", help="Whether to read hidden rows and columns."),
    ] = None,
) -> ReadOptions:
    return ReadOptions(
        *(transpose, header, names, _MARKS.get(decimal, decimal), separator, encoding, sheet),
        ignore=tuple(ignore or ()),
        keep=tuple(keep or ()),
        columns=",".join(columns) if columns else None,
        ranks=ranks,
        hidden=hidden,
    )


def note_whole_units(currency: str, unit: str, amounts: str) -> None:
    """Suggest whole amounts for a currency whose hundredths are seldom or never paid."""
    if unit == "0.01" and currency in _WITHOUT_CENTS:
        note(
            "The amounts are in {without_cent}; --unit 1 makes the {amounts} whole.",
            without_cent=_WITHOUT_CENTS[currency],
            amounts=amounts,
        )


Reading: TypeAlias = Annotated[ReadOptions, Group(_read_options)]
