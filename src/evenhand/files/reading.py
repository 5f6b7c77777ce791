"""A reading: all that must be known about a table to parse it, as plain data."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

from evenhand.base.messages import Message, bad_input

#: What a row or column can hold.
ROLES = {
    "person": Message("people's names"),
    "item": Message("items' names"),
    "id": Message("addresses or numbers that tell rows apart"),
    "date": Message("the dates"),
    "values": Message("values"),
    "value": Message("each pair's value"),
    "choices": Message("choices, from the best down"),
    "ranking": Message("a list of choices, from the best down"),
    "ticks": Message("ticks, each worth 1"),
    "scored": Message("a list of choices, each with its points"),
    "points": Message("the points for each choice"),
    "conflict": Message("conflicts, which forbid a pair"),
    "allowed": Message("the pairs that are allowed"),
    "constraint": Message("constraints, where -1 forbids a pair and 1 forces it"),
    "with": Message("who or what goes together"),
    "priority": Message("priorities"),
    "attribute": Message("other details"),
    "budget": Message("budgets"),
    "beds": Message("how many each room sleeps"),
    "entitlement": Message("entitlements"),
    "start": Message("what each has had already"),
    "person_max": Message("the most items for each person"),
    "person_min": Message("the fewest items for each person"),
    "item_max": Message("the most people for each item"),
    "item_min": Message("the fewest people for each item"),
    "price": Message("what each item would sell for"),
    "divisible": Message("which items are money"),
    "to": Message("whom each item is promised to"),
    "min": Message("the minimums"),
    "max": Message("the maximums"),
    "exactly": Message("the exact numbers"),
    "group": Message("groups"),
    "period": Message("periods"),
    "each": Message("what a rule counts for"),
    "total": Message("what a rule adds up"),
    "soft": Message("which rules are wishes"),
    "sum": Message("a sum of the others"),
    "check": Message("a check on the others"),
    "section": Message("the heading of a section"),
    "label": Message("the rows' numbers"),
    "ignore": Message("left out"),
}
#: The roles whose cells change nothing, so that another file may lack them.
LEFT_OUT = ("attribute", "sum", "check", "section", "label", "ignore")
CHOICES = ("choices", "ranking", "ticks", "scored")
TWICE = ("last", "first", "apart", "pair")
_SHAPES = ("wide", "long", "choices", "list")


@dataclass(frozen=True)
class Reading:
    """How to read a table. A row or column goes by its name, or else as ``@7`` or ``@C``.

    Attributes
    ----------
    shape
        ``"wide"`` has a cell for each pair, and ``"long"`` a row. In ``"choices"`` the cells name
        items. A ``"list"`` is a side file.
    titles, header
        How many rows stand above the table, and how many its header takes.
    transposed
        Whether the rows are what the job wants as columns.
    columns, rows
        The role of each, but for the values of a wide table.
    names
        The item under each heading that says more, such as ``"Rate [Chess]"``.
    choices
        For each period, its columns from the best down.
    words
        What stands for each text that is not taken as written: a number, a name, ``"x"`` to
        forbid a pair, or nothing.
    twice
        What a second answer from one person means: see ``ReadOptions``.
    system
        The system that exported the file, if it is known.
    saved
        The options that say how the file was saved, such as its ``sheet``.
    """

    shape: str = "wide"
    titles: int = 0
    header: int = 1
    transposed: bool = False
    ranks: bool = False
    columns: dict[str, str] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    decimal: str = ""
    twice: str = ""
    system: str = ""
    saved: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        always = ("shape", "header", "ranks")
        return {key: value for key, value in asdict(self).items() if value or key in always}

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        try:
            reading, plain = cls(**data), vars(cls())
            keys = [key for own in reading.choices.values() for key in [*own]]
            sound = (
                all(type(value) is type(plain[key]) for key, value in data.items())
                and reading.shape in _SHAPES
                and reading.titles >= 0 <= reading.header <= 3
                and {*reading.columns.values(), *reading.rows.values()} <= ROLES.keys()
                and all(reading.columns.get(key) in CHOICES for key in keys)
                and {*map(type, (*reading.names.values(), *reading.words.values()))} <= {str}
                and reading.decimal in ("", ".", ",")
                and reading.twice in ("", *TWICE)
            )
        except (TypeError, AttributeError):
            sound = False
        if not sound:
            raise bad_input('the result\'s "reading" is damaged; make the result again.')
        return reading
