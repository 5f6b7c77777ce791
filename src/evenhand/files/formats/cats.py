"""CATS auction files (Leyton-Brown, Pearson and Shoham): bids on bundles of numbered goods."""

import re
from decimal import Decimal

from evenhand.base.amounts import to_amount
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.files.source import Source
from evenhand.market.definition import Market
from evenhand.market.valuations.bundles import Bundles

_SIGNATURE = re.compile(r"^goods[ \t]+\d+\s+(?:bids|dummy)[ \t]+\d+", re.MULTILINE | re.IGNORECASE)
_WHOLE = re.compile(r"[0-9]{1,9}")


def is_cats(source: Source, start: str) -> bool:
    return source.suffix == ".cats" or bool(_SIGNATURE.search(start))


def read_cats(source: Source, encoding: str | None = None) -> Market:
    """Bids that share a dummy good are one bidder's, of which one wins at most."""
    counts: dict[str, int] = {}
    bids: dict[int, tuple[list[int], Decimal]] = {}
    for number, line in enumerate(source.text(encoding).split("\n"), 1):
        words, place = line.partition("%")[0].split(), f"{source.name}: line {number}"
        if len(words) == 2 and words[0].lower() in ("goods", "bids", "dummy"):
            counts[words[0].lower()] = _whole(words[1], place)
        elif words:
            if "goods" not in counts:
                raise bad_input(
                    '{place} comes before the count of goods; add "goods N" above it.', place=place
                )
            bid, goods, price = _bid(words, place, counts)
            if bid in bids:
                raise bad_input(
                    "{place} repeats the number of bid {bid}; renumber it.", place=place, bid=bid
                )
            bids[bid] = goods, price
    if not bids or counts.get("bids", len(bids)) != len(bids):
        raise bad_input(
            "{name} has {count} bids where it should have {part}; check that it is whole, or "
            "correct the count.",
            name=source.name,
            count=len(bids),
            part=counts.get("bids") or "some",
        )
    size = counts["goods"]
    if any(
        sum(good >= size for good in goods) > 1 or min(goods) >= size for goods, _ in bids.values()
    ):
        note(
            "{name}: its dummy goods do not each tie one bidder's bids, so they are items.",
            name=source.name,
        )
        size = 1 + max(size - 1, *(max(goods) for goods, _ in bids.values()))
    bidders: dict[str, list[tuple[list[int], Decimal]]] = {}
    for bid, (goods, price) in bids.items():
        name = f"bidder {max(goods)}" if max(goods) >= size else f"bid {bid}"
        bidders.setdefault(name, []).append(([good for good in goods if good < size], price))
    source.require_cells(size * len(bidders))
    return Market(
        range(size), {name: Bundles(own) for name, own in bidders.items()}, source=source.name
    )


def _bid(words: list[str], place: str, counts: dict[str, int]) -> tuple[int, list[int], Decimal]:
    if len(words) < 4 or words[-1] != "#":
        raise bad_input('{place} is not a bid; write "number price goods… #".', place=place)
    if to_amount(words[1], place) < 0 or "/" in words[1]:
        raise bad_input(
            "{place}: the price is {word:quoted}; enter a decimal, 0 or more.",
            place=place,
            word=words[1],
        )
    goods = [_whole(word, place) for word in words[2:-1]]
    if len(set(goods)) < len(goods):
        raise bad_input("{place} names a good twice; keep one.", place=place)
    if max(goods) >= counts["goods"] + counts.get("dummy", 0):
        raise bad_input(
            "{place} names good {max}, past the last; correct it or the counts.",
            place=place,
            max=max(goods),
        )
    return _whole(words[0], place), goods, Decimal(words[1])


def _whole(word: str, place: str) -> int:
    if not _WHOLE.fullmatch(word):
        raise bad_input(
            "{place} has {word:quoted} where a whole number should be; correct it.",
            place=place,
            word=word,
        )
    return int(word)
