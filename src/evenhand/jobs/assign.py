"""``assign``: people to items, with no money."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from evenhand.allocation.assign.documents import AssignDocument, Member, RuleRow
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.forms import Form, form_of
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import one_of, option
from evenhand.files.options import ReadOptions
from evenhand.jobs import priorities
from evenhand.jobs.job import Given, Job, later
from evenhand.jobs.option import (
    EXPLAIN,
    SCORES,
    SCORES_HELP,
    SWITCH,
    TIME_LIMIT,
    WHOLE,
    Amount,
    Kind,
    Option,
    Table,
    word,
)
from evenhand.jobs.reading import LONG, attributes_named

if TYPE_CHECKING:
    from evenhand.base.verdict import Audit

#: Exactly so many, or the least and the most, as in ``[2, 4]`` or ``"2-4"``.
_Span = int | tuple[int, int | None] | str
_COUNT = (int, None)
_LISTS = {str: [str]}
_TEXTS = {str: str}
_SYSTEMS = ("hotcrp", "easychair", "openreview", "cmt")
_limit = partial(Option, panel=Message("Limits and rules"))
_wish = partial(Option, panel=Message("Periods, teams and wishes"))


def _terms(function: str) -> Callable[..., Any]:
    return later(f"allocation.assign.terms:{function}")


def _spans(name: str, help: Message) -> Option:
    meaning = partial(later("allocation.assign.spans:read_spans"), keyword=name)
    form = ([_COUNT], {str: [_COUNT]})
    return _limit(name, Kind(str, _Span | dict[str, _Span], form, "N|A-B", meaning=meaning), help)


def _side_file(
    name: str, help: Message, field: Any, form: Form, meaning: Callable[..., Any]
) -> Option:
    def load(path: str, reading: ReadOptions) -> object:
        from evenhand.files.assign import read_list
        from evenhand.files.source import Source

        source = Source.open(path)
        if name == "carry" and not source.data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            raise bad_input(
                "{option.carry} holds no totals; give the JSON result of an earlier run.",
                field="carry",
            )
        return read_list(name, source, reading)

    return _limit(name, Kind(str, field, form, "FILE", load, meaning), help)


def _members(name: str) -> Option:
    return _side_file(
        name,
        Message("Rows of name, min and max. Any other column is an attribute."),
        list[str | dict[str, Any]],
        [form_of(Member)],
        partial(later("allocation.assign.rows:read_members"), keyword=name),
    )


def _short_form(name: str, metavar: str, help: Message) -> Option:
    """A rule that is typed, and may be repeated."""
    read = _terms("read_pairs" if name in ("fix", "forbid") else "read_groups")

    def meaning(given: object) -> object:
        return sorted(read(given, name)) or None

    return _limit(
        name, Kind(list[str], list[str | list[str]], [[str]], metavar, None, meaning), help
    )


def _resolved(name: str, form: Form, help: Message) -> Option:
    """What some attributes came to. It is recorded, and cannot be given."""
    return Option(name, Kind(None, None, form), help, role="setting", use="output")


def _added(paths: list[str], reading: ReadOptions) -> object:
    from evenhand.files.preferences import read_preferences
    from evenhand.files.source import Source

    return [
        partial(read_preferences, Source.open(path), reading.aimed_at(f"add{k if k > 1 else ''}"))
        for k, path in enumerate(paths, 1)
    ]


def _read(path: str, reading: ReadOptions, given: Given) -> object:
    from evenhand.allocation.assign.adding import sharing_scores
    from evenhand.files.assign import read_roster
    from evenhand.files.preferences import read_preferences
    from evenhand.files.source import Source

    if given.get("teams"):
        return read_roster(Source.open(path), reading, attributes_named(given))
    own = {name: given[name] for name in ("scores", "minimise", "long") if name in given}
    with sharing_scores(bool(given.get("add"))):
        return read_preferences(Source.open(path), reading, known=attributes_named(given), **own)


def _check(data: object, document: Document, audit: "Audit") -> None:
    """Some terms can be compared only with the input and the other options at hand."""
    from evenhand.allocation.assign.adding import fingerprints
    from evenhand.allocation.assign.terms import read_periods, read_spread
    from evenhand.base.frames import oriented

    options, blocks = document["options"], list(dict.fromkeys(getattr(data, "periods", ())))
    kinds = options["spread"] or {}
    with listening(NoteCollector()):
        data = data if options["teams"] else oriented(data, options["rows"], "people")
    audit.interpret(
        add=partial(fingerprints, scores=options["scores"], minimise=options["minimise"]),
        periods=lambda given: blocks or None if given is None else read_periods(given),
        spread=lambda given: {k: x or kinds.get(k) for k, x in read_spread(given).items()} or None,
    )
    later("allocation.checking:check_assign")(data, document, audit)


JOB = Job(
    "assign",
    Message(
        "Assign pupils to options, reviewers to papers, or students to courses, with no money."
    ),
    Option(
        "values",
        Kind(str, Table | list[str | dict[str, Any]]),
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
            Message("Rows of people, items, each, min, max, sum and soft."),
            list[dict[str, Any]],
            [form_of(RuleRow)],
            later("allocation.assign.rows:read_rules"),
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
        _short_form("fix", "PERSON=ITEM", Message('A pair that must be made: "Ann=Drama".')),
        _short_form("forbid", "PERSON=ITEM", Message('A pair that must not be made: "Bo=Judo".')),
        _short_form("together", "NAMES", Message('People who get the same items: "Ann;Bo".')),
        _short_form("apart", "NAMES", Message('People of whom no two share an item: "Cy;Di".')),
        _wish(
            "periods",
            Kind(str, int | str | list[str], [str], "LIST"),
            Message('Give each person an item in each of these, as in "Mon,Tue".'),
        ),
        _wish("repeats", SWITCH, Message("Someone may have an item in several periods."), False),
        _wish("teams", WHOLE, Message("The file is a list of people to put into so many teams.")),
        _wish(
            "spread",
            Kind(list[str], str | list[str], {str: {"categories", "mean"}}, "COLUMN"),
            Message("Wish for an even mix of this attribute, or for equal means of its numbers."),
        ),
        _wish(
            "wishes",
            word(("first", "last")),
            Message("Whether friends, spreads and soft rules come before the objective."),
            "first",
        ),
        _resolved("friends", _LISTS, Message("Whom each person named.")),
        Option(
            "add",
            Kind(list[str], list[Table], [{str: _TEXTS}], "FILE", _added),
            Message("A further table of scores, which is added to the main one."),
        ),
        Option(
            "weights",
            Kind(
                str,
                str | list[Amount],
                [str],
                "LIST",
                None,
                later("allocation.assign.adding:read_weights"),
            ),
            Message('The weight of each table, with the main one first: "1,0.5".'),
        ),
        _side_file(
            "carry",
            Message("An earlier result, at whose running totals the people start."),
            dict[str, Any],
            _TEXTS,
            later("allocation.carry:read_carry"),
        ),
        _resolved("start", _TEXTS, Message("What each person had already.")),
        _resolved("entitlements", _TEXTS, Message("Each person's entitlement.")),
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
        Option(
            "rows",
            replace(word(("people", "items")), flag=None),
            Message("What the table's rows are."),
        ),
        Option("scores", replace(SCORES, meaning=_terms("recorded_scores")), SCORES_HELP),
        *priorities.OPTIONS,
        priorities.SEED,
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
        Option(
            "export",
            replace(
                word(_SYSTEMS),
                field=None,
                load=lambda name, _: one_of(name, _SYSTEMS, option("export")),
            ),
            Message("Write the file that a conference system imports."),
            role=None,
            use="output",
            panel=Message("Output"),
        ),
        LONG,
    ),
    (
        "assign choices.csv --items workshops.csv",
        "assign choices.csv --per-item 4-6 --objective leximin --explain -o groups.xlsx",
        'assign choices.csv --periods "Mon,Tue" --apart "Cy;Di"',
    ),
    document=lambda: AssignDocument,
    read=_read,
    solve=later("allocation.assign.assign:assign_items"),
    report=lambda result, given, _: later("reports.assign:report_for")(result, given),
    check=_check,
)
