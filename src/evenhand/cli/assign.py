"""``evenhand assign``."""

from typing import Annotated, Any

from typer import Argument, Option

from evenhand.base.options import note_no_effect
from evenhand.cli.output import Output
from evenhand.cli.reading import Reading
from evenhand.files.options import ReadOptions

_FILES = ("people", "items", "rules", "conflicts", "previous")


def _limit(*flags: str, help: str, metavar: str | None = None) -> Any:
    return Option(*flags, help=help, metavar=metavar, rich_help_panel="Limits and rules")


def command(
    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="People × items, columns of choices, rows of (person, item, score), or PrefLib.",
        ),
    ],
    per_person: Annotated[
        str | None, _limit(metavar="N|A-B", help="How many items each gets. Default: 1.")
    ] = None,
    per_item: Annotated[
        str | None,
        _limit(metavar="N|A-B", help="How many people each takes. Default: as few as fit all."),
    ] = None,
    people: Annotated[
        str | None, _limit(metavar="FILE", help="Rows of name, min, max and group.")
    ] = None,
    items: Annotated[
        str | None, _limit(metavar="FILE", help="Rows of name, min, max and group.")
    ] = None,
    may_close: Annotated[
        bool, _limit("--may-close", help="An item may take nobody, instead of its minimum.")
    ] = False,
    fill: Annotated[
        bool | None,
        _limit("--fill/--no-fill", help="First make as many pairs as the limits allow."),
    ] = None,
    unlisted: Annotated[
        str, _limit(metavar="WORD", help="A pair with no entry is allowed, or forbidden.")
    ] = "allowed",
    rules: Annotated[
        str | None, _limit(metavar="FILE", help="Rows of people, items, each, min and max.")
    ] = None,
    conflicts: Annotated[
        str | None, _limit(metavar="FILE", help="Rows of a person and an item that is forbidden.")
    ] = None,
    previous: Annotated[
        str | None,
        _limit(metavar="RESULT.json", help="Take away as few of its pairs as possible."),
    ] = None,
    objective: Annotated[
        str, Option(metavar="NAME", help="total, maximin, leximin, nash or first-choices.")
    ] = "total",
    fair_to: Annotated[
        str,
        Option(metavar="SIDE", help="people or items: whom maximin, leximin and nash judge."),
    ] = "people",
    minimise: Annotated[
        bool, Option("--minimise", "--minimize", help="The cells are costs.")
    ] = False,
    scores: Annotated[
        str | None,
        Option(metavar="LIST", help='Points for words, "yes=3,no=0", or ranks, "5,3,1".'),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Draws among equally good answers.")] = 0,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds to search for.")] = 10,
    explain: Annotated[bool, Option("--explain", help="Give each person the reasons.")] = False,
    compare: Annotated[
        bool, Option("--compare", help="Show every objective side by side.")
    ] = False,
    csv_columns: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help='The columns of the pairs in a file: "paper=item,email=person,action=primary".',
            rich_help_panel="Output",
        ),
    ] = None,
    long: Annotated[
        bool | None,
        Option(
            "--long/--wide",
            help="Whether a row is one pair, or one person.",
            rich_help_panel="Reading the file",
            show_default=False,
        ),
    ] = None,
    *,
    reading: Reading,
    output: Output,
) -> None:
    """Assign pupils to options, reviewers to papers, or students to courses, with no money."""
    from evenhand.allocation.assign.assign import assign_items
    from evenhand.files.preferences import read_preferences
    from evenhand.files.source import Source
    from evenhand.reports.assign import assignment_report, pair_columns

    paths = dict(zip(_FILES, (people, items, rules, conflicts, previous), strict=True))
    files = {keyword: path for keyword, path in paths.items() if path is not None}
    words: dict[str, Any] = {"unlisted": unlisted, "objective": objective, "fair_to": fair_to}
    recorded = reading.recorded() | ({} if long is None else {"long": long})
    with output.answering(file, *files.values(), recorded=recorded) as destination:
        lists, columns = as_terms(files, reading), pair_columns(csv_columns)
        if columns and (output.path is None or output.path.suffix.lower() not in (".csv", ".xlsx")):
            note_no_effect("csv_columns", "no .csv or .xlsx file is written")
        result = assign_items(
            read_preferences(
                Source.open(file), reading, scores=scores, minimise=minimise, long=long
            ),
            per_person,
            per_item,
            may_close=may_close,
            fill=fill,
            minimise=minimise,
            scores=scores,
            seed=seed,
            time_limit=time_limit,
            explain=explain,
            compare=compare,
            **words,
            **lists,
        )
        destination.deliver(result.to_dict, lambda: assignment_report(result, columns))


def as_terms(flags: dict[str, Any], reading: ReadOptions) -> dict[str, Any]:
    """The flags that were given, as ``assign_items`` takes them: with their files read."""
    from evenhand.files.assign import read_list
    from evenhand.files.source import Source

    return {
        keyword: read_list(keyword, Source.open(value), reading) if keyword in _FILES else value
        for keyword, value in flags.items()
    }
