"""The JSON form of a division. Every amount in it is exact text."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from evenhand.base.forms import UNCHECKED, Sentence
from evenhand.base.results import Status
from evenhand.rent.options import RentOptions


class Certificate(TypedDict):
    """A max-sum assignment, and what bounds the envy-free rents in its beds.

    Attributes
    ----------
    rooms, prices
        Each person's room, and prices at which nobody prefers another.
    beds
        How many beds of each room are in use, when they are not the best ones. The rest of the
        certificate then speaks of those beds alone.
    chains
        For each bound on the rents, the person whose rent forces each person's.
    squeezed
        A Hall violator: people with too few beds between them that would suit their budgets better.
    """

    rooms: list[int]
    prices: list[str]
    beds: NotRequired[list[int]]
    chains: NotRequired[dict[str, list[int]]]
    squeezed: NotRequired[list[int]]


class TenantDocument(TypedDict):
    name: str
    room: str
    rent: str
    exact_rent: str
    surplus: str


class StepDocument(TypedDict):
    raised: list[str]
    amount: str
    rents: dict[str, str]


class PropertiesDocument(TypedDict):
    envy_free: bool
    proportional: bool
    equitable: bool
    exact: bool
    non_negative: bool


class _Outcome(TypedDict):
    """``layout`` is how many sleep in each room, where there was a choice. ``other_layouts`` then
    has the result for each other choice, without the first three keys.
    """

    format: int
    problem: Literal["rent"]
    options: RentOptions
    rule: str
    certificate: Certificate
    layout: NotRequired[list[int]]
    other_layouts: NotRequired[list[dict[str, Any]]]


class ImpossibilityDocument(_Outcome):
    status: Literal["impossible"]
    reason: Sentence
    rooms: NotRequired[list[str] | None]
    conflicting_budgets: NotRequired[list[str]]
    budget_raise: NotRequired[str]


class DivisionDocument(_Outcome):
    status: Status
    total: str
    people: list[TenantDocument]
    properties: PropertiesDocument
    gap: str
    empty_rooms: list[str]
    passed_over: NotRequired[list[str]]
    ties: list[list[str]]
    rounding_envy: str
    notes: Annotated[list[str], UNCHECKED]
    explanations: NotRequired[Annotated[dict[str, str], UNCHECKED]]
    steps: NotRequired[list[StepDocument]]
