"""``share``: an estate, belongings or chores."""

from dataclasses import replace
from importlib import import_module

from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option
from evenhand.files.options import ReadOptions
from evenhand.jobs.assign import JOB as ASSIGN
from evenhand.jobs.job import Given, Job, later
from evenhand.jobs.option import (
    ENTITLEMENTS,
    EXPLAIN,
    SEED,
    SWITCH,
    TIME_LIMIT,
    UNIT,
    Kind,
    Option,
    Table,
    word,
)
from evenhand.jobs.reading import note_whole_units

ROWS = Option(
    "rows",
    replace(word(("people", "items")), flag=None),
    Message("What the table's rows are."),
)


def _read(path: str, reading: ReadOptions, given: Given) -> object:
    from evenhand.files.share import read_values

    for keyword in ("cash", "chores"):
        if reading.ranks and given.get(keyword):
            raise bad_input(
                "{option} needs amounts, and {option.ranks} gives only an order; ask everyone "
                "what each item is worth to them.",
                option=option(keyword),
                field="ranks",
            )
    values = read_values(path, reading, bool(given.get("normalise")))
    note_whole_units(values.currency if given.get("cash") else "", given.get("unit"))
    return values


JOB = Job(
    "share",
    Message("Share out an estate, belongings or chores. A negative value is a burden."),
    Option("values", Kind(str, Table), Message("Items × people.")),
    (
        Option(
            "objective",
            word(("leximin", "maximin", "nash")),
            Message("What is fairest. By default, leximin."),
        ),
        ENTITLEMENTS,
        Option(
            "normalise",
            SWITCH,
            Message("Scale everyone's values to the same sum."),
            False,
            flags=("normalise", "normalize"),
        ),
        Option("chores", SWITCH, Message("The values are burdens, so that less is better."), False),
        Option(
            "burdens",
            word(("positive", "negative")),
            Message("The sign of a burden, in a table of chores that has both signs."),
        ),
        Option("cash", SWITCH, Message("Settle with payments. The values must be money."), False),
        UNIT,
        Option(
            "bequests",
            word(("count", "extra")),
            Message("Whether a bequest counts in its heir's total. By default it does."),
            "count",
        ),
        replace(
            ASSIGN.by_name["per_person"], help=Message("How many items each gets."), panel=None
        ),
        replace(
            ASSIGN.by_name["rules"],
            help=Message("Rows of people, items, each, min and max."),
            panel=None,
        ),
        replace(ASSIGN.by_name["carry"], panel=None),
        ROWS,
        TIME_LIMIT,
        SEED,
        replace(EXPLAIN, role=None, use="output"),
    ),
    ("share donations.csv", "share donations.csv --cash --explain -o shares.html"),
    document=lambda: import_module("evenhand.allocation.share.documents").ShareDocument,
    read=_read,
    solve=later("allocation.share.share:share_items"),
    report=lambda result, given, in_full: later("reports.share:share_report")(
        result, in_full or given.get("explain", False)
    ),
    check=later("allocation.check.share:check"),
)
