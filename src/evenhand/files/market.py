"""A market from any of its files: JSON, PrefLib, CATS, a long table or a table."""

from typing import TYPE_CHECKING

from evenhand.base.feedback import progress
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect, option
from evenhand.base.reading import Account
from evenhand.base.scores import Scores, read_scores
from evenhand.files.formats.cats import is_cats, read_cats
from evenhand.files.formats.preflib import is_preflib, read_preflib
from evenhand.files.json_text import is_json, read_json
from evenhand.files.options import ReadOptions
from evenhand.files.purpose import Purpose
from evenhand.files.source import Source
from evenhand.files.table import finished, from_json, understand

if TYPE_CHECKING:
    from evenhand.base.grid import Grid
    from evenhand.market.definition import Market
    from evenhand.market.tables import ScoredBids


@progress("Reading")
def read_market(
    source: Source, options: ReadOptions, scores: Scores = None, long: bool | None = None
) -> "Grid | ScoredBids | Market":
    """What ``clear_market`` takes. ``long`` settles whether a row is one bid or one bidder."""
    job = Purpose("market", read_scores(scores), long)
    if is_json(source.name, source.data):
        from evenhand.market.schema import is_market_document, parse_market

        document = read_json(source, options.encoding)
        if not is_market_document(document):
            return finished(from_json(document, source, options, job), options, job)
        note_not_a_table(source, options, long)
        market = parse_market(document, source.name)
        parts = (len(getattr(own, "slots", "1")) for own in market.bidders.values())  # type: ignore[union-attr]
        source.require_cells(len(market.items) * sum(max(count, 1) for count in parts))
    elif is_preflib(source):
        note_not_a_table(source, options, long)
        bids = read_preflib(source, scores, options.encoding)
        Account(source.name, bids.grid.rows, bids.grid.columns).announce()
        return bids
    elif is_cats(source, source.start):
        note_not_a_table(source, options, long)
        market = read_cats(source, options.encoding)
    else:
        return finished(understand(source, options, job), options, job)
    Account(source.name, list(map(str, market.bidders)), list(map(str, market.items))).announce()
    return market


def note_not_a_table(source: Source, options: ReadOptions, long: bool | None) -> None:
    """Say which options are idle. Those that would have changed the answer are refused."""
    reason = Message("{name} is not a table", name=source.name)
    for keyword in ("transpose", "ignore"):
        if getattr(options, keyword):
            raise bad_input(
                "{reason}; leave out {option}.",
                reason=reason,
                option=option(keyword),
                field=keyword,
            )
    options.note_unused(reason, "encoding")
    if long is not None:
        note_no_effect("long" if long else "wide", reason)
