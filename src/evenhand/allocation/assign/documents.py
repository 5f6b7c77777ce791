"""The JSON form of an assignment. Every amount in it is exact text."""

from typing import Literal, NotRequired, TypedDict

from evenhand.allocation.assign.question import Measure
from evenhand.allocation.potentials import Potentials
from evenhand.base.results import Status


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


class ClaimsDocument(FactsDocument):
    """One objective's assignment. ``potentials`` holds the prices of each stage of its proof."""

    status: Status
    objective: str
    measure: Measure
    bound: str
    proven_levels: int
    fully_proven: bool
    potentials: list[Potentials]


class AssignDocument(ClaimsDocument):
    format: int
    problem: Literal["assign"]
    options: dict[str, object]
    comparison: list[ClaimsDocument] | None
    explanations: NotRequired[dict[str, str]]
