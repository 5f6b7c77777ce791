"""What a market's terms mean on one input, so that two spellings of a term agree."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from evenhand.base.terms import Meaning
from evenhand.market.problem import Problem
from evenhand.market.terms import Lookup, Terms


def price_side(problem: Problem, given: str | None) -> str:
    return given or ("highest" if problem.allocate_all else "lowest")


def meanings(problem: Problem) -> Mapping[str, Meaning]:
    """Each term by the input's own names, and in the input's order."""
    bidders, items = [bidder.name for bidder in problem.bidders], problem.items

    def recorded(keyword: str, value: Any) -> Any:
        return (
            dict(Terms(**{keyword: value}).recorded(bidders, items))[keyword]
            if value is not None
            else None
        )

    def counts(keyword: str, names: list[str], default: int | None, value: object) -> object:
        given = recorded(keyword, value)
        if isinstance(given, list):
            given = dict(zip(names, given, strict=True))
        if not isinstance(given, dict):
            return default if given is None else given
        lookup = Lookup(names, "name")
        own = {names[lookup.find(name, keyword)]: count for name, count in given.items()}
        own = {name: own[name] for name in names if own.get(name) not in (None, default)}
        is_uniform = len(own) == len(names) and len(set(own.values())) == 1
        return own[names[0]] if is_uniform else own or default

    def pairs(value: object) -> list[list[str]] | None:
        rows, columns = Lookup(bidders, "bidder"), Lookup(items, "item")
        found = sorted(
            (rows.find(name, "pairs"), sorted(columns.find(item, "pairs") for item in two), amount)
            for name, *two, amount in recorded("pairs", value) or ()
        )
        return [[bidders[i], items[a], items[b], amount] for i, (a, b), amount in found] or None

    return {
        "capacity": partial(counts, "capacity", bidders, None),
        "copies": partial(counts, "copies", list(items), 1),
        "scores": partial(recorded, "scores"),
        "forbidden": partial(recorded, "forbidden"),
        "pairs": pairs,
        "prices": partial(price_side, problem),
    }
