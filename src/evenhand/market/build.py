"""From any form of input to a ``Problem``."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from evenhand.base.amounts import LARGEST
from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.messages import bad_input
from evenhand.market.definition import Market, from_market
from evenhand.market.problem import Problem
from evenhand.market.tables import from_table
from evenhand.market.terms import Terms
from evenhand.market.valuations.binding import FinerScaleError

_Value = TypeVar("_Value")


def with_problem(data: object, terms: Terms, work: Callable[[Problem], _Value]) -> _Value:
    """Build the problem and work on it, starting again whenever an amount needs a finer scale.

    A function can give its first fraction at any time, so that may happen during the work.
    """
    if isinstance(data, Mapping):
        from evenhand.market.schema import is_market_document, parse_market

        data = parse_market(data) if is_market_document(data) else data
    scale, said = 1, set[str]()
    while scale <= LARGEST:
        try:
            with listening(collected := NoteCollector()):
                problem = _build(data, terms, scale)
            for text in [text for text in dict.fromkeys(collected.notes) if text not in said]:
                said.add(text)
                note(text)
            return work(problem)
        except FinerScaleError as finer:
            scale = finer.scale
    raise bad_input("the amounts have too many decimal places to stay exact; round them.")


def _build(data: object, terms: Terms, scale: int) -> Problem:
    if isinstance(data, Market):
        problem = from_market(data, terms, scale)
    else:
        problem = from_table(data, terms, scale)
    if (
        problem.table is None
        and sum(bidder.total_magnitude for bidder in problem.bidders) > LARGEST
    ):
        largest = max(problem.bidders, key=lambda bidder: bidder.total_magnitude)
        raise bad_input(
            "the amounts, of which {name:quoted} has the largest, add up to too much or have too "
            "many decimal places to stay exact; use a larger unit or round them.",
            name=largest.name,
        )
    return problem
