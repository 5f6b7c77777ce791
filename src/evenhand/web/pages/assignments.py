"""Assign reviewers to papers, or give out choices from a form's export."""

from abc import ABC
from collections import Counter
from collections.abc import Mapping
from types import MappingProxyType

from fastapi import Request

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web.divisions.assignments import Assignment, Reviewers, Survey
from evenhand.web.divisions.view import View
from evenhand.web.pages.choices import PLACES
from evenhand.web.pages.controls import Control, SetupTable
from evenhand.web.pages.flow import NAME
from evenhand.web.pages.listing import listing
from evenhand.web.pages.upload_flow import UploadFlow, controls_for

_control = controls_for("assign")
_SCORES = _control(
    "scores",
    Message("Points for words"),
    hint=Message("Only if the answers are words, as in yes=3, maybe=2, no=0"),
)
_COSTS = _control("minimise", Message("Smaller numbers are better"))
_RULES = _control("rules", Message("File of rules"))


def _objectives(*options: tuple[str, str, str]) -> Control:
    return Control("objective", Message("What matters most?"), kind="radio", options=options)


class _AssignmentFlow(UploadFlow[Assignment], ABC):
    def names(self, view: View) -> tuple[Mapping[str, object], Mapping[str, object]]:
        result = view.summary.get("result", {})
        people, items = ({x: x for x in result.get(key, ())} for key in ("bundles", "holders"))
        return people, items

    def facts(self, request: Request, view: View) -> Document:
        """A row is a name, and each of its pairs as a person, an item, a value and a choice."""
        by_item, pairs = request.query_params.get("by") == "item", view.summary.get("pairs", ())
        rows: dict[str, list[list[str]]] = {name: [] for name in self.names(view)[by_item]}
        for pair in pairs:
            rows[pair[by_item]].append(pair)
        found = listing(
            request, list(rows.items()), lambda x: [x[0], *(p[not by_item] for p in x[1])]
        )
        choices = Counter(pair[3] for pair in pairs)
        return super().facts(request, view) | {
            "by_item": by_item,
            "rows": found,
            "choices": choices,
        }


class ReviewersFlow(_AssignmentFlow):
    TERMS = Reviewers
    TITLE, LEAD, CREATE = (
        Message("Assign reviewers"),
        Message("Upload bids or scores, set the loads, and give every paper its reviewers."),
        Message("Assign reviewers"),
    )
    EXAMPLES = MappingProxyType(
        {
            "bids.csv": (
                Message("A small workshop"),
                {"per_item": "2", "scores": "yes=3, maybe=2, no=0"},
            )
        }
    )
    CONTROLS = (
        Control(
            "file.table",
            Message("Your file"),
            Message(
                "An export from HotCRP, EasyChair, OpenReview or CMT, or a spreadsheet "
                "with a row for each reviewer and a column for each paper, where x is a "
                "conflict."
            ),
            "file",
        ),
        _control(
            "per_item",
            Message("Reviews for each paper"),
            hint=Message("Every paper gets exactly this many"),
            kind="number",
            default="3",
        ),
        _control(
            "per_person",
            Message("Papers for each reviewer"),
            hint=Message("Such as 2-4, or 4 for up to four. Blank for even loads."),
        ),
        _objectives(
            ("total", Message("The best match overall"), Message("The highest total score.")),
            (
                "papers",
                Message("Fair to papers"),
                Message("The worst-served paper does as well as it can."),
            ),
            (
                "reviewers",
                Message("Fair to reviewers"),
                Message("The least happy reviewer does as well as they can."),
            ),
        ),
        _control(
            "unlisted", Message("Give people only papers that they bid on"), hint="", kind="tick"
        ),
    )
    FOLDED = (
        _SCORES,
        _COSTS,
        _control("conflicts", Message("File of conflicts")),
        _control("people", Message("File of reviewers")),
        _control("items", Message("File of papers")),
        _RULES,
        _control(
            "add",
            Message("File of further scores"),
            hint=Message("Such as affinities. They are added to those in your file."),
        ),
        _control(
            "weights",
            Message("Weights"),
            hint=Message("For your file and then the further scores, as in 1, 0.5"),
        ),
        _control(
            "max_chance",
            Message("Cap on any pair's chance"),
            hint=Message(
                "Such as 0.5. The assignment is then a draw, so nobody can make sure of a paper "
                "by bidding."
            ),
        ),
        _control(
            "waiting_list",
            Message("Alternates for each paper"),
            hint=Message("How many to list, in case a reviewer declines"),
        ),
        _control(
            "export",
            Message("Also write a file for"),
            hint="",
            kind="select",
            options=(
                ("", "—"),
                *((x.lower(), x) for x in ("HotCRP", "EasyChair", "OpenReview", "CMT")),
            ),
        ),
    )


class SurveyFlow(_AssignmentFlow):
    TERMS = Survey
    TITLE, LEAD, CREATE = (
        Message("Choices from a form"),
        Message("Upload the answers that a form collected, and give everyone one place."),
        Message("Give out the places"),
    )
    EXAMPLES = MappingProxyType({"choices.csv": (Message("A class chooses its clubs"), {})})
    CONTROLS = (
        Control(
            "file.table",
            Message("Your file"),
            Message(
                "A form's export, with a row for each person: columns such as “First "
                "choice” and “Second choice”, or a rank under each option."
            ),
            "file",
        ),
        _control(
            "per_item",
            Message("Places in each option"),
            hint=Message("Such as 12, or 5-12 to run only with 5. Blank to spread people evenly."),
        ),
        SetupTable(
            "items",
            Message("Options with other places"),
            Message("Optional. Add any that nobody chose."),
            (NAME, PLACES),
            figured=True,
        ),
        SetupTable(
            "people",
            Message("Class list"),
            Message("Optional. Anyone here who did not answer gets a place that is left."),
            (NAME,),
        ),
        _objectives(
            (
                "leximin",
                Message("Nobody gets a low choice"),
                Message("The worst-off do as well as they can."),
            ),
            (
                "first-choices",
                Message("The most first choices"),
                Message("A few may get a much lower one."),
            ),
            ("total", Message("The best on average"), Message("Between the other two.")),
        ),
    )
    FOLDED = (
        _SCORES,
        _COSTS,
        _control("people", Message("File of people")),
        _control("items", Message("File of options")),
        _RULES,
    )

    def has_one_each(self, terms: Assignment) -> bool:
        return True
