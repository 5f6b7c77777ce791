"""A cleared market, for people."""

from fractions import Fraction

from evenhand.base.amounts import format_amount
from evenhand.base.messages import Message, listed
from evenhand.base.text import counted
from evenhand.market.result import MarketResult
from evenhand.reports.model import Block, Heading, Paragraph, Report, Table, amount_figure

_ITEMS_IN_CELL = 30


def market_report(result: MarketResult, explain: bool = False) -> Report:
    """Bundles and prices. A CSV file gets a row for each item that each bidder holds."""
    blocks: list[Block] = [_bundles(result)]
    if result.prices is not None:
        rows = [[item, amount_figure(price)] for item, price in result.prices.items()]
        blocks.append(Table(Message("Prices"), ["Item", "Price"], rows))
    blocks.append(_verdict(result))
    if result.unsold:
        left = (f"{item} ({n:,} copies)" if n > 1 else item for item, n in result.unsold.items())
        blocks.append(Paragraph(Message("Unsold: {left}.", left=listed(left))))
    if result.prices_note:
        blocks.append(Paragraph(result.prices_note, "warning"))
    blocks.append(
        Paragraph(" ".join([f"The market's class is {result.market_class}.", *result.notes]))
    )
    for bidder in result.bundles if explain else ():
        blocks += [Heading(bidder), Paragraph(result.explain(bidder))]
    sold = counted(sum(map(len, result.bundles.values())), "item")
    title = f"{sold} to {counted(len(result.bundles), 'bidder')}, by the {result.method} method"
    return Report(title, blocks, sheet=_holdings(result))


def _verdict(result: MarketResult) -> Paragraph:
    welfare = f"The total value is {format_amount(result.welfare)}"
    if result.status != "optimal":
        bound = f"no allocation has more than {format_amount(result.bound)}"
        return Paragraph(
            Message(
                "{welfare}. That is not proven best, but {bound}, a gap of {gap:.2%}.",
                welfare=welfare,
                bound=bound,
                gap=result.gap,
            ),
            "warning",
        )
    buys = " At these prices, everyone has their best buy." if result.prices is not None else ""
    return Paragraph(
        Message("{welfare}, which is the most possible.{buys}", welfare=welfare, buys=buys), "good"
    )


def _bundles(result: MarketResult) -> Table:
    prices = result.prices
    amounts = {"Value": result.values, "Price": None, "VCG payment": result.payments}
    if prices is not None:
        costs = (sum((prices[item] for item in own), Fraction()) for own in result.bundles.values())
        amounts["Price"] = dict(zip(result.bundles, costs, strict=True))
    columns = {title: column for title, column in amounts.items() if column is not None}
    rows = [
        [name, _cell(own), *(amount_figure(column[name]) for column in columns.values())]
        for name, own in result.bundles.items()
    ]
    return Table(Message("Bundles"), ["Bidder", "Items", *columns], rows)


def _cell(items: tuple[str, ...]) -> str:
    more = len(items) - _ITEMS_IN_CELL
    return ", ".join(items[:_ITEMS_IN_CELL]) + (f" and {more:,} more" if more > 0 else "")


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
    columns = ["bidder", "item", "price", *["vcg payment"] * (payments is not None)]
    return Table(Message("Allocation"), columns, rows, on_screen=False)
