"""``assign``: people to items, with no money."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.base.forms import Form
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
    Kind,
    Option,
    Table,
    word,
)
from evenhand.jobs.reading import LONG

#: Exactly so many, or the least and the most, as in ``[2, 4]`` or ``"2-4"``.
_Span = int | tuple[int, int | None] | str
_COUNT = (int, None)
_LISTS = {str: [str]}
_RULE = {
    "people": [str],
    "items": [str],
    "each": ({"person", "item"}, None),
    "min": _COUNT,
    "max": _COUNT,
}
_limit = partial(Option, panel=Message("Limits and rules"))


def _terms(function: str) -> Callable[..., Any]:
    return later(f"allocation.assign.terms:{function}")


def _spans(name: str, help: Message) -> Option:
    meaning = partial(_terms("read_spans"), keyword=name)
    form = ([_COUNT], {str: [_COUNT]})
    return _limit(name, Kind(str, _Span | dict[str, _Span], form, "N|A-B", meaning=meaning), help)


def _side_file(
    name: str, help: Message, field: Any, form: Form, meaning: Callable[..., Any]
) -> Option:
    def load(path: str, reading: ReadOptions) -> object:
        from evenhand.files.assign import read_list
        from evenhand.files.source import Source

        return read_list(name, Source.open(path), reading)

    return _limit(name, Kind(str, field, form, "FILE", load, meaning), help)


def _members(name: str) -> Option:
    return _side_file(
        name,
        Message("Rows of name, min, max and group."),
        list[str | dict[str, Any]],
        [{"name": str, "min": _COUNT, "max": _COUNT, "group": [str]}],
        partial(_terms("read_members"), keyword=name),
    )


def _read(path: str, reading: ReadOptions, given: Given) -> object:
    from evenhand.files.preferences import read_preferences
    from evenhand.files.source import Source

    own = {name: given[name] for name in ("scores", "minimise", "long") if name in given}
    return read_preferences(Source.open(path), reading, **own)


JOB = Job(
    "assign",
    Message(
        "Assign pupils to options, reviewers to papers, or students to courses, with no money."
    ),
    Option(
        "values",
        Kind(str, Table),
        Message("People × items, columns of choices, rows of (person, item, score), or PrefLib."),
    ),
    (
        _spans("per_person", Message("How many items each gets. By default, 1.")),
        _spans("per_item", Message("How many people each takes. By default, as few as fit all.")),
        _members("people"),
        _members("items"),
        _limit(
            "may_close", SWITCH, Message("An item may take nobody, instead of its minimum."), False
        ),
        _limit(
            "fill",
            SWITCH,
            Message("First make as many pairs as the limits allow."),
            flags=["fill/no-fill"],
        ),
        _limit(
            "unlisted",
            word(("allowed", "forbidden")),
            Message("What a pair with no entry is."),
            "allowed",
        ),
        _side_file(
            "rules",
            Message("Rows of people, items, each, min and max."),
            list[dict[str, Any]],
            [_RULE],
            _terms("read_rules"),
        ),
        _side_file(
            "conflicts",
            Message("Rows of a person and an item that is forbidden."),
            list[tuple[str, str]] | dict[str, list[str]],
            _LISTS,
            _terms("read_conflicts"),
        ),
        _side_file(
            "previous",
            Message("An earlier result, of whose pairs as few as possible are taken away."),
            dict[str, Any],
            _LISTS,
            _terms("read_previous"),
        ),
        Option("objective", word(OBJECTIVES), Message("What is best."), "total"),
        Option(
            "fair_to",
            word(("people", "items")),
            Message("Whom the fair objectives judge."),
            "people",
        ),
        Option(
            "minimise",
            SWITCH,
            Message("The cells are costs."),
            False,
            flags=("minimise", "minimize"),
        ),
        Option(
            "ranks",
            Kind(None, bool, bool),
            Message("Whether the cells are ranks, with 1 the best."),
        ),
        Option("scores", replace(SCORES, meaning=_terms("recorded_scores")), SCORES_HELP),
        SEED,
        TIME_LIMIT,
        EXPLAIN,
        Option("compare", SWITCH, Message("Show every objective side by side."), False, "setting"),
        Option(
            "csv_columns",
            Kind(
                str,
                None,
                metavar="LIST",
                load=lambda text, _: later("reports.assign:pair_columns")(text),
            ),
            Message(
                'The columns of the pairs in a file: "paper=item,email=person,action=primary".'
            ),
            role=None,
            use="output",
            panel=Message("Output"),
        ),
        LONG,
    ),
    (
        "assign choices.csv --items workshops.csv",
        "assign choices.csv --per-item 4-6 --objective leximin --explain -o groups.xlsx",
        "assign papers.csv --per-item 2 --objective maximin --fair-to items",
    ),
    document=lambda: import_module("evenhand.allocation.assign.documents").AssignDocument,
    read=_read,
    solve=later("allocation.assign.assign:assign_items"),
    report=lambda result, given, in_full: later("reports.assign:assignment_report")(
        result, given.get("csv_columns")
    ),
    check=later("allocation.check.assign:check"),
)
