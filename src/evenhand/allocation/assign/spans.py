"""Limits such as ``2``, ``"1-3"`` or ``(1, None)``, from any spelling to the recorded one."""

import re
from collections.abc import Iterable, Mapping

from evenhand.allocation.assign.documents import Span, Spans
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import by_label, option, whole_number

_LARGEST_COUNT = 10**9
_SPAN = re.compile(r"\s*(\d+)\s*(?:(?:[-–—~〜:]|\.\.|to)\s*(\d*)|(\+))\s*")


def read_spans(given: object, keyword: str) -> Spans:
    place = option(keyword)
    is_series, given = hasattr(given, "iloc"), by_label(given, place)
    if is_series and not isinstance(given, Mapping):
        raise bad_input(
            "{option} is a Series with no labels; give it the names as its index.",
            option=place,
            field=keyword,
        )
    if isinstance(given, Mapping):
        return {
            str(name): _span(
                span, keyword, Message("{option} for {name:quoted}", option=place, name=name)
            )
            for name, span in given.items()
        }
    return None if given is None else _span(given, keyword, place)


def written_spans(spans: Spans) -> str | dict[str, str] | None:
    """As the command takes them: ``"2"``, ``"1-3"`` or ``"1+"``."""

    def written(span: Span) -> str:
        least, most = span
        return f"{least}+" if most is None else f"{least}-{most}" if least != most else str(most)

    if isinstance(spans, dict):
        return {name: written(span) for name, span in spans.items()}
    return None if spans is None else written(spans)


def read_count(given: object, place: str) -> int:
    return min(whole_number(given, place), _LARGEST_COUNT)


def _span(given: object, keyword: str, place: str) -> Span:
    ends: list[object] = [given, given]
    if isinstance(given, str) and (found := _SPAN.fullmatch(given)):
        ends = [found[1], found[2] or None]
    elif isinstance(given, range) and given:
        ends = [given[0], given[-1]]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        ends = list(given)
    try:
        first, last = ends
        least = read_count(first, place)
        most = None if last in (None, float("inf")) else read_count(last, place)
    except ValueError:
        raise bad_input(
            "{place} is {given:quoted}; enter a whole number or a range, such as {example}.",
            place=place,
            given=given,
            example=Message("2 or 1-3")
            if isinstance(given, str)
            else Message("2 or (1, 3), or a dict of them by name"),
            field=keyword,
        ) from None
    if most is not None and most < least:
        raise bad_input(
            "{place} is {given:quoted}; put the smaller first.",
            place=place,
            given=given,
            field=keyword,
        )
    return [least, most]
