"""Clear a market."""

from fractions import Fraction
from types import MappingProxyType

from fastapi import Request

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.divisions.market import Market
from evenhand.web.divisions.view import View
from evenhand.web.pages.controls import Control
from evenhand.web.pages.listing import listing
from evenhand.web.pages.upload_flow import UploadFlow, controls_for

_control = controls_for("market")


class MarketFlow(UploadFlow[Market]):
    TERMS = Market
    TITLE, LEAD, CREATE = (
        Message("Clear a market"),
        Message(
            "Give seats or goods to those who value them most, with prices at which "
            "everyone has their best buy."
        ),
        Message("Clear the market"),
    )
    EXAMPLES = MappingProxyType(
        {
            "papers.csv": (Message("Papers for reviewers"), {}),
            "studio.json": (Message("Equipment in a shared studio"), {}),
        }
    )
    CONTROLS = (
        Control(
            "file.table",
            Message("Your file"),
            Message(
                "A spreadsheet with a row for each bidder and a column for each item, "
                "where x forbids a pair. Lists of bids, PrefLib, CATS and JSON work too."
            ),
            "file",
        ),
        _control(
            "capacity", Message("Most items for one bidder"), hint=Message("Blank for no limit")
        ),
        _control("copies", Message("Copies of each item"), hint=Message("Blank for one")),
        _control("allocate_all", Message("Every item must go to someone"), hint=""),
    )
    FOLDED = (
        _control("scores", Message("Points for words")),
        _control(
            "prices",
            Message("Which prices"),
            kind="select",
            options=(
                ("", Message("Automatic")),
                ("lowest", Message("The lowest")),
                ("highest", Message("The highest")),
            ),
        ),
    )

    def facts(self, request: Request, view: View) -> Document:
        """A row is a name, those it is paired with, a value and a price."""
        result = view.summary.get("result", {})
        bundles, prices = result.get("bundles") or {}, result.get("prices") or {}
        rows: list[tuple[str, list[str], str | None, Fraction | str | None]] = []
        if by_item := request.query_params.get("by") == "item":
            holders: dict[str, list[str]] = {x: [] for x in (*prices, *result.get("unsold", ()))}
            for bidder, items in bundles.items():
                for item in items:
                    holders.setdefault(item, []).append(bidder)
            rows += [(item, own, None, prices.get(item)) for item, own in holders.items()]
        else:
            for bidder, items in bundles.items():
                cost = sum((Fraction(prices[x]) for x in items), Fraction()) if prices else None
                rows.append((bidder, items, result["values"][bidder], cost))
        found = listing(request, rows, lambda x: [x[0], *x[1]])
        return super().facts(request, view) | {"by_item": by_item, "rows": found}
