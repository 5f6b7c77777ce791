"""Assigning papers to reviewers, or options to those who filled in a form."""

from abc import ABC
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.options import one_of, option
from evenhand.reports.model import Figure, Table, amount_figure
from evenhand.web.divisions.terms import Case, Lot, Setup
from evenhand.web.divisions.uploads import Upload
from evenhand.web.fields import count_of, range_of
from evenhand.web.refusals import RefusalError, refusing


@dataclass(frozen=True, kw_only=True)
class Assignment(Upload, ABC):
    """``OBJECTIVES`` has the library's options for each that is offered, the usual one first.

    ``NOUNS`` are what a person and an item are called, and the lists by each.
    """

    JOB = "assign"
    OBJECTIVES: ClassVar[dict[str, Document]]
    NOUNS: ClassVar[tuple[Message, Message, Message, Message]]

    @classmethod
    def of(cls, setup: Setup) -> Self:
        settings = dict(setup.get("settings") or {})
        settings["objective"] = settings.get("objective") or next(iter(cls.OBJECTIVES))
        return super().of({**setup, "settings": settings})

    @property
    def objective(self) -> str:
        return self.settings.get("objective") or next(iter(self.OBJECTIVES))

    def keywords(self) -> Document:
        with refusing("objective"):
            aim = self.OBJECTIVES[one_of(self.objective, self.OBJECTIVES, option("objective"))]
        return super().keywords() | aim

    def divide(self, case: Case) -> Document:
        from evenhand.web.divisions.assigning import assigned

        return assigned(self, case)

    def compared(self, case: Case) -> Document:
        """The figures that each objective would give."""
        from evenhand.web.divisions.assigning import compared

        return compared(self, case)

    def lots(self, outcome: Document) -> dict[Hashable, Lot]:
        bundles = outcome["result"]["bundles"]
        return {name: Lot(name, {item: item for item in own}) for name, own in bundles.items()}

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        result, (person, item, by_person, by_item) = summary["result"], self.NOUNS
        value = Message("Score") if result["measure"] == "scores" else Message("Which choice")
        pairs = [[*pair[:2], Figure(pair[2]) if pair[2] else ""] for pair in summary["pairs"]]
        width = 3 if private else 2
        sheets = [
            Table(by_person, [person, item, value][:width], [pair[:width] for pair in pairs]),
            _by_item(by_item, item, person, result["holders"]),
        ]
        if private and result.get("waiting"):
            sheets.append(_by_item(Message("Waiting lists"), item, person, result["waiting"]))
        if private and result.get("chances"):
            chances = result["chances"].items()
            rows = [
                [name, x, amount_figure(Fraction(chance))]
                for name, own in chances
                for x, chance in own.items()
            ]
            sheets.append(Table(Message("Chances"), [person, item, Message("Chance")], rows))
        return sheets


@dataclass(frozen=True, kw_only=True)
class Reviewers(Assignment):
    KIND = "reviewers"
    SETTINGS: ClassVar[tuple[str, ...]] = (
        "per_item",
        "per_person",
        "scores",
        "objective",
        "unlisted",
        "minimise",
        "long",
    )
    SETTINGS += ("weights", "max_chance", "waiting_list", "export")
    SIDE_FILES = ("people", "items", "conflicts", "rules", "add")
    OBJECTIVES: ClassVar[dict[str, Document]] = {
        "total": {"objective": "total", "fair_to": "people"},
        "papers": {"objective": "maximin", "fair_to": "items"},
        "reviewers": {"objective": "maximin", "fair_to": "people"},
    }
    NOUNS = (Message("Reviewer"), Message("Paper"), Message("By reviewer"), Message("By paper"))

    def keywords(self) -> Document:
        given = super().keywords()
        if (reviews := count_of(given.get("per_item"), "per_item")) is None:
            raise RefusalError("per_item", Message("Please fill this in."))
        return given | {
            "per_item": reviews,
            "per_person": range_of(given.get("per_person"), "per_person"),
            "unlisted": "allowed" if given.get("unlisted", "allowed") == "allowed" else "forbidden",
        }


@dataclass(frozen=True, kw_only=True)
class Survey(Assignment):
    KIND = "survey"
    SETTINGS = ("per_item", "scores", "objective", "minimise", "long")
    SIDE_FILES = ("people", "items", "rules")
    OBJECTIVES: ClassVar[dict[str, Document]] = {
        name: {"objective": name} for name in ("leximin", "first-choices", "total")
    }
    NOUNS = (Message("Name"), Message("Option"), Message("By person"), Message("By option"))

    @classmethod
    def of(cls, setup: Setup) -> Self:
        """A class may have two of one name. The second becomes "Sam (2)"."""
        seen: Counter[str] = Counter()
        people = []
        for row in setup["people"]:
            seen[name := str(row.get("name", "")).strip()] += 1
            people.append(row | {"name": f"{name} ({seen[name]})" if seen[name] > 1 else name})
        return super().of({**setup, "people": people})

    def keywords(self) -> Document:
        given = super().keywords()
        each = range_of(given.get("per_item"), "per_item")
        places = [range_of(item["places"], "items") for item in self.items]
        return given | {
            "per_item": each,
            "items": [
                {"name": item["name"]} | ({"min": pair[0], "max": pair[1]} if pair else {})
                for item, pair in zip(self.items, places, strict=True)
            ],
            "people": [{"name": person["name"]} for person in self.people],
            "may_close": any(pair and pair[0] for pair in (each, *places)),
        }


def _by_item(title: str, item: str, person: str, lists: dict[str, list[str]]) -> Table:
    width = max(map(len, lists.values()))
    rows = [[name, *own, *[""] * (width - len(own))] for name, own in lists.items()]
    numbered = (Message("{noun} {number}", noun=person, number=k + 1) for k in range(width))
    return Table(title, [item, *numbered], rows)
