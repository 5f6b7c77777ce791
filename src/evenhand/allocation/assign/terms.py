"""The options that set the question, from any spelling to the one form that a result records."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal, cast

from evenhand.allocation.assign.documents import SpreadKind, Terms, Unlisted
from evenhand.allocation.assign.rows import (
    is_frame,
    names_in,
    read_members,
    read_rules,
    split,
)
from evenhand.allocation.assign.spans import read_spans
from evenhand.allocation.carry import read_carry
from evenhand.allocation.model.problem import SIDES
from evenhand.base.amounts import format_amount
from evenhand.base.messages import bad_input
from evenhand.base.options import one_of, option, whole_number
from evenhand.base.scores import Scores, read_scores

_MOST_PERIODS = 400
_SPREAD_KINDS: tuple[SpreadKind, ...] = ("categories", "mean")


def read_terms(given: Mapping[str, object]) -> Terms:
    """Terms that are read already come back unchanged. Keys that are not terms are passed over."""
    unlisted: tuple[Unlisted, ...] = ("allowed", "forbidden")
    terms = Terms(
        per_person=read_spans(given["per_person"], "per_person"),
        per_item=read_spans(given["per_item"], "per_item"),
        people=read_members(given["people"], "people"),
        items=read_members(given["items"], "items"),
        may_close=bool(given["may_close"]),
        fill=None if given["fill"] is None else bool(given["fill"]),
        minimise=bool(given["minimise"]),
        unlisted=one_of(given["unlisted"], unlisted, option("unlisted")),
        fair_to=one_of(given["fair_to"], SIDES, option("fair_to")),
        rules=read_rules(given["rules"]),
        conflicts=read_conflicts(given["conflicts"]),
        previous=read_previous(given["previous"]),
    )
    further = {key: read(given[key]) for key, read in FURTHER.items() if given.get(key) is not None}
    return cast(Terms, terms | {key: value for key, value in further.items() if value})


def read_conflicts(given: object) -> dict[str, list[str]] | None:
    """Each person's forbidden items, from pairs or as they stand."""
    found: dict[str, set[str]] = {}
    for person, item in _pairs(given, "conflicts"):
        found.setdefault(person, set()).add(item)
    return {person: sorted(items) for person, items in found.items()} or None


def read_previous(given: object) -> dict[str, list[str]] | None:
    """The bundles of a result, of its document or its frame, or as they stand."""
    if given is None or is_frame(given):
        return read_conflicts(given)
    bundles = getattr(given, "bundles", given)
    if isinstance(bundles, Mapping) and not all(map(_is_list, bundles.values())):
        bundles = bundles.get("bundles")
    if not isinstance(bundles, Mapping) or not all(map(_is_list, bundles.values())):
        raise bad_input(
            "{option.previous} holds no assignment; give the JSON result of an earlier one.",
            field="previous",
        )
    return {str(person): sorted(set(map(str, items))) for person, items in bundles.items()}


def read_pairs(given: object, keyword: str) -> list[list[str]]:
    """For ``fix`` and ``forbid``: texts such as ``"Ann;Bo=Drama"``, or pairs, or a dict."""
    if isinstance(given, Mapping) or is_frame(given):
        return _pairs(given, keyword)
    pairs = []
    for entry in _entries(given):
        if not isinstance(entry, str):
            pairs += _pairs([entry], keyword)
            continue
        people, _, items = map(split, entry.replace("＝", "=").rpartition("="))
        if not (people and items):
            raise bad_input(
                '{option} is {entry:quoted}; write a person and an item, as in "Ann=Drama".',
                option=option(keyword),
                entry=entry,
                field=keyword,
            )
        pairs += ([person, item] for person in people for item in items)
    return pairs


def read_groups(given: object, keyword: str) -> list[list[str]]:
    """For ``together`` and ``apart``: texts such as ``"Ann;Bo"`` or ``"Ann,Bo"``, or lists."""
    entries = (
        re.sub("[,、，]", ";", entry) if isinstance(entry, str) and len(split(entry)) < 2 else entry
        for entry in _entries(given)
    )
    return [names for entry in entries if (names := names_in(entry))]


def read_spread(given: object) -> dict[str, SpreadKind | None]:
    """Headings, each of which may end in ``=categories`` or ``=mean`` to say which it is."""
    if not isinstance(given, Mapping):
        parts = (part for entry in _entries(given) for part in split(str(entry)))
        given = {name.strip(): kind.strip() for name, _, kind in (p.partition("=") for p in parts)}
    return {
        str(heading): one_of(kind, _SPREAD_KINDS, option("spread")) if kind else None
        for heading, kind in given.items()
    }


def read_periods(given: object) -> list[str]:
    """Their names, in a list or between commas, or else their number."""
    if isinstance(given, str) and not given.strip().isdecimal():
        given = re.split("[,;、，；]", given)
    if isinstance(given, Iterable) and not isinstance(given, str):
        names = list(filter(None, (str(name).strip() for name in given)))
    else:
        count = whole_number(given, option("periods"), 1)
        names = [f"Period {k + 1}" for k in range(min(count, _MOST_PERIODS + 1))]
    if len({name.casefold() for name in names}) < len(names) or len(names) > _MOST_PERIODS:
        raise bad_input(
            "{option.periods} needs a different name for each period, and at most {most} of them.",
            most=_MOST_PERIODS,
            field="periods",
        )
    return names


def read_wishes(given: object) -> Literal["last"] | None:
    return "last" if one_of(given, ("first", "last"), option("wishes")) == "last" else None


#: The terms that a result records only when they are used, and how each is read.
FURTHER: Mapping[str, Callable[[Any], object]] = {
    **{key: partial(read_pairs, keyword=key) for key in ("fix", "forbid")},
    **{key: partial(read_groups, keyword=key) for key in ("apart", "together")},
    "spread": read_spread,
    "wishes": read_wishes,
    "teams": lambda given: whole_number(given, option("teams"), 1),
    "periods": read_periods,
    "repeats": bool,
    "carry": read_carry,
}


def recorded_scores(scores: Scores) -> list[str] | dict[str, str] | None:
    """Points by rank as a list, or by word as a dict, in exact text."""
    points = read_scores(scores)
    texts = {str(key): "x" if x is None else format_amount(x) for key, x in points.items()}
    return list(texts.values()) if 0 in points else texts or None


def _pairs(given: Any, keyword: str) -> list[list[str]]:
    if is_frame(given):
        given = given[["person", "item"]] if {"person", "item"} <= set(given.columns) else given
        given = given.iloc[:, :2].dropna().itertuples(index=False)
    elif isinstance(given, Mapping):
        given = [
            (who, item) for who, own in given.items() for item in (own if _is_list(own) else [own])
        ]
    pairs = []
    for row in _entries(given):
        if not isinstance(row, list | tuple) or len(row) != 2:
            raise bad_input(
                "{option} holds {row:quoted}; give (person, item) pairs.",
                option=option(keyword),
                row=row,
                field=keyword,
            )
        pairs.append(list(map(str, row)))
    return pairs


def _entries(given: object) -> list[object]:
    """An option that may be repeated, or given once."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple | set | frozenset)
