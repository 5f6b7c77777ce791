"""Clearing a market for a visitor."""

from evenhand.base.documents import Document
from evenhand.base.messages import bad_input
from evenhand.errors import ImpossibleError
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source


def clear(
    source: Source, reading: ReadOptions, options: Document, long: bool | None = None
) -> tuple[Document, bytes]:
    """The ``result`` or impossibility with the checker's ``verdict``, and a workbook."""
    from evenhand.files.market import read_market
    from evenhand.market import clear_market
    from evenhand.reports.market import market_report
    from evenhand.reports.spreadsheets import to_xlsx
    from evenhand.verification import verify

    workbook = b""
    data = read_market(source, reading, options.get("scores"), long)
    try:
        cleared = clear_market(data, **options)
        result: Document = dict(cleared.to_dict())
        workbook = to_xlsx(market_report(cleared))
    except ImpossibleError as error:
        result = error.to_dict()
    except MemoryError:
        raise bad_input("the market does not fit in memory; use a smaller one.") from None
    result["options"] |= reading.recorded() | ({} if long is None else {"long": long})
    return {"result": result, "verdict": verify(data, result).to_dict()}, workbook
