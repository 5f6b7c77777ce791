"""``market``: the allocation with the most total value, and prices that support it."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from evenhand.base.messages import Message
from evenhand.files.options import ReadOptions
from evenhand.jobs.job import Given, Job, later
from evenhand.jobs.option import (
    EXPLAIN,
    SCORES,
    SCORES_HELP,
    SEED,
    SWITCH,
    TIME_LIMIT,
    WHOLE,
    Amount,
    Kind,
    Option,
    text,
    word,
)
from evenhand.jobs.reading import LONG

_COUNTS = replace(WHOLE, form=(int, None, [(int, None)], {str: (int, None)}))
_METHODS = Message(
    "auto picks the fastest that applies. Or auction, flow, incremental, murota, shigeno, hara, "
    "cut, search, exact, or search+exact, which runs those two side by side."
)


def _pairs(path: str, reading: ReadOptions) -> object:
    from evenhand.files.pair_terms import read_pairs
    from evenhand.files.sheet import load_sheet
    from evenhand.files.source import Source

    alike = reading.aimed_at("pairs")
    alike = replace(alike, decimal=alike.decimal or reading.decimal)
    return read_pairs(load_sheet(Source.open(path), alike), alike) if path else None


def _read(path: str, reading: ReadOptions, given: Given) -> object:
    from evenhand.files.market import read_market
    from evenhand.files.source import Source

    return read_market(Source.open(path), reading, given.get("scores"), given.get("long"))


JOB = Job(
    "market",
    Message("Find the allocation with the most total value, and prices that support it."),
    Option(
        "market",
        Kind(str, dict[str, Any] | list[list[Amount]]),
        Message("Bidders × items, rows of (bidder, item, bid), PrefLib, CATS or market JSON."),
    ),
    (
        Option("capacity", _COUNTS, Message("Items a bidder may hold. By default, any number.")),
        Option("copies", _COUNTS, Message("Of each item; a bidder takes one at most."), 1),
        Option("allocate_all", SWITCH, Message("Leave nothing unsold."), False),
        Option("scores", SCORES, SCORES_HELP),
        Option(
            "pairs",
            Kind(str, list[list[Amount]], [[str]], "FILE", _pairs),
            Message("Rows of (bidder, item, item, amount)."),
        ),
        Option(
            "forbidden",
            Kind(None, list[tuple[str, str]], [[str]]),
            Message("Rows of a bidder and an item that they may not have."),
        ),
        Option(
            "prices",
            word(("lowest", "highest")),
            Message(
                "Which prices: by default the lowest, or with {option.allocate_all} the highest."
            ),
        ),
        Option("vcg", SWITCH, Message("Also find VCG payments."), False, "setting"),
        Option("method", text("NAME"), _METHODS, "auto", "setting"),
        TIME_LIMIT,
        replace(SEED, help=Message("For the search."), default=0),
        EXPLAIN,
        LONG,
    ),
    ("market studio.json", "market papers.csv --capacity 2 --vcg -o prices.xlsx"),
    document=lambda: import_module("evenhand.market.documents").MarketDocument,
    read=_read,
    solve=later("market:clear_market"),
    report=lambda result, given, in_full: later("reports.market:market_report")(
        result, given.get("explain", False)
    ),
    check=later("market.check:check"),
)
