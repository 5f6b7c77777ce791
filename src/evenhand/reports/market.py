"""A cleared market, for people."""

from fractions import Fraction

from evenhand.base.amounts import format_amount
from evenhand.base.messages import Message, listed, sentences
from evenhand.base.text import counted
from evenhand.market.result import MarketResult
from evenhand.reports.model import Block, Heading, Paragraph, Report, Table, amount_figure

_ITEMS_IN_CELL = 30
_CLASSES = {
    "additive": Message("additive"),
    "gross substitutes": Message("gross substitutes"),
    "submodular": Message("submodular"),
    "supermodular": Message("supermodular"),
    "mixed": Message("mixed"),
}


def market_report(result: MarketResult, explain: bool = False) -> Report:
    """Bundles and prices. A CSV file gets a row for each item that each bidder holds."""
    blocks: list[Block] = [_bundles(result)]
    if result.prices is not None:
        rows = [[item, amount_figure(price)] for item, price in result.prices.items()]
        blocks.append(Table(Message("Prices"), [Message("Item"), Message("Price")], rows))
    blocks.append(_verdict(result))
    if result.unsold:
        left = (
            Message("{item} ({count:,} copies)", item=item, count=n) if n > 1 else item
            for item, n in result.unsold.items()
        )
        blocks.append(Paragraph(Message("Unsold: {left}.", left=listed(left))))
    if result.prices_note:
        blocks.append(Paragraph(result.prices_note, "warning"))
    kind = Message("The market's class is {kind}.", kind=_CLASSES[result.market_class])
    blocks.append(Paragraph(sentences([kind, *result.notes])))
    for bidder in result.bundles if explain else ():
        blocks += [Heading(bidder), Paragraph(result.explain(bidder))]
    sold = counted(sum(map(len, result.bundles.values())), Message("item"))
    title = Message(
        "{items} to {bidders}, by the {method} method",
        items=sold,
        bidders=counted(len(result.bundles), "bidder"),
        method=result.method,
    )
    return Report(title, blocks, sheet=_holdings(result))


def _verdict(result: MarketResult) -> Paragraph:
    welfare = format_amount(result.welfare)
    if result.status != "optimal":
        unproven = Message(
            "The total value is {welfare}. That is not proven best, but no allocation has more "
            "than {bound}, a gap of {gap:.2%}.",
            welfare=welfare,
            bound=format_amount(result.bound),
            gap=result.gap,
        )
        return Paragraph(unproven, "warning")
    said = [Message("The total value is {welfare}, which is the most possible.", welfare=welfare)]
    if result.prices is not None:
        said.append(Message("At these prices, everyone has their best buy."))
    return Paragraph(sentences(said), "good")


def _bundles(result: MarketResult) -> Table:
    prices = result.prices
    amounts = {
        Message("Value"): result.values,
        Message("Price"): None,
        Message("VCG payment"): result.payments,
    }
    if prices is not None:
        costs = (sum((prices[item] for item in own), Fraction()) for own in result.bundles.values())
        amounts[Message("Price")] = dict(zip(result.bundles, costs, strict=True))
    columns = {title: column for title, column in amounts.items() if column is not None}
    rows = [
        [name, _cell(own), *(amount_figure(column[name]) for column in columns.values())]
        for name, own in result.bundles.items()
    ]
    return Table(Message("Bundles"), [Message("Bidder"), Message("Items"), *columns], rows)


def _cell(items: tuple[str, ...]) -> str:
    shown, more = ", ".join(items[:_ITEMS_IN_CELL]), len(items) - _ITEMS_IN_CELL
    return Message("{items} and {count:,} more", items=shown, count=more) if more > 0 else shown


def _holdings(result: MarketResult) -> Table:
    """A bidder who gets nothing, and an unsold item, each have a row too."""
    prices, payments = result.prices, result.payments
    pairs = [(bidder, item) for bidder, own in result.bundles.items() for item in own or [""]]
    rows, previous = [], None
    for bidder, item in pairs + [("", item) for item in result.unsold]:
        row = [bidder, item, amount_figure(prices[item]) if prices and item in prices else ""]
        if payments is not None:  # Once for each bidder, so that the column adds up.
            row.append(
                amount_figure(payments[bidder]) if bidder in payments and bidder != previous else ""
            )
        rows.append(row)
        previous = bidder
    columns = [
        Message("bidder"),
        "item",
        Message("price"),
        *[Message("vcg payment")] * (payments is not None),
    ]
    return Table(Message("Allocation"), columns, rows, on_screen=False)
