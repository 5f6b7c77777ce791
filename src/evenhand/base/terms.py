"""The options that a result records, and which of them change the question that it answers.

A result brings its own options, so a dishonest one can be the right answer to another question.
Each job declares the options it knows. The verdict shows every term that neither the
input nor the person who is checking has confirmed.
"""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.messages import Message, verbatim
from evenhand.base.options import option

#: From any way of writing an option's value to one JSON value, which people can read and which
#: is itself a way of writing it. It may raise ``InputError``.
Meaning: TypeAlias = Callable[[Any], object]
_LONGEST = 300


def as_written(value: object) -> object:
    """The meaning of a word, a switch or a number."""
    return list(value) if isinstance(value, tuple) else value


def as_amount(value: object) -> str | None:
    """The meaning of an exact amount, so that ``1000`` and ``"1000.00"`` agree."""
    return None if value is None else format_amount(to_amount(value, Message("the amount")))


def stated(keyword: str, value: object) -> Message:
    """An option with its value, as this front end's user would give it. A long list is cut."""
    if value is None or value in ([], {}):
        return Message("no {option}", option=option(keyword))
    if not isinstance(value, list | Mapping):
        return option(keyword, value)
    text = json.dumps(value, ensure_ascii=False, default=str)
    if len(text) <= _LONGEST:
        return verbatim(f"{keyword}: {text}")
    start = f"{keyword}: {text[:_LONGEST]}"
    return Message("{start}… ({count:,} in all)", start=start, count=len(value))


def contrasted(keyword: str, one: Any, other: Any) -> tuple[Message, Message]:
    """Two values of an option. Long ones lose what they share, so that the difference shows."""
    if len(str(one)) + len(str(other)) > _LONGEST and type(one) is type(other) in (list, dict):
        is_list = isinstance(one, list)
        own, others = ({str(x): x for x in (v if is_list else v.items())} for v in (one, other))
        if own.keys() != others.keys():
            one, other = (
                type(one)(entry for key, entry in first.items() if key not in second)
                for first, second in ((own, others), (others, own))
            )
            return _beside_the_rest(keyword, one), _beside_the_rest(keyword, other)
    return stated(keyword, one), stated(keyword, other)


def _beside_the_rest(keyword: str, entries: object) -> Message:
    if not entries:
        return Message("only the {option} that both have", option=option(keyword))
    return Message("{entries} beside those that both have", entries=stated(keyword, entries))
