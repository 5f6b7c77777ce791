"""Make balanced teams from a pasted list."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message, message_of
from evenhand.base.reading import Question
from evenhand.base.text import suggestion
from evenhand.errors import InputError
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.web import limits
from evenhand.web.divisions.teams import Teams
from evenhand.web.divisions.terms import Setup
from evenhand.web.divisions.view import View
from evenhand.web.fields import count_of
from evenhand.web.pages.controls import Control
from evenhand.web.pages.flow import Flow, example_form
from evenhand.web.pages.forms import Form
from evenhand.web.refusals import RefusalError, too_many

_EXAMPLE = Message(
    "Name\tClass\tGrade\tFriend\nAnn\tA\t82\tBo\nBo\tB\t64\tAnn\nCy\tA\t71\t\nDi\tB\t90\tFlo\n"
    "Ed\tA\t55\tCy\nFlo\tA\t77\t\nGus\tB\t60\tHal\nHal\tA\t68\t\nIvy\tB\t85\t"
)
_MOST_QUESTIONS = 6
_SETS = Message("One set on each line, with commas between the names.")


class TeamsFlow(Flow[Teams]):
    TERMS = Teams
    TITLE, LEAD, PRIVACY, CREATE = (
        Message("Make teams"),
        Message("Paste a class list, and get teams that are alike, with friends together."),
        Message("only you. The file to hand out has just the names and the teams."),
        Message("Make the teams"),
    )
    CONTROLS = (
        Control(
            "people",
            Message("The list"),
            Message(
                "Paste it from a spreadsheet, with its headings. Categories such as gender are "
                "spread evenly, numbers such as grades get equal means, and a column may name "
                "friends."
            ),
            "lines",
        ),
        Control("items", Message("How many teams?"), kind="number"),
    )
    FOLDED = (
        Control("ignore", Message("Columns not to spread"), Message("One on each line."), "lines"),
        Control("together", Message("Keep together"), _SETS, "lines"),
        Control("apart", Message("Keep apart"), _SETS, "lines"),
    )

    @property
    def labels(self) -> dict[str, str]:
        labels = super().labels
        return labels | {"teams": labels["items"], "spread": labels["people"]}

    def setup(self, form: Form, view: View | None) -> Setup:
        people = _read(form["people"])
        if not (count := count_of(form["items"], "items", 2)):
            raise RefusalError("items", Message("Please fill this in."))
        if count > (most := min(len(people), limits.OPTIONS)):
            raise too_many("items", most)
        headings = list(people[0]["cells"])
        ignored = list(filter(None, map(str.strip, form["ignore"].splitlines())))
        for name in (name for name in ignored if name not in headings):
            said = Message(
                "There is no column {name:quoted}{guess}.",
                name=name,
                guess=suggestion(name, headings),
            )
            raise RefusalError("ignore", said)
        return {
            "people": people,
            "items": [f"Team {k + 1}" for k in range(count)],
            "spread": [x for x in headings if x not in ignored and _can_be_spread(x, people)],
            "together": form["together"],
            "apart": form["apart"],
        }

    def typed(self, terms: Teams) -> dict[str, str]:
        headings, text = terms.headings, io.StringIO()
        friends = ["with"] * any(row["friends"] for row in terms.people)
        writer = csv.writer(text, "excel-tab", lineterminator="\n")
        writer.writerow(["Name", *headings, *friends])
        for row in terms.people:
            cells = (row["cells"].get(heading, "") for heading in headings)
            writer.writerow([row["name"], *cells, *[row["friends"]] * len(friends)])
        ignored = [heading for heading in headings if heading not in terms.spread]
        return self.filled(
            vars(terms) | {"people": text.getvalue(), "items": len(terms.items), "ignore": ignored}
        )

    def example(self, name: str) -> tuple[Form, Sequence[Document | None]]:
        return example_form(people=_EXAMPLE, items="3"), []

    def names(self, view: View) -> tuple[Mapping[str, object], Mapping[str, object]]:
        people, items = view.terms.people, view.terms.items
        return {x["name"]: x["id"] for x in people}, {x["name"]: x["id"] for x in items}

    def has_one_each(self, terms: Teams) -> bool:
        return True


def _read(text: str) -> list[Document]:
    """A doubt about a column gets its likeliest answer, which the next page shows."""
    from evenhand.files.assign import read_roster

    if not text.strip():
        raise RefusalError("people", Message("Please fill this in."))
    source, options = Source("list.csv", text.encode(errors="replace"), limits.FILES), ReadOptions()
    for turn in range(_MOST_QUESTIONS):
        try:
            with listening(NoteCollector()):
                rows: Any = read_roster(source, options)
            break
        except InputError as error:
            if not isinstance(error, Question) or turn == _MOST_QUESTIONS - 1:
                raise RefusalError("people", message_of(error)) from None
            answer = error.choices[0].options
            if answer.keys() & {"same", "blank"}:
                same: Any = answer.get("same", ())
                meant = [pair.rpartition("=")[2] for pair in same]
                said = Message(
                    "Among the friends, {doubt}{guess}. Correct the list.",
                    doubt=error.doubt,
                    guess=suggestion(meant[0], meant) if meant else "",
                )
                raise RefusalError("people", said) from None
            options = options.answered(answer)
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise RefusalError("people", Message("Please fill this in."))
    return [
        {"name": row.pop("name", ""), "friends": row.pop("with", ""), "cells": row} for row in rows
    ]


def _can_be_spread(heading: str, people: Sequence[Document]) -> bool:
    """Not a column of addresses, serial numbers or remarks, in which everyone differs."""
    from evenhand.files.words import SERIAL

    cells = [cell for row in people if (cell := row["cells"][heading])]
    if all(cell.replace(".", "", 1).lstrip("-").isdecimal() for cell in cells):
        return bool(cells) and not SERIAL.hints(heading)
    return len(set(cells)) < len(cells)
