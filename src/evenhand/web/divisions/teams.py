"""A class list is put into teams that are alike. Nobody has to answer anything."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from evenhand.base.documents import Document
from evenhand.base.messages import Message, message_of
from evenhand.errors import ImpossibleError, InputError
from evenhand.reports.model import Figure, Table
from evenhand.web import limits
from evenhand.web.divisions.terms import Case, Setup, Terms, pins_of, rows_of
from evenhand.web.fields import text_of
from evenhand.web.refusals import RefusalError, too_many

_MOST_COLUMNS = 12


@dataclass(frozen=True, kw_only=True)
class Teams(Terms):
    """The items are the teams. A person has ``cells`` by heading, and ``friends`` whom they named.

    Attributes
    ----------
    spread
        The headings whose categories are shared out evenly, or whose means are made alike.
    together, apart
        Sets of names, each with ";" between them.
    """

    KIND = "teams"
    PUBLIC = ("items",)
    CLOSES_ITSELF = HAS_LINKS = False

    spread: list[str] = field(default_factory=list)
    together: list[str] = field(default_factory=list)
    apart: list[str] = field(default_factory=list)
    pins: list[list[Any]] = field(default_factory=list)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        people = rows_of(setup, "people", limits.PUPILS, cells=_cells, friends=_text)
        teams = rows_of(setup, "items", min(len(people), limits.OPTIONS))
        ids = [[row["id"] for row in rows] for rows in (people, teams)]
        return cls(
            people=people,
            items=teams,
            seed=setup["seed"],
            pins=[x for x in pins_of(setup) if x[1] in ids[0] and x[2] in (*ids[1], "")],
            **{name: _lines(setup.get(name), name) for name in ("spread", "together", "apart")},
        )

    @property
    def problem(self) -> Document:
        return asdict(self)

    @property
    def headings(self) -> list[str]:
        return list(dict.fromkeys(heading for row in self.people for heading in row["cells"]))

    def divide(self, case: Case) -> Document:
        from evenhand import assign_items, verify
        from evenhand.reports.assign_summary import summary
        from evenhand.reports.assign_wishes import make_up

        roster, options = self._question(case)
        try:
            result = assign_items(
                roster, seed=self.seed, time_limit=limits.SEARCH_SECONDS, **options
            )
        except ImpossibleError as error:
            raise RefusalError("pins" if self.pins else "together", message_of(error)) from None
        except InputError as error:
            place = error.field if error.field in ("together", "apart") else "people"
            raise RefusalError(place, message_of(error)) from None
        places = {name: place for place, name in enumerate(result.holders)}
        bundles = (result.bundles.get(person["name"], ()) for person in self.people)
        return {
            "status": "divided",
            "verified": verify(roster, result).accepted,
            "summary": [[line.text, line.tone] for line in summary(result)],
            "make_up": [[heading, list(map(str, cells))] for heading, cells in make_up(result)],
            "people": [{"items": [places[team] for team in own]} for own in bundles],
        }

    def members(self, people: Sequence[Document]) -> list[list[str]]:
        return [[x["name"] for x in people if x["items"] == [k]] for k in range(len(self.items))]

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        name, team, headings = Message("Name"), Message("Team"), self.headings * private
        by_person = [
            [
                row["name"],
                *self.names_of(part["items"]),
                *(row["cells"].get(h, "") for h in headings),
            ]
            for row, part in zip(self.people, people, strict=True)
            if part["items"]
        ]
        teams = zip(self.item_names, self.members(people), strict=True)
        sheets = [
            Table(Message("By person"), [name, team, *headings], by_person),
            Table(Message("By team"), [team, name], [[k, x] for k, own in teams for x in own]),
        ]
        if private and (columns := dict(summary["make_up"])):
            cells = (
                [Figure(x) if x[:1].isdigit() and " " not in x else x for x in own]
                for own in columns.values()
            )
            rows = list(zip(self.item_names, *cells, strict=True))
            sheets.append(Table(Message("Make-up"), [team, *columns], rows))
        return sheets

    def _question(self, case: Case) -> tuple[list[Document], Document]:
        """The list without those who have dropped out, and the options for it."""
        from evenhand.allocation.assign.names import Names
        from evenhand.allocation.assign.wishes import friends_in

        everyone = Names(row["name"] for row in self.people)
        gone = {k for k, row in enumerate(self.people) if ["drop", row["id"], ""] in self.pins}
        staying = {row["id"]: row for k, row in enumerate(self.people) if k not in gone}
        teams = {row["id"]: f"Team {k}" for k, row in enumerate(self.items, 1)}

        def named(text: str) -> list[str]:
            return [name for name in friends_in(text, everyone) if everyone.find(name) not in gone]

        roster = [
            {key: row["cells"].get(key) for key in self.spread}
            | {"name": row["name"], "with": named(row["friends"])}
            for row in staying.values()
        ]
        options: Document = {"teams": len(teams), "spread": dict.fromkeys(self.spread)}
        for kind, lines in (("together", self.together), ("apart", self.apart)):
            options[kind] = [own for line in lines if len(own := named(line)) > 1 or not gone]
        for kind in ("fix", "forbid"):
            pins = (pin for pin in self.pins if pin[0] == kind and pin[1] in staying)
            options[kind] = [(staying[person]["name"], teams[team]) for _, person, team in pins]
        # Keeping to the last teams would undo a change in what makes them alike.
        earlier = case.earlier
        if isinstance(earlier, Teams) and (earlier.spread, earlier.items) == (
            self.spread,
            self.items,
        ):
            held = ((staying[key], lot) for key, lot in case.held.items() if key in staying)
            options["previous"] = {
                row["name"]: [teams[k] for k in lot.items] for row, lot in held
            } or None
        return roster, options


def _text(given: object, field: str) -> str:
    return ";".join(_lines(given, field))


def _cells(given: object, field: str) -> dict[str, str]:
    cells = given if isinstance(given, dict) else {}
    if len(cells) > _MOST_COLUMNS:
        raise too_many("people", _MOST_COLUMNS)
    return {text_of(key, "people"): text_of(cell, "people") for key, cell in cells.items()}


def _lines(given: object, field: str) -> list[str]:
    lines = given if isinstance(given, list) else str(given or "").splitlines()
    if len(lines) > limits.RULES:
        raise too_many(field, limits.RULES)
    return [" ".join(str(line).split()) for line in lines if str(line).strip()]
