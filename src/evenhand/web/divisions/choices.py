"""A class or a club puts options in order, and each person gets a place."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any, Self

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.reports.model import Figure, Table
from evenhand.web import limits
from evenhand.web.divisions.terms import Case, Lot, Setup, Terms, pins_of, rows_of
from evenhand.web.fields import count_of, is_blank, names_of, range_of, range_text, text_of
from evenhand.web.refusals import RefusalError, too_many

_USUAL_CHOICES = 5


@dataclass(frozen=True, kw_only=True)
class Choices(Terms):
    """The worst-off get the best choice that they can, then the next worst-off, and so on.

    An option has ``places``, such as "12" or "5-12", and does not run if it misses its least. A
    person may have a ``group`` that is spread over the options, a ``priority``, with 1 first, and
    an ``email`` for a mail merge.

    Attributes
    ----------
    choices
        How many options each person puts in order.
    personal
        Whether each person has a link of their own from the start.
    friend
        Whether each may name someone to be with.
    lottery
        The text that the lots are drawn from, if it is announced beforehand.
    pins
        What was decided by hand: ``fix``, ``forbid`` or ``drop``, with the ids that it is about.
    """

    KIND = "choices"
    PUBLIC = ("items",)
    FOR_ORGANISER = ("ranks", "waiting", "is_alone")
    ORGANISER_ONLY = ("judgement", "said", "field")
    CLOSES_ITSELF = False

    choices: int
    title: str = ""
    personal: bool = False
    periods: list[str] = field(default_factory=list)
    friend: bool = False
    lottery: str = ""
    pins: list[list[Any]] = field(default_factory=list)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        options = rows_of(setup, "items", limits.OPTIONS, places=range_text)
        people = rows_of(
            setup, "people", limits.PUPILS, group=text_of, priority=count_of, email=text_of
        )
        if (count := count_of(setup.get("choices"), "choices") or _USUAL_CHOICES) > limits.CHOICES:
            raise too_many("choices", limits.CHOICES)
        periods = _periods(setup.get("periods") or [], len(options))
        ids = [[row["id"] for row in rows] for rows in (people, options)]
        terms = cls(
            people=people,
            items=options,
            seed=setup["seed"],
            choices=min(count, len(options)),
            title=text_of(setup.get("title"), "title"),
            personal=bool(setup.get("personal")),
            periods=periods,
            friend=bool(setup.get("friend")),
            lottery=text_of(setup.get("lottery"), "lottery"),
            pins=[x for x in pins_of(setup) if x[1] in ids[0] and x[2] in (*ids[1], "")],
        )
        terms._require_room()
        if terms.lottery and (terms.has_wishes or periods or any(low for low, _ in terms.places)):
            said = Message(
                "Lots alone cannot allow for minimums, periods, friends or a spread of classes. "
                "Do without those, or without an announced seed."
            )
            raise RefusalError("lottery", said)
        return terms

    @property
    def has_shared_link(self) -> bool:
        return not self.personal

    @property
    def problem(self) -> Document:
        return asdict(self)

    @property
    def has_priorities(self) -> bool:
        return any(person.get("priority") for person in self.people)

    @property
    def has_wishes(self) -> bool:
        return self.friend or any(person["group"] for person in self.people)

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        """The least and the most for each option. Those with no number share the rest evenly."""
        given = [range_of(option["places"], "items") for option in self.items]
        left = len(self.people) - sum(pair[1] for pair in given if pair)
        even = max(1, -(-left // max(1, given.count(None))))
        return [pair or (0, even) for pair in given]

    def has_left(self, person: int) -> bool:
        return ["drop", person, ""] in self.pins

    def is_fixed(self, person: int) -> bool:
        return any(pin[:2] == ["fix", person] for pin in self.pins)

    def without(self, person: int) -> Self:
        return replace(self, pins=[x for x in self.pins if x[1] != person] + [["drop", person, ""]])

    def only_leavers(self, earlier: Terms | None) -> bool:
        """Whether all that has changed since is that some people have given up their places."""
        if not isinstance(earlier, Choices) or replace(earlier, pins=self.pins) != self:
            return False
        return {pin[0] for pin in self.pins if pin not in earlier.pins} == {"drop"}

    def checked(self, given: Mapping[str, Any], row: str = "") -> Document:
        order: list[int] = []
        for k, text in enumerate(given["order"] if isinstance(given.get("order"), list) else ()):
            if is_blank(text):
                continue
            option = count_of(text, f"order.{k}", least=0) or 0
            if option >= len(self.items) or len(order) >= self.choices:
                raise RefusalError(f"order.{k}", Message("Please choose an option."))
            if option in order:
                raise RefusalError(
                    f"order.{k}",
                    Message("“{name}” is in your list twice.", name=self.items[option]["name"]),
                )
            order.append(option)
        if not order:
            raise RefusalError("order.0", Message("Please choose an option."))
        friend = count_of(given.get("friend"), "friend", least=0) if self.friend else None
        if friend is not None and all(person["id"] != friend for person in self.people):
            raise RefusalError("friend", Message("There is no such person here."))
        return {"order": order} | ({} if friend is None else {"friend": friend})

    def carried(self, earlier: Self, answer: Document) -> Document | None:
        positions = {option["id"]: k for k, option in enumerate(self.items)}
        ids = (earlier.items[k]["id"] for k in answer["order"])
        order = [positions[option] for option in ids if option in positions]
        return answer | {"order": order} if order else None

    def divide(self, case: Case) -> Document:
        from evenhand.web.divisions.placing import placed

        return placed(self, case)

    def lots(self, outcome: Document) -> dict[Hashable, Lot]:
        lots: dict[Hashable, Lot] = {}
        for person, part in zip(self.people, outcome["people"], strict=True):
            held = zip(
                self.periods or [""], map(self.items.__getitem__, part["items"]), strict=False
            )
            lots[person["id"]] = Lot(
                person["name"], {(x["id"], when): x["name"] for when, x in held}
            )
        return lots

    def slot(self, option: int, period: str) -> str:
        """An option in a period, as the library names it."""
        name: str = self.items[option]["name"]
        return f"{name} ({period})" if period else name

    def registers(self, people: Sequence[Document]) -> list[tuple[int, str, list[str]]]:
        """Each option in each period, with the names of those in it."""
        return [
            (option, when, [x["name"] for x in people if x["items"][k : k + 1] == [option]])
            for k, when in enumerate(self.periods or [""])
            for option in range(len(self.items))
        ]

    def sheets(self, people: Sequence[Document], summary: Document, private: bool) -> list[Table]:
        names, name, option = self.item_names, Message("Name"), Message("Option")
        columns, placed = [name, *(self.periods or [option])], [x for x in people if x["items"]]
        rows = [[person["name"], *(names[k] for k in person["items"])] for person in placed]
        width = 3 if self.periods else 2
        by_option = [
            [names[k], person, when][:width]
            for k, when, held in self.registers(people)
            for person in held
        ]
        sheets = [
            Table(Message("By person"), columns, rows),
            Table(Message("By option"), [option, name, Message("Period")][:width], by_option),
        ]
        if private:
            columns += [Message("Which choice")] * (len(columns) - 1)
            for row, person in zip(rows, placed, strict=True):
                why = (
                    Message("Not on their list")
                    if person["answered"]
                    else Message("Did not answer")
                )
                ranks = person["ranks"] or [None] * len(person["items"])
                row += [Figure(rank) if rank else why for rank in ranks]
            waiting = sorted(
                (k, place, x["name"]) for x in people for k, place in x["waiting"] or ()
            )
            queues = [[names[k], Figure(place), person] for k, place, person in waiting]
            sheets += [
                Table(Message("Waiting lists"), [option, Message("Turn"), name], queues)
            ] * bool(queues)
        return sheets

    def _require_room(self) -> None:
        """Say so before anyone answers, if the places cannot fit the people."""
        people = sum(not self.has_left(person["id"]) for person in self.people)
        if (most := sum(high for _, high in self.places)) < people:
            raise RefusalError(
                "items",
                Message(
                    "There are {places} places for {people:,} people. Please add some.",
                    places=most,
                    people=people,
                ),
            )
        fits = 1  # Bit n is set when the options so far can take exactly n people.
        for low, high in self.places:
            fits = reduce(or_, (fits << k for k in range(low, min(high, people) + 1)), fits)
        if not fits >> people & 1:
            raise RefusalError(
                "items",
                Message(
                    "No set of these options takes exactly {people:,} people. Lower a "
                    "minimum, or add places.",
                    people=people,
                ),
            )


def _periods(given: object, options: int) -> list[str]:
    """A list, or text with a period on each line or between commas. Each needs another option."""
    if not isinstance(given, list):
        given = re.split("\n" if "\n" in str(given).strip() else "[,、，]", str(given))
    most = min(limits.PERIODS, options)
    return names_of(list(map(str, given)), "periods", most) if given else []
