"""The options that set the question, from any spelling to the one form that a result records."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Literal, TypeAlias, TypedDict

from evenhand.allocation.model.problem import Side
from evenhand.base.amounts import format_amount
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import by_label, one_of, option, whole_number
from evenhand.base.scores import Scores, read_scores
from evenhand.base.text import suggestion
from evenhand.errors import InputError

Unlisted: TypeAlias = Literal["allowed", "forbidden"]
#: The least and the most. None as the most means no limit.
Span: TypeAlias = list[int | None]
#: One span for everyone, or spans by name, or None for the default.
Spans: TypeAlias = Span | dict[str, Span] | None

_LARGEST_COUNT = 10**9
_SPAN = re.compile(r"\s*(\d+)\s*(?:(?:[-–—~〜:]|\.\.|to)\s*(\d*)|(\+))\s*")


class Member(TypedDict):
    """A row of ``people`` or ``items``."""

    name: str
    min: int | None
    max: int | None
    group: list[str]


class RuleRow(TypedDict):
    """A row of ``rules``. An empty list of names means all."""

    people: list[str]
    items: list[str]
    each: Literal["person", "item"] | None
    min: int | None
    max: int | None


class Terms(TypedDict):
    per_person: Spans
    per_item: Spans
    people: list[Member] | None
    items: list[Member] | None
    may_close: bool
    fill: bool | None
    minimise: bool
    unlisted: Unlisted
    fair_to: Side
    rules: list[RuleRow] | None
    conflicts: dict[str, list[str]] | None
    previous: dict[str, list[str]] | None


class PlacedRow(dict[str, object]):
    """A row from a file, which knows where it stands: ``"rules.csv: row 4"``."""

    place = ""


def read_terms(given: Mapping[str, object]) -> Terms:
    """Terms that are read already come back unchanged."""
    unlisted: tuple[Unlisted, ...] = ("allowed", "forbidden")
    sides: tuple[Side, ...] = ("people", "items")
    return Terms(
        per_person=read_spans(given["per_person"], "per_person"),
        per_item=read_spans(given["per_item"], "per_item"),
        people=read_members(given["people"], "people"),
        items=read_members(given["items"], "items"),
        may_close=bool(given["may_close"]),
        fill=None if given["fill"] is None else bool(given["fill"]),
        minimise=bool(given["minimise"]),
        unlisted=one_of(given["unlisted"], unlisted, option("unlisted")),
        fair_to=one_of(given["fair_to"], sides, option("fair_to")),
        rules=read_rules(given["rules"]),
        conflicts=read_conflicts(given["conflicts"]),
        previous=read_previous(given["previous"]),
    )


def read_spans(given: object, keyword: str) -> Spans:
    is_series, given = hasattr(given, "iloc"), by_label(given, option(keyword))
    if is_series and not isinstance(given, Mapping):
        raise bad_input(
            "{option} is a Series with no labels; give it the names as its index.",
            option=option(keyword),
            field=keyword,
        )
    if isinstance(given, Mapping):
        return {
            str(name): _span(span, keyword, f"{option(keyword)} for {quoted(name)}")
            for name, span in given.items()
        }
    return None if given is None else _span(given, keyword, option(keyword))


def written_spans(spans: Spans) -> str | dict[str, str] | None:
    """As the command takes them: ``"2"``, ``"1-3"`` or ``"1+"``."""

    def written(span: Span) -> str:
        least, most = span
        return f"{least}+" if most is None else f"{least}-{most}" if least != most else str(most)

    if isinstance(spans, dict):
        return {name: written(span) for name, span in spans.items()}
    return None if spans is None else written(spans)


def read_members(given: object, keyword: str) -> list[Member] | None:
    if isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        given = [{"name": name, **row} for name, row in given.items()]
    members = []
    for place, row in _rows(given, keyword, ("name", "min", "max", "group")):
        if _is_blank(row.get("name")):
            raise bad_input("{place} has no name; give it one.", place=place, field=keyword)
        least, most = _bounds(row, place, keyword)
        name, group = str(row["name"]), _names(row.get("group"))
        members.append(Member(name=name, min=least, max=most, group=group))
    return members or None


def read_rules(given: object) -> list[RuleRow] | None:
    rules = []
    for place, row in _rows(given, "rules", ("people", "items", "each", "min", "max")):
        least, most = _bounds(row, place, "rules")
        if least is None and most is None:
            raise bad_input(
                "{place} has neither a min nor a max; give one.", place=place, field="rules"
            )
        word = "" if _is_blank(row.get("each")) else str(row["each"]).strip().casefold()
        if word not in ("", "person", "people", "item", "items"):
            raise bad_input(
                '{place}: each is {each:quoted}; choose "person" or "item", or leave it blank for '
                "one count in all.",
                place=place,
                each=row["each"],
                field="rules",
            )
        each: Literal["person", "item"] = "item" if word.startswith("item") else "person"
        people, items = _names(row.get("people")), _names(row.get("items"))
        rules.append(
            RuleRow(people=people, items=items, each=each if word else None, min=least, max=most)
        )
    return rules or None


def read_conflicts(given: object) -> dict[str, list[str]] | None:
    """Each person's forbidden items, from pairs or as they stand."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        given = [
            (who, item) for who, own in given.items() for item in (own if _is_list(own) else [own])
        ]
    rows = list(given) if isinstance(given, Iterable) else [given]
    found: dict[str, set[str]] = {}
    for row in rows:
        if not isinstance(row, list | tuple) or len(row) != 2:
            raise bad_input(
                "{option.conflicts} holds {row:quoted}; give (person, item) pairs.",
                row=row,
                field="conflicts",
            )
        found.setdefault(str(row[0]), set()).add(str(row[1]))
    return {person: sorted(items) for person, items in found.items()} or None


