"""``evenhand share``."""

from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Argument, Option

from evenhand.base.messages import bad_input
from evenhand.base.options import note_no_effect, option
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading, note_whole_units
from evenhand.files.options import ReadOptions

if TYPE_CHECKING:
    from evenhand.allocation.share.table import ShareObjective


def command(
    file: Annotated[str, Argument(metavar="FILE", help="Items × people, or - for standard input.")],
    objective: Annotated[str, Option(metavar="NAME", help="leximin, maximin or nash.")] = "leximin",
    entitlements: Annotated[
        str | None, Option(metavar="LIST", help='Unequal shares, such as "Ann=2,Bo=1".')
    ] = None,
    normalise: Annotated[
        bool, Option("--normalise", "--normalize", help="Scale everyone's values to the same sum.")
    ] = False,
    chores: Annotated[
        bool, Option("--chores", help="The values are burdens, so that less is better.")
    ] = False,
    cash: Annotated[
        bool, Option("--cash", help="Settle with payments. The values must be money.")
    ] = False,
    unit: Annotated[str, Option(metavar="X", help="Round payments to multiples of this.")] = "0.01",
    time_limit: Annotated[float, Option(metavar="S", help="Seconds to search for.")] = 10,
    seed: Annotated[int, Option(metavar="S", help="For the search.")] = 0,
    explain: Annotated[bool, Option("--explain", help="Give each person the reasons.")] = False,
    *,
    reading: Reading,
    output: Output,
) -> None:
    """Share out an estate, belongings or chores. A negative value is a burden."""
    from evenhand.allocation.share.share import share_items
    from evenhand.files.share import read_values
    from evenhand.reports.share import share_report

    with output.answering(file, recorded=reading.recorded()) as destination:
        if explain and destination.as_json and destination.path is None:
            note_no_effect("explain", "the reasons are sentences, which JSON leaves out")
        if reading.ranks and (cash or chores):
            raise bad_input(
                "{option} needs amounts, and {option.ranks} gives only an order; ask everyone "
                "what each item is worth to them.",
                option=option("cash" if cash else "chores"),
                field="ranks",
            )
        values = read_values(file, reading)
        note_whole_units(values.currency if cash else "", unit, "payments")
        result = share_items(
            values,
            time_limit,
            objective=cast("ShareObjective", objective),
            entitlements=entitlements,
            normalise=normalise,
            chores=chores,
            cash=cash,
            unit=as_terms({"unit": unit}, reading)["unit"],
            seed=seed,
        )
        destination.deliver(
            result.to_dict,
            lambda: share_report(result, explain),
            page=lambda: share_report(result, explain=True),
        )


def as_terms(flags: dict[str, Any], reading: ReadOptions) -> dict[str, Any]:
    """The flags that were given, as ``share_items`` takes them."""
    from evenhand.files.numbers import typed_amount

    if "unit" not in flags:
        return flags
    return {**flags, "unit": typed_amount(flags["unit"], option("unit"))}
