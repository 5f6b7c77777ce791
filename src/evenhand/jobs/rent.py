"""``rent``: who gets which room, at what rent."""

import re
from importlib import import_module
from typing import TYPE_CHECKING, Any, get_args

from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect, whole_number
from evenhand.files.options import ReadOptions
from evenhand.jobs.job import Given, Job, later
from evenhand.jobs.option import (
    EXPLAIN,
    SEED,
    SWITCH,
    TIME_LIMIT,
    UNIT,
    Amount,
    Kind,
    Option,
    Table,
    amount,
    word,
)
from evenhand.jobs.reading import note_whole_units
from evenhand.rent.options import NEGATIVE, UNBALANCED, RuleName

if TYPE_CHECKING:
    from evenhand.reports.model import Report


def _bed_counts(entries: list[str], reading: ReadOptions) -> dict[str, int]:
    counts = {}
    for entry in (part for given in entries for part in re.split(r"(?<==\d),", given)):
        room, _, count = entry.rpartition("=")
        if not room:
            raise bad_input(
                '{option.beds} is {entry:quoted}; write it like "Garden room=2".', entry=entry
            )
        place = Message("{option.beds} for {room:quoted}", room=room, field="beds")
        counts[room.strip()] = whole_number(count, place, 1)
    return counts


def _read(path: str, reading: ReadOptions, given: Given) -> object:
    from evenhand.files.rent import read_bids
    from evenhand.files.source import Source

    bids = read_bids(Source.open(path), reading, given.get("total"), given.get("beds", {}))
    note_whole_units(bids.currency, given.get("unit"))
    return bids


def _solve(bids: object, compare: bool = False, **options: Any) -> object:
    from evenhand.rent import compare_rules, divide_rent

    if not compare:
        return divide_rent(bids, **options)
    for keyword, default in {"rule": "fairest", "explain": False}.items():
        if options.pop(keyword, default) != default:
            note_no_effect(keyword, "{option.compare} shows every rule's rents alone")
    return compare_rules(bids, **options)


def _report(result: Any, given: Given, in_full: bool) -> "Report":
    from evenhand.reports.rent import comparison_report, division_report

    if given.get("compare"):
        return comparison_report(result)
    return division_report(result, in_full or given.get("explain", False))


JOB = Job(
    "rent",
    Message("Give each person a room and a rent, so that no one would swap."),
    Option("bids", Kind(str, Table), Message("People × rooms.")),
    (
        Option("total", amount("total"), Message("The rent. By default, what the bids add up to.")),
        Option("rule", word(get_args(RuleName)), Message("How the rents are set."), "fairest"),
        Option(
            "budgets",
            Kind(None, list[Amount] | dict[str, Amount], [(str, None)]),
            Message("The most that each person can pay."),
        ),
        Option("negative", word(NEGATIVE), Message("When a rent may be negative."), "if-needed"),
        Option(
            "unbalanced",
            word(UNBALANCED),
            Message("What to do with bids that miss the rent."),
            "refuse",
        ),
        Option(
            "beds",
            Kind(list[str], dict[str, int] | None, {str: int}, "ROOM=K", _bed_counts),
            Message("A room that sleeps K. May be repeated."),
            {},
        ),
        Option(
            "couples",
            Kind(list[str], list[str], [str], "NAME"),
            Message("A row that is a couple, who get a room to themselves. May be repeated."),
            flags=["couple", "couples"],
        ),
        Option(
            "whole_rooms",
            SWITCH,
            Message("Share only when rooms run short, and price a room by who does sleep in it."),
            False,
        ),
        UNIT,
        TIME_LIMIT,
        SEED,
        EXPLAIN,
        Option("compare", SWITCH, Message("Show every rule side by side."), False, "setting"),
    ),
    (
        "rent house.csv",
        "rent house.csv --unit 5 --explain -o rents.html",
        "rent house.csv --compare",
    ),
    document=lambda: import_module("evenhand.rent.documents").DivisionDocument,
    read=_read,
    solve=_solve,
    report=_report,
    check=later("rent.check:check"),
)
