"""Clearing a market for a visitor."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message, message_of
from evenhand.errors import ImpossibleError, InputError
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.reports.model import Figure, Paragraph, Table
from evenhand.web.divisions.terms import Case, Lot
from evenhand.web.divisions.uploads import Upload, notes_in


@dataclass(frozen=True, kw_only=True)
class Market(Upload):
    KIND = JOB = "market"
    SETTINGS = ("capacity", "copies", "allocate_all", "prices", "scores", "long")

    def divide(self, case: Case) -> Document:
        options = self.keywords()
        long = options.pop("long", None)
        try:
            with listening(collected := NoteCollector()):
                outcome = cleared(case.files["table"], self.read_options, options, long)
        except InputError as error:
            raise self.refusal(error) from None
        if outcome["result"]["status"] == "impossible":
            return outcome | {"status": "impossible", "field": "allocate_all"}
        if options.get("allocate_all") and outcome["result"]["prices"]:
            free = {key: x for key, x in options.items() if key != "allocate_all"}
            other = cleared(case.files["table"], self.read_options, free, long)["result"]
            sums = [_price_sum(result) for result in (other, outcome["result"])]
            if other["prices"] and sums[0] < sums[1]:
                outcome["raised"] = list(map(format_amount, sums))
        return outcome | {"status": "divided", "notes": notes_in(collected)}

    def lots(self, outcome: Document) -> dict[Hashable, Lot]:
        bundles = outcome["result"].get("bundles") or {}
        return {name: Lot(name, {item: item for item in own}) for name, own in bundles.items()}

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        result, columns = summary["result"], [Message("Bidder"), Message("Item"), Message("Price")]
        prices, bundles = result["prices"] or {}, result["bundles"]
        pairs = [[name, x, Figure(prices.get(x, ""))] for name, own in bundles.items() for x in own]
        values = [[name, Figure(value)] for name, value in result["values"].items()]
        sheets = [
            Table(Message("Who gets what"), columns, pairs),
            Table(
                Message("Price"), columns[1:], [[x, Figure(price)] for x, price in prices.items()]
            ),
        ]
        return sheets + [Table(Message("Value"), [columns[0], Message("Value")], values)] * private


def cleared(
    source: Source, reading: ReadOptions, options: Document, long: bool | None = None
) -> Document:
    """The ``result`` or impossibility, with the checker's ``verdict`` and its sentences."""
    from evenhand.files.market import read_market
    from evenhand.market import clear_market
    from evenhand.reports.market import market_report
    from evenhand.verification import verify

    data = read_market(source, reading, options.get("scores"), long)
    try:
        market = clear_market(data, **options)
        result: Document = dict(market.to_dict())
        blocks = market_report(market).blocks
        said: Document = {"summary": [[x.text, x.tone] for x in blocks if isinstance(x, Paragraph)]}
    except ImpossibleError as error:
        result, said = error.to_dict(), {"said": message_of(error)}
    result["options"] |= reading.recorded() | ({} if long is None else {"long": long})
    return {"result": result, "verdict": verify(data, result).to_dict()} | said


def _price_sum(result: Document) -> Fraction:
    prices = result["prices"] or {}
    sold = (item for own in result["bundles"].values() for item in own)
    return sum((Fraction(prices.get(item, 0)) for item in sold), Fraction())
