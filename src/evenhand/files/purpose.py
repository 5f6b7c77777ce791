"""What the reader knows beforehand about the job that a table is for."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Self

from evenhand.base.grid import Shape
from evenhand.base.scores import FORBIDDING, Points
from evenhand.base.text import normalised

#: The roles of the lines beside the values: with a cell for each person, and for each item.
PERSONAL = ("budget", "entitlement", "start", "person_max", "person_min")
LIMITS = (*PERSONAL, "beds", "item_max", "item_min", "price", "divisible", "to")

#: Those that each job honours.
_HONOURED = {
    "rent": ("budget", "beds"),
    "stream": ("entitlement",),
    "share": ("entitlement", "start", "budget", "item_max", "price", "divisible", "to", "with"),
    "market": ("person_max", "item_max"),
    "assign": ("person_max", "item_max", "person_min", "item_min"),
}
_HANDED_OVER_AS = {"person_max": "capacity", "item_max": "copies"}


@dataclass(frozen=True)
class Purpose:
    """The job, and those of its options that bear on the reading.

    Attributes
    ----------
    points
        What the user's ``scores`` give for words or ranks.
    long
        Whether a row is one pair, if the user has said.
    agents
        The people, where they are known beforehand, as a ledger's are.
    rent, beds
        The rent if it was given, and the rooms that sleep more than one.
    own_scales
        Whether the user has said that each person may use a scale of their own.
    attributes
        The headings that other options name as attributes.
    """

    name: str
    points: Points = field(default_factory=dict)
    long: bool | None = None
    agents: frozenset[str] = frozenset()
    rent: Fraction | None = None
    beds: Mapping[str, int] = field(default_factory=dict)
    minimise: bool = False
    own_scales: bool = False
    attributes: Collection[str] = ()

    @classmethod
    def of(cls, shape: Shape) -> Self:
        """The job whose tables have this shape, with no options."""
        if shape.row == "item":
            return cls("stream")
        return cls("rent" if shape.column == "room" else "market")

    @property
    def shape(self) -> Shape:
        if not self.people_are_rows:
            return Shape("item", "agent", rows_may_repeat=True)
        return Shape("bidder" if self.name == "market" else "person", self.item_noun)

    @property
    def item_noun(self) -> str:
        return "room" if self.name == "rent" else "item"

    @property
    def people_are_rows(self) -> bool:
        return self.name not in ("stream", "share")

    @property
    def takes_scores(self) -> bool:
        return self.name in ("market", "assign")

    @property
    def limits(self) -> Mapping[str, str]:
        """The roles that it honours, each with the name under which a grid hands it over."""
        return {role: _HANDED_OVER_AS.get(role, role) for role in _HONOURED[self.name]}

    @property
    def value_words(self) -> frozenset[str]:
        """Text that is a value, such as "x"."""
        scored = {word for word in self.points if isinstance(word, str)}
        return frozenset() if self.name == "rent" else FORBIDDING | scored

    def is_agent(self, heading: str) -> bool:
        return bool(self.agents) and normalised(heading) in map(normalised, self.agents)

    def are_all_named(self, headings: Iterable[str]) -> bool:
        """Whether the people are known beforehand, and each is among these headings."""
        known = set(map(normalised, self.agents))
        return bool(known) and known <= set(map(normalised, headings))

    def houses(self, people: int, rooms: Sequence[str]) -> bool:
        """Whether these rooms have exactly a bed for each person."""
        return people == sum(self.beds.get(room, 1) for room in rooms)
