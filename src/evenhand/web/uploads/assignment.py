"""Assigning papers to reviewers, or options to those who filled in a form."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from evenhand.base.amounts import format_amount
from evenhand.base.documents import Document
from evenhand.errors import ImpossibleError
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.web import limits
from evenhand.web.refusals import RefusalError

if TYPE_CHECKING:
    from evenhand.allocation.assign import AssignResult
    from evenhand.base.preferences import Preferences


def assign(
    source: Source, reading: ReadOptions, options: Document, long: bool | None, comparison: Document
) -> tuple[Document, bytes]:
    """``comparison`` is an earlier one that still holds, or is empty."""
    from evenhand.verification import verify

    data = _read(source, reading, options, long)
    result = _solved(data, options)
    document = result.to_dict()
    return {
        "result": document,
        "verdict": verify(data, document).to_dict(),
        "pairs": [
            [p.person, p.item, None if p.value is None else format_amount(p.value), p.choice]
            for p in result.pairs
        ],
        "reasons": {name: own for name in result.bundles if (own := result.reasons(name))},
        "figures": _figures(result),
        "comparison": comparison,
    }, b""


def compare(
    source: Source,
    reading: ReadOptions,
    variants: Mapping[str, Document],
    long: bool | None,
    outcome: Document,
) -> tuple[Document, bytes]:
    """The same ``outcome``, with the figures that each variant of its options would give."""
    data = _read(source, reading, next(iter(variants.values())), long)
    figures = {name: _figures(_solved(data, own)) for name, own in variants.items()}
    return outcome | {"comparison": figures}, b""


def _read(
    source: Source, reading: ReadOptions, options: Document, long: bool | None
) -> "Preferences":
    from evenhand.files.preferences import read_preferences

    return read_preferences(source, reading, scores=options["scores"], long=long)


def _solved(data: "Preferences", options: Document) -> "AssignResult":
    from evenhand import assign_items

    each = options["per_item"]
    if isinstance(each, int) and len(data.people) > each * len(data.items):
        # With more reviewers than reviews, even loads cannot mean one each.
        options = options | {"per_person": options["per_person"] or (0, 1)}
    options = {key: x for key, x in options.items() if key != "scores"}  # The reader applied them.
    options["people"] = _as_in_table(options["people"] or [], data.people) or None
    try:
        return assign_items(data, **options, time_limit=limits.SEARCH_SECONDS)
    except ImpossibleError as error:
        shortages = error.to_dict().get("shortages") or []
        raise RefusalError("limits", "impossible", shortages=shortages[:3]) from None


def _as_in_table(people: Sequence[Document], in_table: Sequence[str]) -> list[Document]:
    """A class list's "Sam" and "Sam (2)" are those whom the reader told apart as "Sam (7B)"."""
    listed = {one["name"] for one in people if "max" not in one}  # A drop-out has a "max".
    unlisted = [name for name in in_table if name not in listed]
    renamed = {}
    for one in people:
        name = one["name"]
        if name not in in_table and "max" not in one:
            start = re.sub(r" \(\d+\)$", "", name) + " ("
            if namesake := next((x for x in unlisted if x.startswith(start)), None):
                unlisted.remove(name := namesake)
        renamed[name] = one | {"name": name}
    return list(renamed.values())


def _figures(result: "AssignResult") -> Document:
    """What tells one objective's answer from another's. Those who get nothing are passed over."""
    worst = min if result.measure == "scores" else max
    loads = {name: len(items) for name, items in result.bundles.items() if items}
    held = [name for name, people in result.holders.items() if people]
    lowest = worst((result.item_totals[name] for name in held), default=0)
    return {
        "status": result.status,
        "total": format_amount(result.total),
        "worst_item": format_amount(lowest),
        "worst_items": [name for name in held if result.item_totals[name] == lowest],
        "worst_person": format_amount(worst((result.person_totals[x] for x in loads), default=0)),
        "first": sum(result.profile[:1]),
        "last": len(result.profile),
        "loads": [min(loads.values(), default=0), max(loads.values(), default=0)],
    }
