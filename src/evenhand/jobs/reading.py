"""The options of every job that reads a table, and the reading of its files."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option
from evenhand.base.reading import accounts_so_far
from evenhand.files.options import COMPANIONS, ReadOptions
from evenhand.jobs.job import Given, Job
from evenhand.jobs.option import SWITCH, Kind, Option, loaded, text

_WITHOUT_CENTS = {
    "¥": Message("yen or yuan"),
    "₩": Message("won"),
    "₫": Message("dong"),
    "Ft": Message("forints"),
    "IDR": Message("rupiah"),
}
_MARKS: dict[str | None, str] = {"point": ".", "dot": ".", "comma": ","}
_LOADS = {"per_person", "people", "items"}
_NAMES = Kind(list[str], None, metavar="NAME")
_WORDS = replace(_NAMES, metavar="WORD")


def _option(name: str, kind: Kind, help: Message) -> Option:
    flags = [f"{name}/no-{name}"] if kind is SWITCH else []
    return Option(name, kind, help, use="reading", flags=flags, panel=Message("Reading the file"))


READING = (
    _option("transpose", SWITCH, Message("Whether to swap rows and columns.")),
    _option("header", SWITCH, Message("Whether the first row names the columns.")),
    _option("names", SWITCH, Message("Whether the first column names the rows.")),
    _option("decimal", text("MARK"), Message('The decimal mark: "." or ",".')),
    _option("separator", text("MARK"), Message('What separates cells, such as ";" or "tab".')),
    _option("encoding", text("NAME"), Message("The text encoding, such as cp1252 or cp932.")),
    _option("sheet", text("NAME"), Message("The workbook's sheet, by name or number.")),
    _option("ignore", _NAMES, Message("Leave out this column or row. May be repeated.")),
    _option("keep", _NAMES, Message("Read this column or row as values. May be repeated.")),
    _option(
        "columns",
        replace(_NAMES, metavar="LIST"),
        Message('What columns hold: "person=Who,choices=Best;Next,with=Friend".'),
    ),
    _option("ranks", SWITCH, Message("Whether the cells are ranks, with 1 the best.")),
    _option("blank", _WORDS, Message("A word that is no answer. May be repeated.")),
    _option("same", _WORDS, Message('Two spellings of one name: "Judo.=Judo". May be repeated.')),
    _option(
        "twice",
        text("WORD"),
        Message(
            "Which of two answers counts: last or first. Or apart, for two people of one name."
        ),
    ),
    _option("sideways", SWITCH, Message("The headings run down the side, as rows of choices do.")),
    _option("ditto", SWITCH, Message("A blank at the start of a row repeats the cell above.")),
    _option("lines", text("A-B"), Message("The lines of the file that hold the table.")),
    _option(
        "side",
        replace(_NAMES, metavar="FILE.OPTION=X"),
        Message('Any of these for a side file: "items.sheet=Places" or "people.header=no".'),
    ),
    _option(
        "reading",
        text("RESULT.json"),
        Message("Read the files as they were read for this result, with no guessing."),
    ),
    Option(
        "no_input",
        SWITCH,
        Message("Never ask at the terminal."),
        use="reading",
        panel=Message("Reading the file"),
    ),
    _option("hidden", SWITCH, Message("Whether to read hidden rows and columns.")),
)
#: For the jobs that also take a row for each pair.
LONG = replace(
    _option("long", Kind(bool, None, bool), Message("Whether a row is one pair, or one person.")),
    flags=["long/wide"],
)


def read_options(**flags: Any) -> ReadOptions:
    """The flags that were given, as the reader takes them."""
    decimal = flags.get("decimal")
    flags["decimal"] = _MARKS.get(decimal, decimal)
    flags["columns"] = ",".join(flags.get("columns", ())) or None
    stored = _stored_in(flags["reading"]) if "reading" in flags else {}
    return ReadOptions(stored=stored).answered(flags)


def _stored_in(path: str) -> Mapping[str, Any]:
    from evenhand.files.json_text import read_json
    from evenhand.files.source import Source

    document = read_json(Source.open(path))
    if not isinstance(document, dict) or not isinstance(document.get("reading"), dict):
        raise bad_input(
            "{path} does not say how its files were read; give a JSON result of this version.",
            path=path,
            field="reading",
        )
    return document["reading"]  # type: ignore[no-any-return]


def read_inputs(
    job: Job, path: str, reading: ReadOptions, flags: Given, recorded: Given | None = None
) -> tuple[Any, dict[str, Any]]:
    """A job's table, and its flags as keywords take them, with their files read.

    The files that name people and items come last, to be matched to the table's. The table is
    read with the options that a result has ``recorded``, if they are given.
    """
    late = {x: flags[x] for x in COMPANIONS if x in flags and job.name == "assign"}
    given = loaded(job.options, {x: flags[x] for x in flags if x not in late}, reading)
    data = job.read(path, reading, given if recorded is None else recorded)
    if late:
        from evenhand.files.assign import read_companions
        from evenhand.files.source import Source

        sides = {keyword: Source.open(name) for keyword, name in late.items()}
        given |= read_companions(sides, reading, data, attributes_named(recorded or given))
    if recorded is None and _has_spare_reviewers(data, given):
        given["per_person"] = "0-1"
        note("There are more reviewers than reviews, so some get none, as in OpenReview's matcher.")
    return data, given


def _has_spare_reviewers(data: Any, given: Given) -> bool:
    table, reviews = accounts_so_far().get("table"), str(given.get("per_item"))
    if not table or table.reading.get("system") != "OpenReview" or given.keys() & _LOADS:
        return False
    return reviews.isdecimal() and int(reviews) * len(data.items) < len(data.people)


def attributes_named(given: Given) -> list[str]:
    """The headings that options such as ``spread`` name, which therefore hold no preferences."""
    named = [given.get("priorities"), *(given.get("spread") or ())]
    return [name.partition("=")[0] for name in named if isinstance(name, str)]


def note_whole_units(currency: str, unit: object) -> None:
    """Suggest whole amounts for a currency whose hundredths are seldom or never paid."""
    if unit is None and currency in _WITHOUT_CENTS:
        note(
            "The amounts are in {currency}; {unit} makes them whole.",
            currency=_WITHOUT_CENTS[currency],
            unit=option("unit", 1),
        )
