"""The JSON form of an assignment and of its options. Every amount in it is exact text."""

from typing import Annotated, Literal, NotRequired, TypeAlias, TypedDict

from evenhand.base.forms import UNCHECKED, Sentence
from evenhand.base.results import Status

Measure: TypeAlias = Literal["scores", "ranks", "costs"]
Unlisted: TypeAlias = Literal["allowed", "forbidden"]
SpreadKind: TypeAlias = Literal["categories", "mean"]
WishKind: TypeAlias = Literal["rule", "friend", "spread"]
#: The least and the most. None as the most means no limit.
Span: TypeAlias = list[int | None]
#: One span for everyone, or spans by name, or None for the default.
Spans: TypeAlias = Span | dict[str, Span] | None


class Member(TypedDict):
    """A row of ``people`` or ``items``. ``attributes`` holds its other cells, by heading."""

    name: str
    min: int | None
    max: int | None
    group: list[str]
    attributes: NotRequired[dict[str, str]]


class RuleRow(TypedDict):
    """A row of ``rules``. An empty list of names means all. Only a sum's bounds may be text."""

    people: list[str]
    items: list[str]
    each: str | None
    min: int | str | None
    max: int | str | None
    sum: NotRequired[str]
    soft: NotRequired[bool]


class Terms(TypedDict):
    """The options that set the question. One that is not required is there only if it is used.

    ``friends``, ``start`` and ``entitlements`` are what the attributes and ``carry`` came to.
    """

    per_person: Spans
    per_item: Spans
    people: list[Member] | None
    items: list[Member] | None
    may_close: bool
    fill: bool | None
    minimise: bool
    unlisted: Unlisted
    fair_to: Literal["people", "items"]
    rules: list[RuleRow] | None
    conflicts: dict[str, list[str]] | None
    previous: dict[str, list[str]] | None
    fix: NotRequired[list[list[str]]]
    forbid: NotRequired[list[list[str]]]
    apart: NotRequired[list[list[str]]]
    together: NotRequired[list[list[str]]]
    spread: NotRequired[dict[str, SpreadKind | None]]
    wishes: NotRequired[Literal["last"]]
    teams: NotRequired[int]
    periods: NotRequired[list[str]]
    repeats: NotRequired[bool]
    carry: NotRequired[dict[str, str]]
    friends: NotRequired[dict[str, list[str]]]
    start: NotRequired[dict[str, str]]
    entitlements: NotRequired[dict[str, str]]


class BrokenWish(TypedDict):
    """One wish that is not met, with the person or the item that it concerns, if there is one.

    ``attribute`` and ``value`` say which category of a spread it is, or which count of a rule.
    """

    kind: WishKind
    people: list[str]
    items: list[str]
    rule: int | None
    attribute: str | None
    value: str | None


class FactsDocument(TypedDict):
    """What follows from the assignment alone. The keys are those of ``AssignResult``."""

    total: str
    minimum: str
    profile: list[int]
    bundles: dict[str, list[str]]
    holders: dict[str, list[str]]
    worst_off: list[str]
    unlisted: dict[str, list[str]]
    unanswered: list[str]
    unassigned: list[str]
    closed: list[str]
    removed: dict[str, list[str]] | None
    added: dict[str, list[str]] | None
    running: NotRequired[dict[str, str]]
    timetable: NotRequired[dict[str, dict[str, str]]]
    wishes_broken: NotRequired[list[BrokenWish]]
    gaps: NotRequired[dict[str, str]]


class Potentials(TypedDict, total=False):
    """One stage's prices, with a profile's first and last ``levels``, or the highest ``floor``.

    Prices that are fractions are multiplied by ``scale``. ``weights`` are those of the judged
    members, where a fair objective is bounded by a weighted total.
    """

    people: dict[str, int]
    items: dict[str, int]
    rules: dict[str, int]
    levels: list[int]
    floor: int
    scale: int
    weights: dict[str, int]


class ClaimsDocument(FactsDocument):
    """One objective's assignment. ``potentials`` holds the prices of each stage of its proof."""

    status: Status
    objective: str
    measure: Measure
    bound: str
    proven_levels: int
    fully_proven: bool
    wishes_proven: NotRequired[bool]
    second_bound: NotRequired[str]
    potentials: list[Potentials]


class AssignDocument(ClaimsDocument):
    format: int
    problem: Literal["assign"]
    options: dict[str, object]
    comparison: list[ClaimsDocument] | None
    explanations: NotRequired[Annotated[dict[str, str], UNCHECKED]]


class Party(TypedDict):
    """Some people, some items, and some rules by their numbers."""

    people: list[str]
    items: list[str]
    rules: list[int]


class Shortage(TypedDict):
    """The minimums of ``needing`` add up to ``needed``, and only ``available`` pairs can serve.

    Those are the maximums of ``offering``, and the ``pairs`` that lie outside them.
    """

    needing: Party
    offering: Party
    needed: int
    available: int
    pairs: int
    potentials: Potentials


class ImpossibleDocument(TypedDict):
    """``conflict`` holds the numbers of the rules that cannot all be kept."""

    format: int
    problem: Literal["assign"]
    options: dict[str, object]
    status: Literal["impossible"]
    reason: Sentence
    conflict: list[int]
    shortages: list[Shortage]
