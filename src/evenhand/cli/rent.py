"""``evenhand rent``."""

import re
from typing import Annotated, Any, cast

from typer import Argument, Option

from evenhand.base.messages import bad_input, quoted
from evenhand.base.options import note_no_effect, option, whole_number
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading, note_whole_units
from evenhand.files.options import ReadOptions
from evenhand.rent.options import RuleName


def command(
    file: Annotated[str, Argument(metavar="FILE", help="People × rooms, or - for standard input.")],
    total: Annotated[
        str | None, Option(metavar="X", help="The rent. By default, what the bids add up to.")
    ] = None,
    rule: Annotated[
        str,
        Option(
            metavar="NAME",
            help="fairest, min-gap, envy-free, robust, gap, proportional or equitable.",
        ),
    ] = "fairest",
    negative: Annotated[
        str, Option(metavar="WHEN", help="Allow a negative rent: if-needed or never.")
    ] = "if-needed",
    unbalanced: Annotated[
        str, Option(metavar="HOW", help="Bids that miss the rent: refuse, shift, scale or keep.")
    ] = "refuse",
    beds: Annotated[
        list[str] | None, Option(metavar="ROOM=K", help="A room that sleeps K. May be repeated.")
    ] = None,
    unit: Annotated[str, Option(metavar="X", help="Round rents to multiples of this.")] = "0.01",
    time_limit: Annotated[
        float, Option(metavar="S", help="Seconds to search: equitable, or spare rooms.")
    ] = 10,
    seed: Annotated[int | None, Option(metavar="S", help="Draw among tied assignments.")] = None,
    explain: Annotated[bool, Option("--explain", help="Give each person the reasons.")] = False,
    compare: Annotated[bool, Option("--compare", help="Show every rule side by side.")] = False,
    *,
    reading: Reading,
    output: Output,
) -> None:
    """Give each person a room and a rent, so that no one would swap."""
    from evenhand.files.rent import read_bids
    from evenhand.files.source import Source
    from evenhand.rent import compare_rules, divide_rent
    from evenhand.reports.rent import comparison_report, division_report

    with output.answering(file, recorded=reading.recorded()) as destination:
        typed = as_terms({"total": total, "unit": unit, "beds": beds or []}, reading)
        rent, bed_counts = typed["total"], typed["beds"]
        bids = read_bids(Source.open(file), reading, rent, bed_counts)
        note_whole_units(bids.currency, unit, "rents")
        options: dict[str, Any] = {
            "negative": negative,
            "unbalanced": unbalanced,
            "beds": bed_counts,
            "unit": typed["unit"],
            "time_limit": time_limit,
            "seed": seed,
        }
        if compare:
            for keyword, given in {"rule": rule != "fairest", "explain": explain}.items():
                if given:
                    note_no_effect(keyword, "--compare shows every rule's rents alone")
            comparison = compare_rules(bids, rent, **options)
            destination.deliver(comparison.to_dict, lambda: comparison_report(comparison))
            return
        division = divide_rent(bids, rent, cast(RuleName, rule), explain=explain, **options)
        destination.deliver(
            division.to_dict,
            lambda: division_report(division, explain),
            page=lambda: division_report(division, explain=True),
        )


def as_terms(flags: dict[str, Any], reading: ReadOptions) -> dict[str, Any]:
    """The flags that were given, as ``divide_rent`` takes them."""
    from evenhand.files.numbers import typed_amount

    terms = dict(flags)
    if (total := flags.get("total")) is not None:
        terms["total"] = typed_amount(total, option("total"), _mark(total, reading))
    if "unit" in flags:
        terms["unit"] = typed_amount(flags["unit"], option("unit"))
    if "beds" in flags:
        terms["beds"] = _bed_counts(flags["beds"])
    return terms


def _mark(total: str, reading: ReadOptions) -> str | None:
    """A total may be written in the file's style, or plainly."""
    from evenhand.files.numbers import readings

    found = readings(total)
    return reading.decimal if found and found.ambiguous else None


def _bed_counts(entries: list[str]) -> dict[str, int]:
    counts = {}
    for entry in (part for given in entries for part in re.split(r"(?<==\d),", given)):
        room, _, count = entry.rpartition("=")
        if not room:
            raise bad_input('--beds is {entry:quoted}; write it like "Garden room=2".', entry=entry)
        counts[room.strip()] = whole_number(count, f"--beds for {quoted(room)}", 1)
    return counts