def read_previous(given: object) -> dict[str, list[str]] | None:
    """The bundles of a result, of its document, or as they stand."""
    if given is None:
        return None
    bundles = getattr(given, "bundles", given)
    if isinstance(bundles, Mapping) and not all(map(_is_list, bundles.values())):
        bundles = bundles.get("bundles")
    if not isinstance(bundles, Mapping) or not all(map(_is_list, bundles.values())):
        raise bad_input(
            "{option.previous} holds no assignment; give the JSON result of an earlier one.",
            field="previous",
        )
    return {str(person): sorted(set(map(str, items))) for person, items in bundles.items()}


def recorded_scores(scores: Scores) -> list[str] | dict[str, str] | None:
    """Points by rank as a list, or by word as a dict, in exact text."""
    points = read_scores(scores)
    texts = {str(key): "x" if x is None else format_amount(x) for key, x in points.items()}
    return list(texts.values()) if 0 in points else texts or None


def place_of(row: object, keyword: str, number: int) -> str:
    return getattr(row, "place", "") or f"{option(keyword)}: row {number}"


def _span(given: object, keyword: str, place: str) -> Span:
    ends: list[object] = [given, given]
    if isinstance(given, str) and (found := _SPAN.fullmatch(given)):
        ends = [found[1], found[2] or None]
    elif isinstance(given, range) and given:
        ends = [given[0], given[-1]]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        ends = list(given)
    try:
        least, most = ends
        span = [_count(least, place), None if most in (None, float("inf")) else _count(most, place)]
    except ValueError:
        example = "2 or 1-3" if isinstance(given, str) else "2 or (1, 3), or a dict of them by name"
        raise bad_input(
            "{place} is {given:quoted}; enter a whole number or a range, such as {example}.",
            place=place,
            given=given,
            example=example,
            field=keyword,
        ) from None
    if span[1] is not None and span[1] < (span[0] or 0):
        raise bad_input(
            "{place} is {given:quoted}; put the smaller first.",
            place=place,
            given=given,
            field=keyword,
        )
    return span


def _count(given: object, place: str) -> int:
    return min(whole_number(given, place), _LARGEST_COUNT)


def _bounds(row: Mapping[str, object], place: str, keyword: str) -> tuple[int | None, int | None]:
    try:
        least, most = (
            None if _is_blank(row.get(end)) else _count(row[end], f"{place}: {end}")
            for end in ("min", "max")
        )
    except InputError as error:
        raise InputError(*error.args, field=keyword) from None
    if least is not None and most is not None and least > most:
        raise bad_input(
            "{place} has a min of {least}, above its max of {most}.",
            place=place,
            least=least,
            most=most,
            field=keyword,
        )
    return least, most


def _rows(
    given: object, keyword: str, keys: Sequence[str]
) -> Iterator[tuple[str, Mapping[str, object]]]:
    if hasattr(given, "to_dict") and hasattr(given, "columns"):
        given = given.astype(object).where(given.notna(), None).to_dict("records")  # type: ignore[attr-defined]
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable | None):
        raise bad_input(
            "{option} is {given:quoted}; give a list of dicts with {keys}.",
            option=option(keyword),
            given=given,
            keys=listed(keys),
            field=keyword,
        )
    for number, row in enumerate(() if given is None else given, 1):
        place = place_of(row, keyword, number)
        fields = row if isinstance(row, Mapping) else {keys[0]: row}
        for key in fields:
            if key not in keys:
                raise bad_input(
                    "{place} has {key:quoted}{guess}; use only {keys}.",
                    place=place,
                    key=key,
                    guess=suggestion(str(key), keys),
                    keys=listed(keys),
                    field=keyword,
                )
        yield place, fields


def _names(given: object) -> list[str]:
    if _is_blank(given):
        return []
    if isinstance(given, Iterable) and not isinstance(given, str):
        return sorted(set(map(str, given)))
    if isinstance(given, float) and given.is_integer():  # A frame's column of numbers with gaps.
        return [str(int(given))]
    return sorted({name.strip() for name in re.split("[;；]", str(given))} - {""})


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, Real) and cell != cell)


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple | set | frozenset)
